//! `gradus test --bless`: rewrites a file's expectations, and nothing else in it.

use std::path::Path;

use super::exit::Exit;
use super::inputs::Input;
use super::tester::{Tested, Tester};
use crate::lab::expectation::{Claim, Expectation, expectations, written_set};
use crate::support::CollectVec;
use crate::syntax::{Decoded, Diagnostic, Source};

/// Splitting a comment moves the lines below it, which may change the line that another claims. This many rounds
/// are more than that takes to settle.
const MOST_ROUNDS: usize = 4;

pub fn bless(tester: &Tester, input: &Input, original: &Decoded, tested: &mut Tested) {
    let line_end = ["\r\n", "\r"].into_iter().find(|end| original.text.contains(end)).unwrap_or("\n");
    let mut text = original.text.clone();
    if expectations(&tested.source, true).is_empty() {
        text = with_blank_expectation(tester, input, &text, line_end);
    }
    for _ in 0..MOST_ROUNDS {
        *tested = Tested::new(Source::new(input.name(), text.as_str()));
        let rewritten = rewrite(tester, input, &text, line_end, tested);
        if std::mem::replace(&mut text, rewritten) == text {
            break;
        }
    }
    if text != original.text && tested.failures.is_empty() {
        match save(input.path(), original, &text) {
            Ok(()) => tested.blessed = true,
            Err(message) => tested.fail(Exit::Misuse, Diagnostic::error("io", None, message), None),
        }
    }
}

fn save(path: Option<&Path>, original: &Decoded, text: &str) -> Result<(), String> {
    let path = path.ok_or("only a file can be blessed")?;
    let bytes = original.encode(text).ok_or("the file's encoding lacks a character of the result; save it as UTF-8")?;
    super::saving::save(path, &bytes)
}

/// The new comment goes at the end, where it moves no line.
fn with_blank_expectation(tester: &Tester, input: &Input, text: &str, line_end: &str) -> String {
    let program = input.path().unwrap_or(Path::new(""));
    let sets = tester
        .arguments
        .rules
        .iter()
        .map(|set| written_set(&super::rule_files::as_seen_from(set, program)))
        .collect_vec();
    let bracket = if sets.is_empty() { String::new() } else { format!("[{}]", sets.join(", ")) };
    let separator = if text.is_empty() || text.ends_with(['\n', '\r']) { "" } else { line_end };
    format!("{text}{separator}-- expect{bracket}:{line_end}")
}

fn rewrite(tester: &Tester, input: &Input, text: &str, line_end: &str, tested: &mut Tested) -> String {
    let (mut result, mut copied): (String, usize) = (String::new(), 0);
    // The source has plain line ends and `text` the file's own, but both have the same comments.
    let spans = crate::syntax::line_comments(text).collect_vec();
    let plain_spans = crate::syntax::line_comments(&tested.source.text).collect_vec();
    for expectation in expectations(&tested.source, true) {
        let Ok(expectation) = expectation.map_err(|error| tested.fail(Exit::Failure, *error, None)) else { continue };
        let actual = results(tester, input, &expectation, tested);
        let span = plain_spans.binary_search(&expectation.span).ok().and_then(|at| spans.get(at));
        if let Some(span) = span.filter(|_| actual.iter().any(|claim| *claim != expectation.claim)) {
            result += &text[copied..span.start as usize];
            result += &expectation.rewritten(&actual).join(line_end);
            copied = span.end as usize;
        }
    }
    result + &text[copied..]
}

fn results(tester: &Tester, input: &Input, expectation: &Expectation, tested: &mut Tested) -> Vec<Claim> {
    let result = |target| {
        tester.judge(input, expectation, target, tested).map_or(expectation.claim.clone(), |judged| judged.actual)
    };
    expectation.targets.iter().map(result).collect_vec()
}
