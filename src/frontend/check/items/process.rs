//! Checking a queueing process: its blocks, and the links between them.

use std::sync::Arc;

use super::lines_of;
use super::parts::Multiplicity;
use crate::base::text::listed_names;
use crate::base::{Code, Diagnostic, Span, Time, limits};
use crate::frontend::check::arguments::{Formal, Signature};
use crate::frontend::check::definitions::Heading;
use crate::frontend::check::errors::{mismatch, with_default_help, with_guess};
use crate::frontend::check::index::BuiltIn;
use crate::frontend::check::names::NameTable;
use crate::frontend::check::scope::Scope;
use crate::frontend::check::{Checker, check_optional};
use crate::frontend::syntax::tree::{self, ProcessLine};
use crate::semantics::model::{
    Block, BlockKind, Direction, Expr, ExprKind, Form, Link, LinkEnd, Process, Type, Value,
};

/// How far the odds of a branch may add up to something other than 1, since they are floats.
const ODDS_TOLERANCE: f64 = 1e-9;

/// The model's value for a count that has no bound.
const UNLIMITED: Option<u64> = None;

/// A kind of block, and the arguments that it takes.
struct BlockSignature {
    name: &'static str,
    formals: &'static [Formal<'static>],
}

/// `check_block` takes the arguments of each kind in this order.
const BLOCKS: [BlockSignature; 7] = [
    BlockSignature {
        name: "source",
        formals: &[
            Formal::required("every"),
            Formal::optional("batch"),
            Formal::optional("first"),
            Formal::optional("limit"),
        ],
    },
    BlockSignature { name: "queue", formals: &[Formal::optional("capacity")] },
    BlockSignature {
        name: "delay",
        formals: &[Formal::required("time"), Formal::optional("capacity")],
    },
    BlockSignature {
        name: "service",
        formals: &[
            Formal::required("time"),
            Formal::optional("servers"),
            Formal::optional("queue"),
        ],
    },
    BlockSignature {
        name: "assembler",
        formals: &[
            Formal::required("time"),
            Formal::optional("needs"),
            Formal::optional("servers"),
        ],
    },
    BlockSignature { name: "branch", formals: &[Formal::required("odds")] },
    BlockSignature { name: "sink", formals: &[] },
];

/// The blocks of a process, each at the same position in both fields.
#[derive(Default)]
struct Blocks {
    names: NameTable,
    /// `None` for one that has an error, or that depends on an unbound parameter.
    checked: Vec<Option<Block>>,
}

impl<'a> Checker<'a> {
    pub(crate) fn check_process(
        &mut self,
        scope: &mut Scope,
        heading: Heading<'a>,
        form: &'a tree::Form<ProcessLine>,
    ) -> Option<Form> {
        scope.is_damaged |= form.header.damaged;
        scope.allows_draws = true;

        // A `connect` line may name a block that is declared after it, so the blocks come first.
        // One with an error keeps its name and position, so that a link to it is no second error.
        let mut blocks = Blocks::default();
        for line in &form.lines {
            let ProcessLine::Block(name, written) = &line.kind else { continue };
            let kind = self.check_block(scope, written);
            let is_new = self.declare_name(&mut blocks.names, "block", name);
            if is_new {
                blocks.checked.push(kind.map(|kind| Block { name: name.clone(), kind }));
            }
        }

        let mut links = Vec::new();
        for chain in lines_of!(form.lines, (ProcessLine::Connect(chain), _) => chain) {
            self.add_links(scope, &blocks, chain, &mut links);
        }

        let blocks = blocks.checked.into_iter().collect::<Option<_>>()?;
        let process = Process { name: heading.name.clone(), blocks, links };
        Some(Form::Process(Arc::new(process)))
    }

    /// Checks `connect a -> b -> c`, and adds a link for each arrow.
    fn add_links(
        &mut self,
        scope: &mut Scope,
        blocks: &Blocks,
        chain: &'a [tree::Path],
        links: &mut Vec<Link>,
    ) {
        // A block in the middle belongs to two links, but an unknown one is reported only once.
        let mut positions = Vec::with_capacity(chain.len());
        for path in chain {
            positions.push(self.resolve_block(scope, &blocks.names, path));
        }

        for next in 1..chain.len() {
            let source = &chain[next - 1];
            let target = &chain[next];
            let from = self.link_end(scope, blocks, positions[next - 1], source, Direction::Output);
            let to = self.link_end(scope, blocks, positions[next], target, Direction::Input);

            if let (Some(from), Some(to)) = (from, to) {
                links.push(Link { from, to, span: source.span.to(target.span) });
            }
        }
    }

    fn resolve_block(
        &mut self,
        scope: &Scope,
        names: &NameTable,
        path: &tree::Path,
    ) -> Option<usize> {
        if path.segments.len() > 1 || path.direction.is_some() {
            let help = "write `block`, or `block[0]` for one of several inlets or outlets";
            return self.fail(mismatch(path.span, "a block has no ports to name").help(help));
        }
        let remedy = "declare it with `block name: kind(...)`";
        self.resolve_name(scope, names, "block", path.last(), remedy)
    }

    /// The inlet or outlet that `path` names. `position` is `None` if the block is unknown.
    fn link_end(
        &mut self,
        scope: &mut Scope,
        blocks: &Blocks,
        position: Option<usize>,
        path: &'a tree::Path,
        side: Direction,
    ) -> Option<LinkEnd> {
        let position = position?;
        let block = blocks.checked[position].as_ref()?;
        let tree::Segment { name, index } = &path.segments[0];

        let count = match side {
            Direction::Input => block.kind.inlets(),
            Direction::Output => block.kind.outlets(),
        };
        if count == 0 {
            return self.fail(closed_side(block, side, name.span));
        }

        // In `a -> join[1] -> b` the index picks an inlet, and says nothing about the outlet.
        let numbered_side = numbered_side(&block.kind);
        let index = if numbered_side == Some(side.opposite()) { None } else { index.as_ref() };
        let multiplicity = if numbered_side == Some(side) {
            Multiplicity::Array { length: Some(count) }
        } else {
            Multiplicity::Single
        };

        let number = self.resolve_element(scope, name, index, multiplicity, block.name.span)?;
        Some(LinkEnd { block: position, port: number })
    }

    /// Checks what follows the colon in `block name: kind(arguments)`.
    fn check_block(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Reference,
    ) -> Option<BlockKind> {
        let path = &written.path;
        self.note_built_in(path.last(), BuiltIn::Block);
        self.offer_built_ins(path.last(), BuiltIn::Block, block_names());

        let name = self.text(path.span);
        let Some(block) = BLOCKS.iter().find(|block| block.name == name) else {
            return self.fail(unknown_block_kind(name, path.span));
        };
        let signature = Signature::built_in(block.name, block.formals.to_vec());
        let given = self.match_arguments(scope, &signature, &written.arguments, written.span)?;

        // A required argument is missing only while an editor's user is still typing the list.
        match (block.name, &given[..]) {
            ("source", &[every, batch, first, limit]) => {
                self.check_source(scope, every, batch, first, limit)
            }
            ("queue", &[capacity]) => {
                let capacity = self.check_count(scope, capacity, 0, UNLIMITED);
                Some(BlockKind::Queue { capacity: capacity? })
            }
            ("delay", &[time, capacity]) => {
                let time = self.check_delay(scope, time?);
                let capacity = self.check_count(scope, capacity, 1, Some(1));
                Some(BlockKind::Delay { time: time?, capacity: capacity? })
            }
            ("service", &[time, servers, queue]) => {
                let time = self.check_delay(scope, time?);
                let servers = self.check_count(scope, servers, 1, Some(1));
                let queue = self.check_count(scope, queue, 0, UNLIMITED);
                Some(BlockKind::Service { time: time?, servers: servers?, queue: queue? })
            }
            ("assembler", &[time, needs, servers]) => {
                let time = self.check_delay(scope, time?);
                let servers = self.check_count(scope, servers, 1, Some(1));
                let needs = self.check_needs(scope, needs);
                Some(BlockKind::Assembler { time: time?, needs: needs?, servers: servers? })
            }
            ("branch", &[odds]) => Some(BlockKind::Branch { odds: self.check_odds(scope, odds?)? }),
            ("sink", []) => Some(BlockKind::Sink),
            _ => unreachable!("each entry of `BLOCKS` has an arm"),
        }
    }

    fn check_source(
        &mut self,
        scope: &mut Scope,
        every: Option<&'a tree::Expr>,
        batch: Option<&'a tree::Expr>,
        first: Option<&'a tree::Expr>,
        limit: Option<&'a tree::Expr>,
    ) -> Option<BlockKind> {
        let every = every.and_then(|every| self.check_delay(scope, every));
        let first = check_optional(first, |first| self.check_delay(scope, first));
        let batch = match batch {
            Some(batch) => self.constant_int(scope, batch, 1, i64::MAX),
            None => Some(1),
        };
        let limit = self.check_count(scope, limit, 0, UNLIMITED);

        let every = every?;
        let limit = limit?;
        // With no time between arrivals and no limit on their number, a run would stay at one
        // instant for ever.
        if limit == UNLIMITED && is_always_zero(&every) {
            let message = "this source never lets time pass";
            let error = Diagnostic::new(Code::ZeroTimeLoop, every.span, message)
                .label("arrivals follow without end")
                .help("give a time above 0, or a `limit`");
            return self.fail(error);
        }
        Some(BlockKind::Source { every, batch: batch? as u64, first: first?, limit })
    }

    /// Checks a count that is at least `min`, or the word `unlimited`. The outer `None` is a failure.
    fn check_count(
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
                return Some(UNLIMITED);
            }
        }

        let count = self.constant_int(scope, written, min, i64::MAX)?;
        Some(Some(count as u64))
    }

    /// How many objects an assembler needs at each inlet. By default it has two, and needs one each.
    fn check_needs(
        &mut self,
        scope: &mut Scope,
        written: Option<&'a tree::Expr>,
    ) -> Option<Vec<u64>> {
        let Some(written) = written else { return Some(vec![1, 1]) };
        let items = self.non_empty_list(scope, written, Type::Int { min: 1, max: i64::MAX })?;

        let as_count = |item: &Value| if let Value::Int(count) = item { *count as u64 } else { 1 };
        Some(items.iter().map(as_count).collect())
    }

    /// The probability of each outlet of a branch.
    fn check_odds(&mut self, scope: &mut Scope, written: &'a tree::Expr) -> Option<Vec<f64>> {
        let items = self.non_empty_list(scope, written, Type::Real)?;
        let as_share = |item: &Value| if let Value::Real(share) = item { share.get() } else { 0.0 };
        let odds: Vec<f64> = items.iter().map(as_share).collect();

        let sum: f64 = odds.iter().sum();
        if (sum - 1.0).abs() > ODDS_TOLERANCE || odds.iter().any(|&share| share < 0.0) {
            // The sum is shown as an `f32`, which hides the rounding errors of adding it up.
            let message = "these odds are not shares of 1";
            let error = Diagnostic::new(Code::ProbabilitySum, written.span, message)
                .label(format!("they add up to {}", sum as f32))
                .help("give shares between 0 and 1 that add up to 1; `1/3` is exact");
            return self.fail(error);
        }
        Some(odds)
    }

    /// The items of a constant list, which has one for each inlet or outlet.
    fn non_empty_list(
        &mut self,
        scope: &mut Scope,
        written: &'a tree::Expr,
        element: Type,
    ) -> Option<Arc<[Value]>> {
        let capacity = limits::LIST_CAPACITY as usize;
        let ty = Type::List { element: Arc::new(element), capacity };
        let value = self.constant(scope, written, &ty)?;

        if let Value::List(items) = value
            && !items.is_empty()
        {
            return Some(items);
        }
        let error = mismatch(written.span, "this list is empty");
        self.fail(error.help("give one item for each inlet or outlet"))
    }
}

fn block_names() -> [&'static str; BLOCKS.len()] {
    BLOCKS.map(|block| block.name)
}

/// The side of a block whose inlets or outlets are numbered, if it has one.
fn numbered_side(kind: &BlockKind) -> Option<Direction> {
    match kind {
        BlockKind::Assembler { .. } => Some(Direction::Input),
        BlockKind::Branch { .. } => Some(Direction::Output),
        _ => None,
    }
}

/// Whether a time is the constant 0, or a draw whose arguments all are.
fn is_always_zero(time: &Expr) -> bool {
    match &time.kind {
        ExprKind::Draw(_, arguments) => arguments.iter().all(is_always_zero),
        ExprKind::Value(value) => *value == Value::Time(Time::ZERO),
        ExprKind::Read(_) | ExprKind::Apply(..) => false,
    }
}

/// The error for a link into a source or out of a sink.
fn closed_side(block: &Block, side: Direction, span: Span) -> Diagnostic {
    let message = match side {
        Direction::Input => "nothing can enter a source",
        Direction::Output => "nothing leaves a sink",
    };
    mismatch(span, message)
        .related(block.name.span, "the block is declared here")
        .help("a line runs from a source to a sink")
}

fn unknown_block_kind(name: &str, span: Span) -> Diagnostic {
    let message = format!("there is no kind of block `{name}`");
    let error = Diagnostic::new(Code::UnknownName, span, message);
    let error = with_guess(error, name, span, block_names(), str::to_owned);
    with_default_help(error, format!("the kinds are {}", listed_names(block_names(), "and")))
}
