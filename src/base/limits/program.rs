//! The limits of what only the `assay` program does.

// Other tools' models

/// Files that one imported model is made of.
pub(crate) const IMPORTED_FILES: usize = 10_000;
/// XML elements in all the files of one imported model.
pub(crate) const XML_ELEMENTS: usize = 4_000_000;
/// XML elements open at once.
pub(crate) const XML_DEPTH: usize = 500;
/// Inputs that the clones of a JaamSim model take from their prototypes, in all.
pub(crate) const INHERITED_INPUTS: usize = 1_000_000;
/// Terms of one imported expression, with the parameters that it names written out.
pub(crate) const IMPORTED_TERMS: usize = 10_000;

// Simulation

/// Instants that `sim` runs past the last input when it is not told when to stop.
pub(crate) const INSTANTS_WITHOUT_END: usize = 100_000;
/// Instants that a machine's monitor runs between two records.
pub(crate) const TIMEOUTS_BETWEEN_RECORDS: usize = 100_000_000;
/// The newest steps of a run whose causes are kept. Twice as many may be held at once.
pub(crate) const REMEMBERED_STEPS: usize = 100_000;
/// Steps that a run continues past a violation, to see whether a missing event still comes.
pub(crate) const STEPS_PAST_A_VIOLATION: u64 = 20_000;

// Lints

/// Dependencies between the lines of one machine.
pub(crate) const DEPENDENCIES: usize = 1_000_000;

// Suites

/// Bytes of a suite as JSON or as lines.
pub(crate) const SUITE_BYTES: u64 = 4_000_000_000;
/// Bytes of one test in such a suite.
pub(crate) const TEST_BYTES: u64 = 150_000_000;
/// The default steps for the proof of `audit`, and again for its search.
pub(crate) const AUDIT_STEPS: u64 = 500_000_000;

// Pairs and scenarios

/// The default bound on the cost of the suite that pairs are derived from.
pub(crate) const DERIVED_SUITE_COST: u64 = 200_000;

// Flows

/// Steps spent on the arrows of a circulation diagram, and again on their probabilities.
pub(crate) const CIRCULATION_WORK: u64 = 10_000_000;
/// The default bound on the cost of a flow's tests, which are all held in memory.
pub(crate) const FLOW_SUITE_COST: u64 = 10_000_000;

// Traces

/// Bytes in one record of a trace.
pub(crate) const RECORD_BYTES: usize = 16 << 20;
/// Different field names among the records of a JSON Lines or XES trace.
pub(crate) const TRACE_COLUMNS: usize = 4_096;
/// Lines at the top of a table that are searched for its header.
pub(crate) const HEADER_LINES: usize = 30;

// Processes and graphs

/// Routes between the blocks of one process, with its branches multiplied out.
pub(crate) const PROCESS_ROUTES: usize = 5_000_000;
/// Objects in a process at once.
pub(crate) const OBJECTS: usize = 10_000_000;
/// Events of a process at one instant.
pub(crate) const MOVES_IN_AN_INSTANT: usize = 100_000_000;
/// Instants of a process whose sources all have a limit, when it is not told when to stop.
pub(crate) const INSTANTS_OF_A_FINITE_PROCESS: usize = 10_000_000;
/// Events of the run in which `check` looks for a graph's errors.
pub(crate) const TRIAL_EVENTS: u64 = 10_000;
/// The least number of events in one run of `equiv --behaviour`, when it is not told when to stop.
pub(crate) const SAMPLED_EVENTS: u64 = 50_000;

// Proofs

/// The default number of steps for `equiv`.
pub(crate) const EQUIVALENCE_STEPS: usize = 5_000_000;
/// The default number of situations for `verify`.
pub(crate) const PROOF_SITUATIONS: usize = 2_000_000;
/// The steps that `verify` gets for each situation that it may visit.
pub(crate) const PROOF_STEPS_EACH: usize = 100;
/// The bytes that it gets for each.
pub(crate) const PROOF_BYTES_EACH: usize = 400;
/// The ticks that it gets for each. This leaves the job enough to shorten and explain a
/// counterexample.
pub(crate) const PROOF_TICKS_EACH: usize = 10_000;
/// States of a non-regular flow that `verify` keeps apart.
pub(crate) const PROOF_FLOW_STATES: usize = 5_000;

// The editor

/// Steps spent on finding the way into a state for a hover.
pub(crate) const HOVER_STEPS: usize = 100_000;
/// Events in the sample sentence of a hover.
pub(crate) const HOVER_EVENTS: u64 = 200;
