//! A text that is being read, and the tree that it becomes.

use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::grammar::{Forms, PhraseId, Reader, Signature, View};
use crate::syntax::names::{Names, Symbol};
use crate::syntax::node::NodeId;
use crate::syntax::scanner::lex;
use crate::syntax::source::Span;
use crate::syntax::token::Lexeme;
use crate::syntax::tree::{ConstructorDeclaration, DataDeclaration, Name, Tree};

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

/// A text, and how to read it.
#[derive(Clone, Copy)]
pub struct Parsing<'a> {
    pub text: &'a str,
    pub forms: Option<&'a Forms<'a>>,
    pub nesting: usize,
}

/// Why reading has stopped.
pub(super) enum Halt {
    /// The reader has got no further than this token. With the text, that is all that was wanted there.
    Unread(usize, Option<&'static str>),
    /// A `let` at this token has no `in`, so it starts the next item.
    Unfinished(usize),
    /// An item follows the final expression.
    AfterExpression(Box<Diagnostic>),
    Faulty(Box<Diagnostic>),
}

pub(super) struct Parser<'a> {
    pub reader: Reader<'a>,
    pub builder: Builder<'a>,
    /// The first token of the item that is being read.
    pub item_start: usize,
}

pub(super) struct Builder<'a> {
    pub signature: &'a Signature,
    pub text: &'a str,
    pub is_goal: bool,
    pub names: &'a mut Names,
    pub tree: &'a mut Tree,
    /// The phrases that are under way, each with how many of its parts are begun and where its pieces start.
    pub open: Vec<(PhraseId, u32, u32)>,
    pub pieces: Vec<Piece>,
    /// The parts of a `data` item so far.
    pub declarations: Vec<DataDeclaration>,
    pub constructors: Vec<ConstructorDeclaration>,
    pub opening: Option<Span>,
}

/// What a phrase has become: a node, or a symbol if it is only a name. The span includes its brackets.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub value: u32,
    pub span: Span,
}

impl Piece {
    /// The value of an operand that is left out.
    pub const GAP: u32 = u32::MAX;

    pub fn node(self) -> NodeId {
        NodeId(self.value)
    }

    pub fn name(self) -> Name {
        Name { symbol: Symbol(self.value), span: self.span }
    }
}

impl<'a> Parsing<'a> {
    pub fn lexemes(self, within: Span) -> Vec<Lexeme> {
        self.forms.map_or_else(|| lex(self.text, within), |forms| forms.lexemes(self.text, within))
    }

    pub(super) fn parser(
        self,
        lexemes: Vec<Lexeme>,
        view: &'a View,
        names: &'a mut Names,
        tree: &'a mut Tree,
    ) -> Parser<'a> {
        let Parsing { text, forms, nesting } = self;
        let signature = forms.map_or(&**Signature::built_in(), |forms| forms.signature);
        let (is_goal, (open, pieces, declarations, constructors, opening)) =
            (forms.is_some_and(|forms| forms.is_goal), Default::default());
        Parser {
            reader: Reader::of_program(forms, view, text, lexemes).with_nesting(nesting),
            builder: Builder {
                signature,
                text,
                is_goal,
                names,
                tree,
                open,
                pieces,
                declarations,
                constructors,
                opening,
            },
            item_start: 0,
        }
    }
}

pub(super) fn fault(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("syntax", span, message)
}
