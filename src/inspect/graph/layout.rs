//! Places boxes in columns, so that edges run from left to right and seldom cross.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::DfsPostOrder;

use crate::support::{Arrange, CollectVec};

const COLUMN_GAP: f64 = 70.0;
const ROW_GAP: f64 = 14.0;
const PART_GAP: f64 = 26.0;
/// Unconnected parts stand side by side up to this width, or that of the widest.
const SHELF_WIDTH: f64 = 900.0;
const SWEEPS: usize = 8;
/// Beyond this many waypoints, long edges run straight and may cross boxes.
const MOST_WAYPOINTS: usize = 20_000;

#[derive(Clone, Copy, Default)]
pub struct Rectangle {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

pub struct Layout {
    pub boxes: Vec<Rectangle>,
    /// For each edge, the gaps through which it passes the columns between its ends, from left to right.
    pub waypoints: Vec<Vec<Rectangle>>,
    pub width: f64,
    pub height: f64,
}

/// A box or a waypoint.
#[derive(Default)]
struct Item {
    place: Rectangle,
    column: usize,
    part: usize,
    /// Its neighbours in the columns before and after.
    neighbours: [Vec<usize>; 2],
}

impl Rectangle {
    pub fn middle(&self) -> f64 {
        self.y + self.height / 2.0
    }

    pub fn right(&self) -> f64 {
        self.x + self.width
    }
}

/// `sizes` are widths and heights.
pub fn lay_out(sizes: &[(f64, f64)], edges: &[(usize, usize)]) -> Layout {
    let mut parts = UnionFind::new(sizes.len());
    edges.iter().for_each(|(from, to)| _ = parts.union(*from, *to));
    let item = |((at, (width, height)), column): ((usize, &(f64, f64)), usize)| {
        let place = Rectangle { width: *width, height: *height, ..Rectangle::default() };
        Item { place, column, part: parts.find_mut(at), ..Item::default() }
    };
    let mut items = sizes.iter().enumerate().zip(columns(sizes.len(), edges)).map(item).collect_vec();
    let routes = edges.iter().map(|edge| route(&mut items, *edge, sizes.len() + MOST_WAYPOINTS)).collect_vec();
    let mut members: Vec<Vec<usize>> = vec![Vec::new(); sizes.len()];
    items.iter().enumerate().for_each(|(at, item)| members[item.part].push(at));
    members.retain(|part| !part.is_empty());
    members.arrange_by(|part| (part.len() == 1, part[0]));
    let extents = members.iter().map(|part| arrange(&mut items, part)).collect_vec();
    let (width, height) = shelve(&mut items, &members, &extents);
    let waypoints = routes.iter().map(|route| route.iter().map(|at| items[*at].place).collect_vec()).collect_vec();
    Layout { boxes: items[..sizes.len()].iter().map(|item| item.place).collect_vec(), waypoints, width, height }
}

/// Each node's column: as far left as its users allow, or just before what it uses if that makes the edges shorter.
fn columns(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut graph: DiGraph<(), ()> = DiGraph::new();
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.iter().map(|(from, to)| (*from as u32, *to as u32)));
    let mut search = DfsPostOrder::empty(&graph);
    let mut order: Vec<NodeIndex> = Vec::new();
    for start in graph.externals(petgraph::Incoming).chain(graph.node_indices()) {
        search.move_to(start);
        order.extend(std::iter::from_fn(|| search.next(&graph)));
    }
    // An edge to a node that is placed already closes a cycle, and runs backwards.
    let (mut columns, mut is_placed): (Vec<usize>, Vec<bool>) = (vec![0; count], vec![false; count]);
    for node in order.iter().copied().rev() {
        is_placed[node.index()] = true;
        for used in graph.neighbors(node).filter(|used| !is_placed[used.index()]) {
            columns[used.index()] = columns[used.index()].max(columns[node.index()] + 1);
        }
    }
    for node in order {
        let own = columns[node.index()];
        let onward = graph.neighbors(node).map(|used| columns[used.index()]).filter(|column| *column > own);
        if graph.neighbors_directed(node, petgraph::Incoming).count() <= onward.clone().count() {
            columns[node.index()] = onward.min().map_or(own, |column| column - 1);
        }
    }
    columns
}

/// Links the ends of an edge, through a waypoint in each column between them.
fn route(items: &mut Vec<Item>, (from, to): (usize, usize), most_items: usize) -> Vec<usize> {
    let (left, right) = if items[from].column < items[to].column { (from, to) } else { (to, from) };
    let (between, part) = (items[left].column + 1..items[right].column, items[left].part);
    let first = items.len();
    if first + between.len() <= most_items {
        items.extend(between.map(|column| Item { column, part, ..Item::default() }));
    }
    let waypoints = (first..items.len()).collect_vec();
    let path = [&[left], &waypoints[..], &[right]].concat();
    for pair in path.windows(2).filter(|_| left != right) {
        items[pair[0]].neighbours[1].push(pair[1]);
        items[pair[1]].neighbours[0].push(pair[0]);
    }
    waypoints
}

/// Places one connected part with its corner at the origin, and returns its size.
fn arrange(items: &mut [Item], part: &[usize]) -> (f64, f64) {
    let mut columns: Vec<Vec<usize>> = vec![Vec::new(); part.iter().map(|at| items[*at].column + 1).max().unwrap_or(0)];
    part.iter().for_each(|at| columns[items[*at].column].push(*at));
    columns.retain(|column| !column.is_empty());
    let mut x: f64 = 0.0;
    for column in &columns {
        // The boxes of a column are equally wide, so that no edge passes behind one.
        let width: f64 = column.iter().map(|at| items[*at].place.width).fold(0.0, f64::max);
        column.iter().for_each(|at| (items[*at].place.x, items[*at].place.width) = (x, width));
        stack(items, &column.iter().map(|at| (*at, 0.0)).collect_vec());
        x += width + COLUMN_GAP;
    }
    for sweep in 0..SWEEPS {
        for column in &columns {
            let wish = |at: &usize| {
                let near = &items[*at].neighbours[sweep % 2];
                let sum: f64 = near.iter().map(|other| items[*other].place.middle()).sum();
                (*at, if near.is_empty() { items[*at].place.middle() } else { sum / near.len() as f64 })
            };
            let mut wishes = column.iter().map(wish).collect_vec();
            wishes.sort_by(|a, b| a.1.total_cmp(&b.1));
            stack(items, &wishes);
        }
        columns.reverse();
    }
    let top = part.iter().map(|at| items[*at].place.y).fold(f64::INFINITY, f64::min);
    part.iter().for_each(|at| items[*at].place.y -= top);
    (x - COLUMN_GAP, part.iter().map(|at| items[*at].place.y + items[*at].place.height).fold(0.0, f64::max))
}

/// Puts items one under another, with their middles as near to their wishes as that allows. Neighbours that would
/// overlap move as one run, to the mean of their wishes.
fn stack(items: &mut [Item], wishes: &[(usize, f64)]) {
    // For each run, its length and the sum of the shifts that its items want from a tightly packed column.
    let mut runs: Vec<(usize, f64)> = Vec::new();
    let mut packed: f64 = 0.0;
    for (at, wish) in wishes {
        items[*at].place.y = packed;
        packed += items[*at].place.height + ROW_GAP;
        let mut run: (usize, f64) = (1, wish - items[*at].place.middle());
        while let Some(above) = runs.pop_if(|above| above.1 / above.0 as f64 > run.1 / run.0 as f64) {
            run = (run.0 + above.0, run.1 + above.1);
        }
        runs.push(run);
    }
    let shifts = runs.into_iter().flat_map(|(length, sum)| std::iter::repeat_n(sum / length as f64, length));
    wishes.iter().zip(shifts).for_each(|((at, _), shift)| items[*at].place.y += shift);
}

/// Moves the parts onto shelves, and returns the size of the whole.
fn shelve(items: &mut [Item], parts: &[Vec<usize>], extents: &[(f64, f64)]) -> (f64, f64) {
    let room = extents.iter().map(|(width, _)| *width).fold(SHELF_WIDTH, f64::max);
    let (mut x, mut y, mut right, mut bottom): (f64, f64, f64, f64) = (0.0, 0.0, 0.0, 0.0);
    for (part, (width, height)) in parts.iter().zip(extents) {
        if x > 0.0 && x + width > room {
            (x, y) = (0.0, bottom + PART_GAP);
        }
        for at in part {
            items[*at].place.x += x;
            items[*at].place.y += y;
        }
        (right, bottom) = (right.max(x + width), bottom.max(y + height));
        x += width + PART_GAP;
    }
    (right, bottom)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boxes_never_overlap_and_stay_inside() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..200 {
            let sizes: Vec<(f64, f64)> =
                (0..random.usize(1..25)).map(|_| (random.u8(20..200) as f64, random.u8(20..60) as f64)).collect();
            let edges: Vec<(usize, usize)> =
                (0..random.usize(..40)).map(|_| (random.usize(..sizes.len()), random.usize(..sizes.len()))).collect();
            let Layout { boxes, width, height, .. } = lay_out(&sizes, &edges);
            for (at, a) in boxes.iter().enumerate() {
                assert!(a.x >= 0.0 && a.y > -0.01 && a.right() < width + 0.01 && a.y + a.height < height + 0.01);
                let is_apart =
                    |b: &Rectangle| a.right() < b.x || b.right() < a.x || a.y + a.height < b.y || b.y + b.height < a.y;
                assert!(boxes[..at].iter().all(is_apart), "{edges:?}");
            }
        }
    }
}
