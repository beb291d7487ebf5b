//! The closed list of diagnostic codes.

/// How much a finding matters, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Severity {
    Note,
    Warning,
    Error,
}

impl Severity {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

macro_rules! codes {
    ($($severity:ident: $($variant:ident $name:literal),+;)+) => {
        /// The kind of a finding. Each has a page in `lang/codes/`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Code {
            $($($variant,)+)+
        }

        impl Code {
            pub(crate) const ALL: &[Self] = &[$($(Self::$variant,)+)+];

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $($(Self::$variant => $name,)+)+
                }
            }

            pub(crate) fn page(self) -> &'static str {
                match self {
                    $($(Self::$variant => include_str!(concat!("../../lang/codes/", $name, ".md")),)+)+
                }
            }

            /// The severity before `#[deny]` and `--deny` are applied.
            pub(crate) fn severity(self) -> Severity {
                match self {
                    $($(Self::$variant)|+ => Severity::$severity,)+
                }
            }
        }
    };
}

codes! {
    Error:
        Syntax "syntax",
        UnknownName "unknown-name",
        DuplicateName "duplicate-name",
        TypeMismatch "type-mismatch",
        ImportCycle "import-cycle",
        EmptyWindow "empty-window",
        ProbabilitySum "probability-sum",
        OverlappingTransitions "overlapping-transitions",
        OutOfRange "out-of-range",
        BrokenInvariant "broken-invariant",
        ZeroTimeLoop "zero-time-loop",
        PairNotMinimal "pair-not-minimal",
        ConflictingPairs "conflicting-pairs",
        PairMismatch "pair-mismatch",
        CannotImport "cannot-import",
        Limit "limit";
    Warning:
        AmbiguousFlow "ambiguous-flow",
        UnreachableRule "unreachable-rule",
        UnproductiveRule "unproductive-rule",
        UnreachableState "unreachable-state",
        DeadTransition "dead-transition",
        EquivalentStates "equivalent-states",
        UnconnectedPort "unconnected-port",
        MissingDeadline "missing-deadline",
        InexactImport "inexact-import",
        Unused "unused";
    Note:
        AmbiguityUndecided "ambiguity-undecided",
        AnalysisIncomplete "analysis-incomplete";
}

impl Code {
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// Errors found by running the model. They fail `check`, and stop another command only when
    /// it runs into them.
    pub(crate) fn is_behavioural(self) -> bool {
        matches!(
            self,
            Self::OutOfRange
                | Self::BrokenInvariant
                | Self::ZeroTimeLoop
                | Self::ConflictingPairs
                | Self::PairMismatch
        )
    }
}
