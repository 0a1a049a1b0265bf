//! The lines of a rule file, as statements.

use super::{Read, Runtime, Schedule, fault};
use crate::syntax::{Diagnostic, Span};

const SYNTAX: &str = "rule-syntax";
const KEYWORDS: [&str; 8] = ["rule", "alternative", "judgment", "include", "remove", "first", "schedule", "runtime"];

/// Each span is that of a name, or of a line without its comment.
pub enum Statement {
    IncludeShipped(Span),
    /// The span leaves out the quotes.
    IncludeFile(Span),
    Remove(Span),
    First(Span),
    Schedule(Schedule),
    Runtime(Runtime),
    Judgment(Span),
    Rule {
        name: Span,
        alternative: bool,
        premises: Vec<Span>,
        conclusions: Vec<Span>,
    },
}

pub fn statements(text: &str) -> Read<Vec<Statement>> {
    let mut lines = meaningful_lines(text).peekable();
    let mut statements: Vec<Statement> = Vec::new();
    while let Some(line) = lines.next() {
        let (keyword, rest): (Span, Span) = first_word(text, line);
        match &text[keyword.range()] {
            "include" => statements.push(include(text, keyword, rest)?),
            "remove" => statements.extend(names(text, keyword, rest)?.into_iter().map(Statement::Remove)),
            "first" => statements.extend(names(text, keyword, rest)?.into_iter().map(Statement::First)),
            "schedule" => statements.push(Statement::Schedule(option(text, line, rest, &Schedule::NAMED)?)),
            "runtime" => statements.push(Statement::Runtime(option(text, line, rest, &Runtime::NAMED)?)),
            "judgment" => statements.push(Statement::Judgment(rest)),
            word @ ("rule" | "alternative") => {
                let is_body = |line: &Span| !KEYWORDS.contains(&&text[first_word(text, *line).0.range()]);
                let body: Vec<Span> = std::iter::from_fn(|| lines.next_if(is_body)).collect();
                statements.push(rule(text, one_name(text, keyword, rest)?, word == "alternative", &body)?);
            }
            word => {
                let error = Diagnostic::error(SYNTAX, keyword, format!("`{word}` starts no statement"));
                let help: String = match word {
                    _ if word.starts_with("--") => "a comment in a rule file starts with `#`".to_owned(),
                    _ => format!("a statement starts with one of: {}", KEYWORDS.join(", ")),
                };
                return Err(Box::new(error.with_help(help).suggesting(word, KEYWORDS)));
            }
        }
    }
    Ok(statements)
}

fn meaningful_lines(text: &str) -> impl Iterator<Item = Span> {
    let mut start: usize = 0;
    text.split('\n').filter_map(move |line| {
        let span: Span = trimmed(text, Span::new(start..start + before_comment(line)));
        start += line.len() + 1;
        (span.start < span.end).then_some(span)
    })
}

/// `#` starts a comment, except in quotes and in a variant pattern, which is written `(#l e)`.
fn before_comment(line: &str) -> usize {
    let (mut quoted, mut previous): (bool, u8) = (false, b' ');
    for (at, byte) in line.bytes().enumerate() {
        match byte {
            b'"' => quoted = !quoted,
            b'#' if !quoted && previous != b'(' => return at,
            _ => {}
        }
        previous = byte;
    }
    line.len()
}

pub fn trimmed(text: &str, span: Span) -> Span {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{1a}' | '\u{200b}' | '\u{feff}');
    let slice: &str = text[span.range()].trim_end_matches(is_blank);
    let end: usize = span.start as usize + slice.len();
    Span::new(end - slice.trim_start_matches(is_blank).len()..end)
}

pub fn first_word(text: &str, line: Span) -> (Span, Span) {
    let end: u32 = text[line.range()].find(char::is_whitespace).map_or(line.end, |at| line.start + at as u32);
    (Span { start: line.start, end }, trimmed(text, Span { start: end, end: line.end }))
}

fn names(text: &str, keyword: Span, mut rest: Span) -> Read<Vec<Span>> {
    let mut names: Vec<Span> = Vec::new();
    while rest.start < rest.end {
        let (mut name, after): (Span, Span) = first_word(text, rest);
        name.end -= u32::from(text[name.range()].ends_with(','));
        names.extend((name.start < name.end).then_some(name));
        rest = after;
    }
    if names.is_empty() {
        return fault(SYNTAX, keyword, format!("`{}` needs a name after it", &text[keyword.range()]));
    }
    Ok(names)
}

fn one_name(text: &str, keyword: Span, rest: Span) -> Read<Span> {
    match names(text, keyword, rest)?[..] {
        [name] => Ok(name),
        _ => fault(SYNTAX, rest, format!("`{}` takes one name, which has no spaces", &text[keyword.range()])),
    }
}

fn include(text: &str, keyword: Span, rest: Span) -> Read<Statement> {
    let written: &str = &text[rest.range()];
    let Some(opened) = written.strip_prefix(['"', '“', '”']) else {
        return one_name(text, keyword, rest).map(Statement::IncludeShipped);
    };
    let Some(path) = opened.strip_suffix(['"', '“', '”']) else {
        return fault(SYNTAX, rest, "this path has no closing `\"`");
    };
    let start: usize = rest.end as usize - opened.len();
    Ok(Statement::IncludeFile(Span::new(start..start + path.len())))
}

fn option<T: Copy>(text: &str, line: Span, word: Span, options: &[(&str, T)]) -> Read<T> {
    if let Some((_, value)) = options.iter().find(|(name, _)| *name == &text[word.range()]) {
        return Ok(*value);
    }
    let names: Vec<String> = options.iter().map(|(name, _)| format!("`{name}`")).collect();
    fault(SYNTAX, line, format!("expected one of {}, found `{}`", names.join(", "), &text[word.range()]))
}

fn rule(text: &str, name: Span, alternative: bool, body: &[Span]) -> Read<Statement> {
    let is_bar = |line: &Span| {
        let line: &str = &text[line.range()];
        line.chars().all(|c| matches!(c, '-' | '–' | '—' | '─')) && line.len() >= 3
    };
    let rule: &str = &text[name.range()];
    let Some(bar) = body.iter().position(is_bar) else {
        let error = Diagnostic::error(SYNTAX, name, format!("rule `{rule}` has no bar"));
        return Err(Box::new(error.with_help("a line of three or more dashes stands above the conclusion")));
    };
    let conclusions: Vec<Span> = body[bar + 1..].to_vec();
    if conclusions.is_empty() {
        return fault(SYNTAX, body[bar], format!("rule `{rule}` has no conclusion under its bar"));
    }
    if let Some(second) = conclusions.iter().find(|line| is_bar(line)) {
        return fault(SYNTAX, *second, format!("rule `{rule}` has a second bar; a new rule starts with `rule NAME`"));
    }
    Ok(Statement::Rule { name, alternative, premises: body[..bar].to_vec(), conclusions })
}
