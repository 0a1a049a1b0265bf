//! A rule in the form that the solver runs. Each metavariable is a register, written once on any path.
//!
//! The enums that the solver switches on have a tag of their own, which is quicker to read than a packed one.

use super::notation::{SlotTexts, Sort, TextPiece};
use super::operations::Operation;
use super::primitives::Primitive;
use super::rule::{JudgmentId, RuleId};
use crate::syntax::grammar::{CategoryId, FormId};
use crate::syntax::{Kind, Span};
use crate::types::{ConstructorId, Head, TypeId};

/// A place in a goal's frame.
pub type Register = usize;

#[derive(Debug)]
pub struct Clause {
    pub rule: RuleId,
    pub judgment: JudgmentId,
    /// The conclusion's line.
    pub span: Span,
    pub registers: usize,
    /// By slot, what the conclusion's inputs must match.
    pub inputs: Vec<(usize, Pattern)>,
    /// The same as copies, if they ask for no more than the outermost constructors.
    pub loads: Option<Vec<Load>>,
    /// Sequences of the conclusion that a premise walks together, so that they must be equally long.
    pub same_lengths: Vec<(Sequence, Sequence)>,
    pub guards: Vec<Premise>,
    pub premises: Vec<Premise>,
    /// The message with which the rule fails after its premises.
    pub error: Option<Vec<TextPiece>>,
    /// The existentials that only the outputs mention.
    pub fresh: Vec<Register>,
    pub outputs: Vec<(usize, Expression)>,
    /// Whether it has an `error` or `fresh` outputs.
    pub has_unusual_end: bool,
    /// Whether it has neither guards nor sequences to compare.
    pub is_unconditional: bool,
    /// Whether every premise is a primitive that finishes on the spot.
    pub is_leaf: bool,
    /// Whether its slots are all types that are given, so that its goal could be a repeat of another.
    pub is_about_types: bool,
    /// Whether its first premises are guards that need a search, so that it is chosen only at their `Commit`.
    pub is_tentative: bool,
    /// Where each metavariable is first written.
    pub names: Vec<(Span, Register)>,
    /// By register, what a declared metavariable stands for.
    pub categories: Vec<Option<CategoryId>>,
    /// By register, whether it holds a node of the table of types.
    pub holds_type: Vec<bool>,
    /// For a property, how many of the first registers are its inputs, and what each of those must match.
    pub generated: usize,
    pub ranges: Vec<Pattern>,
}

#[derive(Debug, Default)]
pub struct Premise {
    pub span: Span,
    pub judgment: JudgmentId,
    pub primitive: Option<Primitive>,
    pub operation: Option<Operation>,
    /// Where its slots are written, if they are.
    pub texts: SlotTexts,
    /// How many registers have values before it.
    pub known: usize,
    /// Whether matching its outputs may solve existentials, as in a relation.
    pub solves: bool,
    /// Whether it stands under `unless`.
    pub negated: bool,
    /// How many generalisations follow it in its rule; each opens a scope around it.
    pub depth: u32,
    /// The existentials that it mentions first. All repetitions share them.
    pub fresh: Vec<Register>,
    pub context: Vec<Setup>,
    pub inputs: Vec<(usize, Expression)>,
    pub outputs: Vec<(usize, Pattern)>,
    pub repetition: Option<Repetition>,
    /// The term that it converts.
    pub cast: Option<Expression>,
    /// Whether a type among its inputs comes from the conclusion's inputs.
    pub inherits: bool,
    /// What to say when it fails.
    pub reason: Option<Span>,
    /// Whether its context and repetitions leave something to be done after it.
    pub needs_leaving: bool,
    /// Whether it is negated, is repeated, makes existentials or has a context.
    pub needs_preparing: bool,
    pub route: Route,
}

/// What a premise's judgment asks of the solver.
#[derive(Clone, Copy, Debug, Default)]
pub struct Route {
    pub way: Way,
    pub arity: u8,
    pub subject: Subject,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum Way {
    /// A goal that has one rule at most.
    #[default]
    OneRule,
    ManyRules,
    /// A goal that waits for the end of its batch.
    Suspension,
    Primitive(Primitive),
    Operation,
}

/// Where a premise finds the term that its goal is about.
#[derive(Clone, Copy, Debug, Default)]
#[repr(u8)]
pub enum Subject {
    /// It is that of the rule's own goal, or a part of that in a declared language.
    #[default]
    Inherited,
    Slot(u8),
    Cast,
}

/// Copies a value of a goal to a register.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub slot: u8,
    pub from: Within,
    /// The register's place among the goal's values, of which the slots are the first.
    pub place: u8,
}

#[derive(Clone, Copy, Debug)]
pub enum Within {
    Whole,
    /// A part of a type, or of a term of a declared sort.
    Part(u8),
    /// A slot of a term of the tree.
    Child(u8),
    /// The first two of those, for this register and the next.
    TwoParts,
    TwoChildren,
    Quantifier,
    /// No copy: the register has to hold this type already.
    Again,
}

/// One entry of a premise's context.
#[derive(Debug)]
#[repr(u8)]
pub enum Setup {
    Existential(Register),
    /// A new type variable, and the register of the quantifier that it opens.
    Variable(Register, Option<Register>),
    /// Makes a written type variable stand for a type.
    Define(Register, Expression),
    Bind(Register, Expression),
    /// Gives a subterm a type for this premise only.
    Assume(Register, Expression),
    Hint(Expression),
    /// A declared entry, and the register that keeps the earlier ones meanwhile.
    Entry(Register, Expression),
}

/// A sequence metavariable. Terms are a list node and types a tuple type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    pub whole: Register,
    pub element: Register,
    pub sort: Sort,
}

#[derive(Debug)]
pub struct Repetition {
    pub walked: Vec<Sequence>,
    pub collected: Vec<Sequence>,
    /// Holds where the collected elements are kept meanwhile.
    pub scratch: Register,
}

#[derive(Debug)]
#[repr(u8)]
pub enum Pattern {
    Any,
    Bind(Register),
    /// The value that the register already has.
    Same(Register, Sort),
    /// A term of this kind, and the register that takes it.
    OfKind(Kind, Register),
    Literal(Kind, u64),
    Constructor(ConstructorId),
    /// One pattern for each slot of the kind.
    Term(Kind, Vec<Pattern>),
    List(Vec<Pattern>),
    Type(Head, Vec<Pattern>),
    Variable(Register),
    Existential(Register),
    /// A tuple of any length.
    Tuple(Box<Pattern>),
    /// A data type's name, and its arguments as a tuple.
    Data(Box<[Pattern; 2]>),
    /// Label, field and rest. A label that is known is looked for in the whole row; otherwise the first is taken.
    Field(Box<[Pattern; 3]>),
    /// The quantifier's register, and the body with its variable loose.
    Forall(Register, Box<Pattern>),
    /// A member of a declared sort or subset, and the register that takes it.
    Member(CategoryId, Register),
    /// A declared form with binders, whose names are made distinct from the goal's before its slots are matched.
    Binder(FormId, Vec<Pattern>),
    Name(CategoryId, Box<str>),
    Label(Box<str>),
    /// A term of the tree that belongs to a subset, and the register that takes it.
    TermWithin(CategoryId, Register),
    /// A sequence all of whose elements belong to a subset, and the register that takes it.
    AllWithin(CategoryId, Sort, Register),
    /// A term of the tree, as a node of the table of types.
    Embedded(Box<Pattern>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filler {
    Fresh,
    Unknown,
}

#[derive(Debug)]
#[repr(u8)]
pub enum Expression {
    Register(Register),
    Constant(TypeId),
    /// The goal's subject.
    This,
    Type(Head, Vec<Expression>),
    Data(Register, Register),
    /// Label, field and rest.
    Field(Box<[Expression; 3]>),
    /// A quantifier that a pattern matched, around a body with its variable loose.
    Forall(Register, Box<Expression>),
    /// A body with its variable loose, and the witness.
    Open(Box<[Expression; 2]>),
    Fill(Box<Expression>, Filler),
    ShapeOfType(Box<Expression>),
    ShapeOfThis,
    Name(CategoryId, Box<str>),
    /// A body, a name, and what replaces the name.
    Replace(Box<[Expression; 3]>),
    /// A context, and what fills its hole.
    Plug(Box<[Expression; 2]>),
    Append(Box<[Expression; 2]>),
    /// A term of the tree, with one part for each slot of the kind.
    Term(Kind, Vec<Expression>),
    Terms(Vec<Expression>),
    Literal(Kind, u64),
    /// A constructor, or which declared form a term is.
    Number(u32),
    Label(Box<str>),
    /// A term, a variable, and what replaces the variable.
    ReplaceVariable(Box<[Expression; 3]>),
    /// A context of the built-in language, and what fills its hole.
    PlugTerm(Register, Box<Expression>),
    /// A term of the tree as a node of the table of types. It keeps its place in the source.
    Embedded(Box<Expression>),
    /// The same for a variable, as the one node that stands for all its uses.
    EmbeddedVariable(Register),
    /// An integer literal as a member of the sort of integers, or the other way round. The sort is the wanted one.
    Integer(Register, Sort),
    /// The declared entries of the implicit context.
    Context,
}

impl Pattern {
    /// The node that it asks for, with the patterns of its parts.
    pub fn form(&self) -> Option<(Head, &[Pattern])> {
        match self {
            Pattern::Type(head, parts) => Some((*head, parts)),
            Pattern::Binder(form, parts) => Some((Head::Form(*form), parts)),
            _ => None,
        }
    }

    pub fn is_term_of(&self, kind: Kind) -> bool {
        matches!(self, Pattern::OfKind(own, _) | Pattern::Term(own, _) | Pattern::Literal(own, _) if *own == kind)
    }
}
