//! A rule set as one file that includes nothing.

use super::assemble::Notation;
use super::grammar::Declaration;
use super::notation::{Judgment, JudgmentKind, TextPiece};
use super::rule::{Rule, RuleKind};
use super::set::RuleSet;
use crate::support::CollectVec;
use crate::syntax::Span;

impl RuleSet {
    pub fn expanded(&self) -> String {
        let mut text = format!("# `{}` with all that it includes.\n\n", self.name.escape_debug());
        if self.is_language() {
            text += "language\n\n";
            text.extend(self.standing_declarations().map(grammar));
            text.extend(self.notations.iter().map(|notation| self.notation(notation)));
        } else {
            text += &format!("schedule {}\nruntime {}\n\n", self.schedule.name(), self.runtime.name());
            text.extend(self.standing_declarations().map(grammar));
            let functions = self.notations.iter().filter(|notation| notation.kind == JudgmentKind::Function);
            text.extend(functions.map(|notation| self.notation(notation)));
            text.extend(
                self.judgments
                    .iter()
                    .filter(|judgment| {
                        judgment.primitive.is_none()
                            && !(judgment.slots.is_empty() || judgment.is_private || judgment.is_function())
                    })
                    .map(declaration),
            );
        }
        text.extend(self.rules.iter().map(definition));
        text
    }

    /// Those that no later one replaces.
    pub fn standing_declarations(&self) -> impl Iterator<Item = &Declaration> {
        let replaces =
            |later: &Declaration, own: &Declaration| !later.extends && later.text(later.name) == own.text(own.name);
        let all = self.declarations.iter().enumerate();
        all.filter(move |(at, own)| !self.declarations[at + 1..].iter().any(|later| replaces(later, own)))
            .map(|(_, own)| own)
    }

    fn notation(&self, notation: &Notation) -> String {
        let mut text =
            format!("{} {}\n", JudgmentKind::NAMED[notation.kind as usize].0, notation.source.slice(notation.span));
        let is_own = |rule: &&Rule| notation.kind == JudgmentKind::Function && rule.function() == Some(notation.name());
        for equation in self.rules.iter().filter(is_own) {
            let conditions = equation.premises.iter().enumerate();
            let conditions = conditions
                .map(|(at, line)| format!("  {} {}", if at == 0 { "when" } else { "and" }, equation.text(*line)));
            text += &format!("  {}{}\n", equation.text(equation.conclusions[0]), conditions.collect::<String>());
        }
        text
    }
}

fn grammar(declaration: &Declaration) -> String {
    declaration.lines.iter().map(|line| declaration.text(*line)).collect_vec().join("\n  ") + "\n\n"
}

fn declaration(judgment: &Judgment) -> String {
    let piece = |piece: &TextPiece| match piece {
        TextPiece::Words(words) => words.clone(),
        TextPiece::Value(slot, _) => format!("{{{}}}", judgment.slots[*slot].name),
    };
    let message =
        judgment.message.as_ref().map(|pieces| format!("  error \"{}\"", pieces.iter().map(piece).collect::<String>()));
    let keyword = JudgmentKind::NAMED[judgment.kind as usize].0;
    format!("{keyword} {} {}{}\n", judgment.name, judgment.declaration(), message.unwrap_or_default())
}

fn definition(rule: &Rule) -> String {
    let lines = |before: &str, lines: &[Span]| {
        lines.iter().map(|line| format!("{before}{}\n", rule.text(*line))).collect::<String>()
    };
    let keyword = match rule.kind {
        RuleKind::Equation => return String::new(),
        RuleKind::Outcome => return lines(&format!("\noutcome {} is ", rule.name), &rule.conclusions),
        RuleKind::Property => "property",
        RuleKind::Inference if rule.alternative => "alternative",
        RuleKind::Inference => "rule",
    };
    format!("\n{keyword} {}\n{}  ---\n{}", rule.name, lines("  ", &rule.premises), lines("  ", &rule.conclusions))
}
