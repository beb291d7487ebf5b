//! A property as a table of lines.
//!
//! The table has no expressions. It refers to *tests* by number, and an implementation of [`Rules`]
//! evaluates them. So the same engine serves both an interpreter and generated code.

use std::hash::{Hash, Hasher};

use super::summary::{Number, Samples};

/// The delays between two events that a line is about, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// The shortest delay that is in the window.
    pub first: i64,
    /// The longest delay that is in the window, or `i64::MAX` if it has no end.
    pub last: i64,
    /// The end as it was written, for reports: `last`, or the excluded nanosecond after it.
    pub end: i64,
}

impl Window {
    /// The last instant that is in the window of an event at `time`.
    #[inline]
    pub(super) fn last_instant(&self, time: i64) -> i64 {
        // Times can be negative, so saturation alone would not keep an endless window endless.
        if self.last == i64::MAX { i64::MAX } else { time.saturating_add(self.last) }
    }
}

/// A kind of event, and a test that reads no other event.
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    pub event: usize,
    pub test: Option<usize>,
}

/// A pattern whose guard relates the event to events that were kept from before.
///
/// The guard is split into three tests. The first two each read one side, and write the [`Values`]
/// that the guard wants equal. Kept events are filed under those values, so only `rest` has to be
/// tried on one kept event after another.
#[derive(Clone, Copy, Debug)]
pub struct Join {
    /// The part that is tested on the later event alone.
    pub own: Pattern,
    /// The part that is tested on the earlier events alone, when they are kept.
    pub kept: Option<usize>,
    /// The remainder, which is tested on both.
    pub rest: Option<usize>,
}

/// One event of a `sequence`.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub join: Join,
    /// A test that writes those fields of the earlier stages that this guard or a later one reads.
    /// It is `None` if they read none.
    pub carried: Option<usize>,
}

/// One line of a property.
#[derive(Clone, Debug)]
pub enum Line {
    /// `whenever TRIGGER expect RESPONSE within WINDOW`.
    Expect { trigger: Pattern, response: Join, within: Window },
    /// `whenever TRIGGER forbid FORBIDDEN within WINDOW until UNTIL`.
    Forbid { trigger: Pattern, forbidden: Join, until: Option<Join>, within: Window },
    /// `whenever TRIGGER require earlier EARLIER within WINDOW`, where `earlier` is a kind of
    /// event.
    RequireEarlier { trigger: Pattern, earlier: usize, join: Join, within: Window },
    /// `never PATTERN`.
    Never(Pattern),
    /// `sequence STAGE, STAGE, ...`.
    Sequence(Vec<Stage>),
    /// `on PATTERN { BODY }`.
    On(Pattern),
    /// `always TEST`.
    Always { test: usize, reads_model: bool, reads_variables: bool },
    /// `measure MEASURE from FROM to TO`.
    Between { measure: usize, from: Pattern, to: Join },
    /// `measure MEASURE = EXPRESSION on PATTERN`.
    Sample { measure: usize, on: Pattern },
    /// `finally EXPRESSION`.
    Finally,
}

/// What an expression can read.
pub struct Scope<'s, R: Rules + ?Sized> {
    /// The first events of the line, in the order in which it names them.
    pub earlier: &'s [R::Event],
    /// The event that stands for any that the line names after those.
    pub event: Option<&'s R::Event>,
    pub variables: &'s R::Variables,
}

impl<R: Rules + ?Sized> Scope<'_, R> {
    /// The event that the line names at `position`.
    pub fn event(&self, position: usize) -> Option<&R::Event> {
        self.earlier.get(position).or(self.event)
    }
}

/// A list of values, as bytes that are equal only if the values are.
///
/// It borrows the encoding of [`Hash`]: it is a hasher that keeps all that it is given.
#[derive(Clone, Debug, Default)]
pub struct Values(pub Vec<u8>);

impl Values {
    pub fn push(&mut self, value: impl Hash) {
        value.hash(self);
    }
}

impl Hasher for Values {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}

/// The expressions of one property.
///
/// A test has a number of its own. A body, a measured value and a `finally` have the number of
/// their line. A property need not implement the methods for what it does not have.
pub trait Rules {
    type Event: Clone;
    /// The variables of one key.
    type Variables: Clone;
    /// Why an expression has no value, or a body cannot run.
    type Fault;

    /// The number by which patterns name this kind of event.
    fn kind(event: &Self::Event) -> usize;

    /// The variables of a new key.
    fn initial(&self) -> Self::Variables;

    fn has_variables(&self) -> bool {
        std::mem::size_of::<Self::Variables>() > 0
    }

    /// Evaluates a test, and appends to the values those that it writes.
    fn test(
        &self,
        _test: usize,
        _scope: &Scope<'_, Self>,
        _values: &mut Values,
    ) -> Result<bool, Self::Fault> {
        unreachable!("no line has a test")
    }

    /// Runs the body of an `on` line.
    fn run(
        &self,
        _line: usize,
        _event: &Self::Event,
        _variables: &mut Self::Variables,
    ) -> Result<(), Self::Fault> {
        unreachable!("no line has a body")
    }

    /// Evaluates the value that a line measures.
    fn sample(&self, _line: usize, _scope: &Scope<'_, Self>) -> Result<Number, Self::Fault> {
        unreachable!("no line measures a value")
    }

    /// Evaluates a `finally` line. The result is `None` if it needs a measure that has no samples.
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
    /// The window of a line whose kept events expire.
    #[inline]
    pub(super) fn window(&self) -> Option<&Window> {
        match self {
            Self::Expect { within, .. }
            | Self::Forbid { within, .. }
            | Self::RequireEarlier { within, .. } => Some(within),
            _ => None,
        }
    }

    /// The verdict of this line, given what has happened to it.
    pub fn verdict(&self, count: Count) -> Verdict {
        if count.failed > 0 {
            return Verdict::Fail;
        }

        match self {
            // This line passes by its event never coming, so that is not vacuous.
            Self::Never(Pattern { test: None, .. }) => Verdict::Pass,
            // A start without an end owes nothing, but a measure with no samples has shown nothing.
            Self::Between { .. } if count.triggered == count.open => Verdict::Vacuous,
            Self::Between { .. } => Verdict::Pass,
            // A ban that is still in force owes nothing either.
            Self::Forbid { .. } if count.triggered > 0 => Verdict::Pass,
            _ if count.open > 0 => Verdict::Unresolved,
            _ if count.triggered == 0 => Verdict::Vacuous,
            _ => Verdict::Pass,
        }
    }
}
