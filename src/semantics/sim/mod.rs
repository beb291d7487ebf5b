//! The one implementation of what machines and systems do.

mod atom;
mod config;
#[cfg(feature = "cli")]
pub(crate) mod graph;
mod network;
#[cfg(feature = "cli")]
mod random;
mod simulator;
mod site;
mod tracer;
mod zero_time;

pub(crate) use atom::{overlap, reader};
pub(crate) use config::{Config, PartConfig};
pub(crate) use network::{Atom, AtomId, Network, Target};
#[cfg(feature = "cli")]
pub(crate) use random::RandomSource;
pub(crate) use simulator::Simulator;
pub(crate) use site::{Owner, Site};
pub(crate) use tracer::{Recording, Tracer};

use crate::base::{Code, Diagnostic, Span};
use crate::semantics::model::{Message, StateId};

/// Why a run cannot go on.
#[derive(Clone, Debug)]
pub(crate) enum Halt {
    /// No line of a machine with `otherwise forbid` takes an input from outside.
    Forbidden { atom: AtomId, state: StateId, input: Message },
    /// The spec is wrong: two lines hold together, a value leaves its type, time stands still,
    /// one part sends another what that forbids.
    Fault(Box<Diagnostic>),
}

impl Halt {
    /// The same for a message that a part has sent. The contract is with the outside, so a model
    /// that breaks it by itself is wrong.
    fn between_parts(self, network: &Network, connection: Option<Span>) -> Self {
        if !matches!(self, Self::Forbidden { .. }) {
            return self;
        }

        let mut error = self.into_diagnostic(network);
        if let Some(connection) = connection {
            error = error.related(connection, "another part sends it along this connection");
        }
        error.help("add a line for it, or keep the other part from sending it").into()
    }

    pub(crate) fn into_diagnostic(self, network: &Network) -> Diagnostic {
        match self {
            Self::Fault(fault) => *fault,
            Self::Forbidden { atom, state, input } => {
                let machine = &network.atoms[atom].machine;
                let (state, input) =
                    (&machine.states[state].name, input.show(&machine.interface.inputs));
                let message =
                    format!("`{}` does not allow `{input}` in `{state}`", network.part_name(atom));
                Diagnostic::new(Code::OutOfRange, state.span, message)
                    .label("no line takes it here")
                    .help("`otherwise forbid` puts such an input outside the contract: add a line for it, or do not send it")
            }
        }
    }
}

impl From<Diagnostic> for Halt {
    fn from(fault: Diagnostic) -> Self {
        Self::Fault(Box::new(fault))
    }
}

impl From<crate::semantics::model::EvalError> for Halt {
    fn from(error: crate::semantics::model::EvalError) -> Self {
        Diagnostic::from(error).into()
    }
}
