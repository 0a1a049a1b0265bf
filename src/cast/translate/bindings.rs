//! `let`, `let rec` and `val`.

use super::state::Translator;
use crate::cast::core::{Item, Literal, Pattern, RecursiveBinding, Term, TermId, VariableId};
use crate::support::{Arrange, CollectVec};
use crate::syntax::{Kind, NodeId, Symbol};
use crate::types::{Head, TypeId};

/// One function of a `let rec`.
struct Member<'a> {
    binder: NodeId,
    value: NodeId,
    /// The type variables over which it is generalised.
    own: &'a [TypeId],
}

impl Translator<'_> {
    pub(super) fn let_expression(&mut self, id: NodeId) -> TermId {
        let node = self.program.tree[id];
        let items = self.bindings(id);
        let body = self.term(node.child(node.kind.slots().len() - 1));
        items.into_iter().rev().fold(body, |body, item| match item {
            Item::Let(variable, value) => self.add(Term::Let(variable, value, body)),
            Item::LetRec(group) => self.add(Term::LetRec(group, body)),
            Item::Assumed(..) | Item::Primitive(..) => body,
        })
    }

    /// What a binding form binds, in order. Its names are in scope afterwards.
    pub(super) fn bindings(&mut self, id: NodeId) -> Vec<Item> {
        let node = self.program.tree[id];
        match node.kind {
            Kind::LetRec => self.recursive(id),
            Kind::Match => self.destructuring(id),
            Kind::Let => {
                let value = self.term(node.child(1));
                vec![Item::Let(self.bind(node.child(0)), value)]
            }
            _ if self.program.tree[node.child(0)].symbol(0) == Symbol::BLANK => Vec::new(),
            _ if self.in_prelude => vec![Item::Primitive(self.bind(node.child(0)), self.binder_type(node.child(0)))],
            _ => vec![Item::Assumed(self.bind(node.child(0)), self.binder_type(node.child(0)))],
        }
    }

    /// A pattern that is an item. It gives a tuple of its variables, from which each is then taken.
    fn destructuring(&mut self, id: NodeId) -> Vec<Item> {
        let (program, value) = (self.program, self.term(self.program.tree[id].child(0)));
        let pattern = self.pattern(program.tree.list_at(id, 1)[0]);
        let binders = program.tree.bindings(id).into_iter().map(|(binder, _)| binder);
        let binders = binders.filter(|binder| program.tree[*binder].symbol(0) != Symbol::BLANK).collect_vec();
        let used = |binder: &NodeId| self.add(Term::Variable(self.variables[program.binder_of(*binder).index()], None));
        let parts = binders.iter().map(used).collect_vec();
        let result = match parts[..] {
            [] => self.add(Term::Literal(Literal::Unit)),
            [only] => only,
            _ => self.add(Term::Tuple(parts)),
        };
        let matched = self.add(Term::Match(value, vec![(pattern, result)], self.span(id)));
        if let [only] = binders[..] {
            return vec![Item::Let(self.bind(only), matched)];
        }
        let tuple = self.temporary("parts");
        let mut items = vec![Item::Let(tuple, matched)];
        for (position, binder) in binders.iter().enumerate() {
            let whole = self.add(Term::Variable(tuple, None));
            let part = self.project(whole, &[], &[], position, binders.len());
            items.push(Item::Let(self.bind(*binder), part));
        }
        items
    }

    fn recursive(&mut self, id: NodeId) -> Vec<Item> {
        let functions = self.program.tree.list_at(id, 0).iter().zip(self.program.tree.list_at(id, 2));
        let variables = self.plan.groups.get(&id).filter(|variables| variables.len() == functions.len());
        let members = functions.enumerate().map(|(at, (binder, value))| Member {
            binder: *binder,
            value: *value,
            own: variables.map_or(&[], |variables| &variables[at]),
        });
        let (late, early): (Vec<_>, Vec<_>) =
            members.partition(|member| variables.is_some() && self.plan.late.contains(&member.value));
        let late_variables = self.bind_members(&late);
        let early_variables = self.bind_members(&early);
        let group = self.members(&early, &early_variables);
        if variables.is_none() {
            return vec![Item::LetRec(group)];
        }
        let generalized = self.generalized(&early, group, !late.is_empty());
        if late.is_empty() {
            return generalized.into_iter().map(|one| Item::Let(one.variable, one.value)).collect_vec();
        }
        // The late functions see the others' polymorphic types, and the others call them in turn.
        let mut all = self.members(&late, &late_variables);
        all.extend(generalized);
        vec![Item::LetRec(all)]
    }

    fn bind_members(&mut self, members: &[Member]) -> Vec<VariableId> {
        members.iter().map(|member| self.bind(member.binder)).collect_vec()
    }

    fn members(&mut self, members: &[Member], variables: &[VariableId]) -> Vec<RecursiveBinding> {
        let binding = |(member, variable): (&Member, &VariableId)| RecursiveBinding {
            variable: *variable,
            ty: self.node_type(member.binder),
            value: self.term(member.value),
        };
        members.iter().zip(variables).map(binding).collect_vec()
    }

    /// A generalised group is monomorphic inside: `let f = /\a. let rec f = … in f`. If the results go into another
    /// `let rec`, each is `delayed` behind a lambda.
    fn generalized(
        &mut self,
        members: &[Member],
        group: Vec<RecursiveBinding>,
        delayed: bool,
    ) -> Vec<RecursiveBinding> {
        let mut shared = members.iter().flat_map(|member| member.own).copied().collect_vec();
        if members.len() > 1 {
            shared.arrange();
            shared.dedup();
        }
        let types = group.iter().map(|one| one.ty).collect_vec();
        let functions = group.iter().map(|one| self.add(Term::Variable(one.variable, None))).collect_vec();
        let result = if let [only] = functions[..] { only } else { self.add(Term::Tuple(functions)) };
        let monomorphic = self.add(Term::LetRec(group, result));
        let polymorphic = self.abstract_over(&shared, monomorphic);
        if let [only] = members {
            return vec![self.rebind(only, polymorphic, delayed)];
        }
        let ty = self.core.types.make(Head::Tuple, &types);
        let ty = self.core.types.quantify(&shared, ty);
        let mut tuple = RecursiveBinding { variable: self.temporary("group"), ty, value: polymorphic };
        if delayed {
            let ignored = self.temporary("_");
            tuple.value = self.add(Term::Lambda(ignored, TypeId::UNIT, polymorphic));
            tuple.ty = self.core.types.arrow(TypeId::UNIT, ty);
        }
        let mut bindings = vec![tuple];
        for (position, member) in members.iter().enumerate() {
            let mut group = self.add(Term::Variable(bindings[0].variable, None));
            if delayed {
                let unit = self.add(Term::Literal(Literal::Unit));
                group = self.add(Term::Apply(group, unit, None));
            }
            let projection = self.project(group, &shared, member.own, position, members.len());
            bindings.push(self.rebind(member, projection, delayed));
        }
        bindings
    }

    fn rebind(&mut self, member: &Member, value: TermId, delayed: bool) -> RecursiveBinding {
        let ty = self.binder_type(member.binder);
        let value = if delayed { self.eta_expand(value, ty) } else { value };
        RecursiveBinding { variable: self.bind(member.binder), ty, value }
    }

    /// `/\a. \x -> function @a x`.
    fn eta_expand(&mut self, mut function: TermId, mut ty: TypeId) -> TermId {
        let mut variables = Vec::new();
        while let Head::Forall(_) = self.core.types.head(ty) {
            let variable = self.core.types.fresh_rigid(Symbol::BLANK, 0);
            (function, ty) = (self.add(Term::TypeApply(function, variable)), self.core.types.open(ty, variable));
            variables.push(variable);
        }
        if self.core.types.head(ty) == Head::Arrow {
            let parameter = self.temporary("argument");
            let argument = self.add(Term::Variable(parameter, None));
            let call = self.add(Term::Apply(function, argument, None));
            function = self.add(Term::Lambda(parameter, self.core.types.part(ty, 0), call));
        }
        self.abstract_over(&variables, function)
    }

    /// One function of a generalised group, abstracted over its `own` variables among the `shared` ones.
    fn project(&mut self, group: TermId, shared: &[TypeId], own: &[TypeId], position: usize, count: usize) -> TermId {
        let renamed = own.iter().map(|_| self.core.types.fresh_rigid(Symbol::BLANK, 0)).collect_vec();
        let mut instance = group;
        for variable in shared {
            let witness = own.iter().position(|other| other == variable).map_or(TypeId::UNIT, |at| renamed[at]);
            instance = self.add(Term::TypeApply(instance, witness));
        }
        let members = (0..count).map(|at| self.temporary(if at == position { "member" } else { "_" })).collect_vec();
        let components = members.iter().map(|member| self.add_pattern(Pattern::Bind(*member))).collect_vec();
        let arm = (self.add_pattern(Pattern::Tuple(components)), self.add(Term::Variable(members[position], None)));
        let selected = self.add(Term::Match(instance, vec![arm], None));
        self.abstract_over(&renamed, selected)
    }
}
