//! Prints a group on one line if it fits, and else breaks it at its own gaps (after Oppen, 1980).

use unicode_width::UnicodeWidthStr;

use super::roles::{Bracket, Role};
use super::words::{Distance, Word};
use crate::frontend::syntax::token::Kind;

const WIDTH: usize = 100;
const INDENT: &str = "    ";

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Word(usize),
    /// What stands before a word, with that word's comments.
    Gap(usize, Gap),
    Text(&'static str),
    IfFlat(&'static str),
    IfBroken(&'static str),
    Open,
    Close,
    Indent,
    Dedent,
}

/// A comment can end the line at a gap of any kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    None,
    Space,
    /// A space, after which a new line is not indented further.
    Else,
    /// A space, or a new line where a broken block follows a head of several lines.
    Brace,
    /// Nothing, or a new line in a broken group.
    Soft,
    /// A space, or a new line in a broken group.
    Line,
    /// A space, or a new line if the next group does not fit.
    Fill,
    /// A new line. A blank one is kept.
    Hard,
    Blank,
}

pub(super) fn print(words: &[Word<'_>], pieces: &[Piece]) -> String {
    let mut printer = Printer { words, text: String::new(), column: 0, indent: 0, line_indent: 0 };
    // The groups that are open from the outermost flat one on.
    let mut flat = 0usize;
    for (at, &piece) in pieces.iter().enumerate() {
        match piece {
            Piece::Word(word) => printer.write(words[word].text),
            Piece::Text(text) => printer.write(text),
            Piece::IfFlat(text) if flat > 0 => printer.write(text),
            Piece::IfBroken(text) if flat == 0 => printer.write(text),
            Piece::IfFlat(_) | Piece::IfBroken(_) => {}
            Piece::Open if flat > 0 || printer.fits(&pieces[at..]) => flat += 1,
            Piece::Open => {}
            Piece::Close => flat = flat.saturating_sub(1),
            Piece::Indent => printer.indent += 1,
            Piece::Dedent => printer.indent -= 1,
            Piece::Gap(word, gap) => {
                let breaks = words[word].needs_new_line()
                    || match gap {
                        Gap::Hard | Gap::Blank => true,
                        Gap::None | Gap::Space | Gap::Else => false,
                        _ if flat > 0 => false,
                        Gap::Brace => printer.line_indent > printer.indent,
                        Gap::Soft | Gap::Line => true,
                        Gap::Fill => !printer.fits(&pieces[at..]),
                    };
                if breaks {
                    printer.break_before(word, gap);
                } else {
                    inline_gap(words, word, gap, |text| printer.write(text));
                }
            }
        }
    }
    printer.text
}

fn inline_gap(words: &[Word<'_>], at: usize, gap: Gap, mut write: impl FnMut(&str)) {
    let word = &words[at];
    let is_round_or_square = |bracket| !matches!(bracket, Bracket::Block | Bracket::Choices);
    let mut is_spaced = !matches!(gap, Gap::None | Gap::Soft);
    if !word.comments.is_empty() {
        is_spaced = !matches!(words[at - 1].role, Role::Opener(kind) if is_round_or_square(kind));
        for comment in &word.comments {
            write(if std::mem::replace(&mut is_spaced, true) { " " } else { "" });
            write(comment.text);
        }
        is_spaced = match word.role {
            Role::Closer(kind) => !is_round_or_square(kind),
            role => role != Role::Separator,
        };
    }
    write(if is_spaced { " " } else { "" });
}

struct Printer<'w> {
    words: &'w [Word<'w>],
    text: String,
    column: usize,
    indent: usize,
    /// That of the line being written.
    line_indent: usize,
}

impl Printer<'_> {
    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column += text.width();
    }

    /// Whether the first group fits on this line, with all up to the next chance of a break.
    fn fits(&self, pieces: &[Piece]) -> bool {
        let (mut column, mut depth, mut is_past) = (self.column, 0, false);
        for &piece in pieces {
            match piece {
                Piece::Word(at) => column += self.words[at].text.width(),
                Piece::Text(text) => column += text.len(),
                Piece::IfFlat(text) if !is_past => column += text.len(),
                Piece::IfBroken(text) if is_past => column += text.len(),
                Piece::Open => depth += 1,
                Piece::Close => {
                    depth -= 1;
                    is_past |= depth == 0;
                }
                Piece::Gap(at, gap) => {
                    if matches!(gap, Gap::Hard | Gap::Blank) || self.words[at].needs_new_line() {
                        return is_past;
                    }
                    if is_past && matches!(gap, Gap::Soft | Gap::Line | Gap::Fill) {
                        return true;
                    }
                    inline_gap(self.words, at, gap, |text| column += text.width());
                }
                _ => {}
            }
            if column > WIDTH {
                return false;
            }
        }
        true
    }

    fn break_before(&mut self, at: usize, gap: Gap) {
        let word = &self.words[at];
        let (closes, is_end) = (matches!(word.role, Role::Closer(_)), word.kind == Kind::End);
        let continues = matches!(gap, Gap::None | Gap::Space) && !closes;
        let indent = self.indent + usize::from(continues);
        let ends_comments = closes || is_end || gap == Gap::Brace;
        // With no line end among them, comments are about what follows.
        let all_lead = !ends_comments
            && word.distance == Distance::Beside
            && word.comments.iter().all(|comment| comment.distance == Distance::Beside);
        let mut is_first_line = true;
        let mut owes_blank = gap == Gap::Blank && !word.follows_blank_line();
        let opens = at == 0 || matches!(self.words[at - 1].role, Role::Opener(_));
        let keeps_blanks = matches!(gap, Gap::Hard | Gap::Blank) || word.needs_new_line();
        let mut next_line = |printer: &mut Self, distance: Distance, indent: usize| {
            let is_at_top = std::mem::take(&mut is_first_line) && opens;
            let is_blank = distance == Distance::PastBlankLine && keeps_blanks && !is_at_top;
            printer.new_line(std::mem::take(&mut owes_blank) || is_blank, indent);
        };
        for (index, comment) in word.comments.iter().enumerate() {
            if comment.distance > Distance::Beside || index == 0 && (all_lead || at == 0) {
                next_line(self, comment.distance, indent + usize::from(closes));
            } else {
                self.write(" ");
            }
            self.comment(comment.text);
        }
        let has_own_line = all_lead
            || at == 0
            || word.comments.iter().any(|comment| comment.distance > Distance::Beside);
        if !word.comments.is_empty()
            && has_own_line
            && word.distance == Distance::Beside
            && !ends_comments
        {
            self.write(" ");
        } else {
            next_line(self, if ends_comments { Distance::Below } else { word.distance }, indent);
        }
    }

    fn comment(&mut self, text: &str) {
        for (index, line) in text.lines().enumerate() {
            if index > 0 {
                self.text.push('\n');
                self.column = 0;
            }
            self.write(line.trim_end());
        }
    }

    fn new_line(&mut self, is_blank: bool, indent: usize) {
        if !self.text.is_empty() {
            self.text.push_str(if is_blank { "\n\n" } else { "\n" });
        }
        (self.column, self.line_indent) = (0, indent);
        (0..indent).for_each(|_| self.write(INDENT));
    }
}
