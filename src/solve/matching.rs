//! Matches a rule's patterns against terms and types, and builds the types that it writes.

use super::derivation::{GoalId, Opening};
use super::state::{Cell, Solver};
use crate::rules::{Expression, Filler, Pattern, Sort};
use crate::support::{Set, deep};
use crate::syntax::{Diagnostic, Kind, NodeId, Slot, Symbol};
use crate::types::{ConstructorId, DataId, Flags, Head, Parts, QuantifierId, TypeId, Visit};

impl Solver<'_> {
    /// A type as rules see it: through the solutions so far under the greedy schedule, and as written otherwise.
    #[inline(always)]
    pub(super) fn seen(&mut self, ty: TypeId) -> TypeId {
        if self.greedy && self.types.has(ty, Flags::EXISTENTIAL) { self.unifier.resolve(&self.types, ty) } else { ty }
    }

    #[inline(always)]
    pub(super) fn matches(&mut self, frame: usize, pattern: &Pattern, value: u32) -> bool {
        match pattern {
            Pattern::Bind(register) => self.store(frame + register, value),
            Pattern::Type(head, parts) if !matches!(self.types.head(TypeId(value)), Head::Existential(_)) => {
                self.matches_node(frame, *head, parts, TypeId(value))
            }
            _ => self.matches_form(frame, pattern, value),
        }
    }

    #[inline(never)]
    fn matches_node(&mut self, frame: usize, head: Head, parts: &[Pattern], ty: TypeId) -> bool {
        self.latest_pair = ty;
        self.types.has_head(ty, head)
            && parts.len() == self.types.parts(ty).len()
            && self.matches_parts(frame, parts, ty)
    }

    #[inline]
    fn store(&mut self, place: usize, value: u32) -> bool {
        self.derivation.values[place] = value;
        true
    }

    #[inline(never)]
    fn matches_form(&mut self, frame: usize, pattern: &Pattern, value: u32) -> bool {
        match pattern {
            Pattern::Any | Pattern::Bind(_) => true,
            Pattern::Same(register, sort) => {
                let known = self.derivation.values[frame + register];
                known == value
                    || *sort == Sort::Term
                        && self.rules.signature.is_some()
                        && self.same_term(NodeId(known), NodeId(value))
                    || *sort == Sort::Type
                        && match self.solves || self.types.is_language() {
                            true => self.agree(TypeId(known), TypeId(value)),
                            false => self.same(TypeId(known), TypeId(value), &mut Set::default()),
                        }
            }
            Pattern::OfKind(kind, register) => {
                self.program.tree[NodeId(value)].kind == *kind && self.store(frame + register, value)
            }
            Pattern::Term(kind, parts) => {
                let node = &self.program.tree[NodeId(value)];
                node.kind == *kind
                    && parts.iter().zip(kind.slots()).zip(node.slots).all(|((part, slot), content)| {
                        let content = self.slot_value(*slot, content);
                        self.matches(frame, part, content)
                    })
            }
            Pattern::Literal(kind, bits) => {
                self.program.tree[NodeId(value)].kind == *kind && self.program.tree[NodeId(value)].bits() == *bits
            }
            Pattern::Constructor(id) => id.0 == value,
            Pattern::Member(category, register) => {
                let member = self.seen(TypeId(value));
                self.is_member(member, *category) && self.store(frame + register, member.0)
            }
            Pattern::Label(text) => self.label(text).0 == value,
            Pattern::TermWithin(subset, register) => {
                self.is_term_within(NodeId(value), *subset) && self.store(frame + register, value)
            }
            Pattern::AllWithin(subset, sort, register) => {
                self.are_all_within(value, *sort, *subset) && self.store(frame + register, value)
            }
            Pattern::Name(sort, text) => {
                let name = self.name(*sort, text);
                self.agree(name, TypeId(value))
            }
            Pattern::List(parts) => {
                let elements = self.program.tree.list(NodeId(value));
                elements.len() == parts.len() && parts.iter().zip(elements).all(|(p, e)| self.matches(frame, p, e.0))
            }
            _ => {
                let ty = self.seen(TypeId(value));
                self.matches_type(frame, pattern, ty)
            }
        }
    }

    #[inline(always)]
    fn matches_type(&mut self, frame: usize, pattern: &Pattern, ty: TypeId) -> bool {
        match (pattern, self.types.head(ty)) {
            (_, Head::Existential(_))
                if self.solves
                    && let Some((head, parts)) = pattern.form() =>
            {
                self.guess(frame, ty, head, parts)
            }
            (Pattern::Binder(wanted, parts), Head::Form(form)) => {
                *wanted == form && self.matches_binder(frame, form, parts, ty)
            }
            (Pattern::Type(wanted, parts), _) => self.matches_node(frame, *wanted, parts, ty),
            (Pattern::Variable(register), Head::Rigid(_)) | (Pattern::Existential(register), Head::Existential(_)) => {
                self.store(frame + register, ty.0)
            }
            (Pattern::Embedded(inner), Head::Term(term, _)) => self.matches_embedded(frame, inner, term),
            (Pattern::Tuple(whole), Head::Tuple) => self.matches(frame, whole, ty.0),
            (Pattern::Data(parts), Head::Data(id)) => {
                self.matches(frame, &parts[0], id.0) && {
                    let arguments = self.parts_as_tuple(ty);
                    self.matches(frame, &parts[1], arguments.0)
                }
            }
            (Pattern::Field(parts), Head::Field(first)) => {
                let label: u32 = match parts[0] {
                    Pattern::Same(register, _) => self.derivation.values[frame + register],
                    Pattern::Label(ref text) => self.label(text).0,
                    _ => first.0,
                };
                let Some((field, rest)) = self.extract(ty, Symbol(label)) else { return false };
                parts.iter().zip([label, field.0, rest.0]).all(|(part, value)| self.matches(frame, part, value))
            }
            (Pattern::Forall(register, body), Head::Forall(quantifier)) => {
                self.store(frame + register, quantifier.0) && self.matches(frame, body, self.types.part(ty, 0).0)
            }
            _ => false,
        }
    }

    #[inline(always)]
    pub(super) fn matches_parts(&mut self, frame: usize, patterns: &[Pattern], ty: TypeId) -> bool {
        for (at, pattern) in patterns.iter().enumerate() {
            let part = self.types.part(ty, at);
            let fits = match pattern {
                Pattern::Member(category, register) if !self.types.has(part, Flags::EXISTENTIAL) => {
                    self.is_member(part, *category) && self.store(frame + register, part.0)
                }
                _ => self.matches(frame, pattern, part.0),
            };
            if !fits {
                return false;
            }
        }
        true
    }

    pub(super) fn parts_as_tuple(&mut self, ty: TypeId) -> TypeId {
        let parts = self.types.copy_parts(ty);
        self.types.make(Head::Tuple, &parts)
    }

    /// The type of a row's first field with this label, and the row without that field.
    fn extract(&mut self, mut row: TypeId, label: Symbol) -> Option<(TypeId, TypeId)> {
        let mut earlier: Vec<(Symbol, TypeId)> = Vec::new();
        while let Head::Field(other) = self.types.head(row) {
            let (field, rest) = (self.types.part(row, 0), self.types.part(row, 1));
            if other == label {
                return Some((field, self.types.row(earlier, rest)));
            }
            self.types.work += 1;
            earlier.push((other, field));
            row = self.seen(rest);
        }
        None
    }

    /// Whether two types are the same but for the names of their quantifiers.
    pub(super) fn same(&mut self, left: TypeId, right: TypeId, compared: &mut Set<(TypeId, TypeId)>) -> bool {
        let (left, right) = (self.seen(left), self.seen(right));
        left == right
            || self.types.same_constructor(left, right)
                && (!compared.insert((left, right))
                    || (0..self.types.parts(left).len())
                        .all(|at| deep(|| self.same(self.types.part(left, at), self.types.part(right, at), compared))))
    }

    #[inline]
    fn slot_value(&mut self, slot: Slot, content: u32) -> u32 {
        match slot {
            Slot::Annotation => self.annotation(NodeId(content)).0,
            Slot::Annotations => {
                let types: Parts =
                    self.program.tree.list(NodeId(content)).iter().map(|a| self.annotation(*a)).collect();
                self.types.make(Head::Tuple, &types).0
            }
            _ => content,
        }
    }

    /// An annotation's type, with the variables of enclosing annotations replaced by what they stand for.
    fn annotation(&mut self, node: NodeId) -> TypeId {
        let written = self.program.meaning(node);
        if !self.types.has(written, Flags::SCOPED) {
            return written;
        }
        let mut unopened = None;
        let ty = self.types.replace(written, Flags::SCOPED, |types, part| {
            let Head::Scoped(quantifier) = types.head(part) else { return None };
            let meaning = self.cells.get(&Cell::Scoped(quantifier.0)).copied();
            unopened = unopened.or(meaning.is_none().then_some(quantifier));
            Some(meaning.unwrap_or(TypeId::ERROR))
        });
        if let Some(quantifier) = unopened {
            let name = self.program.environment.names.text(self.types.quantifier_name(quantifier));
            let message = format!("the type variable `{name}` has no meaning here");
            let note = format!("`{}` does not push its `forall` as far as this term", self.rules.name);
            self.diagnostics
                .push(Diagnostic::error("unbound-type", self.program.tree[node].span, message).with_note(note));
        }
        ty
    }

    /// Gives the error type to every metavariable of a type pattern.
    pub(super) fn bind_to_errors(&mut self, frame: usize, pattern: &Pattern) {
        let parts: &[Pattern] = match pattern {
            Pattern::Bind(register)
            | Pattern::Variable(register)
            | Pattern::Existential(register)
            | Pattern::Member(_, register)
            | Pattern::AllWithin(_, _, register) => {
                self.store(frame + register, TypeId::ERROR.0);
                return;
            }
            Pattern::Type(_, parts) | Pattern::Binder(_, parts) => parts,
            Pattern::Data(parts) => &parts[1..],
            Pattern::Field(parts) => &parts[1..],
            Pattern::Tuple(inner) | Pattern::Forall(_, inner) => std::slice::from_ref(inner),
            _ => &[],
        };
        // A label, a data type or a quantifier may be any that exists.
        let first = match pattern {
            Pattern::Data(parts) => Some(&parts[0]),
            Pattern::Field(parts) => Some(&parts[0]),
            _ => None,
        };
        if let (Some(Pattern::Bind(register)), _) | (_, Pattern::Forall(register, _)) = (first, pattern) {
            self.store(frame + register, 0);
        }
        parts.iter().for_each(|part| self.bind_to_errors(frame, part));
    }

    #[inline(always)]
    pub(super) fn evaluate(&mut self, id: GoalId, frame: usize, level: u32, expression: &Expression) -> u32 {
        match expression {
            Expression::Register(register) => self.derivation.values[frame + register],
            Expression::Constant(ty) => ty.0,
            _ => self.build(id, frame, level, expression),
        }
    }

    #[inline(never)]
    fn build(&mut self, id: GoalId, frame: usize, level: u32, expression: &Expression) -> u32 {
        let part = |solver: &mut Self, part: &Expression| TypeId(solver.evaluate(id, frame, level, part));
        let register = |solver: &Self, register: &usize| solver.derivation.values[frame + register];
        let ty: TypeId = match expression {
            Expression::Register(_) | Expression::Constant(_) => part(self, expression),
            Expression::Name(..) | Expression::Replace(_) | Expression::Plug(_) | Expression::Append(_) => {
                self.build_declared(id, frame, level, expression)
            }
            Expression::Term(..)
            | Expression::Terms(_)
            | Expression::Literal(..)
            | Expression::Number(_)
            | Expression::Label(_)
            | Expression::ReplaceVariable(_)
            | Expression::Embedded(_)
            | Expression::EmbeddedVariable(_)
            | Expression::PlugTerm(..)
            | Expression::Integer(..)
            | Expression::Context => {
                return self.build_term(id, frame, level, expression);
            }
            Expression::This => return self.derivation[id].subject.0,
            Expression::Type(head, parts) if let [first, second] = &parts[..] => {
                let parts = [part(self, first), part(self, second)];
                if !self.types.is_pair(self.latest_pair, *head, parts) {
                    self.latest_pair = self.types.make(*head, &parts);
                }
                self.latest_pair
            }
            Expression::Type(head, parts) => {
                let parts: Parts = parts.iter().map(|expression| part(self, expression)).collect();
                self.types.make(*head, &parts)
            }
            Expression::Data(name, arguments) => {
                let data = DataId(register(self, name));
                let arguments = self.types.copy_parts(TypeId(register(self, arguments)));
                let fits = arguments.len() == self.program.environment.data.data(data).variances.len();
                if fits { self.types.make(Head::Data(data), &arguments) } else { TypeId::ERROR }
            }
            Expression::Field(parts) => {
                let (label, field, rest) = (part(self, &parts[0]), part(self, &parts[1]), part(self, &parts[2]));
                self.types.field(Symbol(label.0), field, rest)
            }
            Expression::Forall(quantifier, body) => {
                let body = part(self, body);
                self.types.make(Head::Forall(QuantifierId(register(self, quantifier))), &[body])
            }
            Expression::Open(parts) => {
                let (body, witness) = (part(self, &parts[0]), part(self, &parts[1]));
                if self.recording {
                    self.derivation.openings.push(Opening { goal: id, body, witness });
                }
                self.types.substitute(body, &[witness])
            }
            Expression::Fill(inner, filler) => {
                let shape = part(self, inner);
                self.fill(shape, *filler, level, self.derivation[id].subject)
            }
            Expression::ShapeOfType(inner) => {
                let ty = part(self, inner);
                let ty = self.seen(ty);
                self.with_holes(self.types.head(ty), self.types.parts(ty).len())
            }
            Expression::ShapeOfThis => self.shape_of(self.derivation[id].subject),
        };
        ty.0
    }

    /// Fills each hole on its own, although equal types with holes share their nodes.
    fn fill(&mut self, ty: TypeId, filler: Filler, level: u32, origin: NodeId) -> TypeId {
        match filler {
            _ if !self.types.has(ty, Flags::HOLE) => ty,
            Filler::Unknown => self.types.rewrite(ty, |types, part, _| match part {
                TypeId::HOLE => Visit::Done(TypeId::UNKNOWN),
                _ if types.has(part, Flags::HOLE) => Visit::Descend,
                _ => Visit::Done(part),
            }),
            Filler::Fresh if ty == TypeId::HOLE => self.unifier.fresh(&mut self.types, level, origin),
            Filler::Fresh if self.types.work / 8 > self.bounds.steps => TypeId::ERROR,
            Filler::Fresh => {
                let mut parts = self.types.copy_parts(ty);
                self.types.work += 8;
                deep(|| parts.iter_mut().for_each(|part| *part = self.fill(*part, filler, level, origin)));
                self.types.make(self.types.head(ty), &parts)
            }
        }
    }

    fn with_holes(&mut self, head: Head, arity: usize) -> TypeId {
        self.types.make(head, &Parts::from_elem(TypeId::HOLE, arity))
    }

    /// The outermost type constructor that a term's form implies, or a hole.
    fn shape_of(&mut self, term: NodeId) -> TypeId {
        let (node, data) = (&self.program.tree[term], &self.program.environment.data);
        match node.kind {
            Kind::Lambda | Kind::AnnotatedLambda => self.with_holes(Head::Arrow, 2),
            Kind::Tuple => self.with_holes(Head::Tuple, self.program.tree.list_at(term, 0).len()),
            Kind::Construct if let Some(owner) = data.constructor(ConstructorId(node.slots[0])).owner => {
                self.with_holes(Head::Data(owner), data.data(owner).variances.len())
            }
            Kind::Extend | Kind::EmptyRecord => self.with_holes(Head::Record, 1),
            Kind::Variant => self.with_holes(Head::Variant, 1),
            Kind::Ref => self.with_holes(Head::Ref, 1),
            _ => TypeId::HOLE,
        }
    }
}
