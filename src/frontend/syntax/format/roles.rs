//! What each token does where it stands, and so whether a space goes before it.

use super::words::Word;
use crate::frontend::syntax::token::Kind;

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bracket {
    /// Also those of parameters and fields.
    Arguments,
    Group,
    List,
    /// Also the square brackets of an attribute, and the angles of `list<T, N>`.
    Index,
    /// Round the variants of an enum, or the choices of a category.
    Choices,
    /// Round lines, statements or the value of a branch.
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
    Rule,
    /// From `@` to the end of its alternative.
    Probability,
    Attribute,
    Choices,
    /// With the number of `if` conditions that are open, in which `<` and `>` compare.
    TypeArguments(usize),
}

/// A bracket that is still open.
struct Open {
    at: usize,
    bracket: Bracket,
    context_outside: Context,
    line_outside: Kind,
}

/// Sets roles and pairs brackets, in words that have parsed without an error.
pub(super) fn assign(words: &mut [Word<'_>]) {
    use Kind::*;
    let (mut open, mut context, mut line) = (Vec::<Open>::new(), Context::Plain, End);
    for at in 0..words.len() - 1 {
        let (kind, starts_line) = (words[at].kind, words[at].line.is_some());
        if starts_line {
            line = kind;
            context = match kind {
                Rule => Context::Rule,
                Hash => Context::Attribute,
                _ => Context::Plain,
            };
        }
        let before = |distance: usize| at.checked_sub(distance).map_or(End, |at| words[at].kind);
        let follows_operand = !starts_line && words[at - 1].role.ends_operand();
        let is_type = || match before(2) {
            Colon => context != Context::Choices,
            Assign => line == Type,
            _ => context == Context::TypeArguments(0),
        };
        let opened = match kind {
            OpenParen if context == Context::Rule => Some((Bracket::Group, context)),
            OpenParen if context == Context::Attribute => Some((Bracket::Arguments, context)),
            OpenParen if follows_operand => Some((Bracket::Arguments, Context::Plain)),
            OpenParen => Some((Bracket::Group, Context::Plain)),
            OpenBracket if context == Context::Attribute => Some((Bracket::Index, context)),
            OpenBracket if follows_operand => Some((Bracket::Index, Context::Plain)),
            OpenBracket => Some((Bracket::List, Context::Plain)),
            OpenBrace if matches!(line, Enum | Category) && words[at - 2].line.is_some() => {
                Some((Bracket::Choices, Context::Choices))
            }
            OpenBrace => Some((Bracket::Block, Context::Plain)),
            Less if before(1) == List && is_type() => {
                Some((Bracket::Index, Context::TypeArguments(0)))
            }
            _ => None,
        };
        let closes = matches!(kind, CloseParen | CloseBracket | CloseBrace)
            || kind == Greater && context == Context::TypeArguments(0);
        let role = if let Some((bracket, inside)) = opened {
            open.push(Open { at, bracket, context_outside: context, line_outside: line });
            context = inside;
            Role::Opener(bracket)
        } else if let Some(opener) = open.pop_if(|_| closes) {
            (context, line) = (opener.context_outside, opener.line_outside);
            words[opener.at].closer = at;
            Role::Closer(opener.bracket)
        } else {
            match kind {
                Comma | Colon => Role::Separator,
                Dot | DoubleColon | DotDot | DotDotEqual => Role::Joint,
                Minus if context == Context::Attribute => Role::Joint,
                Slash if is_fraction(&words[at - 2..]) => Role::Joint,
                Star | Plus | Question if context == Context::Rule => Role::Postfix,
                Minus if !follows_operand => Role::Prefix,
                Bang | Hash => Role::Prefix,
                If if !follows_operand => Role::Conditional,
                _ if starts_line => Role::Keyword,
                Input | Output | True | False | Empty | Nothing | Event => Role::Operand,
                _ if kind.is_reserved() => Role::Keyword,
                Flow if line == Repeating && words[at - 1].line.is_some() => Role::Keyword,
                Earlier if before(1) == Require => Role::Keyword,
                _ if kind.is_contextual() && follows_operand && context != Context::Rule => {
                    Role::Keyword
                }
                _ if kind.is_name() || matches!(kind, Number | Underscore) => Role::Operand,
                _ => Role::Infix,
            }
        };
        words[at].role = role;
        context = match (kind, context) {
            (AtSign, _) => Context::Probability,
            (Bar, _) => Context::Rule,
            (If, Context::TypeArguments(open)) => Context::TypeArguments(open + 1),
            (CloseBrace, Context::TypeArguments(open)) if words[at + 1].kind == Else => {
                Context::TypeArguments(open - 1)
            }
            _ => context,
        };
    }
}

/// Whether the three words after the first are like `1/3`, and no part of a longer product.
fn is_fraction(words: &[Word<'_>]) -> bool {
    use Kind::*;
    let binds = |word: &Word<'_>| matches!(word.kind, Star | Slash | Percent | Dot | As);
    matches!(words, [before, top, _, bottom, after, ..]
        if top.kind == Number && bottom.kind == Number && !binds(before) && !binds(after))
}

/// Whether a space separates two words on one line.
pub(super) fn are_spaced(left: &Word<'_>, right: &Word<'_>) -> bool {
    match (left.role, right.role) {
        // A window with no end.
        (Role::Joint, Role::Keyword | Role::Infix) => true,
        (Role::Joint | Role::Prefix | Role::Opener(_), _) => false,
        (_, Role::Joint | Role::Postfix | Role::Separator | Role::Closer(_)) => false,
        (_, Role::Opener(Bracket::Arguments | Bracket::Index)) => false,
        _ => true,
    }
}
