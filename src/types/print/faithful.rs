//! Text that reads back, even where the levels of a grammar leave two readings.

use super::state::Printer;
use crate::support::{Arrange, CollectVec};
use crate::syntax::Span;
use crate::syntax::grammar::{CategoryId, Dialect, Reader, View};
use crate::types::store::TypeId;

/// A longer text is not read again.
const LONGEST_CHECKED: usize = 2000;

impl Printer<'_> {
    /// `term` as a member of `sort`, with the brackets that it takes to have one reading.
    pub fn print_faithfully(&mut self, term: TypeId, sort: CategoryId) -> String {
        let text = self.print(term);
        if !self.types.is_language() || text.len() > LONGEST_CHECKED || !self.is_ambiguous(&text, sort) {
            return text;
        }
        self.brackets_all = true;
        let mut text = self.print(term);
        self.brackets_all = false;
        let mut dropped = Vec::new();
        for pair in std::mem::take(&mut self.brackets).into_iter().rev() {
            let without = |dropped: &[usize]| -> String {
                text.char_indices().filter(|(at, _)| !dropped.contains(at)).map(|(_, character)| character).collect()
            };
            let fewer = [&dropped[..], &pair[..]].concat();
            if self.shape_of(&without(&fewer), sort).is_some_and(|shape| Some(shape) == self.shape_of(&text, sort)) {
                dropped = fewer;
            }
        }
        dropped.arrange();
        dropped.into_iter().rev().for_each(|at| _ = text.remove(at));
        text
    }

    fn is_ambiguous(&self, text: &str, sort: CategoryId) -> bool {
        let (signature, view) = (self.types.signature(), View::default());
        let mut reader = Reader::new(signature, &view, Dialect::Term, text, Span::new(0..text.len()));
        reader.whole(signature[sort].sort).is_err_and(|error| error.code == "ambiguous")
    }

    /// The phrases of the text's one reading.
    fn shape_of(&self, text: &str, sort: CategoryId) -> Option<Vec<crate::syntax::grammar::What>> {
        let (signature, view) = (self.types.signature(), View::default());
        let mut reader = Reader::new(signature, &view, Dialect::Term, text, Span::new(0..text.len()));
        let whole = reader.whole(signature[sort].sort).ok()?;
        Some(reader.phrases.within(whole).map(|phrase| reader.phrases.what(phrase)).collect_vec())
    }
}
