//! Goals and types as text, named alike throughout one top-level item.

use super::inspection::{Inspection, TERM_WIDTH};
use crate::solve::{GoalId, Presenter};
use crate::support::{CollectVec, Map};
use crate::syntax::{NodeId, printable};
use crate::types::{Printer, TypeId};

/// The most nodes of a type.
pub const TYPE_SIZE: usize = 60;

/// Whether types are written as the rules made them, or with the solutions put in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Before,
    After,
}

pub struct Writer<'a> {
    inspection: &'a Inspection<'a>,
    stage: Stage,
    /// By item, and whether solutions are put in. One for the whole program would run out of short names for type variables.
    presenters: Map<(u32, bool), Presenter<'a>>,
}

impl<'a> Writer<'a> {
    pub fn new(inspection: &'a Inspection<'a>, stage: Stage) -> Writer<'a> {
        Writer { inspection, stage, presenters: Map::default() }
    }

    /// The presenter of the item that `id` belongs to.
    pub(super) fn presenter(&mut self, id: GoalId) -> &mut Presenter<'a> {
        let Inspection { rules, source, program, derivation, .. } = *self.inspection;
        // The solutions that an abandoned goal saw are gone, and later ones would misrepresent it.
        let is_solved = self.stage == Stage::After && !self.inspection.abandoned[id.index()];
        self.presenters.entry((derivation[id].definition, is_solved)).or_insert_with(|| {
            let ((types, unifier), environment) = (self.inspection.solutions(id), &program.environment);
            let printer = Printer::new(types, &environment.data, &environment.names)
                .with_written_names(&environment.aliases)
                .with_numbered_existentials()
                .with_size(TYPE_SIZE);
            let printer = if is_solved { printer.with_solutions(unifier) } else { printer };
            Presenter { rules, source, program, derivation, printer, width: TERM_WIDTH }
        })
    }

    /// The goal in its judgment's notation.
    pub fn goal(&mut self, id: GoalId) -> String {
        if self.inspection.is_item(id) { self.slot(id, 0) } else { printable(&self.presenter(id).goal(id)) }
    }

    pub fn slot(&mut self, id: GoalId, slot: usize) -> String {
        printable(&self.presenter(id).slot(id, slot))
    }

    /// `ty`, as it is written in the item of `near`.
    pub fn ty(&mut self, near: GoalId, ty: TypeId) -> String {
        self.presenter(near).printer.print(ty)
    }

    /// What the goal's premise adds to the context: type variables alone, and terms with their types.
    pub fn context(&mut self, id: GoalId) -> Vec<(Option<String>, String)> {
        let Inspection { derivation, program, .. } = *self.inspection;
        let declared = &derivation.declared[derivation.declared.partition_point(|(goal, _)| *goal < id)..];
        let variables = declared.iter().take_while(|(goal, _)| *goal == id).map(|(_, variable)| (None, *variable));
        let terms = self.inspection.assumed_by(id).map(|(term, ty)| (Some(term), ty));
        let entry = |(term, ty): (Option<NodeId>, TypeId)| {
            let text = |term: NodeId| match term.is_built() || program.tree[term].span.range().is_empty() {
                true => printable(&self.presenter(id).value(crate::rules::Sort::Term, term.0)),
                false => self.inspection.excerpt(program.tree[term].span),
            };
            (term.map(text), self.ty(id, ty))
        };
        variables.chain(terms).map(entry).collect_vec()
    }

    /// The context as a rule writes it before `|-`.
    pub fn context_text(&mut self, id: GoalId) -> String {
        let entry = |(term, ty): (Option<String>, String)| term.map_or(ty.clone(), |term| format!("{term} : {ty}"));
        self.context(id).into_iter().map(entry).collect_vec().join(", ")
    }

    /// The goal after its context.
    pub fn judgment(&mut self, id: GoalId) -> String {
        let context = self.context_text(id);
        if context.is_empty() { self.goal(id) } else { format!("{context} |- {}", self.goal(id)) }
    }
}
