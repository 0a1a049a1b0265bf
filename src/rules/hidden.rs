//! Rules that can never be used, because an earlier one matches all that they match.

use std::sync::Arc;

use super::clause::{Clause, Pattern, Register};
use super::fault::RuleDiagnostic;
use super::rule::{ClauseId, RuleId};
use super::set::RuleSet;
use crate::support::CollectVec;
use crate::syntax::{Diagnostic, Source};
use crate::types::Head;

/// Each clause is compared with all before it.
const MOST_CLAUSES: usize = 2000;

pub fn hidden_rules(set: &RuleSet) -> Vec<RuleDiagnostic> {
    let hider = |id: ClauseId| {
        let is_by_first_rule = !set.judgment(set.clause(id).judgment).kind.has_many_rules();
        let earlier = set.index(set.clause(id).judgment).clauses.iter().take_while(|other| **other < id);
        earlier.copied().find(|other| {
            !set.rule_of(*other).alternative && is_by_first_rule && covers(set.clause(*other), set.clause(id))
        })
    };
    let ids = set.clause_ids().take(MOST_CLAUSES).collect_vec();
    let rule_id = |id: &ClauseId| -> RuleId { set.clause(*id).rule };
    let warning = |clauses: &[ClauseId]| {
        let hiders: Vec<ClauseId> = clauses.iter().map(|id| hider(*id)).collect::<Option<_>>()?;
        let (rule, earlier) = (set.rule_of(clauses[0]), set.rule_of(hiders[0]));
        let message = format!("it is never used, because `{}` comes first and always matches", earlier.name);
        let help = format!("write `first {0}` to try it earlier, or `remove {0}`", rule.name);
        Some(rule.blame(Diagnostic::warning("hidden-rule", rule.span, message).with_help(help)))
    };
    ids.chunk_by(|a, b| rule_id(a) == rule_id(b)).filter_map(warning).collect_vec()
}

fn covers(general: &Clause, special: &Clause) -> bool {
    let mut cover = Cover { aliases: Vec::new() };
    general.guards.is_empty()
        && !general.is_tentative
        && general.same_lengths.len() <= special.same_lengths.len()
        && general.inputs.iter().zip(&special.inputs).all(|((_, wide), (_, narrow))| cover.pattern(wide, narrow))
}

struct Cover<'a> {
    /// What each register of the general clause stands for in the special one.
    aliases: Vec<(Register, &'a Pattern)>,
}

fn register_of(pattern: &Pattern) -> Option<Register> {
    match pattern {
        Pattern::Bind(register) | Pattern::Same(register, _) | Pattern::OfKind(_, register) => Some(*register),
        Pattern::Variable(register) | Pattern::Existential(register) | Pattern::Member(_, register) => Some(*register),
        Pattern::TermWithin(_, register) => Some(*register),
        _ => None,
    }
}

fn is_same_value(first: &Pattern, second: &Pattern) -> bool {
    match (first, second) {
        (Pattern::Type(head, parts), Pattern::Type(other, others)) => {
            head == other && parts.iter().zip(others).all(|(part, other)| is_same_value(part, other))
        }
        _ => register_of(first).is_some() && register_of(first) == register_of(second),
    }
}

impl<'a> Cover<'a> {
    fn all(&mut self, wide: &[Pattern], narrow: &'a [Pattern]) -> bool {
        wide.len() == narrow.len() && wide.iter().zip(narrow).all(|(wide, narrow)| self.pattern(wide, narrow))
    }

    fn pattern(&mut self, wide: &Pattern, narrow: &'a Pattern) -> bool {
        if let Pattern::Same(register, _) = wide {
            return self.aliases.iter().any(|(bound, first)| bound == register && is_same_value(first, narrow));
        }
        self.aliases.extend(register_of(wide).map(|register| (register, narrow)));
        match (wide, narrow) {
            (Pattern::Any | Pattern::Bind(_), _) => true,
            (Pattern::OfKind(kind, _), _) => narrow.is_term_of(*kind),
            (Pattern::Term(kind, parts), _) if parts.is_empty() => narrow.is_term_of(*kind),
            (Pattern::Literal(kind, bits), Pattern::Literal(other, others)) => (kind, bits) == (other, others),
            (Pattern::Constructor(id), Pattern::Constructor(other)) => id == other,
            (Pattern::Term(kind, parts), Pattern::Term(other, others)) => kind == other && self.all(parts, others),
            (Pattern::Type(head, parts), Pattern::Type(other, others)) => head == other && self.all(parts, others),
            (Pattern::Binder(form, parts), Pattern::Binder(other, others)) => form == other && self.all(parts, others),
            (Pattern::Member(category, _), Pattern::Member(other, _))
            | (Pattern::TermWithin(category, _), Pattern::TermWithin(other, _)) => category == other,
            (Pattern::Label(text), Pattern::Label(other)) => text == other,
            (Pattern::List(parts), Pattern::List(others)) => self.all(parts, others),
            (Pattern::Variable(_), Pattern::Variable(_)) | (Pattern::Existential(_), Pattern::Existential(_)) => true,
            (Pattern::Tuple(whole), Pattern::Type(Head::Tuple, _)) => matches!(**whole, Pattern::Bind(_)),
            (Pattern::Tuple(body), Pattern::Tuple(other)) | (Pattern::Forall(_, body), Pattern::Forall(_, other)) => {
                self.pattern(body, other)
            }
            (Pattern::Data(parts), Pattern::Data(others)) => self.all(&parts[..], &others[..]),
            (Pattern::Field(parts), Pattern::Field(others)) => self.all(&parts[..], &others[..]),
            _ => false,
        }
    }
}

impl RuleSet {
    /// The files that are not UTF-8, and the rules that an earlier one always hides.
    pub fn warnings(&self) -> Vec<RuleDiagnostic> {
        let encoding = |source: &Arc<Source>| {
            Some(RuleDiagnostic { source: source.clone(), diagnostic: source.encoding_warning()? })
        };
        self.files.iter().filter_map(encoding).chain(hidden_rules(self)).collect_vec()
    }
}
