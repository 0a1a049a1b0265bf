//! The `-- expect` comments of a program: reading them, judging them, and writing them anew.

use crate::eval::RunOptions;
use crate::pipeline::{Checked, Ending, Keep, Query, Refutation, Verdict};
use crate::rules::RuleKind;
use crate::scope::Program;
use crate::support::{Arrange, CollectVec};
use crate::syntax::{Diagnostic, LIMIT, Source, Span, line_comments, quoted, unquoted};
use crate::types::TypeId;

/// The most nodes of a type that is written out in a claim. A larger one can be claimed through aliases.
const LARGEST_WRITTEN: usize = 100_000;

/// One comment: `-- expect[targets]: claim`.
pub struct Expectation {
    pub span: Span,
    /// Each a rule set, perhaps followed by flags. A flag applies to the sets before it that have none.
    pub targets: Vec<Target>,
    /// Whether the comment has a bracket.
    pub bracketed: bool,
    pub claim: Claim,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Target {
    pub rules: String,
    pub flags: Vec<String>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Claim {
    pub kind: String,
    pub detail: String,
}

const KINDS: [&str; 13] = [
    "refutes",
    "holds",
    "fails",
    "answers",
    "ok",
    "type",
    "type-error",
    "syntax-error",
    "limit",
    "value",
    "blame",
    "error",
    "unsound",
];

/// The claims that are about a goal, and not a program.
const GOAL_KINDS: [&str; 4] = ["holds", "fails", "answers", "refutes"];

/// The expectations of a program. With `lenient`, a claim may be anything, since it is about to be rewritten.
pub fn expectations(source: &Source, lenient: bool) -> Vec<Result<Expectation, Box<Diagnostic>>> {
    line_comments(&source.text).filter_map(|span| parse(source.slice(span), span, lenient)).collect_vec()
}

fn parse(comment: &str, span: Span, lenient: bool) -> Option<Result<Expectation, Box<Diagnostic>>> {
    let (word, rest) = comment.trim_start_matches('-').trim_start().split_at_checked("expect".len())?;
    let (is_exact, rest) = (word == "expect", rest.trim_start());
    // Prose may start with this word too, but it does not go on with a result.
    let is_result =
        |kind: &str| KINDS.contains(&kind) && (is_exact && rest.starts_with(':') || !GOAL_KINDS.contains(&kind));
    let has_result = rest.trim_start_matches(':').split_whitespace().next().is_some_and(is_result);
    if !word.eq_ignore_ascii_case("expect")
        || !(has_result || rest.starts_with('[') || is_exact && rest.starts_with(':'))
    {
        return None;
    }
    let fault = |message: &str| Diagnostic::error("expectation", span, message);
    let (targets, claim) = match rest.strip_prefix('[') {
        None => (None, rest.strip_prefix(':')),
        Some(opened) => {
            let end = outside_quotes(opened).find(|at| opened[*at..].starts_with(']'));
            end.map_or((None, None), |end| (Some(&opened[..end]), opened[end + 1..].trim_start().strip_prefix(':')))
        }
    };
    let Some(claim) = claim.map(str::trim) else {
        return Some(Err(Box::new(fault(
            "an expectation is written `-- expect: value 1` or `-- expect[gpc, dk]: type Int`",
        ))));
    };
    let (kind, detail) = claim.split_once(char::is_whitespace).unwrap_or((claim, ""));
    if !lenient && !KINDS.contains(&kind) {
        let error = fault(&format!("`{kind}` is not a result")).with_help(format!("one of: {}", KINDS.join(", ")));
        return Some(Err(Box::new(error.suggesting(kind, KINDS))));
    }
    let claim = Claim { kind: kind.to_owned(), detail: detail.trim().to_owned() };
    Some(Ok(Expectation { span, targets: parse_targets(targets.unwrap_or("")), bracketed: targets.is_some(), claim }))
}

/// The places in a list of targets that are not in a quoted path. A quote opens one only at the start of a target.
fn outside_quotes(text: &str) -> impl Iterator<Item = usize> {
    let (mut is_quoted, mut is_escaped, mut starts_target) = (false, false, true);
    text.char_indices().filter_map(move |(at, character)| {
        let was_quoted = is_quoted;
        is_quoted ^= character == '"' && !is_escaped && (is_quoted || starts_target);
        is_escaped = is_quoted && !is_escaped && character == '\\';
        starts_target = !is_quoted && (character == ',' || starts_target && character.is_whitespace());
        (!was_quoted && !is_quoted).then_some(at)
    })
}

/// A rule set's name or path as it stands in a bracket: in quotes if it could be taken for more or less than it is.
pub fn written_set(set: &str) -> String {
    let is_plain = set == set.trim()
        && !set.starts_with("--")
        && !set.contains(" --")
        && !set.contains(|character: char| character.is_control() || ",]\"".contains(character));
    if is_plain { set.to_owned() } else { quoted(set, '"') }
}

fn parse_targets(text: &str) -> Vec<Target> {
    let (mut targets, mut flags, mut end) = (Vec::new(), Vec::new(), text.len());
    let commas = outside_quotes(text).filter(|at| text[*at..].starts_with(',')).collect_vec();
    for start in commas.into_iter().rev().map(|comma| comma + 1).chain([0]) {
        let part = text[start..end].trim();
        let starts_flags = |at: &usize| part[*at..].starts_with(if *at == 0 { "--" } else { " --" });
        let (rules, own) = part.split_at(outside_quotes(part).find(starts_flags).unwrap_or(part.len()));
        if !own.is_empty() {
            flags = own.split_whitespace().map(str::to_owned).collect_vec();
        }
        let rules = match rules.trim() {
            "" => "standard".to_owned(),
            path if path.starts_with('"') && path.ends_with('"') => unquoted(path).unwrap_or_else(|_| path.to_owned()),
            name => name.to_owned(),
        };
        targets.push(Target { rules, flags: flags.clone() });
        end = start.saturating_sub(1);
    }
    targets.reverse();
    targets
}

impl std::fmt::Display for Target {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}", written_set(&self.rules))?;
        self.flags.iter().try_for_each(|flag| write!(formatter, " {flag}"))
    }
}

impl std::fmt::Display for Claim {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}{}{}", self.kind, if self.detail.is_empty() { "" } else { " " }, self.detail)
    }
}

/// What a program does, as seen from one claim.
pub struct Judged {
    /// The claim itself if it holds, and otherwise one that does, in the same detail.
    pub actual: Claim,
    /// The error behind `actual`.
    pub diagnostic: Option<Diagnostic>,
}

impl Claim {
    fn new(kind: &str, detail: impl Into<String>) -> Claim {
        Claim { kind: kind.to_owned(), detail: detail.into() }
    }

    pub fn is_about_a_goal(&self) -> bool {
        GOAL_KINDS.contains(&self.kind.as_str())
    }

    /// Answers stand between `;;`, in any order.
    fn judge_goal(&self, checked: &Checked, options: RunOptions) -> Judged {
        let query = Query::new(&checked.rules, checked.source.clone(), &checked.limits(), options, Keep::Verdict);
        let mut answers = query.answers.iter().map(|answer| answer.join(", ")).collect_vec();
        let mut claimed: Vec<_> = self.detail.split(";;").map(str::trim).collect_vec();
        answers.arrange();
        claimed.arrange();
        let actual = match query.holds {
            _ if !matches!(query.checked.verdict, Verdict::Ok | Verdict::TypeError) => {
                Claim::new(query.checked.verdict.name(), "")
            }
            Some(true) if self.kind == "answers" && answers == claimed => self.clone(),
            Some(true) if self.kind == "holds" || answers.iter().all(String::is_empty) => Claim::new("holds", ""),
            Some(true) => Claim::new("answers", answers.join(" ;; ")),
            _ => Claim::new("fails", ""),
        };
        Judged { actual, diagnostic: query.checked.diagnostics().first().cloned() }
    }

    /// The file holds a property's inputs. The claim is `refutes NAME`, or `holds NAME` once the rules are mended.
    fn judge_case(&self, checked: &Checked, options: RunOptions) -> Judged {
        let (rules, name) = (&checked.rules, self.detail.as_str());
        let unknown = || Diagnostic::error("expectation", None, format!("`{}` has no property `{name}`", rules.name));
        let property =
            rules.clauses_of(RuleKind::Property).find(|(rule, _)| rule.name == name).ok_or_else(|| Box::new(unknown()));
        match property
            .and_then(|(_, own)| Refutation::new(rules, own, checked.source.clone(), &checked.limits(), options))
        {
            Ok(found) => Judged {
                actual: Claim::new(if found.is_some() { "refutes" } else { "holds" }, name),
                diagnostic: found.map(|found| Diagnostic::error("property", None, found.detail())),
            },
            Err(error) => {
                let verdict = if error.code == LIMIT { Verdict::Limit } else { Verdict::SyntaxError };
                Judged { actual: Claim::new(verdict.name(), ""), diagnostic: Some(*error) }
            }
        }
    }

    pub fn judge(&self, checked: &Checked, options: RunOptions) -> Judged {
        if self.kind == "refutes" || self.kind == "holds" && !self.detail.is_empty() {
            return self.judge_case(checked, options);
        }
        if self.is_about_a_goal() {
            return self.judge_goal(checked, options);
        }
        let needs_run = !matches!(self.kind.as_str(), "ok" | "type" | "type-error" | "syntax-error");
        let Some(run) = needs_run.then(|| checked.run(options)).flatten() else {
            return self.judge_statically(checked);
        };
        let diagnostic = run.diagnostic();
        let actual = match &run.ending {
            Ending::Value(None) => Claim::new("value", ""),
            Ending::Value(Some(_)) if self.kind == "value" && self.detail.is_empty() => self.clone(),
            Ending::Value(Some(value))
                if self.kind == "value" && checked.reads_alike(checked.rules.commands.run, &self.detail, value) =>
            {
                self.clone()
            }
            Ending::Value(Some(value)) => Claim::new("value", value),
            Ending::Blame(blame) => self.located("blame", checked, blame.span, blame.polarity()),
            Ending::Unsound(_) => Claim::new("unsound", ""),
            other => self.located(other.name(), checked, diagnostic.as_ref().and_then(|found| found.span), ""),
        };
        Judged { actual, diagnostic }
    }

    fn judge_statically(&self, checked: &Checked) -> Judged {
        if let Some(error) = checked.diagnostics().iter().find(|found| found.is_error()) {
            return Judged {
                actual: self.located(checked.verdict.name(), checked, error.span, error.code),
                diagnostic: Some(error.clone()),
            };
        }
        // An accepted program must have a core that the core checker accepts, whatever else is claimed of it.
        if let Some(unsound) = checked.core().and_then(|core| checked.core_fault(&core)) {
            return Judged { actual: Claim::new("unsound", ""), diagnostic: Some(unsound) };
        }
        match checked.solution().zip(checked.result_type()).filter(|_| self.kind != Verdict::Ok.name()) {
            Some(_) if checked.rules.is_language() => {
                let text = checked.type_text().unwrap_or_default();
                let is_it =
                    self.kind == "type" && checked.reads_alike(checked.rules.commands.check, &self.detail, &text);
                Judged { actual: if is_it { self.clone() } else { Claim::new("type", text) }, diagnostic: None }
            }
            Some((solution, ty)) => self.judge_type(&solution.program, ty),
            None => Judged { actual: Claim::new("ok", ""), diagnostic: None },
        }
    }

    fn judge_type(&self, program: &Program, ty: TypeId) -> Judged {
        if program.reads_as(&self.detail, ty) {
            return Judged { actual: Claim::new("type", &self.detail), diagnostic: None };
        }
        let text = program.environment.printer().with_size(LARGEST_WRITTEN).print(ty);
        if !text.contains('…') {
            return Judged { actual: Claim::new("type", text), diagnostic: None };
        }
        let message = format!("the program has another type, of more than {LARGEST_WRITTEN} nodes");
        Judged { actual: Claim::new("ok", ""), diagnostic: Some(Diagnostic::error("expectation", None, message)) }
    }

    /// A claim of this kind, with a line for each number in this claim's detail and `word` for each word.
    fn located(&self, kind: &str, checked: &Checked, span: Option<Span>, word: &str) -> Claim {
        let line = span.map(|span| checked.source.line_of(span.start).to_string()).unwrap_or_default();
        let parts = self.detail.split_whitespace().filter(|_| self.kind == kind);
        let parts = parts.map(|part| if part.parse::<usize>().is_ok() { &line } else { word }).collect_vec();
        Claim::new(kind, parts.join(" ").trim())
    }
}

impl Expectation {
    /// The comment for these results, one for each target: several lines if they differ.
    pub fn rewritten(&self, actual: &[Claim]) -> Vec<String> {
        let mut groups: Vec<(&Claim, Vec<&Target>)> = Vec::new();
        for (target, claim) in self.targets.iter().zip(actual) {
            match groups.iter_mut().find(|(other, targets)| *other == claim && targets[0].flags == target.flags) {
                Some((_, targets)) => targets.push(target),
                None => groups.push((claim, vec![target])),
            }
        }
        let line = |(claim, targets): (&Claim, Vec<&Target>)| {
            let (last, others) = (targets[targets.len() - 1], &targets[..targets.len() - 1]);
            let others: String = others.iter().map(|target| format!("{}, ", written_set(&target.rules))).collect();
            if self.bracketed { format!("-- expect[{others}{last}]: {claim}") } else { format!("-- expect: {claim}") }
        };
        groups.into_iter().map(line).collect_vec()
    }
}
