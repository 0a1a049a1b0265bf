//! The record of goals that everything after the solver reads.

use super::values::Values;
use crate::rules::{ClauseId, JudgmentId, Premise, RuleSet};
use crate::support::{Map, Shorten, index_type};
use crate::syntax::{NodeId, Span};
use crate::types::TypeId;

index_type! {
    /// A goal in a [`Derivation`]. A goal's id is greater than its parent's and its earlier siblings'.
    GoalId
}

impl GoalId {
    pub const NONE: GoalId = GoalId(u32::MAX);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Never finished, because the search stopped.
    Pending,
    Solved,
    Failed,
    /// Closed without a rule, because it is about a type whose error is already reported.
    Skipped,
    /// Closed without a rule, because its constraint has already derived the same goal, or it is coinductive and assumed.
    Repeated,
    /// The rest of the program after a top-level item, which has derivations of its own.
    Rest,
}

/// One judgment to derive. When the derivation is recorded, each primitive premise is a goal too.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub judgment: JudgmentId,
    /// The clause that was chosen.
    pub clause: Option<ClauseId>,
    /// [`GoalId::NONE`] for a top-level item.
    pub parent: GoalId,
    /// Which of the parent's premises this is, and which repetition of it.
    pub premise: u16,
    pub repetition: u32,
    pub status: Status,
    pub(super) arity: u8,
    /// Where its slots start among the values. Its registers follow them.
    pub(super) start: u32,
    /// The depth of its scope.
    pub level: u32,
    /// The term that it is about or, for a goal about types, the term that gave rise to it.
    pub subject: NodeId,
    /// The index of its top-level item.
    pub definition: u32,
    pub batch: u32,
    /// How many existentials there were before it.
    pub(super) existentials: u32,
}

/// A rule opened a quantifier with this body, at this witness.
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    pub goal: GoalId,
    pub body: TypeId,
    pub witness: TypeId,
}

/// A rule that did not apply to a goal for which none did.
#[derive(Clone, Copy, Debug)]
pub struct NearMiss {
    pub clause: ClauseId,
    /// How many of the conclusion's inputs fit, not counting those that anything fits.
    pub fitting: usize,
    pub obstacle: Obstacle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The first slot that does not have the conclusion's form.
    Slot(usize),
    /// Two sequences differ in length.
    Lengths,
    Guard(usize),
    /// A guard that needs a search, or a pattern that can match in several ways.
    Search,
}

#[derive(Debug, Default)]
pub struct Derivation {
    pub goals: Vec<Goal>,
    pub(super) values: Values,
    /// In the order in which they happened.
    pub openings: Vec<Opening>,
    /// The type variables that a goal's context declares.
    pub declared: Vec<(GoalId, TypeId)>,
    /// The types that a goal's context gives to terms, in the order of the goals.
    pub assumed: Vec<(GoalId, NodeId, TypeId)>,
    /// For a generalisation, the variables of each type that it produced, outermost first.
    pub generalized: Map<GoalId, Vec<Vec<TypeId>>>,
    pub near_misses: Map<GoalId, Vec<NearMiss>>,
    /// The goals at which errors were reported, in that order, each with its message.
    pub failures: Vec<(GoalId, String)>,
    /// For a reported failure at one of the goal's own premises, where that is written.
    pub failed_premises: Map<GoalId, Span>,
    /// The ranges of goals that backtracking undid: sorted, disjoint, and each without its end.
    pub(super) abandoned: Vec<(GoalId, GoalId)>,
}

impl Goal {
    /// What a goal without a parent starts from.
    pub(super) const ROOT: Goal = Goal {
        judgment: JudgmentId(0),
        clause: None,
        parent: GoalId::NONE,
        premise: 0,
        repetition: 0,
        status: Status::Pending,
        arity: 0,
        start: 0,
        level: 0,
        subject: NodeId(0),
        definition: 0,
        batch: 0,
        existentials: 0,
    };

    #[inline]
    pub(super) fn frame(&self) -> usize {
        self.start as usize + self.arity as usize
    }
}

impl std::ops::Index<GoalId> for Derivation {
    type Output = Goal;

    #[inline]
    fn index(&self, id: GoalId) -> &Goal {
        &self.goals[id.index()]
    }
}

impl std::ops::IndexMut<GoalId> for Derivation {
    #[inline]
    fn index_mut(&mut self, id: GoalId) -> &mut Goal {
        &mut self.goals[id.index()]
    }
}

impl Derivation {
    /// Makes the values from `frame` on so many empty registers.
    #[inline(always)]
    pub(super) fn open_frame(&mut self, frame: usize, registers: usize) {
        self.values.fill_from::<12>(frame, registers, 0);
    }

    /// Drops `first` and all later goals.
    #[inline]
    pub(super) fn truncate(&mut self, first: GoalId) {
        if let Some(goal) = self.goals.get(first.index()) {
            self.values.truncate(goal.start as usize);
            self.goals.shorten(first.index());
        }
    }

    /// Drops what was recorded about `first` and all later goals.
    pub(super) fn forget_records_from(&mut self, first: GoalId) {
        self.declared.truncate(self.declared.partition_point(|(goal, _)| *goal < first));
        self.assumed.truncate(self.assumed.partition_point(|(goal, ..)| *goal < first));
        while self.openings.pop_if(|opening| opening.goal >= first).is_some() {}
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.goals[..]) + size_of_val(self.values.all())
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = GoalId> + use<> {
        (0..self.goals.len() as u32).map(GoalId)
    }

    /// The value in each of a goal's slots. An output that was never produced is a hole or the error type.
    #[inline]
    pub fn slots(&self, id: GoalId) -> &[u32] {
        &self.values[self[id].start as usize..self[id].frame()]
    }

    /// The values of its rule's metavariables, by register, as far as they are kept.
    pub(super) fn registers(&self, id: GoalId) -> &[u32] {
        let end = self.goals.get(id.index() + 1).map_or(self.values.len(), |next| next.start as usize);
        self.values.all().get(self[id].frame()..end).unwrap_or_default()
    }

    /// The goal, its parent, and so on up to its item.
    pub fn ancestry(&self, id: GoalId) -> impl Iterator<Item = GoalId> {
        std::iter::successors(Some(id), |id| Some(self[*id].parent).filter(|parent| *parent != GoalId::NONE))
    }

    /// The premise that demanded a goal.
    pub fn premise_of<'r>(&self, rules: &'r RuleSet, id: GoalId) -> Option<&'r Premise> {
        let parent = self.goals.get(self[id].parent.index())?;
        rules.clause(parent.clause?).premises.get(self[id].premise as usize)
    }

    /// Whether backtracking undid the goal.
    pub fn is_abandoned(&self, id: GoalId) -> bool {
        self.abandoned.get(self.abandoned.partition_point(|(_, end)| *end <= id)).is_some_and(|(start, _)| *start <= id)
    }

    /// By goal, the goals of its premises in order, abandoned ones included.
    pub fn children(&self) -> Vec<Vec<GoalId>> {
        let mut children: Vec<Vec<GoalId>> = vec![Vec::new(); self.goals.len()];
        for id in self.ids().filter(|id| self[*id].parent != GoalId::NONE) {
            children[self[id].parent.index()].push(id);
        }
        children
    }

    /// The goals of the top-level items, in source order, abandoned ones included.
    pub fn roots(&self) -> impl Iterator<Item = GoalId> {
        self.ids().filter(|id| self[*id].parent == GoalId::NONE)
    }
}
