//! The plain evaluator: a walk over the core that applies each cast by its definition.
//!
//! It is the oracle for the machine, so it stays simple. Proxies pile up, a cast around a tail call keeps its frame,
//! and nothing is freed.

mod casts;
mod cells;
mod patterns;
mod state;
mod values;

use self::values::{Binding, Cast, Scope, Value, ValueId};
use super::display;
use super::fuel::Fuel;
use super::options::{Polymorphism, RunOptions};
use super::outcome::{self, BYTES_PER_STEP, Evaluation, Label, NO_CASE, Step, error, located};
use super::primitives::{Plain, Primitive, compare, operate};
use super::runtime_types::{FIRST_SEAL, RuntimeTypes};
use crate::cast::core::{Core, Item, RecursiveBinding, Site, SiteId, Term, TermId, VariableId};
use crate::support::{CollectVec, Map, deep};
use crate::syntax::{Operator, Span, Symbol};
use crate::types::TypeId;
use state::{Evaluator, Next};

/// What one level of recursion is taken to cost in native stack.
const FRAME_BYTES: usize = 640;

pub fn run(core: &Core, options: RunOptions) -> Evaluation {
    let mut evaluator = Evaluator::new(core, options);
    Evaluation::new(evaluator.program(), &evaluator.checks)
}

/// The site and polarity of each cast that fails along with the first one to fail, before any other term is evaluated.
/// The language lets any of them be blamed.
#[cfg(test)]
pub fn failing_casts(core: &Core, options: RunOptions) -> Vec<(SiteId, bool)> {
    let mut evaluator = Evaluator { failures: Some(Vec::new()), ..Evaluator::new(core, options) };
    evaluator.program().ok();
    evaluator.failures.into_iter().flatten().map(|label| (label.site, label.positive)).collect_vec()
}

impl<'a> Evaluator<'a> {
    fn new(core: &'a Core, options: RunOptions) -> Self {
        Evaluator {
            core,
            options,
            types: RuntimeTypes::new(core),
            values: Vec::new(),
            bindings: Vec::new(),
            cells: Vec::new(),
            globals: Map::default(),
            next_seal: FIRST_SEAL,
            fuel: Fuel::new(&options),
            conversions: 0,
            depth: 0,
            bytes: 0,
            checks: vec![0; if options.profile { core.sites.len() } else { 0 }],
            failures: None,
        }
    }

    fn program(&mut self) -> Step<Option<String>> {
        let core = self.core;
        for item in &core.items {
            match item {
                Item::Let(variable, term) => self.define(*variable, *term)?,
                Item::LetRec(group) => group.iter().try_for_each(|one| self.define(one.variable, one.value))?,
                Item::Assumed(variable, _) => drop(self.globals.insert(*variable, None)),
                Item::Primitive(variable, _) => {
                    let primitive = Primitive::named(core.variable_name(*variable));
                    let value: Option<ValueId> = primitive.map(|it| self.make(Value::Primitive(it, Vec::new())));
                    self.globals.insert(*variable, value);
                }
            }
        }
        let Some(result) = core.result else { return Ok(None) };
        let value = self.evaluate(result, None)?;
        display::full(self, core, value, self.options).map(Some)
    }

    fn define(&mut self, variable: VariableId, term: TermId) -> Step<()> {
        let value = self.evaluate(term, None)?;
        self.globals.insert(variable, Some(value));
        Ok(())
    }

    /// Runs `body` one level deeper, within the limits.
    fn nested<R>(&mut self, body: impl FnOnce(&mut Self) -> Step<R>) -> Step<R> {
        if self.depth >= self.options.max_frames {
            return Err(outcome::out_of_frames(&self.options));
        }
        self.make_room(0)?;
        self.depth += 1;
        let result = deep(|| body(self));
        self.depth -= 1;
        result
    }

    fn make_room(&self, bytes: usize) -> Step<()> {
        match self.bytes + bytes + self.depth * FRAME_BYTES > self.options.memory_in_bytes() {
            true => Err(outcome::out_of_memory(&self.options)),
            false => Ok(()),
        }
    }

    /// Charges for an operation that reads these operands, and may make `growth` bytes for each of theirs.
    fn charge_text(&mut self, operands: &[Plain], growth: usize) -> Step<()> {
        let length: usize = operands.iter().map(Plain::length).sum();
        self.make_room(length * growth)?;
        self.spend_fuel(length / BYTES_PER_STEP)
    }

    fn spend_fuel(&mut self, steps: usize) -> Step<()> {
        self.fuel.spend(steps, &self.options)
    }

    fn evaluate(&mut self, term: TermId, scope: Scope) -> Step<ValueId> {
        self.finish(Next::Evaluate(term, scope))
    }

    fn finish(&mut self, mut next: Next) -> Step<ValueId> {
        self.nested(|this| {
            loop {
                match next {
                    Next::Done(value) => return Ok(value),
                    Next::Evaluate(term, scope) => next = this.step(term, scope)?,
                }
            }
        })
    }

    fn step(&mut self, term: TermId, scope: Scope) -> Step<Next> {
        if let Some([first, ..]) = self.failures.as_deref() {
            return Err(first.blame(String::new()));
        }
        let core = self.core;
        let value: Value = match *core.term(term) {
            Term::Variable(variable, span) => return self.look_up(variable, scope, span).map(Next::Done),
            Term::Literal(literal) => Value::Plain(self.literal(literal)),
            Term::Lambda(parameter, _, body) => Value::Closure(parameter, body, scope),
            Term::Apply(function, argument, span) => {
                let (function, argument) = (self.evaluate(function, scope)?, self.evaluate(argument, scope)?);
                return self.apply(function, argument).map_err(|early| located(early, span));
            }
            Term::TypeLambda(variable, body) => Value::Abstraction(variable, body, scope),
            Term::TypeApply(term, ty) => {
                let (value, ty) = (self.evaluate(term, scope)?, self.close(ty, scope));
                let argument = self.type_argument(ty);
                return self.apply_to_type(value, argument);
            }
            Term::Let(variable, bound, body) => {
                let value = self.evaluate(bound, scope)?;
                return Ok(Next::Evaluate(body, self.bind(scope, Binding::Term(variable, Some(value)))));
            }
            Term::LetRec(ref group, body) => return Ok(Next::Evaluate(body, self.bind_recursively(group, scope)?)),
            Term::If(condition, yes, no) => {
                return Ok(Next::Evaluate(if self.truth(condition, scope)? { yes } else { no }, scope));
            }
            Term::Sequence(first, second) => return self.evaluate(first, scope).map(|_| Next::Evaluate(second, scope)),
            Term::Binary(operator @ (Operator::And | Operator::Or), left, right, _) => match self.truth(left, scope)? {
                truth if truth == (operator == Operator::And) => return Ok(Next::Evaluate(right, scope)),
                truth => Value::Plain(Plain::Bool(truth)),
            },
            Term::Binary(operator, left, right, span) => {
                let (left, right) = (self.evaluate(left, scope)?, self.evaluate(right, scope)?);
                return self.operate(operator, left, right, span);
            }
            Term::Compare(operator, left, right, _) => {
                let operands =
                    [self.evaluate(left, scope)?, self.evaluate(right, scope)?].map(|value| self.plain(value));
                self.charge_text(&operands, 1)?;
                let [left, right] = operands;
                Value::Plain(compare(operator, left, right)?)
            }
            Term::Negate(operand, span) => {
                let (zero, operand) = (self.make_plain(Plain::Int(0)), self.evaluate(operand, scope)?);
                return self.operate(Operator::Subtract, zero, operand, span);
            }
            Term::Tuple(ref parts) => Value::Tuple(self.evaluate_all(parts, scope)?),
            Term::Construct(constructor, ref fields, _) => Value::Data(constructor, self.evaluate_all(fields, scope)?),
            Term::Match(scrutinee, ref arms, span) => {
                let value = self.evaluate(scrutinee, scope)?;
                return self.choose_arm(value, arms, scope)?.ok_or_else(|| error(NO_CASE, span));
            }
            Term::EmptyRecord => Value::Record(Vec::new()),
            Term::Extend(label, field, record) => {
                let (field, record) = (self.evaluate(field, scope)?, self.evaluate(record, scope)?);
                let mut fields = self.record(record)?;
                fields.insert(fields.partition_point(|(other, _)| *other < label), (label, field));
                Value::Record(fields)
            }
            Term::Select(record, label) => return self.split(record, label, scope).map(|(field, _)| Next::Done(field)),
            Term::Without(record, label) => Value::Record(self.split(record, label, scope)?.1),
            Term::Variant(label, payload, _) => Value::Variant(label, self.evaluate(payload, scope)?),
            Term::Ref(content) => {
                let content = self.evaluate(content, scope)?;
                self.new_cell(content)
            }
            Term::Deref(reference) => {
                let reference = self.evaluate(reference, scope)?;
                return self.read(reference).map(Next::Done);
            }
            Term::Assign(reference, content) => {
                let (reference, content) = (self.evaluate(reference, scope)?, self.evaluate(content, scope)?);
                self.write(reference, content)?;
                Value::Plain(Plain::Unit)
            }
            Term::Cast(term, site) => {
                let (value, cast) = (self.evaluate(term, scope)?, self.cast_at(site, scope));
                return self.cast(value, cast.from, cast.to, cast.label).map(Next::Done);
            }
        };
        Ok(Next::Done(self.make(value)))
    }

    fn evaluate_all(&mut self, terms: &[TermId], scope: Scope) -> Step<Vec<ValueId>> {
        terms.iter().map(|term| self.evaluate(*term, scope)).collect()
    }

    fn look_up(&self, variable: VariableId, scope: Scope, span: Option<Span>) -> Step<ValueId> {
        let name = self.core.variable_name(variable);
        if let Some(global) = self.globals.get(&variable) {
            return global.ok_or_else(|| error(outcome::assumed(name), span));
        }
        let found = in_scope(&self.bindings, scope).find_map(|binding| match binding {
            Binding::Term(bound, value) if bound == variable => value,
            _ => None,
        });
        found.ok_or_else(|| outcome::unbound(name))
    }

    fn bind_recursively(&mut self, group: &[RecursiveBinding], scope: Scope) -> Step<Scope> {
        let first = self.bindings.len();
        let scope = group.iter().fold(scope, |scope, one| self.bind(scope, Binding::Term(one.variable, None)));
        for (index, one) in (first..).zip(group) {
            self.bindings[index].0 = Binding::Term(one.variable, Some(self.evaluate(one.value, scope)?));
        }
        Ok(scope)
    }

    fn truth(&mut self, condition: TermId, scope: Scope) -> Step<bool> {
        let value = self.evaluate(condition, scope)?;
        match self.get(value) {
            Value::Plain(Plain::Bool(truth)) => Ok(truth),
            _ => Err(self.stuck("a Bool", value)),
        }
    }

    #[inline(never)]
    fn operate(&mut self, operator: Operator, left: ValueId, right: ValueId, span: Option<Span>) -> Step<Next> {
        let operands = [self.plain(left), self.plain(right)];
        self.charge_text(&operands, 1)?;
        let [left, right] = operands;
        let result = operate(operator, left, right).map_err(|e| located(e, span))?;
        Ok(Next::Done(self.make_plain(result)))
    }

    fn record(&self, value: ValueId) -> Step<Vec<(Symbol, ValueId)>> {
        match self.get(value) {
            Value::Record(fields) => Ok(fields),
            _ => Err(self.stuck("a record", value)),
        }
    }

    /// A record's field of this label, and its other fields.
    fn split(&mut self, record: TermId, label: Symbol, scope: Scope) -> Step<(ValueId, Vec<(Symbol, ValueId)>)> {
        let record = self.evaluate(record, scope)?;
        let mut fields = self.record(record)?;
        match fields.iter().position(|(other, _)| *other == label) {
            Some(position) => Ok((fields.remove(position).1, fields)),
            None => Err(self.stuck(&format!("a record with a field `{}`", self.core.names.text(label)), record)),
        }
    }

    #[inline(never)]
    fn apply(&mut self, function: ValueId, argument: ValueId) -> Step<Next> {
        self.spend_fuel(1)?;
        Ok(Next::Done(match self.get(function) {
            Value::Closure(parameter, body, scope) => {
                return Ok(Next::Evaluate(body, self.bind(scope, Binding::Term(parameter, Some(argument)))));
            }
            Value::FunctionProxy(inner, Cast { from, to, label }) => {
                let (from, to) = (self.types.parts(from), self.types.parts(to));
                let argument = self.cast(argument, to[0], from[0], label.negated())?;
                let call = self.nested(|this| this.apply(inner, argument))?;
                let result = self.finish(call)?;
                self.cast(result, from[1], to[1], label)?
            }
            Value::Primitive(Primitive::Show, _) => {
                let text = display::full(self, self.core, argument, self.options)?;
                self.make_plain(Plain::String(text.into()))
            }
            Value::Primitive(primitive, mut arguments) => {
                arguments.push(argument);
                if arguments.len() < primitive.arity() {
                    return Ok(Next::Done(self.make(Value::Primitive(primitive, arguments))));
                }
                let operands = arguments.iter().map(|argument| self.plain(*argument)).collect_vec();
                self.charge_text(&operands, if primitive == Primitive::Explode { 3 * size_of::<Value>() } else { 0 })?;
                self.make_plain(primitive.apply(&operands)?)
            }
            _ => return Err(self.stuck("a function", function)),
        }))
    }

    /// What a type variable means when it is instantiated with `ty`.
    fn type_argument(&mut self, ty: TypeId) -> TypeId {
        if self.options.polymorphism == Polymorphism::Generic {
            return ty;
        }
        self.bytes += size_of::<Value>();
        self.next_seal += 1;
        self.types.seal(self.next_seal)
    }

    fn instantiate(&mut self, value: ValueId, ty: TypeId) -> Step<ValueId> {
        let argument = self.type_argument(ty);
        let next = self.apply_to_type(value, argument)?;
        self.finish(next)
    }

    #[inline(never)]
    fn apply_to_type(&mut self, value: ValueId, argument: TypeId) -> Step<Next> {
        self.spend_fuel(1)?;
        match self.get(value) {
            Value::Abstraction(variable, body, scope) => {
                Ok(Next::Evaluate(body, self.bind(scope, Binding::Type(variable, argument))))
            }
            Value::Delayed(mut inner, cast, parallel) => {
                if parallel {
                    let next = self.nested(|this| this.apply_to_type(inner, argument))?;
                    inner = self.finish(next)?;
                }
                let (from, to) = self.types.resume(cast.from, cast.to, parallel, argument);
                self.cast(inner, from, to, cast.label).map(Next::Done)
            }
            Value::Primitive(..) => Ok(Next::Done(value)),
            _ => Err(self.stuck("a polymorphic value", value)),
        }
    }

    fn close(&mut self, ty: TypeId, scope: Scope) -> TypeId {
        self.types.close(ty, |rigid| {
            in_scope(&self.bindings, scope).find_map(|binding| match binding {
                Binding::Type(variable, meaning) if variable == rigid => Some(meaning),
                _ => None,
            })
        })
    }

    fn cast_at(&mut self, site: SiteId, scope: Scope) -> Cast {
        let Site { from, to, .. } = self.core.site(site);
        Cast { from: self.close(from, scope), to: self.close(to, scope), label: Label::new(site) }
    }
}

/// The bindings of a scope, innermost first.
fn in_scope(bindings: &[(Binding, Scope)], scope: Scope) -> impl Iterator<Item = Binding> {
    std::iter::successors(scope, |index| bindings[*index as usize].1).map(|index| bindings[index as usize].0)
}
