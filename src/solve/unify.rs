//! Solves one equality.

use super::unifier::{Bound, Class, UNSHARED_VISITS, Unifier};
use crate::support::{CollectVec, Set};
use crate::syntax::{NodeId, Symbol};
use crate::types::{Demands, Flags, Head, Terms, TypeId, Types};

/// Why two types cannot be made equal.
#[derive(Clone, Copy, Debug)]
pub struct Conflict {
    pub kind: ConflictKind,
    /// An earlier solution that stood in the way, and the term that caused it.
    pub earlier: Option<(TypeId, NodeId)>,
}

#[derive(Clone, Copy, Debug)]
pub enum ConflictKind {
    Mismatch(TypeId, TypeId),
    /// An existential, and a type variable of a deeper scope.
    Escape(TypeId, TypeId),
    /// An existential, and a type that contains it.
    Infinite(TypeId, TypeId),
}

/// A row's fields in the order of their labels, and its tail.
type Row = (Vec<(Symbol, TypeId)>, TypeId);

impl Unifier {
    /// Makes two types equal. After a conflict, the parts that were already made equal stay so.
    pub fn unify(&mut self, types: &mut Types, left: TypeId, right: TypeId, cause: NodeId) -> Result<(), Conflict> {
        let mut compared: Option<Set<[TypeId; 2]>> = None;
        let (mut visits, mut earlier): (usize, Option<(TypeId, NodeId)>) = (0, None);
        self.pairs.clear();
        let mut next = Some([left, right]);
        while let Some([left, right]) = next.take().or_else(|| self.pairs.pop()) {
            let (left, left_class) = self.close(types, left, &mut earlier);
            let (right, right_class) = self.close(types, right, &mut earlier);
            visits += 1;
            let step = match (left_class, right_class) {
                _ if left == right => Ok(()),
                (Some(first), Some(second)) => {
                    self.merge(types, first, second);
                    Ok(())
                }
                (Some(class), None) => self.solve(types, Class { solution: Some(right), cause, ..class }),
                (None, Some(class)) => self.solve(types, Class { solution: Some(left), cause, ..class }),
                _ if visits > UNSHARED_VISITS && !compared.get_or_insert_default().insert([left, right]) => Ok(()),
                _ => self.decompose(types, left, right, cause),
            };
            step.map_err(|kind| Conflict { kind, earlier })?;
        }
        types.work += visits as u64;
        Ok(())
    }

    /// Follows solutions, and makes the open ones final. Returns the class too, if it ends at an existential.
    #[inline(always)]
    fn close(
        &mut self,
        types: &Types,
        mut ty: TypeId,
        earlier: &mut Option<(TypeId, NodeId)>,
    ) -> (TypeId, Option<Class>) {
        while let Some(class) = self.class(types, ty) {
            let Some(solution) = class.solution else { return (class.oldest, Some(class)) };
            if class.bound != Bound::Closed {
                self.update(types, Class { bound: Bound::Closed, ..class });
            }
            (ty, *earlier) = (solution, Some((solution, class.cause)));
        }
        (ty, None)
    }

    fn decompose(&mut self, types: &mut Types, left: TypeId, right: TypeId, cause: NodeId) -> Result<(), ConflictKind> {
        match (types.head(left), types.head(right)) {
            (Head::Error, _) | (_, Head::Error) => {}
            (Head::Field(first), Head::Field(second)) if first != second => {
                return self.rows(types, left, right, cause);
            }
            (Head::Form(_), Head::Form(_))
                if types.is_language()
                    && !types.has(left, Flags::EXISTENTIAL)
                    && !types.has(right, Flags::EXISTENTIAL) =>
            {
                return types.equal(left, right).then_some(()).ok_or(ConflictKind::Mismatch(left, right));
            }
            (Head::Form(first), Head::Form(second)) if first == second && types.binding_slots(left).is_some() => {
                let [left, right] = self.align(types, [left, right]).ok_or(ConflictKind::Mismatch(left, right))?;
                self.pairs.extend(types.parts(left).iter().zip(types.parts(right)).rev().map(|(a, b)| [*a, *b]));
            }
            _ if types.same_constructor(left, right) => {
                self.pairs.extend(types.parts(left).iter().zip(types.parts(right)).rev().map(|(a, b)| [*a, *b]));
            }
            _ => return Err(ConflictKind::Mismatch(left, right)),
        }
        Ok(())
    }

    /// Two binding forms with the same names for their binders. No existential so far can mention a new one.
    fn align(&mut self, types: &mut Types, forms: [TypeId; 2]) -> Option<[TypeId; 2]> {
        let (signature, mut forms) = (types.shared_signature(), forms.map(|form| self.apply(types, form)));
        let binders = types.binding_slots(forms[0])?.iter().map(|slot| slot.is_binder).collect_vec();
        for binder in (0..binders.len()).filter(|at| binders[*at]) {
            let [lefts, rights] = forms.map(|form| types.binder_names(types.part(form, binder)));
            for (left, right) in lefts.into_iter().zip(rights).filter(|(left, right)| left != right) {
                let new = types.fresh_name(left).opened();
                let mut terms = Terms { signature: &signature, types };
                forms =
                    [terms.rename_bound(forms[0], binder, left, new), terms.rename_bound(forms[1], binder, right, new)];
            }
        }
        Some(forms)
    }

    /// Checks that a solution belongs to its existential's range, and mentions no name that was opened after it.
    fn admit(&mut self, types: &mut Types, solved: Class, solution: TypeId) -> Result<(), ConflictKind> {
        let (signature, whole, mut demands) = (types.shared_signature(), self.apply(types, solution), Demands::new());
        if let Some(name) = types.is_language().then(|| types.opened_since(solved.level, whole)).flatten() {
            return Err(ConflictKind::Escape(solved.oldest, name));
        }
        let mut terms = Terms { signature: &signature, types };
        if !self.categories(solved.range).iter().all(|category| terms.belongs(whole, *category, &mut demands)) {
            return Err(ConflictKind::Mismatch(solved.oldest, solution));
        }
        demands.into_iter().for_each(|(existential, category)| self.restrict(types, existential, category));
        Ok(())
    }

    fn row(&mut self, types: &mut Types, row: TypeId) -> Row {
        let (mut fields, mut tail): Row = (Vec::new(), row);
        while let Head::Field(label) = types.head(tail) {
            fields.push((label, types.part(tail, 0)));
            tail = self.close(types, types.part(tail, 1), &mut None).0;
        }
        types.work += fields.len() as u64;
        fields.sort_by_key(|(label, _)| *label);
        (fields, tail)
    }

    /// Pairs the fields of two rows by label. What is left of each goes into the other's tail.
    fn rows(&mut self, types: &mut Types, left: TypeId, right: TypeId, cause: NodeId) -> Result<(), ConflictKind> {
        let ((lefts, left_tail), (rights, right_tail)) = (self.row(types, left), self.row(types, right));
        let (mut only_left, mut only_right, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        let mut rights = rights.into_iter().peekable();
        for (label, ty) in lefts {
            only_right.extend(std::iter::from_fn(|| rights.next_if(|(other, _)| *other < label)));
            match rights.next_if(|(other, _)| *other == label) {
                Some((_, other)) => shared.push([ty, other]),
                None => only_left.push((label, ty)),
            }
        }
        only_right.extend(rights);
        let can_grow = |tail: TypeId| matches!(types.head(tail), Head::Existential(_)) && left_tail != right_tail;
        if !(only_left.is_empty() || can_grow(right_tail)) || !(only_right.is_empty() || can_grow(left_tail)) {
            return Err(ConflictKind::Mismatch(left, right));
        }
        let rest = match (only_left.is_empty(), only_right.is_empty()) {
            (true, _) => right_tail,
            (_, true) => left_tail,
            _ => self.fresh(types, u32::MAX, cause),
        };
        self.pairs.extend(shared.into_iter().rev());
        self.pairs.extend([[left_tail, types.row(only_right, rest)], [types.row(only_left, rest), right_tail]]);
        Ok(())
    }

    /// Gives an existential an open solution, in place of the one that it has.
    pub(super) fn set_bound(
        &mut self,
        types: &mut Types,
        existential: TypeId,
        ty: TypeId,
        bound: Bound,
        cause: NodeId,
    ) -> Result<(), Conflict> {
        let existential = self.resolve(types, existential);
        let solved = match self.class(types, existential) {
            Some(class) => self.solve(types, Class { solution: Some(ty), bound, cause, ..class }),
            None => Err(ConflictKind::Mismatch(existential, ty)),
        };
        solved.map_err(|kind| Conflict { kind, earlier: None })
    }

    /// Records a class's solution. One pass does the occurs check, the escape check and the lowering of levels.
    #[inline]
    fn solve(&mut self, types: &mut Types, solved: Class) -> Result<(), ConflictKind> {
        const VARIABLES: Flags = Flags::EXISTENTIAL.or(Flags::RIGID);
        let solution = solved.solution.unwrap_or(TypeId::ERROR);
        if types.loose(solution) > 0 {
            return Err(ConflictKind::Mismatch(solved.oldest, solution));
        }
        if types.has_signature() && (types.is_language() || !self.categories(solved.range).is_empty()) {
            self.admit(types, solved, solution)?;
        }
        let (mut visits, mut visited): (usize, Option<Set<TypeId>>) = (0, None);
        self.pending.clear();
        if types.has(solution, VARIABLES) {
            self.pending.push(solution);
        }
        while let Some(ty) = self.pending.pop() {
            visits += 1;
            if visits > UNSHARED_VISITS && !visited.get_or_insert_default().insert(ty) {
                continue;
            }
            match (self.class(types, ty), types.head(ty)) {
                (Some(class), _) if class.oldest == solved.oldest => {
                    return Err(ConflictKind::Infinite(class.oldest, solution));
                }
                (Some(class), _) => {
                    self.mention(types, class);
                    if class.level > solved.level {
                        self.update(types, Class { level: solved.level, ..class });
                    }
                    // A solution holds nothing deeper than its own existential.
                    if let Some(inner) = class.solution.filter(|_| solved.mentioned || class.level > solved.level) {
                        self.pending.push(inner);
                    }
                }
                (None, Head::Rigid(id)) if types.rigid_level(id) > solved.level => {
                    return Err(ConflictKind::Escape(solved.oldest, ty));
                }
                (None, _) => self.pending.extend(types.parts(ty).iter().filter(|part| types.has(**part, VARIABLES))),
            }
        }
        types.work += visits as u64;
        self.update(types, solved);
        Ok(())
    }
}
