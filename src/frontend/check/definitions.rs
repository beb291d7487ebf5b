//! Checking each item once for each set of arguments, in the order that they are needed.

use std::sync::Arc;

use super::arguments::Signature;
use super::expr::Typed;
use super::names::{ItemId, Table};
use super::scope::{Role, Scope};
use super::{Checker, mismatch};
use crate::base::{Code, Diagnostic, Name, Span, limits};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::Definition;
use crate::semantics::model;
use crate::semantics::model::{Argument, Enum, Form, Interface, Program, Slot, Type, Value};

/// An item with a value for each parameter, where that is known.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub id: ItemId,
    arguments: Vec<Option<Value>>,
}

pub(super) enum Progress {
    Started,
    /// An unsound item keeps its meaning, if it has one, so that its users are still checked.
    Finished {
        meaning: Option<Meaning>,
        is_sound: bool,
    },
}

#[derive(Clone)]
pub(super) enum Meaning {
    Constant(Typed),
    Type(Type),
    Interface(Arc<Interface>),
    Form(Form),
}

impl Meaning {
    pub(super) fn noun(&self) -> &'static str {
        match self {
            Self::Constant(_) => "a constant",
            Self::Type(_) => "a type",
            Self::Interface(_) => "an interface",
            Self::Form(form) => form.noun(),
        }
    }
}

/// What every form's checker is told about its item.
pub(super) struct Heading<'a> {
    pub name: &'a Name,
    pub doc: Option<String>,
    pub arguments: Vec<Argument>,
}

/// Where an item is used, and with what.
pub(super) struct Use<'s, 'a> {
    pub scope: &'s mut Scope,
    pub arguments: &'a [tree::Argument],
    pub span: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn program(&mut self) -> Program {
        let mut modules: Vec<model::Module> =
            (0..self.modules.len()).map(|module| self.module(module)).collect();
        for (index, module) in self.modules.iter().enumerate() {
            for (position, import) in module.imports.iter().enumerate() {
                let Some(source) = import.module else { continue };
                let of = &self.modules[source];
                let is_whole = |item: &model::Item| {
                    of.is_one_model() && of.definitions.get(item.name.as_str()).copied() == of.whole
                };
                let name_here = |item: &model::Item| match &import.alias {
                    Some(alias) if is_whole(item) => alias.to_string(),
                    Some(alias) => format!("{alias}.{}", item.name),
                    None => item.name.to_string(),
                };
                let items: Vec<_> = modules[source]
                    .items
                    .iter()
                    .map(|item| (name_here(item), item.form.clone()))
                    .collect();
                modules[index].imported.extend(items);
                if !self.used_imports.contains(&(index, position)) {
                    let warning = Diagnostic::new(
                        Code::Unused,
                        import.span,
                        "nothing from this import is used",
                    );
                    self.diagnostics.push(warning.suggest("remove the import", import.span, ""));
                }
            }
        }
        Program { modules, instances: std::mem::take(&mut self.models) }
    }

    fn module(&mut self, module: usize) -> model::Module {
        let of = &self.modules[module];
        let (mut items, mut verifications) = (Vec::from_iter(of.foreign.clone()), Vec::new());
        if let Some(model::Item { form: Form::Model(model), .. }) = &of.foreign {
            self.models.push(model.clone());
        }
        for (position, item) in of.tree.items.iter().enumerate() {
            let before = self.failures;
            match &item.kind {
                tree::Item::Import { .. } => {}
                tree::Item::Define(name, definition) => {
                    let meaning = self.meaning(ItemId { module, position: Some(position) }, None);
                    let open =
                        parameters(definition).iter().find(|parameter| parameter.default.is_none());
                    let form = match (meaning, open) {
                        (_, Some(parameter)) => Form::Template(parameter.name.clone()),
                        (Some(Meaning::Form(form)), None) => form,
                        _ => continue,
                    };
                    if self.failures == before && !of.is_damaged {
                        items.push(model::Item { name: name.clone(), form });
                    }
                }
                tree::Item::Verify { subject, relation, objects } => {
                    let line =
                        self.verification(&mut Scope::new(module), subject, *relation, objects);
                    verifications
                        .extend(line.filter(|_| self.failures == before && !of.is_damaged));
                }
            }
        }
        model::Module { items, imported: Vec::new(), verifications }
    }

    /// The meaning of what `path` names, if `pick` takes it. `wanted` has its article.
    pub(super) fn named<T>(
        &mut self,
        scope: &mut Scope,
        (path, arguments, span): (&tree::Path, &'a [tree::Argument], Span),
        wanted: &str,
        pick: impl FnOnce(&Meaning) -> Option<T>,
    ) -> Option<T> {
        let noun = wanted.split_once(' ').map_or(wanted, |(_, noun)| noun);
        let id = self.item(scope, path, noun)?;
        let meaning = self.meaning(id, Some(Use { scope, arguments, span }))?;
        pick(&meaning).or_else(|| {
            let name = self.item_name(id);
            let error = mismatch(path.span, format!("expected {wanted}, found {}", meaning.noun()))
                .related(name.span, format!("`{name}` is declared here"))
                .help(format!("name {wanted} here"));
            self.fail(error)
        })
    }

    pub(super) fn referenced<T>(
        &mut self,
        scope: &mut Scope,
        reference: &'a tree::Reference,
        wanted: &str,
        pick: impl FnOnce(&Meaning) -> Option<T>,
    ) -> Option<T> {
        self.named(scope, (&reference.path, &reference.arguments, reference.span), wanted, pick)
    }

    /// With no `user`, a parameter that has no default stays unbound.
    pub(super) fn meaning(&mut self, id: ItemId, mut user: Option<Use<'_, 'a>>) -> Option<Meaning> {
        let name = self.item_name(id);
        let span = user.as_ref().map_or(name.span, |user| user.span);
        if self.in_progress.len() >= limits::DEFINITION_DEPTH
            || self.instances.len() >= limits::INSTANCES + self.item_count()
        {
            return self.fail_once(endless(name, span));
        }
        let definition = self.definition(id).map(|(_, definition)| definition);
        let mut scope = Scope::new(id.module);
        // A default or a parameter's type may name items too, and so close a cycle.
        self.in_progress.push(Instance { id, arguments: Vec::new() });
        let arguments = self.bind_parameters(
            &mut scope,
            name,
            definition.map_or(&[], parameters),
            user.as_mut(),
        );
        self.in_progress.pop();
        let Some(definition) = definition else {
            return self.modules[id.module]
                .foreign
                .as_ref()
                .map(|item| Meaning::Form(item.form.clone()));
        };
        let arguments = arguments?;
        let instance = Instance {
            id,
            arguments: arguments.iter().map(|a| a.as_ref().map(|a| a.value.clone())).collect(),
        };
        let is_bound = arguments.iter().all(Option::is_some);
        match self.instances.get(&instance) {
            Some(Progress::Finished { meaning, is_sound }) => {
                self.failures += usize::from(!is_sound);
                return meaning.clone();
            }
            Some(Progress::Started) if is_bound => return self.fail(self.cycle(&instance, span)),
            Some(Progress::Started) => return None,
            None => {}
        }
        self.instances.insert(instance.clone(), Progress::Started);
        self.in_progress.push(instance.clone());
        let (failures, reported) = (self.failures, self.diagnostics.len());
        let doc = id
            .position
            .and_then(|position| self.modules[id.module].tree.items[position].doc.clone());
        let heading = Heading { name, doc, arguments: arguments.into_iter().flatten().collect() };
        let meaning = self.define(&mut scope, heading, definition);
        self.in_progress.pop();
        if user.is_some_and(|user| !user.arguments.is_empty()) {
            self.blame_arguments(reported, id, span);
        }
        let is_sound = self.failures == failures && !self.modules[id.module].is_damaged;
        self.failures += usize::from(!is_sound);
        if let (Some(Meaning::Form(Form::Model(model))), true) = (&meaning, is_sound && is_bound) {
            self.models.push(model.clone());
        }
        self.instances.insert(instance, Progress::Finished { meaning: meaning.clone(), is_sound });
        meaning
    }

    fn item_count(&self) -> usize {
        self.modules.iter().map(|module| module.tree.items.len()).sum()
    }

    /// Reports a limit, which every caller up the chain would otherwise report again.
    pub(super) fn fail_once<T>(&mut self, error: Diagnostic) -> Option<T> {
        if self.diagnostics.iter().rev().any(|earlier| earlier.code == Code::Limit) {
            return self.fail_quietly();
        }
        self.fail(error)
    }

    fn blame_arguments(&mut self, from: usize, id: ItemId, arguments: Span) {
        let Some(item) =
            id.position.map(|position| self.modules[id.module].tree.items[position].span)
        else {
            return;
        };
        let may_depend = |error: &&mut Diagnostic| {
            matches!(error.code, Code::OutOfRange | Code::EmptyWindow)
                && item.contains(error.span())
                && error.related.len() < 3
        };
        for error in self.diagnostics[from..].iter_mut().filter(may_depend) {
            error.related.push(crate::base::Label {
                span: arguments,
                message: "with these arguments".into(),
            });
        }
    }

    fn cycle(&self, instance: &Instance, span: Span) -> Diagnostic {
        let name = self.item_name(instance.id);
        let start = self.in_progress.iter().position(|open| open == instance).unwrap_or(0);
        let error = Diagnostic::new(
            Code::ImportCycle,
            span,
            format!("`{name}` is defined in terms of itself"),
        )
        .label("this closes the cycle")
        .related(name.span, "it starts here")
        .help("an item cannot need itself; only the rules of one flow may be recursive, and a system that holds itself with other arguments");
        self.in_progress[start + 1..].iter().take(5).fold(error, |error, link| {
            let through = self.item_name(link.id);
            error.related(through.span, format!("it goes through `{through}`"))
        })
    }

    /// Declares the parameters in `scope`, and gives the value of each that has one.
    fn bind_parameters(
        &mut self,
        scope: &mut Scope,
        owner: &Name,
        parameters: &'a [tree::Parameter],
        mut user: Option<&mut Use<'_, 'a>>,
    ) -> Option<Vec<Option<Argument>>> {
        let given = match &user {
            Some(user) => {
                let slots =
                    parameters.iter().map(|p| (p.name.as_str(), p.default.is_none())).collect();
                let signature = Signature {
                    owner: owner.as_str(),
                    noun: "parameter",
                    declared: Some(owner.span),
                    places: parameters.iter().map(|p| p.name.span).collect(),
                    slots,
                };
                self.match_arguments(user.scope, &signature, user.arguments, user.span)?
            }
            None => vec![None; parameters.len()],
        };
        let (mut arguments, failures) = (Vec::new(), self.failures);
        for (parameter, given) in parameters.iter().zip(given) {
            let ty = self.ty(scope, &parameter.ty);
            let default =
                parameter.default.as_ref().and_then(|default| self.constant(scope, default, &ty));
            let value = match (given, &mut user) {
                (Some(given), Some(user)) => self.constant(user.scope, given, &ty),
                _ => default,
            };
            let span = parameter.name.span;
            let typed = match &value {
                Some(value) => Typed::constant(value.clone(), ty.clone(), span),
                None => Typed::read(Slot::Unbound, ty.clone(), span),
            };
            self.declare(scope, &parameter.name, Role::Parameter, Some(typed));
            arguments.push(value.map(|value| Argument { name: parameter.name.clone(), value }));
        }
        (self.failures == failures || user.is_none()).then_some(arguments)
    }

    fn define(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        definition: &'a Definition,
    ) -> Option<Meaning> {
        let form = match definition {
            Definition::Const(ty, value) => {
                let constant = self.named_constant(scope, ty.as_ref(), value)?;
                self.note_constant(heading.name.span, &constant);
                return Some(Meaning::Constant(constant));
            }
            Definition::Type(ty) => {
                let ty = self.ty(scope, ty);
                self.note_type(heading.name.span, &ty, None);
                return Some(Meaning::Type(ty));
            }
            Definition::Enum(variants) => {
                return Some(Meaning::Type(self.enumeration(heading, variants)));
            }
            Definition::Interface(lines) => {
                let ports = lines.iter().map(|line| (&line.kind, &line.doc));
                return Some(Meaning::Interface(self.interface(scope, None, ports).interface));
            }
            Definition::Machine(form) => self.machine(scope, heading, form),
            Definition::System(form) => self.system(scope, heading, form),
            Definition::Flow { repeating, form } => self.flow(scope, heading, form, *repeating),
            Definition::Property(form) => self.property(scope, heading, form),
            Definition::Pair(form) => self.pair(scope, heading, form),
            Definition::Scenario(steps) => self.scenario(scope, heading, steps),
            Definition::Process(form) => self.process(scope, heading, form),
            Definition::Graph(form) => self.graph(scope, heading, form),
            Definition::Experiment(models, form) => self.experiment(scope, heading, models, form),
        };
        self.warn_of_unused(scope);
        // With its events unknown, every use of it would look wrong.
        form.filter(|_| !scope.is_damaged).map(Meaning::Form)
    }

    fn enumeration(&mut self, heading: Heading<'_>, written: &[Name]) -> Type {
        let mut table = Table::default();
        let variants: Vec<Name> = written
            .iter()
            .filter(|name| self.enter(&mut table, "variant", name))
            .cloned()
            .collect();
        if variants.is_empty() {
            let message =
                format!("`{}` has no variants, so nothing could have this type", heading.name);
            self.report(
                Diagnostic::new(Code::Syntax, heading.name.span, message).help("list at least one"),
            );
            return Type::Unknown;
        }
        Type::Enum(Arc::new(Enum { name: heading.name.clone(), doc: heading.doc, variants }))
    }
}

fn parameters(definition: &Definition) -> &[tree::Parameter] {
    match definition {
        Definition::Machine(form) => &form.header.parameters,
        Definition::System(form) => &form.header.parameters,
        Definition::Process(form) => &form.header.parameters,
        Definition::Graph(form) => &form.header.parameters,
        _ => &[],
    }
}

fn endless(name: &Name, span: Span) -> Diagnostic {
    Diagnostic::new(Code::Limit, span, "definitions that need each other go on past the limit")
        .label(format!("the limit was reached at this use of `{name}`"))
        .note(format!(
            "the limits are {} in one chain and {} sets of arguments in all",
            crate::base::text::grouped(limits::DEFINITION_DEPTH), crate::base::text::grouped(limits::INSTANCES) ))
        .help("shorten the chain; a system that holds itself must stop at some depth, as with `part inner[if depth > 1 { 1 } else { 0 }]`")
}
