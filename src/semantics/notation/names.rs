//! Names as Assay source.

use std::borrow::Cow;

use crate::base::text::is_hidden;

/// The words that are a name only in quotes. A test holds the lexer to this list.
const RESERVED: [&str; 34] = [
    "after",
    "always",
    "as",
    "connect",
    "during",
    "else",
    "emit",
    "empty",
    "event",
    "expect",
    "false",
    "finally",
    "forbid",
    "if",
    "initial",
    "input",
    "invariant",
    "measure",
    "never",
    "nothing",
    "on",
    "otherwise",
    "output",
    "partition",
    "require",
    "rule",
    "sequence",
    "state",
    "stay",
    "true",
    "until",
    "var",
    "whenever",
    "within",
];

pub(crate) fn is_reserved(word: &str) -> bool {
    RESERVED.contains(&word)
}

/// A name as a spec writes it: bare where it can be, else in double quotes.
pub(crate) fn spell_name(name: &str) -> Cow<'_, str> {
    spell(name, '"')
}

/// The same inside an expression, where double quotes make text.
pub(crate) fn spell_name_in_expression(name: &str) -> Cow<'_, str> {
    spell(name, '`')
}

fn spell(name: &str, quote: char) -> Cow<'_, str> {
    let mut letters = name.chars();
    let is_identifier = letters.next().is_some_and(|c| c == '_' || unicode_ident::is_xid_start(c))
        && letters.all(unicode_ident::is_xid_continue);
    if is_identifier && name != "_" && !is_reserved(name) {
        return name.into();
    }
    let mut spelled = String::from(quote);
    for c in name.chars() {
        match c {
            _ if c == quote || c == '\\' => spelled.extend(['\\', c]),
            '\n' => spelled.push_str("\\n"),
            _ if is_hidden(c) => spelled.push_str(&format!("\\u{:04x}", u32::from(c))),
            _ => spelled.push(c),
        }
    }
    spelled.push(quote);
    spelled.into()
}
