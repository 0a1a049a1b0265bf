//! Free variables, substitution and contexts, for terms of the built-in language.

use super::state::Solver;
use crate::scope::BinderId;
use crate::support::{CollectVec, Map, Set, deep};
use crate::syntax::grammar::{CategoryId, Class, LayerId};
use crate::syntax::{Kind, Node, NodeId, Slot, Span, Symbol, Tree};

/// What stands for the layer in the context that is only a hole.
const NO_LAYER: u32 = u32::MAX;

struct Replacement {
    variable: BinderId,
    value: NodeId,
    /// The free variables of the value, which no binder may capture.
    free: Set<BinderId>,
    done: Map<NodeId, NodeId>,
}

impl Solver<'_> {
    /// A variable that no program has.
    pub(super) fn fresh_variable(&mut self, name: Symbol, near: NodeId) -> NodeId {
        let (tree, binder) = (&self.program.tree, self.binder_types.len() as u32);
        self.binder_types.push(crate::types::TypeId::ERROR);
        tree.build(Kind::Variable, tree[near].span, [name.0, binder, 0, 0])
    }

    pub(super) fn is_free_in_term(&mut self, variable: NodeId, term: NodeId) -> bool {
        let is_variable = self.program.tree[variable].kind == Kind::Variable;
        is_variable && self.free_variables(term, &mut Map::default()).contains(&self.program.binder_of(variable))
    }

    fn bound_by(&self, term: NodeId) -> Vec<BinderId> {
        let binders = self.program.tree.binders(&self.rules.grammar, term);
        binders.into_iter().map(|binder| self.program.binder_of(binder)).collect_vec()
    }

    fn free_variables(&mut self, term: NodeId, done: &mut Map<NodeId, Set<BinderId>>) -> Set<BinderId> {
        let (program, mut free) = (self.program, Set::default());
        if program.tree[term].kind == Kind::Variable {
            return Set::from_iter([program.binder_of(term)]);
        }
        if let Some(known) = done.get(&term) {
            return known.clone();
        }
        let bound = self.bound_by(term);
        for (at, part) in program.tree.subterms(term).enumerate() {
            let is_outside = program.tree.is_outside_binders(&self.rules.grammar, term, at);
            let own = deep(|| self.free_variables(part, done));
            self.types.work += 1 + own.len() as u64;
            free.extend(own.into_iter().filter(|variable| is_outside || !bound.contains(variable)));
        }
        done.insert(term, free.clone());
        free
    }

    pub(super) fn replace_variable(&mut self, term: NodeId, variable: NodeId, value: NodeId) -> NodeId {
        if self.program.tree[variable].kind != Kind::Variable {
            return term;
        }
        let (variable, free) = (self.program.binder_of(variable), self.free_variables(value, &mut Map::default()));
        self.replace_in(term, &mut Replacement { variable, value, free, done: Map::default() })
    }

    fn replace_in(&mut self, original: NodeId, replacement: &mut Replacement) -> NodeId {
        let (program, grammar) = (self.program, &self.rules.grammar);
        if program.tree[original].kind == Kind::Variable {
            return if program.binder_of(original) == replacement.variable { replacement.value } else { original };
        }
        if let Some(known) = replacement.done.get(&original) {
            return *known;
        }
        self.types.work += 8;
        let is_hidden = self.bound_by(original).contains(&replacement.variable);
        let term = if is_hidden { original } else { self.without_capture(original, &replacement.free) };
        let result = with_subterms(&program.tree, term, |at, part| {
            let is_reached = !is_hidden || program.tree.is_outside_binders(grammar, term, at);
            if is_reached { deep(|| self.replace_in(part, replacement)) } else { part }
        });
        replacement.done.insert(original, result);
        result
    }

    /// `term` with a new variable for each of its own binders that is among `free`. A program's binders all differ, so
    /// there is one only where an earlier substitution has copied a term.
    fn without_capture(&mut self, mut term: NodeId, free: &Set<BinderId>) -> NodeId {
        let (program, grammar) = (self.program, &self.rules.grammar);
        for old in program.tree.binders(grammar, term).into_iter().filter(|own| free.contains(&program.binder_of(*own)))
        {
            let (whole, value) = (term, self.fresh_variable(program.tree[old].symbol(0), old));
            let (free, done) = Default::default();
            let mut renaming = Replacement { variable: program.binder_of(old), value, free, done };
            term = with_subterms(&program.tree, whole, |at, part| {
                match program.tree.is_outside_binders(grammar, whole, at) {
                    true => part,
                    false => deep(|| self.replace_in(part, &mut renaming)),
                }
            });
        }
        term
    }

    /// Each way to see `term` as a context and what is in its hole, the first last.
    ///
    /// A context is kept from the inside out, as a node of the context around it, the term of its innermost layer, and that layer.
    pub(super) fn holes_in_term(&mut self, context: CategoryId, term: NodeId) -> Vec<[u32; 2]> {
        let (tree, grammar) = (&self.program.tree, &*self.rules.grammar);
        let frame = |slots| tree.build(Kind::Phrase, Span::default(), slots);
        let layers = |context: CategoryId| {
            if let Class::Context { layers, .. } = &grammar[context].class { &layers[..] } else { &[] }
        };
        let (mut found, mut pending) = (Vec::new(), vec![(layers(context), frame([0, 0, NO_LAYER, 0]), term)]);
        while let Some((own, outer, focus)) = pending.pop().filter(|_| self.within_limits_at(term)) {
            let Some((id, later)) = own.split_first() else { continue };
            let layer = &grammar[*id];
            self.types.work += 8;
            pending.push((later, outer, focus));
            if layer.path.is_empty() {
                found.push([outer.0, focus.0]);
            } else if self.membership.fits(grammar, tree, &layer.shape, focus.0) {
                let inner = layer.path.iter().fold(focus, |node, at| part_of(tree, node, *at));
                pending.push((layers(layer.next), frame([outer.0, focus.0, id.0, 0]), inner));
            }
        }
        found.reverse();
        found
    }

    pub(super) fn plug_term(&mut self, mut context: NodeId, mut term: NodeId) -> NodeId {
        let tree = &self.program.tree;
        while let [outer, around, layer, _] = tree[context].slots
            && layer != NO_LAYER
        {
            self.types.work += 8;
            term = with_at_path(tree, NodeId(around), &self.rules.grammar[LayerId(layer)].path, term);
            context = NodeId(outer);
        }
        term
    }
}

/// A slot of a term, or an element of a list.
fn part_of(tree: &Tree, node: NodeId, at: usize) -> NodeId {
    if tree[node].kind == Kind::List { tree.list(node)[at] } else { tree[node].child(at) }
}

fn with_at_path(tree: &Tree, node: NodeId, path: &[usize], new: NodeId) -> NodeId {
    let Some((at, rest)) = path.split_first() else { return new };
    let (Node { kind, span, mut slots }, part) = (tree[node], with_at_path(tree, part_of(tree, node, *at), rest, new));
    if kind == Kind::List {
        let mut elements = tree.list(node).to_vec();
        elements[*at] = part;
        return tree.build_list(&elements);
    }
    slots[*at] = part.0;
    tree.build(kind, span, slots)
}

/// `term` with what `change` makes of each subterm, given its position among them.
fn with_subterms(tree: &Tree, term: NodeId, mut change: impl FnMut(usize, NodeId) -> NodeId) -> NodeId {
    let (Node { kind, span, mut slots }, mut positions) = (tree[term], 0..);
    let mut changed = |part: &NodeId| change(positions.next().unwrap_or_default(), *part);
    for (at, slot) in kind.slots().iter().enumerate() {
        match slot {
            Slot::Term => slots[at] = changed(&NodeId(slots[at])).0,
            Slot::Terms => {
                let elements = tree.list_at(term, at).iter().map(&mut changed).collect_vec();
                if elements != tree.list_at(term, at) {
                    slots[at] = tree.build_list(&elements).0;
                }
            }
            _ => {}
        }
    }
    if slots == tree[term].slots { term } else { tree.build(kind, span, slots) }
}
