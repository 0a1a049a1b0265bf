//! The inner loop: the common case of each instruction, with no call that could run the program or fail.

use super::code::{Function, Op, Register};
use super::coercion::IDENTITY;
use super::value::{Kind, Shape, Value};
use super::{Frame, Machine};
use crate::eval::primitives::Primitive;
use crate::syntax::Operator;

impl Machine<'_, '_> {
    /// Runs up to an instruction that needs more than this, and leaves that one to be run next.
    #[inline(never)]
    pub(super) fn run_fast(&mut self) {
        let code: &[Op] = &self.program.code;
        let mut next: usize = self.next as usize;
        let mut registers: &mut [Value] = &mut self.stack[self.base..];

        macro_rules! register {
            ($register:expr) => {
                registers[$register as usize]
            };
        }
        macro_rules! integer {
            ($register:expr) => {
                match register!($register).as_int() {
                    Some(number) => number,
                    None => break,
                }
            };
        }
        macro_rules! arithmetic {
            ($to:expr, $result:expr) => {
                match $result {
                    Some(number) => register!($to) = Value::int(number),
                    None => break,
                }
            };
        }
        macro_rules! test {
            ($holds:expr, $otherwise:expr) => {
                if !$holds {
                    next = $otherwise as usize;
                    continue;
                }
            };
        }
        macro_rules! call {
            ($entry:expr, $at:expr) => {{
                if self.fuel == 0
                    || $at as usize + self.window > registers.len()
                    || self.frames.len() >= self.options.max_frames
                {
                    break;
                }
                self.fuel -= 1;
                self.frames.push(Frame { return_to: next as u32 + 1, base: self.base as u32, pending: IDENTITY });
                self.base += $at as usize;
                registers = &mut registers[$at as usize..];
                next = $entry as usize;
                continue;
            }};
        }
        macro_rules! tail_call {
            ($entry:expr, $closure:expr, $at:expr, $count:expr) => {{
                if self.fuel == 0 {
                    break;
                }
                self.fuel -= 1;
                registers[0] = register!($closure);
                move_arguments(registers, $at, $count);
                next = $entry as usize;
                continue;
            }};
        }
        macro_rules! saturated {
            ($at:expr, $count:expr) => {{
                let callee: Value = register!($at);
                if callee.kind() != Kind::CLOSURE {
                    break;
                }
                let function: Function = self.program.functions[callee.detail() as usize];
                if function.arity != $count {
                    break;
                }
                function.entry
            }};
        }

        loop {
            match code[next] {
                Op::Move { to, from } => register!(to) = register!(from),
                Op::Load { to, value } => register!(to) = value,
                Op::Global { to, slot } => register!(to) = self.globals[slot as usize],
                Op::SetGlobal { slot, from } => self.globals[slot as usize] = register!(from),
                Op::Captured { to, index } => register!(to) = self.heap.field(registers[0], index as usize),

                Op::Add { to, left, right } => arithmetic!(to, integer!(left).checked_add(integer!(right))),
                Op::Subtract { to, left, right } => arithmetic!(to, integer!(left).checked_sub(integer!(right))),
                Op::Multiply { to, left, right } => arithmetic!(to, integer!(left).checked_mul(integer!(right))),
                Op::Divide { to, left, right } => arithmetic!(to, integer!(left).checked_div(integer!(right))),
                Op::Remainder { to, left, right } => arithmetic!(to, remainder(integer!(left), integer!(right))),
                Op::AddConstant { to, left, right } => arithmetic!(to, integer!(left).checked_add(right)),
                Op::IsLess { left, right, otherwise } => test!(integer!(left) < integer!(right), otherwise),
                Op::IsAtMost { left, right, otherwise } => test!(integer!(left) <= integer!(right), otherwise),
                Op::IsEqual { left, right, otherwise } => test!(integer!(left) == integer!(right), otherwise),
                Op::IsUnequal { left, right, otherwise } => test!(integer!(left) != integer!(right), otherwise),
                Op::IsBelow { left, right, otherwise } => test!(integer!(left) < right, otherwise),
                Op::IsAbove { left, right, otherwise } => test!(integer!(left) > right, otherwise),
                Op::IsNot { left, right, otherwise } => test!(integer!(left) != right, otherwise),
                Op::Is { left, kind, bits, otherwise } => {
                    if register!(left).kind() != kind {
                        break;
                    }
                    test!(register!(left).bits == bits, otherwise)
                }
                Op::Operate { operator, to, left, right } => {
                    let (Some(a), Some(b)) = (register!(left).as_float(), register!(right).as_float()) else { break };
                    register!(to) = Value::float(match operator {
                        Operator::AddFloat => a + b,
                        Operator::SubtractFloat => a - b,
                        Operator::MultiplyFloat => a * b,
                        Operator::DivideFloat => a / b,
                        _ => break,
                    });
                }
                Op::Primitive { primitive: Primitive::Ord, to, first, .. } if register!(first).kind() == Kind::CHAR => {
                    register!(to) = Value::int(register!(first).bits as i64);
                }
                Op::Jump { target } => test!(false, target),

                Op::Call { entry, at, closure } => {
                    register!(at) = register!(closure);
                    call!(entry, at)
                }
                Op::TailCall { entry, at, closure, count } => tail_call!(entry, closure, at, count),
                Op::Apply { at, count } => {
                    let entry: u32 = saturated!(at, count);
                    call!(entry, at)
                }
                Op::TailApply { at, count } => {
                    let entry: u32 = saturated!(at, count);
                    tail_call!(entry, at, at, count)
                }
                Op::Instantiate { at, is_tail: false } if !register!(at).awaits_type() => {}
                Op::Return { from } => {
                    let result: Value = register!(from);
                    let passes = |frame: &mut Frame| {
                        frame.pending == IDENTITY || self.coercions.passes(frame.pending, result.shape())
                    };
                    let Some(frame) = self.frames.pop_if(passes) else { break };
                    registers[0] = result;
                    (next, self.base) = (frame.return_to as usize, frame.base as usize);
                    registers = &mut self.stack[self.base..];
                    continue;
                }

                Op::Allocate { to, first, count, tag } if !self.heap.is_full() => {
                    register!(to) = self.heap.allocate(tag, &registers[first as usize..][..count as usize]);
                }
                Op::AllocatePair { to, left, right, tag } if !self.heap.is_full() => {
                    register!(to) = self.heap.allocate(tag, &[register!(left), register!(right)]);
                }
                Op::Unpack { value, first, tag, is_unknown, otherwise } => {
                    let object: Value = register!(value);
                    if object.tag != tag && object.shape() != Shape::of(tag) && !is_unknown {
                        break;
                    }
                    test!(object.tag == tag, otherwise);
                    match *self.heap.fields(object) {
                        [] => {}
                        [only] => register!(first) = only,
                        [left, right] => (register!(first), register!(first + 1)) = (left, right),
                        ref fields => (first..).zip(fields).for_each(|(to, field)| register!(to) = *field),
                    }
                }
                Op::HasHead { value, shape, otherwise, .. } => {
                    // These three can also have a head that is not their own.
                    let found: Shape = register!(value).shape();
                    let is_widened: bool = found == Kind::INT.shape() && shape == Kind::FLOAT.shape();
                    if is_widened || found == Kind::TAGGED.shape() || found == Shape::UNDECLARED {
                        break;
                    }
                    test!(found == shape, otherwise)
                }
                Op::Select { to, record, label } if register!(record).kind() == Kind::RECORD => {
                    let labels = &self.coercions.labels[register!(record).detail()];
                    let Some(position) = labels.iter().position(|other| *other == label) else { break };
                    register!(to) = self.heap.field(register!(record), position);
                }
                Op::Read { to, reference } if self.heap.is_plain_reference(register!(reference)) => {
                    register!(to) = self.heap.field(register!(reference), 0);
                }
                Op::Write { reference, from }
                    if self.heap.is_plain_reference(register!(reference)) && !self.heap.is_full() =>
                {
                    self.heap.assign(register!(reference), register!(from));
                }

                Op::Cast { to, from, passes, .. } if register!(from).shape() == passes => {
                    register!(to) = register!(from);
                }
                Op::Defer { coercion } => match self.frames.last_mut() {
                    Some(frame) => frame.pending = self.coercions.compose(coercion, frame.pending),
                    None => break,
                },
                _ => break,
            }
            next += 1;
        }
        self.next = next as u32;
    }
}

/// Moves the `count` registers after `at` to the start of the window.
#[inline(always)]
fn move_arguments(registers: &mut [Value], at: Register, count: u32) {
    for index in 1..count as usize + 1 {
        registers[index] = registers[at as usize + index];
    }
}

#[inline(always)]
fn remainder(left: i64, right: i64) -> Option<i64> {
    (right != 0).then(|| left.wrapping_rem(right))
}
