//! A property as a table of lines, whose expressions are known by number.

use super::summary::{Number, Samples};

/// Distances in nanoseconds, both included.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub first: i64,
    /// `i64::MAX` if it has no end.
    pub last: i64,
    /// The end as written: `last`, or the excluded nanosecond after it.
    pub end: i64,
}

/// An event, and a test of it alone.
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    pub event: usize,
    pub test: Option<usize>,
}

/// An event that is held against events kept from before.
///
/// Its guard is in three parts. The first two each read one side, and write the values that the
/// guard wants equal. Kept events are filed under those values, so only `rest` needs a search.
#[derive(Clone, Copy, Debug)]
pub struct Join {
    pub own: Pattern,
    pub kept: Option<usize>,
    pub rest: Option<usize>,
}

/// An event of a `sequence`.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub join: Join,
    /// Writes the fields of the events before it that this guard or a later one reads.
    pub carried: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Line {
    Expect { trigger: Pattern, response: Join, within: Window },
    Forbid { trigger: Pattern, forbidden: Join, until: Option<Join>, within: Window },
    RequireEarlier { trigger: Pattern, earlier: usize, join: Join, within: Window },
    Never(Pattern),
    Sequence(Vec<Stage>),
    On(Pattern),
    Always { test: usize, reads_model: bool, reads_variables: bool },
    Between { measure: usize, from: Pattern, to: Join },
    Sample { measure: usize, on: Pattern },
    Finally,
}

/// What an expression can read.
pub struct Scope<'s, R: Rules + ?Sized> {
    /// The line's first events, in the order written.
    pub earlier: &'s [R::Event],
    /// Any other event of the line.
    pub event: Option<&'s R::Event>,
    pub variables: &'s R::Variables,
}

impl<R: Rules + ?Sized> Scope<'_, R> {
    pub fn event(&self, position: usize) -> Option<&R::Event> {
        self.earlier.get(position).or(self.event)
    }
}

/// Values as bytes that are equal only if the values are.
#[derive(Clone, Debug, Default)]
pub struct Values(pub Vec<u8>);

impl Values {
    pub fn push(&mut self, value: impl std::hash::Hash) {
        value.hash(self);
    }
}

impl std::hash::Hasher for Values {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}

/// The expressions of one property. Those of a whole line have the number of the line.
pub trait Rules {
    type Event: Clone;
    type Variables: Clone;
    type Fault;

    fn kind(event: &Self::Event) -> usize;
    fn initial(&self) -> Self::Variables;

    fn has_variables(&self) -> bool {
        std::mem::size_of::<Self::Variables>() > 0
    }

    fn test(
        &self,
        _test: usize,
        _scope: &Scope<'_, Self>,
        _values: &mut Values,
    ) -> Result<bool, Self::Fault> {
        unreachable!("no line has a test")
    }

    fn run(
        &self,
        _line: usize,
        _event: &Self::Event,
        _variables: &mut Self::Variables,
    ) -> Result<(), Self::Fault> {
        unreachable!("no line has a body")
    }

    fn sample(&self, _line: usize, _scope: &Scope<'_, Self>) -> Result<Number, Self::Fault> {
        unreachable!("no line measures a value")
    }

    /// `None` if it needs a measure that has no samples.
    fn finally(&self, _line: usize, _measures: &[Samples]) -> Result<Option<bool>, Self::Fault> {
        unreachable!("no line is a `finally`")
    }
}

/// How a key, a line or a whole property stands. The worst comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Nothing is wrong, and nothing is owed.
    Pass,
    /// Only of a line: it never had anything to judge.
    Vacuous,
    /// Something is still owed.
    Unresolved,
    /// A line was broken.
    Fail,
}

/// What has happened to one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Count {
    pub triggered: u64,
    pub failed: u64,
    /// Obligations that were neither met nor broken, windows of a `forbid` that had not closed, or
    /// starts of a measure that had no end.
    pub open: u64,
}

impl Line {
    pub fn verdict(&self, count: Count) -> Verdict {
        match self {
            _ if count.failed > 0 => Verdict::Fail,
            Self::Never(Pattern { test: None, .. }) => Verdict::Pass,
            Self::Between { .. } if count.triggered == count.open => Verdict::Vacuous,
            Self::Between { .. } => Verdict::Pass,
            Self::Forbid { .. } if count.triggered > 0 => Verdict::Pass,
            _ if count.open > 0 => Verdict::Unresolved,
            _ if count.triggered == 0 => Verdict::Vacuous,
            _ => Verdict::Pass,
        }
    }
}
