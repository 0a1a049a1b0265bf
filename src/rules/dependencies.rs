//! Which judgments rest on which: whether negation is stratified, and which relations need tables.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::clause::{Clause, Expression, Pattern, Register};
use super::fault::RuleDiagnostic;
use super::notation::JudgmentKind;
use super::operations::Operation;
use super::rule::JudgmentId;
use super::set::{RuleSet, Strategy};
use crate::support::{CollectVec, Set};
use crate::syntax::Diagnostic;
use crate::types::Head;

struct Use<'a> {
    clause: &'a Clause,
    premise: usize,
    used: JudgmentId,
    is_negated: bool,
}

/// By judgment. The error is a relation that depends on its own negation.
pub fn strategies(set: &RuleSet) -> Result<Vec<Strategy>, Box<RuleDiagnostic>> {
    let uses = set.clauses().flat_map(uses).collect_vec();
    let mut graph: DiGraph<(), ()> = DiGraph::from_edges(uses.iter().map(|own| (own.clause.judgment.0, own.used.0)));
    (graph.node_count()..set.judgments.len()).for_each(|_| _ = graph.add_node(()));
    let (groups, mut group_of) = (kosaraju_scc(&graph), vec![0; set.judgments.len()]);
    for (at, group) in groups.iter().enumerate() {
        group.iter().for_each(|member| group_of[member.index()] = at);
    }
    let mut cycles = groups.iter().map(|_| Vec::new()).collect_vec();
    let recursive = uses.iter().filter(|own| group_of[own.used.index()] == group_of[own.clause.judgment.index()]);
    recursive.for_each(|own| cycles[group_of[own.used.index()]].push(own));
    let mut strategies = vec![Strategy::Direct; set.judgments.len()];
    for (group, cycle) in groups.iter().zip(cycles).filter(|(_, cycle)| !cycle.is_empty()) {
        let members = || group.iter().map(|member| JudgmentId(member.index() as u32));
        if let Some(relation) = members().find(|id| set.judgment(*id).kind.has_many_rules())
            && let Some(negated) = cycle.iter().find(|own| own.is_negated)
        {
            return Err(own_negation(set, relation, negated));
        }
        for relation in members().filter(|id| set.judgment(*id).kind == JudgmentKind::Relation) {
            let mut slots = set.judgment(relation).inputs().map(|(slot, _)| slot);
            let slot = slots.find(|slot| group.len() == 1 && descends(set, relation, &cycle, *slot));
            strategies[relation.index()] = slot.map_or(Strategy::Tabled, Strategy::Descending);
        }
    }
    Ok(strategies)
}

fn uses(clause: &Clause) -> impl Iterator<Item = Use<'_>> {
    let mut negated_until = 0;
    clause.premises.iter().enumerate().filter_map(move |(at, premise)| {
        let used = match premise.operation {
            Some(Operation::Unless(end)) => {
                negated_until = end;
                return None;
            }
            Some(Operation::Reach(relation) | Operation::Normalize(relation)) => relation,
            _ => Some(premise.judgment).filter(|_| premise.primitive.is_none())?,
        };
        Some(Use { clause, premise: at, used, is_negated: at < negated_until })
    })
}

fn own_negation(set: &RuleSet, relation: JudgmentId, negated: &Use) -> Box<RuleDiagnostic> {
    let message = format!("the relation `{}` depends on its own negation", set.judgment(relation).name);
    let error = Diagnostic::error("negation-cycle", negated.clause.premises[negated.premise].span, message)
        .with_note("it has no least set of answers, since finding one could undo another")
        .with_help("a `judgment` may do this, since it takes the first rule that applies");
    Box::new(set.rules[negated.clause.rule.index()].blame(error))
}

/// Whether every recursive premise is about a part of `slot`, and no two can be about the same one.
fn descends(set: &RuleSet, relation: JudgmentId, cycle: &[&Use], slot: usize) -> bool {
    let pattern = |clause: &'_ Clause| clause.inputs.iter().position(|(own, _)| *own == slot);
    let takes_anything = |clause: &Clause| {
        pattern(clause).is_none_or(|at| matches!(clause.inputs[at].1, Pattern::Any | Pattern::Bind(_)))
    };
    let mut parts: Set<(Head, usize)> = Set::default();
    let is_new_part = |own: &&Use| {
        let premise = &own.clause.premises[own.premise];
        let Some((_, Expression::Register(register))) = premise.inputs.iter().find(|(at, _)| *at == slot) else {
            return false;
        };
        let Some((head, patterns)) = pattern(own.clause).and_then(|at| own.clause.inputs[at].1.form()) else {
            return false;
        };
        premise.operation.is_none()
            && patterns.iter().position(|part| binds(part, *register)).is_some_and(|at| parts.insert((head, at)))
    };
    !set.clauses().filter(|clause| clause.judgment == relation).any(takes_anything) && cycle.iter().all(is_new_part)
}

fn binds(pattern: &Pattern, register: Register) -> bool {
    match pattern {
        Pattern::Bind(own) | Pattern::Member(_, own) => *own == register,
        _ => pattern.form().is_some_and(|(_, parts)| parts.iter().any(|part| binds(part, register))),
    }
}
