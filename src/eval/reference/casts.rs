//! What one cast does to one value.

use super::state::Evaluator;
use super::values::{Cast, Value, ValueId};
use crate::eval::options::BlameStrategy;
use crate::eval::outcome::{Label, OBJECTS_PER_STEP, Step};
use crate::eval::primitives::Plain;
use crate::eval::runtime_types::{BUNDLE, Quantifier, pair_by_label};
use crate::support::{Arrange, CollectVec};
use crate::syntax::Symbol;
use crate::types::{Head, TypeId};

impl Evaluator<'_> {
    pub(super) fn cast(&mut self, value: ValueId, from: TypeId, to: TypeId, label: Label) -> Step<ValueId> {
        if from == to || to == TypeId::TOP || matches!(self.values[value.index()], Value::Failed) {
            return Ok(value);
        }
        self.nested(|this| match this.types.quantifier(from, to) {
            Some(Quantifier::Delay { parallel }) => {
                Ok(this.make(Value::Delayed(value, Cast { from, to, label }, parallel)))
            }
            Some(Quantifier::Instantiate { witness, body }) => {
                let instance = this.instantiate(value, witness)?;
                this.cast(instance, body, to, label)
            }
            None if to == TypeId::UNKNOWN => this.inject(value, from, label),
            None if from == TypeId::UNKNOWN => this.project(value, to, label),
            None => this.convert(value, Cast { from, to, label }),
        })
    }

    fn inject(&mut self, value: ValueId, from: TypeId, label: Label) -> Step<ValueId> {
        if from == TypeId::TOP && matches!(self.get(value), Value::Tagged(TypeId::TOP, _)) {
            return Ok(value);
        }
        let tag = if self.options.blame == BlameStrategy::Ud { self.types.ground(from) } else { from };
        let content = self.cast(value, from, tag, label)?;
        Ok(self.make(Value::Tagged(tag, content)))
    }

    fn project(&mut self, value: ValueId, to: TypeId, label: Label) -> Step<ValueId> {
        if let Some(count) = self.checks.get_mut(label.site.index()) {
            *count += 1;
        }
        match self.get(value) {
            Value::Tagged(tag, content) => self.cast(content, tag, to, label),
            _ if !self.is_undeclared(value) => Err(self.stuck("a value of type ?", value)),
            _ if self.types.is_open(to) => Ok(value),
            _ => self.fail(label, value),
        }
    }

    pub(super) fn is_undeclared(&self, value: ValueId) -> bool {
        matches!(self.values[value.index()], Value::Data(id, _) if self.core.data.constructor(id).owner.is_none())
    }

    /// A cast between two different types, neither of them `?` or quantified.
    fn convert(&mut self, value: ValueId, cast: Cast) -> Step<ValueId> {
        let Cast { from, to, label } = cast;
        self.conversions += 1;
        self.spend_fuel(usize::from(self.conversions.is_multiple_of(OBJECTS_PER_STEP)))?;
        if self.types.is_open(from) && self.types.is_open(to) && self.is_undeclared(value) {
            return Ok(value);
        }
        let converted = match (self.types.head(from), self.get(value)) {
            (Head::Int, Value::Plain(Plain::Int(number))) if to == TypeId::FLOAT && self.types.subtyping => {
                Value::Plain(Plain::Float(number as f64))
            }
            _ if !self.types.same_family(from, to) => return self.fail(label, value),
            (_, Value::Data(constructor, _)) if self.types.is_sort(to) && !self.types.admits(to, constructor) => {
                return self.fail(label, value);
            }
            (Head::Arrow, _) => Value::FunctionProxy(value, cast),
            (Head::Ref, _) => return self.cast_reference(value, cast),
            (Head::Tuple, Value::Tuple(parts)) if parts.len() == self.types.parts(from).len() => {
                Value::Tuple(self.cast_all(&parts, &self.types.parts(from), &self.types.parts(to), label)?)
            }
            (Head::Data(_), Value::Data(constructor, fields))
                if let Some(sources) = self.types.fields(constructor, from)
                    && let Some(targets) = self.types.fields(constructor, to) =>
            {
                Value::Data(constructor, self.cast_all(&fields, &sources, &targets, label)?)
            }
            (Head::Record, Value::Record(fields)) => Value::Record(self.cast_record(value, fields, cast)?),
            (Head::Variant, Value::Variant(name, payload)) => return self.cast_variant(value, name, payload, cast),
            _ => return Err(self.stuck("a value of the type that it is cast from", value)),
        };
        Ok(self.make(converted))
    }

    pub(super) fn cast_all(
        &mut self,
        values: &[ValueId],
        from: &[TypeId],
        to: &[TypeId],
        label: Label,
    ) -> Step<Vec<ValueId>> {
        values.iter().zip(from).zip(to).map(|((value, from), to)| self.cast(*value, *from, *to, label)).collect()
    }

    #[inline(never)]
    fn cast_record(
        &mut self,
        record: ValueId,
        mut fields: Vec<(Symbol, ValueId)>,
        Cast { from, to, label }: Cast,
    ) -> Step<Vec<(Symbol, ValueId)>> {
        let rows = self.types.align_for_cast(from, to);
        if let Some(labels) = rows.labels_to_bundle() {
            let written = labels.into_iter().map(|name| (name, ())).collect_vec();
            let mut rest: Vec<(Symbol, ValueId)> = Vec::new();
            for (name, field, written) in pair_by_label(&std::mem::take(&mut fields), &written) {
                if written.is_some() { &mut fields } else { &mut rest }.extend(field.map(|field| (name, field)));
            }
            fields.push((BUNDLE, self.make(Value::Record(rest))));
        }
        let types = rows.fields.iter().map(|(name, from, to)| (*name, (*from, *to))).collect_vec();
        let mut result: Vec<(Symbol, ValueId)> = Vec::new();
        for (name, field, types) in pair_by_label(&fields, &types) {
            let (source, target) = types.unwrap_or_default();
            let field = field.map_or_else(|| self.fail(label, record), Ok)?;
            if target.is_none() && rows.tails.1 == TypeId::EMPTY_ROW {
                if !self.types.subtyping {
                    self.fail(label, record)?;
                }
                continue;
            }
            let (source, target) = (source.unwrap_or(TypeId::UNKNOWN), target.unwrap_or(TypeId::UNKNOWN));
            result.push((name, self.cast(field, source, target, label)?));
        }
        if rows.labels_to_unbundle().is_some()
            && let Some((_, bundle)) = result.pop()
        {
            result.extend(self.record(bundle)?);
            result.arrange_by(|(name, _)| *name);
        }
        Ok(result)
    }

    #[inline(never)]
    fn cast_variant(&mut self, variant: ValueId, name: Symbol, payload: ValueId, cast: Cast) -> Step<ValueId> {
        let rows = self.types.align_for_cast(cast.from, cast.to);
        let (name, payload) = match rows.labels_to_bundle() {
            Some(written) if !written.contains(&name) => (BUNDLE, variant),
            _ => (name, payload),
        };
        let (source, target) =
            rows.fields.iter().find(|field| field.0 == name).map_or((None, None), |field| (field.1, field.2));
        if target.is_none() && rows.tails.1 == TypeId::EMPTY_ROW {
            return self.fail(cast.label, variant);
        }
        let (source, target) = (source.unwrap_or(TypeId::UNKNOWN), target.unwrap_or(TypeId::UNKNOWN));
        let payload = self.cast(payload, source, target, cast.label)?;
        match (rows.labels_to_unbundle(), self.get(payload)) {
            // The case would be taken for the written one of the same name.
            (Some(written), Value::Variant(inner, _)) if name == BUNDLE && written.contains(&inner) => {
                self.fail(cast.label, variant)
            }
            (Some(_), _) if name == BUNDLE => Ok(payload),
            _ => Ok(self.make(Value::Variant(name, payload))),
        }
    }
}
