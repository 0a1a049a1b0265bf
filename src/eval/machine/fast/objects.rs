//! Building objects, and taking them apart.

use super::state::State;
use super::window::Window;
use crate::eval::machine::code::{Address, Register};
use crate::eval::machine::coercion::CoercionId;
use crate::eval::machine::value::{Kind, Shape, Value};
use crate::syntax::Symbol;

impl<W: Window + ?Sized> State<'_, '_, W> {
    #[inline(always)]
    pub fn allocate(&mut self, to: Register, tag: u64, first: Register, count: u32) -> Option<()> {
        let (object, fields) = self.heap.try_allocate(tag, count as usize)?;
        for (index, field) in fields.iter_mut().enumerate() {
            // As in `get`, which cannot be called while the heap is lent out.
            let Value { tag, bits } = self.registers.register(first + index as u32).get();
            *field = Value { tag: tag | self.zero, bits };
        }
        self.give(to, object)
    }

    #[inline(always)]
    pub fn allocate_pair(&mut self, to: Register, tag: u64, left: Register, right: Register) -> Option<()> {
        let pair = (self.get(left), self.get(right));
        let (object, fields) = self.heap.try_allocate(tag, 2)?;
        (fields[0], fields[1]) = pair;
        self.give(to, object)
    }

    /// Ends a test for a tag that the object does not have.
    #[inline(always)]
    fn mismatch(&mut self, object: Value, tag: u64, is_unknown: bool, otherwise: Address) -> Option<()> {
        if object.shape() == Shape::of(tag) || is_unknown { self.jump(otherwise) } else { None }
    }

    #[inline(always)]
    pub fn unpack<const IS_PAIR: bool>(
        &mut self,
        value: Register,
        first: Register,
        tag: u64,
        is_unknown: bool,
        otherwise: Address,
    ) -> Option<()> {
        let object = self.peek(value);
        if object.tag != tag {
            return self.mismatch(object, tag, is_unknown, otherwise);
        }
        if IS_PAIR {
            let (left, right) = self.heap.pair(object);
            self.set(first, left);
            self.set(first + 1, right);
        } else {
            for (to, field) in (first..).zip(self.heap.fields(object)) {
                self.set(to, *field);
            }
        }
        Some(())
    }

    #[inline(always)]
    pub fn has_head(&self, value: Register, shape: Shape) -> Option<bool> {
        // These three can also have a head that is not their own.
        let found = self.peek(value).shape();
        let is_widened = found == Kind::INT.shape() && shape == Kind::FLOAT.shape();
        (!is_widened && found != Kind::TAGGED.shape() && found != Shape::UNDECLARED).then_some(found == shape)
    }

    #[inline(always)]
    pub fn select(&self, record: Register, label: Symbol) -> Option<Value> {
        let record = self.peek(record);
        if record.kind() != Kind::RECORD {
            return None;
        }
        let position = self.coercions.labels[record.detail()].iter().position(|other| *other == label)?;
        Some(self.heap.field(record, position))
    }

    #[inline(always)]
    pub fn read(&self, reference: Register) -> Option<Value> {
        let reference = self.peek(reference);
        if self.heap.is_plain_reference(reference) { Some(self.heap.field(reference, 0)) } else { None }
    }

    #[inline(always)]
    pub fn write(&mut self, reference: Register, from: Register) -> Option<()> {
        if !self.heap.is_plain_reference(self.peek(reference)) || self.heap.is_full() {
            return None;
        }
        self.heap.assign(self.peek(reference), self.get(from));
        Some(())
    }

    /// The value, if the cast does nothing to it.
    #[inline(always)]
    pub fn unchanged(&self, from: Register, coercion: CoercionId, passes: Shape) -> Option<Value> {
        let value = self.get(from);
        (value.shape() == passes || self.heap.passes(value, self.coercions.facts(coercion))).then_some(value)
    }
}
