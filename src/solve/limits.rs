//! Stops a derivation that runs away, and says what ran away.

use super::derivation::GoalId;
use super::state::Solver;
use crate::rules::{JudgmentId, Operation, RuleId};
use crate::support::{Arrange, CollectVec, Map, counted};
use crate::syntax::{Diagnostic, LIMIT, NodeId, Span};

/// This many visits to the nodes of types cost as much as one goal.
const VISITS_PER_STEP: u64 = 8;
/// The goals above the last one that are searched for a loop.
const SAMPLED_GOALS: usize = 2000;
/// Memory and interrupts are looked at after this many steps.
const CHECK_INTERVAL: u64 = 2048;

impl Solver<'_> {
    /// Whether the solver may go on. If not, reports the limit at `goal`.
    #[inline]
    pub(super) fn within_limits(&mut self, goal: GoalId) -> bool {
        if self.cost() > self.checkpoint || self.types.overflowed {
            self.check_resources(Some(goal), self.derivation[goal].subject);
        }
        !self.halted
    }

    pub(super) fn within_limits_at(&mut self, near: NodeId) -> bool {
        if self.cost() > self.checkpoint || self.types.overflowed {
            self.check_resources(None, near);
        }
        !self.halted
    }

    #[inline]
    pub(super) fn cost(&self) -> u64 {
        self.steps + self.types.work / VISITS_PER_STEP
    }

    #[cold]
    pub(super) fn check_resources(&mut self, goal: Option<GoalId>, near: NodeId) {
        self.checkpoint = self.bounds.steps.min(self.cost() + CHECK_INTERVAL);
        let span = self.program.tree[near].span;
        // A table that doubles needs room for both halves.
        let bytes = || 2 * (self.types.bytes() + self.derivation.bytes() + self.search.bytes() + self.tables.bytes);
        let limit = match self.bounds.memory {
            _ if self.halted => return,
            _ if self.interrupt.is_raised() => Diagnostic::error(LIMIT, span, "the check was interrupted"),
            _ if self.types.overflowed => {
                self.halted = true;
                return self.report_type_size(Some(span));
            }
            _ if self.cost() > self.bounds.steps => {
                let stopped = format!("the solver stopped after {} steps", self.bounds.steps);
                self.costly_choice(&stopped)
                    .unwrap_or_else(|| self.costly_rules(&stopped, goal, span, self.bounds.flag))
            }
            Some(memory) if bytes() >> 20 >= memory => {
                self.costly_rules(&format!("the run needs more than {memory} MiB"), goal, span, "--max-memory")
            }
            _ => return,
        };
        self.derivation
            .failures
            .extend(goal.filter(|_| !self.search.is_transient).map(|goal| (goal, limit.message.clone())));
        self.halt(limit);
    }

    fn halt(&mut self, limit: Diagnostic) {
        if !std::mem::replace(&mut self.halted, true) {
            self.diagnostics.push(limit);
        }
    }

    pub(super) fn report_type_size(&mut self, span: Option<Span>) {
        let message = format!("a type has grown to more than {} nodes", self.types.size_limit);
        self.diagnostics.push(Diagnostic::limit(span, message, "--max-type-size"));
    }

    #[cold]
    pub(super) fn report_fuel(&mut self, fuel: u64) {
        let stopped = format!("the run stopped after {}", counted(fuel as usize, "step"));
        self.halt(Diagnostic { span: None, ..self.costly_rules(&stopped, None, Span::default(), "--fuel") });
    }

    #[cold]
    pub(super) fn report_cycle(&mut self, steps: u64, near: NodeId) {
        let stopped = format!(
            "the run never ends, since after {} it is where it has been before",
            counted(steps as usize, "step")
        );
        self.halt(Diagnostic { help: None, ..self.costly_rules(&stopped, None, self.program.tree[near].span, "") });
    }

    #[cold]
    pub(super) fn report_open_step(&mut self, relation: JudgmentId, near: NodeId) {
        let name = &self.rules.judgment(relation).name;
        let message = format!("a step of `{name}` leaves an existential unsolved, so what it reaches cannot be listed");
        self.halt(Diagnostic::error(LIMIT, self.program.tree[near].span, message));
    }

    #[cold]
    pub(super) fn report_overflow(&mut self, operation: Operation, [left, right]: [i64; 2], near: NodeId) {
        let message =
            format!("`{}({left}, {right})` does not fit in 64 bits", self.rules.judgment(operation.id()).name);
        self.halt(Diagnostic::error(LIMIT, self.program.tree[near].span, message));
    }

    fn costly_choice(&self, stopped: &str) -> Option<Diagnostic> {
        let total: u64 = self.search.revisions.values().sum();
        let ((term, clause), count) = self.search.revisions.iter().max_by_key(|(choice, count)| (**count, **choice))?;
        let rule = &self.rules.rule_of(*clause).name;
        let text = self.source.excerpt(self.program.tree[*term].span, 40);
        let message = format!("{stopped}: the search keeps revising the choice of `{rule}` for `{text}`");
        let note =
            format!("{} still open; an annotation settles a choice", counted(self.search.open_choices(), "choice"));
        let limit = Diagnostic::limit(self.program.tree[*term].span, message, self.bounds.flag)
            .with_label(format!("revised {}", counted(*count as usize, "time")))
            .with_note(note);
        (total * 1000 > self.bounds.steps).then(|| Diagnostic { rule: Some(rule.to_owned()), ..limit })
    }

    /// Names the rules above `goal` if it is deep, and otherwise those that have been used most.
    fn costly_rules(&self, stopped: &str, goal: Option<GoalId>, span: Span, flag: &str) -> Diagnostic {
        let mut uses: Map<RuleId, u64> = Map::default();
        let above = goal.into_iter().flat_map(|goal| self.derivation.ancestry(goal)).take(SAMPLED_GOALS);
        for clause in above.filter_map(|id| self.derivation[id].clause) {
            *uses.entry(self.rules.clause(clause).rule).or_default() += 1;
        }
        let is_loop = uses.values().any(|count| *count * 20 > SAMPLED_GOALS as u64);
        if !is_loop && self.tally.fired.iter().any(|count| *count > 0) {
            uses.clear();
            let fired = self.rules.clause_ids().zip(&self.tally.fired);
            fired.for_each(|(clause, count)| *uses.entry(self.rules.clause(clause).rule).or_default() += count);
        }
        let most = uses.values().copied().max().unwrap_or(0);
        let mut frequent = uses
            .into_iter()
            .filter(|(_, count)| count * if is_loop { 4 } else { 8 } > most)
            .map(|(id, _)| id)
            .collect_vec();
        frequent.arrange();
        let names = frequent.iter().take(12).map(|id| self.rules.rules[id.index()].name.as_str()).collect_vec();
        let listed = names.iter().map(|name| format!("`{name}`")).collect_vec().join(", ");
        let message = match is_loop {
            true => format!("{stopped}: the derivation loops through {listed}"),
            false if names.is_empty() => stopped.to_owned(),
            false => format!("{stopped}, while it was applying {listed}"),
        };
        Diagnostic { rule: names.first().map(|name| (*name).to_owned()), ..Diagnostic::limit(span, message, flag) }
    }
}
