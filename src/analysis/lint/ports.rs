//! `unconnected-port`: a port of a part, or of the system itself, that no connection uses.

use rustc_hash::FxHashSet;

use crate::base::text::listed_names;
use crate::base::{Code, Diagnostic, Name};
use crate::semantics::model::{Direction, EventId, Interface, Part, Port, System};

const HELP: &str =
    "add a `connect` line, or put `#[allow(unconnected-port)]` before this if that is meant";
const DIRECTIONS: [Direction; 2] = [Direction::Input, Direction::Output];

pub(super) fn lint(system: &System, findings: &mut Vec<Diagnostic>) {
    let connected = Connected {
        sources: system.connections.iter().map(|connection| connection.from).collect(),
        targets: system.connections.iter().map(|connection| connection.to).collect(),
    };

    // The elements of an array share one declaration, and so one warning.
    let mut first = 0;
    for array in system.parts.chunk_by(|a, b| a.name == b.name) {
        findings.extend(unconnected_parts(array, first, &connected));
        first += array.len();
    }

    unconnected_own_ports(system, &connected, findings);
}

/// The ports that connections start from, and those that they end at.
struct Connected {
    sources: FxHashSet<Port>,
    targets: FxHashSet<Port>,
}

impl Connected {
    /// The unconnected ports in one direction, of a part or, with `None`, of the system itself.
    fn unconnected<'i>(
        &self,
        part: Option<usize>,
        interface: &'i Interface,
        direction: Direction,
    ) -> Vec<&'i Name> {
        // Connections end at a part's inputs, but start at the system's own.
        let is_target = (direction == Direction::Input) == part.is_some();
        let connected = if is_target { &self.targets } else { &self.sources };

        let mut names = Vec::new();
        for (index, event) in interface.events(direction).iter().enumerate() {
            if !connected.contains(&Port { part, event: EventId::new(index) }) {
                names.push(&event.name);
            }
        }
        names
    }
}

/// What it means that a part's port in this direction is not connected.
fn consequence(direction: Direction) -> &'static str {
    match direction {
        Direction::Input => "nothing is sent to",
        Direction::Output => "nothing takes",
    }
}

/// `array` is one part, or the elements of an array, from position `first` among the system's parts.
fn unconnected_parts(array: &[Part], first: usize, connected: &Connected) -> Option<Diagnostic> {
    let mut gaps = Vec::new();
    for direction in DIRECTIONS {
        let mut ports = Vec::new();
        for (position, part) in (first..).zip(array) {
            for event in connected.unconnected(Some(position), part.model.interface(), direction) {
                ports.push(format!("{}.{event}", part.label()));
            }
        }

        if !ports.is_empty() {
            gaps.push(format!("{} {}", consequence(direction), listed_names(ports, "or")));
        }
    }
    if gaps.is_empty() {
        return None;
    }

    let name = &array[0].name;
    let message = format!("`{name}` has a port that is not connected");
    Some(
        Diagnostic::new(Code::UnconnectedPort, name.span, message)
            .label(gaps.join("; "))
            .help(HELP),
    )
}

fn unconnected_own_ports(system: &System, connected: &Connected, findings: &mut Vec<Diagnostic>) {
    let warning =
        |span, message: String| Diagnostic::new(Code::UnconnectedPort, span, message).help(HELP);

    // A port from a shared interface is declared elsewhere, so its warning stands at the system.
    let mut inherited = Vec::new();
    for direction in DIRECTIONS {
        for name in connected.unconnected(None, &system.interface, direction) {
            if !system.span.contains(name.span) {
                inherited.push(name);
                continue;
            }

            let keyword = direction.keyword();
            let message = format!("the {keyword} `{name}` of `{}` is not connected", system.name);
            let label = format!("{} it", consequence(direction.opposite()));
            findings.push(warning(name.span, message).label(label));
        }
    }

    if !inherited.is_empty() {
        let ports = listed_names(inherited, "or");
        let message = format!("`{}` does not connect {ports} of its interface", system.name);
        findings.push(warning(system.name.span, message));
    }
}
