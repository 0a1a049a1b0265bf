//! `let`, `let rec` and `val`.

use super::Translator;
use crate::cast::core::{Item, Pattern, PatternId, RecursiveBinding, Term, TermId, VariableId};
use crate::syntax::{Kind, Node, NodeId, Symbol};
use crate::types::TypeId;

impl Translator<'_> {
    pub(super) fn let_expression(&mut self, id: NodeId) -> TermId {
        let node: Node = self.program.tree[id];
        let items: Vec<Item> = self.bindings(id);
        let body: TermId = self.term(node.child(node.kind.slots().len() - 1));
        items.into_iter().rev().fold(body, |body, item| match item {
            Item::Let(variable, value) => self.add(Term::Let(variable, value, body)),
            Item::LetRec(group) => self.add(Term::LetRec(group, body)),
            Item::Assumed(..) | Item::Primitive(..) => body,
        })
    }

    /// What a binding form binds, in order. Its names are in scope afterwards.
    pub(super) fn bindings(&mut self, id: NodeId) -> Vec<Item> {
        let node: Node = self.program.tree[id];
        match node.kind {
            Kind::LetRec => self.recursive(id),
            Kind::Let => {
                let value: TermId = self.term(node.child(1));
                vec![Item::Let(self.bind(node.child(0)), value)]
            }
            _ if self.program.tree[node.child(0)].symbol(0) == Symbol::BLANK => Vec::new(),
            _ if self.in_prelude => vec![Item::Primitive(self.bind(node.child(0)), self.binder_type(node.child(0)))],
            _ => vec![Item::Assumed(self.bind(node.child(0)), self.binder_type(node.child(0)))],
        }
    }

    /// A generalised group is monomorphic inside: `let f = /\a. let rec f = … in f`.
    fn recursive(&mut self, id: NodeId) -> Vec<Item> {
        let (binders, values): (&[NodeId], &[NodeId]) =
            (self.program.tree.list_at(id, 0), self.program.tree.list_at(id, 2));
        let inner: Vec<VariableId> = binders.iter().map(|binder| self.bind(*binder)).collect();
        let members = inner.iter().zip(binders).zip(values).map(|((variable, binder), value)| RecursiveBinding {
            variable: *variable,
            ty: self.node_type(*binder),
            value: self.term(*value),
        });
        let group: Vec<RecursiveBinding> = members.collect();
        let Some(variables) = self.plan.groups.get(&id).filter(|variables| variables.len() == binders.len()) else {
            return vec![Item::LetRec(group)];
        };
        let mut shared: Vec<TypeId> = variables.concat();
        if binders.len() > 1 {
            shared.sort_unstable();
            shared.dedup();
        }
        let functions: Vec<TermId> = inner.iter().map(|variable| self.add(Term::Variable(*variable, None))).collect();
        let result: TermId = if let [only] = functions[..] { only } else { self.add(Term::Tuple(functions)) };
        let monomorphic: TermId = self.add(Term::LetRec(group, result));
        let polymorphic: TermId = self.abstract_over(&shared, monomorphic);
        if let [only] = binders {
            return vec![Item::Let(self.bind(*only), polymorphic)];
        }
        let tuple: VariableId = self.temporary("group");
        let mut items: Vec<Item> = vec![Item::Let(tuple, polymorphic)];
        for (position, own) in variables.iter().enumerate() {
            let projection: TermId = self.project(tuple, &shared, own, position, binders.len());
            items.push(Item::Let(self.bind(binders[position]), projection));
        }
        items
    }

    /// One function of a generalised group, abstracted over its `own` variables among the `shared` ones.
    fn project(
        &mut self,
        group: VariableId,
        shared: &[TypeId],
        own: &[TypeId],
        position: usize,
        count: usize,
    ) -> TermId {
        let renamed: Vec<TypeId> = own.iter().map(|_| self.core.types.fresh_rigid(Symbol::BLANK, 0)).collect();
        let mut instance: TermId = self.add(Term::Variable(group, None));
        for variable in shared {
            let witness: TypeId = own.iter().position(|other| other == variable).map_or(TypeId::UNIT, |at| renamed[at]);
            instance = self.add(Term::TypeApply(instance, witness));
        }
        let members: Vec<VariableId> =
            (0..count).map(|at| self.temporary(if at == position { "member" } else { "_" })).collect();
        let components: Vec<PatternId> =
            members.iter().map(|member| self.add_pattern(Pattern::Bind(*member))).collect();
        let arm = (self.add_pattern(Pattern::Tuple(components)), self.add(Term::Variable(members[position], None)));
        let selected: TermId = self.add(Term::Match(instance, vec![arm], None));
        self.abstract_over(&renamed, selected)
    }
}
