//! Making the networks and suites of machines and systems, with errors ready to be shown.

use super::Compilation;
use crate::analysis::suite::{self, Suite, TestOptions, Wording};
use crate::base::Error;
use crate::semantics::model::Model;
use crate::semantics::sim::Network;

/// Makes the suite of a model. `default_limit` bounds its cost unless the options do. With `old`,
/// only the tests are kept that the change from that version can affect.
pub(crate) fn generate(
    compilation: &Compilation,
    model: &Model,
    options: &TestOptions,
    default_limit: u64,
    old: Option<&Model>,
    wording: Wording,
) -> Result<Suite, Error> {
    let suite = suite::generate(model, &compilation.sources, options, default_limit, old, wording);
    suite.map_err(|fault| {
        compilation.error(format!("cannot make a suite for `{}`", model.name()), &[*fault])
    })
}

impl Compilation {
    /// The model with its nesting undone, ready to be run.
    pub(crate) fn network(&self, model: &Model) -> Result<Network, Error> {
        Network::new(model)
            .map_err(|fault| self.error(format!("cannot run `{}`", model.name()), &[*fault]))
    }
}
