//! The lines of a rule file, as statements.

use smallvec::SmallVec;

use super::fault::{Read, fault};
use super::grammar::DeclarationKind;
use super::notation::JudgmentKind;
use super::rule::{Lines, RuleKind, Runtime, Schedule};
use super::words::{first_word, tokens, trimmed};
use crate::support::{CollectVec, nearest};
use crate::syntax::{Diagnostic, Span};

const SYNTAX: &str = "rule-syntax";
const KEYWORDS: [&str; 8] = ["rule", "alternative", "judgment", "include", "remove", "first", "schedule", "runtime"];
/// These start a statement only where no line of a rule can stand.
const CONTEXTUAL: [&str; 12] = [
    "language",
    "names",
    "syntax",
    "subset",
    "context",
    "list",
    "entry",
    "function",
    "relation",
    "coinductive",
    "property",
    "outcome",
];

const DECLARING_NOTHING: [&str; 8] =
    ["rule", "alternative", "property", "outcome", "remove", "first", "schedule", "runtime"];

/// Each span is that of a name, or of a line without its comment.
pub enum Statement {
    IncludeShipped(Span),
    /// The span leaves out the quotes.
    IncludeFile(Span),
    Remove(Span),
    First(Span),
    Schedule(Schedule),
    Runtime(Runtime),
    Language,
    /// One that has a syntax error, and whether it may declare something that other statements need.
    Faulty(Box<Diagnostic>, bool),
    Declaration(DeclarationKind, Vec<Span>),
    Judgment(JudgmentKind, Span),
    /// Its header, and each equation with its premises.
    Function(Span, Vec<(Span, Lines)>),
    /// The outcome's name, and a pattern.
    Outcome(Span, Span),
    Rule {
        name: Span,
        kind: RuleKind,
        alternative: bool,
        premises: Lines,
        conclusions: Lines,
    },
}

pub fn statements(text: &str) -> Vec<Statement> {
    let mut lines: &[Span] = &meaningful_lines(text);
    let mut statements = Vec::with_capacity(lines.len() / 3);
    while let Some(&line) = lines.split_off_first() {
        let after = lines;
        if let Err(error) = statement(text, line, &mut lines, &mut statements) {
            let keyword = meant_keyword(text, line);
            // Its body, unless that has been taken. A misspelt keyword ends it too.
            let own = if lines.len() == after.len() { body(text, line, &mut { after }, true) } else { &[] };
            let starts_next = |next: &Span| {
                indentation(text, *next) <= indentation(text, line) && meant_keyword(text, *next).is_some()
            };
            lines = &lines[own.iter().position(starts_next).unwrap_or(own.len())..];
            statements
                .push(Statement::Faulty(error, keyword.is_some_and(|keyword| !DECLARING_NOTHING.contains(&keyword))));
        }
    }
    statements
}

/// The keyword that a line starts with, or nearly does.
fn meant_keyword(text: &str, line: Span) -> Option<&'static str> {
    let (word, keywords) = (&text[first_word(text, line).0.range()], || KEYWORDS.into_iter().chain(CONTEXTUAL));
    keywords().find(|keyword| *keyword == word).or_else(|| nearest(word, keywords()))
}

/// Reads the statement that starts at `line`, and takes its further lines.
fn statement(text: &str, line: Span, lines: &mut &[Span], statements: &mut Vec<Statement>) -> Read<()> {
    let (keyword, rest) = first_word(text, line);
    match &text[keyword.range()] {
        "include" => statements.push(include(text, keyword, rest)?),
        "remove" => statements.extend(names(text, keyword, rest)?.into_iter().map(Statement::Remove)),
        "first" => statements.extend(names(text, keyword, rest)?.into_iter().map(Statement::First)),
        "schedule" => statements.push(Statement::Schedule(option(text, line, rest, &Schedule::NAMED)?)),
        "runtime" => statements.push(Statement::Runtime(option(text, line, rest, &Runtime::NAMED)?)),
        "language" if rest.range().is_empty() => statements.push(Statement::Language),
        "outcome" => statements.push(outcome(text, line, rest)?),
        "function" => statements.push(Statement::Function(rest, equations(text, body(text, line, lines, false))?)),
        word if let Some((_, kind)) = JudgmentKind::NAMED.iter().find(|(name, _)| *name == word) => {
            statements.push(Statement::Judgment(*kind, rest))
        }
        word if let Some((_, kind)) = DeclarationKind::NAMED.iter().find(|(name, _)| *name == word) => {
            statements.push(Statement::Declaration(*kind, [&[line], body(text, line, lines, false)].concat()))
        }
        word @ ("rule" | "alternative" | "property") => {
            statements.push(rule(text, one_name(text, keyword, rest)?, word, body(text, line, lines, true))?);
        }
        word => {
            let error = Diagnostic::error(SYNTAX, keyword, format!("`{word}` starts no statement"));
            let help = match word {
                _ if word.starts_with("--") => "a comment in a rule file starts with `#`".to_owned(),
                _ => {
                    format!("a statement starts with one of: {}", [&KEYWORDS[..], &CONTEXTUAL].concat().join(", "))
                }
            };
            return Err(Box::new(error.with_help(help).suggesting(word, KEYWORDS.into_iter().chain(CONTEXTUAL))));
        }
    }
    Ok(())
}

fn indentation(text: &str, line: Span) -> usize {
    text.as_bytes()[..line.start as usize].iter().rev().take_while(|byte| **byte != b'\n').count()
}

fn is_bar(line: &str) -> bool {
    line.chars().all(|c| matches!(c, '-' | '–' | '—' | '─')) && line.len() >= 3
}

/// Takes the lines that belong to the statement that `header` starts.
fn body<'l>(text: &str, header: Span, lines: &mut &'l [Span], is_rule: bool) -> &'l [Span] {
    let is_indented = |line: Span| indentation(text, line) > indentation(text, header);
    let ends_at = |at: &usize| {
        let line = &text[lines[*at].range()];
        let (word, rest) = line.split_at(line.bytes().take_while(u8::is_ascii_lowercase).count());
        if rest.starts_with(|c: char| !c.is_whitespace()) || word.len() < 4 {
            return false;
        }
        let has_conclusion = || lines[..at.saturating_sub(1)].iter().any(|line| is_bar(&text[line.range()]));
        let has_symbols = || rest.contains(['(', '=', '>', '<', '~', '|', ':']);
        match word {
            "first" | "remove" if is_indented(lines[*at]) => is_rule && has_conclusion() && !has_symbols(),
            _ if KEYWORDS.contains(&word) => true,
            _ if !CONTEXTUAL.contains(&word) || is_indented(lines[*at]) => false,
            _ => !is_rule || *at > 0 && is_indented(lines[at - 1]) || has_conclusion() && is_declaration(word, rest),
        }
    };
    lines.split_off(..(0..lines.len()).find(ends_at).unwrap_or(lines.len())).unwrap_or_default()
}

/// Whether a line that starts with a contextual keyword goes on as that statement does.
fn is_declaration(keyword: &str, rest: &str) -> bool {
    let words = rest.split_whitespace().count();
    match keyword {
        "language" => words == 0,
        "names" => words > 1 && rest.chars().all(|c| c.is_alphanumeric() || " -".contains(c)),
        "property" => words == 1 && rest.trim().len() > 2,
        "outcome" => rest.contains(" is "),
        "function" => rest.contains('(') && rest.contains('='),
        "relation" | "coinductive" => rest.contains(" in "),
        _ => rest.contains("::="),
    }
}

fn outcome(text: &str, line: Span, rest: Span) -> Read<Statement> {
    let (name, rest) = first_word(text, rest);
    let (verb, pattern) = first_word(text, rest);
    match (&text[name.range()], &text[verb.range()]) {
        ("value" | "blame" | "error", "is") => Ok(Statement::Outcome(name, pattern)),
        _ => fault(SYNTAX, line, "an outcome is `value`, `blame` or `error`, as in `outcome value is v`"),
    }
}

/// An equation goes on in a line that is indented further, unless that starts like a new one after a finished line.
fn joined(text: &str, lines: &[Span]) -> Vec<Span> {
    let mut joined: Vec<Span> = Vec::new();
    for line in lines {
        let continues = |last: &&mut Span| {
            let (before, own) = (&text[last.range()], &text[line.range()]);
            let last_word = before.rsplit(char::is_whitespace).next().unwrap_or_default();
            let is_unfinished = matches!(last_word, "=" | "when" | "and") || before.ends_with([',', '(', '[', '{']);
            let starts_equation = before.split_inclusive('(').next().is_some_and(|head| own.starts_with(head))
                && is_call_before_equals(text, *line);
            indentation(text, *line) > indentation(text, **last)
                && text[last.end as usize..line.start as usize].trim().is_empty()
                && (is_unfinished || !starts_equation)
        };
        match joined.last_mut().filter(continues) {
            Some(last) => last.end = line.end,
            None => joined.push(*line),
        }
    }
    joined
}

fn is_call_before_equals(text: &str, line: Span) -> bool {
    let (written, mut depth) = (tokens(text, line), 0);
    let close = written.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0 && token.is(")")
    });
    close.and_then(|at| written.get(at + 1)).is_some_and(|next| next.is("="))
}

/// Cuts each equation at its `when` and at each `and` after that. A line that starts with one of those continues it.
fn equations(text: &str, lines: &[Span]) -> Read<Vec<(Span, Lines)>> {
    let mut equations: Vec<(Span, Lines)> = Vec::new();
    for line in &joined(text, lines) {
        let (written, mut depth, mut cuts) = (tokens(text, *line), 0usize, Vec::new());
        for (at, token) in written.iter().enumerate() {
            depth += usize::from(["(", "[", "{"].iter().any(|open| token.is(open)));
            depth = depth.saturating_sub(usize::from([")", "]", "}"].iter().any(|close| token.is(close))));
            let is_conjunction = token.is("and") && (at == 0 || !cuts.is_empty());
            if depth == 0 && (token.is("when") || is_conjunction || token.is("unless") && cuts.is_empty()) {
                cuts.push((token.span.start, if token.is("unless") { token.span.start } else { token.span.end }));
            }
        }
        let ends = cuts.iter().map(|(start, _)| *start).chain([line.end]);
        let starts = [line.start].into_iter().chain(cuts.iter().map(|(_, after)| *after));
        let mut pieces = starts.zip(ends).map(|(start, end)| trimmed(text, Span { start, end }));
        equations.extend(pieces.next().filter(|first| !first.range().is_empty()).map(|first| (first, Lines::new())));
        match equations.last_mut() {
            Some((_, premises)) => premises.extend(pieces),
            None => return fault(SYNTAX, *line, "an equation comes before its `when`"),
        }
    }
    Ok(equations)
}

/// `#` starts a comment, except in quotes and in a variant pattern, which is written `(#l e)`.
fn meaningful_lines(text: &str) -> Vec<Span> {
    let bytes = text.as_bytes();
    let mut lines: Vec<Span> = Vec::with_capacity(bytes.len() / 16);
    let (mut start, mut comment, mut quoted): (usize, Option<usize>, bool) = (0, None, false);
    let mut next: usize = 0;
    while let Some(rest) = bytes.get(next..) {
        let at = next + rest.iter().position(|byte| matches!(byte, b'\n' | b'#' | b'"')).unwrap_or(rest.len());
        next = at + 1;
        match bytes.get(at) {
            Some(b'"') => quoted = !quoted,
            Some(b'#') if quoted || bytes[..at].ends_with(b"(") => {}
            Some(b'#') => comment = comment.or(Some(at)),
            _ => {
                let line = trimmed(text, Span::new(start..comment.unwrap_or(at)));
                lines.extend((line.start < line.end).then_some(line));
                (start, comment, quoted) = (at + 1, None, false);
            }
        }
    }
    lines
}

fn names(text: &str, keyword: Span, mut rest: Span) -> Read<SmallVec<[Span; 2]>> {
    let mut names: SmallVec<[Span; 2]> = SmallVec::new();
    while rest.start < rest.end {
        let (mut name, after) = first_word(text, rest);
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
    let written = &text[rest.range()];
    let Some(opened) = written.strip_prefix(['"', '“', '”']) else {
        return one_name(text, keyword, rest).map(Statement::IncludeShipped);
    };
    let Some(path) = opened.strip_suffix(['"', '“', '”']) else {
        return fault(SYNTAX, rest, "this path has no closing `\"`");
    };
    let start = rest.end as usize - opened.len();
    Ok(Statement::IncludeFile(Span::new(start..start + path.len())))
}

fn option<T: Copy>(text: &str, line: Span, word: Span, options: &[(&str, T)]) -> Read<T> {
    if let Some((_, value)) = options.iter().find(|(name, _)| *name == &text[word.range()]) {
        return Ok(*value);
    }
    let names = options.iter().map(|(name, _)| format!("`{name}`")).collect_vec();
    fault(SYNTAX, line, format!("expected one of {}, found `{}`", names.join(", "), &text[word.range()]))
}

fn rule(text: &str, name: Span, keyword: &str, body: &[Span]) -> Read<Statement> {
    let (kind, alternative) =
        (if keyword == "property" { RuleKind::Property } else { RuleKind::Inference }, keyword == "alternative");
    let is_bar = |line: &Span| is_bar(&text[line.range()]);
    let rule = &text[name.range()];
    let Some(bar) = body.iter().position(is_bar) else {
        let error = Diagnostic::error(SYNTAX, name, format!("rule `{rule}` has no bar"));
        return Err(Box::new(
            error.with_help("a line of three or more dashes, and nothing else, stands above the conclusion"),
        ));
    };
    let conclusions: Lines = body[bar + 1..].into();
    if conclusions.is_empty() {
        return fault(SYNTAX, body[bar], format!("rule `{rule}` has no conclusion under its bar"));
    }
    if let Some(second) = conclusions.iter().find(|line| is_bar(line)) {
        return fault(SYNTAX, *second, format!("rule `{rule}` has a second bar; a new rule starts with `rule NAME`"));
    }
    Ok(Statement::Rule { name, kind, alternative, premises: body[..bar].into(), conclusions })
}
