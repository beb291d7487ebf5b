//! Properties: timed rules over a trace, and figures to collect.

use std::collections::BTreeSet;

use super::{
    Direction, Event, Expr, ExprKind, Numeric, PartProbe, Probe, Slot, Statement, TraceView, Type,
    Variable,
};
use crate::base::{Name, Span, Window};

#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub name: Name,
    pub doc: Option<String>,
    /// With no keys, the whole trace is one key.
    pub view: TraceView,
    pub events: Vec<Observed>,
    pub variables: Vec<Variable>,
    pub measures: Vec<Measure>,
    pub probes: Vec<Probe>,
    pub lines: Vec<PropertyLine>,
}

#[derive(Clone, Debug)]
pub(crate) struct PropertyLine {
    pub claim: Claim,
    pub span: Span,
    /// As written, on one line.
    pub text: String,
}

impl Property {
    pub(crate) fn is_keyed(&self) -> bool {
        !self.view.keys.is_empty()
    }

    /// Whether a verdict or a measure depends on the times of events, beyond their order.
    pub(crate) fn is_timed(&self) -> bool {
        let has_window = |line: &PropertyLine| {
            line.claim.window().is_some_and(|window| window != Window::ALWAYS)
        };
        self.lines.iter().any(has_window)
            || self.measures.iter().any(|measure| matches!(measure.sample, Sample::Between(..)))
    }

    /// The patterns of a line, in the order written.
    pub(crate) fn patterns<'p>(&'p self, claim: &'p Claim) -> Vec<&'p Pattern> {
        match claim {
            Claim::Expect { trigger, response: other, .. }
            | Claim::RequireEarlier { trigger, earlier: other, .. } => vec![trigger, other],
            Claim::Forbid { trigger, forbidden, until, .. } => {
                [trigger, forbidden].into_iter().chain(until).collect()
            }
            Claim::Never(pattern) | Claim::On(pattern, _) => vec![pattern],
            Claim::Sequence(patterns) => patterns.iter().collect(),
            Claim::Measure(measure) => match &self.measures[*measure].sample {
                Sample::Between(from, to) => vec![from, to],
                Sample::Value(_, on) => vec![on],
            },
            Claim::Always(_) | Claim::Finally(_) => Vec::new(),
        }
    }

    /// The value that a line measures, if it does.
    pub(crate) fn sampled(&self, line: usize) -> Option<&Expr> {
        let Claim::Measure(measure) = self.lines[line].claim else { return None };
        match &self.measures[measure].sample {
            Sample::Value(value, _) => Some(value),
            Sample::Between(..) => None,
        }
    }

    /// Every expression of a line, with the events that its `Slot::Field`s count.
    pub(crate) fn expressions(&self, line: usize) -> Vec<(&Expr, Vec<usize>)> {
        let claim = &self.lines[line].claim;
        let patterns = self.patterns(claim);
        let events: Vec<usize> = patterns.iter().map(|pattern| pattern.event).collect();

        // A guard sees its own event and those written before it. The exception is `until`, which
        // sees the trigger but not the forbidden event.
        let mut expressions = Vec::new();
        for (position, pattern) in patterns.iter().enumerate() {
            let Some(guard) = &pattern.guard else { continue };
            let is_until = matches!(claim, Claim::Forbid { .. }) && position == 2;
            let visible =
                if is_until { vec![events[0], events[2]] } else { events[..=position].to_vec() };
            expressions.push((guard, visible));
        }

        // Everything else sees all the events of the line.
        let others: Vec<&Expr> = match claim {
            Claim::Always(condition) | Claim::Finally(condition) => vec![condition],
            Claim::On(_, body) => {
                let statements = body.iter().flat_map(Statement::flattened);
                statements.flat_map(Statement::expressions).collect()
            }
            _ => Vec::from_iter(self.sampled(line)),
        };
        for expr in others {
            expressions.push((expr, events.clone()));
        }

        expressions
    }

    /// For each event, whether a line has it.
    pub(crate) fn named_events(&self) -> Vec<bool> {
        let mut is_named = vec![false; self.events.len()];
        for pattern in self.lines.iter().flat_map(|line| self.patterns(&line.claim)) {
            is_named[pattern.event] = true;
        }
        is_named
    }

    /// The fields that any line reads, each as the index of its event and its index in that event.
    pub(crate) fn read_fields(&self) -> BTreeSet<(usize, usize)> {
        let mut read = BTreeSet::new();
        for (expr, events) in (0..self.lines.len()).flat_map(|line| self.expressions(line)) {
            expr.walk(&mut |part| {
                if let ExprKind::Read(Slot::Field { event, field }) = part.kind {
                    read.insert((events[event as usize], field as usize));
                }
            });
        }
        read
    }

    /// The probes that look into the model, with their positions.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (usize, &PartProbe)> {
        self.probes.iter().enumerate().filter_map(|(position, probe)| match probe {
            Probe::Part(part) => Some((position, part)),
            Probe::Statistic { .. } => None,
        })
    }

    /// The type of a slot in a line that has these events.
    pub(crate) fn type_of(&self, slot: Slot, events: &[usize]) -> Type {
        match slot {
            Slot::Variable(variable) => self.variables[variable].ty.clone(),
            Slot::Field { event, field } => {
                let observed = &self.events[events[event as usize]];
                observed.event.fields[field as usize].ty.clone()
            }
            Slot::Probe(probe) => match &self.probes[probe as usize] {
                Probe::Part(part) => part.ty.clone(),
                Probe::Statistic { measure, statistic } => {
                    statistic.ty(&self.measures[*measure].ty)
                }
            },
            _ => Type::Unknown,
        }
    }

    /// A variable or a probe with its value: `north is Green`, `mean(latency) = 3s`.
    pub(crate) fn describe(&self, slot: Slot, value: &str) -> String {
        let name = match slot {
            Slot::Variable(variable) => self.variables[variable].name.to_string(),
            Slot::Probe(probe) => match &self.probes[probe as usize] {
                Probe::Part(part @ PartProbe { variable: None, .. }) => {
                    return format!("{} is {value}", part.column());
                }
                Probe::Part(PartProbe { part, variable: Some(name), .. }) if part.is_empty() => {
                    name.clone()
                }
                Probe::Part(part) => part.column(),
                Probe::Statistic { measure, statistic } => {
                    format!("{}({})", statistic.name(), self.measures[*measure].name)
                }
            },
            _ => String::new(),
        };
        format!("{name} = {value}")
    }
}

/// An event that a flow or a property can name.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    /// A system's inner event is called `part.port`.
    pub event: Event,
    /// `None` for one declared with `event`.
    pub direction: Option<Direction>,
    /// Whether an event of the other direction has the same name.
    pub needs_direction: bool,
}

/// `EVENT [as NAME] [if GUARD]`
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// A position in `Property::events`.
    pub event: usize,
    pub guard: Option<Expr>,
}

/// One line of a property. A guard may read the fields of the patterns written before its own.
#[derive(Clone, Debug)]
pub(crate) enum Claim {
    Expect {
        trigger: Pattern,
        response: Pattern,
        within: Window,
    },
    Forbid {
        trigger: Pattern,
        forbidden: Pattern,
        within: Window,
        until: Option<Pattern>,
    },
    RequireEarlier {
        trigger: Pattern,
        earlier: Pattern,
        within: Window,
    },
    Never(Pattern),
    Sequence(Vec<Pattern>),
    On(Pattern, Vec<Statement>),
    Always(Expr),
    /// A position in `Property::measures`.
    Measure(usize),
    Finally(Expr),
}

impl Claim {
    pub(crate) fn window(&self) -> Option<Window> {
        match self {
            Self::Expect { within, .. }
            | Self::Forbid { within, .. }
            | Self::RequireEarlier { within, .. } => Some(*within),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Measure {
    pub name: Name,
    pub ty: Type,
    pub sample: Sample,
}

impl Measure {
    /// What its samples are. An item of `[]` has no type, but never gives a sample either.
    pub(crate) fn numeric(&self) -> Numeric {
        self.ty.numeric().unwrap_or(Numeric::Int)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Sample {
    Between(Pattern, Pattern),
    Value(Expr, Pattern),
}
