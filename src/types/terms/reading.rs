//! Phrases to nodes.

use super::view::Terms;
use crate::support::{Shorten, abbreviate, paired};
use crate::syntax::grammar::{CategoryId, Class, Dialect, PhraseId, Phrases, ProductionSlot, Reader, View, What};
use crate::syntax::{Diagnostic, Kind, Span, Tree};
use crate::types::store::{Head, TypeId};
use crate::types::summary::Name;

/// Gives a node to a phrase that is more than a term, from the nodes of its parts.
pub type Computed<'c> = dyn FnMut(&mut Terms, PhraseId, &[TypeId]) -> TypeId + 'c;

struct Reading<'r, 'c> {
    phrases: &'r Phrases,
    text: &'r str,
    /// Gets a node for each phrase, which the term's node points to.
    tree: Option<&'r mut Tree>,
    computed: &'r mut Computed<'c>,
    /// By the serial number of a plain name, the bound name that it means here.
    scope: Vec<Option<Name>>,
    /// For the forms under way: each binder's slot, plain name and new name, and the meanings that those have hidden.
    bound: Vec<(u32, u32, Name)>,
    hidden: Vec<(u32, Option<Name>)>,
    misfit: Option<(Span, CategoryId)>,
}

/// A phrase, how many of its parts have been begun, and where its own names start among the bound and the hidden.
struct Open {
    phrase: PhraseId,
    read: u32,
    bound: u32,
    hidden: u32,
}

impl<'a> Terms<'a> {
    /// The term that `text` is, as a member of `sort`. With a `tree`, its nodes know their places.
    pub fn parse(
        &mut self,
        text: &str,
        sort: CategoryId,
        dialect: Dialect,
        nesting: usize,
        mut tree: Option<&mut Tree>,
    ) -> Result<TypeId, Box<Diagnostic>> {
        let view = View::default();
        let (phrase, phrases) = {
            let mut reader =
                Reader::new(self.signature, &view, dialect, text, Span::new(0..text.len())).with_nesting(nesting);
            (reader.whole(self.signature[sort].sort)?, reader.phrases)
        };
        self.types.reserve(2 * phrases.count());
        tree.iter_mut().for_each(|tree| tree.nodes.reserve(phrases.count()));
        self.read(&phrases, phrase, text, tree, &mut |_, _, _| TypeId::HOLE)
    }

    /// Every binder gets a name of its own, so that a rule seldom has to rename one.
    pub fn read(
        &mut self,
        phrases: &Phrases,
        phrase: PhraseId,
        text: &str,
        tree: Option<&mut Tree>,
        computed: &mut Computed,
    ) -> Result<TypeId, Box<Diagnostic>> {
        let (scope, bound, hidden) = Default::default();
        let mut reading = Reading { phrases, text, tree, computed, scope, bound, hidden, misfit: None };
        let term = self.node(phrase, &mut reading);
        let Some((span, subset)) = reading.misfit else { return Ok(term) };
        let (found, wanted) = (abbreviate(&text[span.range()], 40), self.signature.describe(subset));
        Err(Box::new(Diagnostic::error("syntax", span, format!("expected {wanted}, found `{found}`"))))
    }

    /// Programs nest deeply, so the phrases that are under way are kept in a list.
    fn node(&mut self, whole: PhraseId, reading: &mut Reading) -> TypeId {
        let (phrases, mut nodes) = (reading.phrases, Vec::new());
        let mut open = vec![self.enter(whole, reading)];
        while let Some(own) = open.last_mut() {
            let (parts, slots) = (phrases.parts(own.phrase), self.slots_of(own.phrase, reading));
            reading.uncover(own.hidden as usize);
            if let Some(part) = parts.get(own.read as usize) {
                if reading.bound.len() > own.bound as usize {
                    slots.get(own.read as usize).inspect(|slot| reading.cover(own, slot));
                }
                own.read += 1;
                match phrases.parts(*part) {
                    [] => nodes.push(self.finish(*part, &[], reading)),
                    _ => open.push(self.enter(*part, reading)),
                }
                continue;
            }
            reading.bound.shorten(own.bound as usize);
            let first = nodes.len() - parts.len();
            let node = self.finish(own.phrase, &nodes[first..], reading);
            nodes.shorten(first);
            nodes.push(node);
            open.pop();
        }
        nodes[0]
    }

    #[inline]
    fn slots_of(&self, phrase: PhraseId, reading: &Reading) -> &'a [ProductionSlot] {
        match reading.phrases.what(phrase) {
            What::Form(form) if !self.signature[form].is_call() => &self.signature[form].slots,
            _ => &[],
        }
    }

    #[inline]
    fn enter(&mut self, phrase: PhraseId, reading: &mut Reading) -> Open {
        let open = Open { phrase, read: 0, bound: reading.bound.len() as u32, hidden: reading.hidden.len() as u32 };
        for (binder, slot) in self.slots_of(phrase, reading).iter().enumerate().filter(|(_, slot)| slot.is_binder) {
            for name in reading.phrases.bound_names(self.signature, reading.phrases.parts(phrase)[binder], slot.sort) {
                let What::Name(sort) = reading.phrases.what(name) else { continue };
                let plain = self.types.plain_name(sort, &reading.text[reading.phrases.span(name).range()]);
                reading.bound.push((binder as u32, plain.serial, self.types.fresh_name(plain)));
            }
        }
        open
    }

    #[inline(always)]
    fn finish(&mut self, phrase: PhraseId, parts: &[TypeId], reading: &mut Reading) -> TypeId {
        let (phrases, span) = (reading.phrases, reading.phrases.span(phrase));
        let head = match phrases.what(phrase) {
            What::Name(sort) => {
                let plain = self.types.plain_name(sort, &reading.text[span.range()]);
                Head::Name(reading.scope.get(plain.serial as usize).copied().flatten().unwrap_or(plain))
            }
            What::Integer => Head::Integer(phrases.integer(phrase).into()),
            What::Form(form) if !self.signature[form].is_call() => Head::Form(form),
            _ => return (reading.computed)(self, phrase, parts),
        };
        for (at, (slot, node)) in paired(self.slots_of(phrase, reading), parts).enumerate() {
            let is_narrow =
                slot.category != slot.sort && matches!(self.signature[slot.category].class, Class::Subset { .. });
            if is_narrow && !self.belongs(*node, slot.category, &mut Vec::new()) {
                reading.misfit.get_or_insert((phrases.span(phrases.parts(phrase)[at]), slot.category));
            }
        }
        match &mut reading.tree {
            Some(tree) => self.types.make_at(tree.add(Kind::Phrase, span, []), head, parts),
            None => self.types.make(head, parts),
        }
    }
}

impl Reading<'_, '_> {
    /// Brings the names that a form binds in its next slot into scope.
    #[inline]
    fn cover(&mut self, form: &Open, slot: &ProductionSlot) {
        let is_bound = |binder: &u32| *binder == form.read || slot.bound_by.contains(&(*binder as usize));
        for (_, plain, name) in self.bound[form.bound as usize..].iter().filter(|(binder, ..)| is_bound(binder)) {
            if self.scope.len() <= *plain as usize {
                self.scope.resize(*plain as usize + 1, None);
            }
            self.hidden.push((*plain, self.scope[*plain as usize].replace(*name)));
        }
    }

    #[inline]
    fn uncover(&mut self, kept: usize) {
        while self.hidden.len() > kept
            && let Some((plain, outer)) = self.hidden.pop()
        {
            self.scope[plain as usize] = outer;
        }
    }
}
