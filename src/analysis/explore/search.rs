//! Breadth-first search of all that one model, or two side by side, can do at any time.
//!
//! # Method
//!
//! This is forward reachability with zones, as for timed automata. A *node* has a discrete part
//! (the observer's state, and each side's states, variables and pending timeouts) and a
//! [zone](super::zone) of clock values. The zone includes all the waiting that is possible up to
//! the next timeout. An *edge* is one input, or the timeouts of one instant, with all that follows
//! until the models have settled.
//!
//! The edges are not derived from the model's text. We run one point of the zone in the simulator,
//! note which clocks the run looked at, and take the part of the zone that would have looked the
//! same. The rest of the zone is run in turn. So the cost does not depend on the size of the time
//! constants, and the semantics stay in one place. [`successors`](super::successors) does this.
//!
//! # Why no run is missed
//!
//! Suppose that the search has run out of nodes, and [`Search::is_exact`] holds. Then each settled
//! configuration that can be reached along followed edges lies in a node that was expanded. That is
//! true of the start, and each step of a run keeps it true:
//!
//! 1. **Waiting** stays within the node, since its zone is closed under delay up to the timeouts.
//! 2. **The next step is on an edge.** The zone is split, with nothing left over, into the points
//!    at which a timeout is due and those at which an input can come. Each of those parts is split
//!    again, with nothing left over, into pieces whose points all behave alike.
//! 3. **The input's values are tried,** or others that stand for them. This is the one place where
//!    the search can fall short, and the [`Sampler`] says when it does.
//! 4. **The target is kept.** Extrapolation only adds points to its zone. A node is dropped only if
//!    another has the same discrete part and a zone that includes its own (see [`Covering`]), and
//!    what a point can do does not depend on which node it is in.
//!
//! Two cuts are deliberate. Paths with more than [`Search::max_inputs`] inputs are left out. So are
//! the nodes at which two copies of one model have become the same, since they can never differ.
//!
//! # Why no run is invented
//!
//! Every step above is exact, except that extrapolation adds points. Each of those behaves like a
//! point that was there (see [`Zone::elapse`]), so some run takes each path of edges.
//! [`Search::script`] does not rely on that: it solves for the times from the edges' own bounds.
//!
//! # Bound
//!
//! Each discrete part has finitely many extrapolated zones, though exponentially many in the number
//! of clocks. So the search ends if there are finitely many discrete parts. A variable may grow for
//! ever, so every caller also has a budget.
//!
//! [`Covering`]: super::store::Covering

use super::clock::MOST_CLOCKS;
use super::observer::{Branch, EdgeFilter, OBSERVER_CLOCKS, Observer};
use super::store::{Label, NodeId, Store};
use super::zone::Zone;
use super::{Run, Sampler, Script, timing};
use crate::base::{Time, cancel, limits, meter};
use crate::semantics::sim::{AtomId, Config, Network, Simulator};

/// An input, or the timeouts of one instant, from a node.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(super) from: NodeId,
    pub(super) label: Label,
}

/// The edge that stands for the first instant of the models.
impl Default for Edge {
    fn default() -> Self {
        Self { from: NodeId::new(0), label: Label::default() }
    }
}

impl std::ops::Deref for Edge {
    type Target = Label;

    fn deref(&self) -> &Label {
        &self.label
    }
}

/// The timed atom that a clock belongs to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClockOwner {
    /// A position among the search's networks.
    pub side: usize,
    pub atom: AtomId,
}

pub(crate) struct Search<'n> {
    /// One for each side, as are `simulators` and `runs`.
    pub(super) networks: Vec<&'n Network>,
    pub(super) simulators: Vec<Simulator<'n>>,
    /// What each side did on the edge that was run last.
    pub(super) runs: Vec<Run>,

    /// The owner of each clock of the models, in ascending order.
    pub(super) model_clocks: Vec<ClockOwner>,
    /// How many clocks the observer has. They come after those of the models.
    pub(super) observer_clocks: usize,
    /// The value of every clock at the start.
    pub(super) first_values: Vec<Time>,

    /// The nodes, in the order in which they were found. That makes them the queue too.
    pub(super) store: Store,
    /// How many nodes have been taken from the queue.
    explored: usize,

    pub sampler: Sampler,
    /// Whether the field values tried so far stand for all values. If not, nothing is proved.
    pub is_exact: bool,
    /// The edges on which the observer accepted.
    pub accepted: Vec<Edge>,
    /// No path with more inputs than this is followed.
    pub max_inputs: u32,

    /// An estimate of the steps of the models that running edges and storing nodes has cost.
    pub(super) work: usize,
    /// What the meter has counted while nodes were expanded.
    pub(super) ticks: u64,
    /// The memory of the stores that [`start`](Self::start) has dropped.
    earlier_bytes: usize,
    /// A buffer for the observer's branches, which is empty between edges.
    pub(super) branches: Vec<Branch>,
}

impl<'n> Search<'n> {
    /// The networks must have the same inputs. `None` if they have too many clocks.
    pub(crate) fn new(simulators: Vec<Simulator<'n>>, sampler: Sampler) -> Option<Self> {
        let networks: Vec<&Network> = simulators.iter().map(Simulator::network).collect();
        let model_clocks = model_clocks(&networks)?;
        let runs = networks.iter().map(|_| Run::default()).collect();

        Some(Self {
            networks,
            simulators,
            runs,
            model_clocks,
            observer_clocks: 0,
            first_values: Vec::new(),
            store: Store::default(),
            explored: 0,
            sampler,
            is_exact: true,
            accepted: Vec::new(),
            max_inputs: u32::MAX,
            work: 0,
            ticks: 0,
            earlier_bytes: 0,
            branches: Vec::new(),
        })
    }

    /// From now on, each [`Run`] records its [choices](Run::choices).
    pub(crate) fn keep_choices(&mut self) {
        self.runs.fill_with(Run::with_choices);
    }

    /// Forgets all nodes, and starts from one settled configuration of each side.
    pub(crate) fn start(&mut self, configs: Vec<Config>) {
        self.earlier_bytes += self.bytes();
        self.store = Store::default();
        self.explored = 0;
        self.is_exact = true;

        let elapsed = |owner: &ClockOwner| configs[owner.side].parts[owner.atom].elapsed;
        self.first_values = self.model_clocks.iter().map(elapsed).collect();
        for (simulator, config) in self.simulators.iter_mut().zip(&configs) {
            simulator.restore(config);
        }

        let zone = Zone::point(&self.first_values);
        self.add_node(EdgeFilter::STATE, [None; OBSERVER_CLOCKS], zone, None);
    }

    /// About how many steps of the model all searching so far has cost.
    ///
    /// It is the largest of three measures, so that one budget bounds both time and memory.
    pub(crate) fn work(&self) -> usize {
        let by_count = self.work + self.sampler.work;
        let by_time = meter::steps(self.ticks);
        let by_memory = (self.earlier_bytes + self.bytes()) / limits::BYTES_PER_STEP;
        by_count.max(by_time).max(by_memory)
    }

    /// About how much memory the present nodes take.
    pub(crate) fn bytes(&self) -> usize {
        self.store.memory.bytes()
    }

    /// Whether a node is waiting to be expanded. If none is, the search is complete, even if its
    /// last node took it past a budget.
    pub(crate) fn has_open_node(&self) -> bool {
        self.explored < self.store.node_count()
    }

    /// How many nodes have been expanded, or skipped as needless.
    pub(crate) fn explored(&self) -> usize {
        self.explored
    }

    /// Follows every edge until the work reaches `steps`, or until `is_enough` holds for an edge,
    /// whose node is then still finished. Returns whether the search ran out of nodes.
    pub(crate) fn run_until(
        &mut self,
        steps: usize,
        mut is_enough: impl FnMut(&Edge, &[Run]) -> bool,
    ) -> bool {
        let mut has_enough = false;
        while !has_enough && (self.work() < steps || !self.has_open_node()) {
            let had_node = self.expand(&mut |edge, runs| {
                has_enough |= is_enough(edge, runs);
                true
            });
            if !had_node {
                return true;
            }
        }
        false
    }

    /// Visits every edge of the next node, and follows those for which `visit` returns true. An
    /// edge on which a side halts is never followed. Returns whether there was a node.
    pub(crate) fn expand(&mut self, visit: &mut impl FnMut(&Edge, &[Run]) -> bool) -> bool {
        self.expand_with(&mut EdgeFilter { approves: visit })
    }

    /// Shows every edge of the next node to the observer, and follows its branches. Returns whether
    /// there was a node.
    pub(crate) fn expand_with(&mut self, observer: &mut impl Observer) -> bool {
        if !self.has_open_node() {
            return false;
        }
        let ticks_before = meter::spent();
        cancel::checkpoint();

        let node = NodeId::new(self.explored);
        self.explored += 1;
        self.add_successors(node, observer);

        self.ticks += meter::spent() - ticks_before;
        true
    }

    /// The earliest way to take an edge in which every input waits a multiple of `resolution` after
    /// the edge before it. `None` if none is found.
    pub(crate) fn script(&self, last: &Edge, resolution: Time) -> Option<Script> {
        let mut path = vec![&last.label];
        path.extend(self.store.labels_back_from(last.from));
        path.reverse();

        timing::earliest(&path, &self.first_values, resolution)
    }
}

/// The atoms that need a clock, in ascending order. `None` if there are too many.
fn model_clocks(networks: &[&Network]) -> Option<Vec<ClockOwner>> {
    let mut owners = Vec::new();
    for (side, network) in networks.iter().enumerate() {
        for (atom, _) in network.each_atom().filter(|(_, atom)| atom.machine.is_timed()) {
            if owners.len() == MOST_CLOCKS {
                return None;
            }
            owners.push(ClockOwner { side, atom });
        }
    }
    Some(owners)
}
