//! One form: its notation, precedence, slots and binders.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::ids::{CategoryId, FormId, TerminalId};
use super::rows::{Associativity, Built, Layout, Sugar};
use super::shape::Subsets;

#[derive(Clone, Debug)]
pub struct Production {
    pub sort: CategoryId,
    pub role: Role,
    /// Each with whether a space stands before it.
    pub parts: Vec<(Part, bool)>,
    pub slots: Vec<ProductionSlot>,
    /// Greater is tighter.
    pub level: u32,
    pub associativity: Associativity,
    /// Whether one of its slots is a binder.
    pub binds: bool,
    /// What holds for its nodes whatever their parts are.
    pub subsets: Subsets,
    pub internal: bool,
    pub latex: Option<String>,
    pub means: Option<Means>,
    /// What is read in place of an abbreviation.
    pub expansion: Option<Expansion>,
    /// The file that declares it.
    pub file: usize,
    pub in_programs: InPrograms,
}

/// How a form is read in a program of the built-in language, where the longest reading is the only one.
#[derive(Clone, Copy, Debug, Default)]
pub struct InPrograms {
    pub layout: Layout,
    /// The level that it has as the left operand of a built-in form.
    pub level: u32,
    /// Of two readings that start at one place, the one of higher rank wins, however long they are.
    pub rank: u8,
    /// Whether it cannot be an argument.
    pub is_loose: bool,
    /// Whether an operand can be left out in brackets, as in `(+ 1)`.
    pub has_sections: bool,
}

/// What the reader is asked for. Its first two fields are read as one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub(super) struct Demand {
    pub level: u32,
    pub sort: CategoryId,
    /// Whether it counts towards the limit on nesting.
    pub nests: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Node,
    /// Its one slot is the member itself.
    Inclusion,
    /// It has no nodes, since the reader puts its expansion in its place.
    Abbreviation,
    /// A call of the function with this judgment.
    Call(u32),
    /// The two forms of a list.
    List,
    BuiltIn(Built),
    Sugar(Sugar),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Terminal(TerminalId),
    Slot(usize),
}

#[derive(Clone, Debug)]
pub struct ProductionSlot {
    pub name: Cow<'static, str>,
    pub category: CategoryId,
    pub sort: CategoryId,
    /// The loosest level that may stand here without brackets.
    pub level: u32,
    pub is_binder: bool,
    /// Whether an empty list may be written here as nothing.
    pub may_be_blank: bool,
    /// The slots whose names are bound here.
    pub bound_by: SmallVec<[usize; 2]>,
    pub(super) in_programs: Demand,
}

/// How a form runs, as text of a program in which its slots are names.
#[derive(Clone, Debug)]
pub struct Means {
    pub text: String,
    /// Where that is written.
    pub file: usize,
    pub start: u32,
    /// By file, whether its forms are out of sight there.
    pub hidden: Vec<bool>,
}

#[derive(Clone, Debug)]
pub enum Expansion {
    Slot(usize),
    Form(FormId, Vec<Expansion>),
    Integer(i64),
}

impl Means {
    pub fn sees(&self, file: usize) -> bool {
        self.hidden.get(file).is_none_or(|hidden| !hidden)
    }
}

impl ProductionSlot {
    pub fn new(name: impl Into<Cow<'static, str>>, category: CategoryId, sort: CategoryId) -> ProductionSlot {
        let (name, (bound_by, in_programs)) = (name.into(), Default::default());
        ProductionSlot { name, category, sort, level: 0, is_binder: false, may_be_blank: false, bound_by, in_programs }
    }
}

impl Production {
    pub fn new(sort: CategoryId, role: Role, file: usize) -> Production {
        let (parts, slots, associativity) = (Vec::new(), Vec::new(), Associativity::Neither);
        Production {
            sort,
            role,
            parts,
            slots,
            level: 0,
            associativity,
            binds: false,
            subsets: Subsets::default(),
            internal: false,
            latex: None,
            means: None,
            expansion: None,
            file,
            in_programs: InPrograms::default(),
        }
    }

    #[inline]
    fn own_slot(&self, part: Option<&(Part, bool)>) -> Option<&ProductionSlot> {
        let Some((Part::Slot(slot), _)) = part else { return None };
        Some(&self.slots[*slot]).filter(|slot| slot.sort == self.sort)
    }

    /// The operand of its own sort at its left edge.
    pub fn left_operand(&self) -> Option<&ProductionSlot> {
        self.own_slot(self.parts.first())
    }

    /// The operand of its own sort at its right edge.
    #[inline]
    pub fn right_operand(&self) -> Option<&ProductionSlot> {
        self.own_slot(self.parts.last())
    }

    pub fn terminals(&self) -> impl Iterator<Item = TerminalId> {
        self.parts
            .iter()
            .filter_map(|(part, _)| if let Part::Terminal(terminal) = part { Some(*terminal) } else { None })
    }

    /// A `latex` text cut into pieces, each with the slot that it stands for, by its name or as `#1`.
    pub fn latex_pieces<'t>(&self, mut template: &'t str) -> impl Iterator<Item = (&'t str, Option<usize>)> {
        std::iter::from_fn(move || {
            let mut characters = template.chars();
            let (first, after) = (characters.next()?, characters.as_str());
            let run = |fits: fn(char) -> bool| after.find(|own| !fits(own)).unwrap_or(after.len());
            let length = match first {
                '\\' => run(|own| own.is_ascii_alphabetic()).max(characters.next().map_or(0, char::len_utf8)),
                '#' => run(|own| own.is_ascii_digit()),
                _ if first.is_alphanumeric() => run(|own| own.is_alphanumeric() || own == '\''),
                _ => 0,
            };
            let piece;
            (piece, template) = template.split_at(first.len_utf8() + length);
            let numbered = piece.strip_prefix('#').and_then(|number| number.parse::<usize>().ok()?.checked_sub(1));
            let named = self.slots.iter().position(|slot| slot.name == piece);
            Some((piece, numbered.filter(|at| *at < self.slots.len()).or(named)))
        })
    }

    /// Whether it is the same in every signature of the built-in language.
    #[inline]
    pub fn is_built_in(&self) -> bool {
        matches!(self.role, Role::BuiltIn(_) | Role::Sugar(_))
    }

    /// Whether it is a row that only rules can use.
    pub(super) fn is_for_rules(&self) -> bool {
        matches!(self.role, Role::BuiltIn(built) if !matches!(built, Built::Shared(_) | Built::Boolean(_)))
    }

    #[inline]
    pub fn is_call(&self) -> bool {
        matches!(self.role, Role::Call(_))
    }

    #[inline]
    pub fn starts_with_terminal(&self) -> bool {
        matches!(self.parts.first(), Some((Part::Terminal(_), _)))
    }

    /// Whether terminals stand at both its edges, so that its level does not matter.
    pub fn is_closed(&self) -> bool {
        self.starts_with_terminal() && matches!(self.parts.last(), Some((Part::Terminal(_), _)))
    }

    pub(super) fn operand_level(&self, at: usize, slot: usize) -> u32 {
        let is_terminal = |at: usize| matches!(self.parts[at].0, Part::Terminal(_));
        let may_be_as_loose = match at {
            _ if self.slots[slot].sort != self.sort => return 0,
            0 => self.associativity == Associativity::Left,
            _ if at + 1 == self.parts.len() => match self.associativity {
                Associativity::Neither => self.starts_with_terminal(),
                associativity => associativity == Associativity::Right,
            },
            _ if is_terminal(at - 1) && is_terminal(at + 1) => return 0,
            _ => false,
        };
        self.level + u32::from(!may_be_as_loose)
    }
}
