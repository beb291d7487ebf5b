//! Writes a DEVS graph as a machine.
//!
//! An internal transition becomes an `after` line, whose delay is the lifetime of its state. An
//! external transition names no port, so it becomes one `on` line for each input on which its guard
//! can hold.

use super::declared::{Declaration, Ports};
use super::expression::Translator;
use super::first_line;
use super::graph::{Behaviour, Declarations, State, Transition, TransitionKind, outputs};
use super::term::{Condition, Term};
use crate::base::{FileId, IndexSet, Span, Time};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::listing::Listing;
use crate::semantics::notation::spell_name;

/// A machine that has been written.
pub(super) struct Machine {
    pub ports: Ports,
    pub listing: Listing,
}

/// Reads a `.cdd` file. There is a result even after an error, so that the links of a coupled model
/// can still be checked against its ports.
pub(super) fn read(import: &mut Import<'_>, file: FileId, name: &str) -> Machine {
    let text = import.text(file).to_owned();
    let top = first_line(file, &text);

    let (declarations, entries) = Declarations::read(import, file, &text);
    let behaviour = Behaviour::read(import, &declarations, &entries);
    if behaviour.initial_state.is_none() {
        import.malformed(top, "this DEVS graph has no initial state", "add `initial: STATE`");
    }

    let writer = Writer {
        import,
        declarations: &declarations,
        behaviour: &behaviour,
        listing: Listing::default(),
        reported: IndexSet::default(),
    };
    let listing = writer.machine(name, top);
    Machine { ports: declarations.ports.clone(), listing }
}

struct Writer<'w, 'i> {
    import: &'w mut Import<'i>,
    declarations: &'w Declarations,
    behaviour: &'w Behaviour<'w>,
    listing: Listing,
    /// The assumptions that have had their warning. Each gets one for the whole graph.
    reported: IndexSet<String>,
}

impl Writer<'_, '_> {
    fn machine(mut self, name: &str, top: Span) -> Listing {
        self.listing.line(top, &format!("machine {} {{", spell_name(name)));
        self.declarations.ports.write(&mut self.listing);
        for variable in self.declarations.variables.iter() {
            self.variable(variable);
        }
        self.listing.line(top, "");

        for state in self.declarations.states.iter() {
            self.state(state);
        }
        self.listing.line(top, "}");
        self.listing
    }

    fn variable(&mut self, Declaration { name, span }: &Declaration) {
        let initial = self.behaviour.initial_values.get(name.as_str()).copied().unwrap_or(0.0);
        let initial = Term::Constant(initial).to_source();
        self.listing.line(*span, &format!("    var {}: real = {initial}", spell_name(name)));
    }

    fn state(&mut self, Declaration { name, span }: &Declaration) {
        let is_initial = self.behaviour.initial_state == Some(name);
        let initial = if is_initial { "initial " } else { "" };
        self.listing.line(*span, &format!("    {initial}state {} {{", spell_name(name)));

        if let Some(state) = self.behaviour.states.get(name.as_str()) {
            self.transitions(state);
        }
        self.listing.line(*span, "    }");
    }

    fn transitions(&mut self, state: &State<'_>) {
        for transition in &state.transitions {
            let written = match transition.kind {
                TransitionKind::Internal => self.internal(transition, state.lifetime),
                TransitionKind::External => self.external(transition),
            };
            if let Err(message) = written {
                let help = "change the line; the manual lists the functions that are read";
                self.import.refuse(transition.span, message, help);
            }
        }
    }

    fn internal(
        &mut self,
        transition: &Transition<'_>,
        lifetime: Option<Time>,
    ) -> Result<(), String> {
        let mut translator = Translator::new(self.declarations, None);
        let effect = self.effect(transition, &mut translator)?;

        // Without a lifetime the transition is never taken, so it is checked but not written.
        if let Some(lifetime) = lifetime {
            self.line(transition.span, &format!("after {lifetime} {effect}"), translator);
        }
        Ok(())
    }

    fn external(&mut self, transition: &Transition<'_>) -> Result<(), String> {
        let (tested, wanted) =
            transition.label.rsplit_once('?').ok_or("the guard is not `expression?value`")?;

        for port in self.declarations.ports.inputs.iter() {
            let mut translator = Translator::new(self.declarations, Some(&port.name));
            let tested = translator.translate(tested)?;
            let wanted = translator.translate(wanted)?;
            let guard = match tested.guard(&wanted) {
                Condition::Constant(false) => continue,
                Condition::Constant(true) => String::new(),
                Condition::Source(guard) => format!(" if {}", guard.text),
            };

            let effect = self.effect(transition, &mut translator)?;
            let line = format!("on {}{guard} {effect}", spell_name(&port.name));
            self.line(transition.span, &line, translator);
        }
        Ok(())
    }

    /// The `-> Target { ... }` of a transition. Its outputs leave before its actions run.
    fn effect(
        &self,
        transition: &Transition<'_>,
        translator: &mut Translator<'_>,
    ) -> Result<String, String> {
        let mut statements = Vec::new();
        // In DEVS only an internal transition has outputs. The label of an external one is its
        // guard.
        if transition.kind == TransitionKind::Internal {
            for output in outputs(transition.label)? {
                let Some(port) = self.declarations.ports.outputs.get(output.port) else {
                    return Err(format!("there is no output `{}`", output.port));
                };
                let value = translator.translate(output.value)?.to_source();
                statements.push(format!("emit {}({value})", spell_name(port)));
            }
        }

        let actions = transition.actions.split(';').map(str::trim);
        for action in actions.filter(|action| !action.is_empty()) {
            statements.push(self.assignment(action, translator)?);
        }

        let target = spell_name(transition.target);
        if statements.is_empty() {
            Ok(format!("-> {target}"))
        } else {
            Ok(format!("-> {target} {{ {} }}", statements.join("; ")))
        }
    }

    fn assignment(&self, action: &str, translator: &mut Translator<'_>) -> Result<String, String> {
        let Some((name, value)) = action.split_once('=') else {
            return Err(format!("`{action}` assigns nothing"));
        };
        let name = name.trim();
        let Some(variable) = self.declarations.variables.get(name) else {
            return Err(format!("there is no variable `{name}`"));
        };

        let value = translator.translate(value)?.to_source();
        Ok(format!("{} = {value}", spell_name(variable)))
    }

    /// Writes a transition, and warns of the assumptions that its translation has made.
    fn line(&mut self, span: Span, line: &str, translator: Translator<'_>) {
        self.listing.line(span, &format!("        {line}"));

        for assumption in translator.assumptions {
            let is_new = self.reported.insert(assumption.clone());
            if is_new {
                self.import.warn(span, assumption, "compare a run with CD++'s own log");
            }
        }
    }
}
