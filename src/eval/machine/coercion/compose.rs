//! Two coercions in a row, as one.

use super::forms::{Coercion, CoercionId, Delay, End, Fate, Field, IDENTITY, Middle, Monotonic, Row};
use super::table::Coercions;
use crate::eval::runtime_types::pair_by_label;
use crate::support::{CollectVec, deep};
use crate::syntax::Symbol;
use crate::types::TypeId;

impl Coercions<'_> {
    /// `first`, then `second`.
    #[inline]
    pub fn compose(&mut self, first: CoercionId, second: CoercionId) -> CoercionId {
        self.already_composed(first, second).unwrap_or_else(|| self.compose_anew(first, second))
    }

    #[inline]
    pub fn already_composed(&self, first: CoercionId, second: CoercionId) -> Option<CoercionId> {
        match (first, second) {
            (IDENTITY, other) | (other, IDENTITY) => Some(other),
            pair => self.composed.get(&pair).copied(),
        }
    }

    #[inline(never)]
    fn compose_anew(&mut self, first: CoercionId, second: CoercionId) -> CoercionId {
        let whole = deep(|| match self.merge(self.edge(first, true), self.edge(second, false)) {
            Some(merged) => {
                let (before, after) = (self.without_edge(first, true), self.without_edge(second, false));
                let front = self.compose(before, merged);
                self.compose(front, after)
            }
            None => self.only(Middle::Sequence(first, second)),
        });
        self.composed.insert((first, second), whole);
        whole
    }

    /// The last or the first step of a sequence.
    fn edge(&self, mut coercion: CoercionId, last: bool) -> CoercionId {
        while let Middle::Sequence(first, second) = self.get(coercion).middle {
            coercion = if last { second } else { first };
        }
        coercion
    }

    fn without_edge(&mut self, coercion: CoercionId, last: bool) -> CoercionId {
        let Middle::Sequence(first, second) = self.get(coercion).middle else { return IDENTITY };
        match deep(|| self.without_edge(if last { second } else { first }, last)) {
            IDENTITY if last => first,
            IDENTITY => second,
            rest => self.only(if last { Middle::Sequence(first, rest) } else { Middle::Sequence(rest, second) }),
        }
    }

    /// Composes two coercions that are not sequences, unless the result could only be a sequence of the two.
    fn merge(&mut self, first: CoercionId, second: CoercionId) -> Option<CoercionId> {
        let (left, right) = (*self.get(first), *self.get(second));
        let merged = match (left.end, right.check) {
            (End::Fail(_), _) => left,
            // A check meets a known type, and becomes the cast between the two.
            (end, Some((target, label))) => {
                let source = if let End::Tag(tag) = end { tag } else { left.ground? };
                let before = self.intern(Coercion { end: End::Nothing, ..left });
                let bridge = self.build(source, target, label);
                let after = self.intern(Coercion { check: None, ..right });
                let front = self.compose(before, bridge);
                return Some(self.compose(front, after));
            }
            (End::Tag(tag), None) => match (right.middle, right.end) {
                (Middle::Identity, End::Tag(TypeId::TOP)) if tag == TypeId::TOP => left,
                (Middle::Identity, End::Fail(_)) => Coercion { end: right.end, ..left },
                _ => return None,
            },
            (End::Nothing, None) if right.middle == Middle::Identity => {
                Coercion { ground: right.ground.or(left.ground), end: right.end, ..left }
            }
            (End::Nothing, None) if left.middle == Middle::Identity => Coercion { check: left.check, ..right },
            (End::Nothing, None) if self.facts(first).runs_code || self.facts(second).runs_code => return None,
            (End::Nothing, None) => {
                Coercion { check: left.check, middle: self.merge_middles(left.middle, right.middle)?, ..right }
            }
        };
        Some(self.intern(merged))
    }

    fn merge_middles(&mut self, left: Middle, right: Middle) -> Option<Middle> {
        Some(match (left, right) {
            (Middle::Function(argument, result), Middle::Function(outer_argument, outer_result)) => {
                Middle::Function(self.compose(outer_argument, argument), self.compose(result, outer_result))
            }
            (Middle::Tuple(left), Middle::Tuple(right)) => Middle::Tuple(self.compose_all(left, right)),
            (Middle::Data(left), Middle::Data(right)) => Middle::Data(self.compose_data(left, right)?),
            (Middle::Undeclared(_), Middle::Undeclared(_) | Middle::Data(_)) => left,
            (Middle::Record(left), Middle::Record(right)) => Middle::Record(self.compose_rows(left, right)),
            (Middle::Variant(left), Middle::Variant(right)) => Middle::Variant(self.compose_rows(left, right)),
            (Middle::Reference(read, write), Middle::Reference(outer_read, outer_write))
            | (Middle::Reference(read, write), Middle::Monotonic(Monotonic { proxy: (outer_read, outer_write), .. })) => {
                Middle::Reference(self.compose(read, outer_read), self.compose(outer_write, write))
            }
            (Middle::Monotonic(left), Middle::Monotonic(right)) => {
                let casts = [&self.refinements[left.refinements][..], &self.refinements[right.refinements]].concat();
                Middle::Monotonic(Monotonic {
                    source: left.source,
                    refinements: self.effective_refinements(left.source, casts),
                    view: right.view,
                    proxy: (self.compose(left.proxy.0, right.proxy.0), self.compose(right.proxy.1, left.proxy.1)),
                })
            }
            (Middle::Delay(left @ Delay { cast: None, .. }), Middle::Delay(right @ Delay { cast: None, .. }))
                if right.parallel =>
            {
                Middle::Delay(Delay { body: self.compose(left.body, right.body), ..left })
            }
            _ => return None,
        })
    }

    /// Composes two lists in [`Coercions::lists`], place by place.
    pub(super) fn compose_all(&mut self, left: u32, right: u32) -> u32 {
        let (left, right) = (self.lists[left].clone(), self.lists[right].clone());
        let parts = left.iter().zip(right).map(|(left, right)| self.compose(*left, right)).collect_vec();
        self.lists.intern_slice(&parts)
    }

    fn compose_rows(&mut self, left: Row, right: Row) -> Row {
        let unlisted = |row: Row, missing| Field { missing, coercion: IDENTITY, fate: row.rest.unwrap_or(Fate::Keep) };
        let mut fields: Vec<(Symbol, Field)> = Vec::new();
        for (name, first, second) in pair_by_label(&self.fields[left.fields], &self.fields[right.fields]) {
            let second = second.unwrap_or(unlisted(right, None));
            let first = first.unwrap_or(unlisted(left, second.missing));
            let field = match (first.fate, second.missing) {
                (Fate::Keep, _) => {
                    Field { coercion: self.compose(first.coercion, second.coercion), fate: second.fate, ..first }
                }
                (Fate::Drop, Some(label)) => Field { fate: Fate::Reject(label), ..first },
                _ => first,
            };
            fields.push((name, field));
        }
        let rest = if left.rest == Some(Fate::Keep) { right.rest } else { left.rest };
        Row { fields: self.fields.intern_slice(&fields), rest }
    }
}
