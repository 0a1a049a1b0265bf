//! A rule set as one file that includes nothing.

use super::{Judgment, Rule, RuleSet, TextPiece};
use crate::syntax::Span;

impl RuleSet {
    pub fn expanded(&self) -> String {
        let (name, schedule, runtime) = (self.name.escape_debug(), self.schedule.name(), self.runtime.name());
        let mut text: String =
            format!("# `{name}` with all that it includes.\n\nschedule {schedule}\nruntime {runtime}\n\n");
        text.extend(self.judgments.iter().filter(|judgment| judgment.primitive.is_none()).map(declaration));
        text.extend(self.rules.iter().map(definition));
        text
    }
}

fn declaration(judgment: &Judgment) -> String {
    let piece = |piece: &TextPiece| match piece {
        TextPiece::Words(words) => words.clone(),
        TextPiece::Value(slot, _) => format!("{{{}}}", judgment.slots[*slot].name),
    };
    let message =
        judgment.message.as_ref().map(|pieces| format!("  error \"{}\"", pieces.iter().map(piece).collect::<String>()));
    format!("judgment {} {}{}\n", judgment.name, judgment.declaration(), message.unwrap_or_default())
}

fn definition(rule: &Rule) -> String {
    let lines = |lines: &[Span]| lines.iter().map(|line| format!("  {}\n", rule.text(*line))).collect::<String>();
    let keyword: &str = if rule.alternative { "alternative" } else { "rule" };
    format!("\n{keyword} {}\n{}  ---\n{}", rule.name, lines(&rule.premises), lines(&rule.conclusions))
}
