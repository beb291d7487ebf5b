//! The items that a trace is held against.

use std::path::Path;
use std::sync::Arc;

use super::flows::Monitored;
use super::pairs::WholeFile;
use super::{Compilation, Selection, stored_model};
use crate::backend::documents;
use crate::backend::report::html;
use crate::backend::report::html::Subject;
use crate::base::text::listed_names;
use crate::base::{Error, Sources};
use crate::runtime::monitor::flow::FlowMonitor;
use crate::runtime::monitor::machine::MachineMonitor;
use crate::runtime::monitor::property::PropertyMonitor;
use crate::runtime::monitor::scenario::ScenarioMonitor;
use crate::runtime::monitor::{Columns, Monitor, Report, Settings};
use crate::semantics::model::{Flow, Plan, Property};
use crate::semantics::sim::Network;

pub(crate) struct Watched {
    pub flows: Vec<Arc<Flow>>,
    pub properties: Vec<Arc<Property>>,
    pub networks: Vec<Network>,
    pub plans: Vec<Plan>,
    pub sources: Sources,
    /// Whether the models' spans are places in `sources`.
    pub is_from_spec: bool,
    pub caveats: Vec<String>,
}

impl Watched {
    pub(crate) fn selected(
        selection: &Selection,
        compilation: Compilation,
        warn: fn(&str),
    ) -> Result<Self, Error> {
        let parted = selection.parted(&compilation, WholeFile::PrefersMonitors)?;
        parted.left_out.inspect(|note| warn(note));
        let Monitored { models, flows, properties } =
            parted.rest.map(|rest| rest.monitored(&compilation)).transpose()?.unwrap_or_default();
        let plans = parted.written.map_or_else(Vec::new, |written| written.plans);
        let networks =
            models.iter().map(|model| compilation.network(model)).collect::<Result<_, _>>()?;
        let (caveats, sources) = (compilation.caveats().collect(), compilation.sources);
        Ok(Self { flows, properties, networks, plans, sources, is_from_spec: true, caveats })
    }

    /// The selected items of a file from `gen monitor`.
    pub(crate) fn stored(selection: &Selection, json: &str) -> Result<Self, Error> {
        let file = selection.path.display().to_string();
        let documents::monitor::Stored { flows, properties, models, sources } =
            documents::monitor::read(&file, json)?;
        let known: Vec<&str> = flows
            .iter()
            .map(|flow| flow.name.as_str())
            .chain(properties.iter().map(|property| property.name.as_str()))
            .chain(models.iter().map(|model| model.item.as_str()))
            .collect();
        if let Some(name) = selection.names.iter().find(|name| !known.contains(&name.as_str())) {
            return Err(Error::new(format!("`{file}` has no monitor called `{name}`"))
                .help(format!("after `#` can stand {}", listed_names(known, "or"))));
        }
        let is_selected = |name: &str| {
            selection.names.is_empty() || selection.names.iter().any(|selected| selected == name)
        };
        let network = |document| {
            Network::new(&stored_model(&file, document)?)
                .map_err(|fault| Error::new(format!("`{file}`: {}", fault.message)))
        };
        let networks = models
            .iter()
            .filter(|model| is_selected(&model.item))
            .map(network)
            .collect::<Result<_, _>>()?;
        let flows = flows
            .into_iter()
            .filter(|flow| is_selected(flow.name.as_str()))
            .map(Arc::new)
            .collect();
        let properties = properties
            .into_iter()
            .filter(|it| is_selected(it.name.as_str()))
            .map(Arc::new)
            .collect();
        Ok(Self {
            flows,
            properties,
            networks,
            plans: Vec::new(),
            sources,
            is_from_spec: false,
            caveats: Vec::new(),
        })
    }

    /// One for each item, in the order of the fields.
    pub(crate) fn monitors<'m>(
        &'m self,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Result<Vec<Box<dyn Monitor + 'm>>, Error> {
        let (sources, mut monitors) = (&self.sources, Vec::<Box<dyn Monitor>>::new());
        for flow in &self.flows {
            monitors.push(Box::new(FlowMonitor::new(flow, settings, columns)?));
        }
        for property in &self.properties {
            monitors.push(Box::new(PropertyMonitor::new(property, sources, settings, columns)));
        }
        for network in &self.networks {
            let sources = self.is_from_spec.then_some(sources);
            monitors.push(Box::new(MachineMonitor::new(network, sources, settings, columns)));
        }
        for plan in &self.plans {
            monitors.push(Box::new(ScenarioMonitor::new(plan, sources, settings, columns)));
        }
        Ok(monitors)
    }

    /// The report of those monitors as a page.
    pub(crate) fn html(&self, spec: &Path, report: &Report, trouble: Option<&Error>) -> String {
        let subjects = (self.flows.iter().map(|it| Subject::Flow(it)))
            .chain(self.properties.iter().map(|it| Subject::Property(it)))
            .chain(self.networks.iter().map(|it| Subject::Model(it, self.is_from_spec)))
            .chain(self.plans.iter().map(Subject::Test));
        html::monitored(
            &spec.display().to_string(),
            (report, &Vec::from_iter(subjects)),
            (&self.caveats, trouble.map(|error| error.clone().into_parts().0)),
            &self.sources,
        )
    }
}
