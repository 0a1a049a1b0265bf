//! How a run ends.

use super::options::RunOptions;
use crate::cast::core::SiteId;
use crate::support::{Arrange, CollectVec};
use crate::syntax::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evaluation {
    pub outcome: Outcome,
    /// With [`RunOptions::profile`], the sites for which a tag was checked and how often, hottest first.
    pub checks: Vec<(SiteId, u64)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The value as it is written, or `None` for a program without a final expression.
    Value(Option<String>),
    Blame(Blame),
    /// A failure that types do not rule out, such as division by zero.
    Error {
        message: String,
        span: Option<Span>,
    },
    /// `flag` is the command-line option that raises the limit.
    Limit {
        message: String,
        flag: &'static str,
    },
    /// An operation met a value of the wrong kind, which a sound rule set never allows.
    Stuck(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Blame {
    pub site: SiteId,
    /// Whether the expression that was cast is at fault, and not its context.
    pub positive: bool,
    /// The value that failed the check, cut short if it is long.
    pub value: String,
}

/// A call is one step of fuel, and so is a cast's walk over this many objects,
pub(super) const OBJECTS_PER_STEP: usize = 64;
/// and a primitive's or the printer's work on this much text.
pub(super) const BYTES_PER_STEP: usize = 1024;

/// A result, or the early end of the run.
pub(super) type Step<T> = Result<T, Box<Outcome>>;

/// Who is at fault if a cast fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Label {
    pub site: SiteId,
    pub positive: bool,
}

impl Label {
    pub fn new(site: SiteId) -> Label {
        Label { site, positive: true }
    }

    /// The label for what flows the other way: an argument, or a write.
    pub fn negated(self) -> Label {
        Label { positive: !self.positive, ..self }
    }

    pub fn blame(self, value: String) -> Box<Outcome> {
        Box::new(Outcome::Blame(Blame { site: self.site, positive: self.positive, value }))
    }
}

impl Evaluation {
    /// `counts` has an entry for each site, or none at all.
    pub(super) fn new(result: Step<Option<String>>, counts: &[u64]) -> Evaluation {
        let mut checks = (0..).map(SiteId).zip(counts.iter().copied()).filter(|(_, count)| *count > 0).collect_vec();
        checks.arrange_by(|(_, count)| std::cmp::Reverse(*count));
        Evaluation { outcome: result.map_or_else(|early| *early, Outcome::Value), checks }
    }
}

#[cold]
pub(super) fn error(message: impl Into<String>, span: Option<Span>) -> Box<Outcome> {
    Box::new(Outcome::Error { message: message.into(), span })
}

/// Gives an error that has no place yet this one.
pub(super) fn located(mut outcome: Box<Outcome>, place: Option<Span>) -> Box<Outcome> {
    if let Outcome::Error { span: span @ None, .. } = &mut *outcome {
        *span = place;
    }
    outcome
}

pub(super) const NO_CASE: &str = "no case of this match fits the value";

pub(super) fn assumed(name: &str) -> String {
    format!("`{name}` is only assumed, with `val`, and has no value")
}

#[cold]
pub(super) fn stuck(expected: &str, found: &str) -> Box<Outcome> {
    Box::new(Outcome::Stuck(format!("expected {expected}, found `{found}`")))
}

#[cold]
pub(super) fn unbound(name: &str) -> Box<Outcome> {
    Box::new(Outcome::Stuck(format!("the variable `{name}` has no value yet")))
}

#[cold]
pub(super) fn out_of_fuel(options: &RunOptions) -> Box<Outcome> {
    let message = format!("the program did not finish in {} steps", options.fuel.unwrap_or(u64::MAX));
    Box::new(Outcome::Limit { message, flag: "--fuel" })
}

#[cold]
pub(super) fn out_of_frames(options: &RunOptions) -> Box<Outcome> {
    let message = format!("the recursion is too deep for a stack of {} frames", options.max_frames);
    Box::new(Outcome::Limit { message, flag: "--max-frames" })
}

#[cold]
pub(super) fn out_of_memory(options: &RunOptions) -> Box<Outcome> {
    let message = format!("the program needs more than {} MiB of memory", options.max_memory);
    Box::new(Outcome::Limit { message, flag: "--max-memory" })
}

#[cold]
pub(super) fn text_too_long(options: &RunOptions) -> Box<Outcome> {
    let message = format!("the text of a value takes more than half of the {} MiB of memory", options.max_memory);
    Box::new(Outcome::Limit { message, flag: "--max-memory" })
}
