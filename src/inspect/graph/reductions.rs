//! The terms that a program can reach, with an edge for each step.

use petgraph::graph::NodeIndex;

use super::model::{Emphasis, Graph, Node, NodeKind};
use crate::pipeline::Reductions;
use crate::support::{CollectVec, abbreviate};
use crate::syntax::printable;

/// The most characters of a term.
const LABEL_WIDTH: usize = 100;

impl Graph {
    pub fn of_reductions(reductions: &Reductions) -> Graph {
        let mut graph = Graph::default();
        for (at, term) in reductions.terms.iter().enumerate() {
            let is_explored = at < reductions.explored;
            let steps = reductions.steps[reductions.steps.partition_point(|(from, ..)| *from < at)..].iter();
            let rules = steps
                .take_while(|(from, ..)| *from == at)
                .map(|(.., rules)| printable(&rules.join(", ")))
                .collect_vec();
            let details = match is_explored {
                true if rules.is_empty() => vec!["normal form".to_owned()],
                true => rules.iter().take(4).map(|rules| format!("by {rules}")).collect_vec(),
                false => vec!["not explored".to_owned()],
            };
            let emphasis = if is_explored { Emphasis::Plain } else { Emphasis::Abandoned };
            graph.graph.add_node(Node {
                kind: NodeKind::Term,
                label: printable(&abbreviate(term, LABEL_WIDTH)),
                details,
                emphasis,
                ..Node::default()
            });
            graph.edge_labels.extend(rules);
        }
        for (from, to, _) in &reductions.steps {
            graph.graph.add_edge(NodeIndex::new(*from), NodeIndex::new(*to), Emphasis::Plain);
        }
        graph
    }
}
