//! The primitives that finish on the spot.

use super::derivation::{GoalId, Status};
use super::errors::Failure;
use super::state::{Cell, Equality, Nursery, Place, Progress, Slots, Solver, Step};
use super::unifier::Bound;
use crate::rules::Primitive;
use crate::scope::BinderId;
use crate::syntax::{Kind, NodeId};
use crate::types::{ConstructorId, DataId, Flags, Head, Parts, TypeId};

impl Solver<'_> {
    /// Runs a primitive premise, and leaves its outputs in `slots`.
    #[inline(always)]
    pub(super) fn perform(
        &mut self,
        id: GoalId,
        primitive: Primitive,
        place: Place,
        level: u32,
        slots: &mut Slots,
        arity: usize,
    ) -> Step {
        let holds = !primitive.is_test() || self.test(primitive, slots);
        let mut record = GoalId::NONE;
        if self.recording {
            let status = if holds { Status::Solved } else { Status::Failed };
            record = self.push_record(id, primitive.id(), place, &slots[..arity], status);
            self.derivation[record].level = level;
        }
        let equality = Equality { sides: [TypeId(slots[0]), TypeId(slots[1])], goal: id, record };
        match primitive {
            _ if !holds => return Err(self.give_up(id, Failure::Test { premise: place.premise })),
            _ if primitive.is_test() => {}
            Primitive::Equal if !(self.greedy || self.search.has_choices() || self.rules.is_language()) => {
                self.equalities.push(equality)
            }
            _ => return self.act(primitive, equality, place, level),
        }
        Ok(())
    }

    /// A primitive that changes something at once. Its first two slots are the sides of `equality`.
    #[inline(never)]
    fn act(&mut self, primitive: Primitive, equality: Equality, place: Place, level: u32) -> Step {
        let Equality { sides: [first, second], goal: id, record } = equality;
        match primitive {
            Primitive::Equal if self.rules.is_language() => {
                let holds = self.unifier.unify(&mut self.types, first, second, self.derivation[id].subject).is_ok();
                if let Some(record) = self.derivation.goals.get_mut(record.index()).filter(|_| !holds) {
                    record.status = Status::Failed;
                }
                return if holds { Ok(()) } else { Err(self.give_up(id, Failure::Test { premise: place.premise })) };
            }
            Primitive::Equal => return self.solve_equality(equality).then_some(()).ok_or(Progress::Stopped),
            Primitive::Gradual => {
                self.unifier.mark_gradual(&self.types, first);
                if self.greedy {
                    self.unifier.flood_marks(&self.types);
                }
            }
            Primitive::Assume => self.bind(NodeId(first.0), second),
            Primitive::Exhausts if self.program.tree[NodeId(first.0)].kind == Kind::Match => {
                self.matches.push((NodeId(first.0), second))
            }
            Primitive::OneOf => self.overload(equality, place, level),
            Primitive::SetLower => return self.set_bound(equality, Bound::Lower),
            Primitive::SetUpper => return self.set_bound(equality, Bound::Upper),
            _ => {}
        }
        Ok(())
    }

    /// Returns false if the equality fails and the search has to backtrack.
    pub(super) fn solve_equality(&mut self, equality: Equality) -> bool {
        let ([left, right], cause) = (equality.sides, self.derivation[equality.goal].subject);
        match self.unifier.unify(&mut self.types, left, right, cause) {
            Ok(()) => true,
            Err(conflict) => self.fail(equality.goal, Failure::Conflict(conflict, equality.record)),
        }
    }

    fn set_bound(&mut self, equality: Equality, bound: Bound) -> Step {
        let ([existential, ty], cause) = (equality.sides, self.derivation[equality.goal].subject);
        match self.unifier.set_bound(&mut self.types, existential, ty, bound, cause) {
            Err(conflict) if !self.fail(equality.goal, Failure::Conflict(conflict, equality.record)) => {
                Err(Progress::Stopped)
            }
            _ => Ok(()),
        }
    }

    /// The cell of a variable's type. An unbound variable keeps the error type.
    #[inline]
    pub(super) fn binder_cell(&self, variable: NodeId) -> Cell {
        match self.program.tree[variable].kind {
            Kind::Variable if self.program.binder_of(variable) != BinderId::MISSING => {
                Cell::Binder(self.program.binder_of(variable).0)
            }
            _ => Cell::Assumed(variable),
        }
    }

    /// Decides a test, and puts its output, if it has one, in its last slot.
    #[inline(always)]
    pub(super) fn test(&mut self, test: Primitive, slots: &mut [u32]) -> bool {
        match test {
            Primitive::Lookup => self.look_up(NodeId(slots[0])).inspect(|ty| slots[1] = ty.0).is_some(),
            Primitive::Mono => !self.contains(TypeId(slots[0]), Flags::FORALL.or(Flags::UNKNOWN)),
            _ => self.rarer_test(test, slots),
        }
    }

    #[inline(never)]
    fn rarer_test(&mut self, test: Primitive, slots: &mut [u32]) -> bool {
        let (term, data) = (NodeId(slots[0]), &self.program.environment.data);
        let output: Option<u32> = match test {
            Primitive::Is | Primitive::HasForm => Some(slots[0]),
            Primitive::Quantified => return self.contains(TypeId(slots[0]), Flags::FORALL),
            Primitive::Value => return self.program.tree.is_value(term),
            Primitive::Undeclared => return data.constructor(ConstructorId(slots[0])).owner.is_none(),
            Primitive::Variances => {
                let variances = data.data(DataId(slots[0])).variances.iter();
                let variances: Parts =
                    variances.map(|variance| self.types.make(Head::Variance(*variance), &[])).collect();
                Some(self.types.make(Head::Tuple, &variances).0)
            }
            Primitive::Constructs => {
                let ty = self.seen(TypeId(slots[1]));
                return matches!(self.types.head(ty), Head::Data(id) if data.lists(id, ConstructorId(slots[0])));
            }
            Primitive::Fields => {
                let Some(fields) = self.fields(ConstructorId(slots[0]), TypeId(slots[1])) else { return false };
                slots[2] = fields.0;
                return true;
            }
            Primitive::Assumed => self.cells.get(&Cell::Assumed(term)).map(|ty| ty.0),
            Primitive::Evaluates => self.next_to_evaluate(term).map(|next| next.0),
            _ => return self.test_type(test, slots),
        };
        output.inspect(|output| slots[1] = *output).is_some()
    }

    /// A variable has the error type until a rule gives it one. Only an earlier error can excuse that.
    #[inline]
    fn look_up(&mut self, term: NodeId) -> Option<TypeId> {
        let is_variable = matches!(self.program.tree[term].kind, Kind::Variable);
        let binder = is_variable.then(|| self.program.binder_of(term))?;
        match self.binder_types[binder.index()] {
            Nursery::FREED => Some(self.miss_freed_type(binder)),
            TypeId::ERROR if self.diagnostics.is_empty() && !self.types.overflowed => None,
            ty => Some(ty),
        }
    }

    fn test_type(&mut self, test: Primitive, slots: &mut [u32]) -> bool {
        let (ty, data) = (self.seen(TypeId(slots[0])), &self.program.environment.data);
        let output = match test {
            Primitive::Hole => return ty == TypeId::HOLE,
            Primitive::Extensible => return matches!(self.types.head(ty), Head::Data(id) if data.data(id).open),
            Primitive::Like => {
                let other = self.seen(TypeId(slots[1]));
                return other == TypeId::HOLE || self.types.same_constructor(ty, other);
            }
            Primitive::Occurs => {
                let within = self.solved_so_far(TypeId(slots[1]));
                let flags = Flags::EXISTENTIAL.or(Flags::RIGID);
                return self.types.replace(within, flags, |_, part| (part == ty).then_some(TypeId::HOLE)) != within;
            }
            Primitive::Unsolved => {
                let ty = self.solved_so_far(ty);
                return self.types.has(ty, Flags::EXISTENTIAL);
            }
            Primitive::EndsIn => {
                let row = self.solved_so_far(ty);
                Some(self.types.fields(row).1)
            }
            Primitive::Parts => Some(self.parts_as_tuple(ty)),
            Primitive::Refines => self.unrefined(ty),
            Primitive::Bounded => self.unifier.open_solution(&self.types, ty).map(|(_, bound)| bound),
            Primitive::LowerIs | Primitive::UpperIs => {
                let wanted = if test == Primitive::LowerIs { Bound::Lower } else { Bound::Upper };
                self.unifier.open_solution(&self.types, ty).filter(|(kind, _)| *kind == wanted).map(|(_, bound)| bound)
            }
            _ => None,
        };
        output.inspect(|output| slots[1] = output.0).is_some()
    }

    fn solved_so_far(&mut self, ty: TypeId) -> TypeId {
        if self.greedy { self.unifier.apply(&mut self.types, ty) } else { ty }
    }

    #[inline]
    fn contains(&mut self, ty: TypeId, flags: Flags) -> bool {
        self.types.has(ty, flags)
            || self.greedy && {
                let ty = self.solved_so_far(ty);
                self.types.has(ty, flags)
            }
    }

    /// The data type that a datasort refines, at the same arguments.
    fn unrefined(&mut self, ty: TypeId) -> Option<TypeId> {
        let Head::Data(id) = self.types.head(ty) else { return None };
        let arguments = self.types.copy_parts(ty);
        Some(self.types.make(Head::Data(self.program.environment.data.data(id).refines?), &arguments))
    }

    /// A constructor that a datasort leaves out has the fields that it has in the data type.
    fn fields(&mut self, constructor: ConstructorId, ty: TypeId) -> Option<TypeId> {
        let (ty, data) = (self.seen(ty), &self.program.environment.data);
        if ty == TypeId::ERROR {
            return Some(ty);
        }
        let fields = data.fields(&mut self.types, constructor, ty).or_else(|| {
            let unrefined = self.unrefined(ty)?;
            data.fields(&mut self.types, constructor, unrefined)
        })?;
        Some(self.types.make(Head::Tuple, &fields))
    }
}
