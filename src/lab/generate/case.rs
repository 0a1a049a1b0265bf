//! Generated inputs in a form that belongs to no table, so that threads can share them.

use std::ops::Range;

use super::node::Node;
use crate::support::CollectVec;
use crate::syntax::grammar::{CategoryId, FormId, Signature};

/// The most nodes of a case.
pub const LARGEST: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Form(FormId),
    /// By its number among the sort's names. Those that rules quote come first.
    Name(CategoryId, u32),
    Integer(i64),
    /// A node of the built-in language, with the number of its parts.
    Built(Node, u8),
    /// The hole of a context.
    Hole,
    /// A part that is still to be generated.
    Open,
}

/// The nodes of each input in turn, a parent before its parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Case(pub Vec<Label>);

/// A subterm of a case, and what may stand there.
#[derive(Clone, Debug)]
pub struct Site {
    pub nodes: Range<usize>,
    pub category: CategoryId,
    pub is_binder: bool,
}

impl Label {
    /// Quicker than `==`, for the commonest.
    #[inline(always)]
    pub fn is(&self, other: &Label) -> bool {
        if let (Label::Form(own), Label::Form(other)) = (self, other) { own == other } else { self == other }
    }

    #[inline]
    pub fn arity(self, signature: &Signature) -> usize {
        match self {
            Label::Form(form) => signature[form].slots.len(),
            Label::Built(_, parts) => parts.into(),
            _ => 0,
        }
    }

    #[inline]
    pub fn sort(self, signature: &Signature) -> Option<CategoryId> {
        match self {
            Label::Form(form) => Some(signature[form].sort),
            Label::Name(sort, _) => Some(sort),
            Label::Integer(_) => Some(CategoryId::INTEGER),
            Label::Built(node, _) => node.sort(signature),
            Label::Hole | Label::Open => None,
        }
    }
}

impl Case {
    /// One for each node.
    pub fn sites(&self, signature: &Signature, inputs: &[CategoryId]) -> Vec<Site> {
        let mut expected = inputs.iter().rev().map(|input| (*input, false)).collect_vec();
        let mut sites = Vec::with_capacity(self.0.len());
        for (at, label) in self.0.iter().enumerate() {
            let Some((category, is_binder)) = expected.pop() else { break };
            if let Label::Form(form) = label {
                expected.extend(signature[*form].slots.iter().rev().map(|slot| (slot.category, slot.is_binder)));
            }
            sites.push(Site { nodes: at..at + 1, category, is_binder });
        }
        for at in (0..sites.len()).rev() {
            sites[at].nodes.end = (0..self.0[at].arity(signature)).fold(at + 1, |next, _| sites[next].nodes.end);
        }
        sites
    }

    pub fn with(&self, nodes: &Range<usize>, new: &[Label]) -> Case {
        Case([&self.0[..nodes.start], new, &self.0[nodes.end..]].concat())
    }

    /// Smaller is simpler.
    pub fn weight(&self) -> (usize, u64) {
        let oddness = |label: &Label| match label {
            Label::Integer(value) => value.unsigned_abs().saturating_mul(2) + u64::from(*value < 0),
            Label::Built(node, _) => node.oddness(),
            _ => 0,
        };
        (self.0.len(), self.0.iter().map(oddness).fold(0, u64::saturating_add))
    }
}

/// A whole term in a list of labels is always a subterm, since no term is the start of another.
pub fn replaced(labels: &[Label], old: &[Label], new: &[Label]) -> Vec<Label> {
    let (mut result, mut rest) = (Vec::new(), labels);
    while let Some((first, later)) = rest.split_first() {
        let after = rest.strip_prefix(old);
        result.extend(after.map_or(std::slice::from_ref(first), |_| new));
        rest = after.unwrap_or(later);
    }
    result
}
