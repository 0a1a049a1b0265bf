//! Small changes to one rule, for testing the tests.

use std::sync::Arc;

use super::assemble::Assembly;
use super::operations::Operation;
use super::primitives::Primitive;
use super::rule::{Rule, RuleId};
use super::set::RuleSet;
use crate::support::CollectVec;
use crate::syntax::{Source, Span, words_of};

#[derive(Clone, Debug)]
pub struct Mutation {
    pub rule: RuleId,
    pub change: Change,
}

#[derive(Clone, Debug)]
pub enum Change {
    Remove,
    DropPremise(Span),
    /// The first mentions of two metavariables in this line change places. It becomes `text`.
    Swap {
        line: Span,
        names: [String; 2],
        text: String,
    },
}

impl RuleSet {
    /// Every change to one of the set's rules and equations. Many of them give rules that do not load.
    pub fn mutations(&self) -> Vec<Mutation> {
        let changes = |(id, rule): (RuleId, &Rule)| {
            let drops = rule.premises.iter().map(|line| Change::DropPremise(*line));
            let swaps = rule.premises.iter().chain(&rule.conclusions).flat_map(|line| self.swaps(id, rule, *line));
            let all = [Change::Remove].into_iter().chain(drops).chain(swaps);
            all.map(|change| Mutation { rule: id, change }).collect_vec()
        };
        self.definitions().flat_map(changes).collect_vec()
    }

    fn swaps(&self, id: RuleId, rule: &Rule, line: Span) -> Vec<Change> {
        let clauses = || self.clauses().filter(|clause| clause.rule == id);
        let is_symmetric = |premise: &super::clause::Premise| {
            premise.primitive == Some(Primitive::Equal) || premise.operation == Some(Operation::Differs)
        };
        let words = words_of(rule.text(line)).collect_vec();
        let mut names: Vec<(&str, _)> = Vec::new();
        for clause in clauses() {
            for (span, register) in &clause.names {
                let sort = clause.categories[*register].map(|own| self.grammar[own].sort);
                let name = rule.text(*span).trim_start_matches('^');
                if words.contains(&name) && names.iter().all(|(other, _)| *other != name) {
                    names.push((name, (sort, clause.holds_type[*register])));
                }
            }
        }
        let mut premises = clauses().flat_map(|clause| &clause.premises).filter(|premise| line.contains(premise.span));
        if names.len() == 2
            && words.iter().filter(|word| !word.trim().is_empty()).count() <= 4
            && premises.any(is_symmetric)
        {
            return Vec::new();
        }
        let pairs =
            names.iter().enumerate().flat_map(|(at, first)| names[at + 1..].iter().map(move |second| (first, second)));
        // Swapping two names that occur nowhere else would only rename them.
        let lines = rule
            .premises
            .iter()
            .chain(rule.conclusions.iter().filter(|own| **own == line || rule.premises.contains(&line)));
        let all = lines.flat_map(|own| words_of(rule.text(*own))).collect_vec();
        let recurs = |name: &str| all.iter().filter(|word| **word == name).count() > 1;
        let swap = |names: [&str; 2]| {
            let (mut words, places) = (words.clone(), names.map(|name| words.iter().position(|word| *word == name)));
            words.swap(places[0]?, places[1]?);
            names.into_iter().any(recurs).then(|| Change::Swap {
                line,
                names: names.map(str::to_owned),
                text: words.concat(),
            })
        };
        pairs
            .filter(|(first, second)| first.1 == second.1)
            .filter_map(|(first, second)| swap([first.0, second.0]))
            .collect_vec()
    }
}

impl Mutation {
    pub fn kind(&self) -> &'static str {
        match self.change {
            Change::Remove => "remove-rule",
            Change::DropPremise(_) => "drop-premise",
            Change::Swap { .. } => "swap",
        }
    }

    /// The line that it changes.
    pub fn span(&self, rules: &RuleSet) -> Span {
        match self.change {
            Change::Remove => rules.rules[self.rule.index()].span,
            Change::DropPremise(line) | Change::Swap { line, .. } => line,
        }
    }

    pub fn describe(&self, rules: &RuleSet) -> String {
        match &self.change {
            Change::Remove => "removed".to_owned(),
            Change::DropPremise(line) => format!("without `{}`", rules.rules[self.rule.index()].text(*line)),
            Change::Swap { names: [first, second], text, .. } => {
                format!("with `{first}` and `{second}` swapped: `{text}`")
            }
        }
    }

    /// `None` if the changed rules do not load.
    pub fn apply(&self, original: &Assembly) -> Option<RuleSet> {
        let mut assembly = original.clone();
        let rule = &mut assembly.rules[self.rule.index()];
        match &self.change {
            Change::Remove => drop(assembly.rules.remove(self.rule.index())),
            Change::DropPremise(line) => rule.premises.retain(|own| own != line),
            Change::Swap { line, text, .. } => {
                // The new line goes at the end of a copy of the file, so that no other span moves.
                let longer = format!("{}\n{text}", rule.source.text);
                let new = Span::new(longer.len() - text.len()..longer.len());
                rule.source = Arc::new(Source::new(rule.source.name.clone(), longer));
                rule.premises
                    .iter_mut()
                    .chain(&mut rule.conclusions)
                    .filter(|own| *own == line)
                    .for_each(|own| *own = new);
            }
        }
        RuleSet::of(assembly, false).ok()
    }
}
