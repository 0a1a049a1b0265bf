//! Derivations to System F with casts, and the checker of that core.

mod checker;
pub mod core;
mod elaborate;
mod lowering;
mod openings;
mod plan;
mod print;
mod translate;

pub use checker::{CoreFault, is_checked, verify};
pub use elaborate::elaborate;
pub use print::print;
