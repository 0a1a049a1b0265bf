//! The productions of contexts, as layers.

use super::builder::Builder;
use super::declaration::{Declaration, DeclarationKind};
use super::shapes::{patterns, shape};
use crate::rules::fault::{Faulty, Read, fault};
use crate::rules::form::Form;
use crate::support::{CollectVec, Map};
use crate::syntax::grammar::{CategoryId, Class, Layer, LayerId, PhraseId, Phrases, Shape, What};
use crate::syntax::{Slot, Span};

/// Contexts that are composed multiply their layers.
const MOST_LAYERS: usize = 20_000;

/// A layer as it is written. Where its path ends stands `next`, and in the hole of that stands `inner`.
#[derive(Clone)]
struct Draft {
    shape: Shape,
    path: Vec<usize>,
    next: CategoryId,
    inner: Option<Box<Draft>>,
    /// The sort of the slot at which its path ends.
    sort: CategoryId,
}

type Drafts = Map<CategoryId, Vec<Draft>>;
type Written<'a> = (&'a Declaration, &'a Phrases);

impl Builder<'_> {
    pub(super) fn add_contexts(&mut self) -> Faulty<()> {
        let mut drafts = Drafts::default();
        // What a hole takes is known only afterwards, so a composed context is read as if it kept its sort.
        for id in self.signature.category_ids().skip(2) {
            let sort = self.signature[id].sort;
            if let Class::Context { hole, .. } = &mut self.signature[id].class {
                *hole = sort;
            }
        }
        self.each(|builder, standing, declaration| {
            for span in patterns(declaration, DeclarationKind::Context)? {
                let (phrases, phrase) = builder.phrase(standing.id, declaration, span)?;
                let draft =
                    builder.draft((declaration, &phrases), phrase, builder.signature[standing.id].sort, &mut drafts)?;
                drafts.entry(standing.id).or_default().push(draft);
            }
            Ok(())
        })?;
        let direct = drafts
            .iter()
            .flat_map(|(id, own)| own.iter().filter(|draft| draft.path.is_empty()).map(|draft| (*id, draft.next)));
        self.acyclic(&direct.collect_vec())?;
        let (mut layers, mut composed) = (Map::default(), Vec::new());
        self.each(|builder, standing, declaration| {
            let too_many =
                || fault("rule-syntax", declaration.name, format!("this context has more than {MOST_LAYERS} layers"));
            builder.flatten(standing.id, &mut drafts, &mut layers, &mut composed).map_or_else(too_many, Ok)
        })?;
        self.install(layers, &drafts);
        Ok(())
    }

    fn is_context(&self, category: CategoryId) -> bool {
        matches!(self.signature[category].class, Class::Context { .. })
    }

    fn holes(&self, phrases: &Phrases, phrase: PhraseId) -> usize {
        match phrases.what(phrase) {
            What::Blank => 1,
            What::Metavariable(category) => usize::from(self.is_context(category)),
            What::Plug => self.holes(phrases, phrases.parts(phrase)[1]),
            _ => phrases.parts(phrase).iter().map(|part| self.holes(phrases, *part)).sum(),
        }
    }

    fn draft(&mut self, written: Written, phrase: PhraseId, sort: CategoryId, drafts: &mut Drafts) -> Read<Draft> {
        let (declaration, phrases) = written;
        if self.holes(phrases, phrase) != 1 {
            return fault(
                "rule-syntax",
                phrases.span(phrase),
                "a production of a context has one `_` or one context in it",
            );
        }
        if self.signature.is_in_tree(sort) {
            return self.draft_of_term(written, phrase);
        }
        let parts = phrases.parts(phrase);
        let here = |next, inner| Draft { shape: Shape::Any, path: Vec::new(), next, inner, sort };
        match phrases.what(phrase) {
            What::Metavariable(context) => Ok(here(context, None)),
            What::Plug if let What::Metavariable(outer) = phrases.what(parts[0]) => {
                Ok(here(outer, Some(Box::new(self.draft(written, parts[1], sort, drafts)?))))
            }
            What::Form(form) => {
                let (mut shapes, mut found) = (Vec::new(), here(CategoryId::HOLE, None));
                for (at, part) in parts.iter().enumerate() {
                    let slot = self.signature[form].slots[at].sort;
                    if self.holes(phrases, *part) == 0 {
                        shapes.push(self.shape(declaration, phrases, *part, slot)?);
                        continue;
                    }
                    found = self.draft(written, *part, slot, drafts)?;
                    found.path.insert(0, at);
                    shapes.push(found.shape.clone());
                }
                Ok(Draft { shape: Shape::Form(form, shapes), ..found })
            }
            What::Append(list) => {
                self.followed_by_entries(written, phrase, list, drafts).map(|context| here(context, None))
            }
            _ => Ok(here(CategoryId::HOLE, None)),
        }
    }

    /// A layer of a context of the built-in language. Its path goes through the slots of nodes and through their lists.
    fn draft_of_term(&self, (declaration, phrases): Written, phrase: PhraseId) -> Read<Draft> {
        let (span, mut form) =
            (phrases.span(phrase), self.forms(declaration).form(phrases, phrase, Some(CategoryId::TERM))?);
        self.draft_of_form(&mut form, span)?
            .map_or_else(|| fault("rule-syntax", span, "the hole of this context is a subterm"), Ok)
    }

    fn draft_of_form(&self, form: &mut Form, span: Span) -> Read<Option<Draft>> {
        let Some((path, next, inner)) = self.take_hole(form) else { return Ok(None) };
        let inner = inner.map(|mut inner| self.draft_of_form(&mut inner, span)).transpose()?;
        if let Some(None) = inner {
            return Ok(None);
        }
        Ok(Some(Draft {
            shape: shape(form, span)?,
            path,
            next,
            inner: inner.flatten().map(Box::new),
            sort: CategoryId::TERM,
        }))
    }

    /// The way to the hole, the context that stands there, and what is in the hole of that. It leaves a blank.
    fn take_hole<'f>(&self, form: &mut Form<'f>) -> Option<(Vec<usize>, CategoryId, Option<Form<'f>>)> {
        let context = |form: &Form| {
            if let Form::Meta(meta) = form { meta.category.filter(|own| self.is_context(*own)) } else { None }
        };
        let slots = if let Form::Term(kind, _) = form { kind.slots() } else { &[] };
        let is_term = |at: &usize| matches!(slots.get(*at), None | Some(Slot::Term | Slot::Terms));
        let (next, inner) = match form {
            Form::Blank => (CategoryId::HOLE, None),
            Form::Plug(parts) => (context(&parts[0])?, Some(parts[1].clone())),
            Form::Term(_, parts) | Form::List(parts) => {
                let mut holes = (0..parts.len()).filter(is_term).map(|at| Some((at, self.take_hole(&mut parts[at])?)));
                return holes
                    .find_map(|hole| hole)
                    .map(|(at, (path, next, inner))| ([vec![at], path].concat(), next, inner));
            }
            _ => (context(form)?, None),
        };
        *form = Form::Blank;
        Some((Vec::new(), next, inner))
    }

    /// `V, l = E, F` is a context of its own: `V, l = E`, or that context and one more entry.
    fn followed_by_entries(
        &mut self,
        written: Written,
        phrase: PhraseId,
        list: CategoryId,
        drafts: &mut Drafts,
    ) -> Read<CategoryId> {
        let (declaration, phrases) = written;
        let (&[front, back], Class::List { extend, .. }) = (phrases.parts(phrase), self.signature[list].class.clone())
        else {
            return Ok(CategoryId::HOLE);
        };
        if self.holes(phrases, back) > 0 || self.shape(declaration, phrases, back, list)? != Shape::Any {
            return fault(
                "rule-syntax",
                phrases.span(back),
                "after the entry with the hole, a context takes entries or any list",
            );
        }
        let context = self.signature.add_category("context", Class::Context { layers: Vec::new(), hole: list });
        self.signature[context].sort = list;
        let longer = Draft {
            shape: Shape::Form(extend, vec![Shape::Any; 2]),
            path: vec![0],
            next: context,
            inner: None,
            sort: list,
        };
        let shortest = self.draft(written, front, list, drafts)?;
        drafts.insert(context, vec![longer, shortest]);
        Ok(context)
    }

    /// Gives `context`, and those that it leads to, layers that each enter a term or are the hole.
    fn flatten(
        &mut self,
        context: CategoryId,
        drafts: &mut Drafts,
        layers: &mut Map<CategoryId, Vec<Draft>>,
        composed: &mut Vec<(CategoryId, String, CategoryId)>,
    ) -> Option<()> {
        let mut contexts = vec![context];
        while let Some(context) = contexts.pop() {
            let Some(mut pending) = drafts.get(&context).filter(|_| !layers.contains_key(&context)).cloned() else {
                continue;
            };
            let mut own = Vec::new();
            pending.reverse();
            for _ in 0..=MOST_LAYERS {
                let Some(mut draft) = pending.pop() else { break };
                if let Some(inner) = draft.inner.take() {
                    draft.next = self.compose(draft.next, *inner, drafts, composed)?;
                }
                match drafts.get(&draft.next).filter(|_| draft.path.is_empty()) {
                    Some(included) => pending.extend(included.iter().rev().cloned()),
                    None => own.push(draft),
                }
            }
            pending.is_empty().then_some(())?;
            contexts.extend(own.iter().map(|draft| draft.next));
            layers.insert(context, own);
        }
        Some(())
    }

    /// The context `outer[inner]`.
    fn compose(
        &mut self,
        outer: CategoryId,
        inner: Draft,
        drafts: &mut Drafts,
        composed: &mut Vec<(CategoryId, String, CategoryId)>,
    ) -> Option<CategoryId> {
        let key = format!("{:?} {:?} {:?}", inner.shape, inner.path, inner.next);
        if let Some((.., known)) = composed.iter().find(|(own, text, _)| *own == outer && *text == key) {
            return Some(*known);
        }
        (composed.len() < 200).then_some(())?;
        let context = self.signature.add_category("context", Class::Context { layers: Vec::new(), hole: inner.sort });
        self.signature[context].sort = self.signature[outer].sort;
        composed.push((outer, key, context));
        let around = |draft: &Draft| {
            let mut draft = draft.clone();
            let mut last = &mut draft.inner;
            while let Some(deeper) = last {
                last = &mut deeper.inner;
            }
            *last = Some(Box::new(inner.clone()));
            draft
        };
        let own = drafts.get(&outer).map_or_else(|| vec![inner.clone()], |own| own.iter().map(around).collect_vec());
        drafts.insert(context, own);
        Some(context)
    }

    fn binds_along(&self, shape: &Shape, path: &[usize]) -> bool {
        let (Shape::Form(form, parts), [slot, rest @ ..]) = (shape, path) else { return false };
        !self.signature[*form].slots[*slot].bound_by.is_empty() || self.binds_along(&parts[*slot], rest)
    }

    fn install(&mut self, layers: Map<CategoryId, Vec<Draft>>, drafts: &Drafts) {
        for context in self.signature.category_ids().filter(|context| drafts.contains_key(context)) {
            let (mut reached, mut at, mut sort) = (vec![context], 0, None);
            while let Some(own) = reached.get(at).and_then(|context| layers.get(context)).filter(|_| sort.is_none()) {
                sort = own.iter().find(|draft| draft.next == CategoryId::HOLE).map(|draft| draft.sort);
                own.iter().for_each(|draft| reached.extend((!reached.contains(&draft.next)).then_some(draft.next)));
                at += 1;
            }
            let mut ids = Vec::new();
            for Draft { shape, path, next, .. } in layers.get(&context).into_iter().flatten().cloned() {
                ids.push(LayerId::next(&self.signature.layers));
                let binds = self.binds_along(&shape, &path);
                self.signature.layers.push(Layer { context, shape, path, next, binds });
            }
            self.signature[context].class =
                Class::Context { layers: ids, hole: sort.unwrap_or(self.signature[context].sort) };
        }
    }
}
