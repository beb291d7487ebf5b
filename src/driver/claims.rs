//! Choosing and settling a spec's `verify` lines.

use super::{Compilation, Selection};
use crate::base::Error;
use crate::base::text::listed_names;
use crate::runtime::verify::{Answer, Claimed, Options, settle};

impl Compilation {
    /// The claims that name a selected item, or all.
    pub(crate) fn claims(&self, selection: &Selection) -> Result<Vec<Claimed<'_>>, Error> {
        let lines = self.root().verifications.iter();
        let all = lines.flat_map(|line| {
            line.objects.iter().map(|object| Claimed {
                subject: &line.subject,
                relation: line.relation,
                object,
            })
        });
        let (mut all, path) = (Vec::from_iter(all), selection.path.display());
        let names = |claim: &Claimed<'_>| self.names_in(claim);
        if all.is_empty() {
            return Err(Error::new(format!("`{path}` has no `verify` line"))
                .help("add one, as in `verify Model satisfies Property`"));
        }
        let known = crate::base::IndexSet::from_iter(all.iter().flat_map(names));
        if let Some(name) = selection.names.iter().find(|name| !known.contains(name.as_str())) {
            return Err(Error::new(format!("no `verify` line of `{path}` names `{name}`"))
                .help(format!("after `#` can stand {}", listed_names(known, "or"))));
        }
        all.retain(|claim| {
            selection.names.is_empty()
                || names(claim).iter().any(|name| selection.names.iter().any(|it| it == name))
        });
        Ok(all)
    }

    /// The two items of a claim, without their arguments.
    pub(crate) fn names_in(&self, claim: &Claimed<'_>) -> [&str; 2] {
        [claim.subject, claim.object]
            .map(|(_, span)| self.sources.text(*span).split('(').next().unwrap_or_default().trim())
    }

    pub(crate) fn settle(
        &self,
        claim: &Claimed<'_>,
        options: &Options<'_>,
    ) -> Result<Answer, Error> {
        settle(claim, &self.sources, options).map_err(|trouble| {
            let job = format!("cannot settle `{}`", claim.text(&self.sources));
            trouble.during(&job).into_error(&|it, found| self.error(it, found))
        })
    }
}
