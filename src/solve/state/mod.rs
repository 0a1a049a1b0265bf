//! What the solver holds. The files beside this folder are what it does.

mod bounds;
mod choices;
mod memory;
mod nursery;
mod order;
mod overloads;
mod progress;
mod runs;
mod solver;
mod tables;

pub use bounds::Bounds;
pub use choices::{Cell, Choice, Furthest, Reason, Retry, Ways};
pub use memory::{GoalSet, Index, Question, Variant};
pub use nursery::Nursery;
pub use overloads::Overload;
pub use progress::{Place, Progress, Slots, Step, slots_from};
pub use runs::{Configuration, Focus, Reached, Reduction};
pub use solver::{Equality, Solver, Tally};
pub use tables::{
    Answer, AnswerId, Answers, Extent, Fact, Premises, Proof, ProofId, Run, Table, TableId, Tables, Waiter, WaiterId,
};
