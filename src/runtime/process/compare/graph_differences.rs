//! What differs between two graphs under one matching of their events and variables.
//!
//! Differences are found in the normal forms, by comparing hashes of terms in which partners have
//! one name. They are then worded with the statements that the user wrote.

use super::difference::{Difference, subject, uncancelled};
use super::graph_items::{GraphItems, Part};
use super::matching::{Matching, Pair};
use super::side::{Side, both};
use super::symbolic::{Edge, Event};
use super::terms::TermHashes;
use crate::base::{IndexMap, IndexSet};
use crate::semantics::model::Statement;

/// The items without a partner, and then what differs in each pair.
pub(super) fn differences(sides: &[GraphItems<'_>; 2], matching: &Matching) -> Vec<Difference> {
    let mut found = Vec::new();
    for (side, item) in matching.unmatched() {
        let noun = if sides[side].event(item).is_some() { "event" } else { "variable" };
        found.push(Difference::unmatched(side, noun, &sides[side].name(item)));
    }

    let matched = Matched::new(sides, matching);
    for pair in matching.pairs() {
        if let [Some(own), Some(other)] = both(|side| sides[side].event(pair[side])) {
            matched.compare_roles(pair, &mut found);
            matched.compare_updates(pair, [own, other], &mut found);
            matched.compare_edges(pair, [own, other], &mut found);
        } else {
            matched.compare_variables(pair, &mut found);
        }
    }
    found
}

/// What each side has in the place of a difference, as text.
type Values = [Option<String>; 2];

/// What a message says about a pair, after its subject.
struct Claim {
    text: String,
    values: Values,
}

/// Everything by which two edges are compared.
#[derive(PartialEq, Eq, Hash)]
struct EdgeKey {
    to: usize,
    guard: u64,
    delay: u64,
    priority: i64,
    rank: Option<usize>,
}

/// Whether the order of simultaneous edges takes part in a comparison.
#[derive(Clone, Copy, PartialEq)]
enum Ranks {
    Compared,
    Ignored,
}

/// Two graphs under one matching.
struct Matched<'m, 'g> {
    sides: &'m [GraphItems<'g>; 2],
    matching: &'m Matching,
    /// The hashes of each side's terms. Corresponding terms have the same.
    hashes: [TermHashes; 2],
}

impl<'m, 'g> Matched<'m, 'g> {
    fn new(sides: &'m [GraphItems<'g>; 2], matching: &'m Matching) -> Self {
        let hashes = both(|side| {
            let items = &sides[side];
            items.term_hashes(|variable| {
                matching.key(side, items.item(Part::Variable(variable))) as u64
            })
        });
        Self { sides, matching, hashes }
    }

    /// A number that an event or a variable shares only with its partner.
    fn key(&self, side: Side, part: Part) -> usize {
        self.matching.key(side, self.sides[side].item(part))
    }

    fn compare_variables(&self, pair: Pair, found: &mut Vec<Difference>) {
        let [own, other] = both(|side| self.sides[side].declaration(pair[side]));
        if own != other {
            let values = both(|side| self.sides[side].shown_declaration(pair[side]));
            found.push(self.difference(pair, "variable", "is", values));
        }
    }

    fn compare_roles(&self, pair: Pair, found: &mut Vec<Difference>) {
        let [own, other] = both(|side| self.sides[side].is_initial(pair[side]));
        if own != other {
            let verb = "is the initial event in only one of the two";
            found.push(self.difference(pair, "initial", verb, [None, None]));
        }
    }

    /// Adds a difference for each variable that two events leave with different values.
    fn compare_updates(&self, pair: Pair, events: [&Event<'_>; 2], found: &mut Vec<Difference>) {
        let unequal = uncancelled(both(|side| {
            let mut keyed = Vec::new();
            for (&variable, &value) in &events[side].updates {
                let key = (self.key(side, Part::Variable(variable)), self.hashes[side][value]);
                keyed.push((key, variable));
            }
            keyed
        }));

        let key_of = |side, &variable: &usize| self.key(side, Part::Variable(variable));
        for variables in side_by_side(unequal, key_of) {
            let values = both(|side| {
                let assigns_one = |statement: &Statement| {
                    statement.assigned().is_some_and(|to| variables[side].contains(&to.index()))
                };
                self.sides[side].quote(pair[side], &assigns_one)
            });
            found.push(self.difference(pair, "update", "does", values));
        }
    }

    /// Adds a difference for each event that two events schedule differently. If there is none, the
    /// order of their edges may still differ.
    fn compare_edges(&self, pair: Pair, events: [&Event<'_>; 2], found: &mut Vec<Difference>) {
        let unequal = self.unequal_edges(events, Ranks::Ignored);
        let by_target = side_by_side(unequal, |side, edge| self.key(side, Part::Event(edge.to)));
        for edges in &by_target {
            found.push(self.difference(pair, "edge", "does", self.quote_edges(pair, edges)));
        }
        if !by_target.is_empty() {
            return;
        }

        let moved = self.unequal_edges(events, Ranks::Compared);
        if !moved[Side::Model].is_empty() {
            let verb = "schedules simultaneous events in the order";
            found.push(self.difference(pair, "order", verb, self.quote_edges(pair, &moved)));
        }
    }

    /// The edges of each event that the other has no equal of.
    fn unequal_edges<'e>(
        &self,
        events: [&'e Event<'e>; 2],
        ranks: Ranks,
    ) -> [Vec<&'e Edge<'e>>; 2] {
        uncancelled(both(|side| {
            let key_of = |edge: &Edge<'_>| EdgeKey {
                to: self.key(side, Part::Event(edge.to)),
                guard: self.hashes[side][edge.guard],
                delay: self.hashes[side][edge.delay],
                priority: edge.priority,
                rank: (ranks == Ranks::Compared).then_some(edge.rank),
            };
            events[side].edges.iter().map(|edge| (key_of(edge), edge)).collect()
        }))
    }

    fn quote_edges(&self, pair: Pair, edges: &[Vec<&Edge<'_>>; 2]) -> Values {
        // Two statements can read alike, so they are told apart by their addresses.
        both(|side| {
            let is_one_of_them = |statement: &Statement| {
                edges[side].iter().any(|edge| std::ptr::eq(edge.statement, statement))
            };
            self.sides[side].quote(pair[side], &is_one_of_them)
        })
    }

    fn difference(&self, pair: Pair, kind: &'static str, verb: &str, values: Values) -> Difference {
        let names = both(|side| vec![self.sides[side].name(pair[side])]);
        let Claim { text, values } = self.claim(pair, verb, values);
        let message = format!("{} {text}", subject(&names));
        Difference { kind, names, values, message }
    }

    /// Sets the two values of a difference against each other.
    fn claim(&self, pair: Pair, verb: &str, values: Values) -> Claim {
        let text = match &values {
            [Some(own), Some(other)] if own == other => {
                return self.claim_for_equal_texts(pair, verb, own);
            }
            [Some(own), Some(other)] => {
                format!("{verb} `{own}` here and `{other}` in the reference")
            }
            [Some(own), None] => format!("{verb} `{own}` here only"),
            [None, Some(other)] => format!("{verb} `{other}` in the reference only"),
            [None, None] => verb.to_owned(),
        };
        Claim { text, values }
    }

    /// The claim for statements that read alike and yet differ. The cause then lies in what their
    /// names mean, or in the other statements of the event, or outside the event.
    fn claim_for_equal_texts(&self, pair: Pair, verb: &str, quoted: &str) -> Claim {
        let bodies = both(|side| self.sides[side].quote(pair[side], &|_| true));
        let meanings = self.unequal_meanings(pair);

        let mut clauses = Vec::new();
        for (meaning, place) in meanings.iter().zip(["here", "in the reference"]) {
            if let Some(meaning) = meaning {
                clauses.push(format!("{place} {meaning}"));
            }
        }
        if !clauses.is_empty() {
            let text = format!("{verb} `{quoted}`, but {}", clauses.join(", and "));
            return Claim { text, values: meanings };
        }

        // The two texts now differ, so `claim` does not come back here.
        if bodies[Side::Model] != bodies[Side::Reference] {
            return self.claim(pair, "does", bodies);
        }

        let cause = "the events that it leads to, or the values at the start";
        let text = format!("{verb} `{quoted}` with another effect, because of {cause}");
        Claim { text, values: [None, None] }
    }

    /// For each side, what the names in its event mean, where the other side cannot say the same.
    fn unequal_meanings(&self, pair: Pair) -> Values {
        let unequal = uncancelled(both(|side| {
            let parts = self.sides[side].mentions(pair[side]);
            let distinct: IndexSet<String> =
                parts.into_iter().filter_map(|part| self.meaning(side, part)).collect();
            distinct.into_iter().map(|meaning| (meaning.clone(), meaning)).collect()
        }));
        unequal.map(|meanings| (!meanings.is_empty()).then(|| meanings.join(" and ")))
    }

    /// Says what a name stands for, unless it is paired with its namesake.
    fn meaning(&self, side: Side, part: Part) -> Option<String> {
        let items = &self.sides[side];
        let name = items.name_of(part);

        // The normal form has no item for a constant, nor for an event that only passes on.
        let Some(item) = items.try_item(part) else {
            return Some(match part {
                Part::Variable(constant) => {
                    let value = items.graph().variables[constant].initial.show();
                    format!("`{name}` is declared as {value}")
                }
                Part::Event(_) => format!("`{name}` only passes on"),
            });
        };
        let Some(partner) = self.matching.partner(side, item) else {
            return Some(format!("`{name}` has no counterpart"));
        };

        let partner = self.sides[side.other()].name(partner);
        match side {
            _ if partner == name.as_str() => None,
            Side::Model => Some(format!("`{name}` is the reference's `{partner}`")),
            Side::Reference => Some(format!("`{name}` is this model's `{partner}`")),
        }
    }
}

/// The items of both lists, grouped by their keys in the order in which those first occur.
fn side_by_side<T>(lists: [Vec<T>; 2], key_of: impl Fn(Side, &T) -> usize) -> Vec<[Vec<T>; 2]> {
    let mut groups = IndexMap::<usize, [Vec<T>; 2]>::default();
    for (side, list) in Side::BOTH.into_iter().zip(lists) {
        for item in list {
            groups.entry(key_of(side, &item)).or_default()[side].push(item);
        }
    }
    groups.into_values().collect()
}
