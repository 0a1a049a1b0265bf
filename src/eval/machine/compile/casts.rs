//! Casts and instantiations.

use super::state::{Compiler, Target};
use crate::cast::core::{Site, SiteId, Term, TermId};
use crate::eval::machine::code::{Op, Register, Scheme};
use crate::eval::machine::coercion::{CoercionId, IDENTITY};
use crate::eval::machine::value::{Kind, Value};
use crate::eval::options::Polymorphism;
use crate::eval::runtime_types::rigid_variables;
use crate::support::CollectVec;
use crate::types::TypeId;

impl Compiler<'_, '_> {
    /// The term under all the casts that depend on no type variable, and those casts as one.
    pub(super) fn closed_casts(&mut self, mut term: TermId) -> (TermId, CoercionId) {
        let mut whole = IDENTITY;
        while let Term::Cast(inner, site) = *self.core.term(term)
            && let Some(coercion) = self.analysis.coercion(site)
        {
            (term, whole) = (inner, self.coercions.compose(coercion, whole));
        }
        (term, whole)
    }

    /// Compiles `term`, which casts `inner` at `site`.
    pub(super) fn cast(&mut self, term: TermId, inner: TermId, site: SiteId, target: Target) {
        match (self.analysis.coercion(site), target) {
            (Some(_), Target::Return(after)) => {
                let (inner, coercion) = self.closed_casts(term);
                let whole = self.coercions.compose(coercion, after);
                self.term(inner, Target::Return(whole));
            }
            (Some(_), Target::Register(to)) => {
                let (inner, coercion) = self.closed_casts(term);
                let from = self.operand_in(inner, to);
                self.coerce(to, from, coercion);
            }
            (None, Target::Return(after)) if self.may_end_in_call(inner) => {
                self.defer(after);
                let (scheme, first) = self.cast_scheme(site);
                self.emit(Op::DeferOpen { scheme, first });
                self.term(inner, Target::Return(IDENTITY));
            }
            (None, _) => {
                let to = self.destination(target);
                let from = self.operand_in(inner, to);
                self.cast_at(to, from, site);
                self.deliver(to, target);
            }
        }
    }

    fn may_end_in_call(&mut self, term: TermId) -> bool {
        let term = self.peel(term);
        let term = self.core.term(term);
        matches!(term, Term::Apply(..) | Term::TypeApply(..) | Term::Cast(..) | Term::Binary(..))
            || matches!(term, Term::Let(..) | Term::LetRec(..) | Term::If(..) | Term::Sequence(..) | Term::Match(..))
    }

    pub(super) fn coerce(&mut self, to: Register, from: Register, coercion: CoercionId) {
        if self.coercions.is_inert(coercion) {
            return self.copy(to, from);
        }
        self.emit(Op::Cast { to, from, coercion, passes: self.coercions.facts(coercion).passes });
    }

    pub(super) fn defer(&mut self, coercion: CoercionId) {
        if !self.coercions.is_inert(coercion) {
            self.emit(Op::Defer { coercion });
        }
    }

    pub(super) fn cast_at(&mut self, to: Register, from: Register, site: SiteId) {
        if let Some(coercion) = self.analysis.coercion(site) {
            return self.coerce(to, from, coercion);
        }
        let top = self.top;
        let Site { from: source, to: target, .. } = self.core.site(site);
        let is_sealed = self.options.polymorphism == Polymorphism::Sealed;
        let seal_of = |ty: TypeId| self.type_variables.get(&ty).copied().filter(|_| is_sealed);
        let op = match (seal_of(source), seal_of(target)) {
            (Some(seal), _) if target == TypeId::UNKNOWN => Op::Seal { to, from, seal: self.fetch_all(&[seal]) },
            (_, Some(seal)) if source == TypeId::UNKNOWN => {
                Op::Unseal { to, from, seal: self.fetch_all(&[seal]), site }
            }
            _ => {
                let (scheme, first) = self.cast_scheme(site);
                Op::CastOpen { to, from, scheme, first }
            }
        };
        self.emit(op);
        self.top = top;
    }

    fn cast_scheme(&mut self, site: SiteId) -> (u32, Register) {
        self.scheme(self.core.site(site).from, self.core.site(site).to, site)
    }

    /// A new scheme, and the first of the registers that now hold the meanings of its variables.
    fn scheme(&mut self, from: TypeId, to: TypeId, site: SiteId) -> (u32, Register) {
        let mut variables = rigid_variables(&self.core.types, vec![from, to]);
        variables.retain(|variable| self.type_variables.contains_key(variable));
        let locals = variables.iter().map(|variable| self.type_variables[variable]).collect_vec();
        self.program.schemes.push(Scheme { from, to, site, variables });
        (self.program.schemes.len() as u32 - 1, self.fetch_all(&locals))
    }

    /// Puts the argument of an instantiation in a new register. Under `sealed` the machine makes it instead.
    pub(super) fn type_argument(&mut self, ty: TypeId) {
        let to = self.reserve(1);
        if self.options.polymorphism == Polymorphism::Sealed {
            return;
        }
        let op = match self.coercions.types.mentions_seal(ty) && !self.type_variables.is_empty() {
            true => {
                let (scheme, first) = self.scheme(ty, ty, SiteId::default());
                Op::CloseType { to, scheme, first }
            }
            false => Op::Load { to, value: Value::bare(Kind::TYPE.tag(ty.0)) },
        };
        self.emit(op);
    }
}
