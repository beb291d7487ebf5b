//! The style: which words belong together, and where a line may break between them.
//!
//! A line is laid out as nested groups. Each group is cut at its loosest break points, and each of
//! the parts becomes a group in turn. So a long line breaks between its clauses before it breaks
//! inside a sum. An `index` or a `range` here is always one of words.

use std::ops::Range;

use super::lines::Line;
use super::printer::{Gap, Piece};
use super::roles::{Bracket, Role, are_spaced};
use super::words::Word;
use crate::frontend::syntax::token::Kind;

/// The words in `rule Name =`.
const RULE_HEAD_WORDS: usize = 3;

/// The kinds of place at which a long line can break, in the order in which they are used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum BreakPoint {
    /// Before a main part of a line, such as `-> Next` or `expect reply`.
    Clause,
    /// After a comma, or before an arrow of `connect`.
    Series,
    /// Before a part that narrows a clause, such as a guard or a window.
    Qualifier,
    Alternative,
    Interleaving,
    /// Between two symbols of a flow's rule.
    Sequence,
    Or,
    And,
    Comparison,
    Sum,
    Product,
}

impl BreakPoint {
    /// At some kinds a group breaks everywhere or nowhere. At the others it fills its lines.
    fn gap(self) -> Gap {
        match self {
            Self::Clause | Self::Alternative | Self::Interleaving | Self::Or | Self::And => {
                Gap::Line
            }
            _ => Gap::Fill,
        }
    }
}

/// The instructions for printing a whole file.
pub(super) fn pieces(words: &[Word<'_>]) -> Vec<Piece> {
    let mut layout = Layout { words, pieces: Vec::new(), line: Kind::End };
    let end = words.len() - 1;
    if end > 0 {
        layout.gap(0, Gap::Hard);
        layout.lines(0..end);
    }

    // This gap has the last comments, and the line end that closes the file.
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
    fn word(&mut self, index: usize) {
        self.pieces.push(Piece::Word(index));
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
    fn after(&self, index: usize) -> usize {
        match self.words[index].role {
            Role::Opener(_) => self.words[index].closer + 1,
            Role::Conditional => match self.branches(index).last() {
                Some(&last_brace) => self.after(last_brace),
                None => index + 1,
            },
            _ => index + 1,
        }
    }

    /// The words of a range that are in none of its brackets.
    fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let if_in_range = move |index: usize| (index < range.end).then_some(index);
        std::iter::successors(if_in_range(range.start), move |&index| {
            if_in_range(self.after(index))
        })
    }

    /// The `{` of each branch of the `if` at `index`.
    fn branches(&self, mut index: usize) -> Vec<usize> {
        let mut braces = Vec::new();
        loop {
            // The keyword is stepped over here, since `after` would skip the whole `if`.
            if self.words[index].kind == Kind::If {
                index += 1;
            }
            while self.words[index].kind != Kind::OpenBrace {
                index = self.after(index);
            }
            braces.push(index);

            index = self.after(index);
            if self.words[index].kind != Kind::Else {
                return braces;
            }
            index += 1;
        }
    }

    /// Cuts a range before each of its outermost words, except the first, that `starts_part`.
    fn split(&self, range: Range<usize>, starts_part: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
        let mut parts = Vec::new();
        let mut start = range.start;
        for index in self.outermost(range.clone()).skip(1) {
            if starts_part(index) {
                parts.push(start..index);
                start = index;
            }
        }

        parts.push(start..range.end);
        parts
    }

    /// The items of a file, or the lines or statements of a block.
    fn lines(&mut self, range: Range<usize>) {
        let words = self.words;
        let lines = self.split(range, |index| words[index].line.is_some());

        for (number, line) in lines.iter().enumerate() {
            self.line(line.clone());

            let later = &lines[number + 1..];
            if !later.is_empty() {
                self.end_line(&words[line.start], later);
            }
        }
    }

    /// Separates the line that starts with `first` from the `later` ones, of which there are some.
    fn end_line(&mut self, first: &Word<'_>, later: &[Range<usize>]) {
        let next = later[0].start;
        if first.line == Some(Line::Statement) {
            // At the end of a line, the `}` of an `if` needs no `;`.
            let is_if = first.kind == Kind::If;
            self.pieces.push(if is_if { Piece::IfFlat(";") } else { Piece::Text(";") });
        }

        let gap = match first.line {
            Some(Line::Attribute) => Gap::Hard,
            Some(Line::Statement) if self.words[next].follows_blank_line() => Gap::Hard,
            Some(Line::Statement) => Gap::Line,
            Some(Line::Form) => Gap::Blank,
            _ if self.starts_with_form(later) => Gap::Blank,
            _ => Gap::Hard,
        };
        self.gap(next, gap);
    }

    /// Whether the first of `lines` is a form, or an attribute of one.
    fn starts_with_form(&self, lines: &[Range<usize>]) -> bool {
        let mut kinds = lines.iter().map(|line| self.words[line.start].line);
        let after_attributes = kinds.find(|&kind| kind != Some(Line::Attribute)).flatten();
        after_attributes == Some(Line::Form)
    }

    fn line(&mut self, range: Range<usize>) {
        let outer_line = std::mem::replace(&mut self.line, self.words[range.start].kind);

        let last = self.outermost(range.clone()).last().unwrap_or(range.start);
        if self.words[last].role == Role::Opener(Bracket::Block) {
            // The head and the block are separate groups, so that either can break alone.
            self.phrase(range.start..last);
            self.group(|layout| layout.block(last));
        } else if self.line == Kind::Rule {
            self.rule(range);
        } else {
            self.phrase(range);
        }

        self.line = outer_line;
    }

    /// A flow's rule. If its alternatives do not fit on one line, each gets a line and a `|`.
    fn rule(&mut self, range: Range<usize>) {
        let body = range.start + RULE_HEAD_WORDS..range.end;
        self.atoms(range.start..body.start);

        let alternatives = self.split(body.clone(), |index| self.words[index].kind == Kind::Bar);
        if alternatives.len() == 1 {
            self.gap(body.start, Gap::Space);
            self.phrase(body);
            return;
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
        let first_line = self.words[open + 1].line;
        let gap = match first_line {
            None | Some(Line::Statement) => Gap::Line,
            Some(Line::Declaration) if self.is_loop_of_one_line(open) => Gap::Line,
            Some(_) => Gap::Hard,
        };

        self.gap(open, Gap::Brace);
        if first_line.is_some() {
            self.enclosed(open, gap, Self::lines);
        } else {
            self.enclosed(open, gap, Self::phrase);
        }
    }

    fn is_loop_of_one_line(&self, open: usize) -> bool {
        let body = open + 1..self.words[open].closer;
        self.line == Kind::For
            && self.outermost(body).skip(1).all(|index| self.words[index].line.is_none())
    }

    /// A pair of brackets, with `gap` on the inner side of each. `content` lays out what they hold.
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

    /// Elements with commas between them. When broken, each gets a line, except that a list of
    /// single words fills its lines.
    fn elements(&mut self, range: Range<usize>) {
        let is_list = self.words[range.start - 1].role == Role::Opener(Bracket::List);
        let elements = self.split(range, |index| self.words[index - 1].kind == Kind::Comma);

        // An element's range includes its comma.
        let is_dense = is_list && elements.iter().all(|element| element.len() <= 2);
        self.parts(&elements, if is_dense { Gap::Fill } else { Gap::Line });
        self.pieces.push(Piece::IfBroken(","));
    }

    /// Phrases with `gap` between them.
    fn parts(&mut self, parts: &[Range<usize>], gap: Gap) {
        for (number, part) in parts.iter().enumerate() {
            if number > 0 {
                self.gap(part.start, gap);
            }
            self.phrase(part.clone());
        }
    }

    /// A group that breaks at its loosest break points, and indents what follows them.
    fn phrase(&mut self, range: Range<usize>) {
        let later_words = self.outermost(range.clone()).skip(1);
        let Some(loosest) = later_words.filter_map(|index| self.break_point(index)).min() else {
            self.group(|layout| layout.atoms(range));
            return;
        };

        let parts = self.split(range, |index| self.break_point(index) == Some(loosest));
        let gap = loosest.gap();

        // Alternatives are equals, so the later ones are not indented under the first.
        if loosest == BreakPoint::Alternative {
            self.group(|layout| layout.parts(&parts, gap));
            return;
        }

        self.group(|layout| {
            layout.phrase(parts[0].clone());
            layout.indented(|layout| {
                layout.gap(parts[1].start, gap);
                layout.parts(&parts[1..], gap);
            });
        });
    }

    /// The kind of break point before a word, if a line can break there.
    fn break_point(&self, index: usize) -> Option<BreakPoint> {
        use Kind::*;
        let before = &self.words[index - 1];
        let word = &self.words[index];

        Some(match (word.role, word.kind) {
            _ if before.kind == Comma => BreakPoint::Series,
            (Role::Infix, Arrow) if self.line == Connect => BreakPoint::Series,
            (Role::Infix, Arrow) => BreakPoint::Clause,

            // `otherwise forbid` is one phrase, so its `forbid` starts no clause.
            (Role::Keyword, Forbid) if before.kind == Otherwise => return None,
            (Role::Keyword, Stay | Expect | Forbid | Require | Until | From | To | On) => {
                BreakPoint::Clause
            }
            (Role::Keyword, By | Reads | Where) => BreakPoint::Clause,
            (Role::Keyword, If | During | Within | After | Priority | Every) => {
                BreakPoint::Qualifier
            }

            (Role::Infix, Bar) => BreakPoint::Alternative,
            (Role::Infix, Ampersand) => BreakPoint::Interleaving,
            (Role::Infix, OrOr) => BreakPoint::Or,
            (Role::Infix, AndAnd) => BreakPoint::And,
            (Role::Infix, Plus | Minus) => BreakPoint::Sum,
            (Role::Infix, Star | Slash | Percent) => BreakPoint::Product,
            (Role::Infix, Assign | AtSign) => return None,
            (Role::Infix, _) => BreakPoint::Comparison,

            // A sequence in a rule has no operator. It shows as one operand that follows another.
            (Role::Operand | Role::Opener(Bracket::Group), _)
                if self.line == Rule && before.role.ends_operand() =>
            {
                BreakPoint::Sequence
            }
            _ => return None,
        })
    }

    /// Words with no break point between them.
    fn atoms(&mut self, range: Range<usize>) {
        let mut index = range.start;
        while index < range.end {
            if index > range.start {
                self.unbreakable_gap(index);
            }
            match self.words[index].role {
                Role::Conditional => self.group(|layout| layout.conditional(index)),
                Role::Opener(bracket) => self.group(|layout| layout.brackets(index, bracket)),
                _ => self.word(index),
            }
            index = self.after(index);
        }
    }

    fn brackets(&mut self, open: usize, bracket: Bracket) {
        match bracket {
            Bracket::Arguments | Bracket::List => self.enclosed(open, Gap::Soft, Self::elements),
            Bracket::Choices => self.enclosed(open, Gap::Line, Self::elements),
            Bracket::Group => self.enclosed(open, Gap::Soft, Self::phrase),
            Bracket::Index | Bracket::Block => self.enclosed(open, Gap::None, Self::phrase),
        }
    }

    /// An `if` with all its branches. They share a group, so all are on one line or none is.
    fn conditional(&mut self, mut index: usize) {
        for brace in self.branches(index) {
            if self.words[index].kind == Kind::Else {
                self.gap(index, Gap::Else);
                self.word(index);
                index += 1;
                if index < brace {
                    self.gap(index, Gap::Space);
                }
            }

            // Whatever is left before the brace is `if` and its condition.
            if index < brace {
                self.word(index);
                self.gap(index + 1, Gap::Space);
                self.phrase(index + 1..brace);
            }

            self.block(brace);
            index = self.after(brace);
        }
    }
}
