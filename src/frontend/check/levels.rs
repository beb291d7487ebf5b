//! `#[allow]` and `#[deny]`, which change the level of the findings in an item or a line.

use super::errors::{with_default_help, with_guess};
use super::modules::Module;
use crate::base::{Code, Diagnostic, Name, Severity, Span};

/// In an attribute, this name stands for every code that is a warning.
const WARNINGS: &str = "warnings";

/// One name in an attribute.
struct Rule {
    selector: Selector,
    denies: bool,
    attribute: Span,
    /// The item or line that the attribute stands before.
    target: Span,
}

/// Which findings a rule is about.
enum Selector {
    Code(Code),
    Warnings,
}

impl Rule {
    fn covers(&self, finding: &Diagnostic) -> bool {
        let is_selected = match self.selector {
            Selector::Code(code) => code == finding.code,
            Selector::Warnings => finding.severity == Severity::Warning,
        };
        is_selected && self.target.contains(finding.span())
    }
}

/// The attributes of every file.
pub(crate) struct Levels {
    rules: Vec<Rule>,
}

impl Levels {
    /// Collects the attributes, and reports each name in them that is not a code.
    pub(super) fn new(modules: &[Module], diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut rules = Vec::new();
        for attribute in modules.iter().flat_map(|module| &module.tree.attributes) {
            for name in &attribute.codes {
                let selector = match Code::from_name(name.as_str()) {
                    Some(code) => Selector::Code(code),
                    None if name.as_str() == WARNINGS => Selector::Warnings,
                    None => {
                        diagnostics.push(unknown_code(name));
                        continue;
                    }
                };
                rules.push(Rule {
                    selector,
                    denies: attribute.denies,
                    attribute: attribute.span,
                    target: attribute.target,
                });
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
        // The targets that contain one finding are nested, so the innermost starts last. Of two
        // attributes on one target, the later wins.
        let covering = self.rules.iter().filter(|rule| rule.covers(&finding));
        let innermost = covering.max_by_key(|rule| (rule.target.start, rule.attribute.start));
        let Some(rule) = innermost else { return Some(finding) };

        if rule.denies {
            if finding.is_error() {
                return Some(finding);
            }
            finding.severity = Severity::Error;
            return Some(finding.related(rule.attribute, "this makes it an error"));
        }

        if finding.is_error() && !can_allow_error {
            return Some(finding.related(rule.attribute, "this error cannot be allowed"));
        }
        None
    }
}

fn unknown_code(name: &Name) -> Diagnostic {
    let error = Diagnostic::new(Code::UnknownName, name.span, format!("there is no code `{name}`"));
    let known = Code::ALL.iter().map(|code| code.name()).chain([WARNINGS]);
    let error = with_guess(error, name.as_str(), name.span, known, str::to_owned);
    with_default_help(error, "`assay explain` lists the codes")
}
