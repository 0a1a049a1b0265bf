//! Matches, as tests in the order of the arms.

use super::state::{Compiler, Exits, Target, Variable};
use crate::cast::core::{Literal, Pattern, PatternId, SiteId, Term, TermId, VariableId};
use crate::eval::machine::code::{Op, Register};
use crate::eval::machine::coercion::IDENTITY;
use crate::eval::machine::value::{Shape, constructor_tag, tuple_tag, variant_tag};
use crate::eval::options::BlameStrategy;
use crate::support::{CollectVec, deep};
use crate::syntax::Span;

/// What compiling one arm's pattern gathers.
#[derive(Default)]
struct Arm {
    /// The tests that go to the next arm.
    otherwise: Exits,
    bound: Vec<VariableId>,
}

impl Compiler<'_, '_> {
    pub(super) fn arms(&mut self, scrutinee: TermId, arms: &[(PatternId, TermId)], span: Option<Span>, target: Target) {
        let (core, scrutinee) = (self.core, self.peel(scrutinee));
        let is_only_taken_apart = |arity: usize| {
            arms.iter().all(|(pattern, _)| match core.pattern(*pattern) {
                Pattern::Tuple(parts) => parts.len() == arity,
                Pattern::Bind(variable) => !self.analysis.is_used[variable.index()],
                _ => false,
            })
        };
        // Such a tuple is never built.
        let (values, is_spread): (Vec<Register>, bool) = match core.term(scrutinee) {
            Term::Tuple(parts) if is_only_taken_apart(parts.len()) => {
                (parts.iter().map(|part| self.operand(*part)).collect_vec(), true)
            }
            _ => (vec![self.operand(scrutinee)], false),
        };
        let (top, mut done) = (self.top, Exits::new());
        for (pattern, body) in &self.likely_first(arms) {
            let mut arm = Arm::default();
            let patterns = match core.pattern(*pattern) {
                Pattern::Tuple(parts) if is_spread => parts,
                _ => std::slice::from_ref(pattern),
            };
            patterns.iter().zip(&values).for_each(|(pattern, value)| self.pattern(*pattern, *value, &mut arm));
            self.term(*body, target);
            arm.bound.iter().for_each(|variable| self.variables[variable.index()] = Variable::default());
            self.top = top;
            if arm.otherwise.is_empty() {
                return self.land(done);
            }
            self.leave(target, &mut done);
            self.land(arm.otherwise);
        }
        self.emit_at(Op::NoCase, span);
        self.land(done);
    }

    /// The arms, with one for a constructor without fields moved behind a next one for a constructor with some. No
    /// value fits both, and a recursion mostly meets the second.
    fn likely_first(&self, arms: &[(PatternId, TermId)]) -> Vec<(PatternId, TermId)> {
        let has_fields = |(pattern, _): (PatternId, TermId)| match self.core.pattern(pattern) {
            Pattern::Construct(_, fields) => Some(!fields.is_empty()),
            Pattern::Test(_, inner) if let Pattern::Construct(_, fields) = self.core.pattern(*inner) => {
                (self.options.blame == BlameStrategy::Ud).then_some(!fields.is_empty())
            }
            _ => None,
        };
        let mut arms = arms.to_vec();
        for index in 1..arms.len() {
            if (has_fields(arms[index - 1]), has_fields(arms[index])) == (Some(false), Some(true)) {
                arms.swap(index - 1, index);
            }
        }
        arms
    }

    fn pattern(&mut self, pattern: PatternId, value: Register, arm: &mut Arm) {
        let core = self.core;
        deep(|| match *core.pattern(pattern) {
            Pattern::Bind(variable) => {
                self.variables[variable.index()] = self.in_register(value);
                arm.bound.push(variable);
            }
            Pattern::Literal(literal) => {
                let constant = self.literal(literal);
                let test = if let Literal::Float(_) | Literal::String(_) = literal {
                    let right = self.reserve(1);
                    self.emit(Op::Load { to: right, value: constant });
                    Op::IsSame { left: value, right, otherwise: 0 }
                } else {
                    Op::Is { left: value, kind: constant.kind(), bits: constant.bits, otherwise: 0 }
                };
                arm.otherwise.push(self.emit(test));
            }
            Pattern::Tuple(_) | Pattern::Construct(..) | Pattern::Variant(..) => {
                self.unpack(pattern, value, false, arm)
            }
            Pattern::Open(_, ref fields, _) => {
                let first = self.reserve(fields.len());
                arm.otherwise.push(self.emit(Op::UnpackOpen { value, first, pattern, otherwise: 0 }));
                fields.iter().zip(first..).for_each(|(field, value)| self.pattern(*field, value, arm));
            }
            Pattern::Test(site, inner) => self.test(site, inner, value, arm),
            Pattern::Cast(site, inner) => self.cast_and_match(site, inner, value, arm),
            Pattern::Field(label, field, rest) => {
                let to = self.reserve(1);
                self.emit(Op::Select { to, record: value, label, check: IDENTITY });
                self.pattern(field, to, arm);
                if !matches!(core.pattern(rest), Pattern::Bind(variable) if !self.analysis.is_used[variable.index()]) {
                    let to = self.reserve(1);
                    self.emit(Op::Without { to, record: value, label });
                    self.pattern(rest, to, arm);
                }
            }
            Pattern::Has(label, inner) => {
                arm.otherwise.push(self.emit(Op::HasLabel { value, label, otherwise: 0 }));
                self.pattern(inner, value, arm);
            }
            Pattern::Either(first, second) => self.alternatives([first, second], value, arm),
            Pattern::Both(first, second) => [first, second].into_iter().for_each(|own| self.pattern(own, value, arm)),
            Pattern::Guard(inner, condition) => {
                self.pattern(inner, value, arm);
                self.require(condition, true, &mut arm.otherwise);
            }
        })
    }

    /// Each alternative ends by copying its variables to registers that the two share.
    fn alternatives(&mut self, [first, second]: [PatternId; 2], value: Register, arm: &mut Arm) {
        let mut earlier = Arm::default();
        self.pattern(first, value, &mut earlier);
        earlier.bound.retain(|variable| self.analysis.is_used[variable.index()]);
        let shared = self.reserve(earlier.bound.len());
        let gather = |this: &mut Self, variables: &[VariableId]| {
            for (variable, to) in variables.iter().zip(shared..) {
                let from = this.variable(*variable, None, to);
                this.copy(to, from);
                this.variables[variable.index()] = this.in_register(to);
            }
        };
        gather(self, &earlier.bound);
        let matched = self.emit(Op::Jump { target: 0 });
        self.land(earlier.otherwise);
        let mut later = Arm::default();
        self.pattern(second, value, &mut later);
        gather(self, &earlier.bound);
        self.land([matched]);
        arm.otherwise.extend(later.otherwise);
        arm.bound.extend(earlier.bound);
    }

    /// The tag and the parts of a pattern that takes an object apart.
    fn object_pattern(&self, pattern: PatternId) -> Option<(u64, Vec<PatternId>)> {
        Some(match self.core.pattern(pattern) {
            Pattern::Tuple(parts) => (tuple_tag(parts.len()), parts.clone()),
            Pattern::Construct(constructor, fields) => (constructor_tag(&self.core.data, *constructor), fields.clone()),
            Pattern::Variant(label, payload) => (variant_tag(*label), vec![*payload]),
            _ => return None,
        })
    }

    fn unpack(&mut self, pattern: PatternId, value: Register, is_unknown: bool, arm: &mut Arm) {
        let Some((tag, parts)) = self.object_pattern(pattern) else { return };
        let first = self.reserve(parts.len());
        arm.otherwise.push(self.emit(match parts.len() {
            2 => Op::UnpackPair { value, first, tag, is_unknown, otherwise: 0 },
            _ => Op::Unpack { value, first, tag, is_unknown, otherwise: 0 },
        }));
        parts.into_iter().zip(first..).for_each(|(part, value)| self.pattern(part, value, arm));
    }

    fn test(&mut self, site: SiteId, inner: PatternId, value: Register, arm: &mut Arm) {
        let ty = self.core.site(site).to;
        let shape = self.coercions.shape_of(ty);
        // Under UD a value in `?` shows its own head, so the inner pattern's test is the only one needed.
        if self.options.blame == BlameStrategy::Ud
            && self.analysis.coercion(site).is_some_and(|cast| self.coercions.passes(cast, shape))
            && self.object_pattern(inner).is_some_and(|(tag, _)| Shape::of(tag) == shape)
        {
            return self.unpack(inner, value, true, arm);
        }
        arm.otherwise.push(self.emit(Op::HasHead { value, ty, shape, otherwise: 0 }));
        self.cast_and_match(site, inner, value, arm);
    }

    fn cast_and_match(&mut self, site: SiteId, inner: PatternId, value: Register, arm: &mut Arm) {
        if self.analysis.coercion(site).is_some_and(|cast| self.coercions.is_inert(cast)) {
            return self.pattern(inner, value, arm);
        }
        let to = self.reserve(1);
        self.cast_at(to, value, site);
        self.pattern(inner, to, arm);
    }
}
