//! A derivation with the indices that its views share.

use super::attempts;
use super::attempts::SEARCHED_GOALS;
use super::replay::Replay;
use crate::pipeline::Checked;
use crate::rules::{Judgment, Primitive, RuleSet};
use crate::scope::Program;
use crate::solve::{Derivation, GoalId, Solution, Status, Unifier};
use crate::support::{CollectVec, Map, Set};
use crate::syntax::{NodeId, Source, Span, printable};
use crate::types::{TypeId, Types};

/// What became of a goal, with what happened under it taken into account.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Solved,
    /// It failed, or one of its premises did.
    Failed,
    /// It is about a type whose error is already reported.
    Skipped,
    /// The solver stopped before it was finished.
    Pending,
    /// Backtracking undid it.
    Abandoned,
}

impl State {
    pub fn name(self) -> &'static str {
        ["solved", "failed", "skipped", "pending", "abandoned"][self as usize]
    }
}

/// A derivation with the indices that its views share.
pub struct Inspection<'a> {
    pub rules: &'a RuleSet,
    pub source: &'a Source,
    pub solution: &'a Solution,
    pub(super) program: &'a Program,
    pub(super) derivation: &'a Derivation,
    pub(super) children: Vec<Vec<GoalId>>,
    /// By goal, whether it belongs to neither the derivation nor the failed attempt that is reported.
    pub(super) abandoned: Vec<bool>,
    /// By goal, whether it or a goal under it failed in its own attempt.
    pub(super) failing: Vec<bool>,
    /// By goal, the constraint of a typing rule that it is part of, or [`GoalId::NONE`].
    pub(super) outermost: Vec<GoalId>,
    /// By goal, its number among the constraints.
    pub(super) numbers: Vec<u32>,
    /// The solver's numbers of the batches in which an item starts or a constraint arises.
    batches: Vec<u32>,
    pub(super) messages: Map<GoalId, &'a str>,
    /// The items whose reported attempt was undone, and the solutions as that attempt had them.
    restored: Option<(Set<u32>, Replay)>,
    /// The goals from here on are left out, because they belong to a derivation that ran away.
    pub(super) end: GoalId,
}

impl<'a> Inspection<'a> {
    /// `None` if the program never reached the solver. It must have been checked with its derivation kept.
    pub fn new(checked: &'a Checked) -> Option<Inspection<'a>> {
        let solution = checked.solution()?;
        let derivation = &solution.derivation;
        let abandoned = attempts::abandoned(derivation);
        let mut inspection = Inspection {
            rules: &checked.rules,
            source: &checked.source,
            solution,
            program: &solution.program,
            derivation,
            children: derivation.children(),
            failing: attempts::failing(derivation, &abandoned),
            abandoned,
            outermost: Vec::new(),
            numbers: Vec::new(),
            batches: Vec::new(),
            restored: None,
            messages: derivation.failures.iter().map(|(goal, message)| (*goal, message.as_str())).collect(),
            end: attempts::end_of_interest(derivation, checked.verdict),
        };
        inspection.find_constraints();
        let counted = derivation.ids().filter(|id| inspection.is_constraint(*id) || inspection.parent(*id).is_none());
        inspection.batches = counted.map(|id| derivation[id].batch).collect_vec();
        inspection.batches.dedup();
        let items: Set<u32> = attempts::undone_failures(derivation).map(|id| derivation[id].definition).collect();
        inspection.restored = (!items.is_empty()).then(|| (items, inspection.replayed()));
        Some(inspection)
    }

    /// How many goals of a runaway derivation no view shows.
    pub fn left_out(&self) -> usize {
        self.derivation.goals.len() - self.end.index()
    }

    pub(super) fn goals(&self) -> impl Iterator<Item = GoalId> + use<> {
        (0..self.end.0).map(GoalId)
    }

    pub(super) fn judgment(&self, id: GoalId) -> &'a Judgment {
        self.rules.judgment(self.derivation[id].judgment)
    }

    pub(super) fn primitive(&self, id: GoalId) -> Option<Primitive> {
        self.judgment(id).primitive
    }

    pub(super) fn parent(&self, id: GoalId) -> Option<GoalId> {
        Some(self.derivation[id].parent).filter(|parent| *parent != GoalId::NONE)
    }

    /// Whether the goal is about a top-level binding. Its type is that of the rest of the program, which says nothing.
    pub(super) fn is_item(&self, id: GoalId) -> bool {
        self.parent(id).is_none()
            && self.judgment(id).subject.is_some()
            && Some(self.derivation[id].subject) != self.program.result()
    }

    /// Whether the goal is about a part of the program, as a typing judgment is.
    pub(super) fn is_about_a_term(&self, id: GoalId) -> bool {
        let judgment = self.judgment(id);
        let sort = || Some(self.rules.signature.as_ref()?[judgment.slots[judgment.focus?].category?].sort);
        judgment.subject.is_some()
            || self.program.term.is_some() && sort().is_some_and(|own| Some(own) == self.rules.program_sort())
    }

    /// Whether a view shows the goal. `abandoned` asks for the alternatives that backtracking undid too.
    pub(super) fn shows(&self, id: GoalId, abandoned: bool) -> bool {
        id < self.end && self.derivation[id].status != Status::Rest && (abandoned || !self.abandoned[id.index()])
    }

    pub(super) fn state(&self, id: GoalId) -> State {
        match self.derivation[id].status {
            _ if self.abandoned[id.index()] => State::Abandoned,
            _ if self.failing[id.index()] => State::Failed,
            Status::Skipped => State::Skipped,
            Status::Pending => State::Pending,
            _ => State::Solved,
        }
    }

    /// Whether the goal is where a failure is, and not only above one.
    pub(super) fn is_culprit(&self, id: GoalId) -> bool {
        self.derivation[id].status == Status::Failed || self.messages.contains_key(&id)
    }

    /// The solutions that a goal's attempt ended with, and the table of their types.
    pub(super) fn solutions(&self, id: GoalId) -> (&Types, &Unifier) {
        match self.restored.as_ref().filter(|(items, _)| items.contains(&self.derivation[id].definition)) {
            Some((_, replay)) => (&replay.types, &replay.unifier),
            None => (&self.program.environment.types, &self.solution.unifier),
        }
    }

    /// The terms to which a goal's context gives types.
    pub(super) fn assumed_by(&self, id: GoalId) -> impl Iterator<Item = (NodeId, TypeId)> + use<'a> {
        let all = &self.derivation.assumed;
        let own = all[all.partition_point(|(goal, ..)| *goal < id)..].iter().take_while(move |(goal, ..)| *goal == id);
        own.map(|(_, term, ty)| (*term, *ty))
    }

    pub(super) fn span(&self, id: GoalId) -> Span {
        self.program.tree[self.derivation[id].subject].span
    }

    /// The source at `span`, on one short line.
    pub fn excerpt(&self, span: Span) -> String {
        printable(&self.source.excerpt(span, TERM_WIDTH))
    }

    pub(super) fn batch(&self, id: GoalId) -> usize {
        self.batches.partition_point(|batch| *batch < self.derivation[id].batch)
    }

    /// The rule that derives a goal.
    pub(super) fn rule(&self, id: GoalId) -> Option<&'a str> {
        self.derivation[id].clause.map(|clause| self.rules.rule_of(clause).name.as_str())
    }

    /// The rule whose premise a goal is.
    pub(super) fn demanding_rule(&self, id: GoalId) -> Option<&'a str> {
        self.rule(self.parent(id)?)
    }

    /// The latest alternative that was chosen before an abandoned goal.
    pub fn revised_rule(&self, id: GoalId) -> Option<&'a str> {
        let earlier = (0..=id.0).rev().map(GoalId).take_while(|earlier| self.abandoned[earlier.index()]);
        let mut rules = earlier.take(SEARCHED_GOALS).filter_map(|id| self.derivation[id].clause);
        rules
            .find(|clause| self.rules.rule_of(*clause).alternative)
            .map(|clause| self.rules.rule_of(clause).name.as_str())
    }

    /// What a top-level item is called: its names, or else its text.
    pub fn item_name(&self, definition: usize) -> String {
        let names = self.program.defined_names(definition).into_iter().map(|(name, _)| name).collect_vec();
        match names.is_empty() {
            true => self.excerpt(self.program.tree[self.program.definitions[definition]].span),
            false => crate::support::abbreviate(&names.join(", "), TERM_WIDTH),
        }
    }
}

/// The most characters of a term.
pub const TERM_WIDTH: usize = 40;
