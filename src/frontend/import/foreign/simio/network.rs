//! Joins the nodes and links of a facility. A node with several outgoing links becomes a branch,
//! and any other node a junction.

use rustc_hash::FxHashMap;

use super::facility::{Attachment, Facility, Node};
use super::links::Link;
use super::properties::Properties;
use crate::frontend::import::foreign::chart::{Kind, Socket};
use crate::frontend::import::foreign::xml::Element;

impl<'f> Facility<'f, '_> {
    /// Adds a block for each link and each node, and links them.
    pub(super) fn add_network(&mut self, link_elements: &[&'f Element]) {
        // The links come first, since the kind of a node depends on those that leave it.
        let mut outgoing = FxHashMap::<&str, Vec<Link<'f>>>::default();
        for element in link_elements {
            self.check_ends(element);
            if let Some(link) = self.add_link(element) {
                outgoing.entry(element.attribute_or_empty("Start")).or_default().push(link);
            }
        }

        let mut node_blocks = FxHashMap::default();
        for (name, node) in self.nodes.clone() {
            let links = outgoing.get(name).map(Vec::as_slice).unwrap_or_default();
            if let Some(block) = self.add_node(node, links) {
                node_blocks.insert(name, block);
            }
        }

        // Each link sets only its own outlet, so the order of the map does not matter.
        for link in outgoing.values().flatten() {
            if let Some(&end) = node_blocks.get(link.end) {
                self.chart.link(Socket::first(link.block), Socket::first(end));
            }
        }
    }

    /// Checks that both ends of a link are nodes. If the link were just dropped, the others would
    /// take its share of the flow.
    fn check_ends(&mut self, link: &Element) {
        let ends = [link.attribute_or_empty("Start"), link.attribute_or_empty("End")];
        let Some(unknown) = ends.into_iter().find(|end| !self.nodes.contains_key(end)) else {
            return;
        };

        // The nodes of a refused object are unknown too.
        if !self.import.has_errors() {
            let name = link.attribute_or_empty("Name");
            let message = format!("`{name}` is joined to `{unknown}`, which is no node");
            self.import.malformed(link.span, message, "draw the link again");
        }
    }

    /// Adds the block for a node, given the `links` that leave it.
    fn add_node(&mut self, node: Node<'f>, links: &[Link<'f>]) -> Option<usize> {
        let (_, mut properties) = self.open(node.element, &["BasicNode", "TransferNode"])?;
        check_routing(&mut properties, links);
        properties.finish();

        let name = node.element.attribute_or_empty("Name");
        let span = node.element.span;
        if matches!(node.attachment, Attachment::Input(_)) && !links.is_empty() {
            let message = format!("a link starts at the input node `{name}`");
            self.import.refuse(span, message, "start it at an output node");
            return None;
        }

        // Outlet `n` of the branch has the weight of link `n`, and is joined to that link below.
        let kind = if links.len() > 1 {
            Kind::Branch(links.iter().map(|link| link.weight).collect())
        } else {
            Kind::Junction
        };
        let block = self.chart.add(name, Some(kind), span);

        // An input node feeds its object, and an output node is fed by its object's output buffer.
        match node.attachment {
            Attachment::Input(target) => {
                self.chart.link(Socket::first(block), Socket::first(target));
            }
            Attachment::Output { buffer, .. } => {
                self.chart.link(Socket::first(buffer), Socket::first(block));
            }
            Attachment::Free => {}
        }
        for (port, link) in links.iter().enumerate() {
            self.chart.link(Socket { block, port }, Socket::first(link.block));
        }

        self.note_connector_warnings(name, node.attachment, links);
        Some(block)
    }

    /// A connector is imported as holding no entities, which may matter if the next block fills.
    fn note_connector_warnings(&mut self, node: &str, attachment: Attachment, links: &[Link<'f>]) {
        // With an unlimited buffer and one way on, it makes no difference where an entity waits.
        if matches!(attachment, Attachment::Output { is_unlimited: true, .. }) && links.len() == 1 {
            return;
        }

        for link in links.iter().filter(|link| link.is_connector) {
            self.chart.blocks[link.block].blocking_warning = Some(format!(
                "nothing is taken to wait on the connector from `{node}` when the next block is full"
            ));
        }
    }
}

/// Checks that entities leave a node by themselves, and that only the links decide where they go.
fn check_routing(properties: &mut Properties<'_, '_>, links: &[Link<'_>]) {
    properties.choice("RideOnTransporter", &["Never", "False"]);

    let destination_type = properties.choice("DestinationType", &["Continue", "Specific"]);
    if destination_type == Some("Specific") {
        properties.read("DestinationNodeName", "", |_, destination| match links {
            [only] if only.end == destination.text => Ok(()),
            _ => Err("a destination is read only where the node's one link leads to it".into()),
        });
    } else {
        properties.ignore("DestinationNodeName");
    }
}
