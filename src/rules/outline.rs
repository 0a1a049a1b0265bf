//! What a rule file defines and mentions, with places, for an editor. The file need not load.

use std::sync::Arc;

use super::file::{Statement, statements};
use super::grammar::Declaration;
use super::notation::JudgmentKind;
use super::rule::RuleKind;
use super::words::first_word;
use crate::support::CollectVec;
use crate::syntax::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Rule,
    Property,
    Judgment,
    Function,
    Sort,
    ShippedInclude,
    FileInclude,
    /// A name after `remove` or `first`.
    Mention,
}

#[derive(Clone, Debug)]
pub struct Heading {
    pub topic: Topic,
    pub name: Span,
    /// The whole statement.
    pub extent: Span,
    /// For a sort, the words that stand for its members.
    pub words: Vec<Span>,
}

/// The statements in order, apart from those that cannot be read.
pub fn outline(source: &Arc<Source>) -> Vec<Heading> {
    statements(&source.text).into_iter().filter_map(|own| heading(source, own)).collect_vec()
}

fn heading(source: &Arc<Source>, statement: Statement) -> Option<Heading> {
    let new = |topic, name: Span, last: Option<&Span>| {
        let line = source.line_span(source.line_of(name.start));
        Heading { topic, name, extent: Span { end: last.unwrap_or(&name).end, ..line }, words: Vec::new() }
    };
    Some(match statement {
        Statement::IncludeShipped(name) => new(Topic::ShippedInclude, name, None),
        Statement::IncludeFile(path) => new(Topic::FileInclude, path, None),
        Statement::Remove(name) | Statement::First(name) => Heading { extent: name, ..new(Topic::Mention, name, None) },
        Statement::Rule { name, kind: RuleKind::Property, conclusions, .. } => {
            new(Topic::Property, name, conclusions.last())
        }
        Statement::Rule { name, conclusions, .. } => new(Topic::Rule, name, conclusions.last()),
        Statement::Judgment(kind, line) if kind != JudgmentKind::Function => {
            new(Topic::Judgment, first_word(&source.text, line).0, Some(&line))
        }
        Statement::Function(header, equations) => {
            let length = source.slice(header).split(['(', ' ']).next()?.len() as u32;
            let last = equations.last().map_or(&header, |(equation, premises)| premises.last().unwrap_or(equation));
            new(Topic::Function, Span { end: header.start + length, ..header }, Some(last))
        }
        Statement::Declaration(kind, lines) => {
            let Declaration { name, words, lines, .. } = Declaration::read(kind, source, 0, lines).ok()?;
            Heading { words, ..new(Topic::Sort, name, lines.last()) }
        }
        _ => return None,
    })
    .filter(|heading| !heading.name.range().is_empty())
}
