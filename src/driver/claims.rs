//! Choosing and settling a spec's `verify` lines.

use super::{Compilation, Selection};
use crate::base::text::listed_names;
use crate::base::{Error, IndexSet, Span};
use crate::runtime::verify::{Answer, Claimed, Options, settle};

impl Compilation {
    /// The claims that name a selected item, or all claims if the selection names none.
    pub(crate) fn claims(&self, selection: &Selection) -> Result<Vec<Claimed<'_>>, Error> {
        let path = selection.path.display();
        let mut claims = self.all_claims();
        if claims.is_empty() {
            return Err(Error::new(format!("`{path}` has no `verify` line"))
                .help("add one, as in `verify Model satisfies Property`"));
        }

        // A misspelt name would select nothing, and so nothing could fail.
        let known: IndexSet<&str> = claims.iter().flat_map(|claim| self.names_in(claim)).collect();
        if let Some(name) = selection.names.iter().find(|name| !known.contains(name.as_str())) {
            return Err(Error::new(format!("no `verify` line of `{path}` names `{name}`"))
                .help(format!("after `#` can stand {}", listed_names(known, "or"))));
        }

        if !selection.names.is_empty() {
            claims.retain(|claim| {
                let names = self.names_in(claim);
                selection.names.iter().any(|selected| names.contains(&selected.as_str()))
            });
        }
        Ok(claims)
    }

    /// A `verify` line makes one claim for each item on its right.
    fn all_claims(&self) -> Vec<Claimed<'_>> {
        let mut claims = Vec::new();
        for line in &self.root().verifications {
            for object in &line.objects {
                claims.push(Claimed { subject: &line.subject, relation: line.relation, object });
            }
        }
        claims
    }

    /// The names of the two items of a claim, without their arguments.
    pub(crate) fn names_in(&self, claim: &Claimed<'_>) -> [&str; 2] {
        [claim.subject, claim.object].map(|reference| self.name_before_arguments(reference.span))
    }

    fn name_before_arguments(&self, span: Span) -> &str {
        let text = self.sources.text(span);
        text.split('(').next().unwrap_or_default().trim()
    }

    /// Tries to prove or refute a claim, and renders the error if its model runs into one.
    pub(crate) fn settle(
        &self,
        claim: &Claimed<'_>,
        options: &Options<'_>,
    ) -> Result<Answer, Error> {
        settle(claim, &self.sources, options).map_err(|error| {
            let job = format!("cannot settle `{}`", claim.text(&self.sources));
            error.during(&job).into_error(&|message, found| self.error(message, found))
        })
    }
}
