//! A graph as a picture.

use unicode_width::UnicodeWidthStr;

use super::layout::{Layout, Rectangle, lay_out};
use super::model::{Emphasis, Graph, Node, NodeKind};
use crate::support::{Arrange, CollectVec, escape_xml};

/// The width of a character of the 12-pixel monospaced font, and the height of a line.
const CHARACTER: f64 = 7.3;
const LINE: f64 = 15.0;
const PADDING: f64 = 8.0;
const MARGIN: f64 = 28.0;
/// The room in a cluster beside its members, for the edges among them, and above them for its label.
const CLUSTER_SIDE: f64 = 30.0;
const CLUSTER_TOP: f64 = 22.0;

impl Graph {
    pub fn svg(&self, title: &str) -> String {
        let title = escape_xml(title);
        let (layout, places) = self.place();
        let (width, height) = (layout.width + 2.0 * MARGIN, layout.height + 2.0 * MARGIN);
        let mut text = format!(
            "<svg width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" font-size=\"12\" \
             font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" xmlns=\"http://www.w3.org/2000/svg\"><title>{title}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n<g transform=\"translate({MARGIN} {MARGIN})\">\n"
        );
        for (label, place) in self.clusters.iter().zip(&layout.boxes) {
            text += &rectangle(place, 8.0, "fill=\"#f8fafc\" stroke=\"#94a3b8\" stroke-dasharray=\"5 3\"");
            text += &format!(
                "<text x=\"{:.1}\" y=\"{:.1}\" font-size=\"10\" fill=\"#64748b\">{}</text>\n",
                place.x + PADDING,
                place.y + LINE,
                escape_xml(label)
            );
        }
        let mut edges = self.edges().zip(&layout.waypoints).collect_vec();
        edges.arrange_by(|((_, _, emphasis), _)| *emphasis == Emphasis::Conflict);
        for ((from, to, emphasis), waypoints) in edges {
            let drawn = arrow(&places[from], &places[to], waypoints, emphasis);
            text += &format!("<g class=\"edge\" data-from=\"{from}\" data-to=\"{to}\">{drawn}</g>\n");
        }
        text.extend(
            self.graph.node_weights().zip(&places).enumerate().map(|(at, (node, place))| labelled_box(at, node, place)),
        );
        text + "</g>\n</svg>\n"
    }

    /// A cluster is laid out as one box, and comes first among the boxes. Also each node's own place.
    pub(in crate::inspect) fn place(&self) -> (Layout, Vec<Rectangle>) {
        let mut groups = self.by_cluster();
        let loose = groups.pop().unwrap_or_default();
        groups.extend(loose.into_iter().map(|at| vec![at]));
        let mut group_of: Vec<usize> = vec![0; self.graph.node_count()];
        groups.iter().enumerate().for_each(|(group, members)| members.iter().for_each(|at| group_of[*at] = group));
        let extent = |(group, members): (usize, &Vec<usize>)| {
            let sizes = members.iter().map(|at| size(self.node(*at)));
            let (width, height) =
                sizes.fold((0.0, 0.0), |(width, height): (f64, f64), own| (width.max(own.0), height + own.1 + PADDING));
            if group < self.clusters.len() {
                (width + PADDING + CLUSTER_SIDE, height + CLUSTER_TOP)
            } else {
                (width, height - PADDING)
            }
        };
        let sizes = groups.iter().enumerate().map(extent).collect_vec();
        let layout = lay_out(&sizes, &self.edges().map(|(from, to, _)| (group_of[from], group_of[to])).collect_vec());
        let mut places = group_of.iter().map(|group| layout.boxes[*group]).collect_vec();
        for (members, around) in groups.iter().zip(&layout.boxes).take(self.clusters.len()) {
            let mut y = around.y + CLUSTER_TOP;
            for at in members {
                let height = size(self.node(*at)).1;
                places[*at] =
                    Rectangle { x: around.x + PADDING, y, width: around.width - PADDING - CLUSTER_SIDE, height };
                y += height + PADDING;
            }
        }
        (layout, places)
    }
}

fn size(node: &Node) -> (f64, f64) {
    // East Asian characters and pictographs take two cells.
    let cells = |line: &str| line.width() as f64;
    let widths = node.label.lines().map(cells).chain(node.details.iter().map(|line| cells(line) * 10.0 / 12.0));
    (widths.fold(0.0, f64::max) * CHARACTER + 3.0 * PADDING, node.lines().count() as f64 * LINE + 1.5 * PADDING)
}

fn rectangle(Rectangle { x, y, width, height }: &Rectangle, radius: f64, style: &str) -> String {
    format!("<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{radius}\" {style}/>")
}

fn stroke(emphasis: Emphasis) -> String {
    format!(
        "stroke=\"{}\"{}",
        emphasis.stroke(),
        ["", " stroke-width=\"1.8\"", " stroke-dasharray=\"4 3\""][emphasis as usize]
    )
}

fn labelled_box(at: usize, node: &Node, place: &Rectangle) -> String {
    let radius: f64 = if node.kind == NodeKind::Existential { 18.0 } else { 4.0 };
    let mut text = format!("<g class=\"node {}\" data-node=\"{at}\" text-anchor=\"middle\">", node.emphasis.name());
    text += &rectangle(place, radius, &format!("fill=\"{}\" {}", node.fill(), stroke(node.emphasis)));
    for (row, line) in node.lines().enumerate() {
        let style = match row {
            0 => "font-weight=\"bold\" fill=\"#0f172a\"",
            _ if row < node.label.lines().count() => "fill=\"#1e293b\"",
            _ => "font-size=\"10\" fill=\"#556277\"",
        };
        let (x, y) = (place.x + place.width / 2.0, place.y + 2.0 + (row + 1) as f64 * LINE);
        text += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>", escape_xml(line));
    }
    text + "</g>\n"
}

fn arrow(from: &Rectangle, to: &Rectangle, waypoints: &[Rectangle], emphasis: Emphasis) -> String {
    let is_forward = from.x < to.x;
    let (path, (x, y)): (String, (f64, f64)) = if from.x == to.x {
        // Within a column, an edge loops out to the right.
        let (x, start, end) = (from.right(), from.middle() - 8.0, to.middle() + 8.0);
        let far = x + CLUSTER_SIDE;
        (format!("M{x:.1} {start:.1}C{far:.1} {start:.1} {far:.1} {end:.1} {x:.1} {end:.1}"), (x, end))
    } else {
        // An edge that runs backwards is drawn a little lower, so that it does not hide its opposite.
        let (left, right, drop): (&Rectangle, &Rectangle, f64) =
            if is_forward { (from, to, 0.0) } else { (to, from, 10.0) };
        let start = (left.right(), left.middle() + drop);
        let end = (right.x, right.middle() + drop);
        let (mut path, mut at) = (format!("M{:.1} {:.1}", start.0, start.1), start);
        for (x, y, onward) in waypoints.iter().map(|gap| (gap.x, gap.y, gap.right())).chain([(end.0, end.1, end.0)]) {
            let bend = (at.0 + x) / 2.0;
            path += &format!("C{bend:.1} {:.1} {bend:.1} {y:.1} {x:.1} {y:.1}H{onward:.1}", at.1);
            at = (onward, y);
        }
        (path, if is_forward { end } else { start })
    };
    let (back, colour): (f64, &str) = (if is_forward { -7.0 } else { 7.0 }, emphasis.stroke());
    let head = format!("<path d=\"M{x:.1} {y:.1}l{back} -3.5v7z\" fill=\"{colour}\"/>");
    format!("<path d=\"{path}\" fill=\"none\" {}/>{head}", stroke(emphasis))
}
