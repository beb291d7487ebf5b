//! What differs between two networks, in the user's block names.

use super::difference::{Difference, Distance, subject, uncancelled};
use super::matching::Matching;
use super::nearest::{Item, Link, nearest};
use super::side::{Side, both};
use crate::base::{IndexMap, IndexSet};
use crate::semantics::automata::isomorphism::fingerprint;
use crate::semantics::lower::process::network::{Node, NodeId, Place, PlaceId, Route};
use crate::semantics::lower::process::{Kind, QueueingNetwork, Setting};

/// A matching of the nodes of two networks, and the differences that it leaves.
#[derive(Clone)]
pub(super) struct NearMatch {
    pub matching: Matching,
    pub differences: Vec<Difference>,
}

/// The nearest match of two networks that the heuristic finds.
pub(super) fn nearest_match(networks: &[QueueingNetwork; 2]) -> NearMatch {
    let sides = networks.each_ref().map(Blocks::new);
    let differences = |matching: &Matching| Matched { sides: &sides, matching }.differences();

    let [own_items, other_items] = sides.each_ref().map(Blocks::items);
    let matching =
        nearest([&own_items, &other_items], |matching| Distance::of(&differences(matching)));
    NearMatch { differences: differences(&matching), matching }
}

/// One network, in terms of the blocks that the user wrote.
struct Blocks<'b> {
    network: &'b QueueingNetwork,
    /// The settings of each node. They are spelled once, since many matches are judged.
    settings: Vec<Vec<Setting>>,
}

impl<'b> Blocks<'b> {
    fn new(network: &'b QueueingNetwork) -> Self {
        let settings = network.nodes.iter().map(|node| node.kind.settings()).collect();
        Self { network, settings }
    }

    /// The nodes as items to be matched.
    fn items(&self) -> Vec<Item> {
        let mut items = Vec::new();
        for node in self.network.node_ids() {
            let mut links = Vec::new();
            for route in &self.node(node).routes {
                let label = fingerprint(route.odds_label());
                for target in &route.targets {
                    links.push(Link { item: target.node.index(), label });
                }
            }

            items.push(Item {
                name: self.entrance(node),
                kind: fingerprint(self.node(node).kind.noun()),
                label: fingerprint(self.settings(node)),
                links,
            });
        }
        items
    }

    fn node(&self, node: NodeId) -> &'b Node {
        &self.network.nodes[node]
    }

    fn settings(&self, node: NodeId) -> &[Setting] {
        &self.settings[node.index()]
    }

    fn first_place(&self, node: NodeId) -> &'b Place {
        &self.network.places[self.node(node).first_place()]
    }

    /// Which inlet of its assembler a place is, if it is one.
    fn inlet_number(&self, id: PlaceId) -> Option<usize> {
        let place = &self.network.places[id];
        if !place.kind.is_inlet() {
            return None;
        }

        // The inlets are the first places of their block.
        let earlier = self.network.places[..id.index()].iter().rev();
        Some(earlier.take_while(|other| other.block == place.block).count())
    }

    /// The node as a `connect` line that leads to it would name it.
    fn entrance(&self, node: NodeId) -> String {
        let name = &self.first_place(node).name;
        match self.inlet_number(self.node(node).first_place()) {
            Some(number) => format!("{name}[{number}]"),
            None => name.to_string(),
        }
    }

    /// The words " at inlet N" if the node ends with an inlet, and otherwise nothing.
    fn at_inlet(&self, node: NodeId) -> String {
        match self.inlet_number(self.node(node).last_place()) {
            Some(number) => format!(" at inlet {number}"),
            None => String::new(),
        }
    }

    /// The servers of the service whose queue a node ends with, if there are such.
    fn own_servers(&self, node: NodeId) -> Option<NodeId> {
        let last = &self.network.places[self.node(node).last_place()];
        let next = self.node(node).routes.first()?.targets.first()?.node;

        let is_queue_of_service = last.is_of_service && last.kind.is_queue();
        (is_queue_of_service && self.first_place(next).block == last.block).then_some(next)
    }

    /// What a message about the routes of `from` calls their target `to`.
    fn target_label(&self, from: NodeId, to: NodeId) -> String {
        if self.own_servers(from) == Some(to) {
            format!("the servers of `{}`", self.entrance(to))
        } else {
            format!("`{}`", self.entrance(to))
        }
    }
}

/// A node of the model, and its partner in the reference.
type NodePair = [NodeId; 2];

/// Two networks under one matching of their nodes.
struct Matched<'m, 'b> {
    sides: &'m [Blocks<'b>; 2],
    matching: &'m Matching,
}

impl<'b> Matched<'_, 'b> {
    /// The nodes without a partner, and then what differs in each pair, in the order of the model's
    /// blocks.
    fn differences(&self) -> Vec<Difference> {
        // The nodes of one block can give the same difference, which is listed once.
        let mut found: IndexSet<Difference> = self.unmatched_nodes().into_iter().collect();

        let mut pairs: Vec<NodePair> = self.pairs().collect();
        pairs.sort_by_key(|&[own, _]| self.sides[Side::Model].first_place(own).block);
        for pair in pairs {
            found.extend(self.setting_differences(pair));
            if let Some(difference) = self.route_difference(pair) {
                found.insert(difference);
            }
        }
        found.into_iter().collect()
    }

    fn pairs(&self) -> impl Iterator<Item = NodePair> {
        self.matching.pairs().map(|pair| pair.map(NodeId::new))
    }

    fn partner(&self, side: Side, node: NodeId) -> Option<NodeId> {
        self.matching.partner(side, node.index()).map(NodeId::new)
    }

    fn block_names(&self, pair: NodePair) -> [Vec<String>; 2] {
        both(|side| self.sides[side].network.blocks_of(pair[side]))
    }

    fn unmatched_nodes(&self) -> Vec<Difference> {
        let mut matched_blocks = IndexSet::default();
        for pair in self.pairs() {
            for side in Side::BOTH {
                matched_blocks.insert((side, self.sides[side].first_place(pair[side]).block));
            }
        }

        let mut found = Vec::new();
        for (side, node) in self.matching.unmatched() {
            // If another node of the block has a partner, only a part of the block is at issue.
            let place = self.sides[side].first_place(NodeId::new(node));
            let noun = if matched_blocks.contains(&(side, place.block)) {
                noun_for_part_of_block(place)
            } else {
                noun_for_block(place)
            };
            found.push(Difference::unmatched(side, noun, place.name.as_str()));
        }
        found
    }

    fn setting_differences(&self, pair: NodePair) -> Vec<Difference> {
        // Partners are of one kind, so their settings have the same names in the same order.
        let [own_settings, other_settings] = both(|side| self.sides[side].settings(pair[side]));

        let mut found = Vec::new();
        for (own, other) in own_settings.iter().zip(other_settings) {
            // Where `first` only repeats `every` in both, it is no difference of its own.
            let is_implied = own.name == "first"
                && has_default_first(own_settings)
                && has_default_first(other_settings);
            if own == other || is_implied {
                continue;
            }

            let names = self.block_names(pair);
            let at_inlet = both(|side| self.sides[side].at_inlet(pair[side]));
            let claim = setting_claim(own, other, &at_inlet);
            let message = format!("{} {claim} in the reference", subject(&names));
            let values = [Some(own.value.clone()), Some(other.value.clone())];
            found.push(Difference { kind: own.name, names, values, message });
        }
        found
    }

    /// The node that a link counts as leading to. If the other model lacks the queue of a service,
    /// that is a difference by itself, and so the link counts as leading to the servers.
    fn effective_target(&self, side: Side, node: NodeId) -> NodeId {
        let blocks = &self.sides[side];
        if self.partner(side, node).is_none() && blocks.first_place(node).is_of_service {
            return blocks.own_servers(node).unwrap_or(node);
        }
        node
    }

    /// A number that is the same for links that lead to corresponding nodes.
    fn target_key(&self, side: Side, node: NodeId) -> usize {
        self.matching.key(side, self.effective_target(side, node).index())
    }

    /// The routes of each node of a pair that the other has no equal of.
    fn unequal_routes(&self, pair: NodePair) -> [Vec<&'b Route>; 2] {
        uncancelled(both(|side| {
            let mut keyed = Vec::new();
            for route in &self.sides[side].node(pair[side]).routes {
                let mut targets: Vec<usize> =
                    route.targets.iter().map(|target| self.target_key(side, target.node)).collect();
                targets.sort_unstable();
                keyed.push(((targets, route.odds_label()), route));
            }
            keyed
        }))
    }

    fn route_difference(&self, pair: NodePair) -> Option<Difference> {
        let unequal = self.unequal_routes(pair);
        if unequal.iter().all(Vec::is_empty) {
            return None;
        }

        let meanings = both(|side| self.label_meanings(side, pair[side], &unequal[side]));
        let [own, other] = both(|side| {
            if unequal[side].is_empty() {
                return "no more".to_owned();
            }
            let describe = |route: &&Route| {
                self.describe_route(side, pair[side], route, &meanings[side.other()])
            };
            list_in_full(unequal[side].iter().map(describe).collect(), "and")
        });

        // The name of a service alone would suggest the routes out of its servers.
        let names = self.block_names(pair);
        let leads_to_servers = self.sides[Side::Model].own_servers(pair[Side::Model]).is_some();
        let part =
            if leads_to_servers && names[Side::Model].len() == 1 { "the queue of " } else { "" };

        let message =
            format!("{part}{} sends {own} here, and {other} in the reference", subject(&names));
        Some(Difference { kind: "route", names, values: [Some(own), Some(other)], message })
    }

    /// The label of each target of these routes, with the key of the node that it means.
    fn label_meanings(
        &self,
        side: Side,
        from: NodeId,
        routes: &[&Route],
    ) -> IndexMap<String, usize> {
        let mut meanings = IndexMap::default();
        for target in routes.iter().flat_map(|route| &route.targets) {
            let label = self.sides[side].target_label(from, target.node);
            meanings.insert(label, self.target_key(side, target.node));
        }
        meanings
    }

    /// A route as in "30% to `a` or `b`". `other_meanings` has the labels that the same message
    /// uses for the other side.
    fn describe_route(
        &self,
        side: Side,
        from: NodeId,
        route: &Route,
        other_meanings: &IndexMap<String, usize>,
    ) -> String {
        let mut targets = Vec::new();
        for target in &route.targets {
            // A label that means something else on the other side is not enough.
            let label = self.sides[side].target_label(from, target.node);
            let key = self.target_key(side, target.node);
            if other_meanings.get(&label).is_some_and(|&other_key| other_key != key) {
                targets.push(format!("{label} ({})", self.role(side, target.node)));
            } else {
                targets.push(label);
            }
        }

        let destination = if targets.is_empty() {
            "nowhere".to_owned()
        } else {
            format!("to {}", list_in_full(targets, "or"))
        };

        let percent = percent(route);
        let is_only_route = self.sides[side].node(from).routes.len() == 1;
        if is_only_route && percent == 100.0 {
            destination
        } else {
            format!("{percent}% {destination}")
        }
    }

    /// Says what a node is to the other model.
    fn role(&self, side: Side, node: NodeId) -> String {
        let noun = self.sides[side].node(node).kind.noun();
        let partner = self.partner(side, self.effective_target(side, node));
        let partner = partner.map(|partner| self.sides[side.other()].entrance(partner));

        match (side, partner) {
            (Side::Model, Some(name)) => format!("the {noun} that the reference calls `{name}`"),
            (Side::Model, None) => format!("the {noun} that the reference lacks"),
            (Side::Reference, Some(name)) => format!("the {noun} that is called `{name}` here"),
            (Side::Reference, None) => format!("the {noun} that is missing here"),
        }
    }
}

fn noun_for_block(place: &Place) -> &'static str {
    match &place.kind {
        Kind::Inlet { .. } => "assembler",
        _ if place.is_of_service => "service",
        kind => kind.noun(),
    }
}

fn noun_for_part_of_block(place: &Place) -> &'static str {
    match place.kind {
        Kind::Inlet { .. } => "further inlet of",
        Kind::Queue { .. } => "queue of",
        _ => "work of",
    }
}

/// Whether the settings of a source have the same time for `first` as for `every`.
fn has_default_first(settings: &[Setting]) -> bool {
    matches!(settings, [every, first, ..] if every.value == first.value)
}

/// The middle of the sentence about a setting that differs, up to "in the reference".
fn setting_claim(own: &Setting, other: &Setting, [a_inlet, b_inlet]: &[String; 2]) -> String {
    let a = spoken(&own.value);
    let b = spoken(&other.value);

    match own.name {
        "time" => format!("takes {a} here and {b}"),
        "every" => format!("has an arrival every {a} here and every {b}"),
        "first" => format!("has its first arrival after {a} here and after {b}"),
        "batch" => format!("makes batches of {a} here and of {b}"),
        "limit" => format!("limits its arrivals to {a} here and to {b}"),
        "servers" => format!("works on {a} at a time here and on {b}"),
        "needs" => format!("needs {a}{a_inlet} here and {b}{b_inlet}"),
        // Only `capacity` is left.
        _ => format!("has waiting room for {a}{a_inlet} here and for {b}{b_inlet}"),
    }
}

/// The odds of a route as a percentage, with every digit that the comparison looks at.
fn percent(route: &Route) -> f64 {
    // The product has a rounding error of its own, so it is rounded to nine digits again.
    let percent = route.rounded_odds() * 100.0;
    format!("{percent:.8e}").parse().unwrap_or(percent)
}

/// A list that is never cut short, since the difference may be in its last item.
fn list_in_full(items: Vec<String>, conjunction: &str) -> String {
    match &items[..] {
        [] => String::new(),
        [only] => only.clone(),
        [rest @ .., last] => format!("{} {conjunction} {last}", rest.join(", ")),
    }
}

/// The value of a setting as a sentence has it, such as `3 min` for `3min`.
fn spoken(value: &str) -> String {
    if value == "unlimited" {
        return "any number".into();
    }

    let number = value.trim_end_matches(char::is_alphabetic);
    let unit = &value[number.len()..];
    if !unit.is_empty() && number.parse::<f64>().is_ok() {
        format!("{number} {unit}")
    } else {
        value.into()
    }
}
