//! The patterns of subsets.

use super::builder::Builder;
use super::declaration::{Declaration, DeclarationKind};
use crate::rules::fault::{Faulty, Read, fault};
use crate::rules::form::{Form, FormReader, Meta, Range};
use crate::rules::notation::Sort;
use crate::support::{CollectVec, Set};
use crate::syntax::grammar::{CategoryId, Class, Dialect, PhraseId, Phrases, Shape, TypeNode};
use crate::syntax::{Kind, Span};
use crate::types::Head;

/// A node has this many bits for the subsets that it belongs to. The next is for the search for redexes.
pub const SUBSET_BITS: u8 = 15;

impl Builder<'_> {
    pub(super) fn add_subsets(&mut self) -> Faulty<()> {
        let (mut bits, mut inclusions) = (0..SUBSET_BITS, Vec::new());
        self.each(|builder, standing, declaration| {
            for span in patterns(declaration, DeclarationKind::Subset)? {
                let (phrases, phrase) = builder.phrase(standing.id, declaration, span)?;
                let shape = builder.shape(declaration, &phrases, phrase, builder.signature[standing.id].sort)?;
                if let Shape::Member(other) = shape {
                    inclusions.push((standing.id, other));
                }
                if let Class::Subset { shapes, memo } = &mut builder.signature[standing.id].class {
                    *memo = memo.or_else(|| bits.next());
                    shapes.push(shape);
                }
            }
            Ok(())
        })?;
        self.acyclic(&inclusions)?;
        self.signature.category_ids().for_each(|subset| self.foresee_members(subset));
        Ok(())
    }

    /// Notes the forms whose nodes are all in a subset, or all outside it.
    fn foresee_members(&mut self, subset: CategoryId) {
        let Class::Subset { shapes, memo: Some(bit) } = &self.signature[subset].class else { return };
        let (bit, mut pending, mut seen) = (*bit, Vec::from_iter(shapes), Set::default());
        let (mut forms, mut integers) = (vec![Some(false); self.signature.productions.len()], Some(false));
        while let Some(shape) = pending.pop() {
            match shape {
                Shape::Form(form, parts) if parts.iter().all(|part| *part == Shape::Any) => {
                    forms[form.index()] = Some(true)
                }
                Shape::Form(form, _) => forms[form.index()] = forms[form.index()].filter(|is_member| *is_member),
                Shape::Integer(_) => integers = integers.filter(|is_member| *is_member),
                Shape::Member(other) => match &self.signature[*other].class {
                    Class::Subset { shapes, .. } => {
                        pending.extend(seen.insert(*other).then_some(shapes).into_iter().flatten())
                    }
                    Class::Integers => integers = Some(true),
                    Class::Names => {}
                    _ => return,
                },
                _ => return,
            }
        }
        self.signature.productions.iter_mut().zip(forms).for_each(|(form, is_member)| form.subsets.set(bit, is_member));
        self.signature.subsets_of_integers.set(bit, integers);
    }

    pub(super) fn forms<'d>(&self, declaration: &'d Declaration) -> FormReader<'d, '_> {
        FormReader { text: &declaration.source.text, signature: &self.signature, view: &self.views[declaration.file] }
    }

    pub(super) fn phrase(
        &self,
        category: CategoryId,
        declaration: &Declaration,
        span: Span,
    ) -> Read<(Phrases, PhraseId)> {
        let mut reader = self.forms(declaration).reader(Dialect::Shape, span)?;
        let phrase = reader.whole(self.signature[category].sort)?;
        Ok((reader.phrases, phrase))
    }

    /// `sort` is that of the slot in which the phrase stands.
    pub(super) fn shape(
        &self,
        declaration: &Declaration,
        phrases: &Phrases,
        phrase: PhraseId,
        sort: CategoryId,
    ) -> Read<Shape> {
        shape(&self.forms(declaration).form(phrases, phrase, Some(sort))?, phrases.span(phrase))
    }
}

/// The productions of a declaration, if it is of this kind.
pub(super) fn patterns(declaration: &Declaration, kind: DeclarationKind) -> Read<Vec<Span>> {
    let levels = declaration.levels.iter().filter(|_| declaration.kind == kind);
    match levels.clone().find_map(|level| level.options.first()) {
        Some(option) => {
            fault("rule-syntax", *option, "options belong to the productions of a sort, and these are patterns")
        }
        None => Ok(levels.flat_map(|level| &level.productions).copied().collect_vec()),
    }
}

/// What a form asks of a value, with its metavariables forgotten.
pub(super) fn shape(form: &Form, span: Span) -> Read<Shape> {
    let all = |parts: &[Form]| parts.iter().map(|part| shape(part, span)).collect::<Read<Vec<_>>>();
    let each = |meta: &Meta| shape(&Form::Meta(*meta), span).map(|element| Shape::Each(Box::new(element)));
    Ok(match form {
        Form::Blank => Shape::Any,
        Form::Meta(Meta { range: Range::Any, .. }) => Shape::Any,
        Form::Meta(Meta { range: Range::Within, category: Some(category), .. }) => Shape::Member(*category),
        Form::Meta(Meta { range: Range::Variable, .. }) => Shape::TypeVariable,
        Form::Meta(Meta { range: Range::Only(kind), .. }) => Shape::Term(*kind, Vec::new()),
        Form::Literal(kind, bits) => Shape::Literal(*kind, *bits),
        Form::Constructor(id) => Shape::Integer(id.0.into()),
        Form::Number(number) => Shape::Integer((*number).into()),
        Form::List(parts) => Shape::Term(Kind::List, all(parts)?),
        Form::Term(kind, parts) => {
            Shape::Term(*kind, parts.iter().map(|part| term_part(part, span)).collect::<Read<_>>()?)
        }
        Form::Sequence(meta) if meta.sort == Sort::Term => each(meta)?,
        Form::Sequence(meta) => Shape::Type(TypeNode::Tuple, vec![each(meta)?]),
        Form::Data(_, arguments) => Shape::Type(TypeNode::Data, vec![each(arguments)?]),
        Form::Forall(_, body) => Shape::Type(TypeNode::Forall, vec![shape(body, span)?]),
        Form::Field(parts) if matches!(parts[0], Form::Meta(_) | Form::Blank) => Shape::Field(all(&parts[1..])?),
        Form::Type(Head::Form(id), parts) => Shape::Form(*id, all(parts)?),
        Form::Type(Head::Integer(integer), _) => Shape::Integer(integer.value()),
        Form::Type(head, parts) if let Some(node) = head.node() => Shape::Type(node, all(parts)?),
        Form::Embedded(term)
            if matches!(**term, Form::Meta(Meta { range: Range::Any | Range::Only(Kind::Variable), .. })) =>
        {
            Shape::Any
        }
        Form::Append(parts) => Shape::Append(Box::new([shape(&parts[0], span)?, shape(&parts[1], span)?])),
        _ => return fault("rule-syntax", span, "a pattern here is made of forms, integers and metavariables"),
    })
}

/// A subset of terms looks at terms alone.
fn term_part(form: &Form, span: Span) -> Read<Shape> {
    fn is_free(form: &Form) -> bool {
        match form {
            Form::Blank => true,
            Form::Meta(meta) | Form::Sequence(meta) => meta.sort != Sort::Term && meta.range != Range::Within,
            Form::Forall(_, body) => is_free(body) || matches!(**body, Form::Type(Head::Unit, _)),
            Form::Field(parts) => is_free(&parts[0]),
            Form::Type(Head::Tuple, parts) => parts.iter().all(is_free),
            _ => false,
        }
    }
    match form {
        _ if is_free(form) => Ok(Shape::Any),
        Form::Meta(meta) | Form::Sequence(meta) if meta.sort == Sort::Term => shape(form, span),
        Form::Term(..) | Form::List(_) | Form::Literal(..) | Form::Constructor(_) | Form::Number(_) => {
            shape(form, span)
        }
        _ => fault("rule-syntax", span, "in a subset of terms, each type and label is a plain metavariable"),
    }
}
