//! Phrases to nodes. Each leaves its pieces on a stack for the phrase around it, so depth costs no native stack.

use super::state::{Builder, Parsed, Piece, fault};
use crate::support::{CollectVec, Shorten};
use crate::syntax::grammar::{Built, CategoryId, FormId, PhraseId, Phrases, ProductionSlot, Role, Sugar, What};
use crate::syntax::node::{Kind, NodeId};
use crate::syntax::source::Span;

impl Builder<'_> {
    /// Leaves the pieces of a phrase. An item has none, and is added to the tree.
    pub(super) fn build(&mut self, phrases: &Phrases, whole: PhraseId) -> Parsed<()> {
        let (mut pieces, mut open) = (std::mem::take(&mut self.pieces), std::mem::take(&mut self.open));
        pieces.clear();
        let (mut phrase, mut begun, mut first) = (whole, 0, 0);
        loop {
            if let Some(part) = phrases.parts(phrase).get(begun as usize) {
                begun += 1;
                match phrases.what(*part) {
                    What::Name(sort) => pieces.push(self.word(sort, phrases.span(*part))),
                    _ => {
                        open.push((phrase, begun, first));
                        (phrase, begun, first) = (*part, 0, pieces.len() as u32);
                    }
                }
                continue;
            }
            self.finish(phrases, phrase, &mut pieces, first as usize)?;
            let Some(outer) = open.pop() else { break };
            (phrase, begun, first) = outer;
        }
        (self.pieces, self.open) = (pieces, open);
        Ok(())
    }

    #[inline]
    fn word(&mut self, sort: CategoryId, span: Span) -> Piece {
        let text = &self.text[span.range()];
        let value = match sort {
            CategoryId::VARIABLE => self.tree.add(Kind::Variable, span, [self.names.intern(text).0]).0,
            CategoryId::LABEL => self.names.intern_label(text).0,
            CategoryId::TYPE_VARIABLE | CategoryId::CONSTRUCTOR | CategoryId::DATA => self.names.intern(text).0,
            CategoryId::WHOLE | CategoryId::NUMBER | CategoryId::QUOTED => 0,
            _ => self.tree.add(Kind::TypeWord, span, [self.names.intern(text).0, sort.0]).0,
        };
        Piece { value, span }
    }

    /// Replaces the pieces from `first` on by those of their phrase.
    #[inline]
    fn finish(&mut self, phrases: &Phrases, phrase: PhraseId, pieces: &mut Vec<Piece>, first: usize) -> Parsed<()> {
        let span = phrases.span(phrase);
        let value = match phrases.what(phrase) {
            What::Form(form) => match self.signature[form].role {
                Role::BuiltIn(Built::Shared(kind)) | Role::Sugar(Sugar::Node(kind)) => {
                    self.node(kind, &pieces[first..], span).0
                }
                Role::BuiltIn(Built::Boolean(value)) | Role::Sugar(Sugar::Boolean(value)) => {
                    self.tree.add(Kind::Bool, span, [value.into()]).0
                }
                Role::Sugar(Sugar::Parts | Sugar::Binding(_)) => return Ok(()),
                Role::Sugar(sugar) => return self.expand(sugar, phrases, phrase, pieces, first),
                _ => self.declared(form, &pieces[first..], span)?.0,
            },
            What::Name(sort) => self.word(sort, span).value,
            What::Blank => Piece::GAP,
            _ => return Ok(()),
        };
        pieces.shorten(first);
        pieces.push(Piece { value, span });
        Ok(())
    }

    /// A member of `sort` as a node, even if it is only a name.
    pub(super) fn as_node(&mut self, sort: CategoryId, piece: Piece) -> NodeId {
        match sort {
            CategoryId::TYPE_VARIABLE | CategoryId::CONSTRUCTOR | CategoryId::DATA => {
                self.applied(Kind::TypeName, &[piece], piece.span)
            }
            CategoryId::LABEL => self.tree.add(Kind::TypeLabel, piece.span, [piece.value]),
            _ => piece.node(),
        }
    }

    fn declared(&mut self, id: FormId, pieces: &[Piece], span: Span) -> Parsed<NodeId> {
        let (signature, form) = (self.signature, &self.signature[id]);
        if form.internal && !self.is_goal {
            return Err(Box::new(fault(
                span,
                format!("`{}` is internal: only rules can build it", signature.notation(id)),
            )));
        }
        let parts = form.slots.iter().zip(pieces).map(|(slot, piece)| self.as_node(slot.sort, *piece)).collect_vec();
        if form.role == Role::Inclusion {
            return Ok(parts[0]);
        }
        if form.sort != CategoryId::TERM {
            let list = self.tree.add_list(&parts);
            return Ok(self.tree.add(Kind::TypeDeclared, span, [id.0, list.0]));
        }
        let [terms, others] = [true, false].map(|in_tree| {
            let is_wanted = |(_, slot): &(_, &ProductionSlot)| signature.is_in_tree(slot.sort) == in_tree;
            self.tree.add_each(parts.iter().zip(&form.slots).filter(is_wanted).map(|(part, _)| *part))
        });
        Ok(self.tree.add(Kind::Declared, span, [id.0, terms.0, others.0]))
    }
}
