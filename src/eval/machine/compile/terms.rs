//! Terms.

use super::state::{Compiler, Exits, Location, Purity, Target, Variable};
use crate::cast::core::{Term, TermId};
use crate::eval::machine::code::{Op, Register};
use crate::eval::machine::coercion::IDENTITY;
use crate::eval::machine::value::{Kind, Value, constructor_tag, tuple_tag, variant_tag};
use crate::support::{Arrange, CollectVec, deep};
use crate::syntax::{Operator, Symbol};

/// One side of a choice.
#[derive(Clone, Copy)]
enum Branch {
    Term(TermId),
    Truth(bool),
}

impl Compiler<'_, '_> {
    /// Compiles a term, and frees the registers that it took.
    pub(super) fn term(&mut self, term: TermId, target: Target) {
        let top = self.top;
        let term = self.peel(term);
        deep(|| self.peeled(term, target));
        self.top = top;
    }

    /// The register of a term that is a local variable.
    fn register_of(&mut self, term: TermId) -> Option<Register> {
        let term = self.peel(term);
        let Term::Variable(variable, _) = self.core.term(term) else { return None };
        match self.variables[variable.index()].location {
            Location::Local(local) if local == self.local(local.register) => Some(local.register),
            _ => None,
        }
    }

    /// The register that holds the term's value: a variable's own, or else a new one.
    pub(super) fn operand(&mut self, term: TermId) -> Register {
        self.register_of(term).unwrap_or_else(|| {
            let spare = self.reserve(1);
            self.operand_in(term, spare)
        })
    }

    /// The register that holds the term's value: a variable's own, or else `spare`.
    pub(super) fn operand_in(&mut self, term: TermId, spare: Register) -> Register {
        self.register_of(term).unwrap_or_else(|| {
            self.term(term, Target::Register(spare));
            spare
        })
    }

    /// Puts each term's value in the next new register.
    pub(super) fn push_all(&mut self, terms: &[TermId]) {
        for term in terms {
            let to = self.reserve(1);
            self.term(*term, Target::Register(to));
        }
    }

    /// A register in which to compute a value for the target.
    pub(super) fn destination(&mut self, target: Target) -> Register {
        match target {
            Target::Register(to) => to,
            Target::Return(_) => self.reserve(1),
        }
    }

    pub(super) fn deliver(&mut self, mut from: Register, target: Target) {
        match target {
            Target::Register(to) => self.copy(to, from),
            Target::Return(coercion) => {
                if !self.coercions.is_inert(coercion) {
                    let to = self.reserve(1);
                    self.coerce(to, std::mem::replace(&mut from, to), coercion);
                }
                match self.last_op() {
                    Some(last @ &mut Op::Load { to, value }) if to == from => *last = Op::ReturnConstant { value },
                    _ => drop(self.emit(Op::Return { from })),
                }
            }
        }
    }

    /// Ends a branch: a jump to what follows the whole choice, unless the branch has returned.
    pub(super) fn leave(&mut self, target: Target, exits: &mut Exits) {
        if let Target::Register(_) = target {
            exits.push(self.emit(Op::Jump { target: 0 }));
        }
    }

    /// The value of a term that needs no code.
    pub(super) fn constant(&mut self, term: TermId) -> Option<Value> {
        let term = self.peel(term);
        match *self.core.term(term) {
            Term::Literal(literal) => Some(self.literal(literal)),
            Term::Construct(constructor, ref fields, _) if fields.is_empty() => {
                Some(Value::bare(constructor_tag(&self.core.data, constructor)))
            }
            Term::Variable(variable, _) => match self.variables[variable.index()].location {
                Location::Constant(value) => Some(value),
                _ => None,
            },
            _ => None,
        }
    }

    /// Evaluates the definition of a variable. It may keep a new register.
    pub(super) fn bind(&mut self, term: TermId) -> Variable {
        let term = self.peel(term);
        let is_concrete = self.purity(term) == Purity::Concrete;
        let location = match (self.constant(term), self.core.term(term)) {
            (_, Term::Variable(other, _)) if !matches!(self.variables[other.index()].location, Location::Assumed) => {
                return self.variables[other.index()];
            }
            (_, Term::Lambda(..)) => return self.local_function(term, None),
            (Some(value), _) => Location::Constant(value),
            (None, _) => {
                let register = self.operand(term);
                Location::Local(self.local(register))
            }
        };
        Variable { location, known: None, is_concrete }
    }

    pub(super) fn in_register(&self, register: Register) -> Variable {
        let local = self.local(register);
        Variable { location: Location::Local(local), ..Variable::default() }
    }

    fn peeled(&mut self, term: TermId, target: Target) {
        let core = self.core;
        match *core.term(term) {
            Term::Apply(..) | Term::TypeApply(..) => self.application(term, target),
            Term::Cast(inner, site) => self.cast(term, inner, site, target),
            Term::Let(variable, bound, body) => {
                self.variables[variable.index()] = self.bind(bound);
                self.term(body, target);
                self.variables[variable.index()] = Variable::default();
            }
            Term::LetRec(ref group, body) => {
                self.local_group(group);
                self.term(body, target);
                group.iter().for_each(|binding| self.variables[binding.variable.index()] = Variable::default());
            }
            Term::Sequence(first, second) => {
                self.effect(first);
                self.term(second, target);
            }
            Term::If(condition, yes, no) => self.choose(condition, Branch::Term(yes), Branch::Term(no), target),
            Term::Binary(Operator::And, left, right, _) => {
                self.choose(left, Branch::Term(right), Branch::Truth(false), target)
            }
            Term::Binary(Operator::Or, left, right, _) => {
                self.choose(left, Branch::Truth(true), Branch::Term(right), target)
            }
            Term::Binary(operator, ..) if super::operators::negation(operator).is_some() => {
                self.choose(term, Branch::Truth(true), Branch::Truth(false), target)
            }
            Term::Match(scrutinee, ref arms, span) => self.arms(scrutinee, arms, span, target),
            _ => {
                let to = self.destination(target);
                let from = self.simple(term, to);
                self.deliver(from, target);
            }
        }
    }

    /// Evaluates a term whose value is not wanted.
    fn effect(&mut self, term: TermId) {
        let (top, term) = (self.top, self.peel(term));
        if let Term::Assign(reference, content) = *self.core.term(term) {
            let (reference, from) = (self.operand(reference), self.operand(content));
            self.emit(Op::Write { reference, from });
        } else {
            self.operand(term);
        }
        self.top = top;
    }

    fn choose(&mut self, condition: TermId, yes: Branch, no: Branch, target: Target) {
        let (mut otherwise, mut done) = (Exits::new(), Exits::new());
        self.require(condition, true, &mut otherwise);
        self.branch(yes, target);
        self.leave(target, &mut done);
        self.land(otherwise);
        self.branch(no, target);
        self.land(done);
    }

    fn branch(&mut self, branch: Branch, target: Target) {
        match branch {
            Branch::Term(term) => self.term(term, target),
            Branch::Truth(truth) => {
                let (top, to) = (self.top, self.destination(target));
                self.emit(Op::Load { to, value: Value::bool(truth) });
                self.deliver(to, target);
                self.top = top;
            }
        }
    }

    /// Compiles a term with no part in tail position. Returns the register of its value, which is usually `to`.
    fn simple(&mut self, term: TermId, to: Register) -> Register {
        let core = self.core;
        let op = match *core.term(term) {
            Term::Variable(variable, span) => return self.variable(variable, span, to),
            Term::Literal(literal) => Op::Load { to, value: self.literal(literal) },
            Term::Lambda(..) | Term::TypeLambda(..) => self.closure(term, to),
            Term::Binary(operator, left, right, span) | Term::Compare(operator, left, right, span) => {
                return self.arithmetic(operator, Some(left), right, span, to);
            }
            Term::Negate(operand, span) => return self.arithmetic(Operator::Subtract, None, operand, span, to),
            Term::Tuple(ref parts) => self.allocation(tuple_tag(parts.len()), parts, to),
            Term::Construct(constructor, ref fields, _) => {
                self.allocation(constructor_tag(&core.data, constructor), fields, to)
            }
            Term::Variant(label, payload, _) => self.allocation(variant_tag(label), &[payload], to),
            Term::Ref(content) => self.allocation(Kind::REFERENCE.tag(0), &[content], to),
            Term::Select(record, label) => {
                let (record, check) = match self.closed_casts(record) {
                    (inner, check) if self.coercions.only_requires(check, label) => (inner, check),
                    _ => (record, IDENTITY),
                };
                Op::Select { to, record: self.operand_in(record, to), label, check }
            }
            Term::Without(record, label) => Op::Without { to, record: self.operand_in(record, to), label },
            Term::Deref(reference) => Op::Read { to, reference: self.operand_in(reference, to) },
            Term::Assign(..) => {
                self.effect(term);
                Op::Load { to, value: Value::UNIT }
            }
            _ => self.record(term, to),
        };
        self.emit(op);
        to
    }

    fn allocation(&mut self, tag: u64, fields: &[TermId], to: Register) -> Op {
        match *fields {
            [] => Op::Load { to, value: Value::bare(tag) },
            [only] => Op::Allocate { to, first: self.operand_in(only, to), count: 1, tag },
            [left, right] => {
                let (left, right) = self.operands(left, right, to);
                Op::AllocatePair { to, left, right, tag }
            }
            _ => {
                let first = self.top;
                self.push_all(fields);
                Op::Allocate { to, first, count: fields.len() as u32, tag }
            }
        }
    }

    /// The registers of two values, with `spare` as the first one that is needed.
    pub(super) fn operands(&mut self, left: TermId, right: TermId, spare: Register) -> (Register, Register) {
        let left = self.operand_in(left, spare);
        (left, if left == spare { self.operand(right) } else { self.operand_in(right, spare) })
    }

    /// A run of extensions builds one record, which then extends whatever is under them.
    fn record(&mut self, mut term: TermId, to: Register) -> Op {
        let mut fields: Vec<(Symbol, TermId)> = Vec::new();
        while let Term::Extend(label, field, rest) = *self.core.term(term) {
            fields.push((label, field));
            term = self.peel(rest);
        }
        let mut sorted = (0..fields.len()).collect_vec();
        sorted.arrange_by(|written| fields[*written].0);
        let labels = sorted.iter().map(|written| fields[*written].0).collect_vec();
        let first = self.reserve(fields.len());
        let mut places = sorted.into_iter().zip(first..).collect_vec();
        places.arrange();
        places.into_iter().for_each(|(written, place)| self.term(fields[written].1, Target::Register(place)));
        let tag = Kind::RECORD.tag(self.coercions.labels.intern_slice(&labels));
        let allocation = match fields.len() as u32 {
            0 => Op::Load { to, value: Value::bare(tag) },
            count => Op::Allocate { to, first, count, tag },
        };
        if let Term::EmptyRecord = self.core.term(term) {
            return allocation;
        }
        self.emit(allocation);
        Op::Extend { to, newer: to, older: self.operand(term) }
    }
}
