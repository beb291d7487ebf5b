//! The reasons for which a flow cannot be turned into a grammar, and their messages.

use crate::base::Span;
use crate::base::limits::FLOW_MARKS;
use crate::base::text::grouped;
use crate::semantics::model::{Flow, RuleId};

/// Why a flow has no grammar.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unusable {
    TooManyLinks,
    /// The `&`, and the rule that derives itself with events on both sides.
    NestedOperand(Span, RuleId),
    /// The `&` that one of its own operands leads back to, and the rule that it is in.
    RecursiveOperand(Span, RuleId),
    TooManyInterleavings(Span),
}

impl Unusable {
    pub(crate) fn message(self, flow: &Flow) -> String {
        match self {
            Self::TooManyLinks => {
                format!(
                    "flow `{}` has over {} alternatives and links",
                    flow.name,
                    grouped(FLOW_MARKS)
                )
            }
            Self::NestedOperand(_, rule) => format!(
                "`&` needs regular operands, but rule `{}` derives itself with events on both sides",
                flow.rules[rule].name
            ),
            Self::RecursiveOperand(_, rule) => format!(
                "`&` needs regular operands, but one leads back to this `&` in rule `{}`",
                flow.rules[rule].name
            ),
            Self::TooManyInterleavings(_) => {
                format!("the `&` in flow `{}` has too many states", flow.name)
            }
        }
    }

    pub(crate) fn help(self) -> &'static str {
        match self {
            Self::TooManyLinks => "split it into several flows",
            _ => {
                "give each operand a flow of its own, with `otherwise ignore`: one pass checks them all"
            }
        }
    }
}
