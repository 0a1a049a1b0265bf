//! The part of a program that a view is narrowed to.

use std::ops::RangeInclusive;

use super::inspection::Inspection;
use crate::solve::GoalId;
use crate::support::{Arrange, CollectVec};
use crate::syntax::{Diagnostic, NodeId, Span};

/// What the user asked to see. Each part that is given narrows it further.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub binding: Option<String>,
    pub lines: Option<RangeInclusive<usize>>,
    pub rule: Option<String>,
    /// Whether the alternatives that backtracking undid are shown too.
    pub abandoned: bool,
}

/// A [`Filter`] whose binding has been found in one program.
#[derive(Default)]
pub struct Focus {
    pub filter: Filter,
    /// The text of each binding with that name: sorted and disjoint.
    spans: Vec<Span>,
}

impl Filter {
    pub fn narrows(&self) -> bool {
        self.binding.is_some() || self.lines.is_some() || self.rule.is_some()
    }
}

impl Inspection<'_> {
    /// The error says that the program binds no such name.
    pub fn focus(&self, filter: &Filter) -> Result<Focus, Box<Diagnostic>> {
        let Some(name) = &filter.binding else { return Ok(Focus { filter: filter.clone(), spans: Vec::new() }) };
        let bindings = self.binding_spans();
        let mut spans = bindings.iter().filter(|(own, _)| own == name).map(|(_, span)| *span).collect_vec();
        if spans.is_empty() {
            let error = Diagnostic::error("unknown-binding", None, format!("no `let` or `val` binds `{name}`"));
            return Err(Box::new(error.suggesting(name, bindings.iter().map(|(own, _)| *own))));
        }
        spans.arrange_by(|span| (span.start, std::cmp::Reverse(span.end)));
        spans.dedup_by(|inner, outer| outer.contains(*inner));
        Ok(Focus { filter: filter.clone(), spans })
    }

    /// Every name that a `let`, `let rec` or `val` binds, top-level or local, with the text that defines it.
    fn binding_spans(&self) -> Vec<(&str, Span)> {
        let tree = &self.program.tree;
        let mut found: Vec<(&str, Span)> = Vec::new();
        let mut is_item = vec![false; tree.nodes.len()];
        self.program.definitions.iter().for_each(|node| is_item[node.index()] = Some(*node) != self.program.result());
        for node in (0..tree.nodes.len() as u32).map(NodeId) {
            let bindings = tree.bindings(node);
            let is_whole_item = is_item[node.index()] && bindings.len() == 1;
            found.extend(bindings.into_iter().map(|(binder, value)| {
                let own = value.map(|value| tree[binder].span.to(tree[value].span));
                (self.program.name_of(binder), own.filter(|_| !is_whole_item).unwrap_or(tree[node].span))
            }));
        }
        found
    }

    pub(super) fn admits(&self, focus: &Focus, id: GoalId) -> bool {
        let is_by = |rule: &String| {
            let asking = self.demanding_rule(id).filter(|_| self.is_constraint(id));
            [self.rule(id), asking].contains(&Some(rule))
        };
        self.shows(id, focus.filter.abandoned)
            && self.covers(focus, self.span(id))
            && focus.filter.rule.as_ref().is_none_or(is_by)
    }

    /// Whether the text at `span` is in the focus's binding, and starts on one of its lines.
    pub fn covers(&self, focus: &Focus, span: Span) -> bool {
        let before = &focus.spans[..focus.spans.partition_point(|own| own.start <= span.start)];
        (focus.filter.binding.is_none() || before.last().is_some_and(|own| own.contains(span)))
            && focus.filter.lines.as_ref().is_none_or(|lines| lines.contains(&self.source.line_of(span.start)))
    }
}
