//! Coverage and violations, painted on the pictures of items.

use std::collections::BTreeSet;

use super::{Html, text};
use crate::backend::picture::sequence::Sequence;
use crate::backend::picture::{Marks, Picture, Target, Tone, flow, machine, property, system};
use crate::base::text::{counted, grouped};
use crate::base::{IndexMap, Span};
use crate::runtime::monitor::{ItemReport, LineVerdict};
use crate::semantics::lower::flow::CoverageKind;
use crate::semantics::model::{Flow, Form, LineId, Model, Plan, Property};
use crate::semantics::sim::{Atom, AtomId, Network};

/// Parts of a system that get a picture of their own.
const MOST_PARTS: usize = 8;
/// Kinds of violation that are drawn on a flow.
const MOST_STEPS: usize = 12;

/// What an item of a report is about.
#[derive(Clone, Copy)]
pub(crate) enum Subject<'s> {
    Flow(&'s Flow),
    Property(&'s Property),
    /// With whether its spans are places in the report's sources.
    Model(&'s Network, bool),
    Test(&'s Plan),
}

impl<'s> Subject<'s> {
    pub(super) fn watcher(form: &'s Form) -> Option<Self> {
        match form {
            Form::Flow(flow) => Some(Self::Flow(flow)),
            Form::Property(property) => Some(Self::Property(property)),
            _ => None,
        }
    }
}

/// A place in a model that is at fault.
pub(super) struct Blame<'b> {
    /// With none, every part that has the place.
    pub part: Option<&'b str>,
    pub span: Option<Span>,
    pub tone: Tone,
    pub note: String,
}

impl<'b> Blame<'b> {
    /// The likeliest come first. Only the first is marked as wrong, and only three are marked.
    pub(super) fn ranked(suspects: impl Iterator<Item = (&'b str, Option<Span>)>) -> Vec<Self> {
        let ranked = suspects.zip(1..=3).map(|((part, span), rank)| Self {
            part: Some(part).filter(|part| !part.is_empty()),
            span,
            tone: if rank == 1 { Tone::Bad } else { Tone::Focus },
            note: format!("suspect {rank}"),
        });
        ranked.collect()
    }
}

impl Html<'_> {
    pub(super) fn painted(&mut self, item: &ItemReport, subject: Subject<'_>) {
        match subject {
            Subject::Flow(flow) => self.painted_flow(item, flow),
            Subject::Property(it) => {
                let mut marks = Marks::default();
                for (at, line) in item.lines.iter().enumerate() {
                    let (tone, note) = match line.verdict {
                        LineVerdict::Pass => continue,
                        LineVerdict::Vacuous => (Tone::Missed, "vacuous".to_owned()),
                        LineVerdict::Unresolved => (Tone::Focus, "unresolved".to_owned()),
                        LineVerdict::Fail => {
                            (Tone::Bad, format!("failed {}", counted(line.count.failed, "time")))
                        }
                    };
                    marks.add(Target::Claim(at), tone, note);
                }
                self.figure(Picture::Diagram(property::ties(it, &marks)).svg());
            }
            Subject::Model(network, _) => {
                let mut counts = IndexMap::default();
                item.violations
                    .iter()
                    .filter_map(|it| it.place)
                    .for_each(|it| *counts.entry(it).or_insert(0) += 1);
                let at_least =
                    if item.objects.fail > item.violations.len() as u64 { "at least " } else { "" };
                let blames = counts.into_iter().map(|(span, count)| Blame {
                    part: None,
                    span: Some(span),
                    tone: Tone::Bad,
                    note: format!("{at_least}{} failed here", counted(count, "run")),
                });
                self.painted_model(network, Some(&item.taken), &Vec::from_iter(blames));
            }
            Subject::Test(plan) => {
                let case = crate::analysis::case::Case::of_plan(plan);
                self.figure(
                    Picture::Sequence(Sequence::of_case(item.name.clone(), &case, "system")).svg(),
                );
            }
        }
    }

    fn painted_flow(&mut self, item: &ItemReport, flow: &Flow) {
        let mut marks = Marks::default();
        let steps = item.groups.iter().filter_map(|it| Some((it.step.clone()?, it.count)));
        let mut drawn = 0;
        for ((from, to), count) in steps.take(MOST_STEPS) {
            marks.add(Target::Step(from, to), Tone::Bad, format!("{} failed", grouped(count)));
            drawn += count;
        }
        let mut gaps = IndexMap::<_, (bool, usize)>::default();
        let coverage = item.coverage.iter().filter(|it| it.kind != CoverageKind::Paths);
        for missing in coverage.flat_map(|it| &it.missing) {
            if let Some((rule, position, is_whole)) = missing.alternative {
                let gap = gaps.entry((rule, position)).or_default();
                *gap = (gap.0 || is_whole && !missing.is_disputed, gap.1 + 1);
            }
        }
        for ((rule, position), (is_whole, ways)) in gaps {
            let note = if is_whole {
                "never seen".to_owned()
            } else {
                format!("{} not seen", counted(ways, "way"))
            };
            marks.add(Target::Alternative(rule, position), Tone::Missed, note);
        }
        self.figure(flow::circulation(flow, &marks).and_then(|it| Picture::Diagram(it).svg()));
        self.figure(Picture::Diagram(flow::rules(flow, &marks)).svg());
        if drawn < item.objects.fail {
            self.remark(&format!(
                "The picture has {} of the {}.",
                grouped(drawn),
                counted(item.objects.fail, "failure")
            ));
        }
    }

    /// `taken` has the lines that fired, by atom, if that is known.
    pub(super) fn painted_model(
        &mut self,
        network: &Network,
        taken: Option<&BTreeSet<(AtomId, LineId)>>,
        blames: &[Blame<'_>],
    ) {
        let paint = |(at, atom)| paint_atom(network, (at, atom), taken, blames);
        let mut atoms: Vec<PaintedAtom<'_>> = network.each_atom().map(paint).collect();
        let lines: usize = atoms.iter().map(|it| it.atom.machine.lines().count()).sum();
        if taken.is_some() {
            let missed: usize = atoms.iter().map(|it| it.missed).sum();
            self.remark(&format!(
                "{} of {} taken.",
                grouped(lines - missed),
                counted(lines, "line")
            ));
        }
        let picture = |it: &PaintedAtom<'_>| {
            Picture::Diagram(machine::states(&it.atom.machine, &it.marks)).svg()
        };
        let Model::System(whole) = &network.model else {
            return atoms.iter().for_each(|atom| self.figure(picture(atom)));
        };
        let (mut marks, mut parts) =
            (Marks::default(), IndexMap::<&str, (usize, Option<&Blame<'_>>)>::default());
        for it in &atoms {
            let part = parts.entry(it.atom.path.split('.').next().unwrap_or("")).or_default();
            let worst = part.1.into_iter().chain(it.blame).min_by_key(|blame| &blame.note);
            *part = (part.0 + it.missed, worst);
        }
        for (part, finding) in parts {
            let part = Target::Named(part.to_owned());
            match finding {
                (_, Some(blame)) => marks.add(part, blame.tone, &blame.note),
                (0, None) => {}
                (missed, None) => marks.add(
                    part,
                    Tone::Missed,
                    format!("{} never taken", counted(missed, "line")),
                ),
            }
        }
        for blame in blames.iter().rev() {
            blame.span.inspect(|&span| marks.add(Target::Line(span), blame.tone, &blame.note));
        }
        self.figure(Picture::Diagram(system::parts(whole, &marks)).svg());
        atoms.retain(|it| it.blame.is_some() || it.missed > 0);
        atoms.sort_by_key(|it| (it.blame.is_none(), it.blame.map(|it| &it.note)));
        for (rank, it) in atoms.iter().take(MOST_PARTS).enumerate() {
            let summary = text(&format!("Inside {}", it.atom.path));
            self.details(rank == 0 && it.blame.is_some(), summary, |html| html.figure(picture(it)));
        }
    }
}

struct PaintedAtom<'a> {
    atom: &'a Atom,
    marks: Marks,
    missed: usize,
    /// The first blame that it bears.
    blame: Option<&'a Blame<'a>>,
}

fn paint_atom<'a>(
    network: &Network,
    (at, atom): (AtomId, &'a Atom),
    taken: Option<&BTreeSet<(AtomId, LineId)>>,
    blames: &'a [Blame<'a>],
) -> PaintedAtom<'a> {
    let mut painted = PaintedAtom { atom, marks: Marks::default(), missed: 0, blame: None };
    for line in
        atom.machine.lines().filter(|line| taken.is_some_and(|it| !it.contains(&(at, line.id))))
    {
        painted.marks.add(Target::Transition(line.id), Tone::Missed, "never taken");
        painted.missed += 1;
    }
    for blame in
        blames.iter().rev().filter(|it| it.part.is_none_or(|part| part == network.part_name(at)))
    {
        let is_at = |span: Span| blame.span.is_some_and(|blamed| span.contains(blamed));
        let lines =
            atom.machine.lines().filter(|it| is_at(it.span)).map(|it| Target::Transition(it.id));
        let states = atom.machine.states.iter().filter(|it| blame.span == Some(it.name.span));
        let mut targets: Vec<Target> =
            states.map(|it| Target::Named(it.name.to_string())).collect();
        if targets.is_empty() {
            targets.extend(lines);
        }
        if blame.part.is_some() || !targets.is_empty() {
            painted.blame = Some(blame);
        }
        targets.into_iter().for_each(|it| painted.marks.add(it, blame.tone, &blame.note));
    }
    painted
}
