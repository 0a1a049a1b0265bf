//! The operators and the prelude's `val`s, on data that belongs to neither evaluator.

use std::borrow::Cow;

use super::outcome::{Outcome, Step, error};
use crate::support::CollectVec;
use crate::syntax::{Operator, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Error,
    /// Each evaluator does this one itself, since it looks at any value.
    Show,
    IntToString,
    FloatToString,
    StringToInt,
    StringToFloat,
    ToFloat,
    Truncate,
    Sqrt,
    Ord,
    Chr,
    Explode,
    Implode,
    StringLength,
    StringCompare,
    FloatCompare,
}

/// An operand or a result.
#[derive(Clone, Debug, PartialEq)]
pub enum Plain<'a> {
    Int(i64),
    Float(f64),
    Bool(bool),
    Char(char),
    Unit,
    String(Cow<'a, str>),
    /// A `List Char`.
    Characters(String),
    Option(Option<Box<Plain<'a>>>),
    /// Any other value, as it prints.
    Other(String),
}

impl Primitive {
    pub fn named(name: &str) -> Option<Primitive> {
        Some(match name {
            "error" => Primitive::Error,
            "show" => Primitive::Show,
            "intToString" => Primitive::IntToString,
            "floatToString" => Primitive::FloatToString,
            "stringToInt" => Primitive::StringToInt,
            "stringToFloat" => Primitive::StringToFloat,
            "toFloat" => Primitive::ToFloat,
            "truncate" => Primitive::Truncate,
            "sqrt" => Primitive::Sqrt,
            "ord" => Primitive::Ord,
            "chr" => Primitive::Chr,
            "explode" => Primitive::Explode,
            "implode" => Primitive::Implode,
            "stringLength" => Primitive::StringLength,
            "stringCompare" => Primitive::StringCompare,
            "floatCompare" => Primitive::FloatCompare,
            _ => return None,
        })
    }

    pub fn arity(self) -> usize {
        1 + usize::from(matches!(self, Primitive::StringCompare | Primitive::FloatCompare))
    }

    /// An error has no span yet.
    pub fn apply(self, arguments: &[Plain]) -> Step<Plain<'static>> {
        let optional = |value: Option<Plain<'static>>| Plain::Option(value.map(Box::new));
        Ok(match (self, arguments) {
            (Primitive::Error, [Plain::String(message)]) => return Err(error(message.as_ref(), None)),
            (Primitive::IntToString, [number @ Plain::Int(_)])
            | (Primitive::FloatToString, [number @ Plain::Float(_)]) => Plain::String(number.text().into()),
            (Primitive::StringToInt, [Plain::String(text)]) => optional(text.parse().ok().map(Plain::Int)),
            (Primitive::StringToFloat, [Plain::String(text)]) => optional(text.parse().ok().map(Plain::Float)),
            (Primitive::ToFloat, [Plain::Int(number)]) => Plain::Float(*number as f64),
            (Primitive::Truncate, [Plain::Float(number)]) if (i64::MIN as f64..i64::MAX as f64).contains(number) => {
                Plain::Int(*number as i64)
            }
            (Primitive::Truncate, [Plain::Float(number)]) => {
                return Err(error(format!("{number:?} does not fit in an Int"), None));
            }
            (Primitive::Sqrt, [Plain::Float(number)]) => Plain::Float(number.sqrt()),
            (Primitive::Ord, [Plain::Char(character)]) => Plain::Int(i64::from(u32::from(*character))),
            (Primitive::Chr, [Plain::Int(code)]) => match u32::try_from(*code).ok().and_then(char::from_u32) {
                Some(character) => Plain::Char(character),
                None => return Err(error(format!("{code} is not the code of a character"), None)),
            },
            (Primitive::Explode, [Plain::String(text)]) => Plain::Characters(text.to_string()),
            (Primitive::Implode, [Plain::Characters(text)]) => Plain::String(text.clone().into()),
            (Primitive::StringLength, [Plain::String(text)]) => Plain::Int(text.chars().count() as i64),
            (Primitive::StringCompare, [Plain::String(left), Plain::String(right)]) => {
                Plain::Int(left.cmp(right) as i64)
            }
            (Primitive::FloatCompare, [Plain::Float(left), Plain::Float(right)]) => {
                // Not-a-number equals itself and is below every number.
                let order = left.partial_cmp(right).unwrap_or(right.is_nan().cmp(&left.is_nan()));
                Plain::Int(order as i64)
            }
            _ => return Err(misapplied("a primitive", arguments)),
        })
    }
}

/// Any operator but `&&` and `||`, with a comparison on integers alone. An error has no span yet.
pub fn operate(operator: Operator, left: Plain, right: Plain) -> Step<Plain<'static>> {
    let checked = |result: Option<i64>| result.map(Plain::Int).ok_or_else(|| error(OVERFLOW, None));
    Ok(match (operator, &left, &right) {
        (Operator::Divide | Operator::Remainder, Plain::Int(_), Plain::Int(0)) => {
            return Err(error("division by zero", None));
        }
        (Operator::Add, Plain::Int(a), Plain::Int(b)) => checked(a.checked_add(*b))?,
        (Operator::Subtract, Plain::Int(a), Plain::Int(b)) => checked(a.checked_sub(*b))?,
        (Operator::Multiply, Plain::Int(a), Plain::Int(b)) => checked(a.checked_mul(*b))?,
        (Operator::Divide, Plain::Int(a), Plain::Int(b)) => checked(a.checked_div(*b))?,
        (Operator::Remainder, Plain::Int(a), Plain::Int(b)) => Plain::Int(a.wrapping_rem(*b)),
        (_, Plain::Int(_), Plain::Int(_)) if operator.is_comparison() => return compare(operator, left, right),
        (Operator::AddFloat, Plain::Float(a), Plain::Float(b)) => Plain::Float(a + b),
        (Operator::SubtractFloat, Plain::Float(a), Plain::Float(b)) => Plain::Float(a - b),
        (Operator::MultiplyFloat, Plain::Float(a), Plain::Float(b)) => Plain::Float(a * b),
        (Operator::DivideFloat, Plain::Float(a), Plain::Float(b)) => Plain::Float(a / b),
        (Operator::Concatenate, Plain::String(a), Plain::String(b)) => {
            Plain::String([a.as_ref(), b.as_ref()].concat().into())
        }
        _ => return Err(misapplied(&format!("`{}`", operator.text()), &[left, right])),
    })
}

/// A comparison of two values of one type. Not-a-number is unequal to everything, and has no order.
pub fn compare(operator: Operator, left: Plain, right: Plain) -> Step<Plain<'static>> {
    let order = match (&left, &right) {
        (Plain::Int(a), Plain::Int(b)) => a.partial_cmp(b),
        (Plain::Float(a), Plain::Float(b)) => a.partial_cmp(b),
        (Plain::Char(a), Plain::Char(b)) => a.partial_cmp(b),
        (Plain::String(a), Plain::String(b)) => a.partial_cmp(b),
        (Plain::Bool(a), Plain::Bool(b)) => a.partial_cmp(b),
        _ => return Err(misapplied(&format!("`{}`", operator.text()), &[left, right])),
    };
    Ok(Plain::Bool(order.map_or(operator == Operator::NotEqual, |order| match operator {
        Operator::Equal => order.is_eq(),
        Operator::NotEqual => order.is_ne(),
        Operator::Less => order.is_lt(),
        Operator::LessEqual => order.is_le(),
        Operator::Greater => order.is_gt(),
        _ => order.is_ge(),
    })))
}

const OVERFLOW: &str = "integer overflow";

#[cold]
fn misapplied(operation: &str, operands: &[Plain]) -> Box<Outcome> {
    let operands = operands.iter().map(|operand| format!("`{}`", operand.text())).collect_vec();
    Box::new(Outcome::Stuck(format!("{operation} cannot be applied to {}", operands.join(" and "))))
}

impl Plain<'_> {
    /// The bytes of text that an operation on this may have to read.
    pub fn length(&self) -> usize {
        match self {
            Plain::String(text) => text.len(),
            Plain::Characters(text) => text.len(),
            _ => 0,
        }
    }

    pub fn text(&self) -> String {
        match self {
            Plain::Int(number) => number.to_string(),
            Plain::Float(number) => format!("{number:?}"),
            Plain::Bool(truth) => truth.to_string(),
            Plain::Char(character) => quoted(character.encode_utf8(&mut [0; 4]), '\''),
            Plain::Unit => "()".to_owned(),
            Plain::String(text) => quoted(text, '"'),
            Plain::Characters(text) => format!("explode {}", quoted(text, '"')),
            Plain::Option(None) => "None".to_owned(),
            Plain::Option(Some(content)) => format!("Some {}", content.text()),
            Plain::Other(text) => text.clone(),
        }
    }
}
