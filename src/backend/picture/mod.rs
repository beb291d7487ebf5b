//! Pictures, as SVG, DOT and Mermaid. `Compilation::svg` is the way in.
//!
//! Each kind of item becomes a [`Diagram`] of boxes and arrows, or a [`Sequence`].

pub(crate) mod canvas;
mod diagram;
pub(crate) mod dot;
pub(crate) mod flow;
mod layout;
pub(crate) mod machine;
mod marks;
pub(crate) mod mealy;
mod mermaid;
pub(crate) mod process;
pub(crate) mod property;
pub(crate) mod sequence;
mod statements;
pub(crate) mod system;
pub(crate) mod text;
pub(crate) mod witness;

use self::diagram::Diagram;
pub(crate) use self::marks::{Marks, Target, Tone};
use self::sequence::Sequence;
use crate::base::Error;
use crate::base::text::counted;

pub(crate) enum Picture {
    Diagram(Diagram),
    Sequence(Sequence),
}

impl Picture {
    /// One that is too large to lay out, or to read, is refused.
    pub(crate) fn svg(self) -> Result<String, Error> {
        let (title, size, svg) = match self {
            Self::Diagram(it) => {
                let (nodes, edges) =
                    (counted(it.nodes.len(), "node"), counted(it.edges.len(), "arrow"));
                (it.title.clone(), format!("{nodes} and {edges}; {}", Diagram::limits()), it.svg())
            }
            Self::Sequence(it) => (
                it.title.clone(),
                format!("{}; {}", counted(it.steps.len(), "step"), Sequence::limits()),
                it.svg(),
            ),
        };
        svg.ok_or_else(|| {
            Error::new(format!("the picture of {title} is too large to lay out: it has {size}"))
                .help(
                    "draw a part of it, or use `assay draw --format dot`, which has no such limit",
                )
        })
    }

    pub(crate) fn dot(&self) -> String {
        match self {
            Self::Diagram(diagram) => dot::write(diagram),
            Self::Sequence(sequence) => dot::write(&sequence.chain()),
        }
    }

    pub(crate) fn mermaid(&self, warn: impl Fn(&str)) -> String {
        let text = match self {
            Self::Diagram(diagram) => mermaid::flowchart(diagram),
            Self::Sequence(sequence) => mermaid::sequence(sequence),
        };
        for warning in mermaid::warnings(self, &text) {
            warn(&warning);
        }
        text
    }
}

/// To three significant digits.
pub(crate) fn probability(share: f64) -> String {
    let rounded: f64 = format!("{share:.2e}").parse().unwrap_or(share);
    if rounded == 1.0 && share < 1.0 - 1e-9 { format!("{share:.6}") } else { rounded.to_string() }
}
