//! What each token does where it stands, and so whether a space goes before it.
//!
//! The file has parsed without an error, so one pass with a stack of open brackets is enough.

use super::words::Word;
use crate::frontend::syntax::token::Kind;

/// What a token does where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Keyword,
    /// An `if` that has branches, unlike that of a guard.
    Conditional,
    /// A name or a literal.
    Operand,
    Prefix,
    Infix,
    Postfix,
    /// A dot, the dots of a range, the bar of a fraction, or the hyphen of a code.
    Joint,
    /// `,` and `:`
    Separator,
    Opener(Bracket),
    Closer(Bracket),
}

/// What a pair of brackets holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bracket {
    /// Arguments, parameters or fields.
    Arguments,
    Group,
    List,
    /// An index, an attribute, or the `T, N` of `list<T, N>`.
    Index,
    /// The variants of an enum, or the choices of a category.
    Choices,
    /// Lines, statements or the value of a branch.
    Block,
}

impl Role {
    pub(super) fn ends_operand(self) -> bool {
        matches!(self, Self::Operand | Self::Postfix | Self::Closer(_))
    }
}

/// The part of the language that a token is in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Plain,
    /// A flow's rule, where `*`, `+` and `?` follow their operand.
    Rule,
    /// From `@` to the end of its alternative.
    Probability,
    Attribute,
    Choices,
    /// Inside `list<...>`. While the condition of an `if` is open there, `<` and `>` compare.
    TypeArguments {
        open_conditions: usize,
    },
}

impl Context {
    /// Inside `list<...>` and in no condition, so that `>` closes it.
    const TYPE: Self = Self::TypeArguments { open_conditions: 0 };

    /// The context after a token of this `kind`, which a token of kind `next` follows.
    fn after(self, kind: Kind, next: Kind) -> Self {
        match (kind, self) {
            (Kind::AtSign, _) => Self::Probability,
            (Kind::Bar, _) => Self::Rule,
            (Kind::If, Self::TypeArguments { open_conditions }) => {
                Self::TypeArguments { open_conditions: open_conditions + 1 }
            }
            // In an expression, every `if` has its `else`.
            (Kind::CloseBrace, Self::TypeArguments { open_conditions }) if next == Kind::Else => {
                Self::TypeArguments { open_conditions: open_conditions - 1 }
            }
            _ => self,
        }
    }
}

/// A bracket that is still open, with what to restore when it closes.
struct OpenBracket {
    index: usize,
    bracket: Bracket,
    context_outside: Context,
    line_outside: Kind,
}

/// Sets the role of each word, and pairs the brackets.
pub(super) fn assign(words: &mut [Word<'_>]) {
    let end = words.len() - 1;
    let mut scanner = Scanner { words, open: Vec::new(), context: Context::Plain, line: Kind::End };
    for index in 0..end {
        scanner.visit(index);
    }
}

struct Scanner<'w, 't> {
    words: &'w mut [Word<'t>],
    open: Vec<OpenBracket>,
    context: Context,
    /// The first word of the current line.
    line: Kind,
}

impl Scanner<'_, '_> {
    fn visit(&mut self, index: usize) {
        let kind = self.words[index].kind;
        if self.starts_line(index) {
            self.line = kind;
            self.context = match kind {
                Kind::Rule => Context::Rule,
                Kind::Hash => Context::Attribute,
                _ => Context::Plain,
            };
        }

        let role = if let Some((bracket, inside)) = self.opened_by(index) {
            self.enter(index, bracket, inside)
        } else if self.closes_bracket(kind) {
            self.leave(index)
        } else {
            self.plain_role(index)
        };

        self.words[index].role = role;
        self.context = self.context.after(kind, self.words[index + 1].kind);
    }

    fn starts_line(&self, index: usize) -> bool {
        self.words[index].line.is_some()
    }

    fn follows_operand(&self, index: usize) -> bool {
        !self.starts_line(index) && self.words[index - 1].role.ends_operand()
    }

    /// The kind of the word `distance` before the one at `index`.
    fn kind_before(&self, index: usize, distance: usize) -> Kind {
        index.checked_sub(distance).map_or(Kind::End, |earlier| self.words[earlier].kind)
    }

    /// The bracket that the word at `index` opens, and the context inside it.
    fn opened_by(&self, index: usize) -> Option<(Bracket, Context)> {
        use Kind::{Category, Enum, Less, OpenBrace, OpenBracket, OpenParen};
        let context = self.context;
        let follows_operand = self.follows_operand(index);

        Some(match self.words[index].kind {
            OpenParen if context == Context::Rule => (Bracket::Group, context),
            OpenParen if context == Context::Attribute => (Bracket::Arguments, context),
            OpenParen if follows_operand => (Bracket::Arguments, Context::Plain),
            OpenParen => (Bracket::Group, Context::Plain),

            OpenBracket if context == Context::Attribute => (Bracket::Index, context),
            OpenBracket if follows_operand => (Bracket::Index, Context::Plain),
            OpenBracket => (Bracket::List, Context::Plain),

            // Only the brace just after the keyword and the name holds the choices.
            OpenBrace if matches!(self.line, Enum | Category) && self.starts_line(index - 2) => {
                (Bracket::Choices, Context::Choices)
            }
            OpenBrace => (Bracket::Block, Context::Plain),

            Less if self.follows_list_type(index) => (Bracket::Index, Context::TYPE),
            _ => return None,
        })
    }

    /// Whether the word before `index` is `list` where a type stands. Anywhere else, `list < 3`
    /// compares something of that name.
    fn follows_list_type(&self, index: usize) -> bool {
        if self.kind_before(index, 1) != Kind::List {
            return false;
        }

        match self.kind_before(index, 2) {
            // After the colon of a choice stands a condition.
            Kind::Colon => self.context != Context::Choices,
            Kind::Assign => self.line == Kind::Type,
            _ => self.context == Context::TYPE,
        }
    }

    fn closes_bracket(&self, kind: Kind) -> bool {
        matches!(kind, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace)
            || (kind == Kind::Greater && self.context == Context::TYPE)
    }

    /// Opens a bracket, and returns the role of the word that does so.
    fn enter(&mut self, index: usize, bracket: Bracket, inside: Context) -> Role {
        self.open.push(OpenBracket {
            index,
            bracket,
            context_outside: self.context,
            line_outside: self.line,
        });
        self.context = inside;
        Role::Opener(bracket)
    }

    /// Closes the innermost bracket, and returns the role of the word that does so.
    fn leave(&mut self, index: usize) -> Role {
        let Some(opener) = self.open.pop() else { return self.plain_role(index) };

        self.context = opener.context_outside;
        self.line = opener.line_outside;
        self.words[opener.index].closer = index;
        Role::Closer(opener.bracket)
    }

    /// The role of a word that is no bracket.
    fn plain_role(&self, index: usize) -> Role {
        use Kind::*;
        let kind = self.words[index].kind;
        let context = self.context;
        let follows_operand = self.follows_operand(index);

        match kind {
            Comma | Colon => Role::Separator,
            Dot | DoubleColon | DotDot | DotDotEqual => Role::Joint,
            Minus if context == Context::Attribute => Role::Joint,
            Slash if is_fraction(&self.words[index - 2..]) => Role::Joint,
            Star | Plus | Question if context == Context::Rule => Role::Postfix,
            Minus if !follows_operand => Role::Prefix,
            Bang | Hash => Role::Prefix,
            If if !follows_operand => Role::Conditional,

            _ if self.starts_line(index) => Role::Keyword,
            Input | Output | True | False | Empty | Nothing | Event => Role::Operand,
            _ if kind.is_reserved() => Role::Keyword,

            // A contextual word is a keyword in `repeating flow` and `require earlier`. It is one
            // after an operand too, since only in a rule can a name follow an operand.
            Flow if self.line == Repeating && self.starts_line(index - 1) => Role::Keyword,
            Earlier if self.kind_before(index, 1) == Require => Role::Keyword,
            _ if kind.is_contextual() && follows_operand && context != Context::Rule => {
                Role::Keyword
            }

            _ if kind.is_name() || matches!(kind, Number | Underscore) => Role::Operand,
            _ => Role::Infix,
        }
    }
}

/// Whether the three words after the first are like `1/3`, and no part of a longer product.
fn is_fraction(words: &[Word<'_>]) -> bool {
    let [before, numerator, _slash, denominator, after, ..] = words else { return false };
    let binds_tightly = |word: &Word<'_>| {
        matches!(word.kind, Kind::Star | Kind::Slash | Kind::Percent | Kind::Dot | Kind::As)
    };

    numerator.kind == Kind::Number
        && denominator.kind == Kind::Number
        && !binds_tightly(before)
        && !binds_tightly(after)
}

/// Whether a space separates two words on one line.
pub(super) fn are_spaced(left: &Word<'_>, right: &Word<'_>) -> bool {
    match (left.role, right.role) {
        // The dots end a window that has no upper bound, as in `during 2.. -> Next`.
        (Role::Joint, Role::Keyword | Role::Infix) => true,
        (Role::Joint | Role::Prefix | Role::Opener(_), _) => false,
        (_, Role::Joint | Role::Postfix | Role::Separator | Role::Closer(_)) => false,
        (_, Role::Opener(Bracket::Arguments | Bracket::Index)) => false,
        _ => true,
    }
}
