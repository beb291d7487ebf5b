//! What can be told about Java from its words alone, erring on the side of "it may act".

use rustc_hash::FxHashSet;

/// Functions of Java and AnyLogic that change nothing but the state of a random stream.
const OBSERVERS: &str = "abs min max sqrt pow exp log round floor ceil rint sin cos toRadians \
    toDegrees format formatDate toString valueOf equals contains isEmpty size get length count \
    mean sum deviation utilization idle busy queueSize delaySize getCapacity inState time date \
    millisecond second minute hour day week month year getHourOfDay getMinute getSecond \
    getDayOfWeek getX getY getZ getName getIndex getId getScale pixelsPerUnit toPixels \
    getEngine getState getCurrentIteration getDefaultRandomGenerator darker brighter \
    random uniform uniform_pos uniform_discr exponential normal triangular triangularAV \
    randomTrue randomFalse";

/// Classes whose constructors change nothing else.
const PLAIN_CLASSES: &str = "Random Color Date Point ArrayList LinkedList HashMap LinkedHashMap \
    TreeMap HashSet LinkedHashSet TreeSet double int long boolean String";

/// Words that a call can follow. After any other word, `name(` declares a function.
const BEFORE_CALLS: [&str; 8] = ["return", "new", "else", "do", "throw", "case", "assert", "yield"];

/// Longest first.
const SIGNS: [&str; 18] = [
    ">>>=", ">>=", "<<=", "==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
    "++", "--", "->",
];

/// The names, numbers, strings and signs of some code, without its comments.
pub(super) fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            let end = match rest.get(..2) {
                Some("//") => "\n",
                Some("/*") => "*/",
                _ => break,
            };
            rest = rest[2..].split_once(end).map_or("", |(_, after)| after);
        }

        let length = match rest.chars().next()? {
            quote @ ('"' | '\'') => string_length(rest, quote).unwrap_or(1),
            first if is_letter(first) => rest.find(|c| !is_letter(c)).unwrap_or(rest.len()),
            first => {
                let sign = SIGNS.iter().find(|sign| rest.starts_with(**sign));
                sign.map_or(first.len_utf8(), |sign| sign.len())
            }
        };
        let (token, after) = rest.split_at(length);
        rest = after;
        Some(token)
    })
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

fn is_word(token: &str) -> bool {
    token.starts_with(is_letter)
}

/// With both quotes. `None` if the line ends first.
fn string_length(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (_, '\\') => _ = characters.next(),
            (_, '\n') => return None,
            (at, c) if c == quote => return Some(at + 1),
            _ => {}
        }
    }
}

fn is_assignment(token: &str) -> bool {
    let is_comparison = ["==", "!=", "<=", ">="].contains(&token);
    token.ends_with('=') && !is_comparison || token == "++" || token == "--"
}

/// Where a piece of code stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    /// In the top-level agent or the experiment, whose names the blocks can use.
    Top,
    /// In another class, which reaches those names only through an object.
    Elsewhere,
}

/// What the code of a model declares and changes, by name alone.
#[derive(Default)]
pub(super) struct Survey<'m> {
    assigned: FxHashSet<&'m str>,
    /// Whether some code sets a parameter whose name it computes.
    assigns_any: bool,
    functions: FxHashSet<&'m str>,
    top_functions: FxHashSet<&'m str>,
    generators: FxHashSet<&'m str>,
}

impl<'m> Survey<'m> {
    pub(super) fn add_function(&mut self, name: &'m str, home: Home) {
        self.functions.insert(name);
        if home == Home::Top {
            self.top_functions.insert(name);
        }
    }

    pub(super) fn add_code(&mut self, code: &'m str, home: Home) {
        let tokens: Vec<&str> = tokens(code).collect();
        for (at, &token) in tokens.iter().enumerate() {
            let before = at.checked_sub(1).map_or("", |at| tokens[at]);
            let rest = &tokens[at + 1..];
            let after = rest.first().copied().unwrap_or("");

            if token == "++" || token == "--" {
                self.assigned.extend(last_of_path(rest));
            }
            if !is_word(token) {
                continue;
            }
            let is_of_other_object = before == "." && !tokens[..at].ends_with(&["this", "."]);
            let is_changed = rest.iter().find(|it| **it != ")").is_some_and(|it| is_assignment(it));
            if is_changed && (home == Home::Top || is_of_other_object) {
                self.assigned.insert(token);
            }
            // AnyLogic gives each parameter a setter.
            self.assigned.extend(token.strip_prefix("set_"));
            if token == "setParameter" {
                match rest {
                    ["(", name, ",", ..] if name.starts_with('"') => {
                        self.assigned.insert(name.trim_matches('"'));
                    }
                    _ => self.assigns_any = true,
                }
            }

            if after == "(" && is_word(before) && !BEFORE_CALLS.contains(&before) {
                self.add_function(token, home);
            }
            if home == Home::Top && before == "Random" && after != "(" {
                self.generators.insert(token);
            }
        }
    }

    pub(super) fn is_assigned(&self, name: &str) -> bool {
        self.assigns_any || self.assigned.contains(name)
    }

    /// Whether a function of the model's own hides AnyLogic's from the blocks.
    pub(super) fn hides(&self, name: &str) -> bool {
        self.top_functions.contains(name)
    }

    /// Whether code declares a `Random` of this name.
    pub(super) fn is_generator(&self, name: &str) -> bool {
        self.generators.contains(name)
    }

    /// `false` only for an expression that assigns nothing and calls only what is known to observe.
    pub(super) fn may_act(&self, code: &str) -> bool {
        let is_among = |words: &str, word| words.split_whitespace().any(|known| known == word);

        let mut before = "";
        for token in tokens(code) {
            let acts = match (before, token) {
                (_, ";") => true,
                ("new", class) => !is_among(PLAIN_CLASSES, class),
                (name, "(") if is_word(name) => {
                    let is_known = is_among(OBSERVERS, name) || is_among(PLAIN_CLASSES, name);
                    !is_known || self.functions.contains(name)
                }
                _ => is_assignment(token),
            };
            if acts {
                return true;
            }
            before = token;
        }
        false
    }
}

/// The `c` of tokens that start with `a.b().c`.
fn last_of_path<'t>(tokens: &[&'t str]) -> Option<&'t str> {
    let mut last = None;
    let mut depth = 0usize;
    for &token in tokens.iter().skip_while(|it| **it == "(") {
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
