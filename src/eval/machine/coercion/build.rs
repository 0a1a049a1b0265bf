//! The coercion of a cast.

use super::forms::{Coercion, CoercionId, Delay, End, Fate, Field, IDENTITY, Middle, Monotonic, Row};
use super::table::Coercions;
use crate::eval::options::{BlameStrategy, Polymorphism};
use crate::eval::outcome::Label;
use crate::eval::runtime_types::Quantifier;
use crate::support::{CollectVec, deep};
use crate::syntax::Symbol;
use crate::types::{Head, TypeId};

impl Coercions<'_> {
    pub fn build(&mut self, from: TypeId, to: TypeId, label: Label) -> CoercionId {
        if from == to || to == TypeId::TOP {
            return IDENTITY;
        }
        if let Some(known) = self.built.get(&(from, to, label)) {
            return *known;
        }
        let coercion = deep(|| match self.types.quantifier(from, to) {
            Some(Quantifier::Delay { parallel }) => self.delay(from, to, label, parallel),
            Some(Quantifier::Instantiate { witness, body }) => {
                let is_generic = self.options.polymorphism == Polymorphism::Generic;
                let witness = if is_generic { witness } else { TypeId::UNKNOWN };
                let (first, rest) = (self.only(Middle::Instantiate(witness)), self.build(body, to, label));
                self.compose(first, rest)
            }
            None if to == TypeId::UNKNOWN => self.injection(from, label),
            None if from == TypeId::UNKNOWN => self.projection(to, label),
            None => self.conversion(from, to, label),
        });
        self.built.insert((from, to, label), coercion);
        coercion
    }

    fn delay(&mut self, from: TypeId, to: TypeId, label: Label, parallel: bool) -> CoercionId {
        let stand_in = self.types.table.fresh_rigid(Symbol::BLANK, 0);
        let (source, target) = self.types.resume(from, to, parallel, stand_in);
        let body = self.build(source, target, label);
        self.only(Middle::Delay(Delay { parallel, body, cast: self.facts(body).is_open.then_some((from, to, label)) }))
    }

    /// The type at which a value of type `ty` enters and leaves `?`.
    fn tag_for(&mut self, ty: TypeId) -> TypeId {
        if self.options.blame == BlameStrategy::Ud { self.types.ground(ty) } else { ty }
    }

    /// The ground type that a value of type `ty` shows. One of a type variable or `Top` can be anything.
    fn evident(&mut self, ty: TypeId) -> Option<TypeId> {
        (!self.types.is_seal(ty) && ty != TypeId::TOP).then(|| self.types.ground(ty))
    }

    fn injection(&mut self, from: TypeId, label: Label) -> CoercionId {
        let (tag, ground) = (self.tag_for(from), self.evident(from));
        let end = if ground == Some(tag) { End::Nothing } else { End::Tag(tag) };
        let parts = self.build(from, tag, label);
        let tagging = self.intern(Coercion { ground, end, ..Coercion::default() });
        self.compose(parts, tagging)
    }

    fn projection(&mut self, to: TypeId, label: Label) -> CoercionId {
        let (tag, ground) = (self.tag_for(to), self.evident(to));
        let check = self.intern(Coercion { check: Some((tag, label)), ground, ..Coercion::default() });
        let parts = self.build(tag, to, label);
        self.compose(check, parts)
    }

    /// Between two different types, neither of them `?` or quantified.
    fn conversion(&mut self, from: TypeId, to: TypeId, label: Label) -> CoercionId {
        let (sources, targets) = (self.types.parts(from), self.types.parts(to));
        let middle = match (self.types.same_head(from, to), self.types.head(from)) {
            (true, Head::Arrow) => Middle::Function(
                self.build(targets[0], sources[0], label.negated()),
                self.build(sources[1], targets[1], label),
            ),
            (true, Head::Tuple) => Middle::Tuple(self.build_all(&sources, &targets, label)),
            (true, Head::Data(_)) => Middle::Data(self.data_cast(from, to, label)),
            (true, Head::Ref) => self.reference(from, to, label),
            (true, Head::Record | Head::Variant) => return self.rows(from, to, label),
            (false, Head::Data(_)) if self.types.same_family(from, to) => return self.between_sorts(from, to, label),
            (false, Head::Int) if to == TypeId::FLOAT && self.types.subtyping => Middle::ToFloat,
            _ if self.types.is_open(from) && self.types.is_open(to) => Middle::Undeclared(label),
            _ => return self.intern(Coercion { end: End::Fail(label), ..Coercion::default() }),
        };
        let ground = self.evident(to);
        self.intern(Coercion { middle, ground, ..Coercion::default() })
    }

    /// Between a data type and its datasort, or between two of its datasorts.
    fn between_sorts(&mut self, from: TypeId, to: TypeId, label: Label) -> CoercionId {
        let check = if self.types.is_sort(to) { self.only(Middle::Member(to, label)) } else { IDENTITY };
        let (middle, ground) = (Middle::Data(self.data_cast(from, to, label)), self.evident(to));
        let fields = self.intern(Coercion { middle, ground, ..Coercion::default() });
        self.compose(check, fields)
    }

    /// A list in [`Coercions::lists`].
    pub fn build_all(&mut self, sources: &[TypeId], targets: &[TypeId], label: Label) -> u32 {
        let parts = sources.iter().zip(targets).map(|(a, b)| self.build(*a, *b, label)).collect_vec();
        self.lists.intern_slice(&parts)
    }

    fn reference(&mut self, from: TypeId, to: TypeId, label: Label) -> Middle {
        let (source, target) = (self.types.content(from), self.types.content(to));
        if source == target {
            return Middle::Identity;
        }
        let proxy = (self.build(source, target, label), self.build(target, source, label.negated()));
        // A seal means nothing to the references outside its instantiation, so the cell must not learn of it.
        if !self.is_monotonic() || self.types.mentions_seal(source) || self.types.mentions_seal(target) {
            return Middle::Reference(proxy.0, proxy.1);
        }
        let refinements = self.effective_refinements(source, [(target, label)]);
        Middle::Monotonic(Monotonic { source, refinements, view: (target, label), proxy })
    }

    /// The casts that can change a cell whose type is as precise as `source`, up to the first that must fail.
    pub(super) fn effective_refinements(
        &mut self,
        mut source: TypeId,
        casts: impl IntoIterator<Item = (TypeId, Label)>,
    ) -> u32 {
        let mut effective: Vec<(TypeId, Label)> = Vec::new();
        for (target, label) in casts {
            let meet = self.types.meet(source, target);
            effective.extend((meet != Some(source)).then_some((target, label)));
            let Some(meet) = meet else { break };
            source = meet;
        }
        self.refinements.intern_slice(&effective)
    }

    fn rows(&mut self, from: TypeId, to: TypeId, label: Label) -> CoercionId {
        let is_record = self.types.head(from) == Head::Record;
        let rows = self.types.align_for_cast(from, to);
        let unlisted = match rows.tails.1 {
            TypeId::EMPTY_ROW if is_record && self.types.subtyping => Fate::Drop,
            TypeId::EMPTY_ROW => Fate::Reject(label),
            _ => Fate::Keep,
        };
        let mut fields: Vec<(Symbol, Field)> = Vec::new();
        for (position, (name, source, target)) in rows.fields.iter().copied().enumerate() {
            // A variant's case is always the first of its label.
            let is_shadowed = position > 0 && rows.fields[position - 1].0 == name;
            if !is_record && (is_shadowed || source.is_none() && rows.tails.0 == TypeId::EMPTY_ROW) {
                continue;
            }
            let fate = if target.is_some() { Fate::Keep } else { unlisted };
            let coercion = match fate {
                Fate::Keep => self.build(source.unwrap_or(TypeId::UNKNOWN), target.unwrap_or(TypeId::UNKNOWN), label),
                _ => IDENTITY,
            };
            fields.push((name, Field { missing: (is_record && source.is_none()).then_some(label), coercion, fate }));
        }
        let rest = (rows.tails.0 != TypeId::EMPTY_ROW).then_some(unlisted);
        let row = Row { fields: self.fields.intern_slice(&fields), rest };
        let steps = [
            rows.labels_to_bundle().map(|labels| Middle::Bundle(self.labels.intern_slice(&labels))),
            Some(if is_record { Middle::Record(row) } else { Middle::Variant(row) }),
            rows.labels_to_unbundle().map(|labels| Middle::Unbundle(self.labels.intern_slice(&labels), label)),
        ];
        let ground = self.evident(to);
        steps.into_iter().flatten().fold(IDENTITY, |before, middle| {
            let step = self.intern(Coercion { middle, ground, ..Coercion::default() });
            self.compose(before, step)
        })
    }
}
