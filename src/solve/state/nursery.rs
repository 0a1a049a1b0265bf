//! Where the young existentials may have been put.

use super::choices::Cell;
use crate::solve::derivation::GoalId;
use crate::syntax::NodeId;
use crate::types::TypeId;

/// All of it is since the young existentials were last freed or kept.
#[derive(Default)]
pub struct Nursery {
    /// Whether this check frees any.
    pub is_open: bool,
    /// The batch that was under way then, and how many `match`es there were.
    pub batch: u32,
    pub matches: usize,
    /// The first goal whose values may have been written.
    pub first_goal: GoalId,
    /// The variables that got a type, and the other cells that did.
    pub variables: Vec<NodeId>,
    pub cells: Vec<Cell>,
    /// Whether a rule has looked up a variable whose type was freed.
    pub is_missed: bool,
}

impl Nursery {
    /// What a variable has in place of a type that was freed.
    pub const FREED: TypeId = TypeId(u32::MAX);
}
