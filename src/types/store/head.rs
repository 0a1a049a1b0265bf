//! What a node can be.

use smallvec::SmallVec;

use crate::support::index_type;
use crate::syntax::grammar::{FormId, LayerId};
use crate::syntax::{NodeId, Symbol};
use crate::types::summary::{Integer, Name};
use crate::types::tags::{DataId, Variance};

index_type! {
    /// A node in the table of types.
    TypeId
}

index_type! {
    /// A written `forall` variable. It only carries a name; the default is anonymous.
    QuantifierId
}

index_type! {
    /// A free type variable: an opened quantifier, equal only to itself.
    RigidId
}

index_type! {
    /// A type that the solver has yet to find.
    ExistentialId
}

/// The parts of one type, copied out of the table.
pub type Parts = SmallVec<[TypeId; 4]>;

/// The outermost constructor of a type. The comments list its parts. With a whole word for its tag, it is copied in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum Head {
    Int,
    Float,
    Bool,
    Char,
    String,
    /// Also the empty row.
    Unit,
    Top,
    /// `?`, as a type or as the rest of a row.
    Unknown,
    /// The type of something whose error is already reported. It fits everywhere.
    Error,
    /// `_`: a part that a rule will fill.
    Hole,
    /// The empty application stack.
    EmptyStack,
    Bound(u32),
    Rigid(RigidId),
    Existential(ExistentialId),
    /// A variable of an enclosing annotation, until a rule opens that annotation's quantifier.
    Scoped(QuantifierId),
    /// The body.
    Forall(QuantifierId),
    /// Parameter, result.
    Arrow,
    /// The components. Inside the solver, also any sequence of types.
    Tuple,
    /// The arguments.
    Data(DataId),
    /// The content.
    Ref,
    /// The row.
    Record,
    /// The row.
    Variant,
    /// A row's first field: its type, the rest of the row.
    Field(Symbol),
    /// Left, right.
    Intersection,
    /// Left, right.
    Union,
    /// An application stack: its top, the rest.
    Push,
    /// An explicit type argument on an application stack.
    TypeArgument,
    /// A variance, as the argument of a judgment.
    Variance(Variance),
    /// Only in a cast: a quantified type, a witness, and the type's body at that witness. Where the cast converts
    /// from it, the value is instantiated with the witness. Where it converts to it, the witness is a rigid variable
    /// that a new type abstraction binds, in both sides of the rest of the cast.
    Opened,
    /// A form that a rule file declares: one for each slot.
    Form(FormId),
    Name(Name),
    Integer(Integer),
    /// A term of the program's tree, with its name if it is a variable.
    Term(NodeId, Symbol),
    /// A context, from the inside out: the context around this layer, and the term that the layer was found in.
    Frame(LayerId),
    /// A context and what is in its hole, not yet put together.
    Plugged,
    /// Stands for an existential in a goal that is kept in a table.
    Placeholder(u32),
    /// Only for printing: the part to point out.
    Marked,
}

/// What occurs somewhere in a type, so that a traversal can skip what does not concern it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags(pub(super) u16);

impl Flags {
    pub const EXISTENTIAL: Flags = Flags(1);
    pub const RIGID: Flags = Flags(2);
    pub const UNKNOWN: Flags = Flags(4);
    pub const FORALL: Flags = Flags(8);
    pub const HOLE: Flags = Flags(16);
    pub const SCOPED: Flags = Flags(32);
    pub const ERROR: Flags = Flags(64);
    pub const OPENED: Flags = Flags(128);

    #[inline]
    pub const fn or(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }

    #[inline(always)]
    pub(super) fn of(head: Head) -> Flags {
        match head {
            Head::Existential(_) => Flags::EXISTENTIAL,
            Head::Rigid(_) => Flags::RIGID,
            Head::Unknown => Flags::UNKNOWN,
            Head::Forall(_) => Flags::FORALL,
            Head::Hole => Flags::HOLE,
            Head::Scoped(_) | Head::Placeholder(_) => Flags::SCOPED,
            Head::Error => Flags::ERROR,
            Head::Opened => Flags::OPENED,
            _ => Flags(0),
        }
    }
}

impl TypeId {
    pub const INT: TypeId = TypeId(0);
    pub const FLOAT: TypeId = TypeId(1);
    pub const BOOL: TypeId = TypeId(2);
    pub const CHAR: TypeId = TypeId(3);
    pub const STRING: TypeId = TypeId(4);
    pub const UNIT: TypeId = TypeId(5);
    pub const EMPTY_ROW: TypeId = TypeId::UNIT;
    pub const TOP: TypeId = TypeId(6);
    pub const UNKNOWN: TypeId = TypeId(7);
    pub const ERROR: TypeId = TypeId(8);
    pub const HOLE: TypeId = TypeId(9);

    /// The types that have a fixed name.
    pub const NAMED: [(&str, TypeId); 7] = [
        ("Int", TypeId::INT),
        ("Float", TypeId::FLOAT),
        ("Bool", TypeId::BOOL),
        ("Char", TypeId::CHAR),
        ("String", TypeId::STRING),
        ("Unit", TypeId::UNIT),
        ("Top", TypeId::TOP),
    ];
}

impl Head {
    /// The heads of the constant [`TypeId`]s, in their order.
    pub const CONSTANTS: [Head; 11] = [
        Head::Int,
        Head::Float,
        Head::Bool,
        Head::Char,
        Head::String,
        Head::Unit,
        Head::Top,
        Head::Unknown,
        Head::Error,
        Head::Hole,
        Head::EmptyStack,
    ];

    #[inline(always)]
    pub fn form(self) -> Option<FormId> {
        if let Head::Form(form) = self { Some(form) } else { None }
    }
}
