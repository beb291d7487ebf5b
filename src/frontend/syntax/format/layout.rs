//! The style: which words belong together, and where a line may break between them.

use std::ops::Range;

use super::lines::Line;
use super::printer::{Gap, Piece};
use super::roles::{Bracket, Role, are_spaced};
use super::words::Word;
use crate::frontend::syntax::token::Kind;

/// Places to break a long line, in the order in which they are used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Seam {
    Clause,
    Series,
    Qualifier,
    Alternative,
    Interleaving,
    Sequence,
    Or,
    And,
    Comparison,
    Sum,
    Product,
}

impl Seam {
    fn gap(self) -> Gap {
        match self {
            Self::Clause | Self::Alternative | Self::Interleaving | Self::Or | Self::And => {
                Gap::Line
            }
            _ => Gap::Fill,
        }
    }
}

pub(super) fn pieces(words: &[Word<'_>]) -> Vec<Piece> {
    let mut layout = Layout { words, pieces: Vec::new(), line: Kind::End };
    let end = words.len() - 1;
    if end > 0 {
        layout.gap(0, Gap::Hard);
        layout.lines(0..end);
    }
    layout.gap(end, Gap::Hard);
    layout.pieces
}

struct Layout<'w> {
    words: &'w [Word<'w>],
    pieces: Vec<Piece>,
    /// The first word of the line that is being laid out.
    line: Kind,
}

impl Layout<'_> {
    fn word(&mut self, at: usize) {
        self.pieces.push(Piece::Word(at));
    }

    fn gap(&mut self, before: usize, gap: Gap) {
        self.pieces.push(Piece::Gap(before, gap));
    }

    fn unbreakable_gap(&mut self, before: usize) {
        let is_spaced = are_spaced(&self.words[before - 1], &self.words[before]);
        self.gap(before, if is_spaced { Gap::Space } else { Gap::None });
    }

    fn group(&mut self, content: impl FnOnce(&mut Self)) {
        self.pieces.push(Piece::Open);
        content(self);
        self.pieces.push(Piece::Close);
    }

    fn indented(&mut self, content: impl FnOnce(&mut Self)) {
        self.pieces.push(Piece::Indent);
        content(self);
        self.pieces.push(Piece::Dedent);
    }

    /// The index after a word, or after the brackets or the whole `if` that it opens.
    fn after(&self, at: usize) -> usize {
        match self.words[at].role {
            Role::Opener(_) => self.words[at].closer + 1,
            Role::Conditional => {
                self.branches(at).last().map_or(at + 1, |&brace| self.after(brace))
            }
            _ => at + 1,
        }
    }

    /// The words of a range that are in none of its brackets.
    fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let within = move |at: usize| Some(at).filter(|&at| at < range.end);
        std::iter::successors(within(range.start), move |&at| within(self.after(at)))
    }

    /// The `{` of each branch of an `if`.
    fn branches(&self, mut at: usize) -> Vec<usize> {
        let mut braces = Vec::new();
        loop {
            at += usize::from(self.words[at].kind == Kind::If);
            while self.words[at].kind != Kind::OpenBrace {
                at = self.after(at);
            }
            braces.push(at);
            at = self.after(at);
            if self.words[at].kind != Kind::Else {
                return braces;
            }
            at += 1;
        }
    }

    /// A range cut before each of its outermost words, but the first, that passes the test.
    fn split(&self, range: Range<usize>, cuts: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
        let (mut start, end) = (range.start, range.end);
        let ends = self.outermost(range).skip(1).filter(|&at| cuts(at)).chain([end]);
        ends.map(|end| std::mem::replace(&mut start, end)..end).collect()
    }

    fn lines(&mut self, range: Range<usize>) {
        let words = self.words;
        let lines = self.split(range, |at| words[at].line.is_some());
        for (index, line) in lines.iter().enumerate() {
            self.line(line.clone());
            let Some(next) = lines.get(index + 1) else { break };
            let first = &words[line.start];
            let gap = match first.line {
                Some(Line::Attribute) => Gap::Hard,
                Some(Line::Statement) => {
                    self.pieces.push(match first.kind {
                        Kind::If => Piece::IfFlat(";"),
                        _ => Piece::Text(";"),
                    });
                    if words[next.start].follows_blank_line() { Gap::Hard } else { Gap::Line }
                }
                kind => {
                    let mut later = lines[index + 1..].iter().map(|line| words[line.start].line);
                    let next = later.find(|&line| line != Some(Line::Attribute)).flatten();
                    if [kind, next].contains(&Some(Line::Form)) { Gap::Blank } else { Gap::Hard }
                }
            };
            self.gap(next.start, gap);
        }
    }

    fn line(&mut self, range: Range<usize>) {
        let outer = std::mem::replace(&mut self.line, self.words[range.start].kind);
        let last = self.outermost(range.clone()).last().unwrap_or(range.start);
        if self.words[last].role == Role::Opener(Bracket::Block) {
            self.phrase(range.start..last);
            self.group(|layout| layout.block(last));
        } else if self.line == Kind::Rule {
            self.rule(range);
        } else {
            self.phrase(range);
        }
        self.line = outer;
    }

    fn rule(&mut self, range: Range<usize>) {
        let body = range.start + ["rule", "name", "="].len()..range.end;
        self.atoms(range.start..body.start);
        let alternatives = self.split(body.clone(), |at| self.words[at].kind == Kind::Bar);
        if alternatives.len() == 1 {
            self.gap(body.start, Gap::Space);
            return self.phrase(body);
        }
        self.group(|layout| {
            layout.indented(|layout| {
                layout.gap(body.start, Gap::Line);
                layout.pieces.push(Piece::IfBroken("| "));
                layout.parts(&alternatives, Gap::Line);
            });
        });
    }

    /// Braces and what is between them. They break with the group that they are in.
    fn block(&mut self, open: usize) {
        let (first, close) = (&self.words[open + 1], self.words[open].closer);
        let is_short_loop = || {
            self.line == Kind::For
                && self.outermost(open + 1..close).skip(1).all(|at| self.words[at].line.is_none())
        };
        let gap = match first.line {
            None | Some(Line::Statement) => Gap::Line,
            Some(Line::Declaration) if is_short_loop() => Gap::Line,
            Some(_) => Gap::Hard,
        };
        self.gap(open, Gap::Brace);
        self.enclosed(open, gap, if first.line.is_some() { Self::lines } else { Self::phrase });
    }

    fn enclosed(&mut self, open: usize, gap: Gap, content: impl FnOnce(&mut Self, Range<usize>)) {
        let close = self.words[open].closer;
        self.word(open);
        if close == open + 1 {
            self.gap(close, Gap::None);
        } else {
            self.indented(|layout| {
                layout.gap(open + 1, gap);
                content(layout, open + 1..close);
            });
            self.gap(close, gap);
        }
        self.word(close);
    }

    /// One element a line, but for a list of single words, which fills its lines.
    fn elements(&mut self, range: Range<usize>) {
        let is_list = self.words[range.start - 1].role == Role::Opener(Bracket::List);
        let elements = self.split(range, |at| self.words[at - 1].kind == Kind::Comma);
        let is_dense = is_list && elements.iter().all(|element| element.len() <= 2);
        self.parts(&elements, if is_dense { Gap::Fill } else { Gap::Line });
        self.pieces.push(Piece::IfBroken(","));
    }

    fn parts(&mut self, parts: &[Range<usize>], gap: Gap) {
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                self.gap(part.start, gap);
            }
            self.phrase(part.clone());
        }
    }

    /// A group that breaks at its weakest seams, and indents what follows them.
    fn phrase(&mut self, range: Range<usize>) {
        let weakest = self.outermost(range.clone()).skip(1).filter_map(|at| self.seam(at)).min();
        let Some(seam) = weakest else { return self.group(|layout| layout.atoms(range)) };
        let parts = self.split(range, |at| self.seam(at) == Some(seam));
        self.group(|layout| {
            if seam == Seam::Alternative {
                return layout.parts(&parts, seam.gap());
            }
            layout.phrase(parts[0].clone());
            layout.indented(|layout| {
                layout.gap(parts[1].start, seam.gap());
                layout.parts(&parts[1..], seam.gap());
            });
        });
    }

    /// The seam before a word.
    fn seam(&self, at: usize) -> Option<Seam> {
        use Kind::*;
        let (before, word) = (&self.words[at - 1], &self.words[at]);
        Some(match (word.role, word.kind) {
            _ if before.kind == Comma => Seam::Series,
            (Role::Infix, Arrow) if self.line == Connect => Seam::Series,
            (Role::Infix, Arrow) => Seam::Clause,
            (Role::Keyword, Forbid) if before.kind == Otherwise => return None,
            (Role::Keyword, Stay | Expect | Forbid | Require | Until | From | To | On) => {
                Seam::Clause
            }
            (Role::Keyword, By | Reads | Where) => Seam::Clause,
            (Role::Keyword, If | During | Within | After | Priority | Every) => Seam::Qualifier,
            (Role::Infix, Bar) => Seam::Alternative,
            (Role::Infix, Ampersand) => Seam::Interleaving,
            (Role::Infix, OrOr) => Seam::Or,
            (Role::Infix, AndAnd) => Seam::And,
            (Role::Infix, Plus | Minus) => Seam::Sum,
            (Role::Infix, Star | Slash | Percent) => Seam::Product,
            (Role::Infix, Assign | AtSign) => return None,
            (Role::Infix, _) => Seam::Comparison,
            (Role::Operand | Role::Opener(Bracket::Group), _)
                if self.line == Rule && before.role.ends_operand() =>
            {
                Seam::Sequence
            }
            _ => return None,
        })
    }

    /// Words with no seam between them.
    fn atoms(&mut self, range: Range<usize>) {
        let mut at = range.start;
        while at < range.end {
            if at > range.start {
                self.unbreakable_gap(at);
            }
            match self.words[at].role {
                Role::Conditional => self.group(|layout| layout.conditional(at)),
                Role::Opener(bracket) => self.group(|layout| match bracket {
                    Bracket::Arguments | Bracket::List => {
                        layout.enclosed(at, Gap::Soft, Self::elements);
                    }
                    Bracket::Choices => layout.enclosed(at, Gap::Line, Self::elements),
                    Bracket::Group => layout.enclosed(at, Gap::Soft, Self::phrase),
                    Bracket::Index | Bracket::Block => layout.enclosed(at, Gap::None, Self::phrase),
                }),
                _ => self.word(at),
            }
            at = self.after(at);
        }
    }

    /// All branches are on one line, or none is.
    fn conditional(&mut self, mut at: usize) {
        for brace in self.branches(at) {
            if self.words[at].kind == Kind::Else {
                self.gap(at, Gap::Else);
                self.word(at);
                at += 1;
                if at < brace {
                    self.gap(at, Gap::Space);
                }
            }
            if at < brace {
                self.word(at);
                self.gap(at + 1, Gap::Space);
                self.phrase(at + 1..brace);
            }
            self.block(brace);
            at = self.after(brace);
        }
    }
}
