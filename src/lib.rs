//! A workbench for type systems.

mod cast;
mod eval;
mod rules;
mod support;
mod syntax;
mod types;
