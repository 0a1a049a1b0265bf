//! Derivations to System F with casts, and the checker of that core.

mod checker;
pub mod core;
mod print;

pub use checker::{CoreFault, is_checked, verify};
pub use print::print;
