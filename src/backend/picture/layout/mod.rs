//! Places for the nodes, labels and edges of a diagram.
//!
//! Nodes stand in layers. An edge has a vertex of its own in each layer that it passes, and one of
//! those is as large as its label. Edges run straight through a layer and bend only between
//! layers, where nothing else is. So nothing can overlap, whatever order is chosen.
//!
//! *Along* is the way from layer to layer, and *across* is within one. The steps are:
//!
//! 1. [`layers`] gives each node its layer.
//! 2. [`plan`] cuts the edges into links between neighbouring layers, and sizes every vertex.
//! 3. [`order`] orders each layer so that few links cross.
//! 4. [`position`] gives each vertex, and each end of a link, its place across.
//! 5. [`route`] turns those places into boxes and curves on the page.

mod layers;
mod order;
mod plan;
mod position;
mod route;
mod side;
mod simplex;

use self::plan::Plan;
use super::diagram::{Diagram, Direction};
use super::geometry::{Curve, Point, Rect};

/// The limit on nodes, together with the places where an edge passes a layer.
pub(super) const MAX_VERTICES: usize = 20_000;

/// Where everything in a diagram goes. Nodes and edges are in the order of the diagram's.
pub(super) struct Layout {
    pub size: Point,
    pub nodes: Vec<Rect>,
    pub ports: Vec<PlacedPort>,
    pub edges: Vec<PlacedEdge>,
    crossings: usize,
}

pub(super) struct PlacedPort {
    pub node: usize,
    /// Its position among the ports of the node.
    pub port: usize,
    pub at: Point,
    pub is_left: bool,
}

pub(super) struct PlacedEdge {
    pub curve: Curve,
    pub label: Rect,
}

/// Lays a diagram out, unless it needs more than [`MAX_VERTICES`].
pub(super) fn lay_out(diagram: &Diagram) -> Option<Layout> {
    let layers = layers::assign(diagram);

    let spans = diagram.edges.iter().map(|edge| layers[edge.from].abs_diff(layers[edge.to]));
    if spans.sum::<usize>() + layers.len() > MAX_VERTICES {
        return None;
    }

    let directions = match diagram.direction {
        Some(direction) => vec![direction],
        None => vec![Direction::Right, Direction::Down],
    };
    let layouts = directions.into_iter().map(|way| lay_out_towards(diagram, &layers, way));
    layouts.min_by_key(|layout| (oversize(layout.size), layout.crossings, layout.size.y))
}

fn lay_out_towards(diagram: &Diagram, layers: &[usize], direction: Direction) -> Layout {
    let mut plan = Plan::new(diagram, layers, direction);
    let order = plan.choose_order();
    plan.position(&order.layers);
    plan.route(order.layers.len(), order.crossings)
}

/// How badly a size fits a page. Height weighs a tenth more than width, and all sizes that fit
/// are equally good, so that crossings decide among those.
fn oversize(size: Point) -> i32 {
    const PAGE_WIDTH: i32 = 900;
    (size.x * 10).max(size.y * 11).max(PAGE_WIDTH * 10)
}
