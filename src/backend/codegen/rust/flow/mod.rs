//! A flow as a Rust module: typed events, and its monitor, its tests or both.

mod tables;

use std::io::{self, Write};

use super::names::{Namer, doc_comment, string_literal};
use super::types::{NameArms, SPEC_NAMES};
use super::{block, fill};
use crate::analysis::suite::flow::FlowTest;
use crate::base::Verdict;
use crate::base::text::printable;
use crate::semantics::lower::flow::{CompiledFlow, Notation};
use crate::semantics::model::Flow;

/// What to put into a flow's module.
pub(crate) struct Contents<'m> {
    pub compiled: CompiledFlow<'m>,
    pub has_monitor: bool,
    pub tests: Option<Vec<FlowTest>>,
}

/// Writes the flow's module under the name `module`.
pub(crate) fn write(contents: &Contents<'_>, module: &str, out: &mut dyn Write) -> io::Result<()> {
    let flow = contents.compiled.flow;

    // The variants are in the order of the grammar's terminals, so in the generated tables an
    // event's discriminant is its column.
    let terminals = 0..flow.symbols.len() as u32;
    let names: Vec<String> =
        terminals.map(|terminal| Notation::new(flow).event_name(terminal)).collect();
    let mut namer = Namer::default();
    let variants: Vec<String> = names.iter().map(|name| namer.camel(name)).collect();

    let mut sections = vec![event_enum(flow, &names, &variants)];
    if contents.has_monitor {
        sections.push(include_str!("api.rs.in").to_owned());
        sections.push(settings(flow));
        sections.push(tables::engine(&contents.compiled, &variants));
    }
    if let Some(tests) = &contents.tests {
        sections.push(test_table(tests, &variants));
    }

    let doc = module_doc(contents);
    let code = block(&format!("pub mod {module}"), &sections.join("\n"));
    write!(out, "{doc}#[allow(dead_code, clippy::module_inception)]\n{code}")
}

fn module_doc(contents: &Contents<'_>) -> String {
    let flow = contents.compiled.flow;
    let mut doc = flow.doc.clone().unwrap_or_else(|| format!("The flow `{}`.", flow.name));

    // A generated monitor receives events and not records, so it cannot apply the filter itself.
    if contents.has_monitor && flow.view.filter.is_some() {
        doc += "\n\nGive its monitor only the events that the flow's `where` selects.";
    }
    doc_comment(&doc, "")
}

/// `Event` and `Verdict`. Each event has its name in the spec in `names`, and in Rust in `variants`.
fn event_enum(flow: &Flow, names: &[String], variants: &[String]) -> String {
    let mut declared = String::new();
    let mut all = String::new();
    let mut arms = NameArms::default();
    for ((symbol, name), variant) in flow.symbols.iter().zip(names).zip(variants) {
        let doc = symbol.doc.clone().unwrap_or_else(|| format!("`{}`", printable(name)));
        declared += &doc_comment(&doc, "    ");
        declared += &format!("    {variant},\n");
        all += &format!("        Self::{variant},\n");
        arms.add(variant, name);
    }

    let fillings = [
        ("SPEC_NAMES", SPEC_NAMES),
        ("VARIANTS", &declared),
        ("COUNT", &variants.len().to_string()),
        ("ALL", &all),
        ("NAMES", &arms.methods("Event")),
    ];
    fill(include_str!("events.rs.in"), &fillings)
}

/// The constants that the fixed code of a monitor reads.
fn settings(flow: &Flow) -> String {
    let repeating = format!("const REPEATING: bool = {};\n", flow.repeating);
    let ignores = format!("const IGNORES_UNDECLARED: bool = {};\n", flow.ignores_undeclared);
    repeating + &ignores
}

fn test_table(tests: &[FlowTest], variants: &[String]) -> String {
    let rows: String = tests.iter().map(|test| test_row(test, variants)).collect();
    fill(include_str!("tests.rs.in"), &[("TESTS", &rows)])
}

fn test_row(test: &FlowTest, variants: &[String]) -> String {
    let name = string_literal(&test.name);
    let events: Vec<String> =
        test.trace.iter().map(|&event| format!("Event::{}", variants[event as usize])).collect();
    let trace = events.join(", ");
    let verdict = match test.verdict {
        Verdict::Pass => "Pass",
        Verdict::Fail => "Fail",
        Verdict::Unresolved => "Unresolved",
    };
    format!("    Test {{ name: {name}, trace: &[{trace}], verdict: Verdict::{verdict} }},\n")
}
