//! The engine of a flow's monitor: the fixed code of a recogniser, and the tables that it reads.
//!
//! A finite automaton or an LR(1) parser is used if the flow has one and its table is small enough.
//! Otherwise the engine is Earley's algorithm, whose tables are only as large as the grammar.

use std::fmt::Display;

use crate::base::IndexSet;
use crate::semantics::automata::grammar::{Action, Dfa, Grammar, LrTable, Recogniser, Symbol};
use crate::semantics::lower::flow::CompiledFlow;

/// A table with more cells would keep `rustc` busy for long.
const MOST_CELLS: usize = 500_000;

/// The code of the engine. `variants` has the Rust name of each event.
pub(super) fn engine(compiled: &CompiledFlow<'_>, variants: &[String]) -> String {
    let grammar = &compiled.grammar;
    let rules = Rules::new(grammar);
    let events = variants.len();

    match &compiled.recogniser {
        Recogniser::Finite(tables) if tables.dfa.states() * events <= MOST_CELLS => {
            dfa_engine(&tables.dfa, events)
        }
        Recogniser::Stack(table) if table.states() * (events + rules.count()) <= MOST_CELLS => {
            lr_engine(table, grammar, &rules)
        }
        _ => earley_engine(grammar, &rules, variants),
    }
}

/// The nonterminals that are left after trimming, numbered without gaps for the generated tables.
struct Rules {
    nonterminals: IndexSet<u32>,
}

impl Rules {
    fn new(grammar: &Grammar) -> Self {
        // The fixed code of Earley's algorithm takes rule 0 for the start.
        let heads = grammar.productions().iter().map(|production| production.head);
        Self { nonterminals: std::iter::once(grammar.start).chain(heads).collect() }
    }

    fn count(&self) -> usize {
        self.nonterminals.len()
    }

    /// The nonterminals, in the order of their numbers.
    fn nonterminals(&self) -> impl ExactSizeIterator<Item = u32> {
        self.nonterminals.iter().copied()
    }

    fn number(&self, nonterminal: u32) -> usize {
        let number = self.nonterminals.get_index_of(&nonterminal);
        number.expect("a trimmed grammar has a production for each nonterminal that it uses")
    }
}

fn dfa_engine(dfa: &Dfa, events: usize) -> String {
    let states = 0..dfa.states() as u32;
    let mut code = include_str!("dfa.rs.in").to_owned();

    let cell = |state, event| match dfa.next(state, event) {
        Some(next) => next.to_string(),
        None => "NO".to_owned(),
    };
    let row = |state| array((0..events as u32).map(|event| cell(state, event)));
    code += &table(
        "For each state, the state after each event.",
        "NEXT",
        &format!("[u32; {events}]"),
        states.clone().map(row),
    );

    let accepts = states.map(|state| dfa.accepts(state));
    code += &table("Whether an object may end in each state.", "ACCEPTS", "bool", accepts);
    code
}

fn lr_engine(lr: &LrTable, grammar: &Grammar, rules: &Rules) -> String {
    let states = 0..lr.states() as u32;
    let mut code = include_str!("stack.rs.in").to_owned();

    // The last column is for the end of the trace.
    let columns = grammar.terminals + 1;
    let cell = |state, column| action(lr.action(state, column), grammar, rules);
    let actions = |state| array((0..columns as u32).map(|column| cell(state, column)));
    code += &table(
        "For each state, what to do at each event, and at the end.",
        "ACTIONS",
        &format!("[Action; {columns}]"),
        states.clone().map(actions),
    );

    let gotos = |state| array(rules.nonterminals().map(|rule| lr.goto(state, rule)));
    code += &table(
        "For each state, the state after each rule.",
        "GOTOS",
        &format!("[u32; {}]", rules.count()),
        states.map(gotos),
    );
    code
}

fn action(action: Action, grammar: &Grammar, rules: &Rules) -> String {
    match action {
        Action::Refuse => "No".to_owned(),
        Action::Accept => "Accept".to_owned(),
        Action::Shift(next) => format!("Shift({next})"),
        Action::Reduce(id) => {
            let production = grammar.production(id);
            format!("Reduce({}, {})", rules.number(production.head), production.body.len())
        }
    }
}

fn earley_engine(grammar: &Grammar, rules: &Rules, variants: &[String]) -> String {
    // All productions lie end to end, so one position stands for a production and a dot in it.
    let mut steps = Vec::new();
    let mut alternatives = Vec::new();
    for rule in rules.nonterminals() {
        let mut starts = Vec::new();
        for &id in grammar.alternatives(rule) {
            starts.push(steps.len());
            for slot in &grammar.production(id).body {
                steps.push(earley_step(slot.symbol, rules, variants));
            }
            steps.push("End".to_owned());
        }
        alternatives.push(format!("&{}", array(starts.iter())));
    }

    let nullable = grammar.nullable();
    let may_be_empty = rules.nonterminals().map(|rule| nullable[rule as usize]);

    let mut code = include_str!("earley.rs.in").to_owned();
    code += &table(
        "The steps of every alternative, one after another.",
        "GRAMMAR",
        "Step",
        steps.iter(),
    );
    code += &table(
        "For each rule, where its alternatives start.",
        "ALTERNATIVES",
        "&[usize]",
        alternatives.iter(),
    );
    code +=
        &table("Whether each rule can end without an event.", "MAY_BE_EMPTY", "bool", may_be_empty);
    code
}

fn earley_step(symbol: Symbol, rules: &Rules, variants: &[String]) -> String {
    match symbol {
        Symbol::Terminal(terminal) => format!("Take(Event::{})", variants[terminal as usize]),
        Symbol::Nonterminal(nonterminal) => format!("Call({})", rules.number(nonterminal)),
    }
}

/// `[a, b, c]`, on one line.
fn array(items: impl Iterator<Item = impl Display>) -> String {
    let items: Vec<String> = items.map(|item| item.to_string()).collect();
    format!("[{}]", items.join(", "))
}

/// A `static` array with one numbered row on each line. There must be at least one row.
fn table(
    doc: &str,
    name: &str,
    row_type: &str,
    rows: impl ExactSizeIterator<Item = impl Display>,
) -> String {
    let count = rows.len();
    let width = (count - 1).to_string().len();

    let mut code = format!("\n/// {doc}\nstatic {name}: [{row_type}; {count}] = [\n");
    for (number, row) in rows.enumerate() {
        code += &format!("    /* {number:width$} */ {row},\n");
    }
    code + "];\n"
}
