//! Translates one link. A connector becomes a junction, and a path or a time path becomes a delay.

use super::facility::{Entity, Facility, length_of};
use super::properties::Properties;
use crate::frontend::import::foreign::amount::{Amount, Bound, Outcome};
use crate::frontend::import::foreign::chart::Kind;
use crate::frontend::import::foreign::duration::Duration;
use crate::frontend::import::foreign::report::Setting;
use crate::frontend::import::foreign::xml::Element;

/// The most entities that are taken to fit on a path, even if they have no length.
const MAX_PLACES: f64 = 1e9;

pub(super) struct Link<'f> {
    /// Its block in the chart.
    pub block: usize,
    /// The name of the node that it leads to.
    pub end: &'f str,
    /// Its weight in the choice among the links that leave one node.
    pub weight: f64,
    pub is_connector: bool,
}

impl<'f> Facility<'f, '_> {
    /// Adds the block for a link, without linking it yet.
    pub(super) fn add_link(&mut self, element: &'f Element) -> Option<Link<'f>> {
        let entities = self.generated.clone();
        let (class, mut properties) = self.open(element, &["Connector", "Path", "TimePath"])?;
        let is_connector = class == "Connector";

        let weight = properties.number("SelectionWeight", "1", selection_weight);
        // The outer `None` would mean a refused setting. `Some(None)` is a capacity without limit.
        let capacity = if is_connector {
            Some(None)
        } else {
            properties.number("InitialTravelerCapacity", "Infinity", |amount| amount.bound(1))
        };
        let length = link_length(&mut properties, element);

        let kind = match class {
            "Connector" => Some(Kind::Junction),
            "TimePath" => time_path(&mut properties, capacity),
            _ => path(&mut properties, capacity, length, &entities),
        };
        properties.finish();

        let block = self.chart.add(element.attribute_or_empty("Name"), kind, element.span);
        let end = element.attribute_or_empty("End");
        // A refused weight has been reported, so any value can stand in for it.
        Some(Link { block, end, weight: weight.unwrap_or(1.0), is_connector })
    }
}

fn selection_weight(amount: Amount) -> Outcome<f64> {
    let weight = amount.constant()?;
    if weight >= 0.0 && weight.is_finite() {
        Ok(weight)
    } else {
        Err("a weight is a finite number, and not negative".into())
    }
}

/// The length of a link in meters, if it has one. Only a path needs one.
fn link_length(properties: &mut Properties<'_, '_>, link: &Element) -> Option<f64> {
    let drawn_to_scale = properties.choice("DrawnToScale", &["True", "False"]);
    if drawn_to_scale == Some("True") {
        properties.ignore("LogicalLength");
        length_of(link)
    } else {
        properties.measure("LogicalLength", "0", "Meters")
    }
}

fn time_path(properties: &mut Properties<'_, '_>, capacity: Option<Bound>) -> Option<Kind> {
    let time = properties.time("TravelTime", "0");
    Some(Kind::Delay { time: time?, capacity: capacity? })
}

/// `capacity` is `None` if it was refused. `entities` are those that may travel on the path.
fn path(
    properties: &mut Properties<'_, '_>,
    capacity: Option<Bound>,
    length: Option<f64>,
    entities: &[Entity],
) -> Option<Kind> {
    let speed_limit = properties.measure("SpeedLimit", "Infinity", "Meters per Second");
    let time = travel_time(length, speed_limit, entities);
    let setting = Setting { name: properties.name, text: "Path", span: properties.span };
    let time = properties.import.require_value(setting, time);

    let places = places_without_passing(properties, length.unwrap_or(0.0), entities);
    let capacity = match (capacity?, places) {
        (Some(capacity), Some(places)) => Some(capacity.min(places)),
        (capacity, places) => capacity.or(places),
    };
    Some(Kind::Delay { time: time?, capacity })
}

/// A delay has one time for all entities, so they must all travel at the same speed.
fn travel_time(
    length: Option<f64>,
    speed_limit: Option<f64>,
    entities: &[Entity],
) -> Outcome<Duration> {
    let length = length.ok_or("it has no length")?;
    let speed_of = |entity: &Entity| entity.speed.min(speed_limit.unwrap_or(entity.speed));

    // If no entity is made, nothing travels and any time will do.
    let Some((first, others)) = entities.split_first() else { return Amount::ZERO.duration() };

    let speed = speed_of(first);
    if others.iter().any(|other| speed_of(other) != speed) {
        return Err("the entities that may travel on it differ in speed".into());
    }
    Amount::Fixed(length / speed).duration()
}

/// The number of entities that fit on a path in single file. It is unlimited if they may pass.
fn places_without_passing(
    properties: &mut Properties<'_, '_>,
    length: f64,
    entities: &[Entity],
) -> Bound {
    let allows_passing = properties.choice("AllowPassing", &["True", "False"]);
    if allows_passing != Some("False") {
        return None;
    }

    let longest = entities.iter().map(|entity| entity.length).fold(0.0, f64::max);
    let count = (length / longest).ceil().clamp(1.0, MAX_PLACES) as u64;

    let name = properties.name;
    let message = format!(
        "`{name}` allows no passing: it is taken to hold {count} entities, which may enter at once"
    );
    properties.import.warn(properties.span, message, "Simio also keeps them one length apart");
    Some(count)
}
