//! `#[allow]` and `#[deny]`.

use super::modules::Module;
use super::names::with_guess;
use crate::base::{Code, Diagnostic, Severity, Span};

/// Stands for every code that is a warning.
const WARNINGS: &str = "warnings";

struct Rule {
    /// `None` is `warnings`.
    code: Option<Code>,
    denies: bool,
    attribute: Span,
    target: Span,
}

/// The attributes of every file.
pub(crate) struct Levels {
    rules: Vec<Rule>,
}

impl Levels {
    pub(super) fn new(modules: &[Module], diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut rules = Vec::new();
        for attribute in modules.iter().flat_map(|module| &module.tree.attributes) {
            for name in &attribute.codes {
                let code = Code::from_name(name.as_str());
                if code.is_some() || name.as_str() == WARNINGS {
                    let (denies, target) = (attribute.denies, attribute.target);
                    rules.push(Rule { code, denies, attribute: attribute.span, target });
                    continue;
                }
                let error = Diagnostic::new(
                    Code::UnknownName,
                    name.span,
                    format!("there is no code `{name}`"),
                );
                let known = Code::ALL.iter().map(|code| code.name()).chain([WARNINGS]);
                let mut error = with_guess(error, name.as_str(), name.span, known, str::to_owned);
                error.help.get_or_insert_with(|| "`assay explain` lists the codes".into());
                diagnostics.push(error);
            }
        }
        Self { rules }
    }

    /// The finding at the level that the innermost attribute gives it, or `None` if it is allowed.
    /// Where `can_allow_error` is false, an error stays whatever the attribute says.
    pub(crate) fn apply(
        &self,
        mut finding: Diagnostic,
        can_allow_error: bool,
    ) -> Option<Diagnostic> {
        let covers = |rule: &&Rule| {
            rule.target.contains(finding.span())
                && rule
                    .code
                    .map_or(finding.severity == Severity::Warning, |code| code == finding.code)
        };
        match self
            .rules
            .iter()
            .filter(covers)
            .max_by_key(|rule| (rule.target.start, rule.attribute.start))
        {
            None => Some(finding),
            Some(rule) if rule.denies && finding.is_error() => Some(finding),
            Some(rule) if rule.denies => {
                finding.severity = Severity::Error;
                Some(finding.related(rule.attribute, "this makes it an error"))
            }
            Some(rule) if finding.is_error() && !can_allow_error => {
                Some(finding.related(rule.attribute, "this error cannot be allowed"))
            }
            Some(_) => None,
        }
    }
}
