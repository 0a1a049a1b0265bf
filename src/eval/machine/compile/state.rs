//! What the compiler knows of the program, and of the function that it is in.

use crate::cast::core::{Core, SiteId, Term};
use crate::eval::machine::code::{Address, Program, Register};
use crate::eval::machine::coercion::{CoercionId, Coercions};
use crate::eval::machine::value::Value;
use crate::eval::options::RunOptions;
use crate::eval::outcome::Label;
use crate::eval::primitives::Primitive;
use crate::eval::runtime_types::rigid_variables;
use crate::support::{CollectVec, Map, Set};
use crate::syntax::Symbol;
use crate::types::TypeId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purity {
    /// It may fail, loop or use a cell.
    Effectful,
    /// It can be evaluated early, or once instead of many times.
    Pure,
    /// It is pure, and its value is not a type abstraction at run time.
    Concrete,
}

pub struct Analysis {
    /// Each site's coercion, or `None` if that depends on a type variable.
    pub(super) coercions: Vec<Option<CoercionId>>,
    /// The type variables whose meaning a cast may need.
    pub needed: Set<TypeId>,
    /// Whether each variable occurs.
    pub is_used: Vec<bool>,
    pub(super) purity: Vec<Option<Purity>>,
}

impl Analysis {
    pub fn new(core: &Core, coercions: &mut Coercions, is_generic: bool) -> Analysis {
        let mut open_types: Vec<TypeId> = Vec::new();
        let closed = (0..).map(SiteId).zip(&core.sites).map(|(id, site)| {
            let coercion = coercions.build(site.from, site.to, Label::new(id));
            let is_open = coercions.facts(coercion).is_open;
            open_types.extend([site.from, site.to].into_iter().filter(|_| is_open));
            (!is_open).then_some(coercion)
        });
        let closed = closed.collect_vec();
        let passes_types = is_generic && !open_types.is_empty();
        let mut is_used = vec![false; core.variables.len()];
        for term in &core.terms {
            match term {
                Term::Variable(variable, _) => is_used[variable.index()] = true,
                Term::TypeApply(_, argument) if passes_types => open_types.push(*argument),
                _ => {}
            }
        }
        let needed: Set<TypeId> = rigid_variables(&core.types, open_types).into_iter().collect();
        Analysis { coercions: closed, needed, is_used, purity: vec![None; core.terms.len()] }
    }

    pub fn coercion(&self, site: SiteId) -> Option<CoercionId> {
        self.coercions[site.index()]
    }
}

pub(super) struct Compiler<'a, 'b> {
    pub core: &'a Core,
    pub coercions: &'b mut Coercions<'a>,
    pub options: RunOptions,
    pub analysis: Analysis,
    pub program: Program,
    pub variables: Vec<Variable>,
    /// The type variables in scope that have a meaning at run time.
    pub type_variables: Map<TypeId, Local>,
    /// One for each function being compiled, outermost first.
    pub captures: Vec<Captures>,
    /// The first free register. They are taken and freed like a stack.
    pub top: Register,
    /// The last address that control can reach other than from the instruction before it.
    pub landing: Address,
    pub strings: Vec<Box<str>>,
    pub string_numbers: Map<Symbol, usize>,
}

/// A register of the function at some depth of nesting.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Local {
    pub depth: u32,
    pub register: Register,
}

/// The registers of enclosing functions that a function uses, in the order of its closure's fields.
#[derive(Default)]
pub(super) struct Captures {
    pub locals: Vec<Local>,
    pub indices: Map<Local, u32>,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Location {
    #[default]
    Unbound,
    Assumed,
    Constant(Value),
    Global(u32),
    Local(Local),
    /// In a cell, because closures capture it before it has a value.
    Cell(Local),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    pub location: Location,
    pub known: Option<Known>,
    /// Whether its value is known not to be a type abstraction at run time.
    pub is_concrete: bool,
}

/// The function that a variable is known to hold.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub function: u32,
    pub primitive: Option<Primitive>,
}

/// Where a term's value goes.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Register(Register),
    /// To the caller, after this coercion.
    Return(CoercionId),
}

/// Tests and jumps whose destination is not yet known.
pub(super) type Exits = Vec<Address>;
