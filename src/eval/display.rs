//! Values as they are written.

use super::options::RunOptions;
use super::outcome::{self, BYTES_PER_STEP, Step};
use super::runtime_types::BUNDLE;
use crate::cast::core::Core;
use crate::support::{Arrange, CollectVec, Set};
use crate::syntax::Symbol;
use crate::types::ConstructorId;

/// The outside of a value.
pub enum View<V> {
    /// A literal or a function.
    Text(String),
    /// A tag or a proxy, which does not show.
    Wrapper(V),
    Abstraction,
    Tuple(Vec<V>),
    Data(ConstructorId, Vec<V>),
    Record(Vec<(Symbol, V)>),
    Variant(Symbol, V),
    /// A number that identifies the cell, and its content.
    Cell(usize, V),
}

/// An evaluator whose values can be printed.
pub trait Inspect {
    type Value: Copy;

    fn view(&self, value: Self::Value) -> View<Self::Value>;

    /// Instantiates a type abstraction with `?`.
    fn force(&mut self, value: Self::Value) -> Step<Self::Value>;

    fn spend(&mut self, steps: usize) -> Step<()>;
}

pub const FUNCTION: &str = "<fun>";

const BRIEF_LENGTH: usize = 200;

/// The whole value. Type abstractions are instantiated, which runs their bodies. Sharing lets a small value have a text
/// of any length, so the text is charged for as it grows.
pub fn full<I: Inspect>(evaluator: &mut I, core: &Core, value: I::Value, options: RunOptions) -> Step<String> {
    let (mut writer, mut paid) = (Writer::new(core, value), 0);
    loop {
        match writer.write(evaluator, (paid + 1) * BYTES_PER_STEP) {
            Pause::Done => return Ok(writer.out),
            Pause::Abstraction(value, is_argument) => {
                writer.tasks.push(Task::Value(evaluator.force(value)?, is_argument))
            }
            Pause::Long if writer.out.len() > options.memory_in_bytes() / 2 => {
                return Err(outcome::text_too_long(&options));
            }
            Pause::Long => {
                let due = writer.out.len() / BYTES_PER_STEP;
                evaluator.spend(due - std::mem::replace(&mut paid, due))?;
            }
        }
    }
}

/// The start of the value, for a message. Nothing runs.
pub fn brief<I: Inspect>(evaluator: &I, core: &Core, value: I::Value) -> String {
    let mut writer = Writer::new(core, value);
    loop {
        match writer.write(evaluator, BRIEF_LENGTH) {
            Pause::Done => return writer.out,
            Pause::Abstraction(..) => writer.tasks.push(Task::Text(FUNCTION)),
            Pause::Long => return format!("{}…", &writer.out[..writer.out.floor_char_boundary(BRIEF_LENGTH)]),
        }
    }
}

/// Why a writer has stopped.
enum Pause<V> {
    Done,
    /// The next value, and whether it stands as an argument.
    Abstraction(V, bool),
    Long,
}

enum Task<'a, V> {
    Text(&'a str),
    /// A value, and whether it stands as an argument.
    Value(V, bool),
    /// What follows an element of a list.
    Rest(V),
    Leave(usize),
}

struct Writer<'a, V> {
    core: &'a Core,
    /// What is left to write, last first.
    tasks: Vec<Task<'a, V>>,
    /// The cells whose content is being written. Meeting one again is a cycle.
    entered: Set<usize>,
    out: String,
}

impl<'a, V: Copy> Writer<'a, V> {
    fn new(core: &'a Core, value: V) -> Self {
        Writer { core, tasks: vec![Task::Value(value, false)], entered: Set::default(), out: String::new() }
    }

    /// Writes to the end, up to a type abstraction, or until the text is longer than `length`.
    fn write(&mut self, evaluator: &impl Inspect<Value = V>, length: usize) -> Pause<V> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Text(text) => self.out.push_str(text),
                Task::Leave(cell) => drop(self.entered.remove(&cell)),
                Task::Rest(list) => match evaluator.view(list) {
                    View::Data(ConstructorId::NIL, _) => self.out.push(']'),
                    View::Data(ConstructorId::CONS, fields) if fields.len() == 2 => self.element(", ", &fields),
                    _ => self.tasks.extend([Task::Text("]"), Task::Value(list, false), Task::Text(" :: ")]),
                },
                Task::Value(value, is_argument) => match evaluator.view(value) {
                    View::Abstraction => return Pause::Abstraction(value, is_argument),
                    view => self.expand(evaluator, view, is_argument),
                },
            }
            if self.out.len() > length {
                return Pause::Long;
            }
        }
        Pause::Done
    }

    fn expand(&mut self, evaluator: &impl Inspect<Value = V>, view: View<V>, is_argument: bool) {
        let core = self.core;
        match view {
            View::Text(text) if is_argument && text.starts_with('-') => self.out.extend(["(", &text, ")"]),
            View::Text(text) => self.out.push_str(&text),
            View::Abstraction => self.out.push_str(FUNCTION),
            View::Wrapper(inner) | View::Variant(BUNDLE, inner) => self.tasks.push(Task::Value(inner, is_argument)),
            View::Tuple(parts) => self.bracketed("(", parts.into_iter().map(|part| (None, part)).collect_vec(), ")"),
            View::Data(ConstructorId::NIL, _) => self.out.push_str("[]"),
            View::Data(ConstructorId::CONS, fields) if fields.len() == 2 => self.element("[", &fields),
            View::Data(constructor, fields) => {
                self.applied(["", core.names.text(core.data.constructor(constructor).name)], &fields, is_argument)
            }
            View::Variant(label, payload) => self.applied(["#", core.names.text(label)], &[payload], is_argument),
            View::Record(fields) => {
                let mut named = unbundled(evaluator, fields)
                    .into_iter()
                    .map(|(label, field)| (Some(core.names.text(label)), field))
                    .collect_vec();
                named.arrange_by(|(name, _)| *name);
                self.bracketed("{", named, "}");
            }
            View::Cell(cell, content) if self.entered.insert(cell) => {
                self.tasks.push(Task::Leave(cell));
                self.applied(["", "ref"], &[content], is_argument);
            }
            View::Cell(..) => self.out.push_str("<cycle>"),
        }
    }

    fn element(&mut self, before: &str, cons: &[V]) {
        self.out.push_str(before);
        self.tasks.extend([Task::Rest(cons[1]), Task::Value(cons[0], false)]);
    }

    fn applied(&mut self, name: [&str; 2], arguments: &[V], is_argument: bool) {
        if is_argument && !arguments.is_empty() {
            self.out.push('(');
            self.tasks.push(Task::Text(")"));
        }
        self.out.extend(name);
        self.tasks.extend(arguments.iter().rev().flat_map(|argument| [Task::Value(*argument, true), Task::Text(" ")]));
    }

    fn bracketed(&mut self, open: &str, parts: Vec<(Option<&'a str>, V)>, close: &'a str) {
        self.out.push_str(open);
        self.tasks.push(Task::Text(close));
        for (position, (name, part)) in parts.into_iter().enumerate().rev() {
            self.tasks.push(Task::Value(part, false));
            self.tasks.extend(name.into_iter().flat_map(|name| [Task::Text(" = "), Task::Text(name)]));
            self.tasks.extend((position > 0).then_some(Task::Text(", ")));
        }
    }
}

/// A record's fields, with those of its bundle in the bundle's place.
fn unbundled<I: Inspect>(evaluator: &I, mut fields: Vec<(Symbol, I::Value)>) -> Vec<(Symbol, I::Value)> {
    while let Some((_, bundle)) = fields.pop_if(|(label, _)| *label == BUNDLE) {
        match evaluator.view(bundle) {
            View::Wrapper(inner) => fields.push((BUNDLE, inner)),
            View::Record(inner) => fields.extend(inner),
            _ => {}
        }
    }
    fields
}
