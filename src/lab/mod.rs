//! Experiments on rule sets: expectations, comparison, coverage and fuzzing.

pub mod expectation;
