//! One goal of any judgment, and its answers.

use std::sync::Arc;

use super::checked::{Checked, Keep, Verdict, too_large};
use super::reduce::bounds;
use crate::eval::RunOptions;
use crate::rules::{JudgmentId, Mode, RuleSet, Sentences, Sort};
use crate::scope::{Program, ResolvedGoal};
use crate::solve::{Limited, Presenter, Prover, Solution};
use crate::support::{CollectVec, Limits, Map, deep};
use crate::syntax::grammar::{CategoryId, Dialect, PhraseId, Reader, Role, View, What};
use crate::syntax::{Diagnostic, Source, Span};
use crate::types::{Flags, Head, Parts, Terms, TypeId};

/// The solver's steps for a goal, unless `--max-steps` says otherwise.
const STEPS: u64 = 10_000_000;
/// The most characters of a built-in term in an answer.
pub(super) const WIDEST_TERM: usize = 10_000;

pub struct Query {
    /// The goal as a program: its verdict is `ok` if it holds, and its derivation has a root for each answer.
    pub checked: Checked,
    /// `None` if it cannot be read, or a limit was reached before any answer.
    pub holds: Option<bool>,
    /// For each, the slots that have a `_`.
    pub answers: Vec<Vec<String>>,
}

/// A goal that has been read.
struct Goal {
    judgment: JudgmentId,
    slots: Vec<(TypeId, CategoryId)>,
    wanted: Vec<usize>,
    /// What each placeholder in the slots stands for, and where it is written.
    computed: Vec<(What, Span)>,
}

impl Query {
    pub fn new(rules: &Arc<RuleSet>, source: Source, limits: &Limits, options: RunOptions, keep: Keep) -> Query {
        let refused = |source, verdict, reason| Query {
            checked: Checked::refused(rules, source, verdict, reason),
            holds: None,
            answers: Vec::new(),
        };
        if source.text.len() > limits.file_size() {
            return refused(Source::new(source.name, ""), Verdict::Limit, too_large(limits));
        }
        let read =
            if rules.is_language() { read(rules, &source, limits) } else { read_built_in(rules, &source, limits) };
        let (goal, mut program) = match read {
            Ok(read) => read,
            Err(error) => {
                return refused(
                    source,
                    if error.code == crate::syntax::LIMIT { Verdict::Limit } else { Verdict::SyntaxError },
                    *error,
                );
            }
        };
        let bounds = bounds(options, limits.steps.or(Some(STEPS + 100 * program.tree.nodes.len() as u64)));
        let types = std::mem::take(&mut program.environment.types);
        let mut prover = Prover::new(rules, &source, &program, types, bounds);
        prover.record(keep == Keep::Derivation);
        let (answers, failure) = goal.ask(rules, &mut prover, &source);
        let finished = prover.finish();
        let mut solution = Solution::of(program, finished, failure.into_iter().collect_vec());
        let is_limited = solution.diagnostics.iter().any(|error| error.code == crate::syntax::LIMIT);
        let holds = (!answers.is_empty() || !is_limited).then_some(!answers.is_empty());
        let answers = goal.print(
            rules,
            &source,
            &mut solution,
            if is_limited { &answers[..answers.len().min(20)] } else { &answers },
        );
        Query { checked: Checked::of(rules, source, limits, Ok(solution)), holds, answers }
    }
}

/// The slots are written as in a program, and may use the prelude.
fn read_built_in(rules: &RuleSet, source: &Source, limits: &Limits) -> Limited<(Goal, Program)> {
    let (judgment, written) = rules.read_goal(&source.text, limits)?;
    let ResolvedGoal { mut program, slots: values, unknowns, .. } =
        written.resolve(&rules.grammar, &source.text, limits)?;
    program.add_labels(&rules.labels);
    let is_blank = |span: &Span| source.slice(*span) == "_";
    let what = |span: &Span| match source.slice(*span).strip_prefix('^') {
        Some(word) => What::Existential(rules.views[0].metavariable(word).unwrap_or(CategoryId::TYPE)),
        None => What::Blank,
    };
    let computed = unknowns.iter().map(|span| (what(span), *span)).collect_vec();
    let mut goal = Goal { judgment, slots: Vec::new(), wanted: Vec::new(), computed };
    let mut given = values.into_iter().zip(written.slots);
    for (at, slot) in rules.judgment(judgment).slots.iter().enumerate() {
        let own = (slot.mode == Mode::In || slot.sort == Sort::Type).then(|| given.next()).flatten();
        let has_blank =
            |(_, (within, _)): (_, (Span, _))| unknowns.iter().any(|span| within.contains(*span) && is_blank(span));
        goal.wanted.extend(own.is_none_or(has_blank).then_some(at));
        goal.slots.push((TypeId(own.map_or(0, |(value, _)| value)), slot.sort_in(&rules.grammar)));
    }
    Ok((goal, program))
}

fn read(rules: &RuleSet, source: &Source, limits: &Limits) -> Limited<(Goal, Program)> {
    let (signature, mut program) =
        (&*rules.grammar, Program::without_term(&rules.grammar, Span::new(0..source.text.len())));
    let (everything, span) = (View { hidden: Vec::new(), ..rules.views[0].clone() }, Span::new(0..source.text.len()));
    let mut reader =
        Reader::new(signature, &everything, Dialect::Goal, &source.text, span).with_nesting(limits.nesting);
    let written = reader.extent();
    let sentence = Sentences { signature, judgments: &rules.judgments }.any(&mut reader, &source.text, written)?;
    let phrases = std::mem::take(&mut reader.phrases);
    let mut goal = Goal { judgment: sentence.judgment, slots: Vec::new(), wanted: Vec::new(), computed: Vec::new() };
    let mut terms = Terms { signature, types: &mut program.environment.types };
    for (slot, (phrase, sort)) in sentence.slots.into_iter().enumerate() {
        let first = goal.computed.len();
        let mut placeholder = |terms: &mut Terms, phrase: PhraseId, parts: &[TypeId]| {
            goal.computed.push((phrases.what(phrase), phrases.span(phrase)));
            terms.types.make(Head::Placeholder(goal.computed.len() as u32 - 1), parts)
        };
        let value = terms.read(&phrases, phrase, &source.text, Some(&mut program.tree), &mut placeholder)?;
        goal.slots.push((value, sort));
        goal.wanted.extend(goal.computed[first..].iter().any(|(what, _)| *what == What::Blank).then_some(slot));
    }
    Ok((goal, program))
}

impl Goal {
    /// The answers, and why there are none or no more.
    fn ask(&self, rules: &RuleSet, prover: &mut Prover, source: &Source) -> (Vec<Vec<u32>>, Option<Diagnostic>) {
        let mut existentials = Map::default();
        let given =
            self.slots.iter().zip(&rules.judgment(self.judgment).slots).map(|((value, _), slot)| match slot.sort {
                Sort::Type => Ok(self.compute(prover, source, *value, &mut existentials)?.0),
                _ => Ok(value.0),
            });
        let given: Vec<u32> = match given.collect::<Limited<_>>() {
            Ok(given) => given,
            Err(error) => return (Vec::new(), Some(*error)),
        };
        let (answers, limit) = prover.answers(self.judgment, &given, &self.wanted);
        if limit.is_err() || !answers.is_empty() {
            return (answers, limit.err().map(|limit| *limit));
        }
        let whole = || Diagnostic::error("no-rule", None, "the goal does not hold");
        (answers, Some(prover.refutation(self.judgment, &given).unwrap_or_else(whole)))
    }

    /// `value` with existentials, and the results of its calls and substitutions.
    fn compute<'s>(
        &self,
        prover: &mut Prover,
        source: &'s Source,
        value: TypeId,
        named: &mut Map<&'s str, TypeId>,
    ) -> Limited<TypeId> {
        if !prover.types().has(value, Flags::SCOPED) {
            return Ok(value);
        }
        let parts = Parts::from_slice(prover.types().parts(value));
        let parts: Parts =
            deep(|| parts.into_iter().map(|part| self.compute(prover, source, part, named)).collect::<Limited<_>>())?;
        let Head::Placeholder(at) = prover.types().head(value) else {
            let head = prover.types().head(value);
            return Ok(prover.terms().types.make_in_place_of(value, head, &parts));
        };
        let (what, span) = self.computed[at as usize];
        Ok(match what {
            What::Existential(category) => {
                *named.entry(source.slice(span)).or_insert_with(|| prover.existential(Some(category)))
            }
            What::Replace => prover.replaced(parts[0], parts[1], parts[2]),
            What::Append(_) if prover.types().has(parts[1], Flags::EXISTENTIAL) => {
                return Err(Box::new(Diagnostic::error(
                    "syntax",
                    span,
                    "in a goal, `_` stands for a whole list or for its start",
                )));
            }
            What::Append(_) => prover.terms().append(parts[0], parts[1]),
            What::Form(form) if let Role::Call(function) = prover.types().signature()[form].role => {
                let no_result =
                    || Diagnostic::error("no-rule", span, format!("`{}` has no result", source.excerpt(span, 80)));
                prover.ask(JudgmentId(function), &parts)?.ok_or_else(no_result)?
            }
            _ => prover.existential(None),
        })
    }

    fn print(
        &self,
        rules: &RuleSet,
        source: &Source,
        solution: &mut Solution,
        answers: &[Vec<u32>],
    ) -> Vec<Vec<String>> {
        let sorts = || self.wanted.iter().map(|slot| rules.judgment(self.judgment).slots[*slot].sort);
        if !rules.is_language() {
            let (program, derivation) = (&solution.program, &solution.derivation);
            let answer = |values: &Vec<u32>| {
                let printer = program.environment.printer();
                let mut presenter = Presenter { rules, source, program, derivation, printer, width: WIDEST_TERM };
                sorts().zip(values).map(|(sort, value)| presenter.value(sort, *value)).collect_vec()
            };
            return answers.iter().map(answer).collect_vec();
        }
        let mut limits = Vec::new();
        let types = &solution.program.environment.types;
        let answer = |values: &Vec<u32>| {
            let values = values.iter().map(|value| TypeId(*value)).collect_vec();
            let sorts = self.wanted.iter().map(|slot| self.slots[*slot].1);
            solution.texts_of(types, &values, sorts).map_err(|limit| limits.push(*limit)).ok()
        };
        let printed = answers.iter().filter_map(answer).collect_vec();
        solution.diagnostics.extend(limits.into_iter().take(1));
        printed
    }
}
