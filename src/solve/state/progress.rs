//! Where a goal is in its rule, and how far it got.

use crate::rules::Premise;
use crate::solve::derivation::GoalId;
use crate::types::TypeId;

/// How far a goal got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Progress {
    Needs(GoalId),
    /// At a generalisation.
    Suspended(GoalId),
    /// Also after a reported error, with the error type for its outputs.
    Solved,
    /// At a limit, or at a failure from which the search backtracks.
    Stopped,
}

/// A premise, and which repetition of it.
#[derive(Clone, Copy)]
pub struct Place {
    pub premise: usize,
    pub repetition: u32,
}

impl Place {
    pub const FIRST: Place = Place { premise: 0, repetition: 0 };

    #[inline]
    pub fn after(self, premise: &Premise) -> Place {
        match premise.repetition {
            Some(_) => Place { repetition: self.repetition + 1, ..self },
            None => Place { premise: self.premise + 1, repetition: 0 },
        }
    }
}

/// `Err` ends the goal's turn.
pub type Step<T = ()> = Result<T, Progress>;

/// The slots of one goal.
pub type Slots = [u32; 8];

/// These values, and holes for the other slots.
#[inline(always)]
pub fn slots_from(values: &[u32]) -> Slots {
    let at = |slot: usize| values.get(slot).copied().unwrap_or(TypeId::HOLE.0);
    [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)]
}
