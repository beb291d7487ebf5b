//! The pictures of a machine or a system, marked with the lines that were never taken and the
//! places that are at fault.

use std::collections::BTreeSet;

use super::markup::text;
use super::page::Html;
use crate::backend::picture::{Marks, Picture, Target, Tone, machine, system};
use crate::base::text::{counted, grouped};
use crate::base::{Error, IndexMap, Span};
use crate::semantics::model::{LineId, Machine, Model, System};
use crate::semantics::sim::{Atom, AtomId, Network};

/// This many atoms of a system get a picture of their own.
const MAX_ATOMS: usize = 8;
/// This many suspects are marked.
const MAX_SUSPECTS: usize = 3;

/// The lines that fired, each with its atom.
type Taken = BTreeSet<(AtomId, LineId)>;

/// A place in a model that is at fault.
pub(super) struct Blame<'b> {
    /// With none, every part that has the place is meant.
    pub part: Option<&'b str>,
    pub span: Option<Span>,
    pub tone: Tone,
    /// Blames are ranked by their notes, which for suspects have the rank in them.
    pub note: String,
}

impl<'b> Blame<'b> {
    /// Blames the first few suspects, each given as a part and a place, with the likeliest first.
    /// Only that one is marked as wrong.
    pub(super) fn ranked(suspects: impl Iterator<Item = (&'b str, Option<Span>)>) -> Vec<Self> {
        let ranked = suspects.zip(1..=MAX_SUSPECTS).map(|((part, span), rank)| Self {
            part: if part.is_empty() { None } else { Some(part) },
            span,
            tone: if rank == 1 { Tone::Bad } else { Tone::Focus },
            note: format!("suspect {rank}"),
        });
        ranked.collect()
    }

    /// What it points at in a machine: the state of that name, or else the lines round its place.
    fn targets_in(&self, machine: &Machine) -> Vec<Target> {
        let Some(span) = self.span else { return Vec::new() };

        let states = machine.states.iter().filter(|state| state.name.span == span);
        let states: Vec<_> = states.map(|state| Target::Named(state.name.to_string())).collect();
        if !states.is_empty() {
            return states;
        }

        let lines = machine.lines().filter(|line| line.span.contains(span));
        lines.map(|line| Target::Transition(line.id)).collect()
    }
}

impl Html<'_> {
    /// Adds the pictures of a model. Coverage is shown only if it is known which lines were `taken`.
    pub(super) fn painted_model(
        &mut self,
        network: &Network,
        taken: Option<&Taken>,
        blames: &[Blame<'_>],
    ) {
        let ids = network.each_atom().map(|(id, _)| id);
        let atoms: Vec<_> = ids.map(|id| PaintedAtom::new(network, id, taken, blames)).collect();

        if taken.is_some() {
            let lines: usize = network.atoms.iter().map(|atom| atom.machine.lines().count()).sum();
            let missed: usize = atoms.iter().map(|painted| painted.missed).sum();
            self.remark(&format!(
                "{} of {} taken.",
                grouped(lines - missed),
                counted(lines, "line")
            ));
        }

        match &network.model {
            Model::Machine(_) => {
                for painted in &atoms {
                    self.figure(painted.svg());
                }
            }
            Model::System(system) => self.painted_system(system, atoms, blames),
        }
    }

    /// The system as a whole, and then each atom that has something to show.
    fn painted_system(
        &mut self,
        system: &System,
        mut atoms: Vec<PaintedAtom<'_>>,
        blames: &[Blame<'_>],
    ) {
        let marks = system_marks(&atoms, blames);
        self.figure(Picture::Diagram(system::parts(system, &marks)).svg());

        // The atoms that are blamed come first, in the order of their blames.
        atoms.retain(|painted| painted.blame.is_some() || painted.missed > 0);
        atoms.sort_by_key(|painted| {
            (painted.blame.is_none(), painted.blame.map(|blame| &blame.note))
        });

        for (rank, painted) in atoms.iter().take(MAX_ATOMS).enumerate() {
            let summary = text(&format!("Inside {}", painted.atom.path));
            let is_open = rank == 0 && painted.blame.is_some();
            self.details(is_open, summary, |html| html.figure(painted.svg()));
        }
    }
}

/// An atom with the marks for its picture.
struct PaintedAtom<'a> {
    atom: &'a Atom,
    marks: Marks,
    /// How many of its lines were never taken.
    missed: usize,
    /// The first blame that it bears.
    blame: Option<&'a Blame<'a>>,
}

impl<'a> PaintedAtom<'a> {
    fn new(
        network: &'a Network,
        id: AtomId,
        taken: Option<&Taken>,
        blames: &'a [Blame<'a>],
    ) -> Self {
        let atom = &network.atoms[id];
        let mut painted = Self { atom, marks: Marks::default(), missed: 0, blame: None };

        if let Some(taken) = taken {
            for line in atom.machine.lines().filter(|line| !taken.contains(&(id, line.id))) {
                painted.marks.add(Target::Transition(line.id), Tone::Missed, "never taken");
                painted.missed += 1;
            }
        }

        // Backwards, so that where two blames meet, the first one stays.
        for blame in blames.iter().rev() {
            if blame.part.is_some_and(|part| part != network.part_name(id)) {
                continue;
            }

            let targets = blame.targets_in(&atom.machine);
            if blame.part.is_some() || !targets.is_empty() {
                painted.blame = Some(blame);
            }
            for target in targets {
                painted.marks.add(target, blame.tone, &blame.note);
            }
        }
        painted
    }

    fn svg(&self) -> Result<String, Error> {
        Picture::Diagram(machine::states(&self.atom.machine, &self.marks)).svg()
    }
}

/// What the atoms inside one part of a system come to.
#[derive(Default)]
struct PartFinding<'a> {
    missed: usize,
    /// The first in rank of their blames.
    blame: Option<&'a Blame<'a>>,
}

/// The marks for the picture of a system, which shows only its outermost parts.
fn system_marks(atoms: &[PaintedAtom<'_>], blames: &[Blame<'_>]) -> Marks {
    let mut parts = IndexMap::<&str, PartFinding<'_>>::default();
    for painted in atoms {
        let outermost = painted.atom.path.split('.').next().unwrap_or("");
        let part = parts.entry(outermost).or_default();
        part.missed += painted.missed;
        if let Some(blame) = painted.blame
            && part.blame.is_none_or(|known| blame.note < known.note)
        {
            part.blame = Some(blame);
        }
    }

    let mut marks = Marks::default();
    for (name, PartFinding { missed, blame }) in parts {
        let target = Target::Named(name.to_owned());
        if let Some(blame) = blame {
            marks.add(target, blame.tone, &blame.note);
        } else if missed > 0 {
            marks.add(target, Tone::Missed, format!("{} never taken", counted(missed, "line")));
        }
    }

    // A blame may also point at a `connect` line.
    for blame in blames.iter().rev() {
        if let Some(span) = blame.span {
            marks.add(Target::Line(span), blame.tone, &blame.note);
        }
    }
    marks
}
