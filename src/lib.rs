//! A workbench for type systems.

mod cast;
mod eval;
mod rules;
mod scope;
mod solve;
mod support;
mod syntax;
mod types;
