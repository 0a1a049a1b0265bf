//! A failure in a declared language: the rule beside the goals that its lines became, and what needed that rule.

use crate::inspect::inspection::{Inspection, State};
use crate::inspect::writer::Writer;
use crate::rules::Rule;
use crate::solve::GoalId;
use crate::support::CollectVec;
use crate::syntax::{Span, printable};

pub struct FailedRule<'a> {
    pub rule: &'a Rule,
    pub premises: Vec<Instance>,
    /// It is the one that fails if it needs a call that has no result, or if the rule has its own `error`.
    pub conclusion: Instance,
    /// The rules that wait for it, the nearest first, each at the line that does.
    pub users: Vec<(&'a Rule, Instance)>,
}

/// A line of a rule, and the goal that it became.
pub struct Instance {
    pub written: String,
    /// `None` for a guard, a negation, or a line that was not reached.
    pub goal: Option<(String, Span)>,
    pub state: State,
}

/// The rules beyond these are far from the fault.
const MOST_USERS: usize = 1000;

impl<'a> Inspection<'a> {
    /// `None` if the goal is a root that no rule derives.
    pub fn failed_rule(&self, failure: GoalId, writer: &mut Writer) -> Option<FailedRule<'a>> {
        let (id, place) = match self.derivation[failure].clause {
            Some(_) => (failure, self.derivation.failed_premises.get(&failure).copied()),
            None => (self.parent(failure)?, self.premise_span(failure)),
        };
        let clause = self.rules.clause(self.derivation[id].clause?);
        let rule = &self.rules.rules[clause.rule.index()];
        let failed = place.and_then(|place| rule.premises.iter().position(|line| line.contains(place)));
        let premise = |(at, line): (usize, &Span)| {
            let state = match failed.map(|failed| at.cmp(&failed)) {
                Some(std::cmp::Ordering::Equal) => State::Failed,
                Some(std::cmp::Ordering::Greater) => State::Pending,
                _ => State::Solved,
            };
            self.instance(rule, *line, self.goal_of(id, *line).filter(|_| state != State::Pending), state, writer)
        };
        let premises = rule.premises.iter().enumerate().map(premise).collect_vec();
        let state = if failed.is_some() { State::Pending } else { State::Failed };
        let conclusion = self.instance(rule, clause.span, Some(id), state, writer);
        let user = |id: GoalId| {
            let rule = self.rules.rule_of(self.derivation[self.parent(id)?].clause?);
            Some((rule, self.instance(rule, self.premise_span(id)?, Some(id), State::Failed, writer)))
        };
        let users = self.derivation.ancestry(id).take(MOST_USERS).filter_map(user).collect_vec();
        Some(FailedRule { rule, premises, conclusion, users })
    }

    fn premise_span(&self, id: GoalId) -> Option<Span> {
        self.derivation.premise_of(self.rules, id).map(|premise| premise.span)
    }

    /// The last goal of a line, since its calls come before its own judgment.
    fn goal_of(&self, parent: GoalId, line: Span) -> Option<GoalId> {
        let is_own =
            |id: &GoalId| self.shows(*id, false) && self.premise_span(*id).is_some_and(|own| line.contains(own));
        self.children[parent.index()].iter().copied().rfind(is_own)
    }

    fn instance(&self, rule: &Rule, line: Span, goal: Option<GoalId>, state: State, writer: &mut Writer) -> Instance {
        let goal = goal.map(|id| (writer.judgment(id), self.span(id)));
        Instance { written: printable(rule.text(line)), goal, state }
    }
}
