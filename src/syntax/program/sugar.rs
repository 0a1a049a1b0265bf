//! What each row of the sugar is short for.

use std::mem::take;

use super::habits::FIELDS;
use super::state::{Builder, Parsed, Piece, fault};
use crate::support::{CollectVec, Shorten};
use crate::syntax::grammar::{Binding, PhraseId, Phrases, Role, Sugar, What};
use crate::syntax::names::Symbol;
use crate::syntax::node::{Kind, NodeId};
use crate::syntax::source::Span;
use crate::syntax::tree::{ConstructorDeclaration, DataDeclaration, Item};

impl Builder<'_> {
    /// Replaces the pieces from `first` on by those of their phrase.
    #[inline]
    pub(super) fn expand(
        &mut self,
        sugar: Sugar,
        phrases: &Phrases,
        phrase: PhraseId,
        all: &mut Vec<Piece>,
        first: usize,
    ) -> Parsed<()> {
        let (span, pieces) = (phrases.span(phrase), &all[first..]);
        let node = match sugar {
            Sugar::Group => self.list(pieces),
            Sugar::Number => self.number(pieces[0].span, span)?,
            Sugar::Quoted => self.quoted(span)?,
            Sugar::Brackets(tuple) => self.brackets(tuple, pieces, span),
            Sugar::List => self.cells(pieces, span),
            Sugar::Construct => self.applied(Kind::Constructor, pieces, span),
            Sugar::AnyConstructor => self.around_list(Kind::AnyConstructor, pieces, span),
            Sugar::Variant => self.variant(pieces, span),
            Sugar::Record | Sugar::RecordPattern => self.record(sugar, pieces, span),
            Sugar::Update => self.update(pieces, span),
            Sugar::Pipe => self.operation(Kind::Apply, true, [pieces[0], pieces[1]], span),
            Sugar::Contextual => self.contextual(pieces, span),
            Sugar::Abstraction => self.function(pieces, span)?,
            Sugar::Lambda => self.lambda(pieces[0], span),
            Sugar::Signature => self.node(Kind::Annotation, &[pieces[1], pieces[0]], self.tree[pieces[1].node()].span),
            Sugar::Let => {
                let (bound, body) = pieces.split_at(pieces.len() - 1);
                self.binding(self.binding_of(phrases, phrase), bound, body[0].node(), span)
            }
            Sugar::Match => self.matching(pieces, span),
            Sugar::TypeName => self.applied(Kind::TypeName, pieces, span),
            Sugar::Existential => {
                let name = Piece { value: self.names.intern(&self.text[span.range()]).0, span };
                self.applied(Kind::TypeName, &[name], span)
            }
            Sugar::Forall => self.forall(pieces, span),
            Sugar::Row(kind) => {
                self.row(kind, pieces, phrases.parts(phrase).first().map(|row| phrases.span(*row)), span)
            }
            Sugar::Pun | Sugar::Arm => {
                self.pair(sugar, all, first);
                return Ok(());
            }
            _ => return self.declare(sugar, phrases, phrase, pieces).map(|()| all.shorten(first)),
        };
        all.shorten(first);
        all.push(Piece { value: node.0, span });
        Ok(())
    }

    /// The rows that leave two pieces: a label and its pattern, or a pattern and its result.
    fn pair(&mut self, sugar: Sugar, all: &mut Vec<Piece>, first: usize) {
        match all[first..] {
            [Piece { span, .. }] if sugar == Sugar::Pun => {
                all.insert(first, Piece { value: self.names.intern_label(&self.text[span.range()]).0, span })
            }
            [pattern, guard, _] => {
                all[first].value = self.node(Kind::Guarded, &[pattern, guard], pattern.span.to(guard.span)).0;
                all.remove(first + 1);
            }
            _ => {}
        }
    }

    /// The rows of items, which leave no piece.
    fn declare(&mut self, sugar: Sugar, phrases: &Phrases, phrase: PhraseId, pieces: &[Piece]) -> Parsed<()> {
        let (span, names) =
            (phrases.span(phrase), |pieces: &[Piece]| pieces.iter().map(|own| own.name()).collect_vec());
        let item = match (sugar, pieces) {
            (Sugar::Definition, _) => {
                let rest = self.rest(span);
                Some(Item::Binding(self.binding(self.binding_of(phrases, phrase), pieces, rest, span)))
            }
            (Sugar::Assumption, [name, ty]) => {
                let rest = self.rest(span);
                Some(Item::Binding(self.tree.add(Kind::Val, span, [name.value, ty.value, rest.0])))
            }
            (Sugar::Alias, [name, parameters @ .., body]) => {
                Some(Item::Alias { name: name.name(), parameters: names(parameters), body: body.node() })
            }
            (Sugar::Data, _) => Some(Item::Data(take(&mut self.declarations))),
            (Sugar::Declaration { refines }, [name, rest @ ..]) => {
                let (parameters, refined) = rest.split_at(rest.len() - usize::from(refines));
                self.declarations.push(DataDeclaration {
                    name: name.name(),
                    parameters: names(parameters),
                    refines: refined.first().map(|ty| ty.node()),
                    constructors: take(&mut self.constructors),
                    open: self.opening.take(),
                });
                None
            }
            (Sugar::Constructor, [name, fields @ ..]) => return self.constructor(*name, fields),
            _ => {
                self.opening = Some(span);
                None
            }
        };
        self.tree.items.extend(item);
        Ok(())
    }

    fn constructor(&mut self, name: Piece, fields: &[Piece]) -> Parsed<()> {
        if let Some(first) = fields.first()
            && let word @ ("of" | "deriving") = &self.text[first.span.range()]
        {
            let mut error = fault(first.span, format!("expected a field's type or `|`, found `{word}`"));
            error.help = (word == "of").then(|| FIELDS.to_owned());
            return Err(Box::new(error));
        }
        let fields = fields.iter().map(|field| field.node()).collect_vec();
        self.constructors.push(ConstructorDeclaration { name: name.name(), fields });
        Ok(())
    }

    /// The items after the one at `span`.
    fn rest(&mut self, span: Span) -> NodeId {
        self.tree.add(Kind::Rest, Span { start: span.end, ..span }, [])
    }

    pub(super) fn binding_of(&self, phrases: &Phrases, definition: PhraseId) -> Binding {
        match phrases.what(phrases.parts(definition)[0]) {
            What::Form(form) if let Role::Sugar(Sugar::Binding(binding)) = self.signature[form].role => binding,
            _ => Binding::Plain,
        }
    }

    /// The last character of a phrase.
    fn closer(&self, span: Span) -> Span {
        Span { start: self.text.floor_char_boundary((span.end as usize).saturating_sub(1)) as u32, ..span }
    }

    fn around_list(&mut self, kind: Kind, pieces: &[Piece], span: Span) -> NodeId {
        let list = self.list(pieces);
        self.tree.add(kind, span, [list.0])
    }

    fn brackets(&mut self, tuple: Kind, pieces: &[Piece], span: Span) -> NodeId {
        let [only] = pieces else { return self.around_list(tuple, pieces, span) };
        // An annotation is written with its brackets, so they belong to it.
        if self.tree[only.node()].kind == Kind::Annotation {
            self.tree[only.node()].span = span;
        }
        only.node()
    }

    /// `[x, y, …]`, as cells of `::`.
    fn cells(&mut self, elements: &[Piece], span: Span) -> NodeId {
        let closer = self.closer(span);
        let nil = self.tree.add(Kind::Nil, closer, []);
        let list = elements
            .iter()
            .rfold(nil, |tail, head| self.cons(head.node(), tail, self.tree[head.node()].span.to(closer)));
        self.tree[list].span = span;
        list
    }

    /// A missing payload is `()`.
    fn variant(&mut self, pieces: &[Piece], span: Span) -> NodeId {
        let payload = pieces.get(1).map_or_else(|| self.tree.add(Kind::Unit, span, []), |payload| payload.node());
        self.tree.add(Kind::Variant, span, [pieces[0].value, payload.0])
    }

    /// Each label with its value, and then perhaps the other fields. In a pattern there may always be others.
    fn record(&mut self, sugar: Sugar, pieces: &[Piece], span: Span) -> NodeId {
        let (fields, closer) = (pieces.chunks_exact(2), self.closer(span));
        let rest = match fields.remainder() {
            [rest] => rest.node(),
            _ if sugar == Sugar::Record => self.tree.add(Kind::EmptyRecord, closer, []),
            _ => self.tree.add(Kind::Variable, closer, [Symbol::BLANK.0]),
        };
        let record = self.fields(Kind::Extend, pieces, rest, span);
        self.tree[record].span = span;
        record
    }

    fn fields(&mut self, kind: Kind, pieces: &[Piece], rest: NodeId, within: Span) -> NodeId {
        let extend = |rest: NodeId, field: &[Piece]| {
            self.tree.add(kind, Span { start: field[0].span.start, ..within }, [field[0].value, field[1].value, rest.0])
        };
        pieces.chunks_exact(2).rfold(rest, extend)
    }

    fn update(&mut self, pieces: &[Piece], span: Span) -> NodeId {
        let update = |record: NodeId, field: &[Piece]| {
            self.tree.add(
                Kind::Update,
                Span { end: field[1].span.end, ..span },
                [record.0, field[0].value, field[1].value],
            )
        };
        let record = pieces[1..].chunks_exact(2).fold(pieces[0].node(), update);
        self.tree[record].span = span;
        record
    }

    /// `e : when x : A, y : B |- C | when x : D |- E`. The alternatives share the one term.
    fn contextual(&mut self, pieces: &[Piece], whole: Span) -> NodeId {
        let annotated = |alternative: &Piece| {
            let (parts, span) =
                (self.tree.list(alternative.node()).to_vec(), Span { end: alternative.span.end, ..whole });
            let annotation = self.tree.add(Kind::Annotation, span, [pieces[0].value, parts[parts.len() - 1].0]);
            let given = |inner: NodeId, own: &[NodeId]| self.tree.add(Kind::Given, span, [own[0].0, own[1].0, inner.0]);
            parts.chunks_exact(2).rfold(annotation, given)
        };
        let alternatives = pieces[1..].iter().map(annotated).collect_vec();
        let either = |others: NodeId, first: NodeId| self.tree.add(Kind::Either, whole, [first.0, others.0]);
        alternatives.into_iter().rev().reduce(either).unwrap_or(pieces[0].node())
    }

    /// Gives the `\` to the function of the first parameter, and to the `match` that takes that parameter apart.
    fn lambda(&mut self, function: Piece, span: Span) -> NodeId {
        let node = self.tree[function.node()];
        let body = node.child(node.kind.slots().len() - 1);
        if self.tree[body].span == node.span {
            self.tree[body].span = span;
        }
        self.tree[function.node()].span = span;
        function.node()
    }

    fn matching(&mut self, pieces: &[Piece], span: Span) -> NodeId {
        let [patterns, bodies] =
            [0, 1].map(|side| self.tree.add_each(pieces[1..].chunks(2).map(|arm| arm[side].node())));
        self.tree.add(Kind::Match, span, [pieces[0].value, patterns.0, bodies.0])
    }

    fn forall(&mut self, pieces: &[Piece], span: Span) -> NodeId {
        let (names, body) = pieces.split_at(pieces.len() - 1);
        let quantify = |body: NodeId, name: &Piece| {
            self.tree.add(Kind::TypeForall, Span { start: name.span.start, ..span }, [name.value, body.0])
        };
        let ty = names.iter().rfold(body[0].node(), quantify);
        self.tree[ty].span = span;
        ty
    }

    /// `content` is what stands between the brackets.
    fn row(&mut self, around: Option<Kind>, pieces: &[Piece], content: Option<Span>, span: Span) -> NodeId {
        let tail = match pieces.chunks_exact(2).remainder() {
            [tail] => tail.node(),
            _ => self.tree.add(Kind::TypeEmptyRow, self.closer(span), []),
        };
        let row = self.fields(Kind::TypeField, pieces, tail, content.unwrap_or(span));
        around.map_or(row, |kind| self.tree.add(kind, span, [row.0]))
    }
}
