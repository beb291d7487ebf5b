//! Semantic highlighting: the colour of each token, by what the checker took it for.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Analysis;
use super::navigation::is_declared_at;
use crate::base::{FileId, Span};
use crate::frontend::check::index::{BuiltIn, FileIndex, Kind};
use crate::frontend::syntax::{Class, Lexeme, lexemes};

/// What a token is, as far as that decides how it is shown.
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
    /// The coloured tokens of a file, in order. A name that could not be resolved has no colour.
    pub(crate) fn colours(&self, file: FileId) -> Vec<(Range<usize>, Colour)> {
        let file_index = self.file_index(file);
        let skipped_words: FxHashSet<&str> =
            file_index.skipped_words.iter().map(|word| &**word).collect();
        let codes = self.diagnostic_codes(file);

        let mut colours = Vec::new();
        let mut coloured_up_to = 0;
        for lexeme in lexemes(&self.sources().file(file).text) {
            // A code such as `dead-transition` is several tokens. The first takes the colour for
            // all of them, and the others are skipped.
            let token = Span::new(file, lexeme.range.clone());
            let code = codes.iter().copied().find(|code| code.start == token.start);
            let span = code.unwrap_or(token);
            if span.start < coloured_up_to {
                continue;
            }

            let colour = self
                .name_colour(span)
                .or_else(|| lexical_colour(&lexeme, span, file_index, &skipped_words));
            if let Some(colour) = colour {
                colours.push((span.range(), colour));
                coloured_up_to = span.end;
            }
        }
        colours
    }

    /// The places in a file that name a diagnostic code, as in `#[allow(unused)]`.
    fn diagnostic_codes(&self, file: FileId) -> Vec<Span> {
        let mut codes = Vec::new();
        for (&span, &(kind, _)) in &self.index.built_ins {
            if span.file == file && kind == BuiltIn::Code {
                codes.push(span);
            }
        }
        codes
    }

    /// The colour of the declared or built-in name that is exactly at `span`.
    fn name_colour(&self, span: Span) -> Option<Colour> {
        if let Some(&(mention, id)) = self.index.mentions_at(span).first()
            && mention == span
        {
            let declaration = self.declaration(id);
            return Some(Colour::Name {
                kind: declaration.kind,
                is_declaration: is_declared_at(declaration, span),
                is_in_library: self.sources().file(declaration.name.span.file).path.is_none(),
            });
        }

        let &(kind, _) = self.index.built_ins.get(&span)?;
        Some(Colour::BuiltIn(kind))
    }
}

/// The colour of a token that the checker did not resolve as a name.
fn lexical_colour(
    lexeme: &Lexeme,
    span: Span,
    file_index: &FileIndex,
    skipped_words: &FxHashSet<&str>,
) -> Option<Colour> {
    let is_name = || file_index.names.binary_search_by_key(&span, |token| token.span).is_ok();

    match lexeme.class {
        Class::Comment => {
            let is_doc = lexeme.text.starts_with("///") && !lexeme.text.starts_with("////");
            Some(Colour::Comment { is_doc })
        }
        Class::Number => Some(Colour::Number),
        Class::Reserved => Some(Colour::Keyword),
        // In a line that the parser skipped, it is not known whether such a word is a keyword.
        Class::Contextual if !is_name() && !skipped_words.contains(lexeme.text) => {
            Some(Colour::Keyword)
        }
        Class::Quoted if !is_name() => Some(Colour::Text),
        _ => None,
    }
}
