//! Whether two rule sets treat a program differently, and where their derivations part.

use crate::pipeline::{Checked, Verdict};
use crate::rules::Rule;
use crate::solve::{Goal, GoalId, Solution, Status};
use crate::support::{Arrange, CollectVec};
use crate::syntax::Span;
use crate::types::{TypeId, are_alike};

/// More partings than this say nothing new.
const MOST_PARTINGS: usize = 6;

/// A goal for which the two sets use different rules.
pub struct Parting {
    pub span: Span,
    /// The judgment's name.
    pub judgment: String,
    /// Each side's rule, if it has one.
    pub rules: [Option<String>; 2],
}

/// A program without a final expression is compared by the types of its names.
pub fn differ(left: &Checked, right: &Checked) -> bool {
    left.verdict != right.verdict
        || match (left.result_type(), right.result_type()) {
            // Two grammars meet only in what they print.
            _ if left.rules.is_language() || right.rules.is_language() => {
                let [first, second] = [left, right].map(|side| side.type_text().unwrap_or_default());
                first != second && !has_type(left, &second) && !has_type(right, &first)
            }
            (Some(first), Some(second)) => !have_alike([(left, first), (right, second)]),
            _ => left.verdict == Verdict::Ok && differing_binding(left, right).is_some(),
        }
}

/// Whether a program's type is what its own grammar makes of `text`.
fn has_type(checked: &Checked, text: &str) -> bool {
    match checked.solution().zip(checked.result_type()) {
        Some((solution, ty)) if !checked.rules.is_language() => solution.program.reads_as(text, ty),
        _ => checked.reads_alike(checked.rules.commands.check, text, &checked.type_text().unwrap_or_default()),
    }
}

/// The position of the first top-level name that has different types.
pub fn differing_binding(left: &Checked, right: &Checked) -> Option<usize> {
    let mut pairs = left.solution()?.bindings.iter().zip(&right.solution()?.bindings);
    pairs.position(|((_, first), (_, second))| !have_alike([(left, *first), (right, *second)]))
}

fn have_alike(sides: [(&Checked, TypeId); 2]) -> bool {
    let placed = sides.map(|(checked, ty)| Some(checked.solution()?.program.environment.placed(ty)));
    matches!(placed, [Some(left), Some(right)] if are_alike([left, right]))
}

struct Side<'a> {
    checked: &'a Checked,
    solution: &'a Solution,
    /// The premises that stand, or that lead to a reported failure.
    children: Vec<Vec<GoalId>>,
    leads_to_failure: Vec<bool>,
}

impl<'a> Side<'a> {
    fn new(checked: &'a Checked) -> Option<Side<'a>> {
        let solution = checked.solution()?;
        let derivation = &solution.derivation;
        let mut leads_to_failure = vec![false; derivation.goals.len()];
        for (failure, _) in &derivation.failures {
            let unmarked = derivation
                .ancestry(*failure)
                .take_while(|id| !std::mem::replace(&mut leads_to_failure[id.index()], true));
            unmarked.for_each(drop);
        }
        let mut children = derivation.children();
        let counts = |id: &GoalId| leads_to_failure[id.index()] || !derivation.is_abandoned(*id);
        children.iter_mut().for_each(|premises| premises.retain(counts));
        Some(Side { checked, solution, children, leads_to_failure })
    }

    fn goal(&self, id: GoalId) -> &'a Goal {
        &self.solution.derivation[id]
    }

    fn rule(&self, id: GoalId) -> Option<&'a Rule> {
        self.goal(id).clause.map(|clause| self.checked.rules.rule_of(clause))
    }

    fn judgment(&self, id: GoalId) -> &'a crate::rules::Judgment {
        self.checked.rules.judgment(self.goal(id).judgment)
    }

    fn roots(&self) -> Vec<GoalId> {
        let derivation = &self.solution.derivation;
        derivation.roots().filter(|id| self.leads_to_failure[id.index()] || !derivation.is_abandoned(*id)).collect_vec()
    }

    /// The nearest goals under `id` that are about its subterms.
    fn subterm_goals(&self, id: GoalId) -> Vec<GoalId> {
        let (mut found, mut pending): (Vec<GoalId>, Vec<GoalId>) = (Vec::new(), vec![id]);
        while let Some(goal) = pending.pop() {
            match self.goal(goal).subject == self.goal(id).subject {
                true => pending.extend(&self.children[goal.index()]),
                false => found.push(goal),
            }
        }
        found.arrange_by(|goal| (self.goal(*goal).subject, *goal));
        found
    }
}

fn is_same_rule(left: &Rule, right: &Rule) -> bool {
    let words = |rule: &Rule| -> Vec<String> {
        let lines = rule.premises.iter().chain(&rule.conclusions);
        lines.map(|line| rule.text(*line).split_whitespace().collect()).collect()
    };
    left.name == right.name && (left.source.name == right.source.name || words(left) == words(right))
}

/// Each pair of rules at which the derivations part. Those on the way to a failure come first, the deepest first.
/// Both programs must have been checked with their derivations.
pub fn partings(left: &Checked, right: &Checked) -> Vec<Parting> {
    let (Some(left), Some(right)) = (Side::new(left), Side::new(right)) else { return Vec::new() };
    let (mut fatal, mut others): (Vec<Parting>, Vec<Parting>) = (Vec::new(), Vec::new());
    let mut pending = left.roots().into_iter().zip(right.roots()).rev().collect_vec();
    while let Some((first, second)) = pending.pop() {
        let is_closed =
            |side: &Side, id: GoalId| matches!(side.goal(id).status, Status::Rest | Status::Skipped | Status::Repeated);
        if is_closed(&left, first) || is_closed(&right, second) || left.judgment(first).primitive.is_some() {
            continue;
        }
        let rules = [left.rule(first), right.rule(second)];
        if rules.iter().all(Option::is_none) || matches!(rules, [Some(a), Some(b)] if is_same_rule(a, b)) {
            let premises =
                left.children[first.index()].iter().copied().zip(right.children[second.index()].iter().copied());
            pending.extend(premises.filter(|(a, b)| left.judgment(*a).name == right.judgment(*b).name).rev());
            continue;
        }
        let leads_to_failure = left.leads_to_failure[first.index()] || right.leads_to_failure[second.index()];
        (if leads_to_failure { &mut fatal } else { &mut others }).push(Parting {
            span: left.solution.program.tree[left.goal(first).subject].span,
            judgment: left.judgment(first).name.clone(),
            rules: rules.map(|rule| rule.map(|rule| rule.name.clone())),
        });
        let candidates = right.subterm_goals(second);
        for goal in left.subterm_goals(first).into_iter().rev() {
            let start = candidates.partition_point(|other| right.goal(*other).subject < left.goal(goal).subject);
            let same_term =
                candidates[start..].iter().take_while(|other| right.goal(**other).subject == left.goal(goal).subject);
            pending.extend(
                same_term
                    .copied()
                    .find(|other| right.judgment(*other).name == left.judgment(goal).name)
                    .map(|other| (goal, other)),
            );
        }
    }
    let mut distinct: Vec<Parting> = Vec::new();
    for parting in fatal.into_iter().rev().chain(others) {
        if distinct.len() < MOST_PARTINGS && distinct.iter().all(|known| known.rules != parting.rules) {
            distinct.push(parting);
        }
    }
    distinct
}
