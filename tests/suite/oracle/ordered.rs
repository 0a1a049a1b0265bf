//! GPC's algorithm over an ordered context, as Figures 4.10 to 4.12 of Xie's thesis give it, with gradual marks.
//! It is as plain as possible, and shares nothing with the solver.

use std::collections::HashSet;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Unknown,
    Variable(u32),
    Existential(u32),
    Arrow(Box<Type>, Box<Type>),
    Forall(u32, Box<Type>),
}

#[derive(Clone, Debug)]
pub enum Term {
    Int,
    Variable(u32),
    Lambda(u32, Option<Type>, Box<Term>),
    Apply(Box<Term>, Box<Term>),
    Annotation(Box<Term>, Type),
    Let(u32, Box<Term>, Box<Term>),
}

#[derive(Clone, PartialEq)]
enum Entry {
    Term(u32, Type),
    Variable(u32),
    Existential(u32, Option<Type>),
    Marker(u32),
}

pub fn arrow(parameter: Type, result: Type) -> Type {
    Type::Arrow(Box::new(parameter), Box::new(result))
}

impl Type {
    fn replace(&self, old: &Type, new: &Type) -> Type {
        match self {
            _ if self == old => new.clone(),
            Type::Arrow(a, b) => arrow(a.replace(old, new), b.replace(old, new)),
            Type::Forall(a, body) if Type::Variable(*a) != *old => Type::Forall(*a, Box::new(body.replace(old, new))),
            _ => self.clone(),
        }
    }

    fn leaves(&self) -> Vec<Type> {
        match self {
            Type::Arrow(a, b) => [a.leaves(), b.leaves()].concat(),
            Type::Forall(_, body) => body.leaves(),
            _ => vec![self.clone()],
        }
    }

    fn existentials(&self) -> Vec<u32> {
        self.leaves()
            .into_iter()
            .filter_map(|leaf| if let Type::Existential(a) = leaf { Some(a) } else { None })
            .collect()
    }

    fn is_monotype(&self) -> bool {
        match self {
            Type::Arrow(a, b) => a.is_monotype() && b.is_monotype(),
            _ => !matches!(self, Type::Unknown | Type::Forall(..)),
        }
    }
}

struct Checker {
    context: Vec<Entry>,
    gradual: HashSet<u32>,
    next: u32,
}

/// The term's type, with `?` for an unsolved gradual existential and a quantifier for any other.
pub fn infer_closed(term: &Term) -> Option<Type> {
    let mut checker = Checker { context: Vec::new(), gradual: HashSet::new(), next: 1_000_000 };
    let inferred = checker.infer(term)?;
    let mut ty = checker.apply(&inferred);
    let mut variables = Vec::new();
    while let Some(a) = ty.existentials().first().copied() {
        let is_gradual = checker.gradual.contains(&a);
        ty = ty.replace(&Type::Existential(a), &if is_gradual { Type::Unknown } else { Type::Variable(a) });
        variables.extend((!is_gradual).then_some(a));
    }
    Some(variables.into_iter().rev().fold(ty, |body, a| Type::Forall(a, Box::new(body))))
}

impl Checker {
    fn name(&mut self) -> u32 {
        self.next += 1;
        self.next
    }

    fn fresh(&mut self) -> Type {
        let a = self.name();
        self.context.push(Entry::Existential(a, None));
        Type::Existential(a)
    }

    fn apply(&self, ty: &Type) -> Type {
        self.context.iter().rev().fold(ty.clone(), |ty, entry| match entry {
            Entry::Existential(a, Some(solution)) => ty.replace(&Type::Existential(*a), solution),
            _ => ty,
        })
    }

    fn position(&self, leaf: &Type) -> Option<usize> {
        self.context.iter().position(|entry| match entry {
            Entry::Variable(a) => *leaf == Type::Variable(*a),
            Entry::Existential(a, _) => *leaf == Type::Existential(*a),
            _ => false,
        })
    }

    /// Runs `body` after `entry`, then drops the entry and all that follows it.
    fn under(&mut self, entry: Entry, body: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        self.context.push(entry.clone());
        body(self)?;
        let position = self.context.iter().rposition(|other| *other == entry)?;
        self.context.truncate(position);
        Some(())
    }

    fn with_variable(&mut self, a: u32, ty: &Type, body: impl FnOnce(&mut Self, Type) -> Option<()>) -> Option<()> {
        let name = self.name();
        self.under(Entry::Variable(name), |this| body(this, ty.replace(&Type::Variable(a), &Type::Variable(name))))
    }

    fn with_existential(&mut self, a: u32, ty: &Type, body: impl FnOnce(&mut Self, Type) -> Option<()>) -> Option<()> {
        let marker = self.name();
        self.under(Entry::Marker(marker), |this| {
            let instance = ty.replace(&Type::Variable(a), &this.fresh());
            body(this, instance)
        })
    }

    fn mark(&mut self, ty: &Type) -> Option<()> {
        self.gradual.extend(ty.existentials());
        Some(())
    }

    fn solve(&mut self, a: u32, solution: Type) -> Option<()> {
        if self.gradual.contains(&a) {
            self.mark(&solution);
        }
        let position = self.position(&Type::Existential(a))?;
        self.context[position] = Entry::Existential(a, Some(solution));
        Some(())
    }

    /// Solves `a` to an arrow between two new existentials that stand just before it.
    fn split(&mut self, a: u32) -> Option<(u32, u32)> {
        let (position, first, second) = (self.position(&Type::Existential(a))?, self.name(), self.name());
        self.context.splice(position..position, [Entry::Existential(second, None), Entry::Existential(first, None)]);
        self.solve(a, arrow(Type::Existential(first), Type::Existential(second)))?;
        Some((first, second))
    }

    /// Figure 4.10.
    fn subtype(&mut self, left: &Type, right: &Type) -> Option<()> {
        match (self.apply(left), self.apply(right)) {
            (a @ (Type::Int | Type::Variable(_) | Type::Existential(_)), b) if a == b => Some(()),
            (Type::Unknown, other) | (other, Type::Unknown) => self.mark(&other),
            (Type::Arrow(a1, a2), Type::Arrow(b1, b2)) => self.subtype(&b1, &a1).and_then(|()| self.subtype(&a2, &b2)),
            (left, Type::Forall(a, body)) => self.with_variable(a, &body, |this, right| this.subtype(&left, &right)),
            (Type::Forall(a, body), right) => self.with_existential(a, &body, |this, left| this.subtype(&left, &right)),
            (Type::Existential(a), other) if !other.existentials().contains(&a) => self.instantiate(a, &other, true),
            (other, Type::Existential(a)) if !other.existentials().contains(&a) => self.instantiate(a, &other, false),
            _ => None,
        }
    }

    /// Figure 4.11: `a` below `ty` if `below`, and otherwise above it.
    fn instantiate(&mut self, a: u32, ty: &Type, below: bool) -> Option<()> {
        let (own, ty) = (self.position(&Type::Existential(a))?, self.apply(ty));
        let is_in_prefix =
            |leaf: &Type| *leaf == Type::Int || self.position(leaf).is_some_and(|position| position < own);
        match ty {
            _ if ty.is_monotype() && ty.leaves().iter().all(is_in_prefix) => self.solve(a, ty),
            Type::Unknown => self.mark(&Type::Existential(a)),
            Type::Existential(b) => self.solve(b, Type::Existential(a)),
            Type::Forall(b, body) if below => self.with_variable(b, &body, |this, ty| this.instantiate(a, &ty, true)),
            Type::Forall(b, body) => self.with_existential(b, &body, |this, ty| this.instantiate(a, &ty, false)),
            Type::Arrow(parameter, result) => {
                let (first, second) = self.split(a)?;
                self.instantiate(first, &parameter, !below)?;
                self.instantiate(second, &result, below)
            }
            _ => None,
        }
    }

    /// Figure 4.12.
    fn infer(&mut self, term: &Term) -> Option<Type> {
        match term {
            Term::Int => Some(Type::Int),
            Term::Variable(x) => self.context.iter().rev().find_map(|entry| match entry {
                Entry::Term(y, ty) if x == y => Some(ty.clone()),
                _ => None,
            }),
            Term::Annotation(inner, ty) => self.check(inner, ty).map(|()| ty.clone()),
            Term::Lambda(x, annotation, body) => {
                let (parameter, result) = (annotation.clone().unwrap_or_else(|| self.fresh()), self.fresh());
                self.under(Entry::Term(*x, parameter.clone()), |this| this.check(body, &result))?;
                Some(arrow(parameter, result))
            }
            Term::Let(x, value, body) => {
                let (bound, result) = (self.infer(value)?, self.fresh());
                self.under(Entry::Term(*x, bound), |this| this.check(body, &result)).map(|()| result)
            }
            Term::Apply(function, argument) => {
                let inferred = self.infer(function)?;
                let (parameter, result) = self.matching(&inferred)?;
                self.check(argument, &parameter).map(|()| result)
            }
        }
    }

    fn check(&mut self, term: &Term, ty: &Type) -> Option<()> {
        match (term, self.apply(ty)) {
            (Term::Lambda(x, None, body), Type::Arrow(parameter, result)) => {
                self.under(Entry::Term(*x, *parameter), |this| this.check(body, &result))
            }
            (_, Type::Forall(a, body)) => self.with_variable(a, &body, |this, ty| this.check(term, &ty)),
            _ => self.infer(term).and_then(|inferred| self.subtype(&inferred, ty)),
        }
    }

    fn matching(&mut self, ty: &Type) -> Option<(Type, Type)> {
        match self.apply(ty) {
            Type::Forall(a, body) => {
                let instance = body.replace(&Type::Variable(a), &self.fresh());
                self.matching(&instance)
            }
            Type::Arrow(parameter, result) => Some((*parameter, *result)),
            Type::Unknown => Some((Type::Unknown, Type::Unknown)),
            Type::Existential(a) => {
                self.split(a).map(|(first, second)| (Type::Existential(first), Type::Existential(second)))
            }
            _ => None,
        }
    }
}
