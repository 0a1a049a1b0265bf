//! A program's text, cut into pieces that each belong to one expression. They are flat, however deep the program is.

use serde_json::{Value, json};

use crate::syntax::{Source, Span, Token, lex, line_comments, printable};

/// For each expression, the one around it. `spans` are sorted by their starts, outer before inner.
pub fn enclosing(spans: &[Span]) -> Vec<Option<usize>> {
    let mut open: Vec<usize> = Vec::new();
    let around = |(at, span): (usize, &Span)| {
        while open.pop_if(|outer| !spans[*outer].contains(*span)).is_some() {}
        open.push(at);
        open.iter().rev().nth(1).copied()
    };
    spans.iter().enumerate().map(around).collect()
}

/// Each piece's offset, text, innermost expression and style.
pub fn pieces(source: &Source, spans: &[Span], end: u32) -> Value {
    let tokens = lex(&source.text, Span { start: 0, end })
        .into_iter()
        .map(|lexeme| (lexeme.span, style(lexeme.token, source.slice(lexeme.span))));
    let mut styled: Vec<(Span, &str)> =
        tokens.chain(line_comments(&source.text[..end as usize]).map(|span| (span, "comment"))).collect();
    styled.retain(|(_, style)| !style.is_empty());
    styled.sort_unstable();
    let ends = spans.iter().chain(styled.iter().map(|(span, _)| span)).flat_map(|span| [span.start, span.end]);
    let mut cuts: Vec<u32> = ends.filter(|cut| *cut < end).chain([0, end]).collect();
    cuts.sort_unstable();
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

fn style(token: Token, text: &str) -> &'static str {
    match token {
        Token::Int | Token::Float | Token::Char | Token::String | Token::True | Token::False => "literal",
        Token::Upper | Token::Unknown => "name",
        Token::Lower | Token::Stray => "",
        _ if token == Token::Lambda || text.starts_with(char::is_alphabetic) => "keyword",
        _ => "",
    }
}
