//! The terms and types that a rule file adds to the built-in language, and the slots of a goal.

use super::program::{BinderId, Origin, Sort};
use super::resolver::{Binding, Resolver};
use crate::support::{CollectVec, abbreviate};
use crate::syntax::grammar::{CategoryId, Class, FormId, Production, Signature};
use crate::syntax::{Diagnostic, Kind, Node, NodeId, Symbol};
use crate::types::{Head, Name, Parts, QuantifierId, Terms, TypeId};

/// What one slot of a form binds.
#[derive(Clone)]
enum Bound {
    Nothing,
    Variable(Symbol, BinderId),
    TypeVariable(Symbol, QuantifierId),
    /// Each plain name, with the one that it means in the binder's scope.
    Names(Vec<(Name, Name)>),
}

impl Resolver<'_> {
    pub(super) fn declared_term(&mut self, id: NodeId) {
        let signature = self.types().shared_signature();
        let form = &signature[FormId(self.program.tree[id].slots[0])];
        let parts = self.program.tree.declared_parts(&signature, id);
        let bound = self.binders_of(form, &parts);
        for (at, (slot, part)) in form.slots.iter().zip(parts).enumerate() {
            match bound[at] {
                Bound::Variable(..) => {}
                Bound::TypeVariable(_, quantifier) => {
                    self.program.tree[part].slots[Node::MEANING] =
                        self.types().make(Head::Forall(quantifier), &[TypeId::UNIT]).0
                }
                _ if signature.is_in_tree(slot.sort) => {
                    self.in_scope(form, at, &bound, true, |resolver| resolver.term(part));
                    if !self.membership.has(&signature, &self.program.tree, slot.category, part) {
                        self.misfit(&signature, slot.category, part);
                    }
                }
                _ => self.program.tree[part].slots[Node::MEANING] = self.carried(&signature, form, at, &bound, part).0,
            }
        }
    }

    pub(super) fn declared_type(&mut self, id: NodeId) -> TypeId {
        let (signature, form) = (self.types().shared_signature(), FormId(self.program.tree[id].slots[0]));
        let parts = self.program.tree.list_at(id, 1).to_vec();
        let bound = self.binders_of(&signature[form], &parts);
        let part = |(at, part): (usize, &NodeId)| match bound[at] {
            Bound::TypeVariable(..) => TypeId::UNIT,
            _ => self.carried(&signature, &signature[form], at, &bound, *part),
        };
        let parts: Parts = parts.iter().enumerate().map(part).collect();
        self.types().make(Head::Form(form), &parts)
    }

    fn binders_of(&mut self, form: &Production, parts: &[NodeId]) -> Vec<Bound> {
        let bound = |(slot, part): (&crate::syntax::grammar::ProductionSlot, &NodeId)| {
            let name = self.program.tree[*part].symbol(0);
            match slot.sort {
                _ if !slot.is_binder => Bound::Nothing,
                CategoryId::VARIABLE => {
                    let (scope, binder) = (self.shadowed.len(), self.bind(*part, Origin::Local));
                    self.leave(scope);
                    Bound::Variable(name, binder)
                }
                CategoryId::TYPE_VARIABLE => Bound::TypeVariable(name, self.types().add_quantifier(name)),
                _ => Bound::Names(self.names_within(*part)),
            }
        };
        form.slots.iter().zip(parts).map(bound).collect_vec()
    }

    fn names_within(&mut self, binder: NodeId) -> Vec<(Name, Name)> {
        let (mut names, mut pending) = (Vec::new(), vec![binder]);
        while let Some(id) = pending.pop() {
            match self.program.tree[id].kind {
                Kind::TypeDeclared => pending.extend(self.program.tree.list_at(id, 1)),
                Kind::TypeWord => {
                    let plain = self.plain_name(self.program.tree[id]);
                    names.push((plain, self.types().fresh_name(plain)));
                }
                _ => {}
            }
        }
        names
    }

    fn plain_name(&mut self, word: Node) -> Name {
        let environment = &mut self.program.environment;
        environment.types.plain_name(CategoryId(word.slots[1]), environment.names.text(word.symbol(0)))
    }

    pub(super) fn declared_name(&mut self, word: Node) -> TypeId {
        let plain = self.plain_name(word);
        let name = self.bound_names.iter().rfind(|(own, _)| *own == plain).map_or(plain, |(_, bound)| *bound);
        self.types().make(Head::Name(name), &[])
    }

    /// Runs `resolve` with what is bound in one slot.
    fn in_scope<T>(
        &mut self,
        form: &Production,
        slot: usize,
        bound: &[Bound],
        is_term: bool,
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (scope, names, mut variables) = (self.shadowed.len(), self.bound_names.len(), 0);
        for binder in form.slots[slot].bound_by.iter().chain(form.slots[slot].is_binder.then_some(&slot)) {
            match &bound[*binder] {
                Bound::Variable(name, binder) => self.show(*name, *binder),
                Bound::TypeVariable(name, quantifier) => {
                    let binding = if is_term {
                        Binding::Scoped(*quantifier)
                    } else {
                        Binding::Bound(self.type_variables.binders)
                    };
                    self.type_variables.push(*name, binding, None);
                    variables += 1;
                }
                Bound::Names(own) => self.bound_names.extend(own),
                Bound::Nothing => {}
            }
        }
        let result = resolve(self);
        (0..variables).for_each(|_| _ = self.type_variables.pop());
        self.bound_names.truncate(names);
        if is_term {
            self.leave(scope);
        }
        result
    }

    /// A slot as a node of the table of types, under a quantifier for each type variable that is bound in it.
    fn carried(
        &mut self,
        signature: &Signature,
        form: &Production,
        at: usize,
        bound: &[Bound],
        part: NodeId,
    ) -> TypeId {
        let (slot, span) = (&form.slots[at], self.program.tree[part].span);
        let value = match slot.sort {
            CategoryId::TERM | CategoryId::VARIABLE => self.embedded(slot.sort, part),
            _ => {
                let sort = (slot.sort == CategoryId::TYPE).then_some(Sort::Type);
                self.in_scope(form, at, bound, false, |resolver| resolver.written_type(part, sort))
            }
        };
        let is_narrow = slot.category != slot.sort && matches!(signature[slot.category].class, Class::Subset { .. });
        let is_checked = is_narrow
            && !signature.is_in_tree(slot.sort)
            && self.unknowns.as_ref().is_none_or(|own| own.written.last().is_none_or(|last| !span.contains(*last)));
        if is_checked && !(Terms { signature, types: self.types() }).belongs(value, slot.category, &mut Vec::new()) {
            self.misfit(signature, slot.category, part);
        }
        slot.bound_by.iter().rev().fold(value, |body, binder| match bound[*binder] {
            Bound::TypeVariable(_, quantifier) => self.types().make(Head::Forall(quantifier), &[body]),
            _ => body,
        })
    }

    /// A term inside a goal's list or entry. A variable there is in scope for the rest of the goal.
    fn embedded(&mut self, sort: CategoryId, term: NodeId) -> TypeId {
        match sort {
            CategoryId::VARIABLE => self.introduce(term),
            _ => self.term(term),
        }
        let tree = &self.program.tree;
        self.program
            .environment
            .types
            .embed(tree, if sort == CategoryId::VARIABLE { tree.representative(term) } else { term })
    }

    /// Binds a goal's variable, unless the goal has done so before.
    pub(super) fn introduce(&mut self, variable: NodeId) {
        let known = self.program.environment.visible[self.program.tree[variable].symbol(0).index()];
        if known.index() >= self.program.inherited_binders {
            self.term(variable)
        } else {
            _ = self.bind(variable, Origin::Local)
        }
    }

    fn misfit(&mut self, signature: &Signature, subset: CategoryId, part: NodeId) {
        let span = self.program.tree[part].span;
        let found = abbreviate(self.text.get(span.range()).unwrap_or_default(), 40);
        if !self.is_template {
            self.report(Diagnostic::error(
                "mismatch",
                span,
                format!("expected {}, found `{found}`", signature.describe(subset)),
            ));
        }
    }

    /// In a goal, `_` and existentials are to be found, and a type variable needs no quantifier.
    pub(super) fn unknown_of_goal(&mut self, node: Node) -> Option<TypeId> {
        let environment = &mut self.program.environment;
        let (unknowns, text) = (self.unknowns.as_mut()?, environment.names.text(node.symbol(0)));
        if text == "_" || text.starts_with('^') {
            unknowns.written.extend((!unknowns.is_in_term).then_some(node.span));
            return (!unknowns.is_in_term)
                .then(|| environment.types.make(Head::Placeholder(unknowns.written.len() as u32 - 1), &[]));
        }
        let is_variable = !text.starts_with(char::is_uppercase) && self.program.tree.list(node.child(1)).is_empty();
        is_variable.then(|| {
            *unknowns.free.entry(node.symbol(0)).or_insert_with(|| environment.types.fresh_rigid(node.symbol(0), 0))
        })
    }
}
