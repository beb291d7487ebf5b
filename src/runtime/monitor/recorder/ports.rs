//! Which ports of a model a flow or a property receives messages from.
//!
//! An event, a column, a field or a part that the item needs and the model lacks is an error. The
//! lines that read it would otherwise never apply, and pass unseen.

use rustc_hash::FxHashSet;

use super::locate;
use crate::base::{Code, Diagnostic, Name, Span};
use crate::runtime::monitor::watch::Watch;
use crate::semantics::model::{Form, Property, TraceView};
use crate::semantics::sim::{Network, Owner, Site};

/// The ports whose messages a flow or a property receives. Those of the events that it declares are
/// always among them.
pub(crate) fn sites(form: &Form, network: &Network) -> Result<FxHashSet<Site>, Box<Diagnostic>> {
    let (_, view) = Watch::name_and_view(form);
    let events = Watch::events(form);
    let reads_part_column =
        view.keys.iter().chain(&view.reads).any(|column| column.as_str() == "part");

    let mut received = FxHashSet::default();
    let mut sites_by_event = vec![Vec::new(); events.len()];
    for site in network.sites() {
        let site_name = network.name_of(site);
        let declared = events.iter().position(|(name, direction)| {
            name.as_str() == site_name && direction.is_none_or(|side| side == site.direction)
        });
        if let Some(event) = declared {
            sites_by_event[event].push(site);
        }

        // An item that has `part` in its `by` or `reads` is about the atoms, so it receives all
        // their ports. Any other is about the model as a whole, and receives the model's own.
        let is_in_scope = if reads_part_column {
            matches!(site.owner, Owner::Atom(_))
        } else {
            site.owner == Owner::Model
        };
        if is_in_scope || declared.is_some() {
            received.insert(site);
        }
    }

    let is_found: Vec<bool> = sites_by_event.iter().map(|sites| !sites.is_empty()).collect();
    let known_events = || network.sites().map(|site| network.name_of(site)).collect();
    Watch::require_events(form, &is_found, network.model.name(), known_events)?;
    require_columns(form, network, &received)?;
    if let Form::Property(property) = form {
        require_values(property, network, &sites_by_event)?;
    }
    Ok(received)
}

fn has_field(network: &Network, site: Site, name: &str) -> bool {
    network.event_at(site).fields.iter().any(|field| field.name.as_str() == name)
}

/// Each column in `by`, `reads` and `where` must be a fixed one, or a field at some received port.
fn require_columns(
    form: &Form,
    network: &Network,
    received: &FxHashSet<Site>,
) -> Result<(), Box<Diagnostic>> {
    let (name, view) = Watch::name_and_view(form);
    let exists = |column: &Name| {
        let field = TraceView::field_of(column.as_str());
        TraceView::FIXED_COLUMNS.contains(&field)
            || received.iter().any(|&site| has_field(network, site, field))
    };
    let Some(column) = view.columns().find(|column| !exists(column)) else { return Ok(()) };

    let model = network.model.name();
    let message = format!("`{name}` reads the column `{column}`, which `{model}` does not have");
    let help =
        "a model's records have the fields of their event, and `event`, `dir`, `time` and `part`";
    Err(Diagnostic::new(Code::UnknownName, column.span, message).help(help).into())
}

/// Each field that a line reads must be at every port of its event, and each part in the model.
fn require_values(
    property: &Property,
    network: &Network,
    sites_by_event: &[Vec<Site>],
) -> Result<(), Box<Diagnostic>> {
    for (event, field) in property.read_fields() {
        let declared = &property.events[event].event;
        let wanted = &declared.fields[field].name;
        if !sites_by_event[event].iter().all(|&site| has_field(network, site, wanted.as_str())) {
            let what = format!("the field `{wanted}` of `{}`", declared.name);
            return Err(missing_value(property, network, &what, wanted.span));
        }
    }

    for (_, probe) in property.parts() {
        if locate(network, probe).is_none() {
            let what = format!("`{}`", probe.column());
            return Err(missing_value(property, network, &what, property.name.span));
        }
    }
    Ok(())
}

fn missing_value(
    property: &Property,
    network: &Network,
    what: &str,
    span: Span,
) -> Box<Diagnostic> {
    let model = network.model.name();
    let message = format!("`{}` reads {what}, which `{model}` does not have", property.name);
    let help = "write the property for this model, or for an interface that the two share";
    Box::new(Diagnostic::new(Code::UnknownName, span, message).help(help))
}
