//! Checking each item on demand, once for each set of arguments.
//!
//! An item together with its arguments is an [`Instance`]. Its [`Meaning`] is worked out when it is
//! first asked for, and then cached. An instance that is asked for while its own check is running
//! is defined in terms of itself. A system may hold itself with other arguments, so the instances
//! need not run out: limits on their depth and on their number end such a chain.

use std::sync::Arc;

use super::Checker;
use super::arguments::Signature;
use super::errors::mismatch;
use super::expr::Typed;
use super::globals::ItemId;
use super::scope::{Role, Scope};
use crate::base::text::grouped;
use crate::base::{Code, Diagnostic, Label, Name, Span, limits};
use crate::frontend::syntax::tree::{self, Definition};
use crate::semantics::model::{Argument, Form, Interface, Slot, Type, Value};

/// How many of the items in a cycle its error points at, after the first.
const MAX_CYCLE_LABELS: usize = 5;

/// An error with this many related places gets no further "with these arguments".
const MAX_RELATED_PLACES: usize = 3;

/// An item together with the values of its parameters.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub id: ItemId,
    /// `None` for a parameter that is unbound, as when a template is checked by itself.
    arguments: Vec<Option<Value>>,
}

impl Instance {
    fn new(id: ItemId, arguments: &[Option<Argument>]) -> Self {
        let value_of = |argument: &Option<Argument>| Some(argument.as_ref()?.value.clone());
        Self { id, arguments: arguments.iter().map(value_of).collect() }
    }

    /// Whether every parameter has a value.
    fn is_bound(&self) -> bool {
        self.arguments.iter().all(Option::is_some)
    }
}

/// How far the check of an instance has come.
pub(super) enum Progress {
    Started,
    /// An unsound item keeps its meaning, if it has one, so that its users are still checked.
    Finished {
        meaning: Option<Meaning>,
        is_sound: bool,
    },
}

/// What a checked item stands for.
#[derive(Clone)]
pub(super) enum Meaning {
    Constant(Typed),
    Type(Type),
    Interface(Arc<Interface>),
    Form(Form),
}

impl Meaning {
    /// What a message calls it, with the article.
    pub(super) fn noun(&self) -> &'static str {
        match self {
            Self::Constant(_) => "a constant",
            Self::Type(_) => "a type",
            Self::Interface(_) => "an interface",
            Self::Form(form) => form.noun(),
        }
    }

    pub(super) fn into_form(self) -> Option<Form> {
        match self {
            Self::Form(form) => Some(form),
            Self::Constant(_) | Self::Type(_) | Self::Interface(_) => None,
        }
    }
}

/// What the checker of each kind of item is told about the item.
pub(super) struct Heading<'a> {
    pub name: &'a Name,
    pub doc: Option<String>,
    /// The parameters that have a value.
    pub arguments: Vec<Argument>,
}

/// A place where an item is used, with the arguments that it is given there.
pub(super) struct UseSite<'s, 'a> {
    /// The scope in which the arguments are evaluated.
    pub scope: &'s mut Scope,
    pub arguments: &'a [tree::Argument],
    pub span: Span,
}

impl<'a> Checker<'a> {
    /// Finds and checks the item that `path` names, and returns what `pick` takes from its meaning.
    /// If `pick` takes nothing, the item is of the wrong kind. `wanted` describes the right kind,
    /// with its article: "a flow".
    pub(super) fn resolve_path<T>(
        &mut self,
        scope: &mut Scope,
        path: &tree::Path,
        wanted: &str,
        pick: impl FnOnce(&Meaning) -> Option<T>,
    ) -> Option<T> {
        let site = UseSite { scope, arguments: &[], span: path.span };
        self.resolve_at(site, path, wanted, pick)
    }

    /// Does what [`Self::resolve_path`] does, for a path that may have arguments.
    pub(super) fn resolve_reference<T>(
        &mut self,
        scope: &mut Scope,
        reference: &'a tree::Reference,
        wanted: &str,
        pick: impl FnOnce(&Meaning) -> Option<T>,
    ) -> Option<T> {
        let site = UseSite { scope, arguments: &reference.arguments, span: reference.span };
        self.resolve_at(site, &reference.path, wanted, pick)
    }

    fn resolve_at<T>(
        &mut self,
        site: UseSite<'_, 'a>,
        path: &tree::Path,
        wanted: &str,
        pick: impl FnOnce(&Meaning) -> Option<T>,
    ) -> Option<T> {
        let noun = wanted.split_once(' ').map_or(wanted, |(_article, noun)| noun);
        let id = self.resolve_item(site.scope, path, noun)?;
        let meaning = self.meaning_of(id, Some(site))?;
        if let Some(picked) = pick(&meaning) {
            return Some(picked);
        }

        let name = self.item_name(id);
        let error = mismatch(path.span, format!("expected {wanted}, found {}", meaning.noun()))
            .related(name.span, format!("`{name}` is declared here"))
            .help(format!("name {wanted} here"));
        self.fail(error)
    }

    /// The meaning of an item with the arguments of `site`. Without a site, a parameter that has no
    /// default stays unbound.
    pub(super) fn meaning_of(
        &mut self,
        id: ItemId,
        mut site: Option<UseSite<'_, 'a>>,
    ) -> Option<Meaning> {
        let name = self.item_name(id);
        let span = site.as_ref().map_or(name.span, |site| site.span);
        if self.has_too_many_instances() {
            return self.fail_at_limit(too_many_instances(name, span));
        }

        // A default or a parameter's type may name items too, and so close a cycle. The entry in
        // `in_progress` makes such a cycle count towards the limit on depth.
        let definition = self.definition(id);
        let parameters = definition.map_or(&[][..], parameters_of);
        let mut scope = Scope::new(id.module);
        self.in_progress.push(Instance { id, arguments: Vec::new() });
        let arguments = self.bind_parameters(&mut scope, name, parameters, site.as_mut());
        self.in_progress.pop();

        // The item of a foreign file is a model already. Any arguments have been reported above.
        let Some(definition) = definition else {
            let item = self.modules[id.module].foreign.as_ref()?;
            return Some(Meaning::Form(item.form.clone()));
        };

        let arguments = arguments?;
        let instance = Instance::new(id, &arguments);
        match self.instances.get(&instance) {
            Some(Progress::Finished { meaning, is_sound }) => {
                // Whatever uses an unsound item is unsound too.
                if !is_sound {
                    self.failures += 1;
                }
                meaning.clone()
            }
            Some(Progress::Started) if instance.is_bound() => {
                self.fail(self.definition_cycle(&instance, span))
            }
            // Two unbound arguments may stand for different values, so this need not be a cycle.
            Some(Progress::Started) => None,
            None => {
                let doc = self.item_node(id).and_then(|node| node.doc.clone());
                let arguments = arguments.into_iter().flatten().collect();
                let heading = Heading { name, doc, arguments };
                let arguments_span = site.filter(|site| !site.arguments.is_empty()).map(|_| span);
                self.check_instance(instance, &mut scope, heading, definition, arguments_span)
            }
        }
    }

    /// Checks an instance that has not been met before, and caches the result. `arguments_span` is
    /// the use that gave it its arguments, if it was given any.
    fn check_instance(
        &mut self,
        instance: Instance,
        scope: &mut Scope,
        heading: Heading<'a>,
        definition: &'a Definition,
        arguments_span: Option<Span>,
    ) -> Option<Meaning> {
        let failures_before = self.failures;
        let first_diagnostic = self.diagnostics.len();

        self.instances.insert(instance.clone(), Progress::Started);
        self.in_progress.push(instance.clone());
        let meaning = self.check_definition(scope, heading, definition);
        self.in_progress.pop();

        if let Some(span) = arguments_span {
            self.point_at_arguments(first_diagnostic, instance.id, span);
        }

        // A damaged module adds nothing to `failures` by itself, but its users must be unsound too.
        let is_sound = self.is_sound_since(failures_before, instance.id.module);
        if !is_sound {
            self.failures += 1;
        }
        if is_sound
            && instance.is_bound()
            && let Some(Meaning::Form(Form::Model(model))) = &meaning
        {
            self.models.push(model.clone());
        }

        self.instances.insert(instance, Progress::Finished { meaning: meaning.clone(), is_sound });
        meaning
    }

    /// Whether an item of `module` is sound, if `failures` was `failures_before` when its check
    /// began. No item of a damaged module is, since a skipped line may have belonged to it.
    pub(super) fn is_sound_since(&self, failures_before: usize, module: usize) -> bool {
        self.failures == failures_before && !self.modules[module].is_damaged
    }

    fn has_too_many_instances(&self) -> bool {
        if self.in_progress.len() >= limits::DEFINITION_DEPTH {
            return true;
        }

        // Each item has one instance in any case, so the limit is on those beyond that.
        let item_count: usize = self.modules.iter().map(|module| module.tree.items.len()).sum();
        self.instances.len() >= limits::INSTANCES + item_count
    }

    /// Adds "with these arguments" to those errors in the item `id` that a value can cause. It
    /// looks at the diagnostics from `first_diagnostic` on.
    fn point_at_arguments(&mut self, first_diagnostic: usize, id: ItemId, arguments: Span) {
        let Some(item) = self.item_node(id) else { return };

        for error in &mut self.diagnostics[first_diagnostic..] {
            let may_depend_on_values = matches!(error.code, Code::OutOfRange | Code::EmptyWindow);
            if may_depend_on_values
                && item.span.contains(error.span())
                && error.related.len() < MAX_RELATED_PLACES
            {
                let message = "with these arguments".into();
                error.related.push(Label { span: arguments, message });
            }
        }
    }

    /// The error for an `instance` that is used at `span` while it is being checked.
    fn definition_cycle(&self, instance: &Instance, span: Span) -> Diagnostic {
        let name = self.item_name(instance.id);
        let message = format!("`{name}` is defined in terms of itself");
        let help = "an item cannot need itself; only the rules of one flow may be recursive, and a system that holds itself with other arguments";
        let mut error = Diagnostic::new(Code::ImportCycle, span, message)
            .label("this closes the cycle")
            .related(name.span, "it starts here")
            .help(help);

        let start = self.in_progress.iter().position(|open| open == instance).unwrap_or(0);
        for link in self.in_progress[start + 1..].iter().take(MAX_CYCLE_LABELS) {
            let through = self.item_name(link.id);
            error = error.related(through.span, format!("it goes through `{through}`"));
        }
        error
    }

    /// Declares the parameters in `scope`, and returns the value of each that has one.
    fn bind_parameters(
        &mut self,
        scope: &mut Scope,
        owner: &Name,
        parameters: &'a [tree::Parameter],
        mut site: Option<&mut UseSite<'_, 'a>>,
    ) -> Option<Vec<Option<Argument>>> {
        let given = match &site {
            Some(site) => {
                let signature = Signature::of_item(owner, parameters);
                self.match_arguments(site.scope, &signature, site.arguments, site.span)?
            }
            None => vec![None; parameters.len()],
        };

        let failures_before = self.failures;
        let mut arguments = Vec::new();
        for (parameter, given) in parameters.iter().zip(given) {
            // The type and the default are in the item's own scope, where they see the parameters
            // before this one. A given argument is in the scope of the use.
            let ty = self.check_type(scope, &parameter.ty);
            let mut value = None;
            if let Some(default) = &parameter.default {
                value = self.constant(scope, default, &ty);
            }
            if let (Some(given), Some(site)) = (given, &mut site) {
                value = self.constant(site.scope, given, &ty);
            }

            let span = parameter.name.span;
            let typed = match &value {
                Some(value) => Typed::constant(value.clone(), ty, span),
                None => Typed::read(Slot::Unbound, ty, span),
            };
            self.declare_local(scope, &parameter.name, Role::Parameter, typed);
            arguments.push(value.map(|value| Argument { name: parameter.name.clone(), value }));
        }

        // A use with a wrong argument has no instance. The item by itself is checked regardless,
        // so that the errors in its body are found too.
        if site.is_some() && self.failures != failures_before {
            return None;
        }
        Some(arguments)
    }

    /// Passes a definition to the checker for its kind of item.
    fn check_definition(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        definition: &'a Definition,
    ) -> Option<Meaning> {
        let form = match definition {
            Definition::Const(ty, value) => {
                let constant = self.check_const_item(scope, ty.as_ref(), value)?;
                self.note_constant(heading.name.span, &constant);
                return Some(Meaning::Constant(constant));
            }
            Definition::Type(ty) => {
                let ty = self.check_type(scope, ty);
                self.note_type(heading.name.span, &ty, None);
                return Some(Meaning::Type(ty));
            }
            Definition::Enum(variants) => {
                return Some(Meaning::Type(self.check_enum(heading, variants)));
            }
            Definition::Interface(lines) => {
                let lines = lines.iter().map(|line| (&line.kind, &line.doc));
                let ports = self.check_ports(scope, None, lines);
                return Some(Meaning::Interface(ports.interface));
            }
            Definition::Machine(form) => self.check_machine(scope, heading, form),
            Definition::System(form) => self.check_system(scope, heading, form),
            Definition::Flow { repeating, form } => {
                self.check_flow(scope, heading, form, *repeating)
            }
            Definition::Property(form) => self.check_property(scope, heading, form),
            Definition::Pair(form) => self.check_pair(scope, heading, form),
            Definition::Scenario(steps) => self.check_scenario(scope, heading, steps),
            Definition::Process(form) => self.check_process(scope, heading, form),
            Definition::Graph(form) => self.check_graph(scope, heading, form),
            Definition::Experiment(models, form) => {
                self.check_experiment(scope, heading, models, form)
            }
        };
        self.warn_of_unused_locals(scope);

        // With its events unknown, every use of the item would look wrong.
        if scope.is_damaged {
            return None;
        }
        form.map(Meaning::Form)
    }
}

/// The parameters of an item. Only machines, systems, processes and graphs can have any.
pub(super) fn parameters_of(definition: &Definition) -> &[tree::Parameter] {
    match definition {
        Definition::Machine(form) => &form.header.parameters,
        Definition::System(form) => &form.header.parameters,
        Definition::Process(form) => &form.header.parameters,
        Definition::Graph(form) => &form.header.parameters,
        _ => &[],
    }
}

fn too_many_instances(name: &Name, span: Span) -> Diagnostic {
    let depth = grouped(limits::DEFINITION_DEPTH);
    let instances = grouped(limits::INSTANCES);
    let help = "shorten the chain; a system that holds itself must stop at some depth, as with `part inner[if depth > 1 { 1 } else { 0 }]`";
    Diagnostic::new(Code::Limit, span, "definitions that need each other go on past the limit")
        .label(format!("the limit was reached at this use of `{name}`"))
        .note(format!(
            "the limits are {depth} in one chain and {instances} sets of arguments in all"
        ))
        .help(help)
}
