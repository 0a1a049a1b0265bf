//! The inner loop: the common case of each instruction, with no call that could run the program or fail.

use super::code::{Function, Op};
use super::coercion::{CoercionId, IDENTITY};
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
        // Word by word. Results are stored that way, and one wide load of two fresh stores stalls the processor.
        macro_rules! copy {
            ($to:expr, $from:expr) => {{
                $to.tag = $from.tag;
                $to.bits = $from.bits;
            }};
            ($pair:expr) => {
                copy!(register!($pair.0), register!($pair.1))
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
        macro_rules! jump {
            ($address:expr) => {{
                next = $address as usize;
                continue;
            }};
        }
        macro_rules! test {
            ($holds:expr, $otherwise:expr) => {
                if !$holds {
                    jump!($otherwise)
                }
            };
        }
        macro_rules! spend_fuel {
            () => {
                match self.fuel.checked_sub(1) {
                    Some(fuel) => self.fuel = fuel,
                    None => break,
                }
            };
        }
        macro_rules! push_frame {
            ($at:expr, $pending:expr) => {
                if $at as usize + self.window > registers.len() || self.frames.len() >= self.options.max_frames {
                    break;
                }
                spend_fuel!();
                self.frames.push(Frame { return_to: next as u32 + 1, base: self.base as u32, pending: $pending });
                self.base += $at as usize;
                registers = &mut registers[$at as usize..];
            };
        }
        macro_rules! defer {
            ($coercion:expr) => {
                if let Some(frame) = self.frames.last_mut() {
                    frame.pending = self.coercions.compose($coercion, frame.pending);
                }
            };
        }
        macro_rules! leave {
            ($result:expr) => {{
                let passes = |frame: &mut Frame| {
                    frame.pending == IDENTITY || self.heap.passes($result, self.coercions.facts(frame.pending))
                };
                let Some(frame) = self.frames.pop_if(passes) else { break };
                copy!(registers[0], $result);
                self.base = frame.base as usize;
                registers = &mut self.stack[self.base..];
                jump!(frame.return_to)
            }};
        }
        macro_rules! unpacked {
            ($value:expr, $tag:expr, $is_unknown:expr, $otherwise:expr) => {{
                let object: Value = register!($value);
                if object.tag != $tag && object.shape() != Shape::of($tag) && !$is_unknown {
                    break;
                }
                test!(object.tag == $tag, $otherwise);
                object
            }};
        }
        // The closure that a call runs at once, its entry, and the cast of its result.
        macro_rules! saturated {
            ($at:expr, $count:expr) => {{
                let (mut callee, mut result): (Value, CoercionId) = (register!($at), IDENTITY);
                if callee.kind() == Kind::PROXY {
                    let arguments: &[Value] = &registers[$at as usize + 1..][..$count as usize];
                    let proxy: (CoercionId, CoercionId) = self.heap.coercions_of(callee);
                    let Some(coercion) = self.coercions.past_arguments(proxy, arguments) else { break };
                    callee = self.heap.field(callee, 0);
                    result = if self.coercions.is_inert(coercion) { IDENTITY } else { coercion };
                }
                if callee.kind() != Kind::CLOSURE {
                    break;
                }
                let function: Function = self.program.functions[callee.detail() as usize];
                if function.arity != $count {
                    break;
                }
                (callee, function.entry, result)
            }};
        }

        loop {
            match code[next] {
                Op::Move { to, from } => copy!((to, from)),
                Op::MoveTwo { first, second } => {
                    copy!(first);
                    copy!(second);
                }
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
                Op::MultiplyConstant { to, left, right } => arithmetic!(to, integer!(left).checked_mul(right)),
                Op::DivideConstant { to, left, right } => arithmetic!(to, integer!(left).checked_div(right)),
                Op::RemainderConstant { to, left, right } => arithmetic!(to, remainder(integer!(left), right)),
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
                Op::Jump { target } => jump!(target),

                Op::Call { entry, at } => {
                    push_frame!(at, IDENTITY);
                    jump!(entry)
                }
                Op::CallClosure { entry, at, closure } => {
                    copy!((at, closure));
                    push_frame!(at, IDENTITY);
                    jump!(entry)
                }
                Op::TailCall { entry, first, second } => {
                    spend_fuel!();
                    copy!(first);
                    copy!(second);
                    jump!(entry)
                }
                Op::Apply { at, count } => {
                    let (closure, entry, result): (Value, u32, CoercionId) = saturated!(at, count);
                    push_frame!(at, result);
                    registers[0] = closure;
                    jump!(entry)
                }
                Op::TailApply { at, count } => {
                    let (closure, entry, result): (Value, u32, CoercionId) = saturated!(at, count);
                    spend_fuel!();
                    defer!(result);
                    registers[0] = closure;
                    for to in 1..count + 1 {
                        copy!((to, at + to));
                    }
                    jump!(entry)
                }
                Op::Instantiate { at, is_tail: false } if !register!(at).awaits_type() => {}
                Op::Return { from } => leave!(register!(from)),
                Op::ReturnConstant { value } => leave!(value),

                Op::Allocate { to, first, count, tag } if !self.heap.is_full() => {
                    let (object, fields): (Value, &mut [Value]) = self.heap.reserve(tag, count as usize);
                    for (from, field) in (first..).zip(fields) {
                        copy!(field, register!(from));
                    }
                    register!(to) = object;
                }
                Op::AllocatePair { to, left, right, tag } if !self.heap.is_full() => {
                    let (object, fields): (Value, &mut [Value]) = self.heap.reserve(tag, 2);
                    copy!(fields[0], register!(left));
                    copy!(fields[1], register!(right));
                    register!(to) = object;
                }
                Op::Unpack { value, first, tag, is_unknown, otherwise } => {
                    let fields: &[Value] = self.heap.fields(unpacked!(value, tag, is_unknown, otherwise));
                    (first..).zip(fields).for_each(|(to, field)| register!(to) = *field);
                }
                Op::UnpackPair { value, first, tag, is_unknown, otherwise } => {
                    let object: Value = unpacked!(value, tag, is_unknown, otherwise);
                    (register!(first), register!(first + 1)) = self.heap.pair(object);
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
                Op::Select { to, record, label, .. } if register!(record).kind() == Kind::RECORD => {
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

                Op::Cast { to, from, coercion, passes }
                    if register!(from).shape() == passes
                        || self.heap.passes(register!(from), self.coercions.facts(coercion)) =>
                {
                    register!(to) = register!(from);
                }
                Op::Defer { coercion } => defer!(coercion),
                // Listed in full, so that the dispatch needs no range check.
                Op::Halt | Op::Resume | Op::IsSame { .. } | Op::Primitive { .. } | Op::Instantiate { .. } => break,
                Op::Allocate { .. } | Op::AllocatePair { .. } | Op::UnpackOpen { .. } | Op::NoCase => break,
                Op::Missing { .. } | Op::Select { .. } | Op::Without { .. } | Op::Extend { .. } => break,
                Op::Read { .. } | Op::Write { .. } | Op::Cast { .. } | Op::CastOpen { .. } => break,
                Op::DeferOpen { .. } | Op::CloseType { .. } | Op::Seal { .. } | Op::Unseal { .. } => break,
            }
            next += 1;
        }
        self.next = next as u32;
    }
}

#[inline(always)]
fn remainder(left: i64, right: i64) -> Option<i64> {
    (right != 0).then(|| left.wrapping_rem(right))
}
