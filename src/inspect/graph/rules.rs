//! The rules that a derivation uses, each pointing at those that derive its premises.

use std::collections::BTreeMap;

use petgraph::graph::NodeIndex;

use super::{Edge, Emphasis, Graph, Node, NodeKind};
use crate::inspect::{Focus, Inspection, State};
use crate::rules::RuleId;
use crate::solve::GoalId;
use crate::support::{Map, counted};
use crate::syntax::printable;

#[derive(Default)]
struct Uses {
    kept: usize,
    abandoned: usize,
    /// Whether it failed, or has a premise that no rule derives.
    has_failed: bool,
}

impl Inspection<'_> {
    pub fn rule_graph(&self, focus: &Focus) -> Graph {
        let rule_of = |id: GoalId| {
            self.derivation[id].clause.filter(|_| self.admits(focus, id)).map(|clause| self.rules.clause(clause).rule)
        };
        let (mut uses, mut links): (BTreeMap<RuleId, Uses>, BTreeMap<[RuleId; 2], usize>) = Default::default();
        for id in self.goals() {
            let (own, asking): (Option<RuleId>, Option<RuleId>) = (rule_of(id), self.parent(id).and_then(rule_of));
            if let Some(rule) = own {
                let uses: &mut Uses = uses.entry(rule).or_default();
                *(if self.state(id) == State::Abandoned { &mut uses.abandoned } else { &mut uses.kept }) += 1;
            }
            if let Some(rule) = own.or(asking).filter(|_| self.is_culprit(id) && self.state(id) == State::Failed) {
                uses.entry(rule).or_default().has_failed = true;
            }
            if let (Some(asking), Some(own)) = (asking, own) {
                *links.entry([asking, own]).or_default() += 1;
            }
        }
        let mut graph: Graph = Graph::default();
        let mut add = |(rule, Uses { kept, abandoned, has_failed }): (RuleId, Uses)| {
            let undone: String = if abandoned > 0 { format!(", {abandoned} abandoned") } else { String::new() };
            let node = Node {
                kind: NodeKind::Rule,
                label: printable(&self.rules.rules[rule.index()].name),
                details: vec![counted(kept, "use") + &undone],
                emphasis: if kept == 0 { Emphasis::Abandoned } else { Emphasis::conflict_if(has_failed) },
                ..Node::default()
            };
            (rule, graph.graph.add_node(node))
        };
        let nodes: Map<RuleId, NodeIndex> = uses.into_iter().map(&mut add).collect();
        for ([asking, own], count) in links {
            let label: String = if count > 1 { count.to_string() } else { String::new() };
            graph.graph.add_edge(nodes[&asking], nodes[&own], Edge { label, ..Edge::default() });
        }
        graph
    }
}
