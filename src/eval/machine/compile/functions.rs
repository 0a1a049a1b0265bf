//! Functions, closures and recursive groups.

use super::state::{Captures, Compiler, Known, Local, Location, Target, Variable};
use crate::cast::core::{RecursiveBinding, Term, TermId, VariableId};
use crate::eval::machine::code::{Op, Register};
use crate::eval::machine::coercion::IDENTITY;
use crate::eval::machine::value::{Kind, Value};
use crate::eval::primitives::Primitive;
use crate::support::CollectVec;

/// A run of lambdas, which is one function of several arguments.
struct Header {
    function: u32,
    parameters: Vec<VariableId>,
    body: TermId,
}

/// How a local function refers to itself: by the closure in its register 0.
#[derive(Clone, Copy)]
struct Recursion {
    own_name: VariableId,
    /// An entry that first fills that register. A function that captures nothing is called without its closure.
    loader: u32,
}

fn known(function: u32, location: Location) -> Variable {
    Variable { location, known: Some(Known { function, primitive: None }), is_concrete: true }
}

/// The closure of a function that captures nothing.
fn closed(function: u32) -> Location {
    Location::Constant(Value::bare(Kind::CLOSURE.tag(function)))
}

impl Compiler<'_, '_> {
    /// A new function for `term`, which has no parameters if the term is no lambda.
    fn header(&mut self, term: TermId) -> Header {
        let (mut parameters, mut body): (Vec<VariableId>, TermId) = (Vec::new(), self.peel(term));
        while let Term::Lambda(parameter, _, inner) = *self.core.term(body) {
            parameters.push(parameter);
            body = self.peel(inner);
        }
        Header { function: self.new_function(parameters.len()), parameters, body }
    }

    /// Emits a function where it stands, with a jump over it. Returns what it captures.
    fn function(&mut self, function: u32, loader: Option<u32>, body: impl FnOnce(&mut Self)) -> Vec<Local> {
        let (top, over) = (self.top, self.emit(Op::Jump { target: 0 }));
        if let Some(loader) = loader {
            let load = self.emit(Op::Load { to: 0, value: Value::bare(Kind::CLOSURE.tag(function)) });
            (self.program.functions[loader as usize].entry, self.landing) = (load, self.here());
        }
        self.program.functions[function as usize].entry = self.here();
        self.captures.push(Captures::default());
        self.top = 0;
        self.reserve(1 + self.program.functions[function as usize].arity as usize);
        body(self);
        self.land([over]);
        self.top = top;
        self.captures.pop().unwrap_or_default().locals
    }

    fn lambda(&mut self, header: &Header, recursion: Option<Recursion>) -> Vec<Local> {
        self.function(header.function, recursion.map(|recursion| recursion.loader), |this| {
            if let Some(Recursion { own_name: variable, .. }) = recursion {
                this.variables[variable.index()] = known(header.function, Location::Local(this.local(0)));
            }
            for (register, parameter) in (1..).zip(&header.parameters) {
                this.variables[parameter.index()] = this.in_register(register);
            }
            this.term(header.body, Target::Return(IDENTITY));
            header.parameters.iter().for_each(|parameter| this.variables[parameter.index()] = Variable::default());
        })
    }

    fn enclose(&mut self, tag: u64, captured: &[Local], to: Register) -> Op {
        match *captured {
            [] => Op::Load { to, value: Value::bare(tag) },
            [only] => Op::Allocate { to, first: self.fetch(only, to), count: 1, tag },
            _ => Op::Allocate { to, first: self.fetch_all(captured), count: captured.len() as u32, tag },
        }
    }

    /// The instruction that makes the closure of a lambda or a type abstraction.
    pub(super) fn closure(&mut self, term: TermId, to: Register) -> Op {
        let Term::TypeLambda(variable, body) = *self.core.term(term) else {
            let header = self.header(term);
            let captured = self.lambda(&header, None);
            return self.enclose(Kind::CLOSURE.tag(header.function), &captured, to);
        };
        let function: u32 = self.new_function(1);
        let captured = self.function(function, None, |this| {
            if this.analysis.needed.contains(&variable) {
                this.type_variables.insert(variable, this.local(1));
            }
            this.term(body, Target::Return(IDENTITY));
            this.type_variables.remove(&variable);
        });
        self.enclose(Kind::ABSTRACTION.tag(function), &captured, to)
    }

    /// A lambda that a variable is bound to. It keeps a new register if it captures anything.
    pub(super) fn local_function(&mut self, term: TermId, own_name: Option<VariableId>) -> Variable {
        let header = self.header(term);
        let recursion =
            own_name.map(|own_name| Recursion { own_name, loader: self.new_function(header.parameters.len()) });
        let captured = self.lambda(&header, recursion);
        if captured.is_empty() {
            return known(recursion.map_or(header.function, |recursion| recursion.loader), closed(header.function));
        }
        let to = self.reserve(1);
        let op = self.enclose(Kind::CLOSURE.tag(header.function), &captured, to);
        self.emit(op);
        self.top = to + 1;
        known(header.function, Location::Local(self.local(to)))
    }

    pub(super) fn local_group(&mut self, group: &[RecursiveBinding]) {
        if let [only] = group
            && let value = self.peel(only.value)
            && let Term::Lambda(..) = self.core.term(value)
        {
            self.variables[only.variable.index()] = self.local_function(value, Some(only.variable));
            return;
        }
        let headers = group.iter().map(|binding| self.header(binding.value)).collect_vec();
        let first = self.reserve(group.len());
        for ((to, binding), header) in (first..).zip(group).zip(&headers) {
            self.emit(Op::Load { to, value: Value::UNIT });
            self.emit(Op::Allocate { to, first: to, count: 1, tag: Kind::REFERENCE.tag(0) });
            let location = Location::Cell(self.local(to));
            self.variables[binding.variable.index()] = match header.parameters.is_empty() {
                true => Variable { location, ..Variable::default() },
                false => known(header.function, location),
            };
        }
        for (reference, header) in (first..).zip(&headers) {
            let from = self.reserve(1);
            if header.parameters.is_empty() {
                self.term(header.body, Target::Register(from));
            } else {
                let captured = self.lambda(header, None);
                let op = self.enclose(Kind::CLOSURE.tag(header.function), &captured, from);
                self.emit(op);
            }
            self.emit(Op::Write { reference, from });
            self.top = from;
        }
    }

    /// At the top level a function captures nothing. Only one under a cast or an abstraction needs a global.
    pub(super) fn global_group(&mut self, group: &[RecursiveBinding]) {
        let headers = group.iter().map(|binding| self.header(binding.value)).collect_vec();
        for (binding, header) in group.iter().zip(&headers) {
            self.variables[binding.variable.index()] = match header.parameters.is_empty() {
                true => Variable { location: Location::Global(self.new_global()), ..Variable::default() },
                false => known(header.function, closed(header.function)),
            };
        }
        for (binding, header) in group.iter().zip(&headers) {
            if let Location::Global(slot) = self.variables[binding.variable.index()].location {
                let from = self.operand(header.body);
                self.emit(Op::SetGlobal { slot, from });
            } else {
                self.lambda(header, None);
            }
        }
    }

    pub(super) fn primitive(&mut self, variable: VariableId) {
        let Some(primitive) = Primitive::named(self.core.variable_name(variable)) else {
            return self.variables[variable.index()].location = Location::Assumed;
        };
        let function = self.new_function(primitive.arity());
        self.function(function, None, |this| {
            this.emit(Op::Primitive { primitive, to: 0, first: 1, second: primitive.arity() as Register });
            this.emit(Op::Return { from: 0 });
        });
        let known = Some(Known { function, primitive: Some(primitive) });
        self.variables[variable.index()] = Variable { location: closed(function), known, is_concrete: true };
    }
}
