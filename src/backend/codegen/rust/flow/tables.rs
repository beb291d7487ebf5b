//! An engine's fixed code, and the tables that make it one flow's.

use std::fmt::Display;

use crate::base::IndexSet;
use crate::semantics::automata::grammar::{Action, Dfa, Grammar, LrTable, Recogniser, Symbol};
use crate::semantics::lower::flow::Program;

/// A larger table would keep `rustc` busy for long, so Earley's algorithm stands in for it.
const MOST_CELLS: usize = 500_000;

pub(super) fn engine(program: &Program<'_>, variants: &[String]) -> String {
    let grammar = &program.grammar;
    // The nonterminals that are left after trimming, with the start first.
    let heads = grammar.productions().iter().map(|production| production.head);
    let rules: IndexSet<u32> = std::iter::once(grammar.start).chain(heads).collect();
    match &program.recogniser {
        Recogniser::Finite(tables) if tables.dfa.states() * variants.len() <= MOST_CELLS => {
            finite(&tables.dfa, variants.len())
        }
        Recogniser::Stack(table)
            if table.states() * (variants.len() + rules.len()) <= MOST_CELLS =>
        {
            stack(table, grammar, &rules)
        }
        _ => earley(grammar, &rules, variants),
    }
}

fn list(items: impl Iterator<Item = impl Display>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// A `static` with one numbered row a line.
fn table(
    doc: &str,
    name: &str,
    row_type: &str,
    rows: impl ExactSizeIterator<Item = impl Display>,
) -> String {
    let (count, width) = (rows.len(), (rows.len() - 1).to_string().len());
    let rows: String =
        rows.enumerate().map(|(at, row)| format!("    /* {at:width$} */ {row},\n")).collect();
    format!("\n/// {doc}\nstatic {name}: [{row_type}; {count}] = [\n{rows}];\n")
}

fn finite(dfa: &Dfa, events: usize) -> String {
    let states = 0..dfa.states() as u32;
    let cell =
        |state, event| dfa.next(state, event).map_or("NO".to_owned(), |next| next.to_string());
    let rows = states
        .clone()
        .map(|state| format!("[{}]", list((0..events as u32).map(|event| cell(state, event)))));
    [
        include_str!("dfa.rs.in"),
        &table(
            "For each state, the state after each event.",
            "NEXT",
            &format!("[u32; {events}]"),
            rows,
        ),
        &table(
            "Whether an object may end in each state.",
            "ACCEPTS",
            "bool",
            states.map(|state| dfa.accepts(state)),
        ),
    ]
    .concat()
}

fn number(rules: &IndexSet<u32>, nonterminal: u32) -> usize {
    rules
        .get_index_of(&nonterminal)
        .expect("a trimmed grammar has a production for each nonterminal that it uses")
}

fn stack(lr: &LrTable, grammar: &Grammar, rules: &IndexSet<u32>) -> String {
    let (states, columns) = (0..lr.states() as u32, grammar.terminals + 1);
    let action = |state, column| match lr.action(state, column) {
        Action::Refuse => "No".to_owned(),
        Action::Accept => "Accept".to_owned(),
        Action::Shift(next) => format!("Shift({next})"),
        Action::Reduce(id) => {
            let production = grammar.production(id);
            format!("Reduce({}, {})", number(rules, production.head), production.body.len())
        }
    };
    let actions = states
        .clone()
        .map(|state| format!("[{}]", list((0..columns as u32).map(|at| action(state, at)))));
    let gotos =
        states.map(|state| format!("[{}]", list(rules.iter().map(|&rule| lr.goto(state, rule)))));
    [
        include_str!("stack.rs.in"),
        &table(
            "For each state, what to do at each event, and at the end.",
            "ACTIONS",
            &format!("[Action; {columns}]"),
            actions,
        ),
        &table(
            "For each state, the state after each rule.",
            "GOTOS",
            &format!("[u32; {}]", rules.len()),
            gotos,
        ),
    ]
    .concat()
}

fn earley(grammar: &Grammar, rules: &IndexSet<u32>, variants: &[String]) -> String {
    let (mut steps, mut alternatives) = (Vec::new(), Vec::new());
    for &rule in rules {
        let mut starts = Vec::new();
        for &id in grammar.alternatives(rule) {
            starts.push(steps.len());
            steps.extend(grammar.production(id).body.iter().map(|slot| match slot.symbol {
                Symbol::Terminal(terminal) => {
                    format!("Take(Event::{})", variants[terminal as usize])
                }
                Symbol::Nonterminal(inner) => format!("Call({})", number(rules, inner)),
            }));
            steps.push("End".to_owned());
        }
        alternatives.push(format!("&[{}]", list(starts.iter())));
    }
    let nullable = grammar.nullable();
    [
        include_str!("earley.rs.in"),
        &table(
            "The steps of every alternative, one after another.",
            "GRAMMAR",
            "Step",
            steps.iter(),
        ),
        &table(
            "For each rule, where its alternatives start.",
            "ALTERNATIVES",
            "&[usize]",
            alternatives.iter(),
        ),
        &table(
            "Whether each rule can end without an event.",
            "MAY_BE_EMPTY",
            "bool",
            rules.iter().map(|&rule| nullable[rule as usize]),
        ),
    ]
    .concat()
}
