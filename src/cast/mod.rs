//! Derivations to System F with casts, and the checker of that core.

pub mod core;
