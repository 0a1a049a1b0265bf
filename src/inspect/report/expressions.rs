//! The stretches of a program's text that a derivation is about, with their types.

use std::cmp::Reverse;

use crate::inspect::focus::Focus;
use crate::inspect::inspection::{Inspection, State};
use crate::inspect::steps::{Outline, Step};
use crate::inspect::writer::{Stage, Writer};
use crate::rules::{Judgment, Mode, Rule};
use crate::solve::GoalId;
use crate::support::{Arrange, CollectVec, Map};
use crate::syntax::{NodeId, Span};
use crate::types::TypeId;

#[derive(Default)]
pub(super) struct Expression {
    /// The first goal about it.
    pub goal: Option<GoalId>,
    /// Its type, with a goal that mentions it.
    pub ty: Option<(GoalId, TypeId)>,
    /// The goal whose rule gave it that type.
    giver: Option<GoalId>,
    is_synthesised: bool,
}

pub struct Typing<'a> {
    pub span: Span,
    pub ty: String,
    pub rule: Option<&'a Rule>,
}

impl<'a> Inspection<'a> {
    /// The smallest expression or binder with a type that has the character at `offset`.
    pub fn typing_at(&self, offset: u32) -> Option<Typing<'a>> {
        let steps = self.steps(&Focus::default(), Outline { depth: None, all_items: true });
        let fits = |(span, own): &(Span, Expression)| own.ty.is_some() && span.range().contains(&(offset as usize));
        let (span, expression) = self.expressions(&steps).into_iter().rfind(fits)?;
        let (near, ty) = expression.ty?;
        let rule =
            expression.giver.and_then(|goal| self.derivation[goal].clause).map(|clause| self.rules.rule_of(clause));
        Some(Typing { span, ty: Writer::new(self, Stage::After).ty(near, ty), rule })
    }

    /// Each stretch of text that a step or a binder is about, outer before inner.
    pub(super) fn expressions(&self, steps: &[Step]) -> Vec<(Span, Expression)> {
        let mut found: Map<Span, Expression> = Map::default();
        let reported: Map<NodeId, TypeId> = self.solution.bindings.iter().copied().collect();
        for Step { goal, span, state, .. } in steps {
            let (judgment, subject, own) =
                (self.judgment(*goal), self.derivation[*goal].subject, found.entry(*span).or_default());
            if *state == State::Abandoned {
                continue;
            }
            own.goal.get_or_insert(*goal);
            let (is_item, is_command) = (self.is_item(*goal), self.rules.is_language() && self.parent(*goal).is_none());
            // What a term is found to have says more than what it is checked against.
            if let Some(slot) =
                self.type_slot(judgment).filter(|_| !is_item && (*state == State::Solved || !self.rules.is_language()))
                && let is_output = judgment.slots[slot].mode == Mode::Out
                && (own.ty.is_none() || is_output && !own.is_synthesised)
            {
                own.ty = Some((*goal, TypeId(self.derivation.slots(*goal)[slot])));
                (own.giver, own.is_synthesised) = (Some(*goal), is_output && !is_command);
            }
            let binders = if is_item { self.program.tree.bindings(subject) } else { Vec::new() };
            let items = binders.into_iter().filter_map(|(binder, _)| Some((binder, *reported.get(&binder)?)));
            for (binder, ty) in self.assumed_by(*goal).chain(items) {
                let own = found.entry(self.program.tree[binder].span).or_default();
                own.goal = own.goal.or(is_item.then_some(*goal));
                own.ty.get_or_insert((*goal, ty));
                own.giver.get_or_insert(self.parent(*goal).unwrap_or(*goal));
            }
        }
        let mut found = found.into_iter().collect_vec();
        found.arrange_by(|(span, _)| (span.start, Reverse(span.end)));
        found
    }

    /// Where a judgment about a term has that term's type. In a declared language, types are what `check` gives.
    fn type_slot(&self, judgment: &Judgment) -> Option<usize> {
        let (Some(check), Some(signature)) = (self.rules.commands.check, &self.rules.signature) else {
            return judgment.type_slots().next_back().filter(|_| judgment.subject.is_some());
        };
        let [terms, types] = self.rules.sorts_of(check).map(|category| signature[category].sort);
        let sort = |slot: usize| judgment.slots[slot].category.map(|category| signature[category].sort);
        let term = judgment.focus.filter(|slot| sort(*slot) == Some(terms) && !judgment.is_built_in())?;
        (0..judgment.slots.len()).rfind(|slot| *slot != term && sort(*slot) == Some(types))
    }
}
