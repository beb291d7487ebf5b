//! A flow as a Rust module: typed events, and its monitor, its tests or both.

mod tables;

use std::io::{self, Write};

use super::fill;
use super::names::{Namer, doc_comment, string_literal};
use super::types::SPEC_NAMES;
use crate::analysis::suite::flow::FlowTest;
use crate::base::Verdict;
use crate::semantics::lower::flow::{Notation, Program};

/// What to put into a flow's module.
pub(crate) struct Contents<'m> {
    pub program: Program<'m>,
    pub has_monitor: bool,
    pub tests: Option<Vec<FlowTest>>,
}

pub(crate) fn write(contents: &Contents<'_>, module: &str, out: &mut dyn Write) -> io::Result<()> {
    let flow = contents.program.flow;
    let mut namer = Namer::default();
    let names: Vec<String> =
        (0..flow.symbols.len() as u32).map(|t| Notation::new(flow).event_name(t)).collect();
    let variants: Vec<String> = names.iter().map(|name| namer.camel(name)).collect();
    let mut parts = vec![events(contents, &names, &variants)];
    if contents.has_monitor {
        let flags =
            [("REPEATING", flow.repeating), ("IGNORES_UNDECLARED", flow.ignores_undeclared)];
        parts.push(include_str!("api.rs.in").to_owned());
        parts.push(flags.map(|(name, value)| format!("const {name}: bool = {value};\n")).concat());
        parts.push(tables::engine(&contents.program, &variants));
    }
    parts.extend(contents.tests.as_ref().map(|tests| self::tests(tests, &variants)));

    let mut doc = flow.doc.clone().unwrap_or_else(|| format!("The flow `{}`.", flow.name));
    if contents.has_monitor && flow.view.filter.is_some() {
        doc += "\n\nGive its monitor only the events that the flow's `where` selects.";
    }
    let doc = doc_comment(&doc, "");
    let code = super::block(&format!("pub mod {module}"), &parts.join("\n"));
    write!(out, "{doc}#[allow(dead_code, clippy::module_inception)]\n{code}")
}

fn events(contents: &Contents<'_>, names: &[String], variants: &[String]) -> String {
    let (mut declared, mut to_name, mut from_name) = <(String, String, String)>::default();
    for ((symbol, name), variant) in contents.program.flow.symbols.iter().zip(names).zip(variants) {
        let doc = symbol
            .doc
            .clone()
            .unwrap_or_else(|| format!("`{}`", crate::base::text::printable(name)));
        declared += &format!("{}    {variant},\n", doc_comment(&doc, "    "));
        to_name += &format!("            Self::{variant} => {},\n", string_literal(name));
        from_name += &format!("            {} => Some(Self::{variant}),\n", string_literal(name));
    }
    let names = [("OWNER", "Event"), ("TO_NAME", &to_name), ("FROM_NAME", &from_name)];
    let fillings = [
        ("SPEC_NAMES", SPEC_NAMES),
        ("VARIANTS", &declared),
        ("COUNT", &variants.len().to_string()),
        (
            "ALL",
            &variants
                .iter()
                .map(|variant| format!("        Self::{variant},\n"))
                .collect::<String>(),
        ),
        ("NAMES", &fill(include_str!("../event_names.rs.in"), &names)),
    ];
    fill(include_str!("events.rs.in"), &fillings)
}

fn tests(tests: &[FlowTest], variants: &[String]) -> String {
    let rows = tests.iter().map(|test| {
        let trace: Vec<String> =
            test.trace.iter().map(|&t| format!("Event::{}", variants[t as usize])).collect();
        let verdict = match test.verdict {
            Verdict::Pass => "Pass",
            Verdict::Fail => "Fail",
            Verdict::Unresolved => "Unresolved",
        };
        let (name, trace) = (string_literal(&test.name), trace.join(", "));
        format!("    Test {{ name: {name}, trace: &[{trace}], verdict: Verdict::{verdict} }},\n")
    });
    fill(include_str!("tests.rs.in"), &[("TESTS", &rows.collect::<String>())])
}
