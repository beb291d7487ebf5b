//! Pictures, as SVG, DOT and Mermaid. `Compilation::picture` chooses the one for an item.
//!
//! Each kind of item becomes a [`Diagram`] of boxes and arrows, or a [`Sequence`]: see [`machine`],
//! [`system`], [`flow`], [`property`], [`process`], [`case`] and [`witness`]. [`Marks`] say what to
//! highlight. DOT and Mermaid leave the layout to their own tools. For SVG, [`layout`] places a
//! diagram, and a [`canvas`] takes the shapes.

pub(crate) mod canvas;
pub(crate) mod case;
mod diagram;
mod diagram_svg;
mod dot;
pub(crate) mod flow;
pub(crate) mod geometry;
pub(crate) mod ink;
mod layout;
pub(crate) mod machine;
mod marks;
pub(crate) mod mealy;
mod mermaid;
pub(crate) mod process;
pub(crate) mod property;
pub(crate) mod sequence;
mod sequence_svg;
mod statements;
pub(crate) mod system;
pub(crate) mod text;
pub(crate) mod witness;

use self::diagram::Diagram;
pub(crate) use self::marks::{Marks, Target, Tone};
use self::sequence::Sequence;
use crate::base::Error;

/// A picture that is ready to be written in any format.
pub(crate) enum Picture {
    Diagram(Diagram),
    Sequence(Sequence),
}

impl Picture {
    /// The picture as SVG. One that is too large to lay out, or to read, is refused.
    pub(crate) fn svg(self) -> Result<String, Error> {
        match self {
            Self::Diagram(diagram) => {
                // Drawing uses the diagram up, so what the error needs is taken first.
                let title = diagram.title.clone();
                let size = diagram.size_and_limits();
                diagram.svg().ok_or_else(|| too_large(&title, &size))
            }
            Self::Sequence(sequence) => sequence
                .svg()
                .ok_or_else(|| too_large(&sequence.title, &sequence.size_and_limits())),
        }
    }

    pub(crate) fn dot(&self) -> String {
        match self {
            Self::Diagram(diagram) => dot::write(diagram),
            Self::Sequence(sequence) => dot::write(&sequence.chain()),
        }
    }

    /// The picture in Mermaid. `warn` is told of each of Mermaid's own limits that it exceeds.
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

fn too_large(title: &str, size: &str) -> Error {
    Error::new(format!("the picture of {title} is too large to lay out: it has {size}"))
        .help("draw a part of it, or use `assay draw --format dot`, which has no such limit")
}
