//! A program's text, cut into pieces that each belong to one expression. They are flat, however deep the program is.

use serde_json::{Value, json};

use crate::support::{Arrange, CollectVec};
use crate::syntax::grammar::{Dialect, Reader, Signature, View};
use crate::syntax::{Forms, Lexeme, Parsing, Source, Span, Token, printable};

/// For each expression, the one around it. `spans` are sorted by their starts, outer before inner.
pub fn enclosing(spans: &[Span]) -> Vec<Option<usize>> {
    let mut open: Vec<usize> = Vec::new();
    let around = |(at, span): (usize, &Span)| {
        while open.pop_if(|outer| !spans[*outer].contains(*span)).is_some() {}
        open.push(at);
        open.iter().rev().nth(1).copied()
    };
    spans.iter().enumerate().map(around).collect_vec()
}

/// Each piece's offset, text, innermost expression and style.
pub fn pieces(source: &Source, signature: &Signature, spans: &[Span], end: u32) -> Value {
    let styled = styled(&source.text[..end as usize], signature);
    let ends = spans.iter().chain(styled.iter().map(|(span, _)| span)).flat_map(|span| [span.start, span.end]);
    let mut cuts = ends.filter(|cut| *cut < end).chain([0, end]).collect_vec();
    cuts.arrange();
    cuts.dedup();
    let (mut open, mut unopened) = (Vec::<usize>::new(), (0..spans.len()).peekable());
    let piece = |cut: &[u32]| {
        let span = Span { start: cut[0], end: cut[1] };
        open.extend(std::iter::from_fn(|| unopened.next_if(|at| spans[*at].start <= span.start)));
        while open.pop_if(|at| spans[*at].end <= span.start).is_some() {}
        let around =
            styled.get(styled.partition_point(|(own, _)| own.end <= span.start)).filter(|(own, _)| own.contains(span));
        json!([span.start, printable(source.slice(span)), open.last(), around.map_or("", |(_, style)| style)])
    };
    cuts.windows(2).map(piece).collect()
}

/// The keywords, literals and comments of a text, in order.
fn styled(text: &str, signature: &Signature) -> Vec<(Span, &'static str)> {
    let (whole, view, mut tokens) = (Span::new(0..text.len()), View::default(), Vec::new());
    if signature.is_language {
        let reader = Reader::new(signature, &view, Dialect::Program, text, whole);
        tokens.extend((0..reader.length()).map(|at| (reader.span(at, at + 1), declared_style(&reader, at))));
    } else {
        let lexemes = Parsing { text, forms: Forms::of_programs(signature).as_ref(), nesting: 0 }.lexemes(whole);
        let is_cut_short = lexemes.iter().any(|lexeme| matches!(lexeme.token, Token::Stray | Token::OpenComment));
        tokens.extend(lexemes.iter().map(|Lexeme { token, span }| (*span, style(*token, &text[span.range()]))));
        tokens.extend(is_cut_short.then(|| (Span { start: tokens[tokens.len() - 1].0.end, ..whole }, "")));
    }
    // What stands between two tokens is space and comments.
    let (mut styled, mut done) = (Vec::new(), 0);
    for (span, style) in tokens.into_iter().chain([(Span { start: whole.end, ..whole }, "")]) {
        let between = &text[done..span.start as usize];
        let start = done + between.len() - between.trim_start().len();
        styled.extend([(Span::new(start..start + between.trim().len()), "comment"), (span, style)]);
        done = span.end as usize;
    }
    styled.retain(|(span, style)| !style.is_empty() && span.start < span.end);
    styled
}

fn declared_style(reader: &Reader, at: usize) -> &'static str {
    match reader.terminal_text(at) {
        "" if reader.word(at).parse::<i64>().is_ok() => "literal",
        terminal if terminal.starts_with(char::is_alphabetic) || terminal == "\\" => "keyword",
        _ => "",
    }
}

fn style(token: Token, text: &str) -> &'static str {
    match token {
        Token::Int | Token::Float | Token::Char | Token::String | Token::True | Token::False => "literal",
        Token::Upper | Token::Unknown => "name",
        Token::Lower | Token::Stray => "",
        _ if token == Token::Lambda || text.starts_with(char::is_alphabetic) => "keyword",
        _ => "",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::{Origin, RuleSet, no_files, shipped};

    fn styles<'t>(set: &str, text: &'t str) -> Vec<(&'t str, &'static str)> {
        let rules = RuleSet::load(Origin::Shipped(shipped(set).unwrap()), &mut no_files).unwrap();
        styled(text, &rules.grammar).into_iter().map(|(span, style)| (&text[span.range()], style)).collect()
    }

    #[test]
    fn a_word_is_a_keyword_only_where_its_set_reserves_it() {
        assert_eq!(
            styles("secrets", "hide 1 {- a -}"),
            [("hide", "keyword"), ("1", "literal"), ("{- a -}", "comment")]
        );
        assert_eq!(styles("standard", "hide -- a\n $ let"), [("-- a", "comment")]);
        assert_eq!(styles("cells", "new match -- a"), [("new", "keyword"), ("-- a", "comment")]);
    }
}
