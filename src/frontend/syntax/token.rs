//! Tokens and keywords.

use crate::base::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
    /// Layout has no meaning; these three only guide the recovery from a mistake.
    pub starts_line: bool,
    /// Bytes between the start of the line and the token.
    pub column: u32,
    /// The column of the line's first token.
    pub indent: u32,
    /// A `///` comment stands between the last token and this one.
    pub documented: bool,
}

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

            pub(super) fn spelling(self) -> &'static str {
                match self {
                    $(Self::$reserved => $reserved_text,)+
                    $(Self::$contextual => $contextual_text,)+
                    $(Self::$mark => $mark_text,)+
                    $(Self::$other)|+ => "",
                }
            }

            pub(super) fn is_reserved(self) -> bool {
                matches!(self, $(Self::$reserved)|+)
            }

            /// A keyword in its place, and a name anywhere else.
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
    /// A name that needs no quotes.
    pub(super) fn is_plain_name(self) -> bool {
        self == Self::Identifier || self.is_contextual()
    }

    pub(super) fn is_name(self) -> bool {
        self.is_plain_name() || matches!(self, Self::Quoted | Self::Backticked)
    }

    pub(super) fn is_word(self) -> bool {
        self.is_plain_name() || self.is_reserved()
    }
}
