//! Tries the choices: all of them up to a size, or some at random.

use std::ops::ControlFlow;

use super::case::{Case, LARGEST, Label};
use super::choices::{Choice, Choices};
use super::odds::weighted;
use super::plan::Start;
use super::sketch::{Part, Parts};
use super::state::{Generator, Habits, Task};
use crate::support::{CollectVec, deep};
use crate::syntax::grammar::Class;

/// The most steps from the premises to one case.
const DEEPEST: u32 = 3000;
/// A random case is given up after this many steps for each unit of fuel and each node that it starts with.
const PATIENCE: u64 = 25;
const SHORT_FAILURE: u64 = 10;

/// How the enumeration of one size ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// There are no larger cases.
    Last,
    Complete,
    /// It was stopped, or a derivation was too long to follow.
    Partial,
}

struct Search<'s> {
    inputs: Parts,
    /// The generator's work at which to give up.
    limit: u64,
    level: Level,
    /// Is given each case, and how much of the size it left over.
    found: &'s mut dyn FnMut(Case, u32) -> ControlFlow<()>,
}

impl Generator<'_> {
    /// Gives `found` each case that takes exactly `size` choices. With a `base`, only its open parts are generated.
    pub fn enumerate(
        &mut self,
        start: &Start,
        base: Option<&Case>,
        size: u32,
        work: u64,
        found: &mut dyn FnMut(Case) -> ControlFlow<()>,
    ) -> Level {
        self.habits = None;
        let Some(inputs) = self.begin(start, base, 0) else { return Level::Last };
        let found = &mut |case, left| if left == 0 { found(case) } else { ControlFlow::Continue(()) };
        let mut search = Search { inputs, limit: self.work + work, level: Level::Last, found };
        if self.solve(&mut search, size).is_break() { Level::Partial } else { search.level }
    }

    /// A case of about `fuel` rules, unless the choices lead nowhere.
    pub fn sample(&mut self, start: &Start, base: Option<&Case>, fuel: i32) -> Option<Case> {
        self.habits = Some(Habits {
            salt: if self.random.u8(..4) == 0 { 0 } else { self.random.u32(1..) },
            reuse: [0.02, 0.02, 0.5, 4.0][self.random.usize(..4)],
            lookup: [3.0, 3.0, 12.0, 60.0][self.random.usize(..4)],
            light_fuel: [0, 1, 2, 4][self.random.usize(..4)],
        });
        let (inputs, mut sampled) = (self.begin(start, base, fuel)?, None);
        let found = &mut |case, _| {
            sampled = Some(case);
            ControlFlow::Break(())
        };
        let limit = self.work + PATIENCE * (4 + fuel as u64 + base.map_or(0, |base| base.0.len() as u64));
        let _ = self.solve(&mut Search { inputs, limit, level: Level::Last, found }, u32::MAX);
        sampled
    }

    fn begin(&mut self, start: &Start, base: Option<&Case>, fuel: i32) -> Option<Parts> {
        self.clear();
        (self.is_internal, self.work) = (start.is_internal, self.work + 1);
        let mut labels = base.into_iter().flat_map(|base| &base.0).copied();
        let fuel = fuel.min(1 + 3 * fuel / (2 + start.inputs.len() as i32));
        let inputs: Parts = start.inputs.iter().map(|_| self.sketch_of(&mut labels, fuel)).collect();
        let (slots, scope) = (self.sketch.keep(&inputs), self.sketch.node(Label::Open, &[]));
        for (input, category) in inputs.iter().zip(&start.inputs).rev() {
            let signature = self.plan.grammar.signature;
            if let Class::Context { .. } = signature[*category].class {
                let [whole, focus] =
                    [Some(signature[*category].sort), None].map(|sort| self.sketch.unknown(sort, fuel / 3));
                self.demand(Task::Call(self.plan.procedure_of(*category)), &[whole, *input, focus]);
            }
            self.demand(Task::Fill { category: *category, is_binder: false }, &[*input, scope]);
        }
        (self.impose_slots(&start.recipe, slots) && self.take_steps(&start.recipe)).then_some(inputs)
    }

    fn sketch_of(&mut self, labels: &mut impl Iterator<Item = Label>, fuel: i32) -> Part {
        let label = labels.next();
        let Some(label) = label.filter(|label| *label != Label::Open) else {
            let least = if label.is_none() { fuel } else { 0 };
            return self.sketch.unknown(None, self.random.i32(least..=fuel));
        };
        self.names.extend(matches!(label, Label::Name(..)).then_some(label));
        let slots = if let Label::Form(form) = label { &self.plan.grammar.signature[form].slots[..] } else { &[] };
        let mut parts = Parts::new();
        for slot in slots {
            parts.push(deep(|| self.sketch_of(labels, fuel)));
            self.sketch.narrow(parts[parts.len() - 1], slot.sort);
        }
        self.sketch.node(label, &parts)
    }

    fn solve(&mut self, search: &mut Search, size: u32) -> ControlFlow<()> {
        loop {
            (self.work, self.depth) = (self.work + 1, self.depth + 1);
            if self.work > search.limit {
                return ControlFlow::Break(());
            }
            if self.depth > DEEPEST {
                search.level = Level::Partial;
                return ControlFlow::Continue(());
            }
            if !self.check_conditions() {
                return ControlFlow::Continue(());
            }
            let Some(goal) = self.next_goal() else {
                return self.case(&search.inputs).map_or(ControlFlow::Continue(()), |case| (search.found)(case, size));
            };
            let mut choices = self.choices(&goal);
            match choices[..] {
                [only] if self.take(&goal, only.way) => continue,
                [] | [_] => return ControlFlow::Continue(()),
                _ => {}
            }
            let saved = self.save();
            while let Some(Choice { way, counts, .. }) = self.pick(&mut choices) {
                let before = self.work;
                match size.checked_sub(counts.into()) {
                    Some(left) if self.take(&goal, way) => deep(|| self.solve(search, left))?,
                    None if search.level == Level::Last => search.level = Level::Complete,
                    _ => {}
                }
                // A long failure is seldom the fault of the latest choice.
                if self.habits.is_some() && self.work - before > SHORT_FAILURE && self.random.u8(..4) > 0 {
                    break;
                }
                self.restore(&saved);
            }
            return ControlFlow::Continue(());
        }
    }

    /// Takes out the first choice, or one by their weights.
    fn pick(&mut self, choices: &mut Choices) -> Option<Choice> {
        let last = choices.len().checked_sub(1)?;
        if self.habits.is_none() {
            return Some(choices.remove(0));
        }
        let chosen = weighted(choices.iter().map(|choice| choice.weight).enumerate(), &mut self.random);
        Some(choices.swap_remove(chosen.unwrap_or(last)))
    }

    fn case(&self, inputs: &[Part]) -> Option<Case> {
        let (mut pending, mut case): (Vec<_>, _) = (inputs.iter().rev().copied().collect_vec(), Case::default());
        while let Some(next) = pending.pop() {
            case.0.push(self.sketch.label(next).filter(|_| case.0.len() < LARGEST)?);
            pending.extend(self.sketch.parts(next).iter().rev());
        }
        self.plan.grammar.renumber(&mut case);
        Some(case)
    }
}
