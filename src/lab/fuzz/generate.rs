//! Builds a term from the type that it should have.

use fastrand::Rng;

use super::features::{Feature, Features};
use super::phrase::{Phrase, atom, term};
use super::shapes::{CASES, FIELDS, Former, Shape};

/// No program is smaller than this many terms and types, so that none is trivially well typed.
const SMALLEST: usize = 10;
const LARGEST: usize = 160;
/// A set may support too little for any program of that size.
const MOST_ATTEMPTS: u32 = 200;

/// Whether a term's context gives it a type, or needs one from it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Checked,
    Inferred,
}

pub struct Generator<'a> {
    pub random: &'a mut Rng,
    features: Features,
    pub scope: Vec<(String, Shape)>,
    /// The type variables that an annotation may mention.
    pub named: Vec<u32>,
    names: u32,
    /// How many more deliberate mistakes this program may get.
    mistakes: u32,
}

pub fn program(random: &mut Rng, features: Features) -> Phrase {
    let mut attempts: u32 = 0;
    loop {
        attempts += 1;
        let (mistakes, depth): (u32, u32) = (random.u32(..5).saturating_sub(2), random.u32(2..=4));
        let mut generator = Generator { random, features, scope: Vec::new(), named: Vec::new(), names: 0, mistakes };
        let ty: Shape = if generator.random.bool() { Former::Int.of([]) } else { generator.shape(2, false) };
        let program: Phrase = generator.term(&ty, Direction::Inferred, depth);
        if (SMALLEST..=LARGEST).contains(&program.size()) && features.allow(&program) || attempts == MOST_ATTEMPTS {
            return program;
        }
    }
}

impl Generator<'_> {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.has(feature)
    }

    pub fn sometimes(&mut self, feature: Feature, percent: u8) -> bool {
        self.has(feature) && self.random.u8(..100) < percent
    }

    /// Whether to make a near miss here.
    pub fn slips(&mut self, percent: u8) -> bool {
        let slips: bool = self.mistakes > 0 && self.random.u8(..100) < percent;
        self.mistakes -= u32::from(slips);
        slips
    }

    pub fn fresh(&mut self) -> u32 {
        self.names += 1;
        self.names
    }

    /// A new variable's name, and what `body` builds with it in scope.
    pub fn binding(&mut self, ty: &Shape, body: impl FnOnce(&mut Self, &str) -> Phrase) -> (String, Phrase) {
        let name: String = format!("v{}", self.fresh());
        self.scope.push((name.clone(), ty.clone()));
        let body: Phrase = body(self, &name);
        self.scope.pop();
        (name, body)
    }

    pub fn checked(&mut self, ty: &Shape, depth: u32) -> Phrase {
        self.term(ty, Direction::Checked, depth.saturating_sub(1))
    }

    pub fn inferred(&mut self, ty: &Shape, depth: u32) -> Phrase {
        self.term(ty, Direction::Inferred, depth.saturating_sub(1))
    }

    fn can_write(&self, ty: &Shape) -> bool {
        ty.is_writable(&self.named)
    }

    /// `(e : ty)`, where `inner` builds `e` for the type under the annotation's quantifiers.
    pub fn annotated(&mut self, ty: &Shape, inner: impl FnOnce(&mut Self, &Shape) -> Phrase) -> Phrase {
        if !self.can_write(ty) || !self.has(Feature::Annotations) {
            return inner(self, ty);
        }
        let (outer, mut body): (usize, &Shape) = (self.named.len(), ty);
        while let Former::Forall(name) = body.former {
            self.named.push(name);
            body = &body.parts[0];
        }
        let phrase: Phrase = inner(self, body);
        self.named.truncate(outer);
        term("3($0 : $0)", [phrase, ty.written()])
    }

    pub fn term(&mut self, ty: &Shape, direction: Direction, depth: u32) -> Phrase {
        if self.slips(3) {
            let other: Shape = self.shape(1, false);
            return self.term(&other, direction, depth);
        }
        if self.random.u8(..10) < if depth == 0 { 8 } else { 3 }
            && let Some(found) = self.use_of_a_variable(ty, depth)
        {
            return found;
        }
        let is_plain: bool = direction == Direction::Checked || ty.is_monotype() && self.has(Feature::InferredLambdas);
        match if depth == 0 { u8::MAX } else { self.random.u8(..24) } {
            0..=4 => {
                let below: Shape = self.related(ty, true);
                let inner = |this: &mut Self, _: &Shape| this.annotated(&below, |this, body| this.checked(body, depth));
                if direction == Direction::Checked { inner(self, ty) } else { self.annotated(ty, inner) }
            }
            5..=8 if self.has(Feature::Lets) => self.let_binding(ty, direction, depth),
            9..=11 => {
                let parameter: Shape = self.shape(2, false);
                let function: Phrase = self.inferred(&Former::Arrow.of([parameter.clone(), ty.clone()]), depth);
                term("2$2 $3", [function, self.checked(&parameter, depth)])
            }
            12 if is_plain && self.has(Feature::Conditionals) => {
                let condition: Phrase = self.checked(&Former::Bool.of([]), depth);
                term("0if $0 then $0 else $0", [condition, self.checked(ty, depth), self.checked(ty, depth)])
            }
            13 | 14 if is_plain => {
                let scrutinee: Shape = self.shape(2, false);
                let value: Phrase = self.inferred(&scrutinee, depth);
                self.matching(value, &scrutinee, &mut |this, _| this.checked(ty, depth))
                    .unwrap_or_else(|| self.checked(ty, depth))
            }
            15 if self.has(Feature::Recursion) => self.recursion(ty, direction, depth),
            16 if self.has(Feature::Polymorphism) && (ty.is_monotype() || self.has(Feature::Impredicativity)) => {
                let argument: Phrase = self.checked(ty, depth);
                match self.can_write(ty) {
                    true if self.sometimes(Feature::TypeArguments, 70) => term("2id @$3 $3", [ty.written(), argument]),
                    true if self.sometimes(Feature::Hints, 60) => term("0hint $0 in id $3", [ty.written(), argument]),
                    _ => term("2id $3", [argument]),
                }
            }
            17 if self.has(Feature::Polymorphism) && ty.is_monotype() => {
                term("2const $3 $3", [self.checked(ty, depth), self.checked(&Former::Unknown.of([]), 1)])
            }
            18..=20 if ty.former == Former::Int && self.has(Feature::Lets) && self.has(Feature::Sums) => {
                self.two_views(depth)
            }
            _ => self.introduction(ty, direction, depth),
        }
    }

    /// A `let` whose variable is often used to the full, so that a wrong type shows at run time.
    fn let_binding(&mut self, ty: &Shape, direction: Direction, depth: u32) -> Phrase {
        let is_scheme: bool = self.sometimes(Feature::Polymorphism, 25);
        let bound: Shape = if is_scheme { self.scheme(1) } else { self.shape(2, false) };
        let value: Phrase = match is_scheme && self.sometimes(Feature::Generalization, 60) {
            true => self.inferred(&bound.parts[0], depth),
            false => self.inferred(&bound, depth),
        };
        let (name, body): (String, Phrase) = self.binding(&bound, |this, name| {
            let mut body: Phrase = this.term(ty, direction, depth - 1);
            for _ in 0..this.random.u8(..3) {
                let used: Phrase = this.observation(atom(name), &bound, 2);
                body = match ty.former {
                    Former::Int if this.has(Feature::Sums) => term("1$1 + $2", [used, body]),
                    _ => term("0let _ = $0 in $0", [used, body]),
                };
            }
            body
        });
        term(format!("0let {name} = $0 in $0"), [value, body])
    }

    /// One value, used in turn at its own type and at a related one.
    fn two_views(&mut self, depth: u32) -> Phrase {
        let content: Shape = self.shape(1, false);
        let own: Shape = match self.random.u8(..4) {
            0 if self.has(Feature::References) => Former::Ref.of([content]),
            1 => Former::Arrow.of([content, Former::Int.of([])]),
            2 if self.has(Feature::Polymorphism) => self.scheme(1),
            _ => content,
        };
        let value: Phrase = self.annotated(&own, |this, body| this.checked(body, depth.min(2)));
        let (name, body): (String, Phrase) = self.binding(&own, |this, name| {
            let seen: Shape = this.related(&own, false);
            let view: Phrase = this.annotated(&seen, |_, _| atom(name));
            term("1$1 + $2", [this.observation(view, &seen, 2), this.observation(atom(name), &own, 2)])
        });
        term(format!("0let {name} = $0 in $0"), [value, body])
    }

    fn recursion(&mut self, ty: &Shape, direction: Direction, depth: u32) -> Phrase {
        let (int, result): (Shape, Shape) = (Former::Int.of([]), self.shape(1, false));
        let (counter, base): (String, Phrase) = self.binding(&int, |this, _| this.checked(&result, depth));
        let function: Shape = Former::Arrow.of([int, result.clone()]);
        let (name, body): (String, Phrase) = self.binding(&function, |this, _| this.term(ty, direction, depth - 1));
        let definition: String = format!("if {counter} < 1 then $0 else {name} ({counter} - 1) in $0");
        match result.is_monotype() && self.random.bool() {
            true => term(format!("0let rec {name} {counter} = {definition}"), [base, body]),
            false => {
                term(format!("0let rec {name} ({counter} : Int) : $0 = {definition}"), [result.written(), base, body])
            }
        }
    }

    fn introduction(&mut self, ty: &Shape, direction: Direction, depth: u32) -> Phrase {
        let is_inferable: bool = match ty.former {
            Former::Unknown | Former::Top | Former::Forall(_) | Former::Meet | Former::Join | Former::NonEmpty => false,
            Former::List | Former::Option | Former::Sink | Former::Variant { .. } => {
                ty.is_monotype() && self.has(Feature::InferredLambdas)
            }
            _ => true,
        };
        let needs_type: bool =
            ty.former == Former::Arrow && !self.has(Feature::AnnotatedLambdas) && !self.has(Feature::InferredLambdas);
        if direction == Direction::Inferred && (!is_inferable || needs_type) {
            return self.annotated(ty, |this, body| this.introduction(body, Direction::Checked, depth));
        }
        let part = |this: &mut Self, at: usize| this.term(&ty.parts[at], direction, depth.saturating_sub(1));
        match ty.former {
            Former::Int if depth > 0 && self.has(Feature::Sums) => {
                term("1$1 + $2", [self.checked(ty, depth), self.checked(ty, depth)])
            }
            Former::Bool if depth > 0 && self.has(Feature::Comparisons) => {
                term("1$2 < 2", [self.checked(&Former::Int.of([]), depth)])
            }
            Former::Int => atom(&self.random.u8(..4).to_string()),
            Former::Bool => atom(&self.random.bool().to_string()),
            Former::Float => atom("1.5"),
            Former::Unit => atom("()"),
            Former::Unknown | Former::Top => {
                let content: Shape = self.shape(depth.min(1), depth == 0);
                self.checked(&content, depth)
            }
            Former::Variable(_) => self.use_of_a_variable(ty, depth).unwrap_or_else(|| term("2error \"none\"", [])),
            Former::Forall(_) => self.term(&ty.parts[0], Direction::Checked, depth),
            Former::Arrow => self.lambda(ty, direction, depth),
            Former::Pair => term("3($0, $0)", [part(self, 0), part(self, 1)]),
            Former::List if self.random.u8(..4) == 0 || matches!(ty.parts[0].former, Former::Variable(_)) => atom("[]"),
            Former::List | Former::NonEmpty => term("3[$0]", [part(self, 0)]),
            Former::Option if self.random.u8(..4) == 0 => atom("None"),
            Former::Option => term("2Some $3", [part(self, 0)]),
            Former::Sink => {
                term("2Sink $3", [self.checked(&Former::Arrow.of([ty.parts[0].clone(), Former::Int.of([])]), depth)])
            }
            Former::Ref if ty.parts[0].is_quantified() || !self.has(Feature::InferredLambdas) => {
                term("2ref $3", [self.annotated(&ty.parts[0], |this, body| this.checked(body, depth))])
            }
            Former::Ref => term("2ref $3", [self.inferred(&ty.parts[0], depth)]),
            Former::Record { open } => {
                let mut fields: Vec<String> =
                    FIELDS[..ty.parts.len()].iter().map(|label| format!("{label} = $0")).collect();
                fields.extend(
                    FIELDS.get(fields.len()).filter(|_| open && self.random.bool()).map(|label| format!("{label} = 1")),
                );
                Phrase {
                    parts: (0..ty.parts.len()).map(|at| part(self, at)).collect(),
                    ..atom(&format!("{{{}}}", fields.join(", ")))
                }
            }
            Former::Variant { .. } => {
                let at: usize = self.random.usize(..ty.parts.len());
                term(format!("2#{} $3", CASES[at]), [self.inferred(&ty.parts[at], depth)])
            }
            Former::Meet if !self.slips(30) => term("0\\x -> x", []),
            Former::Meet | Former::Join => {
                let side: usize = self.random.usize(..2);
                self.term(&ty.parts[side], Direction::Checked, depth)
            }
        }
    }

    fn lambda(&mut self, ty: &Shape, direction: Direction, depth: u32) -> Phrase {
        let [parameter, result] = [&ty.parts[0], &ty.parts[1]];
        let may_be_bare: bool = match direction {
            Direction::Checked => !parameter.is_quantified() || self.has(Feature::PushedTypes),
            Direction::Inferred => parameter.is_monotype() && self.has(Feature::InferredLambdas),
        };
        let is_bare: bool = !self.can_write(parameter)
            || !self.has(Feature::AnnotatedLambdas)
            || self.has(Feature::BareLambdas) && (may_be_bare && self.random.u8(..3) > 0 || self.random.u8(..25) == 0);
        let direction: Direction = if is_bare { direction } else { Direction::Inferred };
        let (name, body): (String, Phrase) = self.binding(parameter, |this, name| match result.former {
            Former::Int if this.random.bool() => this.observation(atom(name), parameter, depth.min(2)),
            _ => this.term(result, direction, depth.saturating_sub(1)),
        });
        match is_bare {
            true => term(format!("0\\{name} -> $0"), [body]),
            false => term(format!("0\\({name} : $0) -> $0"), [parameter.written(), body]),
        }
    }
}
