//! Whether a term belongs to a sort, a subset or a context.

use super::contexts::Cursor;
use super::view::Terms;
use crate::support::{CollectVec, deep};
use crate::syntax::grammar::{CategoryId, Class, Shape};
use crate::types::store::{Flags, Head, TypeId};

/// The existentials in a term, each with what its solution must belong to for the term to fit.
pub type Demands = Vec<(TypeId, CategoryId)>;

impl Terms<'_> {
    #[inline(always)]
    pub fn belongs(&mut self, value: TypeId, category: CategoryId, demands: &mut Demands) -> bool {
        self.known_member(value, category).unwrap_or_else(|| self.find_membership(value, category, demands))
    }

    /// What can be told without looking inside.
    #[inline(always)]
    pub fn known_member(&self, value: TypeId, category: CategoryId) -> Option<bool> {
        match (&self.signature[category].class, self.types.head(value)) {
            (Class::Subset { memo: Some(bit), .. }, _) => self.types.recall(value, *bit),
            (Class::Syntax | Class::List { .. }, Head::Form(form)) if self.signature[form].sort == category => {
                Some(true)
            }
            (Class::Integers, Head::Integer(_)) => Some(true),
            (Class::Integers | Class::Names, Head::Form(_)) => Some(false),
            (Class::Names, Head::Name(name)) if self.types.spelling(name).sort == category => Some(true),
            _ => None,
        }
    }

    fn find_membership(&mut self, value: TypeId, category: CategoryId, demands: &mut Demands) -> bool {
        if let Head::Existential(_) = self.types.head(value) {
            demands.push((value, category));
            return true;
        }
        match &self.signature[category].class {
            _ if value == TypeId::ERROR => true,
            // A type variable or `?` can stand for a member of any sort.
            Class::Syntax | Class::Integers | Class::Names | Class::List { .. }
                if matches!(self.types.head(value), Head::Rigid(_) | Head::Bound(_) | Head::Unknown) =>
            {
                true
            }
            Class::Subset { shapes, memo } => {
                let belongs = self.fits_one(shapes, value, demands);
                let memo = memo.filter(|_| !self.types.has(value, Flags::EXISTENTIAL));
                memo.inspect(|bit| self.types.remember(value, *bit, belongs));
                belongs
            }
            Class::Context { .. } => self.is_context(value, category),
            _ => self.types.sort_of(value) == Some(category) || self.is_included(value, category, demands),
        }
    }

    fn is_included(&mut self, value: TypeId, sort: CategoryId, demands: &mut Demands) -> bool {
        let (signature, own) = (self.signature, self.types.sort_of(value));
        signature[sort].includes.iter().any(|part| match signature[*part].class {
            Class::Subset { .. } => self.belongs(value, *part, demands),
            _ => own == Some(*part),
        })
    }

    fn is_context(&mut self, value: TypeId, context: CategoryId) -> bool {
        let mut cursor = Cursor::new(context, TypeId::HOLE, value);
        self.types.has(value, Flags::HOLE)
            && self.next_hole(&mut cursor, None, |_| true, |_, focus| focus == TypeId::HOLE)
    }

    fn fits_one(&mut self, shapes: &[Shape], value: TypeId, demands: &mut Demands) -> bool {
        self.types.work += 1;
        let before = demands.len();
        shapes.iter().any(|shape| {
            demands.truncate(before);
            self.fits(shape, value, demands)
        })
    }

    #[inline(always)]
    pub fn fits(&mut self, shape: &Shape, value: TypeId, demands: &mut Demands) -> bool {
        match shape {
            Shape::Any => true,
            Shape::Form(form, _) if !self.types.has_head(value, Head::Form(*form)) => false,
            Shape::Form(_, parts) => self.slots_fit(parts, value, demands),
            _ => self.fits_inside(shape, value, demands),
        }
    }

    #[inline(never)]
    fn slots_fit(&mut self, shapes: &[Shape], value: TypeId, demands: &mut Demands) -> bool {
        shapes.iter().enumerate().all(|(at, shape)| match shape {
            Shape::Any => true,
            Shape::Member(category) if let Some(known) = self.known_member(self.types.part(value, at), *category) => {
                known
            }
            _ => self.fits(shape, self.types.part(value, at), demands),
        })
    }

    fn parts_fit(&mut self, shapes: &[Shape], value: TypeId, demands: &mut Demands) -> bool {
        let parts = self.types.copy_parts(value);
        match shapes {
            [Shape::Each(shape)] => parts.iter().all(|part| self.fits(shape, *part, demands)),
            _ => {
                shapes.len() == parts.len()
                    && shapes.iter().zip(parts).all(|(shape, part)| self.fits(shape, part, demands))
            }
        }
    }

    fn fits_inside(&mut self, shape: &Shape, value: TypeId, demands: &mut Demands) -> bool {
        match shape {
            Shape::Any => true,
            Shape::Member(category) if self.types.written_size(value) < 64 => self.belongs(value, *category, demands),
            Shape::Member(category) => deep(|| self.belongs(value, *category, demands)),
            Shape::Integer(integer) => self.types.head(value) == Head::Integer((*integer).into()),
            Shape::Form(..) => self.fits(shape, value, demands),
            Shape::TypeVariable => matches!(self.types.head(value), Head::Rigid(_) | Head::Bound(_) | Head::Scoped(_)),
            Shape::Type(node, parts) => self.types.head(value).is(*node) && self.parts_fit(parts, value, demands),
            Shape::Field(parts) => {
                matches!(self.types.head(value), Head::Field(_)) && self.parts_fit(parts, value, demands)
            }
            Shape::Term(..) | Shape::Literal(..) | Shape::Each(_) => false,
            Shape::Append(halves) => {
                let (prefixes, before): (Vec<_>, _) = (self.types.prefixes(value).collect_vec(), demands.len());
                prefixes.into_iter().any(|prefix| {
                    demands.truncate(before);
                    self.fits(&halves[0], prefix, demands) && {
                        let suffix = self.suffix(value, prefix);
                        self.fits(&halves[1], suffix, demands)
                    }
                })
            }
        }
    }
}
