//! The constraints that typing rules ask for, and the existentials that tie them together.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graph::NodeIndex;

use super::model::{Emphasis, Graph, Node, NodeKind};
use crate::inspect::constraints::{Constraint, Variable};
use crate::inspect::explain::Conflict;
use crate::inspect::focus::Focus;
use crate::inspect::inspection::{Inspection, State};
use crate::inspect::writer::{Stage, Writer};
use crate::solve::GoalId;
use crate::support::{CollectVec, Map, Set, abbreviate};
use crate::syntax::{NodeId, printable};
use crate::types::ExistentialId;

/// The most characters of a constraint in a label.
const LABEL_WIDTH: usize = 64;

/// What the graphs of one program's constraints share.
pub struct ConstraintGraphs<'a> {
    inspection: &'a Inspection<'a>,
    before: Writer<'a>,
    after: Writer<'a>,
    homes: Map<NodeId, GoalId>,
    conflicting: Set<GoalId>,
    /// The existentials in the equalities that a conflict needs, each with the constraint that they come from.
    carriers: Set<(GoalId, ExistentialId)>,
}

impl Inspection<'_> {
    pub fn constraint_graph(&self, focus: &Focus) -> Graph {
        let goals = self.constraint_goals().into_iter().filter(|id| self.admits(focus, *id)).collect_vec();
        ConstraintGraphs::new(self, &self.conflicts(&Focus::default())).of(&goals)
    }
}

impl<'a> ConstraintGraphs<'a> {
    pub fn new(inspection: &'a Inspection<'a>, conflicts: &[Conflict]) -> ConstraintGraphs<'a> {
        let members = conflicts.iter().flat_map(|conflict| &conflict.members);
        let mut carriers: Set<(GoalId, ExistentialId)> = Set::default();
        for member in members.clone() {
            let sides = member.equalities.iter().flat_map(|(sides, _)| *sides);
            carriers.extend(sides.flat_map(|ty| inspection.existentials_in(ty)).map(|id| (member.constraint.goal, id)));
        }
        ConstraintGraphs {
            inspection,
            before: Writer::new(inspection, Stage::Before),
            after: Writer::new(inspection, Stage::After),
            homes: inspection.first_goals(),
            conflicting: members.map(|member| member.constraint.goal).collect(),
            carriers,
        }
    }

    /// Each goal is drawn as the constraint that it is part of, which then depends on the existentials of both.
    pub fn of(&mut self, goals: &[GoalId]) -> Graph {
        let inspection = self.inspection;
        let mut mentions: BTreeMap<(u32, GoalId), BTreeSet<ExistentialId>> = BTreeMap::new();
        for id in goals {
            // An abandoned alternative stands apart from the constraint that went on without it.
            let outermost = inspection.outermost[id.index()];
            let is_alike = |other: &GoalId| inspection.abandoned[other.index()] == inspection.abandoned[id.index()];
            let above = std::iter::successors(Some(*id), |id| inspection.decomposed_from(*id).filter(is_alike));
            let drawn = if is_alike(&outermost) { outermost } else { above.last().unwrap_or(*id) };
            mentions
                .entry((inspection.numbers[drawn.index()], drawn))
                .or_default()
                .extend(inspection.mentioned_by(*id));
        }
        let mut graph = Graph::default();
        let mut existentials: Map<ExistentialId, NodeIndex> = Map::default();
        for ((_, goal), mentioned) in mentions {
            let constraint = graph.graph.add_node(self.constraint(goal));
            for id in mentioned {
                let existential = *existentials.entry(id).or_insert_with(|| graph.graph.add_node(self.existential(id)));
                let mut emphasis = Emphasis::conflict_if(self.carriers.contains(&(goal, id)));
                if emphasis == Emphasis::Conflict {
                    graph.graph[existential].emphasis = emphasis;
                } else if inspection.abandoned[goal.index()] {
                    emphasis = Emphasis::Abandoned;
                }
                graph.graph.add_edge(constraint, existential, emphasis);
            }
        }
        graph
    }

    fn constraint(&mut self, goal: GoalId) -> Node {
        let Constraint { text, origin, rule, state, span, batch, .. } =
            self.inspection.constraint(goal, &mut self.before);
        let place =
            format!("{} at {}", printable(origin.or(rule).unwrap_or("no rule")), self.inspection.source.position(span));
        Node {
            kind: NodeKind::Constraint,
            label: format!("{}\n{}", abbreviate(&text, LABEL_WIDTH), self.inspection.excerpt(span)),
            details: vec![place],
            batch: Some(batch),
            emphasis: match state {
                State::Abandoned => Emphasis::Abandoned,
                _ => Emphasis::conflict_if(state == State::Failed || self.conflicting.contains(&goal)),
            },
            span: Some(span),
            cluster: None,
        }
    }

    fn existential(&mut self, id: ExistentialId) -> Node {
        let Variable { name, level, gradual, solution, abandoned, span } =
            self.inspection.variable(id, &self.homes, &mut self.after);
        let solved = solution.map_or(name.clone(), |solution| format!("{name} = {solution}"));
        Node {
            kind: NodeKind::Existential,
            label: format!("{}\n{}", abbreviate(&solved, LABEL_WIDTH), self.inspection.excerpt(span)),
            details: vec![format!("level {level}{}", if gradual { ", gradual" } else { "" })],
            emphasis: if abandoned { Emphasis::Abandoned } else { Emphasis::Plain },
            span: Some(span),
            ..Node::default()
        }
    }
}
