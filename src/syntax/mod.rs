//! Text to trees, with a span on every node.

mod built;
mod diagnostic;
mod encoding;
pub mod grammar;
mod literal;
mod mending;
mod names;
mod node;
mod operator;
mod program;
mod render;
mod scanner;
mod source;
mod subsets;
mod token;
mod tree;

pub use diagnostic::{Diagnostic, LIMIT, too_deep};
pub use encoding::{Decoded, decode};
pub use grammar::Forms;
pub use literal::{quoted, unquoted};
pub use names::{Names, Symbol};
pub use node::{Kind, Node, NodeId, Slot};
pub use operator::Operator;
pub use program::{Parsing, parse};
pub use render::printable;
pub use scanner::{lex_with, line_comments};
pub use source::{Position, Source, Span, words_of};
pub use subsets::Membership;
pub use token::{Lexeme, Token};
pub use tree::{ConstructorDeclaration, DataDeclaration, Item, Name, Tree};
