//! The nodes and links of a facility. A link is a delay, and a node with several is a branch.

use rustc_hash::FxHashMap;

use super::facility::{Attachment, Facility, length_of};
use crate::frontend::import::foreign::amount::Amount;
use crate::frontend::import::foreign::chart::Kind;
use crate::frontend::import::foreign::xml::Element;

struct Link<'f> {
    block: usize,
    end: &'f str,
    weight: f64,
    is_connector: bool,
}

impl<'f> Facility<'f, '_> {
    pub(super) fn connect(&mut self, elements: &[&'f Element]) {
        let mut leaving = FxHashMap::<&str, Vec<Link<'f>>>::default();
        for element in elements {
            self.require_ends(element);
            let links = leaving.entry(element.attribute("Start").unwrap_or("")).or_default();
            links.extend(self.link(element));
        }
        let mut blocks = FxHashMap::default();
        for (name, (node, attachment)) in self.nodes.clone() {
            let links = leaving.get(name).map_or(&[][..], Vec::as_slice);
            blocks.extend(self.node(node, attachment, links).map(|block| (name, block)));
        }
        for link in leaving.values().flatten() {
            if let Some(&end) = blocks.get(link.end) {
                self.chart.link((link.block, 0), (end, 0));
            }
        }
    }

    /// A link that is dropped would hand its share of the flow to the others.
    fn require_ends(&mut self, link: &Element) {
        let mut ends = ["Start", "End"].into_iter().map(|end| link.attribute(end).unwrap_or(""));
        let unknown = ends.find(|end| !self.nodes.contains_key(end));

        // The nodes of a refused object are unknown too.
        if let Some(end) = unknown.filter(|_| !self.import.has_errors()) {
            let name = link.attribute("Name").unwrap_or("");
            let message = format!("`{name}` is joined to `{end}`, which is no node");
            self.import.malformed::<()>(link.span, message, "draw the link again");
        }
    }

    fn node(
        &mut self,
        node: &'f Element,
        attachment: Attachment,
        links: &[Link<'f>],
    ) -> Option<usize> {
        let (_, mut properties) = self.open(node, &["BasicNode", "TransferNode"])?;
        properties.choice("RideOnTransporter", &["Never", "False"]);
        if properties.choice("DestinationType", &["Continue", "Specific"]) == Some("Specific") {
            properties.read("DestinationNodeName", "", |_, destination, _| match links {
                [only] if only.end == destination => Ok(()),
                _ => Err("a destination is read only where the node's one link leads to it".into()),
            });
        }
        properties.pass_over("DestinationNodeName");
        properties.finish();
        let name = node.attribute("Name").unwrap_or("");
        let kind = match (attachment, links) {
            (Attachment::Input(_), [_, ..]) => {
                let message = format!("a link starts at the input node `{name}`");
                return self.import.refuse(node.span, message, "start it at an output node");
            }
            (_, [] | [_]) => Kind::Junction,
            _ => Kind::Branch(links.iter().map(|link| link.weight).collect()),
        };
        let block = self.chart.add(name, Some(kind), node.span);
        match attachment {
            Attachment::Input(inner) => _ = self.chart.link((block, 0), (inner, 0)),
            Attachment::Output(inner, _) => _ = self.chart.link((inner, 0), (block, 0)),
            Attachment::Free => {}
        }
        for (outlet, link) in links.iter().enumerate() {
            self.chart.link((block, outlet), (link.block, 0));
        }
        // Behind a buffer without a bound, it makes no difference where an entity waits.
        let is_buffered = matches!((attachment, links), (Attachment::Output(_, true), [_]));
        for link in links.iter().filter(|link| link.is_connector && !is_buffered) {
            self.chart.blocks[link.block].when_blocked = Some(format!(
                "nothing is taken to wait on the connector from `{name}` when the next block is full"
            ));
        }
        Some(block)
    }

    fn link(&mut self, element: &'f Element) -> Option<Link<'f>> {
        let travellers = self.travellers.clone();
        let (class, mut properties) = self.open(element, &["Connector", "Path", "TimePath"])?;
        let (name, span) = (element.attribute("Name").unwrap_or(""), element.span);
        let weight =
            properties.number("SelectionWeight", "1", |amount| match amount.constant()? {
                weight if weight >= 0.0 && weight.is_finite() => Ok(weight),
                _ => Err("a weight is a finite number, and not negative".into()),
            });
        let room = match class {
            "Connector" => Some(None),
            _ => properties.number("InitialTravelerCapacity", "Infinity", |amount| amount.bound(1)),
        };
        let is_drawn = properties.choice("DrawnToScale", &["True", "False"]) == Some("True");
        let length = if is_drawn {
            length_of(element)
        } else {
            properties.measure("LogicalLength", "0", "Meters")
        };
        properties.pass_over("LogicalLength");
        let kind = match class {
            "Connector" => Some(Kind::Junction),
            "TimePath" => {
                let time = properties.time("TravelTime", "0");
                time.zip(room).map(|(time, capacity)| Kind::Delay { time, capacity })
            }
            _ => {
                let limit = properties.measure("SpeedLimit", "Infinity", "Meters per Second");
                let speeds = travellers.iter().map(|it| it.speed.min(limit.unwrap_or(it.speed)));
                let speeds: Vec<f64> = speeds.collect();
                let time = match (length, &speeds[..]) {
                    (None, _) => Err("it has no length".into()),
                    (Some(length), [speed, rest @ ..])
                        if rest.iter().all(|other| other == speed) =>
                    {
                        Amount::Fixed(length / speed).duration()
                    }
                    (_, []) => Amount::ZERO.duration(),
                    _ => Err("the entities that may travel on it differ in speed".into()),
                };
                let time = properties.import.valued((name, class, span), time);
                let mut places = None;
                if properties.choice("AllowPassing", &["True", "False"]) == Some("False") {
                    let longest = travellers.iter().map(|it| it.length).fold(0.0, f64::max);
                    let count = (length.unwrap_or(0.0) / longest).ceil().clamp(1.0, 1e9) as u64;
                    let message = format!(
                        "`{name}` allows no passing: it is taken to hold {count} entities, which may enter at once"
                    );
                    properties.import.warn(span, message, "Simio also keeps them one length apart");
                    places = Some(count);
                }
                let capacity = room.map(|room| room.into_iter().chain(places).min());
                time.zip(capacity).map(|(time, capacity)| Kind::Delay { time, capacity })
            }
        };
        properties.finish();
        let (block, end) =
            (self.chart.add(name, kind, span), element.attribute("End").unwrap_or(""));
        Some(Link { block, end, weight: weight.unwrap_or(1.0), is_connector: class == "Connector" })
    }
}
