//! Quantifies the free type variables of a definition's signature, by rewriting it before it is resolved.
//!
//! A whole signature becomes an annotation with `forall`. In a partial one, what is left out may turn out to mention
//! the variables, so the definition goes under `rigid a.` instead.

use super::resolver::{Binding, Resolver};
use crate::support::{CollectVec, Set, deep};
use crate::syntax::grammar::{CategoryId, FormId};
use crate::syntax::{Kind, Node, NodeId, Symbol};
use crate::types::{QuantifierId, TypeId};

#[derive(Default)]
struct Free {
    /// In the order in which they are written.
    variables: Vec<Symbol>,
    seen: Set<Symbol>,
    /// Whether the annotations leave part of the type out.
    is_partial: bool,
}

impl Resolver<'_> {
    #[inline]
    pub(super) fn quantify_signatures(&mut self, id: NodeId) {
        let (node, mut free) = (self.program.tree[id], Free::default());
        match node.kind {
            // There a free variable is a slot, or belongs to the whole goal.
            _ if self.is_template || self.unknowns.is_some() => {}
            Kind::LetRec => self.quantify_group(id),
            Kind::Val => {
                self.free_in_type(node.child(1), &mut free);
                self.program.tree[id].slots[1] = self.under(Kind::TypeForall, &free, node.child(1)).0;
            }
            Kind::Let => {
                self.free_in_function(node.child(1), &mut free);
                if !free.variables.is_empty() {
                    self.program.tree[id].slots[1] = self.quantified_value(node.child(1), &free).0;
                }
            }
            _ => {}
        }
    }

    fn quantified_value(&mut self, value: NodeId, free: &Free) -> NodeId {
        if free.is_partial {
            return self.under(Kind::Rigid, free, value);
        }
        let (node, skeleton) = (self.program.tree[value], self.program.tree.skeleton(value));
        let term = if node.kind == Kind::Annotation { node.child(0) } else { value };
        let scheme = self.under(Kind::TypeForall, free, skeleton);
        self.program.tree.add(Kind::Annotation, node.span, [term.0, scheme.0])
    }

    fn quantify_group(&mut self, id: NodeId) {
        let mut types = self.program.tree.list_at(id, 1).to_vec();
        let is_alone = types.len() == 1;
        for (at, ty) in types.iter_mut().enumerate() {
            let mut free = Free::default();
            self.free_in_type(*ty, &mut free);
            if is_alone && free.is_partial {
                self.free_in_function(self.program.tree.list_at(id, 2)[at], &mut free);
                return self.enclose_recursion(id, &free);
            }
            *ty = self.under(Kind::TypeForall, &free, *ty);
        }
        if types != self.program.tree.list_at(id, 1) {
            self.program.tree[id].slots[1] = self.program.tree.add_list(&types).0;
        }
    }

    /// `let rec f = e in body` becomes `let f = (rigid a. let rec f = e in f) in body`.
    fn enclose_recursion(&mut self, id: NodeId, free: &Free) {
        if free.variables.is_empty() {
            return;
        }
        let tree = &mut self.program.tree;
        let (node, name) = (tree[id], tree[tree.list_at(id, 0)[0]]);
        let [binder, result] = [(); 2].map(|()| tree.add(Kind::Variable, name.span, name.slots));
        let span = name.span.to(tree[tree.list_at(id, 2)[0]].span);
        let group = tree.add(Kind::LetRec, span, [node.slots[0], node.slots[1], node.slots[2], result.0]);
        let value = self.under(Kind::Rigid, free, group);
        self.program.tree[id] = Node { kind: Kind::Let, slots: [binder.0, value.0, node.slots[3], 0], ..node };
    }

    /// `body` under a binder of this kind for each variable.
    fn under(&mut self, binder: Kind, free: &Free, body: NodeId) -> NodeId {
        let tree = &mut self.program.tree;
        free.variables.iter().rfold(body, |body, name| tree.add(binder, tree[body].span, [name.0, body.0]))
    }

    /// Looks at the annotations of a function's parameters and of its result.
    fn free_in_function(&mut self, mut id: NodeId, free: &mut Free) {
        loop {
            let (tree, node) = (&self.program.tree, self.program.tree[id]);
            free.is_partial |= !matches!(node.kind, Kind::AnnotatedLambda | Kind::Annotation);
            let is_parameter =
                |scrutinee| tree[scrutinee].kind == Kind::Variable && self.program.name_of(scrutinee) == "%argument";
            id = match node.kind {
                Kind::Lambda => node.child(1),
                Kind::AnnotatedLambda => {
                    self.free_in_type(node.child(1), free);
                    node.child(2)
                }
                Kind::Match if is_parameter(node.child(0)) => {
                    let [pattern, body] = [1, 2].map(|slot| tree.list_at(id, slot)[0]);
                    self.free_in_pattern(pattern, free);
                    body
                }
                Kind::Annotation => return self.free_in_type(node.child(1), free),
                _ => return,
            };
        }
    }

    fn free_in_pattern(&mut self, pattern: NodeId, free: &mut Free) {
        let mut pending = vec![pattern];
        while let Some(id) = pending.pop() {
            let (node, first) = (self.program.tree[id], pending.len());
            match node.kind {
                Kind::Constructor | Kind::Cons => pending.extend(self.constructor_arguments(id)),
                _ => pending.extend(self.program.tree.subterms(id)),
            }
            pending[first..].reverse();
            if node.kind == Kind::Annotation {
                self.free_in_type(node.child(1), free);
            }
        }
    }

    fn free_in_type(&mut self, id: NodeId, free: &mut Free) {
        let node = self.program.tree[id];
        deep(|| match node.kind {
            Kind::TypeHole => free.is_partial = true,
            Kind::TypeName if self.program.tree.list_at(id, 1).is_empty() => self.note_name(node.symbol(0), free),
            Kind::TypeName => self.free_in_list(node.child(1), free),
            Kind::TypeTuple => self.free_in_list(node.child(0), free),
            Kind::TypeList | Kind::TypeRecord | Kind::TypeVariant => self.free_in_type(node.child(0), free),
            Kind::TypeArrow | Kind::TypeIntersection | Kind::TypeUnion => {
                [0, 1].into_iter().for_each(|slot| self.free_in_type(node.child(slot), free))
            }
            Kind::TypeField => [1, 2].into_iter().for_each(|slot| self.free_in_type(node.child(slot), free)),
            Kind::TypeForall => self.free_under(&[node.symbol(0)], node.child(1), free),
            Kind::TypeDeclared => self.free_in_form(id, free),
            _ => {}
        })
    }

    fn free_in_list(&mut self, list: NodeId, free: &mut Free) {
        (0..self.program.tree.list(list).len())
            .for_each(|at| self.free_in_type(self.program.tree.list(list)[at], free));
    }

    fn free_under(&mut self, bound: &[Symbol], body: NodeId, free: &mut Free) {
        bound.iter().for_each(|name| self.type_variables.push(*name, Binding::Scoped(QuantifierId::default()), None));
        self.free_in_type(body, free);
        bound.iter().for_each(|_| _ = self.type_variables.pop());
    }

    fn free_in_form(&mut self, id: NodeId, free: &mut Free) {
        let (signature, parts) = (self.types().shared_signature(), self.program.tree.list_at(id, 1).to_vec());
        let slots = &signature[FormId(self.program.tree[id].slots[0])].slots;
        for (slot, part) in slots.iter().zip(&parts).filter(|(slot, _)| !slot.is_binder) {
            let binders = slot.bound_by.iter().filter(|binder| slots[**binder].sort == CategoryId::TYPE_VARIABLE);
            let bound = binders.map(|binder| self.program.tree[parts[*binder]].symbol(0)).collect_vec();
            self.free_under(&bound, *part, free);
        }
    }

    fn note_name(&mut self, name: Symbol, free: &mut Free) {
        let text = self.name(name);
        if text.starts_with(char::is_uppercase) || self.type_variables.contains(name) {
            return;
        }
        // `int` is far likelier to be a slip than a variable, so it stays an error.
        let is_slip = text == "any" || TypeId::NAMED.iter().any(|(known, _)| known.eq_ignore_ascii_case(text));
        free.is_partial |= name == Symbol::BLANK;
        if name != Symbol::BLANK && !is_slip && free.seen.insert(name) {
            free.variables.push(name);
        }
    }
}
