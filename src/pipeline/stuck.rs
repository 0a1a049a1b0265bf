//! Where a term that is no outcome is stuck, and which rule came nearest.

use crate::rules::{Operation, Pattern, RuleKind, RuleSet};
use crate::solve::{Prover, Solution};
use crate::support::{CollectVec, abbreviate};
use crate::syntax::Diagnostic;
use crate::syntax::grammar::CategoryId;
use crate::types::{Cursor, TypeId};

const WIDTH: usize = 200;
/// The places that are looked at in one term.
const MOST_PLACES: usize = 1_000_000;

pub fn describe(rules: &RuleSet, prover: &mut Prover, solution: &Solution, term: TypeId, text: &str) -> Diagnostic {
    let mut error = Diagnostic::error("stuck", None, format!("evaluation is stuck at `{}`", abbreviate(text, WIDTH)));
    let part = stuck_part(rules, prover, term);
    if part != term {
        let text = solution.printer(prover.types()).print(part);
        error.notes.push(format!("the part that is stuck is `{}`", abbreviate(&text, WIDTH)));
    }
    error.span = prover.types().origin(part).map(|node| solution.program.tree[node].span);
    let mut nearest = None;
    for clause in rules.clauses().filter(|clause| rules.judgment(clause.judgment).is_step) {
        let is_context = |premise: &&crate::rules::Premise| matches!(premise.operation, Some(Operation::Decompose(_)));
        let redexes = clause.premises.iter().filter(is_context).map(|premise| &premise.outputs[1].1);
        let patterns =
            clause.inputs.iter().map(|(_, pattern)| pattern).chain(redexes).filter(|pattern| pattern.form().is_some());
        let score = patterns.map(|pattern| likeness(prover, pattern, part)).max().unwrap_or(0);
        if score > nearest.map_or(0, |(best, _)| best) {
            nearest = Some((score, clause));
        }
    }
    match nearest.map(|(_, clause)| (&rules.rules[clause.rule.index()], clause)) {
        Some((rule, clause)) => {
            error.notes.push(format!("the nearest rule is `{}`: `{}`", rule.name, rule.text(clause.span)));
            error.rule = Some(rule.name.clone());
        }
        None => error.notes.push("no reduction rule is about a term of that form".to_owned()),
    }
    error
}

/// How many of the pattern's forms and subsets the term has.
fn likeness(prover: &mut Prover, pattern: &Pattern, term: TypeId) -> usize {
    match (pattern, pattern.form()) {
        (Pattern::Member(category, _), _) => usize::from(prover.terms().belongs(term, *category, &mut Vec::new())),
        (_, Some((head, parts))) if prover.types().head(term) == head => {
            let terms = prover.types().parts(term).to_vec();
            2 + parts.iter().zip(terms).map(|(pattern, part)| likeness(prover, pattern, part)).sum::<usize>()
        }
        _ => 0,
    }
}

fn is_value(rules: &RuleSet, prover: &mut Prover, term: TypeId) -> bool {
    let mut values = rules.clauses_of(RuleKind::Outcome).filter(|(outcome, _)| outcome.name == "value");
    values.any(|(_, clause)| matches!(prover.ask(rules.clause(clause).judgment, &[term]), Ok(Some(_))))
}

/// The innermost part in evaluation position that is no value. Without a context, every unbound part is taken to be so.
fn stuck_part(rules: &RuleSet, prover: &mut Prover, mut term: TypeId) -> TypeId {
    let program = rules.program_sort().unwrap_or_default();
    let is_term = |prover: &Prover, part: TypeId| {
        prover.types().sort_of(part).is_some_and(|sort| prover.types().signature().reads(program, sort))
    };
    let steps =
        rules.clauses().filter(|clause| rules.judgment(clause.judgment).is_step).flat_map(|clause| &clause.premises);
    let context = steps.into_iter().find_map(|premise| {
        if let Some(Operation::Decompose(context)) = premise.operation { Some(context) } else { None }
    });
    for _ in 0..MOST_PLACES {
        if let Some(context) = context.filter(|_| is_term(prover, term)) {
            return last_hole(rules, prover, context, term);
        }
        let types = prover.types();
        let parts = types.parts(term).iter().enumerate().filter(|(slot, _)| types.bound_in(term, *slot).is_empty());
        let parts = parts.map(|(_, part)| *part).filter(|part| is_term(prover, *part)).collect_vec();
        match parts.into_iter().find(|part| !is_value(rules, prover, *part)) {
            Some(part) => term = part,
            None => break,
        }
    }
    term
}

fn last_hole(rules: &RuleSet, prover: &mut Prover, context: CategoryId, term: TypeId) -> TypeId {
    let (mut cursor, mut last) = (Cursor::new(context, TypeId::HOLE, term), term);
    for _ in 0..MOST_PLACES {
        if !prover.terms().next_hole(&mut cursor, None, |_| true, |_, _| true) {
            break;
        }
        if !is_value(rules, prover, cursor.focus) {
            last = cursor.focus;
        }
    }
    last
}
