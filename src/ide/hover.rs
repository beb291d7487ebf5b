//! What a name is: its declaration, its type, its doc comment and an example.

use super::{Analysis, built_ins};
use crate::base::Span;
use crate::base::text::{on_one_line, printable};
use crate::frontend::check::index::{BuiltIn, Declaration, Kind};
use crate::frontend::syntax::{Class, lexemes};
use crate::semantics::model::Type;
use crate::semantics::notation::spell_name;

/// Lines of a declaration that are shown.
const LINES: usize = 20;

impl Analysis {
    /// The name or number at `place`, and Markdown about it.
    pub(crate) fn hover(&self, place: Span) -> Option<(Span, String)> {
        if let Some(&(span, id)) = self.index.mentions_at(place).first() {
            return Some((span, self.describe(&self.index.declarations[id])));
        }
        let built_in = self.index.built_ins.iter().find(|(span, _)| span.contains(place));
        if let Some((&span, (kind, name))) = built_in {
            let (signature, doc) = built_ins::describe(*kind, name)?;
            let heading = if *kind == BuiltIn::Code { String::new() } else { fenced(signature) };
            return Some((span, format!("{heading}\n\n{doc}").trim().into()));
        }
        let numbers = self.index.types.iter().filter(|(span, _)| span.contains(place));
        let (&span, known) = numbers.min_by_key(|(span, _)| (span.end - span.start, span.start))?;
        let (ty, value) = known.as_ref()?;
        Some((span, fenced(&format!("{}: {ty}", value.as_ref()?.show()))))
    }

    fn describe(&self, it: &Declaration) -> String {
        if let Some(event) = self.aliased(it) {
            let alias = code(it.name.as_str());
            return format!("{}\n\nThis line calls it {alias}.", self.describe(event));
        }
        let owner = it.parent.map(|parent| &self.index.declarations[parent]);
        let role = owner.map(|owner| {
            let (noun, name) = (it.kind.noun(), code(owner.name.as_str()));
            format!("{}{} of {} {name}", noun[..1].to_uppercase(), &noun[1..], owner.kind.noun())
        });
        let signature = self.signature(it);
        let known = self.index.types.get(&it.name.span).and_then(Option::as_ref);
        let ty = known.filter(|(ty, _)| *ty != Type::Unknown).and_then(|(ty, value)| match value {
            Some(value) => Some(format!("{}: {ty}", value.show())),
            // A type that is written out needs no repeating.
            None => {
                let written = |mark| format!("{signature} ").contains(&format!("{mark} {ty} "));
                (!written(':') && !written('=')).then(|| ty.to_string())
            }
        });
        let ty = ty.map(|ty| {
            format!(
                "{} {}.",
                if it.kind == Kind::Constant { "Its value is" } else { "Its type is" },
                code(&ty)
            )
        });
        let example = match it.kind {
            Kind::State => self.way_into(&it.name),
            Kind::Rule => self.sentence_of(&it.name),
            _ => None,
        };
        let facts: Vec<String> = role.map(|role| role + ".").into_iter().chain(ty).collect();
        let parts = [Some(fenced(&signature)), Some(facts.join(" ")), it.doc.clone(), example];
        let parts: Vec<String> = parts.into_iter().flatten().filter(|it| !it.is_empty()).collect();
        parts.join("\n\n")
    }

    /// The event that an alias names, which is mentioned just before it.
    fn aliased(&self, alias: &Declaration) -> Option<&Declaration> {
        let mentions = &self.index.mentions;
        let (span, id) =
            *mentions[..mentions.partition_point(|it| it.0 < alias.name.span)].last()?;
        let event = &self.index.declarations[id];
        let is_event = matches!(event.kind, Kind::Input | Kind::Output | Kind::Event);
        (alias.kind == Kind::Alias && is_event && alias.extent.contains(span)).then_some(event)
    }

    /// The declaration as it is written, without its body or comments.
    pub(super) fn signature(&self, it: &Declaration) -> String {
        use Kind::*;
        let (file, text) = (self.sources().file(it.extent.file), self.sources().text(it.extent));
        let is_dot =
            file.origin.is_none() && self.index.files[it.extent.file.index()].names.is_empty();
        if is_dot || it.kind == Column {
            return format!("{} {}", it.kind.noun(), spell_name(it.name.as_str()));
        }
        let has_body = matches!(
            it.kind,
            Machine | System | Flow | Property | Process | Graph | Experiment | State | GraphEvent
        );
        let (mut signature, mut end, mut depth) = (String::new(), 0, 0);
        for lexeme in lexemes(text).into_iter().filter(|it| it.class != Class::Comment) {
            depth += i32::from(lexeme.text == "(") - i32::from(lexeme.text == ")");
            if has_body && depth == 0 && lexeme.text == "{" {
                break;
            }
            match text[end..lexeme.range.start].rsplit_once('\n') {
                Some(_) if matches!(lexeme.text, "}" | ")") => signature.push('\n'),
                Some(_) => signature.push_str("\n    "),
                None => signature.extend((lexeme.range.start > end).then_some(' ')),
            }
            signature.push_str(lexeme.text);
            end = lexeme.range.end;
        }
        if matches!(it.kind, Input | Output | Event) {
            signature = format!("{} {signature}", it.kind.noun());
        }
        match signature.match_indices('\n').nth(LINES) {
            Some((cut, _)) => format!("{}\n    ...", &signature[..cut]),
            None => signature,
        }
    }

    /// The same on one line, for a list.
    pub(crate) fn summary(&self, it: &Declaration) -> String {
        const LENGTH: usize = 100;
        let line = on_one_line(&self.signature(it)).replace("( ", "(").replace(", )", ")");
        let cut = line.char_indices().nth(LENGTH);
        cut.map_or(line.clone(), |(at, _)| format!("{}...", &line[..at]))
    }
}

/// More backticks than `text` has in a row, so that it cannot end its own quotation.
fn backticks(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn fenced(source: &str) -> String {
    let fence = backticks(source, 3);
    format!("{fence}assay\n{source}\n{fence}")
}

pub(super) fn code(text: &str) -> String {
    let (quote, gap) = (backticks(text, 1), if text.contains('`') { " " } else { "" });
    format!("{quote}{gap}{}{gap}{quote}", printable(text))
}
