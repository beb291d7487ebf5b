//! Making networks and suites of machines and systems.

use super::Compilation;
use crate::analysis::suite;
use crate::analysis::suite::{Suite, TestOptions};
use crate::base::Error;
use crate::semantics::model::Model;
use crate::semantics::sim::Network;

/// `default_limit` bounds the suite's cost unless the options do. With `old`, only the tests are
/// kept that the change from it can affect.
pub(crate) fn generate(
    compilation: &Compilation,
    model: &Model,
    options: &TestOptions,
    default_limit: u64,
    old: Option<&Model>,
) -> Result<Suite, Error> {
    suite::generate(model, &compilation.sources, options, default_limit, old).map_err(|fault| {
        compilation.error(format!("cannot make a suite for `{}`", model.name()), &[*fault])
    })
}

impl Compilation {
    pub(crate) fn network(&self, model: &Model) -> Result<Network, Error> {
        Network::new(model)
            .map_err(|fault| self.error(format!("cannot run `{}`", model.name()), &[*fault]))
    }
}
