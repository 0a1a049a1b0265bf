//! A graph as the places of its boxes, which `picture.js` draws in the page's colours. As SVG it takes ten times the room.

use serde_json::{Value, json};

use crate::inspect::graph::{Graph, Node, Rectangle};
use crate::support::CollectVec;

/// A browser copes with this many nodes in one picture.
const MOST_NODES: usize = 1500;

/// Null if there are too many nodes.
pub fn picture(graph: &Graph) -> Value {
    if graph.graph.node_count() > MOST_NODES || graph.graph.edge_count() > 4 * MOST_NODES {
        return Value::Null;
    }
    let (layout, places) = graph.place();
    let corners = |place: &Rectangle| pixels([place.x, place.y, place.width, place.height]);
    let node = |node: &Node| json!([node.kind.name(), node.emphasis.name(), node.batch, node.label, node.details]);
    let edges = graph.edges().zip(&layout.waypoints).map(|((from, to, emphasis), gaps)| {
        json!([from, to, emphasis.name(), gaps.iter().map(|gap| pixels([gap.x, gap.y, gap.right()])).collect_vec()])
    });
    json!({
        "size": pixels([layout.width, layout.height]),
        "clusters": graph.clusters.iter().zip(layout.boxes.iter().map(corners)).collect_vec(),
        "places": places.iter().map(corners).collect_vec(),
        "nodes": graph.graph.node_weights().map(node).collect::<Value>(),
        "edges": edges.collect::<Value>(),
        "spans": graph.graph.node_weights().map(|node| node.span.map(|span| [span.start, span.end])).collect_vec(),
    })
}

fn pixels<const N: usize>(lengths: [f64; N]) -> [i64; N] {
    lengths.map(|length| length.round() as i64)
}
