//! Hovers, which say what a name is: its declaration, its type, its doc comment and an example.

use super::{Analysis, built_ins};
use crate::base::Span;
use crate::base::text::{on_one_line, printable};
use crate::frontend::check::index::{BuiltIn, Declaration, Kind};
use crate::frontend::syntax::{Class, lexemes};
use crate::semantics::model::Type;
use crate::semantics::notation::spell_name;

/// How many lines of a declaration are shown after its first.
const MAX_FURTHER_LINES: usize = 20;
/// How many characters of a declaration are shown in a list.
const MAX_SUMMARY_LENGTH: usize = 100;

pub(crate) struct Hover {
    /// The name or number that it is about.
    pub span: Span,
    pub markdown: String,
}

impl Analysis {
    /// Describes the name or number at `place`.
    pub(crate) fn hover(&self, place: Span) -> Option<Hover> {
        if let Some(&(span, id)) = self.index.mentions_at(place).first() {
            return Some(Hover { span, markdown: self.describe(self.declaration(id)) });
        }

        let built_in = self.index.built_ins.iter().find(|(span, _)| span.contains(place));
        if let Some((&span, (kind, name))) = built_in {
            return Some(Hover { span, markdown: describe_built_in(*kind, name)? });
        }

        self.hover_over_number(place)
    }

    /// The value and type of the innermost number at `place`.
    fn hover_over_number(&self, place: Span) -> Option<Hover> {
        let around = self.index.types.iter().filter(|(span, _)| span.contains(place));
        let (&span, known) = around.min_by_key(|(span, _)| (span.end - span.start, span.start))?;
        let Some((ty, Some(value))) = known else { return None };
        Some(Hover { span, markdown: code_block(&format!("{}: {ty}", value.show())) })
    }

    /// The Markdown for a declaration: its signature, what it belongs to and its type, its doc
    /// comment, and an example for a state or a rule.
    fn describe(&self, declaration: &Declaration) -> String {
        if let Some(event) = self.aliased_event(declaration) {
            let alias = inline_code(declaration.name.as_str());
            return format!("{}\n\nThis line calls it {alias}.", self.describe(event));
        }

        let signature = self.signature(declaration);
        let mut facts = Vec::new();
        facts.extend(self.owner_sentence(declaration));
        facts.extend(self.type_sentence(declaration, &signature));

        let example = match declaration.kind {
            Kind::State => self.way_into(&declaration.name),
            Kind::Rule => self.sentence_of(&declaration.name),
            _ => None,
        };

        let mut paragraphs = vec![code_block(&signature), facts.join(" ")];
        paragraphs.extend(declaration.doc.clone());
        paragraphs.extend(example);
        paragraphs.retain(|paragraph| !paragraph.is_empty());
        paragraphs.join("\n\n")
    }

    /// Says what a declaration is part of, as in "State of machine `Worker`."
    fn owner_sentence(&self, declaration: &Declaration) -> Option<String> {
        let owner = self.declaration(declaration.parent?);
        let owner_name = inline_code(owner.name.as_str());
        let (initial, rest) = declaration.kind.noun().split_at(1);
        Some(format!("{}{rest} of {} {owner_name}.", initial.to_uppercase(), owner.kind.noun()))
    }

    /// Gives the type and any value of a declaration, unless its signature says as much.
    fn type_sentence(&self, declaration: &Declaration, signature: &str) -> Option<String> {
        let (ty, value) = self.index.types.get(&declaration.name.span)?.as_ref()?;
        if *ty == Type::Unknown {
            return None;
        }

        let shown = match value {
            Some(value) => format!("{}: {ty}", value.show()),
            None if spells_out(signature, ty) => return None,
            None => ty.to_string(),
        };
        let subject = if declaration.kind == Kind::Constant { "value" } else { "type" };
        Some(format!("Its {subject} is {}.", inline_code(&shown)))
    }

    /// If `alias` is the name after `as` in a line, the event that it names.
    fn aliased_event(&self, alias: &Declaration) -> Option<&Declaration> {
        if alias.kind != Kind::Alias {
            return None;
        }

        // The event is the last name that is mentioned before the alias.
        let mentions = &self.index.mentions;
        let earlier_count = mentions.partition_point(|(span, _)| *span < alias.name.span);
        let &(span, id) = mentions[..earlier_count].last()?;

        let event = self.declaration(id);
        (is_event(event.kind) && alias.extent.contains(span)).then_some(event)
    }

    /// The declaration as it is written, without its body or comments.
    fn signature(&self, declaration: &Declaration) -> String {
        let Declaration { name, kind, extent, .. } = declaration;

        // Neither a name from a DOT file nor a column has a declaration in Assay source to quote.
        let is_dot = self.sources().file(extent.file).origin.is_none()
            && self.file_index(extent.file).names.is_empty();
        if is_dot || *kind == Kind::Column {
            return format!("{} {}", kind.noun(), spell_name(name.as_str()));
        }

        let mut signature = declaration_head(self.sources().text(*extent), *kind);

        // The extent of an event leaves out the keyword that declares it.
        if is_event(*kind) {
            signature = format!("{} {signature}", kind.noun());
        }

        match signature.match_indices('\n').nth(MAX_FURTHER_LINES) {
            Some((cut, _)) => format!("{}\n    ...", &signature[..cut]),
            None => signature,
        }
    }

    /// The signature on one short line, for a list.
    pub(super) fn summary(&self, declaration: &Declaration) -> String {
        let line = on_one_line(&self.signature(declaration));

        // Arguments that had a line each leave a space at the start, and a comma at the end.
        let line = line.replace("( ", "(").replace(", )", ")");

        match line.char_indices().nth(MAX_SUMMARY_LENGTH) {
            Some((cut, _)) => format!("{}...", &line[..cut]),
            None => line,
        }
    }
}

fn describe_built_in(kind: BuiltIn, name: &str) -> Option<String> {
    let description = built_ins::describe(kind, name)?;

    // A diagnostic code is described by its whole page, which needs no signature above it.
    let heading =
        if kind == BuiltIn::Code { String::new() } else { code_block(description.signature) };
    Some(format!("{heading}\n\n{}", description.doc).trim().into())
}

/// Whether the signature has the type after a `:` or an `=`.
fn spells_out(signature: &str, ty: &Type) -> bool {
    // The space at the end keeps `int` from matching `interval`.
    let padded = format!("{signature} ");
    padded.contains(&format!(": {ty} ")) || padded.contains(&format!("= {ty} "))
}

fn is_event(kind: Kind) -> bool {
    matches!(kind, Kind::Input | Kind::Output | Kind::Event)
}

fn has_body(kind: Kind) -> bool {
    use Kind::{Experiment, Flow, Graph, GraphEvent, Machine, Process, Property, State, System};
    matches!(
        kind,
        Machine | System | Flow | Property | Process | Graph | Experiment | State | GraphEvent
    )
}

/// The tokens of a declaration up to its body. Line breaks are kept, but the indentation is new.
fn declaration_head(text: &str, kind: Kind) -> String {
    let mut head = String::new();
    let mut previous_end = 0;
    let mut open_parentheses = 0;

    for lexeme in lexemes(text) {
        if lexeme.class == Class::Comment {
            continue;
        }

        // The body starts at the first brace that is outside all parentheses.
        match lexeme.text {
            "(" => open_parentheses += 1,
            ")" => open_parentheses -= 1,
            "{" if open_parentheses == 0 && has_body(kind) => break,
            _ => {}
        }

        let gap = &text[previous_end..lexeme.range.start];
        if gap.contains('\n') {
            let is_closing = matches!(lexeme.text, "}" | ")");
            head.push_str(if is_closing { "\n" } else { "\n    " });
        } else if !gap.is_empty() {
            head.push(' ');
        }

        head.push_str(lexeme.text);
        previous_end = lexeme.range.end;
    }
    head
}

/// More backticks than `text` has in a row, so that it cannot end its own quotation.
fn backticks_around(text: &str, at_least: usize) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(at_least.max(longest_run + 1))
}

fn code_block(source: &str) -> String {
    let fence = backticks_around(source, 3);
    format!("{fence}assay\n{source}\n{fence}")
}

pub(super) fn inline_code(text: &str) -> String {
    let quote = backticks_around(text, 1);

    // A space keeps a backtick of the text apart from the quote, and Markdown drops it again.
    let padding = if text.contains('`') { " " } else { "" };
    format!("{quote}{padding}{}{padding}{quote}", printable(text))
}
