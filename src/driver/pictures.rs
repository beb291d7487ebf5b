//! The picture of an item.

use std::sync::Arc;

use super::{Compilation, Selection};
use crate::analysis::case::Case;
use crate::analysis::explore::Finite;
use crate::analysis::explore::dependencies::{Dependency, dependencies};
use crate::analysis::suite::pairs::{Planner, merged_interface};
use crate::backend::picture::mealy::Table;
use crate::backend::picture::{Marks, Picture, case, flow, machine, process, property, system};
use crate::base::text::grouped;
use crate::base::{Diagnostic, Error, limits, meter};
use crate::semantics::lower::process::ProcessOrGraph;
use crate::semantics::model::{Form, Machine, Model, Plan, ScenarioStep};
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

impl View {
    /// The items that have this view, in words.
    fn items(self) -> &'static str {
        match self {
            Self::Usual => "an item to draw",
            Self::Tree => "a machine",
            Self::Rules => "a machine or a flow",
            Self::Events => "a process or a graph",
        }
    }

    fn applies_to(self, form: &Form) -> bool {
        match self {
            Self::Usual => true,
            Self::Tree => matches!(form, Form::Model(Model::Machine(_))),
            Self::Rules => matches!(form, Form::Model(Model::Machine(_)) | Form::Flow(_)),
            Self::Events => matches!(form, Form::Process(_) | Form::Graph(_)),
        }
    }
}

/// The kinds of item, in the order in which a whole file offers them for drawing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Preference {
    Model,
    ProcessOrGraph,
    Flow,
    Scenario,
    Pair,
    Property,
    Experiment,
}

/// An item that could be drawn.
struct Candidate {
    preference: Preference,
    name: String,
    form: Form,
}

impl Candidate {
    fn new(form: &Form, view: View) -> Option<Self> {
        if !view.applies_to(form) {
            return None;
        }

        let (preference, name) = match form {
            Form::Model(model) => (Preference::Model, model.name()),
            Form::Process(process) => (Preference::ProcessOrGraph, &process.name),
            Form::Graph(graph) => (Preference::ProcessOrGraph, &graph.name),
            Form::Flow(flow) => (Preference::Flow, &flow.name),
            Form::Scenario(scenario) => (Preference::Scenario, &scenario.name),
            Form::Pair(pair) => (Preference::Pair, &pair.name),
            Form::Property(property) => (Preference::Property, &property.name),
            Form::Experiment(experiment) => (Preference::Experiment, &experiment.name),
            Form::Template(_) => return None,
        };
        Some(Self { preference, name: name.to_string(), form: form.clone() })
    }
}

impl Selection {
    /// The one selected item that has this view. A whole file means its outermost model, else its
    /// process or graph, else its flow, else its test, else its property or experiment.
    pub(crate) fn drawn(&self, compilation: &Compilation, view: View) -> Result<Form, Error> {
        let mut candidates =
            self.all(compilation, view.items(), |form| Candidate::new(form, view))?;

        let is_whole_file = self.names.is_empty();
        let preferred = candidates.iter().map(|candidate| candidate.preference).min();
        if is_whole_file && let Some(preferred) = preferred {
            // The other views are of a machine, which the outermost model need not be.
            if preferred == Preference::Model && view == View::Usual {
                return Ok(Form::Model(self.model(compilation)?));
            }
            candidates.retain(|candidate| candidate.preference == preferred);
        }

        let only = self.only(candidates, |candidate| candidate.name.clone())?;
        Ok(only.form)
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

    /// One view of an item, ready to be written in any format.
    pub(crate) fn picture(&self, form: &Form, view: View, marks: &Marks) -> Result<Picture, Error> {
        let diagram = match (form, view) {
            (Form::Model(Model::Machine(model)), View::Usual) => machine::states(model, marks),
            (Form::Model(Model::Machine(model)), View::Tree) => {
                machine::transition_tree(model, marks)
            }
            (Form::Model(Model::Machine(model)), View::Rules) => {
                machine::dependencies(model, &rule_dependencies(model)?, &self.sources)
            }
            (Form::Model(Model::System(model)), View::Usual) => system::parts(model, marks),
            (Form::Experiment(experiment), View::Usual) => system::frame(experiment, marks),

            (Form::Flow(flow), View::Usual) => flow::circulation(flow, marks)?,
            (Form::Flow(flow), View::Rules) => flow::rules(flow, marks),
            (Form::Property(property), View::Usual) => property::ties(property, marks),

            (Form::Process(process), View::Usual) => process::blocks(process, marks),
            (Form::Process(process), View::Events) => {
                let lowered = self.event_graph(&ProcessOrGraph::Process(process.clone()))?;
                process::events(&lowered.graph, marks)
            }
            (Form::Graph(graph), View::Usual | View::Events) => process::events(graph, marks),

            (Form::Pair(pair), View::Usual) => {
                return self.test_picture("pair", &ScenarioStep::Pair(pair.clone()));
            }
            (Form::Scenario(scenario), View::Usual) => {
                return self.test_picture("scenario", &ScenarioStep::Scenario(scenario.clone()));
            }

            (Form::Template(parameter), _) => {
                return Err(Error::new(format!("the parameter `{parameter}` has no value"))
                    .help("give the parameter a default, or make the item a part of a system"));
            }
            _ => return Err(Error::new(format!("{} has no such view", form.noun()))),
        };
        Ok(Picture::Diagram(diagram))
    }

    /// The sequence diagram of a pair or a scenario. `kind` says which, for the title.
    fn test_picture(&self, kind: &str, test: &ScenarioStep) -> Result<Picture, Error> {
        let plan = plan_alone(test)
            .map_err(|fault| self.error(format!("cannot draw `{}`", test.name()), &[*fault]))?;

        let model = plan.legs.iter().find_map(|leg| leg.pair.subject.as_ref());
        let subject = model.map_or("system", |model| model.name().as_str());
        let title = format!("{kind} {}", test.name());
        Ok(Picture::Sequence(case::steps(title, &Case::of_plan(&plan), subject)))
    }
}

/// The plan of a test, with only the interface that its own pairs give.
fn plan_alone(test: &ScenarioStep) -> Result<Plan, Box<Diagnostic>> {
    let planner = Planner::new(test)?;
    let interface = merged_interface(planner.pairs.iter().copied())?;
    planner.plan(&interface, &[])
}

/// The dependencies among a machine's lines, or an error if they are too many.
pub(crate) fn rule_dependencies(machine: &Machine) -> Result<Vec<Dependency>, Error> {
    dependencies(machine, limits::DEPENDENCIES).ok_or_else(|| {
        let limit = grouped(limits::DEPENDENCIES);
        Error::new(format!("`{}` has more than {limit} dependencies", machine.name))
            .help("split it into the parts of a system")
    })
}

/// An untimed machine as DOT that imports back to an equivalent one, or why there is none.
pub(crate) fn mealy_dot(machine: &Arc<Machine>) -> Result<String, &'static str> {
    const CANNOT_UNFOLD: &str =
        "it has too many states with the values of its variables, or an error";

    if let Some(table) = Table::written(machine)? {
        return Ok(table.dot());
    }
    let network = Network::new(&Model::Machine(machine.clone())).map_err(|_| CANNOT_UNFOLD)?;

    // Unfolding gets only a share of the job's limits, since the text takes as much again.
    let allowance = meter::Allowance { ticks: limits::JOB_TICKS / 3, bytes: limits::JOB_BYTES / 3 };
    let unfolded = meter::within(allowance, || {
        let finite =
            Finite::new(&network, limits::OPEN_MACHINE_TRANSITIONS).map_err(|_| CANNOT_UNFOLD)?;
        Ok(Table::unfolded(machine, &network, &finite)?.dot())
    });
    unfolded.unwrap_or(Err(CANNOT_UNFOLD))
}
