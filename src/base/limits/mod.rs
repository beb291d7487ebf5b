//! The bounds on sizes and on searches. `docs/limits.md` lists them for users.

#[cfg(feature = "cli")]
mod program;

#[cfg(feature = "cli")]
pub(crate) use program::*;

// Jobs

/// The work of one job, as the meter counts it. A job is a suite, a comparison, an audit or a
/// claim.
pub(crate) const JOB_TICKS: u64 = 30_000_000_000;
/// The memory of one job. With the spec and the stack beside it, a job fits in 2 GiB.
pub(crate) const JOB_BYTES: usize = 1_000_000_000;
/// A search is charged at least one step for this many ticks. An ordinary step takes far fewer, so
/// this matters only where steps are large.
pub(crate) const TICKS_PER_STEP: u64 = 1_500;
/// A search is also charged at least one step for this many bytes that it stores.
pub(crate) const BYTES_PER_STEP: usize = 160;
/// The stack of a thread, which holds the deepest trees that the other limits allow.
pub(crate) const STACK_BYTES: usize = 256 << 20;

// Specs

/// Bytes in one spec or model file, after decompression.
pub(crate) const SOURCE_BYTES: usize = 256 << 20;
/// Tokens and comments in a file of Assay source.
pub(crate) const SOURCE_PIECES: usize = 4_000_000;
/// Brackets open at once.
pub(crate) const NESTING: usize = 100;
/// The height of one expression's tree.
pub(crate) const EXPRESSION_DEPTH: u32 = 1_000;
/// Files on one chain of imports.
pub(crate) const IMPORT_DEPTH: usize = 100;
/// Items on one chain of definitions, each of which needs the next.
pub(crate) const DEFINITION_DEPTH: usize = 1_000;
/// Parts, connections and loop turns that the systems of one compilation expand to.
pub(crate) const EXPANSION: usize = 2_000_000;
/// Distinct combinations of an item and its arguments.
pub(crate) const INSTANCES: usize = 100_000;
/// Items in one list.
pub(crate) const LIST_CAPACITY: i64 = 1_000_000;
/// Items of one constant, including those of the lists in it.
pub(crate) const CONSTANT_ITEMS: usize = 2_000_000;
/// Errors of one compilation for which similar names are suggested.
pub(crate) const GUESSES: usize = 200;

// Other tools' models

/// Edges of a DOT file.
pub(crate) const DOT_EDGES: usize = 3_000_000;

// Simulation

/// Parts of a system once it is flattened.
pub(crate) const NETWORK_PARTS: usize = 1_000_000;
/// Targets of all the routes between those parts.
pub(crate) const NETWORK_ROUTES: usize = 10_000_000;
/// Rounds of one instant, and timeouts in one chain.
pub(crate) const ROUNDS_IN_AN_INSTANT: usize = 1_000_000;
/// Messages waiting for the next round.
pub(crate) const QUEUED_MESSAGES: usize = 10_000_000;

// Lints

/// The work of the lints on one item.
pub(crate) const LINT_TICKS: u64 = 6_000_000_000;
/// The work of the lints on all items together.
pub(crate) const LINT_TICKS_IN_ALL: u64 = 15_000_000_000;
/// The work that each further item still gets once that total is spent.
pub(crate) const LINT_TICKS_AT_LEAST: u64 = 30_000;
/// The work of a first look at a machine, which several threads may take at once.
pub(crate) const LINT_TICKS_AT_A_GLANCE: u64 = 60_000_000;
/// The memory of the lints on one item.
pub(crate) const LINT_BYTES: usize = 500_000_000;
/// Search steps that the lints spend on one machine or system.
pub(crate) const LINT_STEPS: usize = 1_000_000;
/// Search steps that they spend on all machines and systems together.
pub(crate) const LINT_STEPS_IN_ALL: usize = 30_000_000;
/// Search steps of the first look. They are outside that total, and enough for most machines.
pub(crate) const LINT_STEPS_AT_A_GLANCE: usize = 20_000;
/// Pairs of guards that are given to the solver for one machine.
pub(crate) const LINT_GUARD_PAIRS: usize = 20_000;

// Suites

/// The default bound on a suite's cost, which is its tests plus its inputs.
pub(crate) const SUITE_COST: u64 = 200_000_000;
/// The default bound on the cost of a suite in Rust, which `rustc` must then compile.
pub(crate) const RUST_SUITE_COST: u64 = 2_000_000;
/// The cost of a suite that is held in memory: a timed one, or one of several methods.
pub(crate) const HELD_SUITE_COST: u64 = 10_000_000;
/// Bytes of a suite's table of steps as Rust.
pub(crate) const RUST_STEP_BYTES: usize = 250_000_000;
/// Distinct inputs of a machine, counting each combination of field values.
pub(crate) const MACHINE_INPUTS: usize = 100_000;
/// States of a machine that gets a suite, counting each combination of variable values.
pub(crate) const MACHINE_STATES: usize = 1_000_000;
/// States times inputs of a machine that gets a suite.
pub(crate) const MACHINE_TRANSITIONS: usize = 20_000_000;
/// States times inputs of a system, or of a machine with an unbounded variable. A larger one is
/// sampled.
pub(crate) const OPEN_MACHINE_TRANSITIONS: usize = 200_000;
/// States of a minimal machine with `otherwise forbid`, whose states are compared pair by pair.
pub(crate) const PARTIAL_STATES: usize = 3_000;
/// The cost up to which a suite is lengthened to make up for states that look alike.
pub(crate) const STATE_COUNTING_COST: u64 = 1_000_000;
/// Steps spent on choosing the sequences that separate the states of an untimed machine.
pub(crate) const IDENTIFIER_WORK: u64 = 1_000_000_000;
/// Steps spent on separating the configurations of a sampled model.
pub(crate) const TIMED_IDENTIFIER_STEPS: usize = 10_000_000;
/// Steps spent on searching for what a suite should cover.
pub(crate) const GOAL_STEPS: usize = 1_000_000;
/// States of a machine whose tests `auto` chains.
pub(crate) const CHAINED_STATES: usize = 1_000;
/// The states of such a machine times its inputs to the power of (extra states + 2).
pub(crate) const CHAINED_CELLS: usize = 20_000_000;
/// Steps for the first attempt at a chained suite.
pub(crate) const FIRST_CHAINING_WORK: u64 = 1_000_000_000;
/// Steps for all attempts together, past which no further one is made.
pub(crate) const CHAINING_WORK: u64 = 150_000_000;
/// Steps for pruning the best attempt.
pub(crate) const PRUNING_WORK: u64 = 50_000_000;

// Mutation

/// Mutants of one model.
pub(crate) const MUTANTS: usize = 6_000;
/// Steps to compare one mutant with the model.
pub(crate) const MUTANT_STEPS: usize = 200_000;
/// Steps to compare all mutants with the model.
pub(crate) const MUTANT_STEPS_IN_ALL: usize = 10_000_000;
/// The cost up to which `auto` adds tests for mutants to an untimed suite.
pub(crate) const MUTATED_SUITE_COST: u64 = 200_000;

// Pairs and scenarios

/// Pairs in one scenario, once it is flattened.
pub(crate) const PAIRS_IN_A_SCENARIO: usize = 100_000;
/// Instants that a model runs within one step of a pair.
pub(crate) const TIMEOUTS_IN_A_STEP: usize = 1_000_000;
/// Events that are compared between the tests of one file.
pub(crate) const CONFLICT_STEPS: usize = 50_000_000;
/// Combinations of values that a `verify` line tries for the `_` fields that are sent.
pub(crate) const OPEN_VALUES: usize = 4_096;

// Flows

/// Alternatives and links of one flow.
pub(crate) const FLOW_MARKS: usize = 5_000_000;
/// Steps spent on writing out the `&` operators of one flow.
pub(crate) const INTERLEAVE_WORK: u64 = 15_000_000;
/// Steps spent on the automaton of a regular flow.
pub(crate) const NFA_WORK: u64 = 20_000_000;
/// Steps spent on its minimal DFA.
pub(crate) const DFA_WORK: u64 = 10_000_000;
/// Steps spent on LR(1) tables.
pub(crate) const LR_WORK: u64 = 60_000_000;
/// Steps spent on the exact test of a flow's ambiguity.
pub(crate) const PAIR_WORK: u64 = 5_000_000;
/// Steps spent on the overlap tests, which can show that a flow is unambiguous.
pub(crate) const OVERLAP_WORK: u64 = 10_000_000;
/// Steps spent on the search for an ambiguous sentence.
pub(crate) const WITNESS_WORK: u64 = 25_000_000;
/// Events in the longest sentence that this search tries.
pub(crate) const WITNESS_LENGTH: u64 = 1_000;
/// Steps of each ambiguity test that a flow gets for each of its symbols.
pub(crate) const AMBIGUITY_WORK_PER_SYMBOL: u64 = 1_000;
/// Steps beyond those, shared among all flows of a compilation.
pub(crate) const AMBIGUITY_WORK: u64 = 200_000_000;
/// Steps spent on finding two derivations to draw.
pub(crate) const DRAWING_WORK: u64 = 2_000_000;
/// Nodes in each derivation that is drawn.
pub(crate) const DRAWN_NODES: u64 = 400;
/// Steps that Earley's algorithm gets for each event of an object.
pub(crate) const EARLEY_WORK_PER_EVENT: u64 = 2_000;
/// Steps beyond those that it may take on one object.
pub(crate) const EARLEY_WORK: u64 = 50_000_000;
/// Paths that coverage keeps track of.
pub(crate) const COVERAGE_PATHS: usize = 200_000;
