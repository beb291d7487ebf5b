//! The colour of each token, by what the checker took it for.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Analysis;
use crate::base::{FileId, Span};
use crate::frontend::check::index::{BuiltIn, Kind};
use crate::frontend::syntax::{Class, lexemes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colour {
    Keyword,
    Number,
    Text,
    Comment { is_doc: bool },
    BuiltIn(BuiltIn),
    Name { kind: Kind, is_declaration: bool, is_in_library: bool },
}

impl Analysis {
    /// In order. A name that stands for nothing has no colour.
    pub(crate) fn colours(&self, file: FileId) -> Vec<(Range<usize>, Colour)> {
        let (of, mut colours, mut done) = (&self.index.files[file.index()], Vec::new(), 0);
        let skipped: FxHashSet<&str> = of.skipped_words.iter().map(|word| &**word).collect();
        let codes = self
            .index
            .built_ins
            .iter()
            .filter(|(span, it)| span.file == file && it.0 == BuiltIn::Code);
        let codes: Vec<Span> = codes.map(|(span, _)| *span).collect();
        for lexeme in lexemes(&self.sources().file(file).text) {
            let mut span = Span::new(file, lexeme.range.clone());
            // A code such as `dead-transition` is several tokens.
            span = codes.iter().copied().find(|code| code.start == span.start).unwrap_or(span);
            let is_name = || of.names.binary_search_by_key(&span, |token| token.span).is_ok();
            let colour = match (self.name_colour(span), lexeme.class) {
                _ if span.start < done => continue,
                (Some(colour), _) => colour,
                (_, Class::Comment) => {
                    let is_doc = lexeme.text.starts_with("///") && !lexeme.text.starts_with("////");
                    Colour::Comment { is_doc }
                }
                (_, Class::Number) => Colour::Number,
                (_, Class::Reserved) => Colour::Keyword,
                (_, Class::Contextual) if !is_name() && !skipped.contains(lexeme.text) => {
                    Colour::Keyword
                }
                (_, Class::Quoted) if !is_name() => Colour::Text,
                _ => continue,
            };
            done = span.end;
            colours.push((span.range(), colour));
        }
        colours
    }

    fn name_colour(&self, span: Span) -> Option<Colour> {
        let Some(&(_, id)) = self.index.mentions_at(span).first().filter(|it| it.0 == span) else {
            return self.index.built_ins.get(&span).map(|&(kind, _)| Colour::BuiltIn(kind));
        };
        let declaration = &self.index.declarations[id];
        Some(Colour::Name {
            kind: declaration.kind,
            is_declaration: declaration.name.span == span && declaration.kind != Kind::Column,
            is_in_library: self.sources().file(declaration.name.span.file).path.is_none(),
        })
    }
}
