//! The picture of an item.

use std::sync::Arc;

use super::{Compilation, Selection};
use crate::analysis::case::Case;
use crate::analysis::explore::Finite;
use crate::analysis::explore::dependencies::{Dependency, dependencies};
use crate::analysis::suite::pairs::{Planner, merged_interface};
use crate::backend::picture::mealy::Table;
use crate::backend::picture::sequence::Sequence;
use crate::backend::picture::{Marks, Picture, flow, machine, process, property, system};
use crate::base::text::grouped;
use crate::base::{Error, limits, meter};
use crate::semantics::lower::process::ProcessOrGraph;
use crate::semantics::model::{Form, Machine, Model, ScenarioStep};
use crate::semantics::sim::Network;

/// Which of an item's pictures.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum View {
    #[default]
    Usual,
    /// A machine's transition tree.
    Tree,
    /// The dependencies among a machine's lines, or a flow's rules.
    Rules,
    /// A process's event graph.
    Events,
}

impl Selection {
    /// The one selected item that has this view. A whole file means its outermost model, else its
    /// process or graph, else its flow, else its test, else its property or experiment.
    pub(crate) fn drawn(&self, compilation: &Compilation, view: View) -> Result<Form, Error> {
        let wanted =
            ["an item to draw", "a machine", "a machine or a flow", "a process or a graph"];
        let mut found = self.all(compilation, wanted[view as usize], |form| {
            let (rank, name, views): (_, _, &[View]) = match form {
                Form::Model(Model::Machine(it)) => (0, &it.name, &[View::Tree, View::Rules]),
                Form::Model(Model::System(it)) => (0, &it.name, &[]),
                Form::Process(it) => (1, &it.name, &[View::Events]),
                Form::Graph(it) => (1, &it.name, &[View::Events]),
                Form::Flow(it) => (2, &it.name, &[View::Rules]),
                Form::Scenario(it) => (3, &it.name, &[]),
                Form::Pair(it) => (4, &it.name, &[]),
                Form::Property(it) => (5, &it.name, &[]),
                Form::Experiment(it) => (6, &it.name, &[]),
                Form::Template(_) => return None,
            };
            (view == View::Usual || views.contains(&view))
                .then(|| (rank, name.to_string(), form.clone()))
        })?;
        let best = found.iter().map(|(rank, ..)| *rank).min().filter(|_| self.names.is_empty());
        if best == Some(0) && view == View::Usual {
            return Ok(Form::Model(self.model(compilation)?));
        }
        found.retain(|(rank, ..)| best.is_none_or(|best| best == *rank));
        Ok(self.only(found, |(_, name, _)| name.clone())?.2)
    }
}

impl Compilation {
    /// The usual picture of any item of this compilation, as one `<svg>` element.
    ///
    /// ```text
    /// let mut marks = Marks::default();
    /// marks.add(Target::Named("work".into()), Tone::Bad, "differs");
    /// let svg = compilation.svg(&item.form, &marks)?;
    /// ```
    ///
    /// It can stand in a page as it is: it has no ids, scripts or links, and names are escaped.
    /// Its one `<style>` element has the dark colours; where a page forbids that, it stays light.
    /// The work is bounded, and an item that is too large gives an error that says so.
    pub(crate) fn svg(&self, form: &Form, marks: &Marks) -> Result<String, Error> {
        self.picture(form, View::Usual, marks)?.svg()
    }

    pub(crate) fn picture(&self, form: &Form, view: View, marks: &Marks) -> Result<Picture, Error> {
        Ok(Picture::Diagram(match (form, view) {
            (Form::Model(Model::Machine(it)), View::Usual) => machine::states(it, marks),
            (Form::Model(Model::Machine(it)), View::Tree) => machine::transition_tree(it, marks),
            (Form::Model(Model::Machine(it)), View::Rules) => {
                machine::dependencies(it, &rule_dependencies(it)?, &self.sources)
            }
            (Form::Model(Model::System(it)), View::Usual) => system::parts(it, marks),
            (Form::Flow(it), View::Usual) => flow::circulation(it, marks)?,
            (Form::Flow(it), View::Rules) => flow::rules(it, marks),
            (Form::Property(it), View::Usual) => property::ties(it, marks),
            (Form::Process(it), View::Usual) => process::blocks(it, marks),
            (Form::Process(it), View::Events) => process::events(
                &self.event_graph(&ProcessOrGraph::Process(it.clone()))?.graph,
                marks,
            ),
            (Form::Graph(it), View::Usual | View::Events) => process::events(it, marks),
            (Form::Experiment(it), View::Usual) => system::frame(it, marks),
            (Form::Pair(it), View::Usual) => {
                return self.test("pair", &ScenarioStep::Pair(it.clone()));
            }
            (Form::Scenario(it), View::Usual) => {
                return self.test("scenario", &ScenarioStep::Scenario(it.clone()));
            }
            (Form::Template(parameter), _) => {
                return Err(Error::new(format!("the parameter `{parameter}` has no value"))
                    .help("give the parameter a default, or make the item a part of a system"));
            }
            _ => return Err(Error::new(format!("{} has no such view", form.noun()))),
        }))
    }

    fn test(&self, kind: &str, test: &ScenarioStep) -> Result<Picture, Error> {
        let plan = Planner::new(test).and_then(|planner| {
            planner.plan(&merged_interface(planner.pairs.iter().copied())?, &[])
        });
        let plan =
            plan.map_err(|fault| self.error(format!("cannot draw `{}`", test.name()), &[*fault]))?;
        let subject = plan.legs.iter().find_map(|leg| leg.pair.subject.as_ref());
        let subject = subject.map_or("system", |model| model.name().as_str());
        let title = format!("{kind} {}", test.name());
        Ok(Picture::Sequence(Sequence::of_case(title, &Case::of_plan(&plan), subject)))
    }
}

pub(crate) fn rule_dependencies(machine: &Machine) -> Result<Vec<Dependency>, Error> {
    dependencies(machine, limits::DEPENDENCIES).ok_or_else(|| {
        let limit = grouped(limits::DEPENDENCIES);
        Error::new(format!("`{}` has more than {limit} dependencies", machine.name))
            .help("split it into the parts of a system")
    })
}

/// An untimed machine as DOT that imports back to an equivalent one, or why there is none.
pub(crate) fn mealy_dot(machine: &Arc<Machine>) -> Result<String, &'static str> {
    const ENDLESS: &str = "it has too many states with the values of its variables, or an error";
    if let Some(table) = Table::written(machine)? {
        return Ok(table.dot());
    }
    let network = Network::new(&Model::Machine(machine.clone())).map_err(|_| ENDLESS)?;

    // The text of the table takes as much again.
    let allowance = meter::Allowance { ticks: limits::JOB_TICKS / 3, bytes: limits::JOB_BYTES / 3 };
    let unfolded = meter::within(allowance, || {
        let finite =
            Finite::new(&network, limits::OPEN_MACHINE_TRANSITIONS).map_err(|_| ENDLESS)?;
        Ok(Table::unfolded(machine, &network, &finite)?.dot())
    });
    unfolded.unwrap_or(Err(ENDLESS))
}
