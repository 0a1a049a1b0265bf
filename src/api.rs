//! The library's public face. Everything here keeps working from one release to the next.

use std::fmt;
use std::sync::Arc;

use crate::eval::RunOptions;
use crate::inspect::{self, Focus, Inspection, Stage, State};
use crate::pipeline::{self, Ending, Keep, Verdict};
use crate::rules::{self, Origin, RuleDiagnostic};
use crate::support::{CollectVec, Limits};
use crate::syntax::{self, Position, Source};

/// A type system, loaded and mode-checked. It is cheap to clone, and threads can share it.
#[derive(Clone, Debug)]
pub struct RuleSet(Arc<rules::RuleSet>);

/// Why a rule set did not load. It displays as the command line would show it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleError {
    /// Each fault, in the file that has it.
    pub diagnostics: Vec<Diagnostic>,
}

/// A program that has been checked, with its derivation.
#[derive(Debug)]
pub struct Checked(pipeline::Checked);

/// What a rule set says of one goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// Whether it is derivable. `None` if it cannot be read, or a limit was reached before any answer.
    pub holds: Option<bool>,
    /// For each answer, the text of the slots that have a `_`.
    pub answers: Vec<Vec<String>>,
    /// Why it does not hold, cannot be read, or may have more answers.
    pub diagnostics: Vec<Diagnostic>,
}

/// An error or a warning. It displays with its source lines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it is an error, and not a warning.
    pub is_error: bool,
    /// A stable name for the kind of fault, such as `mismatch`.
    pub code: &'static str,
    /// What is wrong, in one line.
    pub message: String,
    /// Where it is, if it has a place.
    pub position: Option<Position>,
    /// The rule that failed.
    pub rule: Option<String>,
    rendered: String,
}

/// A goal about types that the rules asked for, or any goal that failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constraint {
    /// It in its judgment's notation, before solving, such as `Int <~ ^0`.
    pub text: String,
    /// The position in the list of the constraint that it was decomposed from.
    pub parent: Option<usize>,
    /// The batch in which it was solved, from 0.
    pub batch: usize,
    /// The rule that derives it or, if none does, the rule that asked for it.
    pub rule: Option<String>,
    /// Whether it, or a constraint that it was decomposed into, failed.
    pub failed: bool,
    /// The term that gave rise to it.
    pub position: Position,
}

/// How a run ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// The final expression's value as it is written, or `None` if the program has no final expression.
    Value(Option<String>),
    /// A cast failed.
    Blame(Blame),
    /// A failure that types do not rule out, such as division by zero.
    Error(Diagnostic),
    /// The run used up its fuel, stack or memory.
    Limit(Diagnostic),
    /// The core is ill typed or got stuck, which shows that the rule set is unsound.
    Unsound(Diagnostic),
}

/// A failed cast.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blame {
    /// The expression that was cast.
    pub position: Option<Position>,
    /// Whether that expression is at fault, and not its context.
    pub positive: bool,
    /// The type that it was cast from.
    pub from: String,
    /// The type that it was cast to.
    pub to: String,
    /// The value that failed the check.
    pub value: String,
}

impl RuleSet {
    /// A shipped rule set, such as `standard` or `gpc`.
    pub fn shipped(name: &str) -> Result<RuleSet, RuleError> {
        let Some(set) = rules::shipped(name) else {
            let error =
                syntax::Diagnostic::error("unknown-rules", None, format!("no shipped rule set is named `{name}`"));
            return Err(RuleError { diagnostics: vec![Diagnostic::new(&Source::new(name, ""), &error)] });
        };
        RuleSet::load(Origin::Shipped(set), &mut rules::no_files)
    }

    /// The rule set with this text, which may include shipped sets. `name` is what messages call it.
    pub fn parse(name: &str, text: &str) -> Result<RuleSet, RuleError> {
        RuleSet::parse_with(name, text, |_| {
            Err("this rule set was not read from a file, so it can include none".to_owned())
        })
    }

    /// Like [`RuleSet::parse`], and `read` gives the text for each `include "path"`, or says why there is none.
    pub fn parse_with(
        name: &str,
        text: &str,
        mut read: impl FnMut(&str) -> Result<String, String>,
    ) -> Result<RuleSet, RuleError> {
        // A shipped file is known by its name, so one of the user's must not pass for it.
        let source = |name: &str, text: &str| {
            Source::new(if rules::shipped(name).is_some() { format!("./{name}") } else { name.to_owned() }, text)
        };
        RuleSet::load(Origin::File(source(name, text)), &mut |_: &str, path: &str| {
            read(path).map(|text| source(path, &text))
        })
    }

    fn load(origin: Origin, reader: &mut rules::Reader) -> Result<RuleSet, RuleError> {
        let loaded = rules::RuleSet::load(origin, reader);
        loaded.map(|set| RuleSet(Arc::new(set))).map_err(|errors| RuleError { diagnostics: rule_diagnostics(&errors) })
    }

    /// The rules that can never be used, because an earlier one hides them.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        rule_diagnostics(&self.0.warnings())
    }

    /// Checks a program within the default [`Limits`].
    pub fn check(&self, program: &str) -> Checked {
        self.check_with("<program>", program, &Limits::default())
    }

    /// Checks a program. `name` is what messages call it.
    pub fn check_with(&self, name: &str, program: &str, limits: &Limits) -> Checked {
        Checked(pipeline::Checked::new(&self.0, Source::new(name, program), limits, Keep::Derivation))
    }

    /// Asks a goal of any judgment, with `_` for the outputs that are wanted.
    ///
    /// ```
    /// let language = "language
    ///     syntax number N ::= zero | next N
    ///     relation less  out N < in N
    ///
    ///     rule One
    ///       ---
    ///       N < next N
    ///
    ///     rule More
    ///       N1 < N2
    ///       ---
    ///       N1 < next N2";
    /// let rules = gradus::RuleSet::parse("numbers", language)?;
    /// let query = rules.query("_ < next (next zero)", &gradus::Limits::default());
    /// assert_eq!(query.answers, [["next zero"], ["zero"]]);
    /// # Ok::<(), gradus::RuleError>(())
    /// ```
    pub fn query(&self, goal: &str, limits: &Limits) -> Query {
        let pipeline::Query { checked, holds, answers } =
            pipeline::Query::new(&self.0, Source::new("<goal>", goal), limits, RunOptions::default(), Keep::Verdict);
        Query { holds, answers, diagnostics: Checked(checked).diagnostics() }
    }
}

fn rule_diagnostics(diagnostics: &[RuleDiagnostic]) -> Vec<Diagnostic> {
    diagnostics.iter().map(|found| Diagnostic::new(&found.source, &found.diagnostic)).collect_vec()
}

impl Checked {
    /// Whether the program is well typed, and if not, why in general.
    pub fn verdict(&self) -> Verdict {
        self.0.verdict
    }

    /// The type of the final expression, if there is one and the program is well typed.
    pub fn result_type(&self) -> Option<String> {
        self.0.type_text()
    }

    /// Each top-level name, with its type unless an error left that unknown.
    pub fn bindings(&self) -> Vec<(String, Option<String>)> {
        self.0.bindings().map(|(name, ty)| (name.to_owned(), ty)).collect_vec()
    }

    /// The errors and warnings, in source order.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.0.diagnostics().iter().map(|found| Diagnostic::new(&self.0.source, found)).collect_vec()
    }

    /// The constraints by batch, each before those that it decomposes into. An ill-typed program has them too.
    pub fn constraints(&self) -> Vec<Constraint> {
        let Some(inspection) = Inspection::new(&self.0) else { return Vec::new() };
        let constraint = |inspect::Constraint { text, parent, batch, rule, state, span, .. }| Constraint {
            text,
            parent: parent.map(|parent| parent as usize),
            batch,
            rule: rule.map(str::to_owned),
            failed: state == State::Failed,
            position: self.0.source.position(span),
        };
        inspection.constraints(&Focus::default(), Stage::Before).into_iter().map(constraint).collect_vec()
    }

    /// The program with its casts and type applications, if it is well typed.
    pub fn core(&self) -> Option<String> {
        self.0.printed_core().1
    }

    /// Inserts casts, verifies the result and evaluates it. `None` unless the program is well typed.
    pub fn run(&self, options: RunOptions) -> Option<Outcome> {
        let source = &self.0.source;
        Some(match self.0.run(options)?.ending {
            Ending::Value(value) => Outcome::Value(value),
            Ending::Blame(pipeline::BlameReport { span, positive, from, to, value, .. }) => {
                Outcome::Blame(Blame { position: span.map(|span| source.position(span)), positive, from, to, value })
            }
            Ending::Error(error) => Outcome::Error(Diagnostic::new(source, &error)),
            Ending::Limit(limit) => Outcome::Limit(Diagnostic::new(source, &limit)),
            Ending::Unsound(fault) => Outcome::Unsound(Diagnostic::new(source, &fault)),
        })
    }
}

impl Diagnostic {
    fn new(source: &Source, diagnostic: &syntax::Diagnostic) -> Diagnostic {
        Diagnostic {
            is_error: diagnostic.is_error(),
            code: diagnostic.code,
            message: diagnostic.message.clone(),
            position: diagnostic.span.map(|span| source.position(span)),
            rule: diagnostic.rule.clone(),
            rendered: diagnostic.render(source, false),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.rendered)
    }
}

impl fmt::Display for RuleError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let rendered = self.diagnostics.iter().map(|diagnostic| diagnostic.rendered.as_str()).collect_vec();
        formatter.write_str(&rendered.join("\n\n"))
    }
}

impl std::error::Error for RuleError {}
