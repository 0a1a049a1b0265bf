//! A failure in a declared language: which premise of which rule, and with what.

use super::describe::Describer;
use super::failure::Failure;
use crate::rules::{Clause, JudgmentKind, Operation, Premise};
use crate::solve::derivation::GoalId;
use crate::solve::present::Moment;
use crate::support::CollectVec;
use crate::syntax::Diagnostic;
use crate::types::TypeId;

impl<'a> Describer<'a, '_> {
    pub fn describe_premise(mut self, failure: Failure) -> Diagnostic {
        let (solver, derivation) = (self.solver, &self.solver.derivation);
        let (user, premise) = self.failed_premise(failure);
        let subject = match failure {
            Failure::Output { .. } => solver.culprit,
            _ if premise.is_some_and(|own| own.primitive.is_none()) && user == self.goal => solver.culprit,
            _ => None,
        };
        let mut error = Diagnostic::error("mismatch", self.span(subject.unwrap_or(derivation[self.goal].subject)), "");
        self.name_values(user, premise);
        let written =
            premise.map(|premise| self.text.instance(user, premise, premise.span, Moment::Before)).unwrap_or_default();
        match (failure, premise) {
            (Failure::Message(pieces), _) => {
                let message = self.text.message(pieces, &derivation.values.all()[derivation[self.goal].frame()..]);
                (error.code, error.message) = ("rule-error", message);
            }
            (Failure::Output { premise, slot, found, .. }, _) => {
                let wanted = premise
                    .texts
                    .get(slot)
                    .map_or_else(String::new, |span| self.text.instance(user, premise, *span, Moment::Before));
                error.label = format!("expected `{wanted}`, found `{}`", self.print(TypeId(found)));
                error.message = error.label.clone();
            }
            (Failure::NoRule, _) if self.judgment(self.goal).kind == JudgmentKind::Function => {
                let call = self.text.goal(self.goal);
                (error.code, error.message) = ("no-rule", format!("`{}` has no result", call.trim_end_matches(" = _")));
            }
            (Failure::NoRule, _) => {
                (error.code, error.message) = ("no-rule", format!("no rule derives `{}`", self.text.goal(self.goal)))
            }
            (_, Some(premise)) if premise.primitive.is_none() => {
                (error.code, error.message) = ("no-rule", format!("no rule derives `{written}`"))
            }
            (_, Some(premise)) if matches!(premise.operation, Some(Operation::Arithmetic(_))) => {
                error.message = format!("`{written}` has no result")
            }
            _ => error.message = format!("`{written}` does not hold"),
        }
        if let Some(message) = self.own_message().filter(|_| !matches!(failure, Failure::Message(_))) {
            error.notes.push(std::mem::replace(&mut error.message, message));
        }
        error.notes.extend(premise.and_then(|premise| self.place_of(user, premise, &written)));
        Diagnostic { rule: derivation[user].clause.map(|clause| solver.rules.rule_of(clause).name.clone()), ..error }
    }

    /// The goal whose rule has failed, and the premise at which it did.
    fn failed_premise<'f>(&self, failure: Failure<'f>) -> (GoalId, Option<&'f Premise>)
    where
        'a: 'f,
    {
        let (rules, derivation) = (self.solver.rules, &self.solver.derivation);
        match failure {
            Failure::NoRule => match derivation.premise_of(rules, self.goal) {
                Some(premise) => (derivation[self.goal].parent, Some(premise)),
                None => (self.goal, None),
            },
            Failure::Output { premise, .. } => (self.goal, Some(premise)),
            Failure::Test { premise } => (self.goal, self.clause(self.goal).map(|clause| &clause.premises[premise])),
            _ => (self.goal, None),
        }
    }

    fn clause(&self, id: GoalId) -> Option<&'a Clause> {
        self.solver.derivation[id].clause.map(|clause| self.solver.rules.clause(clause))
    }

    /// The message of the failed goal's judgment, or of one that it serves and that is about the same text.
    fn own_message(&mut self) -> Option<String> {
        let derivation = &self.solver.derivation;
        let near = derivation
            .ancestry(self.goal)
            .take(50)
            .take_while(|id| derivation[*id].subject == derivation[self.goal].subject);
        let (id, pieces) = near.into_iter().find_map(|id| Some((id, self.judgment(id).message.as_ref()?)))?;
        Some(self.text.message(pieces, derivation.slots(id)))
    }

    fn name_values(&mut self, id: GoalId, premise: Option<&Premise>) {
        let values = premise
            .iter()
            .flat_map(|premise| self.text.known(id, premise, Moment::Before))
            .map(|(_, value)| value)
            .collect_vec();
        let (lists, others): (Vec<_>, Vec<_>) = values.into_iter().partition(|value| self.text.printer.is_list(*value));
        self.text.printer.reserve_names(&[lists, others].concat());
    }

    fn place_of(&self, id: GoalId, premise: &Premise, instance: &str) -> Option<String> {
        let rule = &self.solver.rules.rules[self.clause(id)?.rule.index()];
        let what = rule
            .function()
            .map_or_else(|| format!("rule `{}`", rule.name), |function| format!("the function `{function}`"));
        Some(match rule.premises.iter().position(|line| line.contains(premise.span)) {
            Some(at) => format!("premise {} of {what} is `{}`, here `{instance}`", at + 1, rule.text(premise.span)),
            None => format!("the conclusion of {what} needs `{}`, here `{instance}`", rule.text(premise.span)),
        })
    }
}
