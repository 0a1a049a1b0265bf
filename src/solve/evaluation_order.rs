//! The primitive `e evaluates e1`, which finds a subterm in evaluation position.

use std::ops::ControlFlow;

use super::{Cell, Solver};
use crate::support::deep;
use crate::syntax::{Kind, NodeId, Operator, Tree};

impl Solver<'_> {
    /// The first proper subterm that is evaluated whenever `term` is, has a type of its own, and is not yet assumed.
    pub(super) fn next_to_evaluate(&mut self, term: NodeId) -> Option<NodeId> {
        self.search_operands(term).break_value().flatten()
    }

    /// Continues while everything met is a value or assumed, and breaks with nothing at a form that needs a type.
    fn search_operands(&mut self, term: NodeId) -> ControlFlow<Option<NodeId>> {
        let tree: &Tree = &self.program.tree;
        let (skipped, taken): (usize, usize) = match tree[term].kind {
            Kind::Binary(Operator::And | Operator::Or) | Kind::Sequence | Kind::If | Kind::Match => (0, 1),
            Kind::Let => (1, 1),
            Kind::Apply | Kind::Binary(_) | Kind::Negate | Kind::Ref | Kind::Deref | Kind::Assign => (0, usize::MAX),
            Kind::Tuple | Kind::Construct | Kind::Extend | Kind::Variant | Kind::Select | Kind::Without => {
                (0, usize::MAX)
            }
            _ => (0, 0),
        };
        for operand in tree.subterms(term).skip(skipped).take(taken) {
            self.types.work += 2;
            if self.cells.contains_key(&Cell::Assumed(operand)) {
                continue;
            }
            deep(|| self.search_operands(operand))?;
            match tree[operand].kind {
                Kind::Lambda | Kind::AnnotatedLambda | Kind::Tuple | Kind::Construct | Kind::Extend | Kind::Variant => {
                }
                Kind::If | Kind::Match | Kind::Let | Kind::LetRec | Kind::Sequence | Kind::Hint | Kind::TypeLambda => {
                    return ControlFlow::Break(None);
                }
                kind if kind != Kind::Variable && kind.slots().is_empty() => {}
                _ => return ControlFlow::Break(Some(operand)),
            }
        }
        ControlFlow::Continue(())
    }
}
