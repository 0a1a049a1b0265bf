//! The kinds of syntax node, and what their slots hold.

use std::sync::Mutex;

use super::names::Symbol;
use super::operator::Operator;
use super::source::Span;
use crate::support::{Map, index_type};

index_type! {
    /// A node of a [`Tree`].
    NodeId
}

/// What a node is. [`Kind::slots`] gives the shape of terms; patterns reuse the kinds of the terms they resemble.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Kind {
    Int,
    Float,
    Bool,
    Char,
    String,
    Unit,
    /// A use or a binder: its name and, once resolved, its binder's number.
    Variable,
    Lambda,
    AnnotatedLambda,
    Apply,
    Annotation,
    Let,
    LetRec,
    Val,
    If,
    Sequence,
    Binary(Operator),
    Negate,
    Tuple,
    /// A resolved constructor with all its arguments.
    Construct,
    /// The pattern `?? p …`.
    AnyConstructor,
    Match,
    EmptyRecord,
    Extend,
    Select,
    Without,
    Variant,
    Ref,
    Deref,
    Assign,
    Hint,
    TypeLambda,
    TypeApply,
    /// Two contextual annotations of one term.
    Either,
    /// An annotated term that applies when a variable has a given type.
    Given,
    /// A record, a label and that field's new value.
    Update,
    /// A free type variable of a signature, and the definition over which it scopes.
    Rigid,
    /// The type variable that a `_` in an annotation is, and the term that has the annotation.
    Flexible,
    /// An unbound `_name`, as a variable that only this node binds.
    Hole,
    /// The pattern `p | q`.
    Alternatives,
    /// The pattern `p as x`.
    As,
    /// A pattern and its guard.
    Guarded,
    /// A variable of a pattern, which an earlier alternative has bound.
    Again,
    /// A form that a rule file adds: its number, its slots that are terms, and the others.
    Declared,
    /// The items after a top-level binding, which stand as its body.
    Rest,
    /// Only the place of a phrase of a declared language, whose terms are nodes of the table of types.
    Phrase,

    // Name resolution turns these three into `Construct`.
    /// A name and its arguments.
    Constructor,
    Nil,
    /// The list of head and tail.
    Cons,
    /// A list of nodes: where it starts in the tree's lists, and its length.
    List,

    // Written types. Name resolution stores the meaning of a whole annotation in its root's last slot.
    /// A name and its arguments.
    TypeName,
    /// The element type.
    TypeList,
    TypeArrow,
    /// A name and the body.
    TypeForall,
    TypeTuple,
    TypeUnit,
    TypeTop,
    TypeUnknown,
    TypeHole,
    TypeRecord,
    TypeVariant,
    /// A label, its type and the rest of the row.
    TypeField,
    TypeEmptyRow,
    TypeIntersection,
    TypeUnion,
    /// A declared form of any sort but that of terms: its number and its slots.
    TypeDeclared,
    /// A name and its declared sort.
    TypeWord,
    /// A label in a declared form.
    TypeLabel,
}

/// What one slot of a term holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Term,
    Terms,
    Annotation,
    Annotations,
    Label,
    Constructor,
    Quantifier,
}

impl Kind {
    /// One more than the greatest [`Kind::ordinal`].
    pub const TERMS: usize = 45;

    /// A small number for each kind of term, and one more for all other kinds. These are the tags, which makes it quick.
    #[inline(always)]
    pub fn ordinal(self) -> usize {
        match self {
            Kind::Int => 0,
            Kind::Float => 1,
            Kind::Bool => 2,
            Kind::Char => 3,
            Kind::String => 4,
            Kind::Unit => 5,
            Kind::Variable => 6,
            Kind::Lambda => 7,
            Kind::AnnotatedLambda => 8,
            Kind::Apply => 9,
            Kind::Annotation => 10,
            Kind::Let => 11,
            Kind::LetRec => 12,
            Kind::Val => 13,
            Kind::If => 14,
            Kind::Sequence => 15,
            Kind::Binary(_) => 16,
            Kind::Negate => 17,
            Kind::Tuple => 18,
            Kind::Construct => 19,
            Kind::AnyConstructor => 20,
            Kind::Match => 21,
            Kind::EmptyRecord => 22,
            Kind::Extend => 23,
            Kind::Select => 24,
            Kind::Without => 25,
            Kind::Variant => 26,
            Kind::Ref => 27,
            Kind::Deref => 28,
            Kind::Assign => 29,
            Kind::Hint => 30,
            Kind::TypeLambda => 31,
            Kind::TypeApply => 32,
            Kind::Either => 33,
            Kind::Given => 34,
            Kind::Update => 35,
            Kind::Rigid => 36,
            Kind::Flexible => 37,
            Kind::Hole => 38,
            Kind::Alternatives => 39,
            Kind::As => 40,
            Kind::Guarded => 41,
            Kind::Again => 42,
            Kind::Declared => 43,
            _ => 44,
        }
    }

    pub fn slots(self) -> &'static [Slot] {
        use Slot::{Annotation, Annotations, Constructor, Label, Quantifier, Term, Terms};
        match self {
            Kind::Negate | Kind::Ref | Kind::Deref | Kind::Hole | Kind::Again => &[Term],
            Kind::Alternatives | Kind::As | Kind::Guarded => &[Term, Term],
            Kind::Update => &[Term, Label, Term],
            Kind::Lambda | Kind::Apply | Kind::Sequence | Kind::Binary(_) | Kind::Assign | Kind::Either => {
                &[Term, Term]
            }
            Kind::AnnotatedLambda | Kind::Val | Kind::Given => &[Term, Annotation, Term],
            Kind::Annotation | Kind::TypeApply => &[Term, Annotation],
            Kind::Let | Kind::If => &[Term, Term, Term],
            Kind::LetRec => &[Terms, Annotations, Terms, Term],
            Kind::Tuple | Kind::AnyConstructor => &[Terms],
            Kind::Construct => &[Constructor, Terms],
            Kind::Match => &[Term, Terms, Terms],
            Kind::Extend => &[Label, Term, Term],
            Kind::Select | Kind::Without => &[Term, Label],
            Kind::Variant => &[Label, Term],
            Kind::Hint => &[Annotation, Term],
            Kind::Declared => &[Constructor, Terms, Annotations],
            Kind::TypeLambda | Kind::Rigid | Kind::Flexible => &[Quantifier, Term],
            _ => &[],
        }
    }

    /// The construct's name in messages.
    pub fn describe(self) -> &'static str {
        match self {
            Kind::Int | Kind::Float | Kind::Bool | Kind::Char | Kind::String | Kind::Unit => "this literal",
            Kind::Variable => "a variable",
            Kind::Lambda => "an unannotated lambda",
            Kind::AnnotatedLambda => "an annotated lambda",
            Kind::Apply => "an application",
            Kind::Annotation => "an annotation",
            Kind::Let => "`let`",
            Kind::LetRec => "`let rec`",
            Kind::Val => "`val` or a data field",
            Kind::If => "`if`",
            Kind::Sequence => "`;`",
            Kind::Binary(_) | Kind::Negate => "this operator",
            Kind::Tuple => "a tuple",
            Kind::Construct => "a constructor",
            Kind::AnyConstructor => "the pattern `??`",
            Kind::Match => "`match`",
            Kind::EmptyRecord | Kind::Extend => "a record",
            Kind::Select => "record selection",
            Kind::Without => "`without` on a record",
            Kind::Variant => "a variant",
            Kind::Ref => "a reference (`ref`)",
            Kind::Deref => "reading a reference (`!`)",
            Kind::Assign => "assigning to a reference (`:=`)",
            Kind::Hint => "`hint`",
            Kind::TypeLambda => "a type abstraction",
            Kind::TypeApply => "a type application",
            Kind::Either | Kind::Given => "a contextual annotation",
            Kind::Update => "`with` on a record",
            Kind::Rigid => "a signature with a free type variable",
            Kind::Flexible => "`_` in an annotation",
            Kind::Hole => "a hole",
            Kind::Alternatives | Kind::Again => "an or-pattern",
            Kind::As => "`as` in a pattern",
            Kind::Guarded => "a guard",
            _ => "this construct",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
    pub slots: [u32; 4],
}

impl Node {
    /// Where a resolved annotation keeps its type.
    pub const MEANING: usize = 3;
    /// Where an application says that it is written `e |> f`, and so evaluates its argument first.
    pub const IS_PIPED: usize = 2;

    #[inline]
    pub fn child(&self, slot: usize) -> NodeId {
        NodeId(self.slots[slot])
    }

    pub fn symbol(&self, slot: usize) -> Symbol {
        Symbol(self.slots[slot])
    }

    /// The 64 bits of a number.
    pub fn bits(&self) -> u64 {
        u64::from(self.slots[0]) | u64::from(self.slots[1]) << 32
    }
}

/// Their numbers start here.
pub(super) const FIRST: u32 = 1 << 31;

/// It only grows, so it can do so behind a shared reference. Equal nodes at one place are stored once.
#[derive(Debug, Default)]
pub(super) struct Built {
    pub nodes: boxcar::Vec<Node>,
    pub lists: boxcar::Vec<Vec<NodeId>>,
    pub known: Mutex<Known>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Known {
    pub nodes: Map<(Kind, [u32; 2], [u32; 4]), NodeId>,
    pub lists: Map<Vec<NodeId>, u32>,
}

impl Built {
    pub(super) fn known(&self) -> std::sync::MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    #[cold]
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[(id.0 - FIRST) as usize]
    }

    #[cold]
    pub fn list(&self, start: u32) -> &[NodeId] {
        &self.lists[(start - FIRST) as usize]
    }
}

impl Clone for Built {
    fn clone(&self) -> Built {
        Built { nodes: self.nodes.clone(), lists: self.lists.clone(), known: Mutex::new(self.known().clone()) }
    }
}

impl NodeId {
    /// Whether a rule built it, so that the source has no text for it.
    pub fn is_built(self) -> bool {
        self.0 >= FIRST
    }
}
