//! Goes on after a faulty declaration, without what would only seem wrong because of it.

use std::sync::Arc;

use super::assemble::{Assembly, Notation};
use super::fault::{MOST_ERRORS, RuleDiagnostic};
use super::notation::JudgmentKind;
use super::operations::Operation;
use super::primitives::Primitive;
use super::rule::Rule;
use super::vocabulary;
use crate::support::{Arrange, CollectVec};
use crate::syntax::grammar::is_letter;
use crate::syntax::{Source, Span};

/// Drops what the last of `errors` is about, and so on for each further one. Returns whether the rest can be declared.
pub(super) fn drop_faulty_declarations(assembly: &mut Assembly, errors: &mut Vec<RuleDiagnostic>) -> bool {
    while let Some(error) = errors.last().filter(|_| errors.len() < MOST_ERRORS) {
        if !drop_notation(assembly, error) && !drop_productions(assembly, error) {
            return false;
        }
        let mut judgments = Primitive::judgments();
        judgments.extend(Operation::judgments());
        match vocabulary::declare(assembly, &mut judgments) {
            Ok(_) => return true,
            // Without some of its forms, a grammar can be wrong in any way but its syntax.
            Err(next) if assembly.notations.is_empty() && next.diagnostic.code != "rule-syntax" => return false,
            Err(next) => errors.push(*next),
        }
    }
    false
}

/// By file, as each first appears, and then by place.
pub(super) fn in_reading_order(mut errors: Vec<RuleDiagnostic>) -> Vec<RuleDiagnostic> {
    let files = errors.iter().map(|error| error.source.clone()).collect_vec();
    let file = |error: &RuleDiagnostic| files.iter().position(|file| Arc::ptr_eq(file, &error.source));
    errors.arrange_by(|error| (file(error), error.diagnostic.span));
    errors
}

fn is_in_line(error: &RuleDiagnostic, source: &Arc<Source>, part: Span) -> bool {
    let is_there = |span: Span| source.line_of(span.start) == source.line_of(part.start);
    Arc::ptr_eq(source, &error.source) && error.diagnostic.span.is_some_and(is_there)
}

/// The rules that may use it go too.
fn drop_notation(assembly: &mut Assembly, error: &RuleDiagnostic) -> bool {
    let Some(at) = assembly.notations.iter().position(|own| is_in_line(error, &own.source, own.span)) else {
        return false;
    };
    let notation = assembly.notations.remove(at);
    let keywords = keywords(&notation);
    let uses_it = |rule: &Rule| {
        let mut lines = rule.premises.iter().chain(&rule.conclusions);
        keywords.is_empty() || lines.any(|line| keywords.iter().any(|keyword| rule.text(*line).contains(keyword)))
    };
    assembly.rules.retain(|rule| !uses_it(rule));
    true
}

fn keywords(notation: &Notation) -> Vec<&str> {
    if notation.kind == JudgmentKind::Function {
        return vec![notation.name()];
    }
    let words = notation.source.slice(notation.span).split('"').next().unwrap_or_default().split_whitespace();
    words.filter(|word| !is_letter(word) && !["in", "out", "error"].contains(word)).collect_vec()
}

/// Any judgment or rule may need them, so only the rest of the grammar is left.
fn drop_productions(assembly: &mut Assembly, error: &RuleDiagnostic) -> bool {
    let mut has_dropped = false;
    for declaration in &mut assembly.declarations {
        let (source, count) = (&declaration.source, declaration.levels.len());
        let is_faulty = |part: &Span| is_in_line(error, source, *part);
        declaration.levels.retain(|level| !level.productions.iter().chain(&level.options).any(is_faulty));
        has_dropped |= declaration.levels.len() < count;
    }
    assembly.notations.clear();
    assembly.rules.clear();
    has_dropped
}
