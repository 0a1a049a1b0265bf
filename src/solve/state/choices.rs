//! The points that the search can go back to.

use super::progress::Place;
use super::runs::Reached;
use super::tables::Answers;
use crate::rules::{ClauseId, JudgmentId};
use crate::solve::derivation::GoalId;
use crate::solve::unifier::Snapshot;
use crate::support::{Map, Set};
use crate::syntax::{Diagnostic, NodeId};
use crate::types::{Cursor, TypeId};

/// A fact that depends on the path through the derivation, so that backtracking has to restore it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Binder(u32),
    /// What a written type variable stands for.
    Scoped(u32),
    /// The type that a premise's context gives a subterm.
    Assumed(NodeId),
    /// The type that a hint offers, until it is used.
    Hint(NodeId),
    /// An `A is one of B`, as a pair of those types.
    OneOf(u32),
    /// The declared entries of the implicit context, and those of them that reach the later items.
    Entries,
    LastingEntries,
}

/// What is left of a premise's answers.
pub enum Ways {
    None,
    /// The one that its slots hold already.
    One,
    /// A list, and the next of its prefixes.
    Prefixes(TypeId, Option<TypeId>),
    /// A list, and those of its prefixes that may match, the next last.
    Cuts(TypeId, Vec<TypeId>),
    /// The entries of this list, the last first.
    Entries(TypeId),
    Holes(Cursor),
    /// Contexts of the built-in language, each with what is in its hole, the next last.
    TermHoles(Vec<[u32; 2]>),
    Reached(Box<Reached>),
    Answers(Box<Answers>),
}

/// A point that the search can go back to.
pub struct Choice {
    pub goal: GoalId,
    /// The first goal that was made after it.
    pub later: GoalId,
    pub retry: Retry,
    pub snapshot: Snapshot,
    /// How long three lists were. They are small, so that a choice is moved without a call.
    pub trail: u32,
    pub matches: u32,
    pub assumptions: u32,
    pub was_muted: bool,
}

/// What to do on coming back to a choice.
pub enum Retry {
    /// Take another rule: where to go on among the judgment's clauses, and among the hints for that clause.
    Rule(Reason, usize, usize),
    /// Go further back.
    Spent,
    /// Take the next answer of a premise.
    Ways(Place, Ways),
    /// The premises under `unless` have failed, so go on at this one.
    Unless(usize),
    /// A coinductive goal has failed.
    Refuted(JudgmentId, TypeId),
    /// The search is over.
    Stop,
}

/// Why a goal's rule may be exchanged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    Alternative,
    Relation,
    /// Its guards are not yet known to hold.
    Guarded,
}

/// The failure that got furthest, which is the one reported if every alternative fails.
pub struct Furthest {
    /// Where its term ends, and that term's length.
    pub progress: (u32, u32),
    /// The nearest goal about a term, by its judgment and that term.
    pub within: (JudgmentId, NodeId),
    pub goal: GoalId,
    pub diagnostic: Diagnostic,
}

#[derive(Default)]
pub struct Search {
    pub choices: Vec<Choice>,
    /// The earlier content of each cell that was set since the first choice.
    pub trail: Vec<(Cell, Option<TypeId>)>,
    /// Whether a goal has failed and the search has yet to go back.
    pub must_backtrack: bool,
    /// Whether a failure is only an answer, as in a guard, and no error.
    pub is_muted: bool,
    /// Whether the goals that backtracking undoes are of no interest, even to a derivation.
    pub is_transient: bool,
    pub furthest: Option<Furthest>,
    /// The tabled goals, by their terms, whose rules have been run again to find a failure.
    pub retraced: Set<(JudgmentId, NodeId)>,
    /// Whether the failure at hand only repeats one of those, so that any other says more.
    pub is_echo: bool,
    /// How often each choice of a rule was revised in this item.
    pub revisions: Map<(NodeId, ClauseId), u64>,
    /// For the clause being tried: the hints to pass over, and the one that its guard found, with its position.
    pub skipped_hints: usize,
    pub offered_hint: Option<(usize, NodeId)>,
}

impl Search {
    /// Whether a choice was made after `goal` was.
    #[inline]
    pub fn may_return_to(&self, goal: GoalId) -> bool {
        self.choices.last().is_some_and(|choice| choice.later > goal)
    }

    #[inline]
    pub fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    pub fn open_choices(&self) -> usize {
        self.choices.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.choices[..])
    }

    pub fn first_inside(&self, goal: GoalId) -> usize {
        self.choices.iter().rposition(|choice| choice.later <= goal).map_or(0, |outside| outside + 1)
    }
}
