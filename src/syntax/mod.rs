//! Text to trees, with a span on every node.

mod diagnostic;
mod literal;
mod names;
mod operator;
mod source;

pub use diagnostic::{Diagnostic, LIMIT, Severity};
pub use literal::{quoted, unquoted};
pub use names::{Names, Symbol};
pub use operator::Operator;
pub use source::{Position, Source, Span};
crate::support::index_type! {
    /// A node of a syntax tree.
    NodeId
}
