//! Records and variants.

use smallvec::SmallVec;

use super::coercion::{Fate, Field, IDENTITY, Row};
use super::state::{Machine, Values};
use super::value::{Kind, Value, variant_tag};
use crate::eval::outcome::{Label, Step};
use crate::eval::runtime_types::{BUNDLE, pair_by_label};
use crate::support::CollectVec;
use crate::syntax::Symbol;

/// Sorted by label, and the newest first among equal labels.
pub type Fields = SmallVec<[(Symbol, Value); 8]>;

impl Row {
    fn unlisted(self) -> Field {
        Field { missing: None, coercion: IDENTITY, fate: self.rest.unwrap_or(Fate::Keep) }
    }
}

impl Machine<'_, '_> {
    pub(super) fn fields_of(&self, record: Value) -> Fields {
        self.coercions.labels[record.detail()].iter().copied().zip(self.heap.fields(record).iter().copied()).collect()
    }

    fn checked_fields(&self, record: Value) -> Step<Fields> {
        if record.kind() == Kind::RECORD { Ok(self.fields_of(record)) } else { Err(self.stuck("a record", record)) }
    }

    fn make_record(&mut self, fields: &[(Symbol, Value)]) -> Value {
        let (labels, values): (SmallVec<[Symbol; 8]>, Values) = fields.iter().copied().unzip();
        self.heap.allocate(Kind::RECORD.tag(self.coercions.labels.intern_slice(&labels)), &values)
    }

    /// The place of a record's first field with this label.
    pub(super) fn position(&self, record: Value, label: Symbol) -> Step<usize> {
        let labels: &[Symbol] =
            if record.kind() == Kind::RECORD { &self.coercions.labels[record.detail()] } else { &[] };
        let stuck = || self.stuck(&format!("a record with a field `{}`", self.core.names.text(label)), record);
        labels.iter().position(|other| *other == label).ok_or_else(stuck)
    }

    #[inline(never)]
    pub(super) fn without(&mut self, record: Value, label: Symbol) -> Step<Value> {
        let mut fields = self.checked_fields(record)?;
        fields.remove(self.position(record, label)?);
        Ok(self.make_record(&fields))
    }

    #[inline(never)]
    pub(super) fn extend(&mut self, newer: Value, older: Value) -> Step<Value> {
        let mut fields = self.checked_fields(newer)?;
        fields.extend(self.checked_fields(older)?);
        fields.sort_by_key(|(label, _)| *label);
        Ok(self.make_record(&fields))
    }

    #[inline(never)]
    pub(super) fn convert_record(&mut self, record: Value, row: Row) -> Step<Value> {
        let count = self.heap.fields(record).len();
        // Only once a field has changed.
        let mut kept = None;
        let mut listed: usize = 0;
        for position in 0..count {
            let name = self.coercions.labels[record.detail()][position];
            let field = match self.coercions.fields[row.fields].get(listed) {
                Some((wanted, _)) if *wanted < name => break,
                Some((wanted, field)) if *wanted == name => {
                    listed += 1;
                    *field
                }
                _ => row.unlisted(),
            };
            let before = self.heap.field(record, position);
            let after = self.coerce(before, field.coercion)?;
            if kept.is_none() && (after != before || field.fate == Fate::Drop) {
                kept = Some(Fields::from_slice(&self.fields_of(record)[..position]));
            }
            match field.fate {
                Fate::Keep => kept.iter_mut().for_each(|kept| kept.push((name, after))),
                Fate::Drop => {}
                Fate::Reject(label) => return Err(self.blame(label, record)),
            }
        }
        match self.coercions.fields[row.fields].get(listed) {
            Some((_, Field { missing: Some(label), .. })) => Err(self.blame(*label, record)),
            Some(_) => Err(self.stuck(super::casts::SOURCE_TYPE, record)),
            None => Ok(kept.as_ref().map_or(record, |kept| self.make_record(kept))),
        }
    }

    pub(super) fn convert_variant(&mut self, variant: Value, row: Row) -> Step<Value> {
        let listed = self.coercions.fields[row.fields].iter().find(|(name, _)| name.0 == variant.detail());
        let field = listed.map_or(row.unlisted(), |(_, field)| *field);
        let payload = self.coerce(self.heap.field(variant, 0), field.coercion)?;
        match field.fate {
            Fate::Reject(label) => Err(self.blame(label, variant)),
            _ => Ok(self.rebuilt(variant, &[payload])),
        }
    }

    #[inline(never)]
    pub(super) fn bundle(&mut self, value: Value, written: u32) -> Value {
        let written = &self.coercions.labels[written];
        if value.kind() == Kind::VARIANT {
            let is_written = written.contains(&Symbol(value.detail()));
            return if is_written { value } else { self.heap.allocate(variant_tag(BUNDLE), &[value]) };
        }
        let written = written.iter().map(|name| (*name, ())).collect_vec();
        let (mut fields, mut rest) = (Fields::new(), Fields::new());
        for (name, field, written) in pair_by_label(&self.fields_of(value), &written) {
            if written.is_some() { &mut fields } else { &mut rest }.extend(field.map(|field| (name, field)));
        }
        fields.push((BUNDLE, self.make_record(&rest)));
        self.make_record(&fields)
    }

    #[inline(never)]
    pub(super) fn unbundle(&mut self, value: Value, written: u32, label: Label) -> Step<Value> {
        if value.kind() == Kind::RECORD {
            let mut fields = self.fields_of(value);
            let Some((BUNDLE, bundle)) = fields.pop() else { return Err(self.blame(label, value)) };
            let newer = self.make_record(&fields);
            return self.extend(newer, bundle);
        }
        match self.heap.field(value, 0) {
            _ if value.tag != variant_tag(BUNDLE) => Ok(value),
            // The case would be taken for the written one of the same name.
            inner if self.coercions.labels[written].contains(&Symbol(inner.detail())) => Err(self.blame(label, value)),
            inner => Ok(inner),
        }
    }
}
