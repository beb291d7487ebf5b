//! Reads the lines of a DEVS graph.
//!
//! A name may be used before it is declared, so there are two passes. The first collects the
//! [`Declarations`], and the second reads the other lines into a [`Behaviour`]. Expressions stay
//! text, since their meaning depends on which port has a message.

use rustc_hash::FxHashMap;

use super::declared::{Declared, Ports};
use super::{Entry, first_line, lines};
use crate::base::cdpp::time;
use crate::base::{FileId, Span, Time};
use crate::frontend::import::foreign::context::Import;

/// The ways to write that a state has no timeout.
const FOREVER: [&str; 4] = ["infinite", "infinity", "inf", "..."];

#[derive(Default)]
pub(super) struct Declarations {
    pub ports: Ports,
    pub variables: Declared,
    pub states: Declared,
}

/// What a graph does. All names are spelled as they were declared.
#[derive(Default)]
pub(super) struct Behaviour<'t> {
    pub initial_state: Option<&'t str>,
    pub initial_values: FxHashMap<&'t str, f64>,
    /// The states that have a lifetime or a transition.
    pub states: FxHashMap<&'t str, State<'t>>,
}

#[derive(Default)]
pub(super) struct State<'t> {
    /// The time until an internal transition is taken. `None` means never.
    pub lifetime: Option<Time>,
    pub transitions: Vec<Transition<'t>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TransitionKind {
    /// An `int` line, which is taken when the state's lifetime ends.
    Internal,
    /// An `ext` line, which is taken on an input.
    External,
}

/// A line such as `int: A B out!x {v = 1;}`, without its source state.
pub(super) struct Transition<'t> {
    pub kind: TransitionKind,
    pub target: &'t str,
    /// The outputs of an internal transition, or the guard of an external one.
    pub label: &'t str,
    /// The text between the braces.
    pub actions: &'t str,
    pub span: Span,
}

impl Declarations {
    /// Reads the declarations, and returns them with the lines that are left for the second pass.
    pub(super) fn read<'t>(
        import: &mut Import<'_>,
        file: FileId,
        text: &'t str,
    ) -> (Self, Vec<Entry<'t>>) {
        let top = first_line(file, text);
        let mut declarations = Self::default();
        let mut others = Vec::new();

        for (line, span) in lines(file, text) {
            let Some(entry) = Entry::parse(line, span) else {
                // The first line may give the model's name in brackets, which is not used.
                let is_title = span == top && line.starts_with('[');
                if !is_title {
                    import.malformed(span, "this line has no colon", "write `keyword : value`");
                }
                continue;
            };

            match entry.key.to_lowercase().as_str() {
                // This is the line for a state or a variable that has the name of a keyword.
                "in" | "out" | "var" | "state" if declarations.gives_value(entry) => {
                    let key = entry.key;
                    let message =
                        format!("`{key}` is a keyword, so this line cannot give it a value");
                    import.malformed(span, message, "rename the state or the variable");
                }
                "in" => declarations.ports.inputs.extend(entry.value, span),
                "out" => declarations.ports.outputs.extend(entry.value, span),
                "var" => declarations.variables.extend(entry.value, span),
                "state" => declarations.states.extend(entry.value, span),
                _ => others.push(entry),
            }
        }
        (declarations, others)
    }

    /// Whether a line gives a lifetime or a number, rather than a list of names.
    fn gives_value(&self, Entry { key, value, .. }: Entry<'_>) -> bool {
        let is_lifetime = self.states.get(key).is_some() && lifetime(value).is_ok();
        let is_number = self.variables.get(key).is_some() && value.parse::<f64>().is_ok();
        is_lifetime || is_number || time(value).is_some()
    }

    fn state(&self, name: &str) -> Result<&str, String> {
        self.states.get(name).ok_or_else(|| format!("there is no state `{name}`"))
    }
}

impl<'t> Behaviour<'t> {
    pub(super) fn read(
        import: &mut Import<'_>,
        declarations: &'t Declarations,
        entries: &[Entry<'t>],
    ) -> Self {
        let mut behaviour = Self::default();
        let mut given = FxHashMap::default();

        for &entry in entries {
            let Entry { key, value, span } = entry;
            let lower_key = key.to_lowercase();

            // One name may be both a state and a variable, and only a lifetime has colons.
            let has_colons = value.contains(':');
            let earlier = given.insert((lower_key.clone(), has_colons), value);
            let is_repeatable = lower_key == "int" || lower_key == "ext";
            if let Some(earlier) = earlier
                && !is_repeatable
                && !earlier.eq_ignore_ascii_case(value)
            {
                let message = format!("`{key}` was already given as `{earlier}`");
                import.malformed(span, message, "keep one of the lines");
            }

            let outcome = match lower_key.as_str() {
                "initial" => behaviour.set_initial_state(declarations, value),
                "int" => behaviour.add_transition(declarations, TransitionKind::Internal, entry),
                "ext" => behaviour.add_transition(declarations, TransitionKind::External, entry),
                _ => behaviour.set_value(declarations, entry),
            };
            if let Err(message) = outcome {
                import.malformed(span, message, "compare the line with `state:` and `var:`");
            }
        }
        behaviour
    }

    fn set_initial_state(
        &mut self,
        declarations: &'t Declarations,
        name: &str,
    ) -> Result<(), String> {
        self.initial_state = Some(declarations.state(name)?);
        Ok(())
    }

    fn add_transition(
        &mut self,
        declarations: &'t Declarations,
        kind: TransitionKind,
        entry: Entry<'t>,
    ) -> Result<(), String> {
        // The value is `Source Target label { actions }`, and the part in braces is optional.
        let (head, actions) = match entry.value.split_once('{') {
            Some((head, rest)) => {
                let actions = rest.strip_suffix('}').ok_or("the line does not end with its `}`")?;
                (head, actions)
            }
            None => (entry.value, ""),
        };

        let (source, rest) = split_first_word(head);
        let (target, label) = split_first_word(rest);
        let source = declarations.state(source)?;
        let target = declarations.state(target)?;

        let transition = Transition { kind, target, label, actions, span: entry.span };
        self.states.entry(source).or_default().transitions.push(transition);
        Ok(())
    }

    /// Reads the lifetime of a state, or the initial value of a variable.
    fn set_value(
        &mut self,
        declarations: &'t Declarations,
        entry: Entry<'_>,
    ) -> Result<(), String> {
        let Entry { key, value, .. } = entry;
        let variable = declarations.variables.get(key);

        // If the name is both a state and a variable, the value decides: a time has colons, and a
        // number has none.
        if let Some(state) = declarations.states.get(key)
            && (variable.is_none() || value.contains(':'))
        {
            let lifetime = lifetime(value)?;
            self.states.entry(state).or_default().lifetime = lifetime;
            return Ok(());
        }

        let Some(variable) = variable else {
            return Err(format!("`{key}` is neither a keyword, a state nor a variable"));
        };
        let Some(number) = value.parse::<f64>().ok().filter(|number| number.is_finite()) else {
            return Err(format!("`{value}` is no number"));
        };
        self.initial_values.insert(variable, number);
        Ok(())
    }
}

/// Parses a lifetime, which is `None` if it never ends.
fn lifetime(text: &str) -> Result<Option<Time>, String> {
    if FOREVER.contains(&text.to_lowercase().as_str()) {
        return Ok(None);
    }
    match time(text) {
        Some(time) => Ok(Some(time)),
        None => Err(format!("`{text}` is neither `hh:mm:ss:ms` nor `infinite`")),
    }
}

fn split_first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).unwrap_or((text, ""))
}

/// One `port!value` of an internal transition.
pub(super) struct Output<'t> {
    pub port: &'t str,
    pub value: &'t str,
}

/// Parses the label of an internal transition, such as `a!1 b!Add(x, 2)`. The outputs are returned
/// in the order in which CD++ sends them.
pub(super) fn outputs(label: &str) -> Result<Vec<Output<'_>>, String> {
    // Between two `!` stand a value, which may have spaces in it, and the name of the next port.
    let mut pieces = label.split('!').peekable();
    let mut port = pieces.next().unwrap_or("").trim();
    let mut outputs = Vec::new();
    while let Some(piece) = pieces.next() {
        let (value, next_port) = match pieces.peek() {
            Some(_) => piece.trim().rsplit_once(char::is_whitespace).unwrap_or((piece, "")),
            None => (piece, ""),
        };
        outputs.push(Output { port, value });
        port = next_port;
    }

    // CD++ keeps them in a table by name.
    outputs.sort_by_key(|output| output.port.to_lowercase());
    for pair in outputs.windows(2) {
        if pair[0].port.eq_ignore_ascii_case(pair[1].port) {
            return Err(format!("`{}` gets two values at once", pair[0].port));
        }
    }

    // A name is left over only if the label has no `!` at all.
    if !port.is_empty() {
        return Err(format!("`{port}` is not `port!value`"));
    }
    Ok(outputs)
}
