//! Prints a group on one line if it fits, and else breaks it at its own gaps (after Oppen, 1980).
//!
//! The printer goes through the pieces once. Where a group opens, it looks ahead to see whether the
//! group fits, and it stops looking once the line is full. A group that fits is *flat*, and so is
//! every group inside it. Any other group is *broken*.

use unicode_width::UnicodeWidthStr;

use super::roles::{Bracket, Role};
use super::words::{Distance, Word};
use crate::frontend::syntax::token::Kind;

const WIDTH: usize = 100;
const INDENT: &str = "    ";

/// One instruction to the printer. A number is the index of a word.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Word(usize),
    /// What stands before a word, with that word's comments.
    Gap(usize, Gap),
    Text(&'static str),
    /// Text that is printed only in a flat group.
    IfFlat(&'static str),
    /// Text that is printed only in a broken group.
    IfBroken(&'static str),
    /// The start of a group.
    Open,
    /// The end of a group.
    Close,
    Indent,
    Dedent,
}

/// What may stand between two words. A comment can end the line at a gap of any kind.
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
    /// A new line. A blank line that the source has here is kept.
    Hard,
    /// A blank line.
    Blank,
}

impl Gap {
    fn always_breaks(self) -> bool {
        matches!(self, Self::Hard | Self::Blank)
    }
}

pub(super) fn print(words: &[Word<'_>], pieces: &[Piece]) -> String {
    let mut printer =
        Printer { words, text: String::new(), column: 0, indent: 0, line_indent: 0, flat_depth: 0 };
    for (position, &piece) in pieces.iter().enumerate() {
        printer.print(piece, &pieces[position..]);
    }
    printer.text
}

/// Writes the gap before the word at `index` without a line break, with that word's comments.
fn write_inline_gap(words: &[Word<'_>], index: usize, gap: Gap, mut write: impl FnMut(&str)) {
    let word = &words[index];
    if word.comments.is_empty() {
        if !matches!(gap, Gap::None | Gap::Soft) {
            write(" ");
        }
        return;
    }

    // A comment has a space on each side, except just inside a bracket that takes none there, and
    // before a separator.
    let is_tight = |bracket| !matches!(bracket, Bracket::Block | Bracket::Choices);
    let follows_tight_opener =
        matches!(words[index - 1].role, Role::Opener(bracket) if is_tight(bracket));
    for (position, comment) in word.comments.iter().enumerate() {
        if position > 0 || !follows_tight_opener {
            write(" ");
        }
        write(comment.text);
    }

    let is_spaced = match word.role {
        Role::Closer(bracket) => !is_tight(bracket),
        role => role != Role::Separator,
    };
    if is_spaced {
        write(" ");
    }
}

/// Decides which of the new lines at one gap come after a blank line.
struct BlankLines {
    /// The style wants a blank line here, and the source has none that could be kept.
    is_owed: bool,
    /// Blank lines of the source are kept.
    are_kept: bool,
    /// The next line is the first in a file or a bracket, so no blank line is kept before it.
    is_at_top: bool,
}

impl BlankLines {
    /// Whether a blank line goes before the next line, which stood at `distance` in the source.
    fn before_next_line(&mut self, distance: Distance) -> bool {
        let is_kept = distance == Distance::PastBlankLine && self.are_kept && !self.is_at_top;
        let is_blank = self.is_owed || is_kept;

        self.is_owed = false;
        self.is_at_top = false;
        is_blank
    }
}

struct Printer<'w> {
    words: &'w [Word<'w>],
    text: String,
    column: usize,
    /// The level of indentation that the pieces so far have set.
    indent: usize,
    /// The level at which the line being written began.
    line_indent: usize,
    /// How many groups are open from the outermost flat one inwards. It is 0 in a broken group.
    flat_depth: usize,
}

impl Printer<'_> {
    fn is_flat(&self) -> bool {
        self.flat_depth > 0
    }

    /// Prints `piece`, which is the first of `rest`.
    fn print(&mut self, piece: Piece, rest: &[Piece]) {
        match piece {
            Piece::Word(index) => self.write(self.words[index].text),
            Piece::Text(text) => self.write(text),
            Piece::IfFlat(text) if self.is_flat() => self.write(text),
            Piece::IfBroken(text) if !self.is_flat() => self.write(text),
            Piece::IfFlat(_) | Piece::IfBroken(_) => {}

            // A broken group is not counted, since all the groups around it are broken too.
            Piece::Open if self.is_flat() || self.fits(rest) => self.flat_depth += 1,
            Piece::Open => {}
            Piece::Close => self.flat_depth = self.flat_depth.saturating_sub(1),

            Piece::Indent => self.indent += 1,
            Piece::Dedent => self.indent -= 1,

            Piece::Gap(index, gap) if self.breaks(index, gap, rest) => {
                self.break_before(index, gap)
            }
            Piece::Gap(index, gap) => {
                write_inline_gap(self.words, index, gap, |text| self.write(text))
            }
        }
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column += text.width();
    }

    /// Whether the line ends at the gap before the word at `index`, which is the first of `rest`.
    fn breaks(&self, index: usize, gap: Gap, rest: &[Piece]) -> bool {
        if self.words[index].needs_new_line() {
            return true;
        }

        match gap {
            Gap::Hard | Gap::Blank => true,
            Gap::None | Gap::Space | Gap::Else => false,
            _ if self.is_flat() => false,
            Gap::Brace => self.line_indent > self.indent,
            Gap::Soft | Gap::Line => true,
            Gap::Fill => !self.fits(rest),
        }
    }

    /// Whether the first group fits on this line. What follows the group counts too, up to the next
    /// gap at which the line could end.
    fn fits(&self, pieces: &[Piece]) -> bool {
        let mut column = self.column;
        let mut depth = 0;
        let mut is_past_group = false;

        for &piece in pieces {
            match piece {
                Piece::Word(index) => column += self.words[index].text.width(),
                Piece::Text(text) => column += text.len(),
                // The group is measured as flat, and the one around it is broken.
                Piece::IfFlat(text) if !is_past_group => column += text.len(),
                Piece::IfBroken(text) if is_past_group => column += text.len(),
                Piece::Open => depth += 1,
                Piece::Close => {
                    depth -= 1;
                    is_past_group |= depth == 0;
                }
                Piece::Gap(index, gap) => {
                    // A group with a forced break in it can never be flat.
                    if gap.always_breaks() || self.words[index].needs_new_line() {
                        return is_past_group;
                    }
                    if is_past_group && matches!(gap, Gap::Soft | Gap::Line | Gap::Fill) {
                        return true;
                    }
                    write_inline_gap(self.words, index, gap, |text| column += text.width());
                }
                _ => {}
            }
            if column > WIDTH {
                return false;
            }
        }
        true
    }

    /// Ends the line before the word at `index`, and writes that word's comments.
    fn break_before(&mut self, index: usize, gap: Gap) {
        let word = &self.words[index];
        let is_closer = matches!(word.role, Role::Closer(_));

        // Only a comment breaks the line at these gaps, and what follows continues that line.
        let is_continuation = matches!(gap, Gap::None | Gap::Space) && !is_closer;
        let word_indent = self.indent + usize::from(is_continuation);
        // The comments before a closing bracket are still inside it.
        let comment_indent = word_indent + usize::from(is_closer);

        let needs_own_line = is_closer || word.kind == Kind::End || gap == Gap::Brace;
        // With no line end among them, comments are about what follows, and go down with it.
        let all_comments_lead = !needs_own_line
            && word.distance == Distance::Beside
            && word.comments.iter().all(|comment| comment.distance == Distance::Beside);
        let first_comment_starts_line = all_comments_lead || index == 0;

        let mut blank_lines = BlankLines {
            is_owed: gap == Gap::Blank && !word.follows_blank_line(),
            are_kept: gap.always_breaks() || word.needs_new_line(),
            is_at_top: index == 0 || matches!(self.words[index - 1].role, Role::Opener(_)),
        };

        let mut has_started_line = false;
        for (position, comment) in word.comments.iter().enumerate() {
            if comment.distance > Distance::Beside || (position == 0 && first_comment_starts_line) {
                let is_after_blank = blank_lines.before_next_line(comment.distance);
                self.new_line(is_after_blank, comment_indent);
                has_started_line = true;
            } else {
                self.write(" ");
            }
            self.write_comment(comment.text);
        }

        // If a comment has made the break already, a word that stood beside it stays there.
        if has_started_line && word.distance == Distance::Beside && !needs_own_line {
            self.write(" ");
            return;
        }

        let distance = if needs_own_line { Distance::Below } else { word.distance };
        let is_after_blank = blank_lines.before_next_line(distance);
        self.new_line(is_after_blank, word_indent);
    }

    /// The later lines of a comment keep the indentation that they have.
    fn write_comment(&mut self, text: &str) {
        for (number, line) in text.lines().enumerate() {
            if number > 0 {
                self.text.push('\n');
                self.column = 0;
            }
            self.write(line.trim_end());
        }
    }

    fn new_line(&mut self, is_after_blank: bool, indent: usize) {
        // At the start of the file there is no line to end.
        if !self.text.is_empty() {
            self.text.push_str(if is_after_blank { "\n\n" } else { "\n" });
        }

        self.column = 0;
        self.line_indent = indent;
        for _ in 0..indent {
            self.write(INDENT);
        }
    }
}
