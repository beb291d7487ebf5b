//! The events of a flow as the terminals of its grammar.

use crate::runtime::monitor::lexicon::Lexicon;
use crate::runtime::monitor::view::View;
use crate::runtime::monitor::{Judged, Record};
use crate::semantics::model::Flow;

/// With this many bits for each, an object remembers nine steps, and a violation shows eight.
const MIN_STEP_BITS: u32 = 7;

/// The terminals by name.
pub(crate) struct Vocabulary<'m> {
    terminals: Lexicon<'m, u32>,
    /// The number of bits that a terminal takes among an object's [steps](super::object::Steps).
    pub(super) step_bits: u32,
}

impl<'m> Vocabulary<'m> {
    pub(crate) fn new(flow: &'m Flow) -> Self {
        let symbols = (0..).zip(&flow.symbols);
        let events =
            symbols.map(|(terminal, symbol)| (terminal, symbol.name.as_str(), symbol.direction));

        // A step is stored as its terminal plus one, so the greatest is the number of symbols.
        let needed_bits = usize::BITS - flow.symbols.len().leading_zeros();
        Self { terminals: Lexicon::new(events), step_bits: needed_bits.max(MIN_STEP_BITS) }
    }

    /// The terminal of a record whose event has this name, or `None` if it is not declared.
    #[inline(always)]
    pub(crate) fn terminal(
        &self,
        event: &str,
        view: &View<'_>,
        record: &Record,
    ) -> Judged<Option<u32>> {
        self.terminals.event(event, view, record)
    }
}
