//! Tells what a model's Java declares and may change, from its tokens alone.
//!
//! Nothing is parsed or resolved, so two things with one name are taken for the same. In doubt, a
//! name counts as assigned and code as having an effect, which gives an error or a warning.

use rustc_hash::FxHashSet;

use super::tokens::{is_assignment, is_increment, is_word, tokens};
use crate::frontend::import::foreign::names::is_among;

/// The functions of Java and AnyLogic that change nothing but the state of a random stream.
const READ_ONLY_FUNCTIONS: &str = "abs min max sqrt pow exp log round floor ceil rint sin cos toRadians \
    toDegrees format formatDate toString valueOf equals contains isEmpty size get length count \
    mean sum deviation utilization idle busy queueSize delaySize getCapacity inState time date \
    millisecond second minute hour day week month year getHourOfDay getMinute getSecond \
    getDayOfWeek getX getY getZ getName getIndex getId getScale pixelsPerUnit toPixels \
    getEngine getState getCurrentIteration getDefaultRandomGenerator darker brighter \
    random uniform uniform_pos uniform_discr exponential normal triangular triangularAV \
    randomTrue randomFalse";

/// The classes whose constructors change nothing else.
const PLAIN_CLASSES: &str = "Random Color Date Point ArrayList LinkedList HashMap LinkedHashMap \
    TreeMap HashSet LinkedHashSet TreeSet double int long boolean String";

/// The words that a call can follow. After any other word, `name(` declares a function.
const BEFORE_CALLS: [&str; 8] = ["return", "new", "else", "do", "throw", "case", "assert", "yield"];

/// Where a piece of code stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Location {
    /// In the top-level agent or the experiment, whose names the blocks can use.
    TopLevel,
    /// In another class, which reaches those names only through an object.
    Elsewhere,
}

/// A word in some code, with the tokens on both sides of it.
#[derive(Clone, Copy)]
struct Occurrence<'t, 'm> {
    before: &'t [&'m str],
    word: &'m str,
    after: &'t [&'m str],
}

/// What the code of a model declares and changes, by name.
#[derive(Default)]
pub(super) struct Survey<'m> {
    assigned: FxHashSet<&'m str>,
    /// Whether some code sets a parameter whose name it computes.
    assigns_any: bool,
    /// The functions that the model declares anywhere.
    functions: FxHashSet<&'m str>,
    top_level_functions: FxHashSet<&'m str>,
    /// The variables of the type `Random` that top-level code declares.
    generators: FxHashSet<&'m str>,
}

impl<'m> Survey<'m> {
    pub(super) fn add_function(&mut self, name: &'m str, location: Location) {
        self.functions.insert(name);
        if location == Location::TopLevel {
            self.top_level_functions.insert(name);
        }
    }

    pub(super) fn add_code(&mut self, code: &'m str, location: Location) {
        let tokens: Vec<&str> = tokens(code).collect();
        for (position, &token) in tokens.iter().enumerate() {
            let before = &tokens[..position];
            let after = &tokens[position + 1..];

            // In `++a.b`, the variable comes after its operator.
            if is_increment(token)
                && let Some(name) = last_name_of_path(after)
            {
                self.assigned.insert(name);
            }

            if is_word(token) {
                let occurrence = Occurrence { before, word: token, after };
                self.note_assignment(occurrence, location);
                self.note_setter(occurrence);
                self.note_declaration(occurrence, location);
            }
        }
    }

    /// Notes a word that an assignment operator follows, as in `a = 1` or `(a)++`.
    fn note_assignment(&mut self, occurrence: Occurrence<'_, 'm>, location: Location) {
        let Occurrence { before, word, after } = occurrence;
        let operator = after.iter().find(|&&token| token != ")");
        if !operator.is_some_and(|token| is_assignment(token)) {
            return;
        }

        // In another class, `a` and `this.a` are that class's own, but `main.a` may not be.
        let is_of_other_object = before.ends_with(&["."]) && !before.ends_with(&["this", "."]);
        if location == Location::TopLevel || is_of_other_object {
            self.assigned.insert(word);
        }
    }

    /// Notes `set_a(...)` and `setParameter("a", ...)`, which AnyLogic offers for each parameter.
    fn note_setter(&mut self, Occurrence { word, after, .. }: Occurrence<'_, 'm>) {
        if let Some(name) = word.strip_prefix("set_") {
            self.assigned.insert(name);
        }

        if word == "setParameter" {
            match after {
                ["(", name, ",", ..] if name.starts_with('"') => {
                    self.assigned.insert(name.trim_matches('"'));
                }
                _ => self.assigns_any = true,
            }
        }
    }

    /// Notes a function, as in `double f(`, or a generator, as in `Random r`.
    fn note_declaration(&mut self, occurrence: Occurrence<'_, 'm>, location: Location) {
        let Occurrence { before, word, after } = occurrence;
        let Some(&previous) = before.last() else { return };

        if after.starts_with(&["("]) {
            if is_word(previous) && !BEFORE_CALLS.contains(&previous) {
                self.add_function(word, location);
            }
        } else if previous == "Random" && location == Location::TopLevel {
            self.generators.insert(word);
        }
    }

    /// Whether some code may change a variable or a parameter of this name.
    pub(super) fn is_assigned(&self, name: &str) -> bool {
        self.assigns_any || self.assigned.contains(name)
    }

    /// Whether a function of the model's own hides AnyLogic's from the blocks.
    pub(super) fn hides_built_in(&self, name: &str) -> bool {
        self.top_level_functions.contains(name)
    }

    pub(super) fn is_generator(&self, name: &str) -> bool {
        self.generators.contains(name)
    }

    /// This is `false` only for an expression that assigns nothing, and calls only what is known to
    /// be read-only.
    pub(super) fn may_have_effect(&self, code: &str) -> bool {
        let mut previous = "";
        for token in tokens(code) {
            let has_effect = match (previous, token) {
                // A semicolon makes it a statement, which would be pointless without an effect.
                (_, ";") => true,
                ("new", class) => !is_among(PLAIN_CLASSES, class),
                (name, "(") if is_word(name) => !self.is_read_only_function(name),
                _ => is_assignment(token),
            };
            if has_effect {
                return true;
            }
            previous = token;
        }
        false
    }

    fn is_read_only_function(&self, name: &str) -> bool {
        let is_known = is_among(READ_ONLY_FUNCTIONS, name) || is_among(PLAIN_CLASSES, name);
        is_known && !self.functions.contains(name)
    }
}

/// The `c` of tokens that start with `a.b().c`. Names inside brackets are not part of the path.
fn last_name_of_path<'t>(tokens: &[&'t str]) -> Option<&'t str> {
    let mut last = None;
    let mut depth = 0usize;
    for &token in tokens.iter().skip_while(|&&token| token == "(") {
        match token {
            "(" | "[" => depth += 1,
            ")" | "]" if depth > 0 => depth -= 1,
            ";" | "++" | "--" => break,
            _ if depth > 0 || token == "." => {}
            _ if is_word(token) => last = Some(token),
            _ => break,
        }
    }
    last
}
