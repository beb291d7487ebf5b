//! The outcome of a test, of a monitored object or of a whole run.

/// Best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Pass,
    Unresolved,
    Fail,
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Unresolved => "unresolved",
            Self::Fail => "fail",
        }
    }
}
