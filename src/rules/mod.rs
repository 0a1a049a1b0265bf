//! Rule files to a mode-checked rule set.
//!
//! `file` reads lines into statements, `assemble` applies includes and removals, `notation`, `line` and `form` parse
//! each judgment, `modes` checks the order of premises, and `compile` produces the clauses that the solver runs.
//! `load` puts these steps together.

mod assemble;
mod built_ins;
mod clause;
mod compile;
mod dependencies;
mod expand;
mod fault;
mod file;
mod focusing;
mod form;
mod goal;
mod grammar;
mod hidden;
mod index;
mod line;
mod load;
mod modes;
mod mutants;
mod notation;
mod operations;
mod outline;
mod primitives;
mod recovery;
mod rule;
mod sentence;
mod set;
mod shipped;
mod shortcuts;
mod vocabulary;
mod words;

pub use assemble::{Assembly, Origin, Reader, assemble, no_files};
pub use clause::{
    Clause, Expression, Filler, Load, Pattern, Premise, Register, Repetition, Sequence, Setup, Subject, Way, Within,
};
pub use fault::RuleDiagnostic;
pub use grammar::{Declaration, SUBSET_BITS};
pub use index::{ClauseIndex, Keyed, key_of_built_in, key_of_head, key_of_kind};
pub use line::split_reason;
pub use mutants::Mutation;
pub use notation::{Judgment, JudgmentKind, Mode, Piece, Sort, TextPiece};
pub use operations::{Arithmetic, Comparison, Operation};
pub use outline::{Heading, Topic, outline};
pub use primitives::Primitive;
pub use rule::{ClauseId, JudgmentId, Rule, RuleId, RuleKind, Runtime, Schedule};
pub use sentence::Sentences;
pub use set::{Focusing, RuleSet, Strategy};
pub use shipped::{SHIPPED, Shipped, ShippedKind, shipped};
