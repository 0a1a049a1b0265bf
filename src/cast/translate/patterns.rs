//! `match` and its patterns.

use super::state::{Translator, literal};
use crate::cast::core::{Pattern, PatternId, Term};
use crate::cast::plan::Wrapper;
use crate::solve::GoalId;
use crate::support::{CollectVec, deep};
use crate::syntax::{Kind, Node, NodeId, Symbol};
use crate::types::{ConstructorId, Head, TypeId};

impl Translator<'_> {
    pub(super) fn matching(&mut self, id: NodeId) -> Term {
        let scrutinee = self.term(self.program.tree[id].child(0));
        let arms = self.program.tree.list_at(id, 1).iter().zip(self.program.tree.list_at(id, 2));
        let arms = arms.map(|(pattern, body)| (self.pattern(*pattern), self.term(*body))).collect_vec();
        Term::Match(scrutinee, arms, self.span(id))
    }

    pub(super) fn add_pattern(&mut self, pattern: Pattern) -> PatternId {
        self.core.patterns.push(pattern);
        PatternId(self.core.patterns.len() as u32 - 1)
    }

    pub(super) fn pattern(&mut self, id: NodeId) -> PatternId {
        let pattern = deep(|| self.bare_pattern(id));
        // A value goes through a pattern's casts on its way in, so the first is the outermost.
        self.wrappers(id).iter().rev().fold(pattern, |pattern, wrapper| match *wrapper {
            Wrapper::Cast { from, to, goal } => self.cast_pattern(pattern, [from, to], id, goal),
            Wrapper::Abstract(_) => pattern,
        })
    }

    fn bare_pattern(&mut self, id: NodeId) -> PatternId {
        let node = self.program.tree[id];
        let count = match node.kind {
            Kind::Again => 0,
            Kind::Guarded => 1,
            _ => usize::MAX,
        };
        let parts = self.program.tree.subterms(id).take(count).map(|part| self.pattern(part)).collect_vec();
        let constructor = ConstructorId(node.slots[0]);
        let pattern = match node.kind {
            Kind::Annotation => return parts[0],
            Kind::Again => Pattern::Bind(self.variables[self.program.binder_of(node.child(0)).index()]),
            Kind::Guarded => Pattern::Guard(parts[0], self.term(node.child(1))),
            Kind::Alternatives => Pattern::Either(parts[0], parts[1]),
            Kind::As => Pattern::Both(parts[0], parts[1]),
            Kind::Extend => Pattern::Field(node.symbol(0), parts[0], parts[1]),
            Kind::EmptyRecord => Pattern::Bind(self.temporary("_")),
            Kind::Variable => Pattern::Bind(self.bind(id)),
            Kind::Tuple => Pattern::Tuple(parts),
            Kind::Variant => Pattern::Variant(node.symbol(0), parts[0]),
            Kind::Construct if self.core.data.constructor(constructor).owner.is_some() => {
                Pattern::Construct(constructor, parts)
            }
            Kind::Construct | Kind::AnyConstructor => {
                let site = self.site(TypeId::UNKNOWN, TypeId::UNKNOWN, id, GoalId::NONE);
                Pattern::Open((node.kind == Kind::Construct).then_some(constructor), parts, site)
            }
            _ => Pattern::Literal(literal(&node)),
        };
        self.add_pattern(pattern)
    }

    fn cast_pattern(
        &mut self,
        mut pattern: PatternId,
        [from, mut to]: [TypeId; 2],
        node: NodeId,
        goal: GoalId,
    ) -> PatternId {
        let mut instance = from;
        while self.core.types.head(instance) == Head::Opened {
            instance = self.core.types.part(instance, 2);
        }
        let Node { kind, slots: [label, ..], .. } = self.program.tree[node];
        // An annotation is a claim about the value, and so is a variable's type. Any other pattern is a question.
        if instance == TypeId::UNKNOWN && to != TypeId::UNKNOWN && !matches!(kind, Kind::Annotation | Kind::Again) {
            let site = self.site(instance, to, node, goal);
            (pattern, to) = (self.add_pattern(Pattern::Test(site, pattern)), instance);
        }
        if from != to {
            let site = self.site(from, to, node, goal);
            pattern = self.add_pattern(Pattern::Cast(site, pattern));
        }
        if kind == Kind::Extend && self.may_lack(instance, Symbol(label)) {
            pattern = self.add_pattern(Pattern::Has(Symbol(label), pattern));
        }
        pattern
    }

    fn may_lack(&self, record: TypeId, label: Symbol) -> bool {
        let types = &self.core.types;
        types.head(record) != Head::Record || types.fields(types.part(record, 0)).0.iter().all(|(own, _)| *own != label)
    }
}
