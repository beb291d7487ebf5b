//! What passes the ports of a running model, as the records that monitors read.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::watch::Watch;
use super::{Columns, Position, Record};
use crate::base::{Code, Diagnostic, Name};
use crate::semantics::model::{
    Datum, Direction, Form, PartProbe, Property, SETTLED, TraceView, Value,
};
use crate::semantics::sim::{AtomId, Network, Owner, Simulator, Site};

/// Where a column's value comes from.
#[derive(Clone)]
enum Cell {
    Fixed(String),
    Field(usize),
    Time,
}

pub(crate) struct Recorder<'n> {
    network: &'n Network,
    columns: Vec<String>,
    cells: FxHashMap<Site, Vec<Cell>>,
    /// For each column, the atom and the variable that it shows once the model has settled.
    parts: Vec<Option<(AtomId, Option<usize>)>>,
    pub record: Record,
}

impl<'n> Recorder<'n> {
    /// `forms` are the flows and properties that asked for the columns. They have their [`sites`].
    pub(crate) fn new(network: &'n Network, columns: &Columns, forms: &[Form]) -> Self {
        let probes = forms.iter().flat_map(|form| match form {
            Form::Property(property) => property.parts().map(|(_, probe)| probe).collect(),
            _ => Vec::new(),
        });
        let probes: Vec<&PartProbe> = probes.collect();
        let part = |column| locate(network, probes.iter().find(|probe| probe.column() == column)?);
        Self {
            network,
            columns: columns.names().map(str::to_owned).collect(),
            cells: FxHashMap::default(),
            parts: columns.names().map(part).collect(),
            record: Record::default(),
        }
    }

    pub(crate) fn has_parts(&self) -> bool {
        self.parts.iter().any(Option::is_some)
    }

    pub(crate) fn write(&mut self, position: Position, site: Site, values: &[Value]) {
        let (network, event) = (self.network, self.network.event_at(site));
        let cell = |(column, part): (&String, &Option<_>)| {
            let name = TraceView::field_of(column);
            let field = event.fields.iter().position(|field| field.name.as_str() == name);
            Cell::Fixed(match (column.as_str(), field) {
                ("event", _) => network.name_of(site),
                ("dir", _) => {
                    if site.direction == Direction::Input { "in" } else { "out" }.to_owned()
                }
                (_, Some(field)) if part.is_none() => return Cell::Field(field),
                ("time", _) => return Cell::Time,
                ("part", _) if site.owner == Owner::Model => network.model.name().to_string(),
                ("part", _) => network.owner(site.owner).0.to_owned(),
                ("case", _) => network.model.name().to_string(),
                _ => String::new(),
            })
        };
        let cells = self
            .cells
            .entry(site)
            .or_insert_with(|| self.columns.iter().zip(&self.parts).map(cell).collect());
        self.record.fill(position, cells.iter(), |cell, text| match cell {
            Cell::Fixed(fixed) => text.push_str(fixed),
            Cell::Field(field) => spell(&values[*field], text),
            Cell::Time => text.push_str(&position.time.unwrap_or_default().seconds()),
        });
    }

    pub(crate) fn write_settled(&mut self, position: Position, simulator: &Simulator<'_>) {
        let cells = self.columns.iter().zip(&self.parts);
        self.record.fill(position, cells, |(column, part), text| match *part {
            Some((atom, variable)) => {
                let machine = &self.network.atoms[atom].machine;
                match variable {
                    Some(at) => spell(&simulator.variables_of(atom)[at], text),
                    None => text.push_str(machine.states[simulator.state_of(atom)].name.as_str()),
                }
            }
            None if column == "event" => text.push_str(SETTLED),
            None => {}
        });
    }
}

pub(crate) fn spell(value: &Value, text: &mut String) {
    if let Value::Int(number) = value {
        _ = write!(text, "{number}");
        return;
    }
    _ = match Datum::new(value) {
        Datum::Text(plain) => text.write_str(&plain),
        other => write!(text, "{other}"),
    };
}

/// The atom that a probe reads, and the position of its variable.
pub(crate) fn locate(network: &Network, probe: &PartProbe) -> Option<(AtomId, Option<usize>)> {
    let (atom, _) = network.each_atom().find(|(_, atom)| *atom.path == probe.part)?;
    let Some(name) = &probe.variable else { return Some((atom, None)) };
    let variables = &network.atoms[atom].machine.variables;
    Some((atom, Some(variables.iter().position(|variable| variable.name.as_str() == name)?)))
}

/// The ports that a flow or a property hears: the model's own, and those inside that it names.
/// What it needs and the model lacks is an error, since it would otherwise pass unseen.
pub(crate) fn sites(form: &Form, network: &Network) -> Result<FxHashSet<Site>, Box<Diagnostic>> {
    let ((name, view), events) = (Watch::parts(form), Watch::events(form));
    let reads_parts = view.keys.iter().chain(&view.reads).any(|column| column.as_str() == "part");
    let (mut heard, mut found) = (FxHashSet::default(), vec![Vec::new(); events.len()]);
    for site in network.sites() {
        let own = network.name_of(site);
        let is_it = |(name, side): &(&Name, Option<Direction>)| {
            name.as_str() == own && side.is_none_or(|it| it == site.direction)
        };
        let position = events.iter().position(is_it);
        position.inspect(|&position| found[position].push(site));
        let is_heard = match (site.owner, reads_parts) {
            (Owner::Model, true) => position.is_some(),
            (Owner::Model, false) | (Owner::Atom(_), true) => true,
            _ => position.is_some(),
        };
        heard.extend(is_heard.then_some(site));
    }
    let is_found: Vec<bool> = found.iter().map(|sites| !sites.is_empty()).collect();
    let known = || network.sites().map(|site| network.name_of(site)).collect();
    Watch::require_events(form, &is_found, network.model.name(), known)?;
    let is_there = |column: &&Name| {
        let name = TraceView::field_of(column.as_str());
        let has_it =
            |&site: &Site| network.event_at(site).fields.iter().any(|it| it.name.as_str() == name);
        TraceView::FIXED_COLUMNS.contains(&name) || heard.iter().any(has_it)
    };
    if let Some(column) = view.columns().find(|column| !is_there(column)) {
        let message = format!(
            "`{name}` reads the column `{column}`, which `{}` does not have",
            network.model.name()
        );
        let help = "a model's records have the fields of their event, and `event`, `dir`, `time` and `part`";
        return Err(Diagnostic::new(Code::UnknownName, column.span, message).help(help).into());
    }
    if let Form::Property(property) = form {
        require_values(property, network, &found)?;
    }
    Ok(heard)
}

/// `found` has the sites of each event.
fn require_values(
    property: &Property,
    network: &Network,
    found: &[Vec<Site>],
) -> Result<(), Box<Diagnostic>> {
    let lacks = |what: String, span| {
        let message = format!(
            "`{}` reads {what}, which `{}` does not have",
            property.name,
            network.model.name()
        );
        let help = "write the property for this model, or for an interface that the two share";
        Err(Box::new(Diagnostic::new(Code::UnknownName, span, message).help(help)))
    };
    for (event, field) in property.read_fields() {
        let (own, wanted) =
            (&property.events[event].event, &property.events[event].event.fields[field].name);
        let has_it = |&site: &Site| {
            network.event_at(site).fields.iter().any(|it| it.name.text == wanted.text)
        };
        if !found[event].iter().all(has_it) {
            return lacks(format!("the field `{wanted}` of `{}`", own.name), wanted.span);
        }
    }
    match property.parts().find(|(_, probe)| locate(network, probe).is_none()) {
        Some((_, probe)) => lacks(format!("`{}`", probe.column()), property.name.span),
        None => Ok(()),
    }
}
