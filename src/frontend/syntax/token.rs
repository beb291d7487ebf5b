//! Tokens, and the one table of the keywords and marks of the language.

use crate::base::Span;

/// A token with its place. Layout has no meaning in the language, so `starts_line`, `column` and
/// `indent` only guide the recovery from a mistake.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
    /// Whether it is the first token on its line.
    pub starts_line: bool,
    /// The number of bytes between the start of the line and the token.
    pub column: u32,
    /// The column of the line's first token.
    pub indent: u32,
    /// Whether a `///` comment stands between the last token and this one.
    pub documented: bool,
}

/// Declares [`Kind`], and the look-ups between kinds and their spellings.
macro_rules! kinds {
    (
        reserved: $($reserved:ident $reserved_text:literal)+;
        contextual: $($contextual:ident $contextual_text:literal)+;
        marks: $($mark:ident $mark_text:literal)+;
        other: $($(#[$doc:meta])* $other:ident)+;
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kind {
            $($reserved,)+ $($contextual,)+ $($mark,)+ $($(#[$doc])* $other,)+
        }

        impl Kind {
            /// The kinds that have one spelling.
            pub(super) const SPELLED: &[Self] =
                &[$(Self::$reserved,)+ $(Self::$contextual,)+ $(Self::$mark,)+];

            pub(super) fn keyword(word: &str) -> Option<Self> {
                match word {
                    $($reserved_text => Some(Self::$reserved),)+
                    $($contextual_text => Some(Self::$contextual),)+
                    _ => None,
                }
            }

            pub(super) fn mark(text: &str) -> Option<Self> {
                match text {
                    $($mark_text => Some(Self::$mark),)+
                    _ => None,
                }
            }

            /// How it is written. This is empty for a kind that is not among [`Self::SPELLED`].
            pub(super) fn spelling(self) -> &'static str {
                match self {
                    $(Self::$reserved => $reserved_text,)+
                    $(Self::$contextual => $contextual_text,)+
                    $(Self::$mark => $mark_text,)+
                    $(Self::$other)|+ => "",
                }
            }

            /// Whether it is a keyword that can be a name only in quotes.
            pub(super) fn is_reserved(self) -> bool {
                matches!(self, $(Self::$reserved)|+)
            }

            /// Whether it is a keyword in its place, and a name anywhere else.
            pub(super) fn is_contextual(self) -> bool {
                matches!(self, $(Self::$contextual)|+)
            }
        }
    };
}

kinds! {
    reserved:
        After "after" Always "always" As "as" Connect "connect" During "during" Else "else"
        Emit "emit" Empty "empty" Event "event" Expect "expect" False "false" Finally "finally"
        Forbid "forbid" If "if" Initial "initial" Input "input" Invariant "invariant"
        Measure "measure" Never "never" Nothing "nothing" On "on" Otherwise "otherwise"
        Output "output" Partition "partition" Require "require" Rule "rule" Sequence "sequence"
        State "state" Stay "stay" True "true" Until "until" Var "var" Whenever "whenever"
        Within "within";
    contextual:
        Allow "allow" At "at" Block "block" By "by" Category "category" Const "const" Deny "deny"
        Earlier "earlier" Enum "enum" Equals "equals" Every "every" Exclude "exclude"
        Experiment "experiment" Flow "flow" For "for" From "from" Given "given" Graph "graph"
        Ignore "ignore" Import "import" In "in" Interface "interface" Is "is" List "list"
        Machine "machine" Pair "pair" Part "part" Priority "priority" Process "process"
        Property "property" Reads "reads" Repeating "repeating" Replications "replications"
        Satisfies "satisfies" Scenario "scenario" Schedule "schedule" Send "send" System "system"
        To "to" Type "type" Verify "verify" Violates "violates" Watch "watch" Where "where";
    marks:
        OpenBrace "{" CloseBrace "}" OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]"
        Comma "," Semicolon ";" Colon ":" DoubleColon "::" Dot "." DotDot ".." DotDotEqual "..="
        Arrow "->" Assign "=" Equal "==" NotEqual "!=" Less "<" LessOrEqual "<=" Greater ">"
        GreaterOrEqual ">=" Plus "+" Minus "-" Star "*" Slash "/" Percent "%" Bang "!"
        AndAnd "&&" OrOr "||" Ampersand "&" Bar "|" Question "?" AtSign "@" Hash "#"
        Underscore "_";
    other:
        Identifier
        /// `"..."`: text in an expression, and a name elsewhere.
        Quoted
        /// `` `...` ``: a name anywhere.
        Backticked
        Number
        /// Not in the language, such as `=>` or `$`.
        Foreign
        /// Something that the lexer has already reported.
        Broken
        End;
}

impl Kind {
    /// Whether it is a name that needs no quotes.
    pub(super) fn is_plain_name(self) -> bool {
        self == Self::Identifier || self.is_contextual()
    }

    pub(super) fn is_name(self) -> bool {
        self.is_plain_name() || matches!(self, Self::Quoted | Self::Backticked)
    }

    /// Whether it is an identifier or any keyword.
    pub(super) fn is_word(self) -> bool {
        self.is_plain_name() || self.is_reserved()
    }
}
