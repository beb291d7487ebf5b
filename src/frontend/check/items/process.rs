//! Queueing processes.

use std::sync::Arc;

use super::arguments::Signature;
use super::definitions::Heading;
use super::index::BuiltIn;
use super::names::{Table, with_guess};
use super::scope::Scope;
use super::{Checker, lines_of, mismatch, optional};
use crate::base::text::listed_names;
use crate::base::{Code, Diagnostic, Time, limits};
use crate::frontend::syntax::tree;
use crate::frontend::syntax::tree::ProcessLine;
use crate::semantics::model::*;

/// Each kind of block with its arguments, and whether each must be given.
const KINDS: [(&str, &[(&str, bool)]); 7] = [
    ("source", &[("every", true), ("batch", false), ("first", false), ("limit", false)]),
    ("queue", &[("capacity", false)]),
    ("delay", &[("time", true), ("capacity", false)]),
    ("service", &[("time", true), ("servers", false), ("queue", false)]),
    ("assembler", &[("time", true), ("needs", false), ("servers", false)]),
    ("branch", &[("odds", true)]),
    ("sink", &[]),
];

fn is_always_zero(time: &Expr) -> bool {
    match &time.kind {
        ExprKind::Draw(_, arguments) => arguments.iter().all(is_always_zero),
        ExprKind::Value(value) => *value == Value::Time(Time::ZERO),
        ExprKind::Read(_) | ExprKind::Apply(..) => false,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn process(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<ProcessLine>,
    ) -> Option<Form> {
        scope.is_damaged |= form.header.damaged;
        scope.allows_draws = true;
        let (mut names, mut blocks, mut links) = (Table::default(), Vec::new(), Vec::new());
        for (name, written) in
            lines_of!(form.lines, (ProcessLine::Block(name, kind), _) => (name, kind))
        {
            let kind = self.block(scope, written);
            if self.enter(&mut names, "block", name) {
                blocks.push(kind.map(|kind| Block { name: name.clone(), kind }));
            }
        }
        for ends in lines_of!(form.lines, (ProcessLine::Connect(ends), _) => ends) {
            let found: Vec<_> = ends.iter().map(|end| self.block_at(scope, &names, end)).collect();
            for (pair, found) in ends.windows(2).zip(found.windows(2)) {
                let mut end = |side: usize, direction| {
                    let position = found[side]?;
                    Some((
                        position,
                        self.socket(
                            scope,
                            blocks[position].as_ref()?,
                            &pair[side].segments[0],
                            direction,
                        )?,
                    ))
                };
                let (from, to) = (end(0, Direction::Output), end(1, Direction::Input));
                links.extend(from.zip(to).map(|(from, to)| Link {
                    from,
                    to,
                    span: pair[0].span.to(pair[1].span),
                }));
            }
        }
        let blocks = blocks.into_iter().collect::<Option<_>>()?;
        Some(Form::Process(Arc::new(Process {
            name: heading.name.clone(),
            doc: heading.doc,
            blocks,
            links,
        })))
    }

    fn block_at(&mut self, scope: &Scope, names: &Table, end: &tree::Path) -> Option<usize> {
        if end.segments.len() > 1 || end.direction.is_some() {
            return self.fail(
                mismatch(end.span, "a block has no ports to name")
                    .help("write `block`, or `block[0]` for one of several inlets or outlets"),
            );
        }
        self.find(scope, names, "block", end.last(), "declare it with `block name: kind(...)`")
    }

    /// Which inlet or outlet a segment names. An index is for the side that has several.
    fn socket(
        &mut self,
        scope: &mut Scope,
        block: &Block,
        segment: &'a tree::Segment,
        direction: Direction,
    ) -> Option<usize> {
        let has_several = |direction| match block.kind {
            BlockKind::Assembler { .. } => direction == Direction::Input,
            BlockKind::Branch { .. } => direction == Direction::Output,
            _ => false,
        };
        let count =
            if direction == Direction::Input { block.kind.inlets() } else { block.kind.outlets() };
        if count == 0 {
            let rule = if direction == Direction::Input {
                "nothing can enter a source"
            } else {
                "nothing leaves a sink"
            };
            let error = mismatch(segment.name.span, rule)
                .related(block.name.span, "the block is declared here");
            return self.fail(error.help("a line runs from a source to a sink"));
        }
        let index = segment.index.as_ref().filter(|_| !has_several(direction.opposite()));
        self.indexed(
            scope,
            &segment.name,
            index,
            has_several(direction).then_some(Some(count)),
            block.name.span,
        )
    }

    fn block(&mut self, scope: &mut Scope, written: &'a tree::Reference) -> Option<BlockKind> {
        let (name, span) = (self.text(written.path.span), written.path.span);
        self.note_built_in(written.path.last(), BuiltIn::Block);
        self.offer_built_ins(written.path.last(), BuiltIn::Block, KINDS.map(|(kind, _)| kind));
        let Some(&(kind, slots)) = KINDS.iter().find(|(kind, _)| *kind == name) else {
            let known = KINDS.map(|(kind, _)| kind);
            let error = Diagnostic::new(
                Code::UnknownName,
                span,
                format!("there is no kind of block `{name}`"),
            );
            let mut error = with_guess(error, name, span, known, str::to_owned);
            error
                .help
                .get_or_insert_with(|| format!("the kinds are {}", listed_names(known, "and")));
            return self.fail(error);
        };
        let given = self.match_arguments(
            scope,
            &Signature::built_in(kind, slots),
            &written.arguments,
            written.span,
        )?;
        Some(match kind {
            "source" => {
                let [every, first] =
                    [given[0], given[2]].map(|time| optional(time, |time| self.delay(scope, time)));
                let batch = optional(given[1], |batch| self.whole(scope, batch, 1, i64::MAX));
                let limit = self.bound(scope, given[3], 0, None);
                let every = every??;
                if limit == Some(None) && is_always_zero(&every) {
                    let error = Diagnostic::new(
                        Code::ZeroTimeLoop,
                        every.span,
                        "this source never lets time pass",
                    );
                    return self.fail(
                        error
                            .label("arrivals follow without end")
                            .help("give a time above 0, or a `limit`"),
                    );
                }
                BlockKind::Source {
                    every,
                    batch: batch?.unwrap_or(1) as u64,
                    first: first?,
                    limit: limit?,
                }
            }
            "queue" => BlockKind::Queue { capacity: self.bound(scope, given[0], 0, None)? },
            "delay" => {
                let (time, capacity) =
                    (self.delay(scope, given[0]?), self.bound(scope, given[1], 1, Some(1)));
                BlockKind::Delay { time: time?, capacity: capacity? }
            }
            "service" => {
                let (time, servers) =
                    (self.delay(scope, given[0]?), self.bound(scope, given[1], 1, Some(1)));
                let queue = self.bound(scope, given[2], 0, None);
                BlockKind::Service { time: time?, servers: servers?, queue: queue? }
            }
            "assembler" => {
                let (time, servers) =
                    (self.delay(scope, given[0]?), self.bound(scope, given[2], 1, Some(1)));
                let needs = optional(given[1], |needs| {
                    self.items(scope, needs, Type::Int { min: 1, max: i64::MAX })
                })?;
                let count =
                    |value: &Value| if let Value::Int(count) = value { *count as u64 } else { 1 };
                let needs = needs.map_or(vec![1, 1], |needs| needs.iter().map(count).collect());
                BlockKind::Assembler { time: time?, needs, servers: servers? }
            }
            "branch" => BlockKind::Branch { odds: self.odds(scope, given[0]?)? },
            _ => BlockKind::Sink,
        })
    }

    /// A time that may be drawn, and that is not plainly negative.
    pub(super) fn delay(&mut self, scope: &mut Scope, written: &'a tree::Expr) -> Option<Expr> {
        let delay = self.expr(scope, written, &Type::Time)?;
        // The first argument of every distribution is its least value or its mean.
        let (lowest, what) = match &delay.kind {
            ExprKind::Draw(of, arguments) => (&arguments[0], format!("`{}`", of.signature().1[0])),
            ExprKind::Value(_) | ExprKind::Read(_) | ExprKind::Apply(..) => {
                (&delay, "time".to_owned())
            }
        };

        if let Some(Value::Time(time)) = lowest.constant()
            && *time < Time::ZERO
        {
            let error = Diagnostic::new(
                Code::OutOfRange,
                lowest.span,
                format!("this {what} is negative: {time}"),
            );
            return self.fail(error.help("time runs forwards from 0"));
        }
        Some(delay)
    }

    /// A count that may be `unlimited`.
    fn bound(
        &mut self,
        scope: &mut Scope,
        written: Option<&'a tree::Expr>,
        min: i64,
        default: Option<u64>,
    ) -> Option<Option<u64>> {
        let Some(written) = written else { return Some(default) };
        if let tree::ExprKind::Name(name) = &*written.kind {
            self.offer_built_ins(name, BuiltIn::Value, ["unlimited"]);
            if name.as_str() == "unlimited" {
                self.note_built_in(name, BuiltIn::Value);
                return Some(None);
            }
        }
        self.whole(scope, written, min, i64::MAX).map(|count| Some(count as u64))
    }

    /// A constant list with at least one item.
    fn items(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        element: Type,
    ) -> Option<Arc<[Value]>> {
        let ty =
            Type::List { element: Arc::new(element), capacity: limits::LIST_CAPACITY as usize };
        if let Value::List(items) = self.constant(scope, written, &ty)?
            && !items.is_empty()
        {
            return Some(items);
        }

        let error = mismatch(written.span, "this list is empty");
        self.fail(error.help("give one item for each inlet or outlet"))
    }

    fn odds(&mut self, scope: &mut Scope, written: &'a tree::Expr) -> Option<Vec<f64>> {
        let share = |value: &Value| if let Value::Real(share) = value { share.get() } else { 0.0 };
        let odds: Vec<f64> = self.items(scope, written, Type::Real)?.iter().map(share).collect();
        let sum: f64 = odds.iter().sum();
        if (sum - 1.0).abs() > 1e-9 || odds.iter().any(|&share| share < 0.0) {
            let error = Diagnostic::new(
                Code::ProbabilitySum,
                written.span,
                "these odds are not shares of 1",
            )
            .label(format!("they add up to {}", sum as f32));
            return self
                .fail(error.help("give shares between 0 and 1 that add up to 1; `1/3` is exact"));
        }
        Some(odds)
    }
}
