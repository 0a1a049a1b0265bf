//! What declared forms mean, in existing ones. A program is rewritten by that only when it is to run.

use std::sync::Arc;

use super::program::{BinderId, Environment, Origin, Program, Sort};
use super::resolver::Resolver;
use crate::support::{CollectVec, Limits, Map, deep};
use crate::syntax::grammar::{CategoryId, FormId, Production, ProductionSlot, Signature};
use crate::syntax::{Diagnostic, Forms, Kind, Name, Node, NodeId, Parsing, Slot, Span, Symbol};
use crate::types::{Head, TypeId, Types, Visit};

type Meant<T> = Result<T, Box<Diagnostic>>;

/// A program without declared terms.
pub struct Expanded {
    pub program: Program,
    /// What each declared type means, with its slots as the loose variables.
    pub types: Map<FormId, TypeId>,
}

/// The error's place is in the text of the form's `means`.
pub fn check_meaning(signature: &Arc<Signature>, form: FormId) -> Meant<()> {
    let mut resolver = Resolver::of_templates(Program::empty(signature));
    resolver.template(signature, form, &Forms::before(signature, form), true).map(drop)
}

impl Program {
    /// The error is a term that has no meaning, or an expansion that is too large.
    pub fn expanded(&self) -> Meant<Expanded> {
        let signature = self.environment.types.shared_signature();
        let (mut resolver, mut forms) = (Resolver::of_templates(self.clone()), Map::default());
        let (mut pending, mut room) = (self.definitions.clone(), 2_000_000 + 100 * self.tree.nodes.len());
        pending.reverse();
        while let Some(id) = pending.pop() {
            let node = resolver.program.tree[id];
            let too_large =
                || Diagnostic::error(crate::syntax::LIMIT, node.span, "what this means is too large to run");
            room = room.checked_sub(1).ok_or_else(too_large)?;
            if node.kind == Kind::Declared {
                let form = FormId(node.slots[0]);
                resolver.expand(
                    &signature,
                    id,
                    forms.entry(form).or_insert_with(|| Forms::before(&signature, form)),
                )?;
            }
            let first = pending.len();
            pending.extend(resolver.program.tree.subterms(id).take(if node.kind == Kind::Either {
                1
            } else {
                usize::MAX
            }));
            pending[first..].reverse();
        }
        let mut types = Map::default();
        for form in signature[CategoryId::TYPE].forms.iter().copied().filter(|form| signature[*form].means.is_some()) {
            let root = resolver.template(&signature, form, &Forms::before(&signature, form), false)?;
            types.insert(form, resolver.program.meaning(root));
        }
        Ok(Expanded { program: resolver.program, types })
    }
}

impl Expanded {
    /// The same as an ordinary program, without declared types too, so that it can be checked.
    pub fn into_program(self) -> Program {
        let Expanded { mut program, types } = self;
        let mut plain = |table: &mut Types, ty: TypeId| {
            table.rewrite(ty, |table, part, _| match table.head(part) {
                Head::Form(form) if let Some(meaning) = types.get(&form) => {
                    Visit::Follow(table.substitute(*meaning, &table.copy_parts(part)))
                }
                _ => Visit::Descend,
            })
        };
        for definition in program.definitions.clone() {
            let copy = program.copy_term(definition, &mut plain);
            program.tree[definition] = program.tree[copy];
        }
        let Environment { types: table, data, binders, .. } = &mut program.environment;
        let fields = data.types.iter_mut().flat_map(|data| &mut data.constructors).flat_map(|(_, fields)| fields);
        fields.chain(binders.iter_mut().map(|binder| &mut binder.declared)).for_each(|ty| *ty = plain(table, *ty));
        program
    }
}

type Change<'c> = dyn FnMut(&mut Types, TypeId) -> TypeId + 'c;

/// Whether a node only stands for another term.
fn is_stand_in(node: &Node) -> bool {
    node.kind == Kind::Annotation && node.slots[0] == node.slots[1]
}

impl Program {
    /// A `means` can use a slot twice, and each use needs casts of its own.
    fn copy_term(&mut self, id: NodeId, change: &mut Change) -> NodeId {
        let mut node = self.tree[id];
        if is_stand_in(&node) {
            return deep(|| self.copy_term(node.child(0), change));
        }
        self.change_annotations(id, change);
        for (at, slot) in node.kind.slots().iter().enumerate() {
            node.slots[at] = match slot {
                Slot::Term => deep(|| self.copy_term(node.child(at), change)).0,
                Slot::Terms => {
                    let mut parts = self.tree.list_at(id, at).to_vec();
                    parts.iter_mut().for_each(|part| *part = deep(|| self.copy_term(*part, change)));
                    self.tree.add_list(&parts).0
                }
                _ => continue,
            };
        }
        self.tree.add(node.kind, node.span, node.slots)
    }

    fn change_annotations(&mut self, term: NodeId, change: &mut Change) {
        let node = self.tree[term];
        for (at, slot) in node.kind.slots().iter().enumerate().filter(|_| !is_stand_in(&node)) {
            let annotations = match slot {
                Slot::Annotation => vec![node.child(at)],
                Slot::Annotations => self.tree.list_at(term, at).to_vec(),
                _ => continue,
            };
            for annotation in annotations {
                let meaning = self.meaning(annotation);
                self.tree[annotation].slots[Node::MEANING] = change(&mut self.environment.types, meaning).0;
            }
        }
    }
}

pub fn without_meaning(signature: &Signature, form: FormId, span: Option<Span>) -> Box<Diagnostic> {
    let error = Diagnostic::error(
        "no-meaning",
        span,
        format!("`{}` cannot be run, since it has no `means`", signature.notation(form)),
    );
    Box::new(error.with_help("say how it runs, in existing forms: `where means …`"))
}

impl Resolver<'_> {
    /// A template sees the prelude's names, whatever the program has done to them.
    fn of_templates(mut program: Program) -> Resolver<'static> {
        let prelude = &Program::prelude().environment;
        program.environment.visible.clone_from(&prelude.visible);
        program.environment.named_types.clone_from(&prelude.named_types);
        Resolver { is_template: true, ..Resolver::new(program, "", &Limits::default()) }
    }

    /// Adds the nodes of a form's `means`, with its slots as variables.
    fn template(&mut self, signature: &Signature, id: FormId, forms: &Forms, checks_scopes: bool) -> Meant<NodeId> {
        let (form, first) = (&signature[id], self.program.tree.nodes.len());
        let text = form.means.as_ref().map_or("", |means| &means.text);
        let (environment, tree) = (&mut self.program.environment, &mut self.program.tree);
        let parsing = Parsing { text, forms: Some(forms), nesting: 1000 };
        let root = parsing.part(Span::new(0..text.len()), form.sort, &mut environment.names, tree)?;
        let slots = form.slots.iter().map(|slot| environment.names.intern(&slot.name)).collect_vec();
        let unnamed = (0..slots.len()).map(|at| environment.names.intern(&format!("%{at}"))).collect_vec();
        environment.visible.resize(environment.names.count(), BinderId::MISSING);
        let mut parameters = Vec::new();
        for (at, slot) in form.slots.iter().enumerate() {
            let is_value = signature.is_in_tree(slot.sort) || slot.sort == CategoryId::INTEGER;
            if is_value && !(checks_scopes && slot.is_binder) {
                self.declare(slots[at], Origin::Local, TypeId::ERROR);
            }
            let is_named = !signature.is_in_tree(slot.sort) && !slots[..at].contains(&slots[at]);
            parameters.push(Name { symbol: if is_named { slots[at] } else { unnamed[at] }, span: Span::default() });
        }
        if checks_scopes {
            self.demand_binders(form, &slots, first)?;
        }
        self.with_parameters(&parameters, |resolver| match form.sort {
            CategoryId::TERM => resolver.term(root),
            _ => resolver.program.tree[root].slots[Node::MEANING] = resolver.written_type(root, Some(Sort::Type)).0,
        });
        self.leave(0);
        self.program.errors.drain(..).next().map_or(Ok(root), |(_, error)| Err(Box::new(error)))
    }

    /// Makes each use of a slot a use of the variables that are bound in it, so that they have to be in scope.
    fn demand_binders(&mut self, form: &Production, slots: &[Symbol], first: usize) -> Meant<()> {
        let tree = &mut self.program.tree;
        for id in (first as u32..tree.nodes.len() as u32).map(NodeId) {
            let node = tree[id];
            let is_used =
                |at: &usize| matches!(node.kind, Kind::Variable | Kind::TypeName) && slots[*at] == node.symbol(0);
            let used = match (0..slots.len()).filter(is_used).collect_vec()[..] {
                [used] if node.kind == Kind::Variable => &form.slots[used],
                [used, _, ..] => {
                    let message =
                        format!("two slots are named `{0}`; number them, as in `{0}1`", form.slots[used].name);
                    return Err(Box::new(Diagnostic::error("rule-syntax", node.span, message)));
                }
                _ => continue,
            };
            let binders = used.bound_by.iter().filter(|binder| form.slots[**binder].sort == CategoryId::VARIABLE);
            let uses = binders.map(|binder| tree.add(Kind::Variable, node.span, [slots[*binder].0])).collect_vec();
            if !uses.is_empty() {
                tree[id] = Node { kind: Kind::Tuple, slots: [tree.add_list(&uses).0, 0, 0, 0], ..node };
            }
        }
        Ok(())
    }

    /// A node that is to be another term keeps its number, and so its casts, as an annotation of that term.
    fn expand(&mut self, signature: &Signature, id: NodeId, forms: &Forms) -> Meant<()> {
        let (whole, first) = (self.program.tree[id], self.program.tree.nodes.len());
        let (form, parts) = (FormId(whole.slots[0]), self.program.tree.declared_parts(signature, id));
        if signature[form].means.is_none() {
            return Err(without_meaning(signature, form, Some(whole.span)));
        }
        let root = self.template(signature, form, forms, false)?;
        let (tree, names) = (&mut self.program.tree, &self.program.environment.names);
        let given = |name: u32| {
            let mut slots = signature[form].slots.iter().zip(&parts);
            slots.find(|(slot, _)| slot.name == names.text(Symbol(name))).map(|(slot, part)| (slot.sort, *part))
        };
        let standing_for =
            |term: NodeId| Node { kind: Kind::Annotation, span: whole.span, slots: [term.0, term.0, 0, 0] };
        for own in (first as u32..tree.nodes.len() as u32).map(NodeId) {
            let mut node = Node { span: whole.span, ..tree[own] };
            let label = node.kind.slots().iter().position(|slot| *slot == Slot::Label);
            if let Some(at) = label.or((node.kind == Kind::TypeLabel).then_some(0))
                && let Some((CategoryId::LABEL, part)) = given(node.slots[at])
            {
                node.slots[at] = tree[part].slots[0];
            }
            tree[own] =
                match matches!(node.kind, Kind::Variable | Kind::TypeName).then(|| given(node.slots[0])).flatten() {
                    Some((CategoryId::VARIABLE | CategoryId::INTEGER, part)) => tree[part],
                    Some((CategoryId::TERM, part)) => standing_for(part),
                    _ => node,
                };
        }
        tree[id] = standing_for(root);
        let is_type = |slot: &ProductionSlot| !signature.is_in_tree(slot.sort) && slot.sort != CategoryId::INTEGER;
        let slots = signature[form].slots.iter().zip(&parts);
        let types = slots
            .map(|(slot, part)| if is_type(slot) { self.program.meaning(*part) } else { TypeId::UNIT })
            .collect_vec();
        for own in (first as u32..self.program.tree.nodes.len() as u32).map(NodeId) {
            self.program.change_annotations(own, &mut |table, ty| table.substitute(ty, &types));
        }
        Ok(())
    }
}
