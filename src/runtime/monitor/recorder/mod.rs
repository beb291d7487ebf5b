//! Writes what passes the ports of a running model as the records that monitors read.

mod ports;

use std::fmt::Write;

use rustc_hash::FxHashMap;

pub(crate) use self::ports::sites;
use super::{Columns, Position, Record};
use crate::semantics::model::{Datum, Direction, Form, PartProbe, SETTLED, TraceView, Value};
use crate::semantics::sim::{AtomId, Network, Owner, Simulator, Site};

/// A column that some monitor has asked for.
struct Column {
    name: String,
    /// The part of the model that it shows once the model has settled, if it names one.
    part: Option<Probed>,
}

/// The state of an atom, or one of its variables.
#[derive(Clone, Copy)]
pub(crate) struct Probed {
    pub atom: AtomId,
    /// The position among the machine's variables, or `None` for the state.
    pub variable: Option<usize>,
}

/// Where a column's value comes from, for the messages of one port.
enum CellSource {
    Fixed(String),
    /// The message's field at this index.
    Field(usize),
    Time,
}

/// Makes a record of a message, or of a model that has settled.
pub(crate) struct Recorder<'n> {
    network: &'n Network,
    columns: Vec<Column>,
    /// For each port that has had a message, the source of each column.
    sources: FxHashMap<Site, Vec<CellSource>>,
    /// The record that was written last.
    pub record: Record,
}

impl<'n> Recorder<'n> {
    /// `forms` are the flows and properties that asked for the columns. [`sites`] has accepted them.
    pub(crate) fn new(network: &'n Network, columns: &Columns, forms: &[Form]) -> Self {
        let mut probes: Vec<&PartProbe> = Vec::new();
        for form in forms {
            if let Form::Property(property) = form {
                probes.extend(property.parts().map(|(_, probe)| probe));
            }
        }

        let part_named = |name: &str| {
            let probe = probes.iter().find(|probe| probe.column() == name)?;
            locate(network, probe)
        };
        let column = |name: &str| Column { name: name.to_owned(), part: part_named(name) };
        Self {
            network,
            columns: columns.names().map(column).collect(),
            sources: FxHashMap::default(),
            record: Record::default(),
        }
    }

    /// Whether some column shows a state or a variable of the model.
    pub(crate) fn has_parts(&self) -> bool {
        self.columns.iter().any(|column| column.part.is_some())
    }

    /// Writes the record of a message that passes `site`.
    pub(crate) fn write(&mut self, position: Position, site: Site, values: &[Value]) {
        let sources = self.sources.entry(site).or_insert_with(|| {
            self.columns.iter().map(|column| column.source(self.network, site)).collect()
        });

        self.record.fill(position, sources.iter(), |source, text| match source {
            CellSource::Fixed(fixed) => text.push_str(fixed),
            CellSource::Field(field) => spell(&values[*field], text),
            CellSource::Time => text.push_str(&position.time.unwrap_or_default().seconds()),
        });
    }

    /// Writes the record that has the states and variables of a model that has settled.
    pub(crate) fn write_settled(&mut self, position: Position, simulator: &Simulator<'_>) {
        self.record.fill(position, self.columns.iter(), |column, text| match column.part {
            Some(Probed { atom, variable: Some(variable) }) => {
                spell(&simulator.variables_of(atom)[variable], text);
            }
            Some(Probed { atom, variable: None }) => {
                let machine = &self.network.atoms[atom].machine;
                text.push_str(machine.states[simulator.state_of(atom)].name.as_str());
            }
            None if column.name == "event" => text.push_str(SETTLED),
            None => {}
        });
    }
}

impl Column {
    fn source(&self, network: &Network, site: Site) -> CellSource {
        let field_name = TraceView::field_of(&self.name);
        let fields = &network.event_at(site).fields;
        let field = fields.iter().position(|field| field.name.as_str() == field_name);

        // The order of the arms is the precedence: a field may be called `time`, `part` or `case`,
        // but it cannot hide `event`, `dir` or a part of the model.
        let fixed = match (self.name.as_str(), field) {
            ("event", _) => network.name_of(site),
            ("dir", _) => match site.direction {
                Direction::Input => "in".to_owned(),
                Direction::Output => "out".to_owned(),
            },
            (_, Some(field)) if self.part.is_none() => return CellSource::Field(field),
            ("time", _) => return CellSource::Time,
            ("part", _) if site.owner == Owner::Model => network.model.name().to_string(),
            ("part", _) => {
                let (path, ..) = network.owner(site.owner);
                path.to_owned()
            }
            ("case", _) => network.model.name().to_string(),
            _ => String::new(),
        };
        CellSource::Fixed(fixed)
    }
}

/// Appends a value as a cell of a trace spells it, so a text has no quotes.
pub(crate) fn spell(value: &Value, text: &mut String) {
    // Whole numbers take a short cut that builds no `Datum`. Writing to a string cannot fail.
    if let Value::Int(number) = value {
        _ = write!(text, "{number}");
        return;
    }

    match Datum::new(value) {
        Datum::Text(plain) => text.push_str(&plain),
        other => _ = write!(text, "{other}"),
    }
}

/// What a probe reads, or `None` if the model does not have it.
pub(crate) fn locate(network: &Network, probe: &PartProbe) -> Option<Probed> {
    let (atom, _) = network.each_atom().find(|(_, atom)| *atom.path == probe.part)?;
    let Some(name) = &probe.variable else { return Some(Probed { atom, variable: None }) };

    let variables = &network.atoms[atom].machine.variables;
    let variable = variables.iter().position(|variable| variable.name.as_str() == name)?;
    Some(Probed { atom, variable: Some(variable) })
}
