//! A DEVS graph as a machine.

use rustc_hash::FxHashMap;

use super::term::{Reading, Term};
use super::{Declared, Ports, lines, time};
use crate::base::{FileId, IndexSet, Span, Time};
use crate::frontend::import::foreign::Import;
use crate::frontend::import::foreign::listing::Listing;
use crate::semantics::notation::spell_name;

const FOREVER: [&str; 4] = ["infinite", "infinity", "inf", "..."];

#[derive(Default)]
struct Graph {
    ports: Ports,
    variables: Declared,
    states: Declared,
}

/// An `int` or `ext` line after its source state.
struct Transition<'t> {
    is_internal: bool,
    target: &'t str,
    /// The outputs, or the guard.
    head: &'t str,
    actions: &'t str,
    span: Span,
}

#[derive(Default)]
struct State<'t> {
    /// `None` is for ever.
    lifetime: Option<Time>,
    transitions: Vec<Transition<'t>>,
}

pub(super) fn read(import: &mut Import<'_>, file: FileId, name: &str) -> Option<(Ports, Listing)> {
    let text = import.text(file).to_owned();
    let top = lines(file, &text).next().map_or(Span::new(file, 0..0), |(_, span)| span);
    let (mut graph, mut later) = (Graph::default(), Vec::new());
    for (line, span) in lines(file, &text) {
        let Some((key, value)) = line.split_once(':') else {
            if span != top || !line.starts_with('[') {
                import.malformed::<()>(span, "this line has no colon", "write `keyword : value`");
            }
            continue;
        };
        let (key, value) = (key.trim(), value.trim());
        match key.to_lowercase().as_str() {
            // The line for a state or a variable that has the name of a keyword.
            "in" | "out" | "var" | "state" if is_value(&graph, key, value) => {
                let message = format!("`{key}` is a keyword, so this line cannot give it a value");
                import.malformed::<()>(span, message, "rename the state or the variable");
            }
            "in" => graph.ports.inputs.extend(value, span),
            "out" => graph.ports.outputs.extend(value, span),
            "var" => graph.variables.extend(value, span),
            "state" => graph.states.extend(value, span),
            _ => later.push((key, value, span)),
        }
    }
    let (mut states, mut starts) = (FxHashMap::<&str, State<'_>>::default(), FxHashMap::default());
    let mut initial = None;
    let mut given = FxHashMap::default();
    for (key, value, span) in later {
        let lower_key = key.to_lowercase();
        // One name may be both a state and a variable, and only a lifetime has colons.
        let earlier = given.insert((lower_key.clone(), value.contains(':')), value);
        let is_repeatable = lower_key == "int" || lower_key == "ext";
        if let Some(earlier) =
            earlier.filter(|it| !is_repeatable && !it.eq_ignore_ascii_case(value))
        {
            let message = format!("`{key}` was already given as `{earlier}`");
            import.malformed::<()>(span, message, "keep one of the lines");
        }

        let outcome = match lower_key.as_str() {
            "initial" => graph.state(value).map(|state| initial = Some(state)),
            kind @ ("int" | "ext") => {
                graph.transition(kind == "int", value, span).map(|(from, it)| {
                    states.entry(from).or_default().transitions.push(it);
                })
            }
            _ => match (graph.states.get(key), graph.variables.get(key)) {
                (Some(state), variable) if variable.is_none() || value.contains(':') => {
                    lifetime(value).map(|it| states.entry(state).or_default().lifetime = it)
                }
                (_, Some(variable)) => (value.parse().ok().filter(|it: &f64| it.is_finite()))
                    .map(|start| _ = starts.insert(variable, start))
                    .ok_or(format!("`{value}` is no number")),
                _ => Err(format!("`{key}` is neither a keyword, a state nor a variable")),
            },
        };
        if let Err(message) = outcome {
            import.malformed::<()>(span, message, "compare the line with `state:` and `var:`");
        }
    }
    if initial.is_none() {
        import.malformed::<()>(top, "this DEVS graph has no initial state", "add `initial: STATE`");
    }
    let mut listing = Listing::default();
    listing.line(top, &format!("machine {} {{", spell_name(name)));
    graph.ports.write(&mut listing);
    for (variable, span) in graph.variables.iter() {
        let start = Term::Known(starts.get(variable).copied().unwrap_or(0.0)).value();
        listing.line(span, &format!("    var {}: real = {start}", spell_name(variable)));
    }
    listing.line(top, "");
    let mut writer = Writer { import, graph: &graph, listing, guessed: IndexSet::default() };
    for (name, span) in graph.states.iter() {
        writer.state(name, initial == Some(name), &states.remove(name).unwrap_or_default(), span);
    }
    let mut listing = writer.listing;
    listing.line(top, "}");
    Some((graph.ports.clone(), listing))
}

/// Whether `key: value` gives a lifetime or a number to something that is declared.
fn is_value(graph: &Graph, key: &str, value: &str) -> bool {
    let is_lifetime = graph.states.get(key).is_some() && lifetime(value).is_ok();
    let is_start = graph.variables.get(key).is_some() && value.parse::<f64>().is_ok();
    is_lifetime || is_start || time(value).is_some()
}

fn lifetime(text: &str) -> Result<Option<Time>, String> {
    if FOREVER.contains(&text.to_lowercase().as_str()) {
        return Ok(None);
    }
    time(text).map(Some).ok_or(format!("`{text}` is neither `hh:mm:ss:ms` nor `infinite`"))
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).unwrap_or((text, ""))
}

/// The outputs of an `int` line, as ports and expressions.
fn outputs(head: &str) -> Result<Vec<(&str, &str)>, String> {
    let mut pieces = head.split('!');
    let (mut port, mut outputs) = (pieces.next().unwrap_or("").trim(), Vec::new());
    let mut pieces = pieces.peekable();
    while let Some(piece) = pieces.next() {
        let (value, next) = match pieces.peek() {
            Some(_) => piece.trim().rsplit_once(char::is_whitespace).unwrap_or((piece, "")),
            None => (piece, ""),
        };
        outputs.push((std::mem::replace(&mut port, next), value));
    }
    // CD++ keeps them in a table by name.
    outputs.sort_by_key(|(port, _)| port.to_lowercase());
    match outputs.windows(2).find(|pair| pair[0].0.eq_ignore_ascii_case(pair[1].0)) {
        Some(pair) => Err(format!("`{}` gets two values at once", pair[0].0)),
        None if port.is_empty() => Ok(outputs),
        None => Err(format!("`{port}` is not `port!value`")),
    }
}

impl Graph {
    fn state(&self, name: &str) -> Result<&str, String> {
        self.states.get(name).ok_or(format!("there is no state `{name}`"))
    }

    fn transition<'t>(
        &'t self,
        is_internal: bool,
        text: &'t str,
        span: Span,
    ) -> Result<(&'t str, Transition<'t>), String> {
        let (front, actions) = text.split_once('{').unwrap_or((text, "}"));
        let actions = actions.strip_suffix('}').ok_or("the line does not end with its `}`")?;
        let (from, rest) = first_word(front);
        let (target, head) = first_word(rest);
        let (from, target) = (self.state(from)?, self.state(target)?);
        Ok((from, Transition { is_internal, target, head, actions, span }))
    }

    fn reading<'g>(&'g self, port: Option<&'g str>) -> Reading<'g> {
        let (inputs, variables) = (&self.ports.inputs, &self.variables);
        Reading { inputs, variables, port, guesses: Default::default() }
    }

    /// `-> Target { ... }`. Outputs leave before the actions run.
    fn effect(&self, transition: &Transition<'_>, reading: &Reading<'_>) -> Result<String, String> {
        let mut body = Vec::new();
        for (port, value) in outputs(if transition.is_internal { transition.head } else { "" })? {
            let port =
                self.ports.outputs.get(port).ok_or(format!("there is no output `{port}`"))?;
            body.push(format!("emit {}({})", spell_name(port), reading.read(value)?.value()));
        }
        for action in transition.actions.split(';').map(str::trim).filter(|it| !it.is_empty()) {
            let (name, value) =
                action.split_once('=').ok_or(format!("`{action}` assigns nothing"))?;
            let name = name.trim();
            let name = self.variables.get(name).ok_or(format!("there is no variable `{name}`"))?;
            body.push(format!("{} = {}", spell_name(name), reading.read(value)?.value()));
        }
        let body =
            if body.is_empty() { String::new() } else { format!(" {{ {} }}", body.join("; ")) };
        Ok(format!("-> {}{body}", spell_name(transition.target)))
    }
}

struct Writer<'w, 'i> {
    import: &'w mut Import<'i>,
    graph: &'w Graph,
    listing: Listing,
    guessed: IndexSet<String>,
}

impl Writer<'_, '_> {
    fn state(&mut self, name: &str, is_initial: bool, state: &State<'_>, span: Span) {
        let initial = if is_initial { "initial " } else { "" };
        self.listing.line(span, &format!("    {initial}state {} {{", spell_name(name)));
        for transition in &state.transitions {
            let written = match transition.is_internal {
                true => self.timeout(transition, state.lifetime),
                false => self.reactions(transition),
            };
            if let Err(message) = written {
                let help = "change the line; the manual lists the functions that are read";
                self.import.refuse::<()>(transition.span, message, help);
            }
        }
        self.listing.line(span, "    }");
    }

    fn timeout(
        &mut self,
        transition: &Transition<'_>,
        lifetime: Option<Time>,
    ) -> Result<(), String> {
        let reading = self.graph.reading(None);
        let effect = self.graph.effect(transition, &reading)?;
        if let Some(lifetime) = lifetime {
            self.line(transition.span, &format!("after {lifetime} {effect}"), reading);
        }
        Ok(())
    }

    /// An `ext` line names no port, so it gives a line for each one on which it can hold.
    fn reactions(&mut self, transition: &Transition<'_>) -> Result<(), String> {
        let (guard, wanted) =
            transition.head.rsplit_once('?').ok_or("the guard is not `expression?value`")?;
        for (port, _) in self.graph.ports.inputs.iter() {
            let reading = self.graph.reading(Some(port));
            let guard = match reading.read(guard)?.guard(&reading.read(wanted)?) {
                Ok(guard) => format!(" if {guard}"),
                Err(true) => String::new(),
                Err(false) => continue,
            };
            let effect = self.graph.effect(transition, &reading)?;
            self.line(
                transition.span,
                &format!("on {}{guard} {effect}", spell_name(port)),
                reading,
            );
        }
        Ok(())
    }

    fn line(&mut self, span: Span, line: &str, reading: Reading<'_>) {
        self.listing.line(span, &format!("        {line}"));
        for guess in reading.guesses.into_inner() {
            if self.guessed.insert(guess.clone()) {
                self.import.warn(span, guess, "compare a run with CD++'s own log");
            }
        }
    }
}
