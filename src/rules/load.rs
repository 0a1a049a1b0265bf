//! Loads a rule set.
//!
//! A set with a file of the user's is checked whole, at once. A shipped set cannot change, and the tests check it in
//! that way, so each of its rules is compiled only when a program first needs it. That shortens the start.

use std::sync::OnceLock;

use super::assemble::{Assembly, assemble};
use super::line::{LineReader, ParsedClause};
use super::notation::SlotTexts;
use super::{
    Clause, ClauseId, ClauseIndex, JudgmentId, Origin, Primitive, Read, Reader, Rule, RuleDiagnostic, RuleId, RuleSet,
    compile, form, modes,
};
use crate::syntax::Span;

const SHIPPED_RULES_ARE_SOUND: &str = "a test compiles every shipped rule";

#[derive(Debug)]
pub(super) struct Conclusion {
    pub rule: RuleId,
    span: Span,
    judgment: JudgmentId,
    pub slots: SlotTexts,
    clause: OnceLock<Box<Clause>>,
}

impl RuleSet {
    /// Loads a set and all that it includes. `reader` is asked for the files that are not shipped.
    pub fn load(origin: Origin, reader: &mut Reader) -> Result<RuleSet, Vec<RuleDiagnostic>> {
        let is_shipped: bool = matches!(origin, Origin::Shipped(_));
        let assembly: Assembly = assemble(origin, reader).map_err(|error| vec![*error])?;
        let (root, misplaced) = (assembly.root(), assembly.misplaced_alternative());
        let Assembly { name, files, schedule, runtime, judgments, rules } = assembly;
        // A line is read as the judgment with the most keywords that fits, and as a primitive only as a last resort.
        let mut reading_order: Vec<JudgmentId> = (0..judgments.len() as u32).map(JudgmentId).collect();
        reading_order.sort_by_cached_key(|id| {
            (std::cmp::Reverse(judgments[id.index()].keywords().count()), judgments[id.index()].primitive.is_some())
        });
        let indices: Vec<OnceLock<ClauseIndex>> = judgments.iter().map(|_| OnceLock::new()).collect();
        let (conclusions, known_root): (Vec<Conclusion>, JudgmentId) =
            (Vec::new(), root.as_ref().copied().unwrap_or_default());
        let mut set = RuleSet {
            name,
            files,
            schedule,
            runtime,
            judgments,
            rules,
            conclusions,
            indices,
            reading_order,
            root: known_root,
        };
        set.conclusions = if is_shipped { set.uncompiled() } else { set.compiled()? };
        match root.err().map(|error| *error).or(misplaced) {
            Some(error) => Err(vec![error]),
            None => Ok(set),
        }
    }

    fn line_reader<'a>(&'a self, rule: &'a Rule) -> LineReader<'a, 'a> {
        LineReader { text: &rule.source.text, order: &self.reading_order, judgments: &self.judgments }
    }

    fn written_conclusions(&self) -> impl Iterator<Item = (RuleId, &Rule, Span)> {
        (0..)
            .map(RuleId)
            .zip(&self.rules)
            .flat_map(|(id, rule)| rule.conclusions.iter().map(move |span| (id, rule, *span)))
    }

    fn uncompiled(&self) -> Vec<Conclusion> {
        let conclusion = |(id, rule, span): (RuleId, &Rule, Span)| {
            let (judgment, slots): (JudgmentId, SlotTexts) =
                self.line_reader(rule).outline(span).expect(SHIPPED_RULES_ARE_SOUND);
            Conclusion { rule: id, span, judgment, slots, clause: OnceLock::new() }
        };
        self.written_conclusions().map(conclusion).collect()
    }

    fn compiled(&self) -> Result<Vec<Conclusion>, Vec<RuleDiagnostic>> {
        let (mut parsed, mut errors): (Vec<ParsedClause>, Vec<RuleDiagnostic>) = (Vec::new(), Vec::new());
        for (id, rule, span) in self.written_conclusions() {
            parsed
                .extend(self.line_reader(rule).clause(id, rule, span).map_err(|error| errors.push(rule.blame(*error))));
        }
        errors.extend(modes::check(&self.judgments, &self.rules, &parsed));
        let mut conclusions: Vec<Conclusion> = Vec::new();
        for clause in parsed.iter().take(if errors.is_empty() { usize::MAX } else { 0 }) {
            let (rule, span, judgment) = (clause.rule, clause.conclusion.span, clause.conclusion.judgment);
            match compile::compile(&self.judgments, clause) {
                Ok(compiled) => {
                    let slots: SlotTexts = clause.conclusion.texts.clone();
                    conclusions.push(Conclusion { rule, span, judgment, slots, clause: Box::new(compiled).into() })
                }
                Err(error) => errors.push(self.rules[rule.index()].blame(*error)),
            }
        }
        errors.dedup_by_key(|error| (error.diagnostic.span, error.diagnostic.message.clone()));
        if errors.is_empty() { Ok(conclusions) } else { Err(errors) }
    }

    #[inline]
    pub fn clause(&self, id: ClauseId) -> &Clause {
        let Conclusion { rule: id, span, clause, .. } = &self.conclusions[id.index()];
        clause.get_or_init(|| {
            let rule: &Rule = &self.rules[id.index()];
            let parsed: Read<ParsedClause> = self.line_reader(rule).clause(*id, rule, *span);
            Box::new(
                parsed.and_then(|parsed| compile::compile(&self.judgments, &parsed)).expect(SHIPPED_RULES_ARE_SOUND),
            )
        })
    }

    /// The clauses that conclude a judgment.
    #[inline]
    pub fn index(&self, judgment: JudgmentId) -> &ClauseIndex {
        self.indices[judgment.index()].get_or_init(|| {
            let mut index: ClauseIndex = ClauseIndex::new(self.judgment(judgment));
            for (id, conclusion) in self.clause_ids().zip(&self.conclusions).filter(|(_, own)| own.judgment == judgment)
            {
                let text: &str = &self.rule_of(id).source.text;
                index.add(id, |slot, sort| {
                    form::parse(text, conclusion.slots[slot], sort).expect("it is checked on loading, or by a test")
                });
            }
            index
        })
    }

    /// Whether a goal can affect what follows it other than through its outputs and existentials.
    pub fn binds_variables(&self, judgment: JudgmentId) -> bool {
        let index: &ClauseIndex = self.index(judgment);
        let mut premises = index.clauses.iter().flat_map(|id| &self.clause(*id).premises);
        *index.binds_variables.get_or_init(|| premises.any(|premise| premise.primitive == Some(Primitive::Assume)))
    }
}
