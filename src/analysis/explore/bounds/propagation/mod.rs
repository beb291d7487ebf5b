//! Following the fields of an input through variables and parts, by symbolic execution.
//!
//! A value on its way is a term over those fields. Whatever else a line reads is given, in turn,
//! each value that it may have. Where it may have many, a few are guessed.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::taint::{Aspect, Place, Taint, compared, receivers, sources};
use super::{Bound, Comparison, ComparisonId, Comparisons, LineSummary, comparison_made_by};
use crate::analysis::explore::logic::{reads_field, replaced, requirements, size, slots};
use crate::base::IndexSet;
use crate::semantics::model::*;
use crate::semantics::sim::{AtomId, Config, Network, Target};

/// A variable or a field with no more values than this is given each.
const FEW_VALUES: usize = 16;
/// The combinations of other values that one expression is tried with.
const MOST_INSTANCES: usize = 64;
/// The lines that one input is followed through, and the bounds that are solved for it.
const MOST_LINES: usize = 4_000;
const MOST_BOUNDS: usize = 256;
/// The earlier comparisons that are tried again under each later one.
const MOST_UPSTREAM: usize = 16;
/// The nodes of one term.
const LARGEST_TERM: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    /// The values are in variables of a part that is in this state.
    State(StateId),
    /// They are the fields of a message to the part.
    Input(EventId),
}

/// Values that come from the input, at one point on their way.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::analysis::explore) struct Carried {
    atom: AtomId,
    holder: Holder,
    terms: Vec<(Slot, Expr)>,
    /// Conditions on the input under which they get here.
    path: Vec<Expr>,
    /// Comparisons on the input that chose them, or values that travel with them.
    upstream: Vec<Expr>,
    /// The places that they have been computed through, by which a loop shows.
    history: Vec<Place>,
    /// They have not been stored on the way, so other variables are still much as they were.
    is_immediate: bool,
    is_guessed: bool,
}

/// What an input's fields can reach.
#[derive(Default)]
pub(in crate::analysis::explore) struct Reach {
    pub bounds: IndexSet<Bound>,
    /// The comparisons for which `bounds` may not have every way to the bound.
    pub uncertain: BTreeSet<ComparisonId>,
    /// Those whose bound is chosen by a field that was guessed, so that some may not be in `bounds`.
    pub missed: BTreeSet<ComparisonId>,
    /// In about the time of one step of a model.
    pub work: usize,
}

/// One line with what is known of the slots that it reads.
struct Step<'s> {
    from: &'s Carried,
    line: Line<'s>,
    /// The values of the thresholds, as [`Propagation::thresholds_in`] gives them.
    present: &'s [Value],
}

/// The values that a slot may have.
#[derive(Clone)]
struct Candidates {
    values: Vec<Value>,
    are_all: bool,
}

pub(in crate::analysis::explore) struct Propagation {
    comparisons: Comparisons,
    taint: Taint,
    candidates: FxHashMap<Place, Candidates>,
    /// The variables with many values that a line of a system combines with a field.
    thresholds: IndexSet<Place>,
    /// The places whose values have been guessed.
    guessed: IndexSet<Place>,
}

impl Propagation {
    pub(in crate::analysis::explore) fn new(network: &Network) -> Self {
        let mut comparisons = Comparisons::default();
        let taint = Taint::new(network, &mut comparisons);
        let mut own = Self {
            comparisons,
            taint,
            candidates: FxHashMap::default(),
            thresholds: IndexSet::default(),
            guessed: IndexSet::default(),
        };

        for (atom, place) in network.each_atom() {
            for line in place.machine.lines() {
                let summary = own.comparisons.of(network, atom, line.id);
                let conditions = summary.comparisons.iter().map(|it| &it.condition);
                let emitted = summary.effects.emitted.iter().flat_map(|it| &it.values);
                let read = conditions.chain(emitted).filter(|it| reads_field(it)).flat_map(slots);

                for slot in read.filter(|slot| matches!(slot, Slot::Variable(_))) {
                    let place = Place::of(slot, atom, &line);
                    if !own.candidates(network, place).are_all {
                        own.thresholds.insert(place);
                    }
                }
            }
        }
        own
    }

    /// The part of a configuration that following `carried` depends on.
    pub(in crate::analysis::explore) fn thresholds_in(
        &self,
        network: &Network,
        config: &Config,
        carried: &[Carried],
    ) -> Vec<Value> {
        if !carried.iter().any(|it| it.is_immediate) {
            return Vec::new();
        }
        let value = |place: &Place| {
            let &Place::Variable { atom, variable } = place else { return None };
            Some(config.variables[network.atoms[atom].variables.start + variable.index()].clone())
        };
        self.thresholds.iter().filter_map(value).collect()
    }

    /// Replaces the guesses for a variable by its values in `configs`, if those are few and do not
    /// come from sampling, which they would then feed. Says whether any is new.
    pub(in crate::analysis::explore) fn learn(
        &mut self,
        network: &Network,
        configs: &IndexSet<Config>,
    ) -> bool {
        let sampled = self.taint.places_from(sampled_fields(network).into_iter());

        let mut has_learned = false;
        for &place in self.guessed.iter().filter(|place| !sampled.contains(place)) {
            let Place::Variable { atom, variable } = place else { continue };
            let position = network.atoms[atom].variables.start + variable.index();
            let values: IndexSet<&Value> =
                configs.iter().map(|it| &it.variables[position]).collect();

            let Some(known) = self.candidates.get_mut(&place) else { continue };
            if values.len() <= MOST_INSTANCES && !values.iter().all(|it| known.values.contains(it))
            {
                known.values = values.into_iter().cloned().collect();
                has_learned = true;
            }
        }
        has_learned
    }

    /// The input as it arrives at a part whose state is not known.
    pub(in crate::analysis::explore) fn arriving(
        network: &Network,
        atom: AtomId,
        input: EventId,
    ) -> Carried {
        let event = &network.atoms[atom].machine.interface.inputs[input];
        let fields =
            (0..event.fields.len()).map(|at| Expr::field(&event.fields, at, event.name.span));
        Carried {
            atom,
            holder: Holder::Input(input),
            terms: fields.filter_map(|field| Some((field.slot()?, field))).collect(),
            path: Vec::new(),
            upstream: Vec::new(),
            history: Vec::new(),
            is_immediate: true,
            is_guessed: false,
        }
    }

    /// Takes the input through a line of a part that gets it first, whose variables are known.
    /// Gives what goes on from there.
    pub(in crate::analysis::explore) fn first_step(
        &mut self,
        network: &Network,
        (atom, line): (AtomId, Line<'_>),
        variables: &[Value],
        reach: &mut Reach,
    ) -> Vec<Carried> {
        let Some(input) = line.input else { return Vec::new() };
        let mut from = Self::arriving(network, atom, input);

        let declared = &network.atoms[atom].machine.variables;
        for (position, (value, variable)) in variables.iter().zip(declared).enumerate() {
            let known = Expr::value_in(value.clone(), &variable.ty, line.span);
            from.terms.push((Slot::Variable(VarId::new(position)), known));
        }
        self.step(network, &Step { from: &from, line, present: &[] }, reach)
    }

    /// Follows the values to the end of their ways.
    pub(in crate::analysis::explore) fn follow(
        &mut self,
        network: &Network,
        carried: &[Carried],
        present: &[Value],
        reach: &mut Reach,
    ) {
        let mut pending = VecDeque::from_iter(carried.iter().cloned());
        let mut seen = FxHashMap::<_, Vec<Vec<Expr>>>::default();
        let mut lines_followed = 0;

        while let Some(from) = pending.pop_front() {
            // The same terms under fewer conditions have reached all that these can.
            let paths = seen
                .entry((from.atom, from.holder, from.terms.clone(), from.is_guessed))
                .or_default();
            if paths.iter().any(|path| path.iter().all(|condition| from.path.contains(condition))) {
                continue;
            }
            paths.push(from.path.clone());

            if lines_followed > MOST_LINES || reach.bounds.len() > MOST_BOUNDS {
                for (slot, term) in &from.terms {
                    let reached = self.reached_by(term, from.place(*slot));
                    reach.uncertain.extend(reached);
                }
                continue;
            }

            let machine = &network.atoms[from.atom].machine;
            let lines: Vec<Line<'_>> = match from.holder {
                Holder::State(state) => machine.lines_of(state).collect(),
                Holder::Input(input) => {
                    machine.lines().filter(|it| it.input == Some(input)).collect()
                }
            };
            lines_followed += lines.len();
            for line in lines {
                pending.extend(self.step(network, &Step { from: &from, line, present }, reach));
            }
        }
    }

    /// Notes the bounds in one line, and gives what it stores and sends on.
    fn step(&mut self, network: &Network, step: &Step<'_>, reach: &mut Reach) -> Vec<Carried> {
        let Step { from, line, .. } = step;
        let summary = self.comparisons.of(network, from.atom, line.id);
        reach.work += 1;

        if summary.effects.is_partial {
            let body = line.body.iter().flat_map(Statement::flattened);
            let mut read = body.flat_map(Statement::expressions).flat_map(slots);
            if read.any(|slot| from.term(slot).is_some_and(reads_field)) {
                reach.uncertain.insert(ComparisonId::unlisted(from.atom, line.id));
            }
        }
        for position in 0..summary.comparisons.len() {
            let id = ComparisonId { atom: from.atom, line: line.id, position };
            self.note_bounds(network, step, id, &summary.comparisons[position], reach);
        }

        let mut onward = self.stored(network, step, &summary, reach);
        for emission in &summary.effects.emitted {
            let field = |(field, value)| (Slot::Field { event: 0, field }, value);
            let values: Vec<(Slot, &Expr)> = (0..).zip(&emission.values).map(field).collect();
            let path = requirements(&emission.path, true);

            for (atom, input) in receivers(network, from.atom, emission.output) {
                let to = Carried { atom, holder: Holder::Input(input), ..(*from).clone() };
                onward.extend(self.handed_on(network, step, to, &values, &path, reach));
            }
        }
        onward
    }

    fn note_bounds(
        &mut self,
        network: &Network,
        step: &Step<'_>,
        id: ComparisonId,
        comparison: &Comparison,
        reach: &mut Reach,
    ) {
        let from = step.from;
        let is_carried = |(slot, aspect)| from.term(slot).is_some_and(|term| carries(term, aspect));
        if !compared(&comparison.condition).into_iter().any(is_carried) {
            return;
        }
        let Some(path) = from.path_with(&comparison.path) else { return };

        for slot in selecting(&comparison.condition) {
            let place = Place::of(slot, from.atom, &step.line);
            let is_unknown_field =
                matches!(place, Place::Field { .. }) && from.term(slot).is_none();
            if is_unknown_field && !self.candidates(network, place).are_all {
                reach.missed.insert(id);
            }
        }

        let instances = self.instances(network, step, &[&comparison.condition]);
        if from.is_guessed || !instances.are_all {
            reach.uncertain.insert(id);
        }
        for condition in instances.rows.into_iter().flatten().filter(reads_field) {
            reach.work += size(&condition) / 8;
            let comparison = Comparison {
                condition,
                path: path.clone(),
                unmasked: comparison.unmasked.iter().filter_map(|it| from.known(it)).collect(),
                is_on_entering: comparison.is_on_entering,
            };
            reach.bounds.insert(Bound { id, comparison, upstream: from.upstream.clone() });
        }
    }

    /// What is in the part's variables after the line.
    fn stored(
        &mut self,
        network: &Network,
        step: &Step<'_>,
        summary: &LineSummary,
        reach: &mut Reach,
    ) -> Vec<Carried> {
        let Step { from, line, .. } = step;
        let variable = |(position, after)| (Slot::Variable(VarId::new(position)), after);
        let values: Vec<(Slot, &Expr)> =
            summary.effects.after.iter().enumerate().map(variable).collect();
        let path = line.guard.map_or(Vec::new(), |guard| requirements(guard, true));

        let holder = Holder::State(line.target.unwrap_or(line.id.state()));
        let to = Carried { holder, is_immediate: false, ..(*from).clone() };
        self.handed_on(network, step, to, &values, &path, reach)
    }

    /// Puts into `to` those of `values` that come from the input and can reach a comparison.
    fn handed_on(
        &mut self,
        network: &Network,
        step: &Step<'_>,
        mut to: Carried,
        values: &[(Slot, &Expr)],
        path: &[Expr],
        reach: &mut Reach,
    ) -> Vec<Carried> {
        let from = step.from;
        let Some(path) = from.path_with(path) else { return Vec::new() };
        to.path = path;

        let mut kept = Vec::new();
        for &(slot, value) in values {
            let place = to.place(slot);
            let mut reached = Vec::new();
            for aspect in [Aspect::Whole, Aspect::Length] {
                let is_carried =
                    |(slot, aspect)| from.term(slot).is_some_and(|it| carries(it, aspect));
                if sources(value, aspect).into_iter().any(is_carried) {
                    reached.push(self.taint.reached_from(place, aspect));
                }
            }
            if reached.iter().all(|comparisons| comparisons.is_empty()) {
                continue;
            }

            // A value that goes round a loop, such as a running sum, has terms without end.
            let is_computed = value.slot().is_none();
            let nodes = size(value) + from.terms.iter().map(|(_, term)| size(term)).sum::<usize>();
            if is_computed
                && (from.history.contains(&place) || nodes > LARGEST_TERM + from.terms.len())
            {
                reach.uncertain.extend(reached.iter().flat_map(|comparisons| comparisons.iter()));
                continue;
            }
            if is_computed || !from.history.contains(&place) {
                to.history.push(place);
            }
            kept.push((slot, value));
        }
        if kept.is_empty() {
            return Vec::new();
        }

        // A tag that travels in the same message may choose the bound.
        if matches!(to.holder, Holder::Input(_)) {
            for &(slot, value) in values {
                let is_compared =
                    !self.taint.reached_from(to.place(slot), Aspect::Whole).is_empty();
                let is_carried =
                    |(read, aspect)| from.term(read).is_some_and(|it| carries(it, aspect));
                if is_compared
                    && !sources(value, Aspect::Whole).into_iter().any(is_carried)
                    && !kept.contains(&(slot, value))
                {
                    kept.push((slot, value));
                }
            }
        }

        for (_, value) in values {
            value.walk(&mut |part| {
                if let Some(made) = comparison_made_by(part).and_then(|it| from.known(&it))
                    && reads_field(&made)
                    && to.upstream.len() < MOST_UPSTREAM
                    && !to.upstream.contains(&made)
                {
                    to.upstream.push(made);
                }
            });
        }

        let exprs: Vec<&Expr> = kept.iter().map(|(_, value)| *value).collect();
        let instances = self.instances(network, step, &exprs);
        to.is_guessed |= !instances.are_all;

        let with_terms = |terms: Vec<Expr>| {
            let terms = kept.iter().map(|(slot, _)| *slot).zip(terms).collect();
            Carried { terms, ..to.clone() }
        };
        instances.rows.into_iter().map(with_terms).collect()
    }

    fn reached_by(&mut self, term: &Expr, place: Place) -> Vec<ComparisonId> {
        let aspects = [Aspect::Whole, Aspect::Length].into_iter();
        let reached = aspects.filter(|&aspect| carries(term, aspect));
        reached
            .flat_map(|aspect| {
                Vec::from_iter(self.taint.reached_from(place, aspect).iter().copied())
            })
            .collect()
    }

    /// The expressions as terms over the input, for each combination of what else they read.
    fn instances(&mut self, network: &Network, step: &Step<'_>, exprs: &[&Expr]) -> Instances {
        let from = step.from;
        let read: IndexSet<Slot> = exprs.iter().flat_map(|expr| slots(expr)).collect();
        let others: Vec<Slot> =
            read.into_iter().filter(|&slot| from.term(slot).is_none()).collect();

        let mut are_all = true;
        let mut room = MOST_INSTANCES;
        let mut columns = Vec::new();
        for &slot in &others {
            let place = Place::of(slot, from.atom, &step.line);
            let Candidates { mut values, are_all: is_whole } = self.candidates(network, place);
            let threshold = self.thresholds.get_index_of(&place).filter(|_| from.is_immediate);
            if let Some(present) = threshold.and_then(|position| step.present.get(position)) {
                values = vec![present.clone()];
            } else if !is_whole {
                self.guessed.insert(place);
            }

            are_all &= is_whole && values.len() <= room;
            values.truncate(room);
            room /= values.len();
            columns.push(values);
        }

        let instance = |row: Vec<Value>| {
            let term = |part: &Expr| {
                let slot = part.slot()?;
                match others.iter().position(|&other| other == slot) {
                    Some(at) => Some(Expr::value_in(row[at].clone(), &part.ty, part.span)),
                    None => from.term(slot).cloned(),
                }
            };
            exprs.iter().map(|expr| replaced(expr, &term)).collect()
        };
        let rows = combinations(&columns, MOST_INSTANCES).unwrap_or_default();
        Instances { rows: rows.into_iter().map(instance).collect(), are_all }
    }

    fn candidates(&mut self, network: &Network, place: Place) -> Candidates {
        self.candidates.entry(place).or_insert_with(|| Candidates::of(network, place)).clone()
    }
}

struct Instances {
    rows: Vec<Vec<Expr>>,
    are_all: bool,
}

impl Candidates {
    /// There is at least one.
    fn of(network: &Network, place: Place) -> Self {
        let (ty, constants) = match place {
            Place::Field { atom, input, field } => {
                (&network.atoms[atom].machine.interface.inputs[input].fields[field].ty, None)
            }
            Place::Variable { atom, variable } => {
                let machine = &network.atoms[atom].machine;
                (&machine.variables[variable].ty, Some(Self::assigned(machine, variable)))
            }
        };

        match (constants, ty.values(FEW_VALUES)) {
            (Some(constants), _) if constants.are_all => constants,
            (_, Some(values)) => Self { values, are_all: true },
            (Some(constants), None) => constants,
            (None, None) => {
                let ends = ty.ends();
                let values = if ends.is_empty() { vec![ty.plainest()] } else { ends };
                Self { values, are_all: false }
            }
        }
    }

    /// The variable's first value, and the constants that it is set to.
    fn assigned(machine: &Machine, variable: VarId) -> Self {
        let statements = machine.lines().flat_map(|line| line.body).flat_map(Statement::flattened);
        let assignments = statements.filter(|statement| statement.assigned() == Some(variable));

        let mut values = IndexSet::from_iter([machine.variables[variable].initial.clone()]);
        let mut are_all = true;
        for value in assignments.flat_map(Statement::expressions) {
            are_all &= value.constant().is_some();
            values.extend(value.constant().cloned());
        }
        Self { values: values.into_iter().collect(), are_all }
    }
}

impl Carried {
    fn term(&self, slot: Slot) -> Option<&Expr> {
        self.terms.iter().find(|(own, _)| *own == slot).map(|(_, term)| term)
    }

    fn place(&self, slot: Slot) -> Place {
        match (slot, self.holder) {
            (Slot::Variable(variable), _) => Place::Variable { atom: self.atom, variable },
            (Slot::Field { field, .. }, Holder::Input(input)) => {
                Place::Field { atom: self.atom, input, field: field as usize }
            }
            _ => unreachable!("a state holds only variables"),
        }
    }

    /// A condition of a line as one on the input, if it reads nothing else.
    fn known(&self, condition: &Expr) -> Option<Expr> {
        let is_known = !condition.reads(|slot| self.term(slot).is_none());
        is_known.then(|| replaced(condition, &|part| self.term(part.slot()?).cloned()))
    }

    /// Its path, and those of `conditions` that are known. `None` if one of them is false.
    fn path_with(&self, conditions: &[Expr]) -> Option<Vec<Expr>> {
        let mut path = self.path.clone();
        for condition in conditions.iter().filter_map(|condition| self.known(condition)) {
            match condition.constant().map(Value::is_true) {
                Some(false) => return None,
                None if !path.contains(&condition) => path.push(condition),
                Some(true) | None => {}
            }
        }
        Some(path)
    }
}

/// What chooses an arm of an `if`, or a position in a list, within the expression.
fn selecting(expr: &Expr) -> Vec<Slot> {
    let mut found = Vec::new();
    expr.walk(&mut |part| {
        if let Some([selector, ..]) = part.operands_of(Operation::If) {
            found.extend(slots(selector));
        }
        if let Some([_, index]) = part.operands_of(Operation::Index) {
            found.extend(slots(index));
        }
    });
    found
}

/// Where the fields with many values arrive from outside.
fn sampled_fields(network: &Network) -> Vec<Place> {
    let mut places = Vec::new();
    for (position, event) in network.interface().inputs.iter().enumerate() {
        for target in network.targets(network.input_route(EventId::new(position))) {
            let &Target::Atom { atom, input } = target else { continue };
            let wide = (0..event.fields.len())
                .filter(|&at| event.fields[at].ty.values(FEW_VALUES).is_none());
            places.extend(wide.map(|field| Place::Field { atom, input, field }));
        }
    }
    places
}

/// Whether that aspect of a term is computed from the input.
fn carries(term: &Expr, aspect: Aspect) -> bool {
    !sources(term, aspect).is_empty()
}
