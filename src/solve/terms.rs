//! Builds terms of the built-in language, and carries them in and out of the table of types.

use super::derivation::GoalId;
use super::state::{Cell, Solver};
use crate::rules::{Expression, Pattern, Sort};
use crate::support::{CollectVec, Map, Set};
use crate::syntax::grammar::CategoryId;
use crate::syntax::{Kind, NodeId, Slot, Span, Symbol};
use crate::types::{Head, TypeId};

impl Solver<'_> {
    /// A built term stands at the place of the goal's subject.
    pub(super) fn build_term(&mut self, id: GoalId, frame: usize, level: u32, expression: &Expression) -> u32 {
        let tree = &self.program.tree;
        let span = tree[self.derivation[id].subject].span;
        let mut values = |parts: &[Expression]| -> Vec<u32> {
            parts.iter().map(|part| self.evaluate(id, frame, level, part)).collect_vec()
        };
        match expression {
            Expression::Literal(kind, bits) => tree.build(*kind, span, [*bits as u32, (bits >> 32) as u32, 0, 0]).0,
            Expression::Terms(parts) => tree.build_list(&values(parts).into_iter().map(NodeId).collect_vec()).0,
            Expression::Term(kind, parts) => {
                let mut slots = [0; 4];
                for (at, (slot, value)) in kind.slots().iter().zip(values(parts)).enumerate() {
                    slots[at] = self.slot_content(*slot, value, span);
                }
                self.types.work += 8;
                tree.build(*kind, span, slots).0
            }
            Expression::ReplaceVariable(parts) => {
                let [body, variable, value] = [0, 1, 2].map(|at| NodeId(self.evaluate(id, frame, level, &parts[at])));
                self.replace_variable(body, variable, value).0
            }
            Expression::PlugTerm(context, term) => {
                let term = NodeId(self.evaluate(id, frame, level, term));
                self.plug_term(NodeId(self.derivation.values[frame + context]), term).0
            }
            Expression::Embedded(term) => {
                let term = NodeId(self.evaluate(id, frame, level, term));
                self.types.embed(tree, term).0
            }
            Expression::EmbeddedVariable(register) => {
                self.types.embed(tree, tree.representative(NodeId(self.derivation.values[frame + register]))).0
            }
            Expression::Integer(register, sort) => {
                self.converted_integer(self.derivation.values[frame + register], *sort, span)
            }
            Expression::Label(text) => self.label(text).0,
            Expression::Number(number) => *number,
            _ => self.entries_in_scope().0,
        }
    }

    /// The rule set has put all its labels among the program's.
    pub(super) fn label(&self, text: &str) -> Symbol {
        self.program.environment.names.label(text).unwrap_or(Symbol::BLANK)
    }

    /// The declared entries of a goal's implicit context.
    pub(super) fn entries_in_scope(&mut self) -> TypeId {
        self.cells.get(&Cell::Entries).copied().unwrap_or_else(|| self.terms().context(&[]))
    }

    /// Gives one cell of entries the content of the other: at the end of a top-level item, and at the start of the next.
    #[inline]
    pub(super) fn hand_on_entries(&mut self, from: Cell, to: Cell) {
        if let Some(entries) = self.rules.signature.as_ref().and_then(|_| self.cells.get(&from)) {
            self.set(to, Some(*entries));
        }
    }

    pub(super) fn is_term_within(&mut self, term: NodeId, subset: CategoryId) -> bool {
        self.membership.has(&self.rules.grammar, &self.program.tree, subset, term)
    }

    pub(super) fn are_all_within(&mut self, sequence: u32, sort: Sort, subset: CategoryId) -> bool {
        match sort {
            Sort::Term => {
                self.program.tree.list(NodeId(sequence)).iter().all(|term| self.is_term_within(*term, subset))
            }
            _ => self.types.copy_parts(TypeId(sequence)).into_iter().all(|ty| self.is_member(ty, subset)),
        }
    }

    /// Whether two terms differ only in their places and in the names of their bound variables.
    pub(super) fn same_term(&mut self, left: NodeId, right: NodeId) -> bool {
        let (program, tree) = (self.program, &self.program.tree);
        let (mut pending, mut seen, mut bound) = (vec![(left, right)], Set::default(), Map::default());
        while let Some((left, right)) = pending.pop() {
            let (one, other) = (tree[left], tree[right]);
            self.types.work += 1;
            let [lefts, rights] = [left, right]
                .map(|term| tree.binders(&self.rules.grammar, term).into_iter().map(|own| program.binder_of(own)));
            bound.extend(lefts.zip(rights));
            let agree = one.kind == other.kind
                && match one.kind {
                    Kind::Variable => {
                        *bound.get(&program.binder_of(left)).unwrap_or(&program.binder_of(left))
                            == program.binder_of(right)
                    }
                    Kind::List => tree.list(left).len() == tree.list(right).len(),
                    kind if kind.slots().is_empty() => one.bits() == other.bits(),
                    kind => kind
                        .slots()
                        .iter()
                        .enumerate()
                        .all(|(at, slot)| self.same_slot(*slot, one.slots[at], other.slots[at])),
                };
            if !agree {
                return false;
            }
            if one.kind == Kind::List {
                pending.extend(tree.list(left).iter().copied().zip(tree.list(right).iter().copied()));
            } else if seen.insert((left, right)) {
                pending.extend(tree.subterms(left).zip(tree.subterms(right)));
            }
        }
        true
    }

    fn same_slot(&mut self, slot: Slot, left: u32, right: u32) -> bool {
        let program = self.program;
        match slot {
            Slot::Term | Slot::Quantifier => true,
            Slot::Terms => program.tree.list(NodeId(left)).len() == program.tree.list(NodeId(right)).len(),
            Slot::Label | Slot::Constructor => left == right,
            Slot::Annotation => {
                self.same(program.meaning(NodeId(left)), program.meaning(NodeId(right)), &mut Set::default())
            }
            Slot::Annotations => {
                let mut pairs = program.tree.list(NodeId(left)).iter().zip(program.tree.list(NodeId(right)));
                pairs.all(|(left, right)| self.same_slot(Slot::Annotation, left.0, right.0))
            }
        }
    }

    /// An integer literal as a member of the sort of integers, or the other way round.
    fn converted_integer(&mut self, value: u32, wanted: Sort, span: Span) -> u32 {
        if wanted == Sort::Type {
            return self.types.make(Head::Integer((self.program.tree[NodeId(value)].bits() as i64).into()), &[]).0;
        }
        let known = self.solved(TypeId(value));
        let bits = if let Head::Integer(integer) = self.types.head(known) { integer.value() as u64 } else { 0 };
        self.program.tree.build(Kind::Int, span, [bits as u32, (bits >> 32) as u32, 0, 0]).0
    }

    fn slot_content(&self, slot: Slot, value: u32, span: Span) -> u32 {
        let annotation = |ty: &TypeId| self.program.tree.build(Kind::TypeHole, span, [0, 0, 0, ty.0]);
        match slot {
            Slot::Annotation => annotation(&TypeId(value)).0,
            Slot::Annotations => {
                self.program.tree.build_list(&self.types.parts(TypeId(value)).iter().map(annotation).collect_vec()).0
            }
            _ => value,
        }
    }

    pub(super) fn matches_embedded(&mut self, frame: usize, pattern: &Pattern, term: NodeId) -> bool {
        match pattern {
            Pattern::Same(register, _) => self.same_term(NodeId(self.derivation.values[frame + register]), term),
            _ => self.matches(frame, pattern, term.0),
        }
    }
}
