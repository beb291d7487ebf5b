//! Comparing two event graphs, by a search for an isomorphism between their normal forms.

use std::sync::Arc;

use super::behaviour::{Outlet, PairedModels};
use super::difference::{Difference, Distance, crossed_names};
use super::graph_differences::differences;
use super::graph_items::{GraphItems, Part};
use super::matching::{Matching, Pair};
use super::nearest::nearest;
use super::side::{Side, both};
use super::{Mapping, Structure};
use crate::base::{IndexMap, IndexSet, Name};
use crate::semantics::automata::isomorphism::{Isomorphism, LabelledGraph};
use crate::semantics::lower::process::EventGraph;
use crate::semantics::model::{Graph, GraphEvent};

type Sides<'g> = [GraphItems<'g>; 2];

/// Compares the structure of two graphs. Unless they are the same, it also pairs them for runs.
pub(super) fn compare(graphs: [Arc<Graph>; 2], steps: usize) -> (Structure, Option<PairedModels>) {
    let (own_items, own) = GraphItems::new(&graphs[Side::Model]);
    let (other_items, other) = GraphItems::new(&graphs[Side::Reference]);
    let sides = [own_items, other_items];

    let search = own.isomorphism(&other, steps);
    if let Isomorphism::Found(images) = search {
        return (same(&sides, [own, other], &images, steps), None);
    }

    let (matching, differences) = nearest_match(&sides);
    let structure = if let Isomorphism::OutOfSteps = search {
        Structure::out_of_steps(steps)
    } else {
        Structure::Different { nearest: mapping(&sides, matching.pairs()), differences }
    };
    (structure, Some(paired_models(&sides, &matching)))
}

/// The nearest match that the heuristic finds, and at least one difference.
fn nearest_match(sides: &Sides<'_>) -> (Matching, Vec<Difference>) {
    let [own_items, other_items] = sides.each_ref().map(GraphItems::to_match);
    let matching =
        nearest([&own_items, &other_items], |matching| Distance::of(&differences(sides, matching)));

    // The hashes of terms do not tell one draw that is used twice from two equal draws.
    let mut found = differences(sides, &matching);
    if found.is_empty() {
        let message = "the models differ in which of their values come from one and the same draw";
        found.push(Difference {
            kind: "draws",
            names: Default::default(),
            values: [None, None],
            message: message.into(),
        });
    }
    (matching, found)
}

/// The result for two graphs, where `images` maps the model's labelled graph onto the reference's.
fn same(
    sides: &Sides<'_>,
    mut labelled: [LabelledGraph; 2],
    images: &[usize],
    steps: usize,
) -> Structure {
    let mut mapping = mapping_of_images(sides, images);

    // A symmetry may leave a choice of mappings. If one keeps all namesakes together, it is taken.
    if caveat(sides, &mapping).is_some() {
        pin_namesakes(sides, &mut labelled);
        let [own, other] = &labelled;
        if let Isomorphism::Found(images) = own.isomorphism(other, steps) {
            mapping = mapping_of_images(sides, &images);
        }
    }

    Structure::Same { caveat: caveat(sides, &mapping), mapping, breaks_ties_alike: true }
}

/// Gives each item that has a namesake a neighbour with that name as its label, so that an
/// isomorphism must pair the two.
fn pin_namesakes(sides: &Sides<'_>, labelled: &mut [LabelledGraph; 2]) {
    let names: [IndexSet<String>; 2] =
        both(|side| (0..sides[side].parts.len()).map(|item| sides[side].name(item)).collect());

    for side in Side::BOTH {
        for item in 0..sides[side].parts.len() {
            let name = sides[side].name(item);
            if names[side.other()].contains(&name) {
                let pin = labelled[side].add_vertex(format!("named {name}"));
                labelled[side].add_edge(pin, item, 0);
            }
        }
    }
}

/// Says where a mapping separates an event or a variable from its namesake.
fn caveat(sides: &Sides<'_>, mapping: &Mapping) -> Option<String> {
    let pairs: Vec<[Vec<String>; 2]> = (mapping.events.iter().chain(&mapping.variables))
        .map(|pair| both(|side| vec![pair[side].clone()]))
        .collect();

    let all_names = both(|side| {
        let graph = sides[side].graph();
        let events = graph.events.iter().map(|event| event.name.as_str());
        let variables = graph.variables.iter().map(|variable| variable.name.as_str());
        events.chain(variables).collect()
    });
    crossed_names(&pairs, &all_names)
}

fn mapping_of_images(sides: &Sides<'_>, images: &[usize]) -> Mapping {
    let items = 0..sides[Side::Model].parts.len();
    mapping(sides, items.map(|item| [item, images[item]]))
}

/// The names of these pairs, and the edges that both graphs have between them.
fn mapping(sides: &Sides<'_>, pairs: impl Iterator<Item = Pair>) -> Mapping {
    let [own, other] = sides;
    let images: IndexMap<usize, usize> = pairs.map(|[item, image]| (item, image)).collect();

    let mut mapping = Mapping::default();
    for (&item, &image) in &images {
        let names = [own.name(item), other.name(image)];
        let (Some(own_targets), Some(other_targets)) =
            (scheduled_items(own, item), scheduled_items(other, image))
        else {
            mapping.variables.push(names);
            continue;
        };
        mapping.events.push(names);

        // In a near match, a target may have no partner, or one that the other event does not
        // schedule.
        for target in own_targets {
            if let Some(&target_image) = images.get(&target)
                && other_targets.contains(&target_image)
            {
                let own_edge = [own.name(item), own.name(target)];
                let other_edge = [other.name(image), other.name(target_image)];
                mapping.edges.push([own_edge, other_edge]);
            }
        }
    }
    mapping
}

/// The items that an event schedules, each once. It is `None` for a variable.
fn scheduled_items(items: &GraphItems<'_>, item: usize) -> Option<IndexSet<usize>> {
    let targets = items.event(item)?.targets();
    Some(targets.map(|target| items.item(Part::Event(target))).collect())
}

/// Prepares two graphs for runs on common random numbers.
fn paired_models(sides: &Sides<'_>, matching: &Matching) -> PairedModels {
    let [own, other] = sides;

    // A graph has no sinks. The events that schedule nothing stand in for them, if both graphs have
    // equally many and some.
    let mut outlets = both(|side| final_events(&sides[side], side, matching));
    let count = outlets[Side::Model].len();
    if count == 0 || count != outlets[Side::Reference].len() {
        outlets = events_with_namesakes(own.graph(), other.graph());
    }

    // Random streams are named after events and variables, so partners must have one name.
    let mut renamed = other.graph().clone();
    for [item, partner] in matching.pairs() {
        let name = match other.parts[partner] {
            Part::Event(event) => &mut renamed.events[event].name,
            Part::Variable(variable) => &mut renamed.variables[variable].name,
        };
        *name = Name::new(&own.name(item), name.span);
    }

    let models = [own.graph().clone(), renamed].map(|graph| EventGraph::of_graph(Arc::new(graph)));
    PairedModels { models, outlets }
}

/// The events that schedule nothing, as outlets.
fn final_events(items: &GraphItems<'_>, side: Side, matching: &Matching) -> Vec<Outlet> {
    let mut outlets = Vec::new();
    for (position, event) in items.normal.kept_events() {
        if event.edges.is_empty() {
            let part = Part::Event(position);
            let key = matching.key(side, items.item(part));
            outlets.push(Outlet { key, position, name: items.name_of(part).to_string() });
        }
    }
    outlets
}

/// The events whose name both graphs have, as outlets. The model's initial event is none.
fn events_with_namesakes(own: &Graph, other: &Graph) -> [Vec<Outlet>; 2] {
    let other_names: IndexSet<&str> =
        other.events.iter().map(|event| event.name.as_str()).collect();

    let mut own_outlets = Vec::new();
    let mut other_outlets = Vec::new();
    for (event, GraphEvent { name, .. }) in own.events.iter().enumerate() {
        if event != own.initial
            && let Some(namesake) = other_names.get_index_of(name.as_str())
        {
            own_outlets.push(Outlet { key: event, position: event, name: name.to_string() });
            other_outlets.push(Outlet { key: event, position: namesake, name: name.to_string() });
        }
    }
    [own_outlets, other_outlets]
}
