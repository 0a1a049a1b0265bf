//! Whether a relation's steps all happen in one evaluation context, so that a run can go on from the hole.

use super::clause::{Clause, Expression, Pattern, Premise};
use super::operations::Operation;
use super::rule::JudgmentId;
use super::set::{Focusing, Outlook, RuleSet};
use crate::support::CollectVec;
use crate::syntax::grammar::{Shape, Signature};
use crate::types::Head;

pub fn focusing(set: &RuleSet, relation: JudgmentId) -> Option<Focusing> {
    if set.judgment(relation).subject.is_some() {
        return None;
    }
    let mut found = None;
    for (position, id) in set.index(relation).clauses.iter().enumerate() {
        let clause = set.clause(*id);
        let (at, premise) = clause
            .premises
            .iter()
            .enumerate()
            .find(|(_, own)| matches!(own.operation, Some(Operation::Decompose(_))))?;
        let (Some(Operation::Decompose(context)), [(_, Expression::Register(whole))]) =
            (premise.operation, &premise.inputs[..])
        else {
            return None;
        };
        // Before the context is found, a pattern may look at nothing that holds it.
        let is_hidden = |own: &Premise| own.operation.is_some_and(Operation::is_hidden);
        let (slot, wrappers) =
            clause.inputs.iter().find_map(|(slot, pattern)| Some((*slot, way_to(pattern, *whole)?)))?;
        let known = found.get_or_insert(Focusing {
            context,
            slot,
            wrappers: wrappers.clone(),
            redexes: Vec::new(),
            reach: 1,
            enters_binders: set.grammar.layers.iter().any(|layer| layer.binds),
            outlooks: Vec::new(),
        });
        if (known.context, known.slot, &known.wrappers) != (context, slot, &wrappers)
            || !clause.premises[..at].iter().all(is_hidden)
            || clause.names.iter().any(|(_, register)| register == whole)
        {
            return None;
        }
        known
            .redexes
            .extend(redexes(set, clause, &premise.outputs[1].1, at).into_iter().map(|shape| (shape, position)));
    }
    let reach = found.as_ref()?.redexes.iter().map(|(shape, _)| depth(shape)).max().unwrap_or(1);
    found.map(|found| Focusing { reach, outlooks: outlooks(&set.grammar, &found.redexes), ..found })
}

fn outlooks(signature: &Signature, redexes: &[(Shape, usize)]) -> Vec<Outlook> {
    let mut outlooks = vec![Outlook::default(); signature.productions.len() + 1];
    let heads = |shape: &Shape| match shape {
        Shape::Form(form, _) => form.index() + 1..form.index() + 2,
        _ => 0..signature.productions.len() + 1,
    };
    for (position, (shape, _)) in redexes.iter().enumerate() {
        outlooks[heads(shape)].iter_mut().for_each(|outlook| outlook.redexes.push(position));
    }
    for layer in signature.layers.iter().filter(|layer| !layer.path.is_empty()) {
        outlooks[heads(&layer.shape)].iter_mut().for_each(|outlook| outlook.has_holes = true);
    }
    outlooks
}

fn way_to(pattern: &Pattern, register: usize) -> Option<Vec<(Head, usize)>> {
    match pattern {
        Pattern::Bind(own) if *own == register => Some(Vec::new()),
        Pattern::Type(head, parts) => {
            parts.iter().enumerate().find_map(|(at, part)| Some([vec![(*head, at)], way_to(part, register)?].concat()))
        }
        _ => None,
    }
}

/// A redex that is only named has the shapes that the next premise about it asks for.
fn redexes(set: &RuleSet, clause: &Clause, redex: &Pattern, decomposed: usize) -> Vec<Shape> {
    let (Pattern::Bind(register) | Pattern::Member(_, register)) = redex else { return vec![shape(redex)] };
    let is_positive = |premise: &&Premise| !matches!(premise.operation, Some(Operation::Unless(_)));
    let asked = clause.premises[decomposed..]
        .iter()
        .take_while(is_positive)
        .filter(|premise| premise.primitive.is_none())
        .find_map(|premise| {
            let (slot, _) = premise
                .inputs
                .iter()
                .find(|(_, input)| matches!(input, Expression::Register(own) if own == register))?;
            let inputs = set.index(premise.judgment).clauses.iter().flat_map(|id| &set.clause(*id).inputs);
            Some(inputs.filter(|(own, _)| own == slot).map(|(_, pattern)| shape(pattern)).collect_vec())
        });
    asked.unwrap_or_else(|| vec![shape(redex)])
}

/// What every value that matches has in common.
fn shape(pattern: &Pattern) -> Shape {
    match (pattern, pattern.form()) {
        (Pattern::Member(category, _), _) => Shape::Member(*category),
        (_, Some((Head::Form(form), parts))) => Shape::Form(form, parts.iter().map(shape).collect_vec()),
        _ => Shape::Any,
    }
}

fn depth(shape: &Shape) -> usize {
    let Shape::Form(_, parts) = shape else { return 0 };
    parts.iter().filter(|part| **part != Shape::Any).map(|part| 1 + depth(part)).max().unwrap_or(0)
}

impl RuleSet {
    pub fn focusing(&self, relation: JudgmentId) -> Option<&Focusing> {
        self.focusings[relation.index()].get_or_init(|| focusing(self, relation)).as_ref()
    }
}
