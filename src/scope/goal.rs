//! The slots of a goal about the built-in language, which are written as in a program.

use std::sync::Arc;

use super::program::{BinderId, Program};
use super::resolver::{Resolver, Unknowns};
use crate::support::{CollectVec, Limits};
use crate::syntax::grammar::{CategoryId, Signature};
use crate::syntax::{Diagnostic, Forms, Item, Kind, Names, NodeId, Parsing, Span, Tree};
use crate::types::TypeId;

/// Where the parts of a goal are written.
#[derive(Default)]
pub struct GoalText {
    /// The variables that stand before `|-`, each with its type.
    pub context: Vec<[Span; 2]>,
    /// More variables, whose types a rule will give.
    pub binders: Vec<Span>,
    pub slots: Vec<(Span, CategoryId)>,
}

pub struct ResolvedGoal {
    pub program: Program,
    pub binders: Vec<u32>,
    pub slots: Vec<u32>,
    /// By placeholder, where the `_` or the existential is written.
    pub unknowns: Vec<Span>,
}

impl GoalText {
    /// A node for each part of the context, for each binder, and for each slot.
    fn parse(
        &self,
        signature: &Signature,
        text: &str,
        limits: &Limits,
        names: &mut Names,
        tree: &mut Tree,
    ) -> Result<Vec<NodeId>, Box<Diagnostic>> {
        let sorts = self.slots.iter().map(|(_, sort)| *sort).collect_vec();
        let forms = Forms::of_goals(signature, &sorts);
        let parsing = Parsing { text, forms: Some(&forms), nesting: limits.nesting };
        let context =
            self.context.iter().flat_map(|[variable, ty]| [(*variable, CategoryId::VARIABLE), (*ty, CategoryId::TYPE)]);
        let binders = self.binders.iter().map(|variable| (*variable, CategoryId::VARIABLE));
        context
            .chain(binders)
            .chain(self.slots.iter().copied())
            .map(|(span, sort)| parsing.part(span, sort, names, tree))
            .collect()
    }

    pub fn check_syntax(&self, signature: &Signature, text: &str, limits: &Limits) -> Result<(), Box<Diagnostic>> {
        self.parse(signature, text, limits, &mut Names::default(), &mut Tree::default()).map(drop)
    }

    pub fn resolve(
        &self,
        signature: &Arc<Signature>,
        text: &str,
        limits: &Limits,
    ) -> Result<ResolvedGoal, Box<Diagnostic>> {
        let mut program = Program::empty(signature);
        let whole = program.tree.add(Kind::Phrase, Span::new(0..text.trim_end().len()), []);
        let nodes = self.parse(signature, text, limits, &mut program.environment.names, &mut program.tree)?;
        let mut resolver = Resolver { unknowns: Some(Unknowns::default()), ..Resolver::new(program, text, limits) };
        let (context, slots) = nodes.split_at(2 * self.context.len());
        for entry in context.chunks(2) {
            let ty = resolver.within_term(|resolver| resolver.written_type(entry[1], None));
            let binder = resolver.bind(entry[0], super::program::Origin::Local);
            resolver.program.environment.binders[binder.index()].declared = ty;
        }
        let (binders, slots) = slots.split_at(self.binders.len());
        let binders =
            binders.iter().map(|node| (resolver.bind(*node, super::program::Origin::Local), node.0).1).collect_vec();
        let slots = slots.iter().zip(&self.slots).map(|(node, (_, sort))| resolver.slot(*node, *sort)).collect_vec();
        let Resolver { mut program, unknowns, limit, .. } = resolver;
        (program.definitions, program.tree.items) = (vec![whole], vec![Item::Expression(whole)]);
        match limit.or_else(|| program.errors.first().map(|(_, error)| Box::new(error.clone()))) {
            Some(error) => Err(error),
            None => Ok(ResolvedGoal { program, binders, slots, unknowns: unknowns.unwrap_or_default().written }),
        }
    }
}

impl Resolver<'_> {
    fn within_term<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        self.unknowns.iter_mut().for_each(|unknowns| unknowns.is_in_term = true);
        let result = resolve(self);
        self.unknowns.iter_mut().for_each(|unknowns| unknowns.is_in_term = false);
        result
    }

    fn slot(&mut self, id: NodeId, sort: CategoryId) -> u32 {
        let node = self.program.tree[id];
        let environment = &self.program.environment;
        let found = match sort {
            CategoryId::TERM => return self.within_term(|resolver| (resolver.term(id), id.0).1),
            CategoryId::LABEL => return node.slots[0],
            CategoryId::CONSTRUCTOR => {
                let binder = environment.visible.get(node.symbol(0).index()).copied().unwrap_or(BinderId::MISSING);
                if let super::program::Origin::Constructor(id) = environment.binders[binder.index()].origin {
                    Some(id.0)
                } else {
                    None
                }
            }
            CategoryId::DATA => {
                environment.data.types.iter().position(|data| data.name == node.symbol(0)).map(|at| at as u32)
            }
            _ => return self.written_type(id, None).0,
        };
        found.unwrap_or_else(|| {
            self.report(Diagnostic::error(
                "unknown-name",
                node.span,
                format!("the prelude has no `{}`", self.name(node.symbol(0))),
            ));
            TypeId::ERROR.0
        })
    }
}
