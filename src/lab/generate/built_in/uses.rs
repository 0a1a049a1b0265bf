//! Terms that rely on a value having its type. How a built-in value is taken apart is fixed by the evaluators, so this
//! does not go by the rules, except for a declared type.

use super::builder::{Builder, Entry, Habits};
use crate::lab::generate::node::Node;
use crate::lab::generate::sketch::{Part, Parts};
use crate::rules::Pattern;
use crate::support::CollectVec;
use crate::syntax::{Kind, Operator};
use crate::types::{DataId, Head};

/// The most uses that are built one inside another.
const DEEPEST_USE: u32 = 8;
/// The work that an argument may take.
const ARGUMENT_WORK: u64 = 50;
const BASES: [Head; 8] =
    [Head::Int, Head::Int, Head::Bool, Head::Bool, Head::Float, Head::String, Head::Char, Head::Unit];

impl Builder<'_> {
    pub(super) fn may_use(&self) -> bool {
        self.inventory.can_use && self.uses < DEEPEST_USE / 2 && self.depth < 16
    }

    pub(super) fn any_base(&mut self) -> Head {
        self.random.choice(BASES).filter(|head| self.inventory.has(Node::Type(*head))).unwrap_or(Head::Int)
    }

    pub(super) fn after(&mut self, first: Part, second: Part) -> Part {
        let blank = self.blank();
        self.term(Kind::Let, &[blank, first, second])
    }

    fn plus(&mut self, left: Part, right: Part) -> Part {
        self.term(Kind::Binary(Operator::Add), &[left, right])
    }

    /// The latest variable in scope, and then some others or the same again. What one use stores, the next may read.
    pub(super) fn use_all(&mut self) -> Option<Part> {
        let Entry::Typed(name, ty) = *self.context.last()? else { return None };
        let effect = self.chance(25).then(|| self.attempt(Builder::effect)).flatten();
        self.stores = if effect.is_some() { 10 } else { 75 };
        let mut sum = self.use_of(name, ty, 3);
        self.stores = 20;
        for _ in 0..[0, 1, 1, 1, 2][self.random.usize(..5)] {
            let Some(Entry::Typed(name, ty)) = self.random.choice(&self.context).copied() else { continue };
            let next = self.use_of(name, ty, 3);
            sum = self.plus(sum, next);
        }
        self.stores = 50;
        Some(effect.map_or(sum, |effect| self.after(effect, sum)))
    }

    /// Whatever the rules allow to be done with the variables in scope.
    fn effect(&mut self) -> Option<Part> {
        let term = self.unknown();
        self.limit = self.work + ARGUMENT_WORK;
        self.typed(term, 1).map(|_| term)
    }

    /// An `Int` whose evaluation relies on `value` having type `ty` all the way down.
    pub(super) fn use_of(&mut self, value: Part, ty: Part, fuel: i32) -> Part {
        self.uses += 1;
        let used = self.attempt(|this| (this.uses <= DEEPEST_USE).then(|| this.take_apart(value, ty, fuel))?);
        self.uses -= 1;
        used.unwrap_or_else(|| {
            let zero = self.integer(0);
            self.after(value, zero)
        })
    }

    fn take_apart(&mut self, value: Part, ty: Part, fuel: i32) -> Option<Part> {
        if self.is_unknown(ty) {
            let base = self.any_base();
            self.open(ty, Node::Type(base), 0)?;
        }
        let (parts, one) = (self.parts(ty), self.integer(1));
        let side = self.random.choice(&parts).copied();
        let Node::Type(head) = self.node_of(ty)? else {
            let ([variable, body], witness) = (self.open_quantifier(ty)?, self.unknown());
            let instance = self.replaced(body, variable, witness);
            return self.take_apart(value, instance, fuel);
        };
        Some(match head {
            Head::Int => self.plus(value, one),
            Head::Bool => self.term(Kind::If, &[value, one, one]),
            Head::Unit => self.term(Kind::Sequence, &[value, one]),
            Head::Float => self.call("truncate", value),
            Head::Char => self.call("ord", value),
            Head::String => self.call("stringLength", value),
            Head::Unknown => self.any_type(fuel.min(1)).map(|guess| self.use_of(value, guess, fuel - 1))?,
            Head::Arrow => {
                let argument = self.member(parts[0], fuel)?;
                let call = self.term(Kind::Apply, &[value, argument]);
                self.use_of(call, parts[1], fuel - 1)
            }
            Head::Ref if self.chance(self.stores) => {
                let stored = self.member(parts[0], fuel)?;
                let assignment = self.term(Kind::Assign, &[value, stored]);
                self.term(Kind::Sequence, &[assignment, one])
            }
            Head::Ref => {
                let content = self.term(Kind::Deref, &[value]);
                self.use_of(content, parts[0], fuel)
            }
            Head::Record => {
                let (label, field) = self.random.choice(self.row(parts[0]))?;
                let selected = self.term(Kind::Select, &[value, label]);
                self.use_of(selected, field, fuel)
            }
            Head::Tuple => {
                let (list, body) = self.use_of_one(&parts, fuel);
                let pattern = self.term(Kind::Tuple, &[list]);
                self.matching(value, &[(pattern, body)])
            }
            Head::Data(data) => self.use_of_data(value, data, &parts, fuel)?,
            Head::Variant => self.use_of_variant(value, parts[0], fuel),
            Head::Intersection => self.use_of(value, side?, fuel),
            Head::Union => self.use_of_union(value, &parts, fuel)?,
            Head::Form(_) => self.use_by_rules(value, ty, fuel)?,
            _ => return None,
        })
    }

    fn call(&mut self, name: &str, argument: Part) -> Part {
        let function = self.make(Node::Prelude(self.inventory.binder(name)), &[]);
        self.term(Kind::Apply, &[function, argument])
    }

    /// A guess at what a value of type `?` is.
    fn any_type(&mut self, fuel: i32) -> Option<Part> {
        let unknown = self.base(Head::Unknown);
        let (head, arity) = match self.random.u8(..8) {
            _ if fuel <= 0 => (self.any_base(), 0),
            0 | 1 => (Head::Arrow, 2),
            2 => (Head::Tuple, 2),
            3 => (Head::Data(DataId::LIST), 1),
            4 => (Head::Ref, 1),
            _ => (self.any_base(), 0),
        };
        Some(self.make(Node::Type(head), &[unknown; 2][..arity]))
    }

    fn row(&self, mut row: Part) -> Vec<(Part, Part)> {
        let mut fields = Vec::new();
        while let [label, ty, rest] = *self.sketch.parts(row) {
            fields.push((label, ty));
            row = rest;
        }
        fields
    }

    /// A term of this type, which may keep the annotation by which it was found.
    pub(super) fn member(&mut self, ty: Part, fuel: i32) -> Option<Part> {
        let (term, result, entries) = (self.unknown(), self.unknown(), self.context.clone());
        // A value that is made of the one in use would show nothing new.
        if self.chance(70) {
            self.context.retain(|entry| !matches!(entry, Entry::Typed(..)));
        }
        let annotated = self.term(Kind::Annotation, &[term, ty]);
        let (limit, habits, began) = (self.limit, self.habits, self.work);
        self.latest_used = self.unused_variable().map(|(name, _)| name).or(self.latest_used);
        let first = Habits { eagerness: 75, is_lazy: true, type_fuel: habits.type_fuel.min(1), ..habits };
        let plain = Habits { salt: 0, favourite: None, detour: None, generality: 0.01, type_fuel: 0, ..first };
        let holds = [(first, self.random.i32(0..=fuel.max(0))), (plain, 0)].into_iter().find_map(|(habits, fuel)| {
            (self.limit, self.habits) = (self.work + ARGUMENT_WORK, habits);
            self.derive(self.set.rules.root, &[annotated, result], 1 + fuel)
        });
        (self.limit, self.habits) = (limit + self.work - began, habits);
        self.context = entries;
        holds.map(|()| if self.chance(40) { annotated } else { term })
    }

    /// Patterns for some fields, of which one is a variable, and a use of that.
    fn use_of_one(&mut self, fields: &[Part], fuel: i32) -> (Part, Part) {
        let (mut patterns, mut body): (Parts, _) = (fields.iter().map(|_| self.blank()).collect(), self.integer(0));
        if let Some(at) = self.random.choice(0..fields.len()).map(|at| if self.chance(40) { 0 } else { at }) {
            patterns[at] = self.new_name(Node::Variable);
            body = self.use_of(patterns[at], fields[at], fuel - 1);
        }
        (self.make(Node::List, &patterns), body)
    }

    fn matching(&mut self, value: Part, arms: &[(Part, Part)]) -> Part {
        let (patterns, bodies): (Parts, Parts) = arms.iter().copied().unzip();
        let parts = [value, self.make(Node::List, &patterns), self.make(Node::List, &bodies)];
        self.term(Kind::Match, &parts)
    }

    fn use_of_data(&mut self, value: Part, data: DataId, arguments: &[Part], fuel: i32) -> Option<Part> {
        let (declared, mut arms) = (self.inventory.environment.data.data(data), Vec::new());
        for (constructor, _) in &declared.constructors {
            let fields = self.fields_of(data, *constructor, arguments)?;
            let ((list, body), name) = (self.use_of_one(&fields, fuel), self.make(Node::Number(constructor.0), &[]));
            arms.push((self.term(Kind::Construct, &[name, list]), body));
        }
        arms.extend(declared.open.then(|| (self.blank(), self.integer(0))));
        Some(self.matching(value, &arms))
    }

    fn use_of_variant(&mut self, value: Part, row: Part, fuel: i32) -> Part {
        let mut arms = Vec::new();
        for (label, ty) in self.row(row) {
            let (list, body) = self.use_of_one(&[ty], fuel);
            arms.push((self.term(Kind::Variant, &[label, self.sketch.parts(list)[0]]), body));
        }
        arms.push((self.blank(), self.integer(0)));
        self.matching(value, &arms)
    }

    /// By a function for both cases, or as if it were known to be one of them.
    fn use_of_union(&mut self, value: Part, sides: &[Part], fuel: i32) -> Option<Part> {
        let integer = self.base(Head::Int);
        let body = match self.random.usize(..4) {
            side @ (0 | 1) => self.use_of(value, sides[side], fuel),
            _ => {
                let cases = [0, 1].map(|at| self.make(Node::Type(Head::Arrow), &[sides[at], integer]));
                let (both, parts) =
                    (self.make(Node::Type(Head::Intersection), &cases), [self.blank(), self.integer(1)]);
                let function = self.term(Kind::Lambda, &parts);
                let annotated = self.term(Kind::Annotation, &[function, both]);
                self.term(Kind::Apply, &[annotated, value])
            }
        };
        Some(self.term(Kind::Annotation, &[body, integer]))
    }

    /// Puts the value in some slot of a declared form, has the rules complete that, and uses the result.
    fn use_by_rules(&mut self, value: Part, ty: Part, fuel: i32) -> Option<Part> {
        let (root, name, entries) = (self.set.rules.root, self.new_name(Node::Variable), self.context.len());
        let subjects = self.set.by_judgment.iter().flatten().flat_map(|offer| &offer.clause.inputs);
        let forms = subjects.filter_map(|(_, pattern)| match pattern {
            Pattern::Term(Kind::Declared, parts)
                if let [Pattern::Constructor(form), Pattern::List(terms), _] = &parts[..] =>
            {
                Some((form.0, terms))
            }
            _ => None,
        });
        let places = forms.flat_map(|(form, terms)| {
            let is_term = |at: &usize| !terms[*at].is_term_of(Kind::Variable);
            (0..terms.len()).filter(is_term).take(1).map(move |at| (form, terms.len(), at))
        });
        let (form, count, at) = self.random.choice(places.collect_vec()).filter(|_| fuel > -2)?;
        let mut terms = self.unknowns(count);
        terms[at] = name;
        let parts = [self.make(Node::Number(form), &[]), self.make(Node::List, &terms), self.unknown()];
        let (term, result) = (self.term(Kind::Declared, &parts), self.unknown());
        self.context.push(Entry::Typed(name, ty));
        let outer = std::mem::replace(&mut self.limit, self.work + ARGUMENT_WORK);
        let holds = self.derive(root, &[term, result], 3);
        self.limit = outer;
        self.context.truncate(entries);
        let used = holds.map(|()| self.use_of(term, result, fuel - 1))?;
        Some(self.term(Kind::Let, &[name, value, used]))
    }
}
