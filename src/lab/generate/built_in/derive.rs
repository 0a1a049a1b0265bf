//! Meets a goal by a clause chosen at random. A premise that has been met is not gone back into: the clause fails, and
//! another is tried.

use smallvec::SmallVec;

use super::builder::{Builder, Entry};
use super::inventory::Offer;
use super::templates::Frame;
use crate::lab::generate::node::Node;
use crate::lab::generate::odds::weighted;
use crate::lab::generate::sketch::{Part, Parts};
use crate::rules::{Expression, JudgmentId, Operation, Premise, Primitive, Repetition, Schedule, Setup, Sort};
use crate::support::{CollectVec, deep, paired};
use crate::syntax::Kind;
use crate::types::Head;

const DEEPEST: u32 = 60;
/// The most rules in a row that hand one term on.
const MOST_PASSES: u32 = 5;
/// A goal tries no further clause after this much work for each unit of its fuel.
const PATIENCE: u64 = 10;
/// Below this fuel, no term gets subterms.
const LEAST_FUEL: i32 = -3;

impl<'a> Builder<'a> {
    pub(super) fn derive(&mut self, judgment: JudgmentId, slots: &[Part], fuel: i32) -> Option<()> {
        let own = self.set.rules.judgment(judgment);
        // A test of one type, such as its well-formedness, need not choose the type.
        let is_test = slots.len() == 1 && own.subject.is_none() && self.is_unknown(slots[0]);
        if is_test && (self.habits.is_lazy || self.chance(if fuel > 0 { 15 } else { 50 })) {
            return Some(());
        }
        (self.work < self.limit.min(self.end) && self.depth < DEEPEST).then_some(())?;
        self.depth += 1;
        let has_one_term = own.slots.iter().filter(|slot| slot.sort == Sort::Term).count() == 1;
        let open = own.subject.filter(|at| self.is_open(slots[*at]) && !self.is_in_pattern && has_one_term);
        let holds = deep(|| {
            let from_context = open.and_then(|at| self.derive_from_context(judgment, slots, at, fuel));
            from_context.or_else(|| self.derive_by_rules(judgment, slots, fuel))
        });
        self.depth -= 1;
        holds
    }

    /// Rules alone would seldom hit upon the type of a variable, so the term is often made to use one.
    fn derive_from_context(&mut self, judgment: JudgmentId, slots: &[Part], at: usize, fuel: i32) -> Option<()> {
        let (subject, wanted) = (slots[at], slots[slots.len() - 1]);
        if self.finale.is_some_and(|finale| self.is_same(finale, subject)) {
            return self.attempt(|this| this.use_all().and_then(|sum| this.be_integer(subject, wanted, sum)));
        }
        let has_variables = self.context.iter().any(|entry| matches!(entry, Entry::Typed(..)));
        if let Some((name, ty)) =
            self.unused_variable().filter(|_| self.may_use() && self.chance(self.habits.eagerness))
        {
            return self.attempt(|this| {
                this.latest_used = Some(name);
                let used = this.use_of(name, ty, 2);
                if this.node_of(wanted).is_none_or(|node| node == Node::Type(Head::Int)) {
                    return this.be_integer(subject, wanted, used);
                }
                let mut rest = Parts::from_slice(slots);
                rest[at] = this.unknown();
                this.derive_by_rules(judgment, &rest, fuel - 1)?;
                let whole = this.after(used, rest[at]);
                this.unify(subject, whole)
            });
        }
        let is_abstract = matches!(self.node_of(wanted), Some(Node::TypeVariable(_)));
        let percent = if !has_variables {
            5
        } else if fuel <= 0 || is_abstract {
            75
        } else {
            25
        };
        (0..if self.chance(percent) { 2 } else { 0 }).find_map(|_| {
            self.attempt(|this| {
                let path = this.path_from_variable(wanted, fuel)?;
                this.unify(subject, path)?;
                this.derive_by_rules(judgment, slots, fuel)
            })
        })
    }

    fn be_integer(&mut self, subject: Part, wanted: Part, term: Part) -> Option<()> {
        self.open(wanted, Node::Type(Head::Int), 0).and_then(|_| self.unify(subject, term))
    }

    /// A variable, applied and projected until its type may be the wanted one.
    fn path_from_variable(&mut self, wanted: Part, fuel: i32) -> Option<Part> {
        let (mut term, mut ty) = self.any_variable()?;
        let class = |this: &Self, ty| this.node_of(ty).map(Node::class);
        let least =
            if class(self, wanted) == Some(Node::TypeVariable(0)) { LEAST_FUEL } else { self.random.i32(-1..=1) };
        while fuel > least && !(class(self, wanted).is_none_or(|own| Some(own) == class(self, ty)) && self.chance(60)) {
            let parts = self.parts(ty);
            (term, ty) = match self.node_of(ty) {
                Some(Node::Forall | Node::Type(Head::Intersection)) => (term, parts[1]),
                Some(Node::Type(Head::Arrow)) => {
                    let argument = self.unknown();
                    (self.term(Kind::Apply, &[term, argument]), parts[1])
                }
                Some(Node::Type(Head::Ref)) => (self.term(Kind::Deref, &[term]), parts[0]),
                Some(Node::Type(Head::Record)) if let [label, field, _] = self.parts(parts[0])[..] => {
                    (self.term(Kind::Select, &[term, label]), field)
                }
                _ => break,
            };
        }
        let is_loose = |ty| {
            use Head::{Intersection, Top, Union, Unknown};
            let own = class(self, ty);
            matches!(own, None | Some(Node::Forall | Node::Type(Unknown | Top | Union | Intersection)))
        };
        let is_abstract = class(self, ty) == Some(Node::TypeVariable(0));
        (class(self, ty) == class(self, wanted)
            || is_loose(ty)
            || is_loose(wanted)
            || self.chance(if is_abstract { 40 } else { 8 }))
        .then_some(term)
    }

    fn derive_by_rules(&mut self, judgment: JudgmentId, slots: &[Part], fuel: i32) -> Option<()> {
        let subject = self.set.rules.judgment(judgment).subject;
        let nodes: SmallVec<[_; 8]> = slots.iter().map(|slot| self.node_of(*slot).map(Node::class)).collect();
        let weighed = |offer| Some((offer, self.weight(offer, &nodes, subject, fuel)?));
        let mut offers = self.set.by_judgment[judgment.index()].iter().filter_map(weighed).collect_vec();
        let limit = self.limit.min(self.work + PATIENCE * (2 + fuel.max(0) as u64));
        while !offers.is_empty() && self.work < limit {
            let chosen = weighted(offers.iter().map(|(_, weight)| *weight).enumerate(), &mut self.random);
            let (offer, _) = offers.swap_remove(chosen.unwrap_or(0));
            self.work += 1;
            if self.attempt(|this| this.apply(offer, slots, subject.map(|at| slots[at]), fuel)).is_some() {
                self.has_used_favourite |= self.habits.favourite == Some(offer.clause.rule);
                return Some(());
            }
        }
        None
    }

    /// `None` if the clause cannot fit a goal with these outermost nodes.
    fn weight(&self, offer: &Offer, nodes: &[Option<Node>], subject: Option<usize>, fuel: i32) -> Option<f32> {
        let (mut is_directed, mut guesses, mut caution) = (false, false, 1.0);
        for (head, node) in paired(&offer.heads, nodes) {
            if head.is_none() {
                continue;
            }
            node.is_none_or(|node| Some(node) == *head).then_some(())?;
            (is_directed, guesses) = (is_directed || node.is_some(), guesses || node.is_none());
            // These fit anywhere, so they would crowd out all else.
            caution *= match (head, node) {
                (Some(Node::Type(Head::Unknown | Head::Top)), None) => self.habits.looseness,
                (Some(Node::Forall), None) => self.habits.generality,
                _ => 1.0,
            };
        }
        let form = subject.and_then(|at| offer.heads[at]);
        is_directed |= matches!(
            (form, nodes.last()),
            (Some(Node::Term(Kind::Construct)), Some(Some(Node::Type(Head::Data(_)))))
                | (Some(Node::Term(Kind::Tuple)), Some(Some(Node::Type(Head::Tuple))))
        );
        let growth = match (subject.map(|at| nodes[at]), form) {
            // A rule that hands its term on may be handed it again.
            (Some(Some(_)), Some(_)) if offer.passes_on && self.passes > 0 => 0.05,
            (Some(Some(_)), _) => 1.0,
            (Some(None), None) if guesses => 1.0,
            // It stands for all the forms of another judgment.
            (Some(None), None) => {
                if fuel > 0 {
                    12.0
                } else {
                    4.0
                }
            }
            (Some(None), Some(Node::Term(kind))) if kind.slots().is_empty() => {
                if fuel > 1 {
                    0.1
                } else {
                    1.0
                }
            }
            (Some(None), _) if fuel <= LEAST_FUEL => return None,
            (Some(None), _) => {
                if fuel > 0 {
                    1.0
                } else {
                    0.02
                }
            }
            (None, _) if offer.is_recursive && (guesses || !is_directed) => {
                if fuel > 0 {
                    1.5
                } else {
                    0.04
                }
            }
            (None, _) => 1.0,
        };
        let (rule, salt) = (offer.clause.rule, self.habits.salt);
        let taste = match self.habits.favourite {
            Some(favourite) if favourite == rule => 10.0,
            _ if self.habits.detour.is_some_and(|judgment| offer.calls(judgment)) => 5.0,
            _ if salt == 0 => 1.0,
            _ => {
                [0.1, 0.5, 1.0, 3.0][((salt ^ rule.0).wrapping_mul(salt | 1).wrapping_mul(0x9E37_79B9) >> 30) as usize]
            }
        };
        Some(offer.weight * growth * caution * taste * if is_directed { 4.0 } else { 1.0 })
    }

    fn apply(&mut self, offer: &'a Offer<'a>, slots: &[Part], subject: Option<Part>, fuel: i32) -> Option<()> {
        let (clause, outside) = (offer.clause, self.context.len());
        let frame = &mut Frame::new(clause, slots, subject, outside);
        // What is known goes first, so that it decides what the other slots leave open.
        let mut inputs: SmallVec<[_; 8]> = clause.inputs.iter().collect();
        inputs.sort_by_key(|(slot, _)| self.is_unknown(slots[*slot]));
        inputs.into_iter().try_for_each(|(slot, pattern)| self.impose(frame, pattern, slots[*slot]))?;
        for (slot, expression) in &clause.outputs {
            self.build(frame, expression).and_then(|built| self.unify(built, slots[*slot]))?;
        }
        self.keep_predicative(offer, frame)?;
        self.meet_all(frame, fuel)?;
        self.keep_predicative(offer, frame)
    }

    fn keep_predicative(&mut self, offer: &Offer, frame: &Frame) -> Option<()> {
        let mut solutions = offer.existentials.iter().filter_map(|own| frame.registers[*own]);
        let is_batched = self.set.rules.schedule == Schedule::Batched;
        (!is_batched || !solutions.any(|ty| self.contains(ty, Node::Forall)) || self.slips(20)).then_some(())
    }

    fn slips(&mut self, percent: u8) -> bool {
        let slips = self.habits.slips > 0 && self.chance(percent);
        self.habits.slips -= u8::from(slips);
        slips
    }

    /// The guards and premises of a frame's clause. `fuel` is about how many more terms to make.
    pub(super) fn meet_all(&mut self, frame: &mut Frame<'a>, fuel: i32) -> Option<()> {
        let premises = self.in_order(frame);
        let is_about_term = |premise: &Premise| self.subject_of(premise).is_some();
        let passes_on = |premise: &Premise| match self.subject_of(premise) {
            Some(Expression::Register(own)) => {
                frame.registers[*own].zip(frame.subject).is_some_and(|(own, subject)| self.is_same(own, subject))
            }
            own => matches!(own, Some(Expression::This)),
        };
        let shares: SmallVec<[_; 8]> = premises.iter().map(|own| (is_about_term(own), passes_on(own))).collect();
        let (mut ways, mut left) = (shares.iter().filter(|own| **own == (true, false)).count() as i32, fuel - 1);
        for (premise, share) in premises.iter().zip(shares) {
            let own = match share {
                (true, true) => fuel,
                (true, false) => {
                    let own = if left <= 0 || ways == 1 { left } else { self.random.i32(0..=2 * left / ways) };
                    (left, ways) = (left - own.max(0), ways - 1);
                    own
                }
                _ if frame.subject.is_some() => self.random.i32(0..=self.habits.type_fuel),
                _ => fuel - 1,
            };
            match &premise.repetition {
                Some(repetition) => self.meet_each(frame, premise, repetition, own)?,
                None => self.meet(frame, premise, own)?,
            }
        }
        std::mem::take(&mut frame.openings).into_iter().try_for_each(|opening| self.close(opening))?;
        let mut values = premises.iter().filter(|premise| premise.primitive == Some(Primitive::Value));
        let is_value = |own: &&Premise| self.build(frame, &own.inputs[0].1).is_some_and(|term| self.may_be_value(term));
        (values.all(is_value) || self.slips(50)).then_some(())
    }

    fn subject_of(&self, premise: &'a Premise) -> Option<&'a Expression> {
        let subject = self.set.rules.judgment(premise.judgment).subject.filter(|_| premise.primitive.is_none())?;
        premise.inputs.iter().find(|(slot, _)| *slot == subject).map(|(_, expression)| expression)
    }

    /// Mostly, the premises that relate types go before a term that is not known yet, so that they say what it should be.
    fn in_order(&mut self, frame: &Frame<'a>) -> SmallVec<[&'a Premise; 8]> {
        let all = frame.clause.guards.iter().chain(&frame.clause.premises);
        let all = all.take_while(|premise| premise.operation != Some(Operation::Reached));
        let mut premises: SmallVec<[_; 8]> = all.filter(|premise| !premise.negated).collect();
        let first = premises.iter().enumerate().find_map(|(at, premise)| Some((at, self.subject_of(premise)?)));
        if let Some((first, Expression::Register(term))) = first
            && frame.registers[*term].is_none_or(|term| self.is_open(term))
            && self.chance(85)
        {
            let relates_types = |premise: &&Premise| {
                let own = self.set.rules.judgment(premise.judgment);
                premise.primitive.is_none()
                    && premise.repetition.is_none()
                    && own.subject.is_none()
                    && own.slots.len() > 1
            };
            premises[first..].sort_by_key(|premise| !relates_types(premise));
            // Likewise, patterns can say what to match on.
            let is_match = frame.subject.and_then(|own| self.node_of(own)) == Some(Node::Term(Kind::Match));
            if is_match && premises.get(first + 1).is_some_and(|next| next.repetition.is_some()) && self.chance(50) {
                premises.swap(first, first + 1);
            }
        }
        premises
    }

    fn meet_each(
        &mut self,
        frame: &mut Frame<'a>,
        premise: &'a Premise,
        repetition: &Repetition,
        fuel: i32,
    ) -> Option<()> {
        let sequences = || repetition.walked.iter().chain(&repetition.collected);
        let wholes: Parts = sequences().map(|sequence| self.register(frame, sequence.whole)).collect();
        let known = wholes.iter().find(|whole| !self.is_unknown(**whole)).map(|whole| self.sketch.parts(*whole).len());
        let length = known.unwrap_or_else(|| match frame.subject.and_then(|subject| self.node_of(subject)) {
            Some(Node::Term(Kind::Construct | Kind::AnyConstructor)) => self.random.usize(..2),
            _ => 2 + usize::from(self.chance(15)),
        });
        for (sequence, whole) in sequences().zip(&wholes) {
            let node = if sequence.sort == Sort::Term { Node::List } else { Node::Type(Head::Tuple) };
            let is_new = self.is_unknown(*whole) && sequence.sort == Sort::Type;
            let elements = self.open(*whole, node, length).filter(|elements| elements.len() == length)?;
            elements
                .iter()
                .filter(|_| is_new)
                .for_each(|ty| _ = self.sketch.narrow(*ty, crate::syntax::grammar::CategoryId::TYPE));
        }
        (0..length).try_for_each(|at| {
            for (sequence, whole) in sequences().zip(&wholes) {
                frame.registers[sequence.element] = Some(self.sketch.parts(*whole)[at]);
            }
            self.meet(frame, premise, if fuel > 0 { (fuel + 1) / length as i32 } else { fuel })
        })
    }

    fn meet(&mut self, frame: &mut Frame<'a>, premise: &'a Premise, fuel: i32) -> Option<()> {
        let (judgment, outside, openings) =
            (self.set.rules.judgment(premise.judgment), self.context.len(), frame.openings.len());
        premise.context.iter().try_for_each(|setup| self.set_up(frame, setup))?;
        let mut slots = self.unknowns(judgment.slots.len());
        // The input of `fresh` only says how to spell the name.
        for (slot, expression) in premise.inputs.iter().filter(|_| premise.operation != Some(Operation::Fresh)) {
            slots[*slot] = self.build(frame, expression)?;
        }
        let outputs = |this: &mut Self, frame: &mut Frame| {
            premise.outputs.iter().try_for_each(|(slot, pattern)| this.impose(frame, pattern, slots[*slot]))
        };
        match (premise.primitive, premise.operation) {
            (_, Some(operation)) => outputs(self, frame).and_then(|()| self.operate(operation, &slots))?,
            (Some(Primitive::Lookup), _) => {
                outputs(self, frame).and_then(|()| self.decide(frame, Primitive::Lookup, &slots))?
            }
            (Some(primitive), _) => self.decide(frame, primitive, &slots).and_then(|()| outputs(self, frame))?,
            (None, None) => {
                outputs(self, frame)?;
                match judgment.subject {
                    Some(at) => self.derive_subterm(frame, premise.judgment, &slots, slots[at], fuel, outside)?,
                    None if slots.len() > 1 && self.slips(4) => {}
                    None => self.derive(premise.judgment, &slots, fuel)?,
                }
                if judgment.subject.is_none() {
                    self.context.truncate(outside);
                }
            }
        }
        frame.openings.split_off(openings).into_iter().try_for_each(|opening| self.close(opening))?;
        self.use_quantifiers(frame, premise)?;
        self.keep_in_scope(frame, premise)
    }

    /// What a pattern assumes is kept for its arm, and what a premise about the goal's own term does for the next ones.
    fn derive_subterm(
        &mut self,
        frame: &mut Frame,
        judgment: JudgmentId,
        slots: &[Part],
        term: Part,
        fuel: i32,
        outside: usize,
    ) -> Option<()> {
        let arms = frame.subject.filter(|subject| self.node_of(*subject) == Some(Node::Term(Kind::Match)));
        let [pattern, body] = [1, 2].map(|list| {
            self.sketch.parts(self.sketch.parts(arms?)[list]).iter().position(|own| self.is_same(*own, term))
        });
        self.context.extend(frame.arms.iter().filter(|(arm, _)| Some(*arm) == body).flat_map(|(_, entries)| entries));
        let was_in_pattern = self.is_in_pattern;
        let is_guard = frame.subject.is_some_and(|own| {
            self.node_of(own) == Some(Node::Term(Kind::Guarded)) && self.is_same(self.sketch.parts(own)[1], term)
        });
        self.is_in_pattern = (was_in_pattern || pattern.is_some()) && !is_guard;
        let fuel = if pattern.is_some() { self.random.i32(1..=3) } else { fuel };
        let is_passed_on = frame.subject.is_some_and(|subject| self.is_same(subject, term));
        let passes = self.passes;
        self.passes = if is_passed_on { passes + 1 } else { 0 };
        let holds = (self.passes <= MOST_PASSES).then(|| self.derive(judgment, slots, fuel)).flatten();
        self.passes = passes;
        self.is_in_pattern = was_in_pattern;
        match pattern {
            Some(arm) => frame.arms.push((arm, self.context.split_off(outside))),
            None if was_in_pattern || is_passed_on => {}
            None => self.context.truncate(outside),
        }
        holds
    }

    /// A quantifier that was guessed should bind something.
    fn use_quantifiers(&mut self, frame: &mut Frame, premise: &Premise) -> Option<()> {
        let opens = premise.context.iter().any(|setup| matches!(setup, Setup::Variable(..)));
        let Some([variable, body]) = frame.guessed.take_if(|_| opens) else { return Some(()) };
        for part in self.unfixed(body, frame.outside) {
            if frame.slots.iter().filter(|slot| self.subterms(**slot).contains(&part)).count() == 1 && self.chance(75) {
                self.unify(part, variable)?;
            }
        }
        (self.is_free_in(self.node_of(variable)?, body) || self.chance(10)).then_some(())
    }

    /// A premise's new type variable cannot be free in the goal.
    fn keep_in_scope(&mut self, frame: &Frame, premise: &Premise) -> Option<()> {
        let escapes = |setup: &Setup| match setup {
            Setup::Variable(own, _) if let Some(variable) = frame.registers[*own].and_then(|own| self.node_of(own)) => {
                frame.slots.iter().any(|slot| Some(*slot) != frame.subject && self.is_free_in(variable, *slot))
            }
            _ => false,
        };
        (!premise.context.iter().any(escapes) || self.slips(50)).then_some(())
    }

    fn set_up(&mut self, frame: &mut Frame, setup: &Setup) -> Option<()> {
        let entry = match setup {
            Setup::Variable(own, quantifier) => {
                let opened = quantifier.and_then(|quantifier| frame.registers[quantifier]);
                let variable = opened.or(frame.registers[*own]).unwrap_or_else(|| self.new_name(Node::TypeVariable));
                [Some(*own), *quantifier].into_iter().flatten().for_each(|own| frame.registers[own] = Some(variable));
                Entry::TypeVariable(variable)
            }
            Setup::Bind(name, ty) => {
                let (name, ty) = (self.register(frame, *name), self.build(frame, ty)?);
                if let Some(variable) = self.pick_type_variable().filter(|_| self.is_unknown(ty) && self.chance(60)) {
                    self.unify(ty, variable)?;
                }
                return self.assume(name, ty);
            }
            Setup::Hint(ty) => Entry::Hint(self.build(frame, ty)?),
            Setup::Entry(_, entry) => Entry::Declared(self.build(frame, entry)?),
            Setup::Existential(_) | Setup::Define(..) | Setup::Assume(..) => return Some(()),
        };
        self.context.push(entry);
        Some(())
    }
}
