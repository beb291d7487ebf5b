//! The bounds on sizes and on searches. `docs/limits.md` lists them for users.

/// The work and the memory of one job, as `meter` counts them: a suite, a comparison, an audit or
/// a claim. With the spec and the stack beside it, a job fits in 2 GiB.
pub(crate) const JOB_TICKS: u64 = 30_000_000_000;
pub(crate) const JOB_BYTES: usize = 1_000_000_000;
/// A search is charged at least one step for so many ticks, and for so many bytes that it stores.
/// An ordinary step takes far less of both, so this counts only where steps are large.
pub(crate) const TICKS_PER_STEP: u64 = 1_500;
pub(crate) const BYTES_PER_STEP: usize = 160;
/// The work of the lints on one item, and on all together. Past that sum, each gets only a little.
pub(crate) const LINT_TICKS: u64 = 6_000_000_000;
pub(crate) const LINT_TICKS_IN_ALL: u64 = 15_000_000_000;
pub(crate) const LINT_TICKS_AT_LEAST: u64 = 30_000;
/// The work of a first look at a machine, which several threads may take at once.
pub(crate) const LINT_TICKS_AT_A_GLANCE: u64 = 60_000_000;
/// The memory of the lints on one item.
pub(crate) const LINT_BYTES: usize = 500_000_000;
/// Bytes of a suite as JSON or as lines, of one test in it, and of a suite's steps as Rust.
pub(crate) const SUITE_BYTES: u64 = 4_000_000_000;
pub(crate) const TEST_BYTES: u64 = 150_000_000;
pub(crate) const RUST_STEP_BYTES: usize = 250_000_000;

/// Bytes in one spec or model file, after decompression.
pub(crate) const SOURCE_BYTES: usize = 256 << 20;
/// Words and signs in a file of Assay source, comments included.
pub(crate) const SOURCE_PIECES: usize = 4_000_000;
/// Files that one imported model is made of, and XML elements in all of them together.
pub(crate) const IMPORTED_FILES: usize = 10_000;
pub(crate) const XML_ELEMENTS: usize = 4_000_000;
/// XML elements open at once.
pub(crate) const XML_DEPTH: usize = 500;
/// Inputs that the clones of a JaamSim model take from their prototypes, in all.
pub(crate) const INHERITED_INPUTS: usize = 1_000_000;
/// Terms of one imported expression, with the parameters that it names written out.
pub(crate) const IMPORTED_TERMS: usize = 10_000;
/// Brackets open at once.
pub(crate) const NESTING: usize = 100;
/// Height of one expression's tree.
pub(crate) const EXPRESSION_DEPTH: u32 = 1_000;
/// A thread's stack, which holds the deepest trees that these limits allow.
pub(crate) const STACK_BYTES: usize = 256 << 20;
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
/// Items of one constant, with those of the lists in it.
pub(crate) const CONSTANT_ITEMS: usize = 2_000_000;
/// Parts of a system once its nesting is undone, and ends of routes between them.
pub(crate) const NETWORK_PARTS: usize = 1_000_000;
pub(crate) const NETWORK_ROUTES: usize = 10_000_000;
/// Edges of a DOT file.
pub(crate) const DOT_EDGES: usize = 3_000_000;
/// Errors of one compilation for which similar names are sought.
pub(crate) const GUESSES: usize = 200;
/// Rounds of one instant, and timeouts in one chain.
pub(crate) const ROUNDS_IN_AN_INSTANT: usize = 1_000_000;
/// Messages waiting for the next round.
pub(crate) const QUEUED_MESSAGES: usize = 10_000_000;
/// Distinct inputs of a machine, counting each combination of field values.
pub(crate) const MACHINE_INPUTS: usize = 100_000;
/// States of a machine that gets a suite, counting each combination of variable values.
pub(crate) const MACHINE_STATES: usize = 1_000_000;
/// States times inputs of a machine that gets a suite.
pub(crate) const MACHINE_TRANSITIONS: usize = 20_000_000;
/// The same for a system, or a machine with a variable that has no bound. Past it, it is sampled.
pub(crate) const OPEN_MACHINE_TRANSITIONS: usize = 200_000;
/// Instants that `sim` runs past the last input when it is not told when to stop.
pub(crate) const INSTANTS_WITHOUT_END: usize = 100_000;
/// Instants that a machine's monitor runs between two records.
pub(crate) const TIMEOUTS_BETWEEN_RECORDS: usize = 100_000_000;
/// Steps that the lints spend on one machine or system, and on all together.
pub(crate) const LINT_STEPS: usize = 1_000_000;
pub(crate) const LINT_STEPS_IN_ALL: usize = 30_000_000;
/// Steps that a machine gets outside that sum, which is enough for most.
pub(crate) const LINT_STEPS_AT_A_GLANCE: usize = 20_000;
/// Steps spent on finding the way into a state for a hover, and events in its sample sentence.
pub(crate) const HOVER_STEPS: usize = 100_000;
pub(crate) const HOVER_EVENTS: u64 = 200;
/// Pairs of guards that are put to the solver for one machine.
pub(crate) const LINT_GUARD_PAIRS: usize = 20_000;
/// Steps spent looking for what a suite should cover, and on telling configurations apart.
pub(crate) const GOAL_STEPS: usize = 1_000_000;
pub(crate) const TIMED_IDENTIFIER_STEPS: usize = 10_000_000;
/// The cost of a suite that is held in memory: a timed one, or one of several methods.
pub(crate) const HELD_SUITE_COST: u64 = 10_000_000;
/// The cost up to which `auto` adds tests for mutants to an untimed suite.
pub(crate) const MUTATED_SUITE_COST: u64 = 200_000;
/// Mutants of one model, steps to compare one with the model, and the same for all together.
pub(crate) const MUTANTS: usize = 6_000;
pub(crate) const MUTANT_STEPS: usize = 200_000;
pub(crate) const MUTANT_STEPS_IN_ALL: usize = 10_000_000;
/// Pairs in one scenario, with its nesting undone.
pub(crate) const PAIRS_IN_A_SCENARIO: usize = 100_000;
/// Instants that a model runs within one step of a pair.
pub(crate) const TIMEOUTS_IN_A_STEP: usize = 1_000_000;
/// Events that are compared between the tests of one file.
pub(crate) const CONFLICT_STEPS: usize = 50_000_000;
/// Combinations of values that a `verify` line tries for each `_` that is sent.
pub(crate) const OPEN_VALUES: usize = 4_096;
/// The default bound on the cost of the suite that pairs are derived from.
pub(crate) const DERIVED_SUITE_COST: u64 = 200_000;
/// Rule dependencies of one machine.
pub(crate) const DEPENDENCIES: usize = 1_000_000;
/// The default number of steps for `equiv`.
pub(crate) const EQUIVALENCE_STEPS: usize = 5_000_000;
/// Routes between the blocks of one process, with its branches multiplied out.
pub(crate) const PROCESS_ROUTES: usize = 5_000_000;
/// Objects in a process at once, and its events at one instant.
pub(crate) const OBJECTS: usize = 10_000_000;
pub(crate) const MOVES_IN_AN_INSTANT: usize = 100_000_000;
/// Instants of a process whose sources all have a limit, when it is not told when to stop.
pub(crate) const INSTANTS_OF_A_FINITE_PROCESS: usize = 10_000_000;
/// Events of the run in which `check` looks for a graph's errors.
pub(crate) const TRIAL_EVENTS: u64 = 10_000;
/// Events of one run of `equiv --behaviour`, at least, when it is not told when to stop.
pub(crate) const SAMPLED_EVENTS: u64 = 50_000;
/// States of a minimal machine with `otherwise forbid`, whose states are compared pair by pair.
pub(crate) const PARTIAL_STATES: usize = 3_000;
/// The cost up to which a suite is lengthened to make up for states that look alike.
pub(crate) const STATE_COUNTING_COST: u64 = 1_000_000;
/// Steps spent on choosing the sequences that tell states apart.
pub(crate) const IDENTIFIER_WORK: u64 = 1_000_000_000;
/// The default bound on a suite's cost (tests plus inputs).
pub(crate) const SUITE_COST: u64 = 200_000_000;
/// The same for a suite in Rust, which `rustc` must then compile.
pub(crate) const RUST_SUITE_COST: u64 = 2_000_000;

/// Bytes in one record of a trace.
pub(crate) const RECORD_BYTES: usize = 16 << 20;
/// Different names among the records of a JSON Lines or XES trace.
pub(crate) const TRACE_COLUMNS: usize = 4_096;
/// Lines at the top of a table among which its header is sought.
pub(crate) const HEADER_LINES: usize = 30;
/// Alternatives and links of one flow.
pub(crate) const FLOW_MARKS: usize = 5_000_000;
/// Steps spent on writing out the `&` operators of one flow.
pub(crate) const INTERLEAVE_WORK: u64 = 15_000_000;
/// Steps spent on a regular flow's automaton, on its minimal DFA, and on LR(1) tables.
pub(crate) const NFA_WORK: u64 = 20_000_000;
pub(crate) const DFA_WORK: u64 = 10_000_000;
pub(crate) const LR_WORK: u64 = 60_000_000;
/// Steps spent on ambiguity: the exact test, the overlap tests and the search for a sentence.
pub(crate) const PAIR_WORK: u64 = 5_000_000;
pub(crate) const OVERLAP_WORK: u64 = 10_000_000;
pub(crate) const WITNESS_WORK: u64 = 25_000_000;
/// Steps spent on the ambiguity of all flows of a compilation, beyond each one's allowance for
/// every step and symbol.
pub(crate) const AMBIGUITY_WORK: u64 = 200_000_000;
pub(crate) const AMBIGUITY_WORK_PER_SYMBOL: u64 = 1_000;
/// Events in the longest sentence that the search tries.
pub(crate) const WITNESS_LENGTH: u64 = 1_000;
/// Steps spent on finding two derivations to draw, and nodes in each.
pub(crate) const DRAWING_WORK: u64 = 2_000_000;
pub(crate) const DRAWN_NODES: u64 = 400;
/// Steps spent on the arrows of a circulation diagram, and again on their probabilities.
pub(crate) const CIRCULATION_WORK: u64 = 10_000_000;
/// Steps that Earley's algorithm may take on one object beyond its allowance for each event.
pub(crate) const EARLEY_WORK: u64 = 50_000_000;
pub(crate) const EARLEY_WORK_PER_EVENT: u64 = 2_000;
/// Paths that coverage keeps track of.
pub(crate) const COVERAGE_PATHS: usize = 200_000;
/// The default bound on the cost of a flow's tests, which are all held in memory.
pub(crate) const FLOW_SUITE_COST: u64 = 10_000_000;

/// The newest steps of a run whose causes are kept. Twice as many may be held at once.
pub(crate) const REMEMBERED_STEPS: usize = 100_000;
/// Steps that a run goes on past a violation, to see whether what is missing still comes.
pub(crate) const STEPS_PAST_A_VIOLATION: u64 = 20_000;
/// The default number of situations for `verify`, and the steps and bytes allowed for each.
pub(crate) const PROOF_SITUATIONS: usize = 2_000_000;
pub(crate) const PROOF_STEPS_EACH: usize = 100;
pub(crate) const PROOF_BYTES_EACH: usize = 400;
/// The same in ticks, which leaves a job enough to shorten and explain a run that it has found.
pub(crate) const PROOF_TICKS_EACH: usize = 10_000;
/// States of a flow that is not regular that `verify` keeps apart.
pub(crate) const PROOF_FLOW_STATES: usize = 5_000;

/// The states of a machine whose tests `auto` chains, and its states times its inputs to the power
/// of two more than the extra states.
pub(crate) const CHAINED_STATES: usize = 1_000;
pub(crate) const CHAINED_CELLS: usize = 20_000_000;
/// Steps for the first attempt at such a suite, for all attempts, and for pruning the best.
pub(crate) const FIRST_CHAINING_WORK: u64 = 1_000_000_000;
pub(crate) const CHAINING_WORK: u64 = 150_000_000;
pub(crate) const PRUNING_WORK: u64 = 50_000_000;
/// The default steps for the proof of `audit`, and again for its search.
pub(crate) const AUDIT_STEPS: u64 = 500_000_000;
