//! From a derivation's terms to a case: fills in what no rule has asked about, and drops annotations that cannot be written.

use super::builder::Builder;
use super::phrase::leaf;
use crate::lab::generate::case::{Case, Label};
use crate::lab::generate::node::Node;
use crate::lab::generate::sketch::{Part, Parts};
use crate::support::{CollectVec, deep};
use crate::syntax::grammar::{CategoryId, Class, FormId, Role};
use crate::syntax::{Kind, Slot};
use crate::types::Head;

/// The most nodes in a case.
const LARGEST: usize = 250;

/// A case as it is being written.
#[derive(Default)]
struct Draft {
    labels: Vec<Label>,
    /// The type variables that an annotation may mention.
    scope: Vec<Node>,
}

impl Builder<'_> {
    /// Each input comes with its sort.
    pub(super) fn finish(&mut self, inputs: &[(Part, CategoryId)], free: &[Part]) -> Option<Case> {
        let mut draft =
            Draft { scope: free.iter().filter_map(|own| self.node_of(*own)).collect_vec(), ..Draft::default() };
        inputs.iter().try_for_each(|(input, sort)| self.write(*input, *sort, &mut draft))?;
        Some(super::changes::renamed(Case(draft.labels)))
    }

    fn write(&mut self, part: Part, sort: CategoryId, draft: &mut Draft) -> Option<()> {
        (draft.labels.len() < LARGEST).then_some(())?;
        if self.is_unknown(part) {
            let filler = self.filler(self.sketch.sort(part).unwrap_or(sort), draft.labels.len())?;
            self.unify(part, filler)?;
        }
        let (label, parts, outside) = (self.sketch.label(part)?, self.parts(part), draft.scope.len());
        let Label::Built(node, _) = label else {
            draft.labels.push(label);
            return Some(());
        };
        match node {
            Node::Term(Kind::Annotation) if !self.can_write(parts[1], draft) => {
                return self.write(parts[0], sort, draft);
            }
            Node::Term(Kind::AnnotatedLambda) if !self.can_write(parts[1], draft) => {
                let bare = self.term(Kind::Lambda, &[parts[0], parts[2]]);
                return self.write(bare, sort, draft);
            }
            Node::Term(Kind::LetRec) if !self.can_write(parts[1], draft) => {
                let holes: Parts = self.parts(parts[1]).iter().map(|_| self.base(Head::Hole)).collect();
                let types = self.make(Node::Type(Head::Tuple), &holes);
                let bare = self.term(Kind::LetRec, &[parts[0], types, parts[2], parts[3]]);
                return self.write(bare, sort, draft);
            }
            Node::Term(Kind::Annotation) => self.enter_quantifiers(parts[1], draft),
            Node::Term(Kind::LetRec) => self.parts(parts[1]).iter().for_each(|ty| self.enter_quantifiers(*ty, draft)),
            Node::Term(Kind::Flexible) => {
                let partial = self.with_blank(parts[1])?;
                return self.write(partial, sort, draft);
            }
            Node::Term(Kind::TypeLambda | Kind::Rigid) => draft.scope.extend(self.node_of(parts[0])),
            Node::Term(Kind::Declared) if let Some(Node::Number(form)) = self.node_of(parts[0]) => {
                self.narrow_slots(FormId(form), &self.parts(parts[2]));
            }
            Node::Type(Head::Form(form)) => self.narrow_slots(form, &parts),
            _ => {}
        }
        draft.labels.push(label);
        for (at, part) in parts.iter().enumerate() {
            deep(|| self.write(*part, sort_of_part(node, at), draft))?;
        }
        draft.scope.truncate(outside);
        Some(())
    }

    /// An annotated term with `_` for some part of its type.
    fn with_blank(&mut self, annotated: Part) -> Option<Part> {
        let [term, ty] = self.parts(annotated)[..] else { return None };
        let mut types = self.subterms(ty);
        types.retain(|part| self.sketch.sort(*part) == Some(CategoryId::TYPE));
        let (chosen, blank) = (self.random.choice(types).unwrap_or(ty), self.base(Head::Hole));
        let partial = self.replaced(ty, chosen, blank);
        Some(self.term(Kind::Annotation, &[term, partial]))
    }

    fn can_write(&self, ty: Part, draft: &Draft) -> bool {
        let mut nodes = self.subterms(ty).into_iter().filter_map(|part| self.node_of(part));
        nodes.all(|node| {
            !matches!(node, Node::TypeVariable(_)) || draft.scope.contains(&node) || !self.is_free_in(node, ty)
        })
    }

    fn enter_quantifiers(&self, mut ty: Part, draft: &mut Draft) {
        while let (Some(Node::Forall), [variable, body]) = (self.node_of(ty), self.sketch.parts(ty)) {
            draft.scope.extend(self.node_of(*variable));
            ty = *body;
        }
    }

    /// `parts` are those of a declared form's slots that are not terms.
    fn narrow_slots(&mut self, form: FormId, parts: &[Part]) {
        let grammar = &self.set.rules.grammar;
        for (slot, part) in grammar[form].slots.iter().filter(|slot| !grammar.is_in_tree(slot.sort)).zip(parts) {
            match slot.sort {
                CategoryId::LABEL => _ = self.open(*part, Node::Field, 3),
                sort if slot.bound_by.is_empty() => _ = self.sketch.narrow(*part, sort),
                _ => _ = self.open_quantifier(*part),
            }
        }
    }

    /// Some member of a sort, whose own parts may still be unknown. It is a smallest one once the case is `size` large.
    fn filler(&mut self, sort: CategoryId, size: usize) -> Option<Part> {
        let (grammar, number) = (&self.set.rules.grammar, self.random.u32(..3));
        let label = match sort {
            CategoryId::TERM => {
                let kind = self.random.choice([Kind::Int, Kind::Bool, Kind::Unit])?;
                return Some(self.outline(kind));
            }
            CategoryId::INTEGER => return Some(self.outline(Kind::Int)),
            CategoryId::VARIABLE => leaf(Node::Variable(0)),
            CategoryId::TYPE => leaf(Node::Type(self.any_base())),
            CategoryId::TYPE_VARIABLE => leaf(Node::TypeVariable(number)),
            CategoryId::LABEL => leaf(Node::Label(self.random.u32(..self.inventory.labels.len() as u32))),
            CategoryId::FIELDS => leaf(Node::Type(Head::Unit)),
            CategoryId::CONSTRUCTOR => leaf(Node::Number(number)),
            CategoryId::DATA => leaf(Node::Type(Head::Data(crate::types::DataId(number % 2)))),
            _ if matches!(grammar[sort].class, Class::Names) => Label::Name(sort, number),
            _ => {
                let forms = grammar[sort].forms.iter().filter(|form| !grammar[**form].is_call()).collect_vec();
                let tries = (0..1 + size / 8).filter_map(|_| self.random.choice(&forms));
                let form = **tries.min_by_key(|form| grammar[***form].slots.len())?;
                let parts: Parts = grammar[form].slots.iter().map(|_| self.unknown()).collect();
                return match grammar[form].role {
                    Role::Inclusion => self.filler(grammar[form].slots[0].sort, size),
                    _ => Some(self.make(Node::Type(Head::Form(form)), &parts)),
                };
            }
        };
        Some(self.sketch.node(label, &[]))
    }
}

fn sort_of_part(node: Node, at: usize) -> CategoryId {
    match node {
        Node::Term(kind) => match kind.slots().get(at) {
            Some(Slot::Annotation) => CategoryId::TYPE,
            Some(Slot::Label) => CategoryId::LABEL,
            Some(Slot::Term) => CategoryId::TERM,
            // A sequence that no premise has walked cannot be filled in.
            _ => CategoryId::TERMS,
        },
        Node::List => CategoryId::TERM,
        _ => CategoryId::TYPE,
    }
}
