//! A workbench for type systems.

mod cast;
mod eval;
mod rules;
mod scope;
mod support;
mod syntax;
mod types;
