//! Splitting a term into a context and what is in its hole, and putting the two together.

use super::view::Terms;
use crate::syntax::grammar::{CategoryId, Class, LayerId};
use crate::types::store::{Flags, Head, TypeId};

/// A place in a term. It moves through the holes below it, outermost first, and then through those around it.
pub struct Cursor {
    pub frames: TypeId,
    pub focus: TypeId,
    /// A binder on its way is renamed if its name is free in this.
    pub avoided: TypeId,
    /// The kind of context that may stand at the focus, and which of its layers is next.
    context: CategoryId,
    next: usize,
    /// How far it is below the highest place that it has been.
    descended: usize,
    /// The layer by which it came up to that place.
    left: Option<LayerId>,
    /// At this depth and below, no hole has been accepted.
    barren_from: usize,
}

impl Cursor {
    pub fn new(context: CategoryId, frames: TypeId, focus: TypeId) -> Cursor {
        Cursor { frames, focus, avoided: TypeId::HOLE, context, next: 0, descended: 0, left: None, barren_from: 0 }
    }
}

impl Terms<'_> {
    #[inline]
    fn layers(&self, context: CategoryId) -> &[LayerId] {
        if let Class::Context { layers, .. } = &self.signature[context].class { layers } else { &[] }
    }

    /// Moves to the next hole whose content is accepted. `memo` is a kind of context, with the bit in which nodes
    /// remember that nothing in them is accepted. If there is no such hole, the focus ends as the whole term.
    /// It does not enter a term for whose head `may_hold` is false.
    #[inline]
    pub fn next_hole(
        &mut self,
        cursor: &mut Cursor,
        memo: Option<(CategoryId, u8)>,
        may_hold: impl Fn(Head) -> bool,
        mut accepts: impl FnMut(&mut Self, TypeId) -> bool,
    ) -> bool {
        let (signature, mut demands) = (self.signature, Vec::new());
        let bit = |context: CategoryId| memo.filter(|(own, _)| *own == context).map(|(_, bit)| bit);
        loop {
            let Some(id) = self.next_layer(cursor) else {
                if let Some(bit) = bit(cursor.context).filter(|_| cursor.descended >= cursor.barren_from.max(1)) {
                    self.types.remember(cursor.focus, bit, true);
                }
                if self.ascend(cursor) {
                    continue;
                }
                return false;
            };
            let layer = &signature[id];
            if layer.path.is_empty() {
                if accepts(self, cursor.focus) {
                    cursor.barren_from = cursor.descended + 1;
                    return true;
                }
            } else if cursor.descended > 0 || cursor.left != Some(id) {
                demands.clear();
                if !self.fits(&layer.shape, cursor.focus, &mut demands) || !demands.is_empty() {
                    continue;
                }
                let mut inner = self.at_path(cursor.focus, &layer.path);
                let is_unknown = |bit: u8| self.types.recall(inner, bit).is_none();
                if may_hold(self.types.head(inner)) && bit(layer.next).is_none_or(is_unknown) {
                    self.types.work += 1;
                    if layer.binds && !self.types.is_closed(cursor.avoided) {
                        cursor.focus = self.with_binders_apart(cursor.focus, &layer.path, cursor.avoided);
                        inner = self.at_path(cursor.focus, &layer.path);
                    }
                    cursor.frames = self.types.make_unshared(Head::Frame(id), &[cursor.frames, cursor.focus]);
                    (cursor.focus, cursor.context, cursor.next) = (inner, layer.next, 0);
                    cursor.descended += 1;
                }
            }
        }
    }

    /// `term` with a new name for each that is bound along `path` and free in `avoided`. Reading gives each binder a
    /// name of its own, so there is one only where a step has copied a term.
    #[cold]
    fn with_binders_apart(&mut self, mut term: TypeId, path: &[usize], avoided: TypeId) -> TypeId {
        let (Some((slot, rest)), Head::Form(form)) = (path.split_first(), self.types.head(term)) else { return term };
        for binder in &self.signature[form].slots[*slot].bound_by {
            for old in self.types.binder_names(self.types.part(term, *binder)) {
                if self.types.is_free(old, avoided) {
                    let new = self.types.fresh_name(old);
                    term = self.rename_bound(term, *binder, old, new);
                }
            }
        }
        let inner = self.with_binders_apart(self.types.part(term, *slot), rest, avoided);
        if inner == self.types.part(term, *slot) { term } else { self.with_at_path(term, &[*slot], inner) }
    }

    /// Moves past the next layer that the focus has the form for.
    #[inline(always)]
    fn next_layer(&self, cursor: &mut Cursor) -> Option<LayerId> {
        let (ids, form) = (self.layers(cursor.context).get(cursor.next..)?, self.types.head(cursor.focus).form());
        let first = ids.first()?.index();
        let skipped =
            self.signature.layers[first..first + ids.len()].iter().position(|layer| layer.shape.allows(form))?;
        cursor.next += skipped + 1;
        Some(ids[skipped])
    }

    fn ascend(&mut self, cursor: &mut Cursor) -> bool {
        let Head::Frame(id) = self.types.head(cursor.frames) else { return false };
        let (layer, original) = (&self.signature[id], self.types.part(cursor.frames, 1));
        if cursor.descended > 0 {
            cursor.barren_from = cursor.barren_from.min(cursor.descended);
            cursor.descended -= 1;
            cursor.next = (id.0 - self.layers(layer.context)[0].0) as usize + 1;
            cursor.focus = original;
        } else {
            cursor.focus = self.with_at_path(original, &layer.path, cursor.focus);
            (cursor.next, cursor.left) = (0, Some(id));
        }
        (cursor.frames, cursor.context) = (self.types.part(cursor.frames, 0), layer.context);
        true
    }

    /// A cursor that is at least `levels` nodes above the hole of `frames`, or at the root.
    pub fn cursor_above(
        &mut self,
        context: CategoryId,
        mut frames: TypeId,
        mut focus: TypeId,
        levels: usize,
    ) -> Cursor {
        let mut own = if let Head::Frame(id) = self.types.head(frames) { self.signature[id].next } else { context };
        let mut climbed = 0;
        while climbed < levels
            && let Head::Frame(id) = self.types.head(frames)
        {
            let layer = &self.signature[id];
            focus = self.with_at_path(self.types.part(frames, 1), &layer.path, focus);
            (frames, own, climbed) = (self.types.part(frames, 0), layer.context, climbed + layer.path.len());
        }
        Cursor::new(own, frames, focus)
    }

    /// `context[term]`. The context is frames, or a term with a hole.
    pub fn plug(&mut self, mut context: TypeId, mut term: TypeId) -> TypeId {
        while let Head::Frame(id) = self.types.head(context) {
            self.types.work += 1;
            term = self.with_at_path(self.types.part(context, 1), &self.signature[id].path, term);
            context = self.types.part(context, 0);
        }
        self.types.replace(context, Flags::HOLE, |_, part| (part == TypeId::HOLE).then_some(term))
    }
}
