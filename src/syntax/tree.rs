//! The syntax tree: one flat table of nodes with a uniform shape, which rule patterns match without knowing any kind.

use super::grammar::{FormId, Signature};
use super::names::Symbol;
use super::node::{Built, Kind, Node, NodeId, Slot};
use super::source::Span;
use crate::support::CollectVec;

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Item {
    /// A `let`, `let rec`, `val` or one-armed `match` whose body is [`Kind::Rest`].
    Binding(NodeId),
    Alias {
        name: Name,
        parameters: Vec<Name>,
        body: NodeId,
    },
    /// Mutually recursive data types.
    Data(Vec<DataDeclaration>),
    Expression(NodeId),
}

#[derive(Clone, Debug)]
pub struct DataDeclaration {
    pub name: Name,
    pub parameters: Vec<Name>,
    /// For a datasort, the written type that it refines.
    pub refines: Option<NodeId>,
    pub constructors: Vec<ConstructorDeclaration>,
    /// Where `??` stands, in an open type.
    pub open: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct ConstructorDeclaration {
    pub name: Name,
    pub fields: Vec<NodeId>,
}

#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub nodes: Vec<Node>,
    lists: Vec<NodeId>,
    pub items: Vec<Item>,
    pub(super) built: Built,
}

impl std::ops::Index<NodeId> for Tree {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        self.nodes.get(id.index()).unwrap_or_else(|| self.built.node(id))
    }
}

impl std::ops::IndexMut<NodeId> for Tree {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}

impl Tree {
    #[inline]
    pub fn add<const N: usize>(&mut self, kind: Kind, span: Span, given: [u32; N]) -> NodeId {
        const { assert!(N <= 4) };
        let slot = |at: usize| given.get(at).copied().unwrap_or(0);
        self.nodes.push(Node { kind, span, slots: [slot(0), slot(1), slot(2), slot(3)] });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn add_list(&mut self, elements: &[NodeId]) -> NodeId {
        self.add_each(elements.iter().copied())
    }

    pub fn add_each(&mut self, elements: impl Iterator<Item = NodeId>) -> NodeId {
        let start = self.lists.len() as u32;
        self.lists.extend(elements);
        self.add(Kind::List, Span::default(), [start, self.lists.len() as u32 - start])
    }

    #[inline]
    pub fn list(&self, id: NodeId) -> &[NodeId] {
        let [start, length, ..] = self[id].slots;
        self.lists.get(start as usize..start as usize + length as usize).unwrap_or_else(|| self.built.list(start))
    }

    /// The list in one of a node's slots.
    pub fn list_at(&self, id: NodeId, slot: usize) -> &[NodeId] {
        self.list(self[id].child(slot))
    }

    /// The slots of a declared term, in the order of its production.
    pub fn declared_parts(&self, signature: &Signature, id: NodeId) -> Vec<NodeId> {
        let mut lists = [2, 1].map(|slot| self.list_at(id, slot).iter());
        let slots = signature[FormId(self[id].slots[0])].slots.iter();
        slots.filter_map(|slot| lists[usize::from(signature.is_in_tree(slot.sort))].next().copied()).collect_vec()
    }

    /// The variables that a resolved term itself binds.
    pub fn binders(&self, signature: &Signature, id: NodeId) -> Vec<NodeId> {
        let mut pending = match self[id].kind {
            Kind::Lambda | Kind::AnnotatedLambda | Kind::Let | Kind::Val | Kind::Hole => vec![self[id].child(0)],
            Kind::LetRec => self.list_at(id, 0).to_vec(),
            Kind::Match => self.list_at(id, 1).to_vec(),
            Kind::Declared => {
                let parts = signature[FormId(self[id].slots[0])].slots.iter().zip(self.declared_parts(signature, id));
                parts.filter(|(slot, _)| slot.is_binder).map(|(_, part)| part).collect_vec()
            }
            _ => Vec::new(),
        };
        let mut binders = Vec::new();
        while let Some(next) = pending.pop() {
            match self[next].kind {
                Kind::Variable => binders.push(next),
                Kind::Guarded | Kind::Alternatives => pending.push(self[next].child(0)),
                _ => pending.extend(self.subterms(next)),
            }
        }
        binders
    }

    /// Whether the subterm at this position among them lies outside the scope of the term's own binders.
    pub fn is_outside_binders(&self, signature: &Signature, id: NodeId, position: usize) -> bool {
        match self[id].kind {
            Kind::Let => position == 1,
            Kind::Match => position == 0,
            Kind::Declared => {
                let slots = signature[FormId(self[id].slots[0])].slots.iter();
                let own = slots.filter(|slot| signature.is_in_tree(slot.sort)).nth(position);
                own.is_some_and(|slot| !slot.is_binder && slot.bound_by.is_empty())
            }
            _ => false,
        }
    }

    /// A resolved term's subterms, binders and patterns.
    pub fn subterms(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self[id].kind.slots().iter().enumerate().flat_map(move |(at, slot)| {
            let many = if *slot == Slot::Terms { self.list_at(id, at) } else { &[] };
            (*slot == Slot::Term).then(|| self[id].child(at)).into_iter().chain(many.iter().copied())
        })
    }

    /// The binders and the bound terms of a `let`, a `let rec`, a pattern that is an item, or a `val`, which has no term.
    pub fn bindings(&self, id: NodeId) -> Vec<(NodeId, Option<NodeId>)> {
        match self[id].kind {
            Kind::Let => vec![(self[id].child(0), Some(self[id].child(1)))],
            Kind::Val => vec![(self[id].child(0), None)],
            Kind::LetRec => {
                self.list_at(id, 0).iter().zip(self.list_at(id, 2)).map(|(x, e)| (*x, Some(*e))).collect_vec()
            }
            Kind::Match if self[self.list_at(id, 2)[0]].kind == Kind::Rest => {
                let binders = self.binders(Signature::built_in(), id).into_iter().rev();
                binders.map(|binder| (binder, Some(self[id].child(0)))).collect_vec()
            }
            _ => Vec::new(),
        }
    }

    /// What a function's annotations say of its type, with holes for the rest.
    pub fn skeleton(&mut self, mut function: NodeId) -> NodeId {
        let mut parameters = Vec::new();
        let result = loop {
            let node = self[function];
            let (parameter, body) = match node.kind {
                Kind::Annotation => break node.child(1),
                Kind::Lambda => (self.add(Kind::TypeHole, node.span, []), node.child(1)),
                Kind::AnnotatedLambda => (node.child(1), node.child(2)),
                _ => break self.add(Kind::TypeHole, node.span, []),
            };
            parameters.push((node.span, parameter));
            function = body;
        };
        parameters.into_iter().rfold(result, |result, (span, ty)| self.add(Kind::TypeArrow, span, [ty.0, result.0]))
    }

    /// Whether a resolved term is a syntactic value: evaluating it does nothing but build it.
    pub fn is_value(&self, id: NodeId) -> bool {
        let mut pending: smallvec::SmallVec<[NodeId; 8]> = smallvec::smallvec![id];
        while let Some(id) = pending.pop() {
            match self[id].kind {
                Kind::Lambda | Kind::AnnotatedLambda => {}
                Kind::Either => pending.push(self[id].child(0)),
                Kind::Tuple | Kind::Construct | Kind::Extend | Kind::Variant => pending.extend(self.subterms(id)),
                Kind::Annotation | Kind::Given | Kind::Hint | Kind::TypeLambda => pending.extend(self.subterms(id)),
                Kind::Rigid | Kind::Flexible | Kind::Hole => pending.extend(self.subterms(id)),
                kind if kind.slots().is_empty() => {}
                _ => return false,
            }
        }
        true
    }
}
