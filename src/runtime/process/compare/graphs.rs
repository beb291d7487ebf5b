//! Comparing two event graphs.

use std::sync::Arc;

use super::behaviour::Rivals;
use super::nearest::{Item, Matching, nearest};
use super::normal::{Edge, Event, Normal};
use super::terms::Head;
use super::{
    Difference, Mapping, Structure, called, crossed_names, distance, lone, out_of_steps,
    uncancelled,
};
use crate::base::{IndexMap, IndexSet, Name};
use crate::semantics::automata::isomorphism::{Labelled, Search, fingerprint};
use crate::semantics::lower::process::EventGraph;
use crate::semantics::model::{Expr, ExprKind, Graph, Slot, Statement, StatementKind};
use crate::semantics::notation::Scope;

/// The events and then the variables of a graph, less those that its normal form leaves out. They
/// are the items to match, and the first vertices of its labelled graph.
struct Side<'s> {
    normal: Normal<'s>,
    /// The item of each event, and then of each variable.
    items: Vec<Option<usize>>,
    parts: Vec<Part>,
    /// A hash of each term's label.
    labels: Vec<u64>,
}

#[derive(Clone, Copy)]
enum Part {
    Event(usize),
    Variable(usize),
}

pub(super) fn compare(graphs: [Arc<Graph>; 2], steps: usize) -> (Structure, Option<Rivals>) {
    let [(own, first), (other, second)] = graphs.each_ref().map(|graph| {
        let normal = Normal::new(graph);
        let (labelled, items) = normal.labelled();
        let all = (0..graph.events.len())
            .map(Part::Event)
            .chain((0..graph.variables.len()).map(Part::Variable));
        let parts = all.zip(&items).filter_map(|(part, item)| item.map(|_| part)).collect();
        let labels = normal.terms.all.iter().map(|term| fingerprint(term.label())).collect();
        (labelled, Side { normal, items, parts, labels })
    });
    let (search, sides) = (own.isomorphism(&other, steps), [first, second]);
    if let Search::Found(images) = search {
        return (same(&sides, [own, other], &images, steps), None);
    }
    let items = sides.each_ref().map(Side::outline);
    let matching =
        nearest([&items[0], &items[1]], |matching| distance(&differences(&sides, matching)));
    let mut differences = differences(&sides, &matching);
    if differences.is_empty() {
        let message =
            "the models differ in which of their values come from one and the same draw".into();
        differences.push(Difference {
            kind: "draws",
            names: Default::default(),
            values: [None, None],
            message,
        });
    }
    let structure = match search {
        Search::OutOfSteps => out_of_steps(steps),
        _ => Structure::Different { nearest: mapping(&sides, matching.pairs()), differences },
    };
    (structure, Some(rivals(&sides, &matching)))
}

/// Where a symmetry leaves a choice of mappings, one that keeps namesakes together is taken.
fn same(
    sides: &[Side<'_>; 2],
    mut graphs: [Labelled; 2],
    images: &[usize],
    steps: usize,
) -> Structure {
    let pairs = |images: &[usize]| {
        Vec::from_iter((0..sides[0].parts.len()).map(|item| [item, images[item]]))
    };
    let caveat = |mapping: &Mapping| {
        let listed = |pairs: &[[String; 2]]| {
            Vec::from_iter(pairs.iter().map(|pair| pair.clone().map(|name| vec![name])))
        };
        let names = sides.each_ref().map(|side| {
            let Graph { events, variables, .. } = side.normal.graph;
            let events = events.iter().map(|event| event.0.as_str());
            events.chain(variables.iter().map(|it| it.name.as_str())).collect()
        });
        crossed_names(&[listed(&mapping.events), listed(&mapping.variables)].concat(), &names)
    };
    let mut found = mapping(sides, pairs(images).into_iter());
    if caveat(&found).is_some() {
        let names = sides
            .each_ref()
            .map(|side| IndexSet::from_iter((0..side.parts.len()).map(|item| side.name(item))));
        for (at, graph) in graphs.iter_mut().enumerate() {
            for item in 0..sides[at].parts.len() {
                let name = sides[at].name(item);
                if names[1 - at].contains(&name) {
                    let pin = graph.vertex(format!("named {name}"));
                    graph.edge(pin, item, 0);
                }
            }
        }
        if let Search::Found(images) = graphs[0].isomorphism(&graphs[1], steps) {
            found = mapping(sides, pairs(&images).into_iter());
        }
    }
    Structure::Same { caveat: caveat(&found), mapping: found, breaks_ties_alike: true }
}

impl<'s> Side<'s> {
    fn name(&self, item: usize) -> String {
        match self.parts[item] {
            Part::Event(event) => self.normal.graph.events[event].0.to_string(),
            Part::Variable(variable) => self.normal.graph.variables[variable].name.to_string(),
        }
    }

    fn item(&self, part: Part) -> usize {
        let at = match part {
            Part::Event(event) => event,
            Part::Variable(variable) => self.normal.events.len() + variable,
        };
        self.items[at].unwrap_or(0)
    }

    fn event(&self, item: usize) -> Option<&Event<'s>> {
        match self.parts[item] {
            Part::Event(event) => self.normal.events[event].as_ref(),
            Part::Variable(_) => None,
        }
    }

    fn outline(&self) -> Vec<Item> {
        let terms = &self.normal.terms;
        let hashes = terms.fingerprints(&self.labels, |_| 0);
        let outlined = |(item, part): (usize, &Part)| {
            let name = self.name(item);
            let Some(event) = self.event(item) else {
                let Part::Variable(variable) = *part else { unreachable!("it is no event") };
                return Item {
                    name,
                    kind: 0,
                    label: fingerprint(self.normal.declaration(variable)),
                    links: Vec::new(),
                };
            };
            let edges = event.edges.iter().map(|edge| {
                (
                    self.item(Part::Event(edge.to)),
                    fingerprint((hashes[edge.guard], hashes[edge.delay], edge.priority)),
                )
            });
            let updates = event
                .updates
                .iter()
                .map(|(&variable, &term)| (self.item(Part::Variable(variable)), hashes[term]));
            let mut links: Vec<_> = edges.chain(updates).collect();
            let label = links.iter().fold(0u64, |sum, link| sum.wrapping_add(link.1));
            links.extend(terms.inside(event.roots()).into_iter().filter_map(|term| {
                match terms.all[term].head {
                    Head::Variable(variable) => Some((self.item(Part::Variable(variable)), 0)),
                    _ => None,
                }
            }));
            let is_initial = item == self.item(Part::Event(self.normal.graph.initial));
            Item { name, kind: 1, label: fingerprint((label, is_initial)), links }
        };
        self.parts.iter().enumerate().map(outlined).collect()
    }

    /// The statements of an event that `wanted` picks, inside the `if`s that hold them.
    fn quoted(&self, item: usize, wanted: &impl Fn(&Statement) -> bool) -> Option<String> {
        fn pruned(body: &[Statement], wanted: &impl Fn(&Statement) -> bool) -> Vec<Statement> {
            let kept = |statement: &Statement| match &statement.kind {
                StatementKind::If { condition, then, otherwise } => {
                    let (then, otherwise) = (pruned(then, wanted), pruned(otherwise, wanted));
                    (then.len() + otherwise.len() > 0).then(|| Statement {
                        kind: StatementKind::If {
                            condition: condition.clone(),
                            then: then.into(),
                            otherwise: otherwise.into(),
                        },
                        span: statement.span,
                    })
                }
                StatementKind::Assign(..)
                | StatementKind::Emit(..)
                | StatementKind::Schedule(_) => wanted(statement).then(|| statement.clone()),
            };
            body.iter().filter_map(kept).collect()
        }
        let (Part::Event(event), graph) = (self.parts[item], self.normal.graph) else {
            return None;
        };
        let kept = pruned(&graph.events[event].1, wanted);
        let scope =
            Scope { variables: &graph.variables, events: &graph.events, ..Scope::default() };
        (!kept.is_empty()).then(|| scope.statements(&kept))
    }

    /// The variables and events that an event's statements name.
    fn mentions(&self, item: usize) -> Vec<Part> {
        let Part::Event(event) = self.parts[item] else { return Vec::new() };
        let mut found = Vec::new();
        for statement in self.normal.graph.events[event].1.iter().flat_map(Statement::flattened) {
            let mut expressions: Vec<&Expr> = statement.expressions().iter().collect();
            match &statement.kind {
                StatementKind::Assign(variable, _) => found.push(Part::Variable(variable.index())),
                StatementKind::Schedule(schedule) => {
                    found.push(Part::Event(schedule.event));
                    expressions.extend(schedule.delay.iter().chain(&schedule.guard));
                }
                StatementKind::Emit(..) | StatementKind::If { .. } => {}
            }
            for expr in expressions {
                expr.walk(&mut |part| {
                    if let ExprKind::Read(Slot::Variable(variable)) = part.kind {
                        found.push(Part::Variable(variable.index()));
                    }
                });
            }
        }
        found
    }
}

/// For each side, what the names in its event mean, where the other side's mean something else.
fn meanings(sides: &[Side<'_>; 2], pair: [usize; 2], matching: &Matching) -> [Vec<String>; 2] {
    uncancelled([0, 1].map(|at| {
        let (side, graph) = (&sides[at], sides[at].normal.graph);
        let meaning = |part: Part| {
            let (name, position) = match part {
                Part::Event(event) => (&graph.events[event].0, event),
                Part::Variable(it) => (&graph.variables[it].name, graph.events.len() + it),
            };
            let partner = side.items[position]
                .map(|item| matching.0[at][item].map(|partner| sides[1 - at].name(partner)));
            let is = match (part, partner) {
                (Part::Variable(it), None) => {
                    let variable = &graph.variables[it];
                    format!("is declared as {}", variable.initial.show())
                }
                (_, Some(Some(partner))) if partner == name.as_str() => return None,
                (_, Some(Some(partner))) if at == 0 => format!("is the reference's `{partner}`"),
                (_, Some(Some(partner))) => format!("is this model's `{partner}`"),
                (_, Some(None)) => "has no counterpart".into(),
                (Part::Event(_), None) => "only passes on".into(),
            };
            Some(format!("`{name}` {is}"))
        };
        let all: IndexSet<_> = side.mentions(pair[at]).into_iter().filter_map(meaning).collect();
        all.into_iter().map(|meaning| (meaning.clone(), meaning)).collect()
    }))
}

/// What two events do, as a claim and its values. Where the statements at fault read alike, the
/// cause lies in other statements or in what their names mean.
fn contrasted(
    sides: &[Side<'_>; 2],
    pair: [usize; 2],
    matching: &Matching,
    verb: &str,
    values: [Option<String>; 2],
) -> (String, [Option<String>; 2]) {
    let claim = match &values {
        [Some(own), Some(other)] if own == other => {
            let bodies = [0, 1].map(|side| sides[side].quoted(pair[side], &|_| true));
            let meanings = meanings(sides, pair, matching)
                .map(|all| (!all.is_empty()).then(|| all.join(" and ")));
            let places = meanings.iter().zip(["here", "in the reference"]);
            let told: Vec<_> = places
                .filter_map(|(it, place)| Some(format!("{place} {}", it.as_ref()?)))
                .collect();
            return if !told.is_empty() {
                (format!("{verb} `{own}`, but {}", told.join(", and ")), meanings)
            } else if bodies[0] != bodies[1] {
                contrasted(sides, pair, matching, "does", bodies)
            } else {
                let cause = "the events that it leads to, or the values at the start";
                (format!("{verb} `{own}` with another effect, because of {cause}"), [None, None])
            };
        }
        [Some(own), Some(other)] => format!("{verb} `{own}` here and `{other}` in the reference"),
        [Some(own), None] => format!("{verb} `{own}` here only"),
        [None, Some(other)] => format!("{verb} `{other}` in the reference only"),
        [None, None] => verb.to_owned(),
    };
    (claim, values)
}

fn mapping(sides: &[Side<'_>; 2], pairs: impl Iterator<Item = [usize; 2]>) -> Mapping {
    let (mut mapping, images) =
        (Mapping::default(), pairs.map(|[a, b]| (a, b)).collect::<IndexMap<_, _>>());
    for (&item, &image) in &images {
        let names = [sides[0].name(item), sides[1].name(image)];
        let Some(events) = sides[0].event(item).zip(sides[1].event(image)) else {
            mapping.variables.push(names);
            continue;
        };
        let targets = |side: usize, event: &Event<'_>| -> IndexSet<usize> {
            event.edges.iter().map(|edge| sides[side].item(Part::Event(edge.to))).collect()
        };
        let others = targets(1, events.1);
        for target in targets(0, events.0) {
            if let Some(&its_image) = images.get(&target).filter(|it| others.contains(*it)) {
                mapping.edges.push([
                    [names[0].clone(), sides[0].name(target)],
                    [names[1].clone(), sides[1].name(its_image)],
                ]);
            }
        }
        mapping.events.push(names);
    }
    mapping
}

fn differences(sides: &[Side<'_>; 2], matching: &Matching) -> Vec<Difference> {
    let noun = |side: usize, item: usize| {
        if sides[side].event(item).is_some() { "event" } else { "variable" }
    };
    let mut found: Vec<_> = matching
        .lone()
        .map(|(side, item)| lone(side, noun(side, item), &sides[side].name(item)))
        .collect();
    let shared = |side: usize, part| matching.shared(side, sides[side].item(part));
    let hashes = [0, 1].map(|side| {
        sides[side]
            .normal
            .terms
            .fingerprints(&sides[side].labels, |it| shared(side, Part::Variable(it)) as u64)
    });
    for pair in matching.pairs() {
        let mut report = |kind, verb: &str, values: [Option<String>; 2]| {
            let names = [0, 1].map(|side| vec![sides[side].name(pair[side])]);
            let (claim, values) = contrasted(sides, pair, matching, verb, values);
            found.push(Difference {
                kind,
                message: format!("{} {claim}", called(&names)),
                names,
                values,
            });
        };
        let (Some(own), Some(other)) = (sides[0].event(pair[0]), sides[1].event(pair[1])) else {
            let [own, other] = [0, 1].map(|side| {
                let (Part::Variable(at), normal) =
                    (sides[side].parts[pair[side]], &sides[side].normal)
                else {
                    return (None, None);
                };
                let ty = &normal.graph.variables[at].ty;
                (
                    normal.declaration(at),
                    normal.starts[at].as_ref().map(|start| format!("{ty} = {}", start.show())),
                )
            });
            if own.0 != other.0 {
                report("variable", "is", [own.1, other.1]);
            }
            continue;
        };
        let events = [own, other];
        let is_initial = [0, 1].map(|side| {
            pair[side] == sides[side].item(Part::Event(sides[side].normal.graph.initial))
        });
        if is_initial[0] != is_initial[1] {
            report("initial", "is the initial event in only one of the two", [None, None]);
        }
        let updates = uncancelled([0, 1].map(|side| {
            let keyed = |(&variable, &term): (&usize, &usize)| {
                let key = shared(side, Part::Variable(variable));
                ((key, hashes[side][term]), (key, variable))
            };
            events[side].updates.iter().map(keyed).collect()
        }));
        for variables in side_by_side(updates) {
            report("update", "does", [0, 1].map(|side| {
                let assigns = |it: &Statement| matches!(it.kind, StatementKind::Assign(to, _) if variables[side].contains(&to.index()));
                sides[side].quoted(pair[side], &assigns)
            }));
        }
        let edges = |counts_rank: bool| {
            uncancelled([0, 1].map(|side| {
                let keyed = |edge: &Edge<'_>| {
                    let (to, rank) =
                        (shared(side, Part::Event(edge.to)), counts_rank.then_some(edge.rank));
                    (
                        (
                            to,
                            hashes[side][edge.guard],
                            hashes[side][edge.delay],
                            edge.priority,
                            rank,
                        ),
                        (to, std::ptr::from_ref(edge.written)),
                    )
                };
                events[side].edges.iter().map(keyed).collect()
            }))
        };
        let quoted = |written: [Vec<*const Statement>; 2]| {
            [0, 1].map(|side| {
                sides[side]
                    .quoted(pair[side], &|it| written[side].contains(&std::ptr::from_ref(it)))
            })
        };
        let (changed, moved) = (side_by_side(edges(false)), edges(true));
        if changed.is_empty() && !moved[0].is_empty() {
            report(
                "order",
                "schedules simultaneous events in the order",
                quoted(moved.map(|it| it.into_iter().map(|it| it.1).collect())),
            );
        }
        changed.into_iter().for_each(|written| report("edge", "does", quoted(written)));
    }
    found
}

/// The items of both lists, grouped by their keys.
fn side_by_side<T>(lists: [Vec<(usize, T)>; 2]) -> Vec<[Vec<T>; 2]> {
    let mut groups = IndexMap::<usize, [Vec<T>; 2]>::default();
    for (side, list) in lists.into_iter().enumerate() {
        list.into_iter().for_each(|(key, item)| groups.entry(key).or_default()[side].push(item));
    }
    groups.into_values().collect()
}

/// The two, ready to run. A graph has no sinks, so the events that schedule nothing stand in for
/// them, or else those with a namesake.
fn rivals(sides: &[Side<'_>; 2], matching: &Matching) -> Rivals {
    let graphs = sides.each_ref().map(|side| side.normal.graph);
    let mut outlets: [Vec<_>; 2] = [0, 1].map(|at| {
        let side = &sides[at];
        let is_last = |event: &usize| {
            side.normal.events[*event].as_ref().is_some_and(|it| it.edges.is_empty())
        };
        let outlet = |event| {
            (
                matching.shared(at, side.item(Part::Event(event))),
                event,
                graphs[at].events[event].0.to_string(),
            )
        };
        (0..graphs[at].events.len()).filter(is_last).map(outlet).collect()
    });
    if outlets[0].len() != outlets[1].len() || outlets[0].is_empty() {
        let names: IndexSet<&str> =
            graphs[1].events.iter().map(|(name, _)| name.as_str()).collect();
        outlets = Default::default();
        for (own, (name, _)) in
            graphs[0].events.iter().enumerate().filter(|(at, _)| *at != graphs[0].initial)
        {
            if let Some(other) = names.get_index_of(name.as_str()) {
                outlets[0].push((own, own, name.to_string()));
                outlets[1].push((own, other, name.to_string()));
            }
        }
    }
    let mut second = graphs[1].clone();
    for [own, other] in matching.pairs() {
        let name = match sides[1].parts[other] {
            Part::Event(event) => &mut second.events[event].0,
            Part::Variable(variable) => &mut second.variables[variable].name,
        };
        *name = Name::new(&sides[0].name(own), name.span);
    }
    let models =
        [graphs[0].clone(), second].map(|graph| EventGraph { graph: Arc::new(graph), plant: None });
    Rivals { models, outlets }
}
