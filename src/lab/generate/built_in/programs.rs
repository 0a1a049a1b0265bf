//! Where the derivation of a case starts.

use super::builder::{Builder, Entry, Habits};
use super::templates::Frame;
use crate::lab::generate::case::Case;
use crate::lab::generate::node::Node;
use crate::lab::generate::sketch::{Answer, Extent, Part};
use crate::rules::Clause;
use crate::support::CollectVec;
use crate::syntax::Kind;
use crate::syntax::grammar::CategoryId;
use crate::types::{ConstructorId, DataId, Head};

/// The most work for one goal at the top.
const WORK: u64 = 200;
const FEW_CALLERS: usize = 4;
/// How often two types are chosen anew, until they differ and the favourite rule relates them.
const PAIRS: u32 = 10;
const FUELS: [i32; 8] = [1, 2, 2, 3, 4, 5, 7, 10];

impl<'a> Builder<'a> {
    /// Starts a case with new habits, and gives its fuel.
    fn begin(&mut self) -> i32 {
        self.sketch.go_back(Extent::default());
        self.context.clear();
        self.set = &self.inventory.sets[self.random.usize(..self.inventory.sets.len())];
        // A rule of the file itself is likelier to be new, and so to be wrong, than one that the file includes.
        let [any, own] = self.set.favourites.each_ref().map(|rules| self.random.choice(rules).copied());
        let (favourite, judgment) = own.filter(|_| self.chance(50)).or(any).unzip();
        self.habits = Habits {
            detour: judgment.filter(|judgment| self.set.callers[judgment.index()] <= FEW_CALLERS),
            favourite,
            salt: if self.chance(25) { 0 } else { self.random.u32(1..) },
            looseness: [0.01, 0.1, 0.5][self.random.usize(..3)],
            generality: [0.03, 0.2, 0.6][self.random.usize(..3)],
            is_lazy: self.chance(40),
            type_fuel: [0, 1, 1, 2, 3][self.random.usize(..5)],
            eagerness: [0, 20, 60][self.random.usize(..3)],
            slips: u8::from(self.chance(20)),
        };
        (self.names, self.finale, self.has_used_favourite, self.work) = (0, None, false, self.work + 1);
        (self.limit, self.end, self.latest_used) = (self.work + WORK, self.work + 3 * WORK, None);
        FUELS[self.random.usize(..FUELS.len())]
    }

    /// A program that the rules may accept, unless the choices lead nowhere.
    pub fn program(&mut self) -> Option<Case> {
        let fuel = self.begin();
        let program = match if self.inventory.can_use { self.random.u8(..10) } else { 0 } {
            0 | 1 => self.subject().and_then(|term| self.typed(term, fuel).map(|_| term))?,
            2 | 3 => {
                let term = self.subject()?;
                self.typed(term, fuel).map(|ty| self.use_of(term, ty, 3))?
            }
            4..=6 => self.bound_and_used(fuel)?,
            _ => self.seen_at_two_types(fuel)?,
        };
        self.finish(&[(program, CategoryId::TERM)], &[])
    }

    /// The term to derive. Some are a reference, since only state tells a value that is shared from one that is copied.
    /// Some have quantifiers from the start, so that the rules meet several type variables.
    fn subject(&mut self) -> Option<Part> {
        let is_cell = self.inventory.has(Node::Term(Kind::Ref)) && self.chance(15);
        if is_cell && self.inventory.has(Node::Term(Kind::Annotation)) && self.chance(25) {
            return self.cell_of_many_types();
        }
        let (term, ty) = (if is_cell { self.cell() } else { self.unknown() }, self.unknown_type());
        match self.random.u8(..if is_cell { 3 } else { 8 }) {
            0 if self.inventory.has(Node::Forall) && !is_cell => {
                let body = (0..self.random.u8(1..=2)).try_fold(ty, |ty, _| Some(self.open_quantifier(ty)?[1]))?;
                let arrow = Node::Type(Head::Arrow);
                (0..self.random.u8(1..3)).try_fold(body, |ty, _| Some(self.open(ty, arrow, 2)?[1]))?;
            }
            0 | 1 if self.inventory.has(Node::Term(Kind::Annotation)) => self.habits.is_lazy |= is_cell,
            _ => return Some(term),
        }
        Some(self.term(Kind::Annotation, &[term, ty]))
    }

    /// Often its content is one that has many types.
    fn cell(&mut self) -> Part {
        let content = match self.random.u8(..3) {
            0 => self.nil(),
            _ => self.unknown(),
        };
        self.term(Kind::Ref, &[content])
    }

    fn nil(&mut self) -> Part {
        let parts = [self.make(Node::Number(ConstructorId::NIL.0), &[]), self.make(Node::List, &[])];
        self.term(Kind::Construct, &parts)
    }

    /// `ref []` as a cell for lists of every type, or of two. Sound rules refuse it.
    fn cell_of_many_types(&mut self) -> Option<Part> {
        let (ty, both) = (self.unknown_type(), Node::Type(Head::Intersection));
        let views = if self.inventory.has(both) && self.chance(50) {
            let sides = self.open(ty, both, 2)?;
            vec![[self.base(Head::Int), sides[0]], [self.base(Head::Bool), sides[1]]]
        } else {
            vec![self.inventory.has(Node::Forall).then(|| self.open_quantifier(ty))??]
        };
        for [element, view] in views {
            let content = self.open(view, Node::Type(Head::Ref), 1)?[0];
            let arguments = self.open_data(content, DataId::LIST)?;
            self.unify(arguments[0], element)?;
        }
        let empty = self.nil();
        let cell = self.term(Kind::Ref, &[empty]);
        Some(self.term(Kind::Annotation, &[cell, ty]))
    }

    pub(super) fn typed(&mut self, term: Part, fuel: i32) -> Option<Part> {
        let (ty, entries) = (self.unknown_type(), self.context.len());
        self.derive(self.set.rules.root, &[term, ty], fuel)?;
        self.context.truncate(entries);
        Some(ty)
    }

    /// `let x = e in` uses of `x`, at whatever type the rules give it.
    fn bound_and_used(&mut self, fuel: i32) -> Option<Part> {
        let parts = [self.outline(Kind::Variable), self.subject()?, self.unknown()];
        let program = self.term(Kind::Let, &parts);
        self.finale = Some(parts[2]);
        self.typed(program, 2 * fuel).map(|_| program)
    }

    /// `let x = (e : A) in let y = (x : B) in` uses of both, where the rules first choose how `A` and `B` are related.
    fn seen_at_two_types(&mut self, fuel: i32) -> Option<Part> {
        let [first, second] = [(); 2].map(|()| self.new_name(Node::Variable));
        let (own, seen, view) =
            (1..=PAIRS).find_map(|round| self.attempt(|this| this.view(first, 2 * round > PAIRS)))?;
        (self.habits.type_fuel, self.habits.generality) = (self.random.i32(0..=1), 0.03);
        let entry = self.context.pop()?;
        let mut value = self.member(own, fuel.min(4))?;
        if self.node_of(value) != Some(Node::Term(Kind::Annotation)) {
            value = self.term(Kind::Annotation, &[value, own]);
        }
        self.context.extend([entry, Entry::Typed(second, seen)]);
        let uses = self.use_all()?;
        let inner = self.term(Kind::Let, &[second, view, uses]);
        Some(self.term(Kind::Let, &[first, value, inner]))
    }

    /// A type for `variable`, another at which it can be seen, and the annotation that does so.
    fn view(&mut self, variable: Part, takes_any: bool) -> Option<(Part, Part, Part)> {
        let [own, written] = [(); 2].map(|()| self.unknown_type());
        let view = self.term(Kind::Annotation, &[variable, written]);
        self.context.push(Entry::Typed(variable, own));
        (self.habits.type_fuel, self.habits.generality, self.limit) = (4, 0.6, self.work + WORK / 5);
        self.habits.is_lazy = self.chance(80);
        let seen = self.typed(view, 1)?;
        let differ = self.sketch.are_equal(own, seen) != Answer::Yes;
        (differ && (self.has_used_favourite || takes_any)).then_some((own, seen, view))
    }

    /// Values for a property's inputs, which have these sorts, that may meet its premises.
    pub fn inputs(&mut self, property: &'a Clause, sorts: &[CategoryId]) -> Option<Case> {
        let fuel = self.begin();
        let count = if self.inventory.has(Node::TypeVariable(0)) { self.random.usize(..3) } else { 0 };
        let free = (0..count).map(|_| self.new_name(Node::TypeVariable)).collect_vec();
        self.context.extend(free.iter().map(|variable| Entry::TypeVariable(*variable)));
        let (mut frame, mut inputs) = (Frame::new(property, &[], None, 0), Vec::new());
        for (register, sort) in sorts.iter().enumerate() {
            let input = match *sort {
                CategoryId::VARIABLE => self.new_name(Node::Variable),
                CategoryId::TYPE_VARIABLE => self.pick_type_variable()?,
                CategoryId::TERM => self.unknown(),
                sort => self.sketch.unknown(Some(sort), 0),
            };
            frame.registers[register] = Some(input);
            inputs.push((input, *sort));
        }
        let has_terms = sorts.contains(&CategoryId::TERM);
        self.meet_all(&mut frame, if has_terms { fuel } else { 1 + fuel / 2 })?;
        for (input, sort) in &inputs {
            match *sort {
                CategoryId::TERM if self.is_open(*input) => _ = self.attempt(|this| this.typed(*input, fuel)),
                CategoryId::TYPE => self.elaborate(*input, fuel / 2),
                _ => {}
            }
        }
        self.finish(&inputs, &free)
    }

    /// Gives the unknown parts of a type some of the forms that the rules mention.
    fn elaborate(&mut self, ty: Part, fuel: i32) {
        for _ in 0..self.random.i32(0..=fuel + 1) {
            let is_type = |part: &Part| {
                self.is_unknown(*part) && self.sketch.sort(*part).is_none_or(|sort| sort == CategoryId::TYPE)
            };
            let unknowns = self.subterms(ty).into_iter().filter(is_type).collect_vec();
            let Some(part) = self.random.choice(unknowns) else { return };
            self.attempt(|this| this.choose_form(part));
        }
    }

    fn choose_form(&mut self, part: Part) -> Option<()> {
        let offers = self
            .random
            .choice(&self.set.by_judgment[crate::rules::Primitive::COUNT..].iter().flatten().collect_vec())
            .copied()?;
        let arity = match (*self.random.choice(&offers.heads)?)? {
            Node::Forall => {
                let [variable, body] = self.open_quantifier(part)?;
                let parts = self.open(body, Node::Type(Head::Arrow), 2)?;
                return parts
                    .iter()
                    .try_for_each(|own| if self.chance(70) { self.unify(*own, variable) } else { Some(()) });
            }
            Node::TypeVariable(_) => return self.pick_type_variable().and_then(|variable| self.unify(part, variable)),
            Node::Type(Head::Data(_)) => {
                let data = self.any_data();
                return self.open_data(part, data).map(drop);
            }
            Node::Type(head @ (Head::Arrow | Head::Tuple | Head::Union | Head::Intersection)) => (head, 2),
            Node::Type(head @ (Head::Ref | Head::Record | Head::Variant)) => (head, 1),
            Node::Type(head @ Head::Form(form)) => (head, self.set.rules.grammar[form].slots.len()),
            Node::Type(head) if Head::CONSTANTS[..8].contains(&head) => (head, 0),
            _ => return None,
        };
        self.open(part, Node::Type(arity.0), arity.1).map(drop)
    }
}
