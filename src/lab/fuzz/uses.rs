//! Builds terms that take a value apart.

use super::features::Feature;
use super::generate::Generator;
use super::phrase::{Phrase, atom, term};
use super::shapes::{CASES, FIELDS, Former, Shape};

/// Builds an arm's body, given the variable that its pattern binds, if any.
type Arm<'f, 'g> = dyn FnMut(&mut Generator<'g>, Option<(&str, &Shape)>) -> Phrase + 'f;

/// One elimination on the way from a variable to a wanted type.
enum Step {
    Apply(Shape),
    Select(usize),
    Read,
}

/// The eliminations that lead from `from` to `to`, the last first.
fn path(from: &Shape, to: &Shape, most: u32) -> Option<Vec<Step>> {
    if from == to || from.former == Former::Unknown || to.former == Former::Unknown {
        return Some(Vec::new());
    }
    let through = |part: usize, step: Option<Step>| {
        let mut steps: Vec<Step> = path(&from.parts[part], to, most.checked_sub(1)?)?;
        steps.extend(step);
        Some(steps)
    };
    match from.former {
        Former::Forall(_) if !to.is_quantified() => path(&from.instance(to), to, most.checked_sub(1)?),
        Former::Arrow => through(1, Some(Step::Apply(from.parts[0].clone()))),
        Former::Ref => through(0, Some(Step::Read)),
        Former::Record { .. } => (0..from.parts.len()).find_map(|at| through(at, Some(Step::Select(at)))),
        Former::Meet => (0..2).find_map(|at| through(at, None)),
        _ => None,
    }
}

impl<'g> Generator<'g> {
    /// A variable in scope, applied and projected until it has type `ty`.
    pub fn use_of_a_variable(&mut self, ty: &Shape, depth: u32) -> Option<Phrase> {
        let candidates =
            self.scope.iter().filter_map(|(name, own)| Some((atom(name), path(own, ty, depth.min(2) * 2)?)));
        let mut candidates: Vec<(Phrase, Vec<Step>)> = candidates.collect();
        let chosen: usize = self.random.choice(0..candidates.len())?;
        let (variable, steps): (Phrase, Vec<Step>) = candidates.swap_remove(chosen);
        Some(steps.into_iter().rev().fold(variable, |value, step| match step {
            Step::Apply(parameter) => term("2$2 $3", [value, self.checked(&parameter, depth)]),
            Step::Select(at) => term(format!("3$3.{}", FIELDS[at]), [value]),
            Step::Read => term("2!$3", [value]),
        }))
    }

    /// An `Int` whose evaluation relies on `value` having type `ty` all the way down.
    pub fn observation(&mut self, value: Phrase, ty: &Shape, depth: u32) -> Phrase {
        let part: usize = self.random.choice(0..ty.parts.len()).unwrap_or(0);
        match ty.former {
            Former::Int if self.has(Feature::Sums) => term("1$1 + 1", [value]),
            Former::Int => value,
            Former::Bool if self.has(Feature::Conditionals) => term("0if $0 then 1 else 0", [value]),
            Former::Float => term("2truncate $3", [value]),
            Former::Unit => term("3($1; 1)", [value]),
            Former::Unknown if depth == 0 => term("1$1 + 1", [value]),
            Former::Unknown => {
                let guess: Shape = self.shape(1, true);
                self.observation(value, &guess, depth - 1)
            }
            Former::Forall(_) => {
                let instance: Shape = ty.instance(&self.witness());
                self.observation(value, &instance, depth)
            }
            Former::Arrow => {
                let call: Phrase = term("2$2 $3", [value, self.checked(&ty.parts[0], depth)]);
                self.observation(call, &ty.parts[1], depth)
            }
            Former::Ref if self.random.bool() => term("3($2 := $1; 1)", [value, self.checked(&ty.parts[0], depth)]),
            Former::Ref => self.observation(term("2!$3", [value]), &ty.parts[0], depth),
            Former::Record { open } => {
                let (at, unknown): (usize, Shape) =
                    (self.random.usize(..FIELDS.len().min(ty.parts.len() + usize::from(open))), Former::Unknown.of([]));
                let record: Phrase = match self.random.u8(..6) {
                    0 => term("3{w = 1 | $0}", [value]),
                    1 if at > 0 => term("1$2 without x", [value]),
                    _ => value,
                };
                self.observation(
                    term(format!("3$3.{}", FIELDS[at]), [record]),
                    ty.parts.get(at).unwrap_or(&unknown),
                    depth,
                )
            }
            Former::Meet => self.observation(value, &ty.parts[part], depth),
            Former::Join if self.slips(50) => self.observation(value, &ty.parts[part], depth),
            Former::Join if ty.is_writable(&self.named) => {
                let cases: [Shape; 2] = [0, 1].map(|at| Former::Arrow.of([ty.parts[at].clone(), Former::Int.of([])]));
                term("3((\\_ -> 1 : $0) $3 : Int)", [Former::Meet.of(cases).written(), value])
            }
            _ => {
                let mut arm = |this: &mut Self, bound: Option<(&str, &Shape)>| {
                    bound.map_or_else(|| atom("0"), |(name, ty)| this.observation(atom(name), ty, depth))
                };
                self.matching(value, ty, &mut arm).unwrap_or_else(|| atom("0"))
            }
        }
    }

    /// A `match` on a value of type `ty`, if that type has patterns.
    pub fn matching(&mut self, value: Phrase, ty: &Shape, arm: &mut Arm<'_, 'g>) -> Option<Phrase> {
        let field = |at: usize| Some(ty.parts[at].clone());
        let patterns: Vec<(String, Option<Shape>)> = match ty.former {
            Former::Pair if self.random.bool() => vec![("(@, _)".to_owned(), field(0))],
            Former::Pair => vec![("(_, @)".to_owned(), field(1))],
            Former::List => vec![("[]".to_owned(), None), ("@ :: _".to_owned(), field(0))],
            Former::NonEmpty => vec![("@ :: _".to_owned(), field(0))],
            Former::Option => vec![("Some @".to_owned(), field(0)), ("None".to_owned(), None)],
            Former::Sink => {
                vec![("Sink @".to_owned(), Some(Former::Arrow.of([ty.parts[0].clone(), Former::Int.of([])])))]
            }
            Former::Variant { .. } => (0..ty.parts.len()).map(|at| (format!("#{} @", CASES[at]), field(at))).collect(),
            Former::Unknown if self.has(Feature::Data) => {
                let pattern: &str = self.random.choice(["(@, _)", "@ :: _", "Some @"])?;
                vec![(pattern.to_owned(), Some(ty.clone())), ("1".to_owned(), None), ("_".to_owned(), None)]
            }
            _ => return None,
        };
        let mut matching: Phrase = term("0match $0 with", [value]);
        for (pattern, bound) in patterns {
            let (name, body): (String, Phrase) = match &bound {
                Some(ty) => self.binding(ty, |this, name| arm(this, Some((name, ty)))),
                None => (String::new(), arm(self, None)),
            };
            matching.template += &format!(" | {} -> $0", pattern.replace('@', &name));
            matching.parts.push(body);
        }
        matching.template += " end";
        Some(matching)
    }
}
