//! Checking a `verify` line, and the kinds of item that it and an experiment can name.

use crate::frontend::check::definitions::Meaning;
use crate::frontend::check::scope::Scope;
use crate::frontend::check::{Checker, check_all};
use crate::frontend::syntax::tree;
use crate::semantics::model::{Form, FormReference, Relation, Verification};

/// The kinds of item that may stand in some place.
#[derive(Clone, Copy)]
pub(super) enum FormClass {
    Model,
    /// What can be simulated.
    Runnable,
    /// What can watch the runs of an experiment.
    Watcher,
    /// What a model can satisfy or violate.
    Requirement,
}

impl FormClass {
    /// What an error calls the class.
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Model => "a machine or system",
            Self::Runnable => "a machine, system, process or graph",
            Self::Watcher => "a flow or property",
            Self::Requirement => "a flow, property, pair or scenario",
        }
    }

    /// The item's form, if it is of this class.
    pub(super) fn pick(self, meaning: &Meaning) -> Option<Form> {
        let Meaning::Form(form) = meaning else { return None };
        let is_member = match self {
            Self::Model => matches!(form, Form::Model(_)),
            Self::Runnable => matches!(form, Form::Model(_) | Form::Process(_) | Form::Graph(_)),
            Self::Watcher => matches!(form, Form::Flow(_) | Form::Property(_)),
            Self::Requirement => {
                matches!(
                    form,
                    Form::Flow(_) | Form::Property(_) | Form::Pair(_) | Form::Scenario(_)
                )
            }
        };
        is_member.then(|| form.clone())
    }
}

impl<'a> Checker<'a> {
    pub(crate) fn check_verification(
        &mut self,
        scope: &mut Scope,
        subject: &'a tree::Reference,
        relation: tree::Relation,
        objects: &'a [tree::Reference],
    ) -> Option<Verification> {
        let relation = match relation {
            tree::Relation::Satisfies => Relation::Satisfies,
            tree::Relation::Violates => Relation::Violates,
            tree::Relation::Equals => Relation::Equals,
        };
        let is_equality = relation == Relation::Equals;
        let subject_class = if is_equality { FormClass::Runnable } else { FormClass::Model };
        let object_class = if is_equality { FormClass::Runnable } else { FormClass::Requirement };

        let subject_form = self.resolve_form(scope, subject, subject_class);
        let objects = check_all(objects, |object| {
            let form = self.resolve_form(scope, object, object_class)?;
            Some(FormReference { form, span: object.span })
        });

        let subject = FormReference { form: subject_form?, span: subject.span };
        Some(Verification { subject, relation, objects: objects? })
    }

    /// The form that `reference` names, which must be of the given class.
    pub(super) fn resolve_form(
        &mut self,
        scope: &mut Scope,
        reference: &'a tree::Reference,
        class: FormClass,
    ) -> Option<Form> {
        self.resolve_reference(scope, reference, class.description(), |meaning| class.pick(meaning))
    }
}
