//! Core programs to values or blame.
