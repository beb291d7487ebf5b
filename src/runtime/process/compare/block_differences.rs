//! What differs between two networks, in the user's block names.

use super::nearest::{Item, Matching, nearest};
use super::{Difference, called, distance, lone, uncancelled};
use crate::base::{IndexMap, IndexSet};
use crate::semantics::automata::isomorphism::fingerprint;
use crate::semantics::lower::process::network::{Kind, Network, Place, Route};

pub(super) struct Pair<'p> {
    networks: &'p [Network; 2],
    settings: [Vec<Vec<(&'static str, String)>>; 2],
}

impl<'p> Pair<'p> {
    pub(super) fn new(networks: &'p [Network; 2]) -> Self {
        let settings = networks
            .each_ref()
            .map(|it| it.nodes.iter().map(|node| node.kind.settings()).collect());
        Self { networks, settings }
    }

    pub(super) fn nearest(&self) -> (Matching, Vec<Difference>) {
        let items = [0, 1].map(|side| {
            let nodes = self.networks[side].nodes.iter().zip(&self.settings[side]);
            let items = nodes.enumerate().map(|(at, (node, settings))| {
                let links = node.routes.iter().flat_map(|route| {
                    let label = fingerprint(route.rounded_odds());
                    route.targets.iter().map(move |target| (target.node, label))
                });
                Item {
                    name: self.entrance(side, at),
                    kind: fingerprint(node.kind.noun()),
                    label: fingerprint(settings),
                    links: links.collect(),
                }
            });
            items.collect::<Vec<_>>()
        });
        let matching =
            nearest([&items[0], &items[1]], |matching| distance(&self.differences(matching)));
        let differences = self.differences(&matching);
        (matching, differences)
    }

    fn differences(&self, matching: &Matching) -> Vec<Difference> {
        let mut found = IndexSet::default();
        let block = |side: usize, node: usize| self.place(side, node);
        let matched: IndexSet<_> = matching
            .pairs()
            .flat_map(|pair| [0, 1].map(|side| (side, block(side, pair[side]).block)))
            .collect();
        for (side, node) in matching.lone() {
            let place = block(side, node);
            let noun = match (&place.kind, matched.contains(&(side, place.block))) {
                (Kind::Inlet { .. }, true) => "further inlet of",
                (Kind::Inlet { .. }, false) => "assembler",
                (Kind::Queue { .. }, true) => "queue of",
                (_, true) => "work of",
                _ if place.is_of_service => "service",
                (kind, _) => kind.noun(),
            };
            found.insert(lone(side, noun, place.name.as_str()));
        }
        let mut pairs: Vec<_> = matching.pairs().collect();
        pairs.sort_by_key(|pair| block(0, pair[0]).block);
        for pair in pairs {
            found.extend(self.settings(pair));
            found.extend(self.routes(pair, matching));
        }
        found.into_iter().collect()
    }

    fn names(&self, pair: [usize; 2]) -> [Vec<String>; 2] {
        [0, 1].map(|side| self.networks[side].blocks_of(pair[side]))
    }

    fn settings(&self, pair: [usize; 2]) -> Vec<Difference> {
        let [own, others] = [0, 1].map(|side| &self.settings[side][pair[side]]);
        let is_default_first = |settings: &[(&str, String)]| settings[0].1 == settings[1].1;
        let changed = own.iter().zip(others).filter(|(a, b)| a != b);
        let changed = changed.filter(|(a, _)| {
            a.0 != "first" || !(is_default_first(own) && is_default_first(others))
        });
        let inlets = [0, 1].map(|side| {
            let last = self.networks[side].nodes[pair[side]].places.last();
            let inlet = last.and_then(|&(place, _)| self.inlet(side, place));
            inlet.map_or(String::new(), |inlet| format!(" at inlet {inlet}"))
        });
        let difference = |((kind, own), (_, other)): (&(&'static str, String), &(&str, String))| {
            let (names, [a, b]) = (self.names(pair), [own, other].map(|value| spoken(value)));
            let claim = match *kind {
                "time" => format!("takes {a} here and {b}"),
                "every" => format!("has an arrival every {a} here and every {b}"),
                "first" => format!("has its first arrival after {a} here and after {b}"),
                "batch" => format!("makes batches of {a} here and of {b}"),
                "limit" => format!("limits its arrivals to {a} here and to {b}"),
                "servers" => format!("works on {a} at a time here and on {b}"),
                "needs" => format!("needs {a}{} here and {b}{}", inlets[0], inlets[1]),
                _ => format!("has waiting room for {a}{} here and for {b}{}", inlets[0], inlets[1]),
            };
            let message = format!("{} {claim} in the reference", called(&names));
            Difference { kind, names, values: [own, other].map(|it| Some(it.clone())), message }
        };
        changed.map(difference).collect()
    }

    /// The first of those that a node stands for.
    fn place(&self, side: usize, node: usize) -> &Place {
        let network = &self.networks[side];
        &network.places[network.nodes[node].places[0].0]
    }

    /// Its index, if the place is an assembler's inlet.
    fn inlet(&self, side: usize, at: usize) -> Option<usize> {
        let places = &self.networks[side].places;
        let before = places[..at].iter().rev().take_while(|it| it.block == places[at].block);
        matches!(places[at].kind, Kind::Inlet { .. }).then(|| before.count())
    }

    /// The node as a `connect` line leads to it.
    fn entrance(&self, side: usize, node: usize) -> String {
        let name = &self.place(side, node).name;
        match self.inlet(side, self.networks[side].nodes[node].places[0].0) {
            Some(index) => format!("{name}[{index}]"),
            None => name.to_string(),
        }
    }

    /// The servers that a node leads to, if it ends with the queue of a service.
    fn own_servers(&self, side: usize, node: usize) -> Option<usize> {
        let network = &self.networks[side];
        let last = &network.places[network.nodes[node].places.last()?.0];
        let next = network.nodes[node].routes.first()?.targets.first()?.node;
        let servers = self.place(side, next);
        (last.is_of_service && last.kind.is_queue() && servers.block == last.block).then_some(next)
    }

    /// Where a link leads. A service's queue that the other model lacks is a difference by itself,
    /// and changes no route.
    fn goal(&self, side: usize, node: usize, matching: &Matching) -> usize {
        let is_lone = matching.0[side][node].is_none() && self.place(side, node).is_of_service;
        self.own_servers(side, node).filter(|_| is_lone).unwrap_or(node)
    }

    fn routes(&self, pair: [usize; 2], matching: &Matching) -> Option<Difference> {
        let routes = [0, 1].map(|side| &self.networks[side].nodes[pair[side]].routes);
        let key = |side, node| matching.shared(side, self.goal(side, node, matching));
        let left = uncancelled([0, 1].map(|side| {
            let keyed = |route: &'p Route| {
                let mut targets: Vec<_> =
                    route.targets.iter().map(|it| key(side, it.node)).collect();
                targets.sort_unstable();
                ((targets, route.rounded_odds()), route)
            };
            routes[side].iter().map(keyed).collect()
        }));
        if left.iter().all(Vec::is_empty) {
            return None;
        }
        let servers = [0, 1].map(|side| self.own_servers(side, pair[side]));
        let label = |side: usize, node: usize| match servers[side] == Some(node) {
            true => format!("the servers of `{}`", self.entrance(side, node)),
            false => format!("`{}`", self.entrance(side, node)),
        };
        let meanings = [0, 1].map(|side| {
            let targets = left[side].iter().flat_map(|route| &route.targets);
            let meaning = |node| (label(side, node), key(side, node));
            targets.map(|it| meaning(it.node)).collect::<IndexMap<_, _>>()
        });
        // A name that means something else on the other side is not enough.
        let destination = |side: usize, node: usize| {
            let label = label(side, node);
            match meanings[1 - side].get(&label).is_some_and(|it| *it != key(side, node)) {
                true => format!("{label} ({})", self.role(side, node, matching)),
                false => label,
            }
        };
        let values = [0, 1].map(|side| {
            let described = |route: &&Route| {
                let targets = route.targets.iter().map(|target| destination(side, target.node));
                let goal = match route.targets.is_empty() {
                    true => "nowhere".into(),
                    false => format!("to {}", in_full(targets, "or")),
                };
                match percent(route) {
                    100.0 if routes[side].len() == 1 => goal,
                    percent => format!("{percent}% {goal}"),
                }
            };
            match left[side].is_empty() {
                true => "no more".into(),
                false => in_full(left[side].iter().map(described), "and"),
            }
        });
        let names = self.names(pair);
        let part = if servers[0].is_some() && names[0].len() == 1 { "the queue of " } else { "" };
        let message = format!(
            "{part}{} sends {} here, and {} in the reference",
            called(&names),
            values[0],
            values[1]
        );
        Some(Difference { kind: "route", names, values: values.map(Some), message })
    }

    /// What a node is to the other model.
    fn role(&self, side: usize, node: usize, matching: &Matching) -> String {
        let (goal, noun) =
            (self.goal(side, node, matching), self.networks[side].nodes[node].kind.noun());
        match (matching.0[side][goal].map(|partner| self.entrance(1 - side, partner)), side) {
            (Some(partner), 0) => format!("the {noun} that the reference calls `{partner}`"),
            (Some(partner), _) => format!("the {noun} that is called `{partner}` here"),
            (None, 0) => format!("the {noun} that the reference lacks"),
            (None, _) => format!("the {noun} that is missing here"),
        }
    }
}

/// With every digit that the comparison looks at.
fn percent(route: &Route) -> f64 {
    let odds: f64 = route.rounded_odds().parse().unwrap_or(route.odds);
    format!("{:.8e}", odds * 100.0).parse().unwrap_or(odds * 100.0)
}

/// A list that is never cut short, since the difference may be in its last item.
fn in_full(items: impl Iterator<Item = String>, conjunction: &str) -> String {
    match Vec::from_iter(items).split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {conjunction} {last}", rest.join(", ")),
        only => only.map_or(String::new(), |(only, _)| only.clone()),
    }
}

/// A setting as a sentence has it: `3 min` for `3min`.
fn spoken(value: &str) -> String {
    let number = value.trim_end_matches(char::is_alphabetic);
    match value {
        "unlimited" => "any number".into(),
        _ if number != value && number.parse::<f64>().is_ok() => {
            format!("{number} {}", &value[number.len()..])
        }
        _ => value.into(),
    }
}
