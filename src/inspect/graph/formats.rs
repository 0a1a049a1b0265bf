//! A graph as DOT, Mermaid and GraphML. Each has its own idea of which characters are special.

use super::model::{Emphasis, Graph, NodeKind};
use crate::support::{CollectVec, abbreviate, escape_xml};
use crate::syntax::printable;

/// Graphviz rejects a string of more than 16,384 bytes.
const LONGEST_LINE: usize = 400;

/// What Mermaid draws at most, unless the page that shows the graph allows more.
const MERMAID_EDGES: usize = 500;
const MERMAID_CHARACTERS: usize = 50_000;

impl Graph {
    pub fn dot(&self, title: &str) -> String {
        let mut text: String = format!("digraph {} {{\n  rankdir=LR;\n", dot_string([title]));
        text += "  node [shape=box, style=filled, fontname=\"monospace\", fontsize=10];\n";
        let line = |at: &usize| {
            let node = self.node(*at);
            let round = if node.kind == NodeKind::Existential { ",rounded" } else { "" };
            let dashed = if node.emphasis == Emphasis::Abandoned { ",dashed" } else { "" };
            let (label, fill, stroke) = (dot_string(node.lines()), node.fill(), node.emphasis.stroke());
            format!(
                "  n{at} [label={label}, style=\"filled{round}{dashed}\", fillcolor=\"{fill}\", color=\"{stroke}\"];\n"
            )
        };
        for (cluster, members) in self.by_cluster().iter().enumerate() {
            text += &match self.clusters.get(cluster) {
                Some(label) => {
                    let lines: String = members.iter().map(|at| format!("  {}", line(at))).collect();
                    format!(
                        "  subgraph cluster_{cluster} {{\n    label={}; style=dashed;\n{lines}  }}\n",
                        dot_string([label.as_str()])
                    )
                }
                None => members.iter().map(line).collect(),
            };
        }
        for (edge, (from, to, emphasis)) in self.edges().enumerate() {
            let label = self.edge_label(edge).map(|label| format!(", fontsize=9, label={}", dot_string([label])));
            text += &format!("  n{from} -> n{to} [color=\"{}\"{}];\n", emphasis.stroke(), label.unwrap_or_default());
        }
        text + "}\n"
    }

    pub fn mermaid(&self) -> String {
        let mut text = "flowchart LR\n".to_owned();
        let line = |at: &usize| {
            let (node, label) = (self.node(*at), mermaid_string(self.node(*at).lines()));
            let shape = if node.kind == NodeKind::Existential { format!("([{label}])") } else { format!("[{label}]") };
            let class =
                if node.emphasis == Emphasis::Plain { String::new() } else { format!(":::{}", node.emphasis.name()) };
            format!("  n{at}{shape}{class}\n")
        };
        for (cluster, members) in self.by_cluster().iter().enumerate() {
            text += &match self.clusters.get(cluster) {
                Some(label) => {
                    let lines: String = members.iter().map(|at| format!("  {}", line(at))).collect();
                    format!("  subgraph c{cluster} [{}]\n{lines}  end\n", mermaid_string([label.as_str()]))
                }
                None => members.iter().map(line).collect(),
            };
        }
        for (edge, (from, to, emphasis)) in self.edges().enumerate() {
            let label = self.edge_label(edge).map(|label| format!("|{}|", mermaid_string([label]))).unwrap_or_default();
            text += &format!("  n{from} {}{label} n{to}\n", ["-->", "==>", "-.->"][emphasis as usize]);
        }
        text + "  classDef conflict fill:#fee2e2,stroke:#dc2626\n  classDef abandoned fill:#f4f5f7,stroke-dasharray:4 3\n"
    }

    /// Why Mermaid will refuse `text`, which is this graph, if it will.
    pub fn mermaid_excess(&self, text: &str) -> Option<String> {
        let sizes = [
            (self.graph.edge_count(), "edges", MERMAID_EDGES, "maxEdges"),
            (text.encode_utf16().count(), "characters", MERMAID_CHARACTERS, "maxTextSize"),
        ];
        let excess =
            sizes.into_iter().filter(|(count, _, most, _)| count > most).map(|(count, what, most, setting)| {
                format!("{count} {what}, and Mermaid refuses more than {most} unless its `{setting}` is raised")
            });
        excess.reduce(|first, second| format!("{first}; it has {second}")).map(|all| format!("the graph has {all}"))
    }

    pub fn graphml(&self, title: &str) -> String {
        let mut text =
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n"
                .to_owned();
        let keys = [
            ("label", "all"),
            ("kind", "node"),
            ("details", "node"),
            ("emphasis", "all"),
            ("batch", "node"),
            ("cluster", "node"),
        ];
        for (name, owner) in keys {
            let ty = if matches!(name, "batch" | "cluster") { "int" } else { "string" };
            text += &format!("  <key id=\"{name}\" for=\"{owner}\" attr.name=\"{name}\" attr.type=\"{ty}\"/>\n");
        }
        let data = |key: &str, value: &str| {
            if value.is_empty() { String::new() } else { format!("<data key=\"{key}\">{}</data>", escape_xml(value)) }
        };
        let number =
            |key: &str, value: Option<usize>| data(key, &value.map(|value| value.to_string()).unwrap_or_default());
        text += &format!("  <graph edgedefault=\"directed\">\n    {}\n", data("label", title));
        for (at, node) in self.graph.node_weights().enumerate() {
            let fields = [
                data("label", &node.label),
                data("kind", node.kind.name()),
                data("details", &node.details.join("\n")),
                data("emphasis", node.emphasis.name()),
                number("batch", node.batch),
                number("cluster", node.cluster),
            ];
            text += &format!("    <node id=\"n{at}\">{}</node>\n", fields.concat());
        }
        for (edge, (from, to, emphasis)) in self.edges().enumerate() {
            let fields = data("emphasis", emphasis.name()) + &data("label", self.edge_label(edge).unwrap_or_default());
            text += &format!("    <edge source=\"n{from}\" target=\"n{to}\">{fields}</edge>\n");
        }
        text + "  </graph>\n</graphml>\n"
    }
}

/// Graphviz reads entities such as `&lt;` even in a quoted string.
fn dot_string<'t>(lines: impl IntoIterator<Item = &'t str>) -> String {
    let escape = |line: &str| {
        printable(&abbreviate(line, LONGEST_LINE)).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.into_iter().map(escape).collect_vec().join("\\n"))
}

fn mermaid_string<'t>(lines: impl IntoIterator<Item = &'t str>) -> String {
    format!("\"{}\"", lines.into_iter().map(mermaid_line).collect_vec().join("<br>"))
}

/// Mermaid reads HTML, Markdown and its own comments in a label, so most punctuation goes in by number. So does what
/// follows `direction`, which is a statement anywhere on a line.
fn mermaid_line(line: &str) -> String {
    // It looks for these after it has decoded the numbers, so an empty element has to part them: mathematics, an icon
    // such as `fa:fa-x`, a line break, and its own marks for numbers.
    const PAIRS: [(char, char); 5] = [('$', '$'), (':', 'f'), ('\\', 'n'), ('ﬂ', '°'), ('¶', 'ß')];
    let (line, mut text) = (printable(line), String::new());
    for (at, character) in line.char_indices() {
        let before = &line[..at];
        if PAIRS.iter().any(|(first, second)| *second == character && before.ends_with(*first)) {
            text += "<wbr>";
        }
        let may_start_list = before.bytes().all(|byte| byte.is_ascii_digit() || byte == b' ');
        let harmless = if may_start_list { "(,?^/'!" } else { "(),.=?^+-/'!" };
        match character.is_ascii_punctuation() && !harmless.contains(character) || before.ends_with("direction") {
            true => text += &format!("#{};", character as u32),
            false => text.push(character),
        }
    }
    text
}
