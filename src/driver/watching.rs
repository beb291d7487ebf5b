//! The items that a trace is checked against, from a spec or from a stored monitor.

use std::path::Path;
use std::sync::Arc;

use super::flows::Monitored;
use super::pairs::WholeFile;
use super::{Compilation, Selection, stored_model};
use crate::backend::documents;
use crate::backend::documents::monitor::Stored;
use crate::backend::report::html;
use crate::backend::report::html::PaintedItem;
use crate::base::text::listed_names;
use crate::base::{Error, Sources};
use crate::runtime::monitor::flow::FlowMonitor;
use crate::runtime::monitor::machine::MachineMonitor;
use crate::runtime::monitor::property::PropertyMonitor;
use crate::runtime::monitor::scenario::ScenarioMonitor;
use crate::runtime::monitor::{Columns, Monitor, Report, Settings};
use crate::semantics::model::{Flow, Plan, Property};
use crate::semantics::sim::Network;

/// The items to monitor. Monitors and reports list them in the order of these fields.
pub(crate) struct Watched {
    pub flows: Vec<Arc<Flow>>,
    pub properties: Vec<Arc<Property>>,
    /// The machines and systems.
    pub networks: Vec<Network>,
    /// The pairs and scenarios.
    pub plans: Vec<Plan>,
    pub sources: Sources,
    /// Whether the models' spans are places in `sources`.
    pub is_from_spec: bool,
    /// Where an imported model may differ from its original, which a verdict must repeat.
    pub caveats: Vec<String>,
}

impl Watched {
    /// The selected items of a spec. `warn` is told of items that are left out.
    pub(crate) fn selected(
        selection: &Selection,
        compilation: Compilation,
        warn: fn(&str),
    ) -> Result<Self, Error> {
        let split = selection.split_off_pairs(&compilation, WholeFile::PrefersMonitors)?;
        if let Some(note) = &split.left_out {
            warn(note);
        }

        let Monitored { models, flows, properties } = match split.rest {
            Some(rest) => rest.monitored(&compilation)?,
            None => Monitored::default(),
        };
        let plans = split.written.map_or_else(Vec::new, |written| written.plans);
        let networks =
            models.iter().map(|model| compilation.network(model)).collect::<Result<_, _>>()?;

        let caveats = compilation.caveats().collect();
        let sources = compilation.sources;
        Ok(Self { flows, properties, networks, plans, sources, is_from_spec: true, caveats })
    }

    /// The selected items of a file from `gen monitor`.
    pub(crate) fn stored(selection: &Selection, json: &str) -> Result<Self, Error> {
        let file = selection.path.display().to_string();
        let stored = documents::monitor::read(&file, json)?;
        require_names(&stored, &selection.names, &file)?;

        let Stored { mut flows, mut properties, mut models, sources } = stored;
        let is_selected = |name: &str| {
            selection.names.is_empty() || selection.names.iter().any(|selected| selected == name)
        };
        flows.retain(|flow| is_selected(flow.name.as_str()));
        properties.retain(|property| is_selected(property.name.as_str()));
        models.retain(|model| is_selected(&model.item));

        let mut networks = Vec::new();
        for document in &models {
            let model = stored_model(&file, document)?;
            let network = Network::new(&model)
                .map_err(|fault| Error::new(format!("`{file}`: {}", fault.message)))?;
            networks.push(network);
        }

        Ok(Self {
            flows: flows.into_iter().map(Arc::new).collect(),
            properties: properties.into_iter().map(Arc::new).collect(),
            networks,
            plans: Vec::new(),
            sources,
            is_from_spec: false,
            caveats: Vec::new(),
        })
    }

    /// A monitor for each item. They add the columns that they read to `columns`.
    pub(crate) fn monitors<'m>(
        &'m self,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Result<Vec<Box<dyn Monitor + 'm>>, Error> {
        let sources = &self.sources;
        let mut monitors: Vec<Box<dyn Monitor>> = Vec::new();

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

    /// The report of those monitors as a page. `error` says why it must not read as a success.
    pub(crate) fn html(&self, spec: &Path, report: &Report, error: Option<&Error>) -> String {
        let mut items = Vec::new();
        items.extend(self.flows.iter().map(|flow| PaintedItem::Flow(flow)));
        items.extend(self.properties.iter().map(|property| PaintedItem::Property(property)));
        items.extend(
            self.networks
                .iter()
                .map(|network| PaintedItem::Model { network, is_from_spec: self.is_from_spec }),
        );
        items.extend(self.plans.iter().map(PaintedItem::Test));

        let message = error.map(|error| {
            let (message, _help) = error.clone().into_parts();
            message
        });
        let title = spec.display().to_string();
        html::monitored(&title, report, &items, &self.caveats, message, &self.sources)
    }
}

/// Fails on the first of `names` that is no item of the stored monitor.
fn require_names(stored: &Stored, names: &[String], file: &str) -> Result<(), Error> {
    let flows = stored.flows.iter().map(|flow| flow.name.as_str());
    let properties = stored.properties.iter().map(|property| property.name.as_str());
    let models = stored.models.iter().map(|model| model.item.as_str());
    let known: Vec<&str> = flows.chain(properties).chain(models).collect();

    let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) else {
        return Ok(());
    };
    let help = format!("after `#` can stand {}", listed_names(known, "or"));
    Err(Error::new(format!("`{file}` has no monitor called `{name}`")).help(help))
}
