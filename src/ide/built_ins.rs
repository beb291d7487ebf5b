//! What hovers and completions say of the names that the language declares.

use crate::base::Code;
use crate::frontend::check::index::BuiltIn;

/// How a built-in name is used, and what it does.
pub(super) struct Description {
    pub signature: &'static str,
    /// In Markdown.
    pub doc: &'static str,
}

/// Each row has a signature, which starts with the name, and then the documentation.
type Table = &'static [(&'static str, &'static str)];

const TYPES: Table = &[
    ("bool", "`true` or `false`."),
    ("int", "A whole number of 64 bits. Overflow is an error."),
    ("real", "A floating-point number."),
    ("text", "Text, written in double quotes."),
    (
        "time",
        "A whole number of nanoseconds. A bare number is in seconds; the suffixes are `ns us ms s min h d`.",
    ),
];

const FUNCTIONS: Table = &[
    ("min(a, b)", "The lesser of two numbers. In `finally`, `min(measure)` is the least sample."),
    (
        "max(a, b)",
        "The greater of two numbers. In `finally`, `max(measure)` is the greatest sample.",
    ),
    ("abs(value)", "A number without its sign."),
    ("len(list)", "How many items a list has."),
    ("first(list)", "The first item of a list that is not empty."),
    ("rest(list)", "A list without its first item."),
    ("push(list, item)", "A list with one more item at its end."),
    ("count(measure)", "How many samples a measure has, over all keys."),
    ("mean(measure)", "The mean of a measure, over all keys."),
    ("variance(measure)", "The variance of a measure, over all keys."),
    ("exponential(mean = ...)", "A random draw. It takes either `mean` or `rate`."),
    ("uniform(min = ..., max = ...)", "A random draw, with all values equally likely."),
    ("triangular(min = ..., mode = ..., max = ...)", "A random draw, most likely near `mode`."),
    ("normal(mean = ..., sd = ...)", "A random draw. `sd` is the standard deviation."),
];

const BLOCKS: Table = &[
    (
        "source(every, batch = 1, first = every, limit = unlimited)",
        "Makes objects. An arrival that finds no room is dropped.",
    ),
    ("queue(capacity = unlimited)", "Holds objects until the next block has room."),
    ("delay(time, capacity = 1)", "Holds each object for a time."),
    ("service(time, servers = 1, queue = unlimited)", "A queue and a delay."),
    (
        "assembler(time, needs = [1, 1], servers = 1)",
        "Makes one object of several. Its inlets are `name[0]`, `name[1]` and so on.",
    ),
    (
        "branch(odds)",
        "Sends each object to one outlet by chance. Its outlets are `name[0]`, `name[1]` and so on.",
    ),
    ("sink", "Takes objects out of the process."),
];

const VALUES: Table = &[("unlimited", "No bound.")];

/// `None` for a name that has no description, such as that of an argument or a library.
pub(super) fn describe(kind: BuiltIn, name: &str) -> Option<Description> {
    let table = match kind {
        BuiltIn::Type => TYPES,
        BuiltIn::Function => FUNCTIONS,
        BuiltIn::Block => BLOCKS,
        BuiltIn::Value => VALUES,
        BuiltIn::Code => {
            let code = Code::from_name(name)?;
            return Some(Description { signature: code.name(), doc: code.page() });
        }
        BuiltIn::Argument | BuiltIn::Library => return None,
    };

    let &(signature, doc) =
        table.iter().find(|(signature, _)| signature.split('(').next() == Some(name))?;
    Some(Description { signature, doc })
}
