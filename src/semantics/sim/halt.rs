//! Why a run cannot continue.

use super::{AtomId, Network};
use crate::base::{Code, Diagnostic, Span};
use crate::semantics::model::{EvalError, Message, StateId};

#[derive(Clone, Debug)]
pub(crate) enum Halt {
    /// No line of a machine with `otherwise forbid` takes an input from outside.
    Forbidden { atom: AtomId, state: StateId, input: Message },
    /// The spec is wrong: two lines hold together, a value leaves its type, time stands still, or
    /// one part sends another an input that it forbids.
    Fault(Box<Diagnostic>),
}

impl Halt {
    /// What this halt means if the message came from a part. The contract is with the outside, so
    /// a model that breaks it by itself is wrong.
    pub(super) fn between_parts(self, network: &Network, connection: Option<Span>) -> Self {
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
                let state = &machine.states[state].name;
                let input = input.show(&machine.interface.inputs);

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

impl From<EvalError> for Halt {
    fn from(error: EvalError) -> Self {
        Diagnostic::from(error).into()
    }
}
