//! `unconnected-port`

use rustc_hash::FxHashSet;

use crate::base::text::listed_names;
use crate::base::{Code, Diagnostic};
use crate::semantics::model::{Direction, EventId, Interface, Port, System};

pub(super) fn lint(system: &System, findings: &mut Vec<Diagnostic>) {
    let sources: FxHashSet<Port> =
        system.connections.iter().map(|connection| connection.from).collect();
    let targets: FxHashSet<Port> =
        system.connections.iter().map(|connection| connection.to).collect();
    // What is an input from outside is a source inside.
    let loose = |part: Option<usize>, interface: &Interface, direction: Direction| -> Vec<usize> {
        let connected =
            if (direction == Direction::Input) == part.is_some() { &targets } else { &sources };
        (0..interface.events(direction).len())
            .filter(|&event| !connected.contains(&Port { part, event: EventId::new(event) }))
            .collect()
    };
    let consequence = |direction| {
        if direction == Direction::Input { "nothing is sent to" } else { "nothing takes" }
    };
    let help =
        "add a `connect` line, or put `#[allow(unconnected-port)]` before this if that is meant";
    let parts: Vec<_> = system.parts.iter().enumerate().collect();
    for array in parts.chunk_by(|a, b| a.1.name == b.1.name) {
        let describe = |direction: Direction| {
            let names = array.iter().flat_map(|&(position, part)| {
                let interface = part.model.interface();
                loose(Some(position), interface, direction).into_iter().map(move |event| {
                    format!("{}.{}", part.label(), interface.events(direction)[event].name)
                })
            });
            Some(listed_names(names, "or"))
                .filter(|names| !names.is_empty())
                .map(|names| format!("{} {names}", consequence(direction)))
        };
        let gaps: Vec<String> =
            [Direction::Input, Direction::Output].into_iter().filter_map(describe).collect();
        if !gaps.is_empty() {
            let name = &array[0].1.name;
            findings.push(
                Diagnostic::new(
                    Code::UnconnectedPort,
                    name.span,
                    format!("`{name}` has a port that is not connected"),
                )
                .label(gaps.join("; "))
                .help(help),
            );
        }
    }
    let mut inherited = Vec::new();
    for direction in [Direction::Input, Direction::Output] {
        for name in loose(None, &system.interface, direction)
            .into_iter()
            .map(|event| &system.interface.events(direction)[event].name)
        {
            if !system.span.contains(name.span) {
                inherited.push(name);
                continue;
            }
            let warning = Diagnostic::new(
                Code::UnconnectedPort,
                name.span,
                format!(
                    "the {} `{name}` of `{}` is not connected",
                    direction.keyword(),
                    system.name
                ),
            );
            findings.push(
                warning.label(format!("{} it", consequence(direction.opposite()))).help(help),
            );
        }
    }
    if !inherited.is_empty() {
        let message = format!(
            "`{}` does not connect {} of its interface",
            system.name,
            listed_names(inherited, "or")
        );
        findings.push(Diagnostic::new(Code::UnconnectedPort, system.name.span, message).help(help));
    }
}
