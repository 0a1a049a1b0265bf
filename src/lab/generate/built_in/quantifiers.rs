//! Opening a quantifier in either direction, and generalising. Bound variables have names, which are all different.

use super::builder::{Builder, Entry, MOST_VISITS};
use crate::lab::generate::node::Node;
use crate::lab::generate::sketch::{Answer, Part, Parts};
use crate::support::{Arrange, CollectVec};
use crate::syntax::grammar::CategoryId;
use crate::types::{DataId, Head, TypeId};

/// `result` is `body` with `witness` for `variable`, and `body` is to be worked out from that.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    pub body: Part,
    pub variable: Part,
    pub witness: Part,
    pub result: Part,
}

impl Builder<'_> {
    /// `part` with what `change` gives in place of each subterm for which it gives something.
    pub(super) fn rewritten(&mut self, part: Part, change: &mut dyn FnMut(&mut Self, Part) -> Option<Part>) -> Part {
        self.rewrite(part, &mut { MOST_VISITS }, change)
    }

    fn rewrite(
        &mut self,
        part: Part,
        visits: &mut usize,
        change: &mut dyn FnMut(&mut Self, Part) -> Option<Part>,
    ) -> Part {
        let Some(left) = visits.checked_sub(1) else { return part };
        *visits = left;
        if let Some(changed) = change(self, part) {
            return changed;
        }
        let old = self.parts(part);
        let new: Parts =
            old.iter().map(|inner| crate::support::deep(|| self.rewrite(*inner, visits, change))).collect();
        self.node_of(part).filter(|_| new != old).map_or(part, |node| self.make(node, &new))
    }

    pub(super) fn replaced(&mut self, body: Part, old: Part, new: Part) -> Part {
        self.rewritten(body, &mut |this, part| match this.node_of(part) {
            Some(Node::Forall) if this.sketch.are_equal(this.parts(part)[0], old) == Answer::Yes => Some(part),
            _ => (this.sketch.are_equal(part, old) == Answer::Yes).then_some(new),
        })
    }

    /// The result of an opening, with some part of it made the variable.
    pub(super) fn close(&mut self, Opening { body, variable, witness, result }: Opening) -> Option<()> {
        let takes_any = self.chance(20);
        let is_candidate = |part: &Part| match self.node_of(*part) {
            None => self.is_unknown(*part) && self.sketch.sort(*part) != Some(CategoryId::LABEL),
            Some(Node::Type(head)) => head != Head::Hole && (takes_any || self.sketch.parts(*part).is_empty()),
            Some(_) => false,
        };
        let candidates = self.subterms(result).into_iter().filter(is_candidate).collect_vec();
        if self.is_unknown(witness) {
            // A variable that occurs twice is likelier to leave a type that some term has.
            for _ in 0..self.random.u8(1..=3) {
                let chosen = self.random.choice(&candidates).copied();
                chosen.and_then(|chosen| self.attempt(|this| this.unify(witness, chosen)));
            }
        }
        let general = self.replaced(result, witness, variable);
        (general != result || self.chance(10)).then_some(())?;
        self.unify(body, general)
    }

    /// A type that has members whatever `parameter` is.
    pub(super) fn inhabited(&mut self, parameter: Part) -> Part {
        match self.random.u8(..4) {
            0 => self.make(Node::Type(Head::Data(DataId::LIST)), &[parameter]),
            _ => self.make(Node::Type(Head::Arrow), &[parameter; 2]),
        }
    }

    /// The parts of `ty` that are not known, and that are in the type of none of the first `outside` entries.
    pub(super) fn unfixed(&self, ty: Part, outside: usize) -> Vec<Part> {
        let mut parts = self.subterms(ty);
        let is_type = |part| matches!(self.sketch.sort(part), None | Some(CategoryId::TYPE | CategoryId::FIELDS));
        parts.retain(|part| self.is_unknown(*part) && is_type(*part));
        parts.arrange_by(|part| part.index());
        parts.dedup();
        for entry in self.context.iter().take(outside) {
            if let (Entry::Typed(_, own), false) = (entry, parts.is_empty()) {
                let fixed = self.subterms(*own);
                parts.retain(|part| !fixed.contains(part));
            }
        }
        parts
    }

    pub(super) fn generalized(&mut self, ty: Part, outside: usize) -> Part {
        self.unfixed(ty, outside).into_iter().fold(ty, |general, part| {
            let variable = self.new_name(Node::TypeVariable);
            self.sketch.unify(part, variable);
            self.make(Node::Forall, &[variable, general])
        })
    }

    /// Whether a type variable stands in `part` outside its quantifier.
    pub(super) fn is_free_in(&self, variable: Node, part: Part) -> bool {
        let mut pending = vec![part];
        for _ in 0..MOST_VISITS {
            let Some(next) = pending.pop() else { break };
            match (self.node_of(next), self.sketch.parts(next)) {
                (Some(own), _) if own == variable => return true,
                (Some(Node::Forall), [bound, _]) if self.node_of(*bound) == Some(variable) => {}
                (_, parts) => pending.extend(parts),
            }
        }
        false
    }

    /// A type of the prelude or of a declaration. `bound` has its loose variables, the innermost last.
    pub(super) fn imported(&mut self, ty: TypeId, bound: &[Part]) -> Part {
        let types = &self.inventory.environment.types;
        match types.head(ty) {
            Head::Bound(index) => bound[bound.len() - 1 - index as usize],
            Head::Forall(_) => {
                let variable = self.new_name(Node::TypeVariable);
                let body = self.imported(types.parts(ty)[0], &[bound, &[variable]].concat());
                self.make(Node::Forall, &[variable, body])
            }
            head => {
                let parts: Parts = types.parts(ty).iter().map(|part| self.imported(*part, bound)).collect();
                self.make(Node::Type(head), &parts)
            }
        }
    }
}
