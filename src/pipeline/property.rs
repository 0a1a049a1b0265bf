//! A stated property on one written case, and the evidence if it fails.

use std::sync::Arc;

use super::checked::{Checked, Keep};
use super::query::{Query, WIDEST_TERM};
use super::reduce::bounds;
use super::trace::{TraceStep, trace_from};
use crate::eval::RunOptions;
use crate::rules::{Clause, ClauseId, Operation, Premise, Register, Rule, RuleSet, Sort};
use crate::scope::{GoalText, Program, ResolvedGoal};
use crate::solve::{Judged, Limited, Presenter, Prover, Solution};
use crate::support::{CollectVec, Limits, counted};
use crate::syntax::grammar::{CategoryId, Class, Dialect, Reader, View};
use crate::syntax::{Diagnostic, Source, Span, words_of};
use crate::types::{Terms, TypeId};

/// The line between two inputs of a case.
pub const SEPARATOR: &str = ";;";
/// The most steps of a run that are shown.
const TRACED_STEPS: u64 = 200;

pub struct Refutation {
    /// Its derivation is that of the premises.
    pub checked: Checked,
    /// Each metavariable of the premises with its value, the inputs first.
    pub values: Vec<(String, String)>,
    /// The conclusion that fails, as it is written and with the values.
    pub conclusion: String,
    pub instance: String,
    pub reason: Option<String>,
    /// Where the run starts that the property asks for, or else the program's, and its steps.
    pub trace: Option<(String, Vec<TraceStep>)>,
}

impl Refutation {
    /// `None` if the property holds of the case, or its premises do not.
    pub fn new(
        rules: &Arc<RuleSet>,
        property: ClauseId,
        source: Source,
        limits: &Limits,
        options: RunOptions,
    ) -> Limited<Option<Refutation>> {
        let (rule, clause) = (rules.rule_of(property), rules.clause(property));
        let (mut program, inputs) = read(rules, clause, &source, limits)?;
        let types = std::mem::take(&mut program.environment.types);
        let mut prover = Prover::new(rules, &source, &program, types, bounds(options, limits.steps));
        prover.record(true);
        let Judged::Fails(registers) = prover.judge(property, &inputs)? else { return Ok(None) };
        let Premise { span: failed, judgment, .. } = clause.premises[prover.latest_claim()];
        // Of a relation's many failed attempts, none is the reason.
        let has_one_way = !rules.judgment(judgment).kind.has_many_rules();
        let conclusion = rule.conclusions.iter().find(|line| line.contains(failed)).unwrap_or(&rule.conclusions[0]);
        let declared = rules.is_language().then(|| values(rules, rule, clause, &registers, &mut prover));
        prover.record(false);
        let is_program = clause.generated == 1 && clause.categories[0] == rules.program_sort();
        let own_run = |prover: &mut Prover| prover.find_start(rules.commands.run?, TypeId(inputs[0]), TRACED_STEPS);
        let start = prover.latest_run().or_else(|| is_program.then(|| own_run(&mut prover)).flatten());
        let trace = start.map(|start| trace_from(rules, &mut prover, start, TRACED_STEPS));
        let (findings, conclusion) = (prover.finish(), rule.text(*conclusion).to_owned());
        let solution = Solution::of(program, findings, Vec::new());
        let values = declared.unwrap_or_else(|| built_in_values(rules, clause, &registers, &solution, &source));
        let instance = with_values(&conclusion, &values);
        let query = Query::new(rules, Source::new("<goal>", instance.as_str()), limits, options, Keep::Verdict);
        let reason = query
            .checked
            .diagnostics()
            .first()
            .filter(|own| query.holds == Some(false) && own.span.is_some() && has_one_way);
        let reason = reason.map(|own| own.message.clone());
        let checked = Checked::of(rules, source, limits, Ok(solution));
        Ok(Some(Refutation { checked, values, conclusion, instance, reason, trace }))
    }

    pub fn detail(&self) -> String {
        let reason = self.reason.as_ref().map(|reason| format!(": {reason}"));
        format!("`{}` does not hold{}", self.instance, reason.unwrap_or_default())
    }
}

/// What a property says of a written case, and how often that used each clause.
pub fn judge_written(
    rules: &RuleSet,
    property: ClauseId,
    source: &Source,
    limits: &Limits,
    options: RunOptions,
) -> Limited<(Judged, Vec<u64>)> {
    let (mut program, inputs) = read(rules, rules.clause(property), source, limits)?;
    let types = std::mem::take(&mut program.environment.types);
    let mut prover = Prover::new(rules, source, &program, types, bounds(options, limits.steps));
    Ok((prover.judge(property, &inputs)?, prover.tally().fired.clone()))
}

/// The sorts of a property's inputs, in a set on the built-in language.
pub fn input_sorts(rules: &RuleSet, clause: &Clause) -> Vec<CategoryId> {
    (0..clause.generated).map(|register| built_in_sort(rules, clause, register)).collect_vec()
}

fn built_in_sort(rules: &RuleSet, clause: &Clause, register: Register) -> CategoryId {
    let name = clause.names.iter().find(|(_, own)| *own == register);
    let letter = name.and_then(|(span, _)| rules.rules[clause.rule.index()].text(*span).chars().next());
    match (clause.categories[register], clause.holds_type[register], letter) {
        (Some(category), ..) => rules.grammar[category].sort,
        (_, _, Some('a' | 'b')) => CategoryId::TYPE_VARIABLE,
        (_, true, _) => CategoryId::TYPE,
        (_, _, Some('x' | 'y' | 'z')) => CategoryId::VARIABLE,
        (_, _, Some('l')) => CategoryId::LABEL,
        (_, _, Some('c')) => CategoryId::CONSTRUCTOR,
        (_, _, Some('D')) => CategoryId::DATA,
        _ => CategoryId::TERM,
    }
}

/// Where each input is written.
fn spans(clause: &Clause, source: &Source) -> Limited<Vec<Span>> {
    let (mut spans, mut start, mut end) = (Vec::new(), 0, 0);
    for line in source.text.split_inclusive('\n') {
        if line.trim() == SEPARATOR {
            spans.push(Span::new(std::mem::replace(&mut start, end + line.len())..end));
        }
        end += line.len();
    }
    spans.extend((clause.generated > 0).then(|| Span::new(start..end)));
    if spans.len() != clause.generated {
        let message =
            format!("the property takes {}, with a line `{SEPARATOR}` between two", counted(clause.generated, "input"));
        return Err(Box::new(Diagnostic::error("syntax", None, message)));
    }
    Ok(spans)
}

/// The inputs are written as in a goal. One that is a variable is in scope in the others.
fn read_built_in(rules: &RuleSet, clause: &Clause, source: &Source, limits: &Limits) -> Limited<(Program, Vec<u32>)> {
    let (mut written, sorts) = (GoalText::default(), input_sorts(rules, clause));
    for (span, sort) in spans(clause, source)?.into_iter().zip(&sorts) {
        match *sort {
            CategoryId::VARIABLE => written.binders.push(span),
            CategoryId::TYPE_VARIABLE => written.slots.push((span, CategoryId::TYPE)),
            sort => written.slots.push((span, sort)),
        }
    }
    let ResolvedGoal { mut program, binders, slots, unknowns } =
        written.resolve(&rules.grammar, &source.text, limits)?;
    if let Some(span) = unknowns.first() {
        return Err(Box::new(Diagnostic::error("syntax", *span, "an input of a property has no unknown part")));
    }
    program.add_labels(&rules.labels);
    let (mut binders, mut slots) = (binders.into_iter(), slots.into_iter());
    let input = |sort: &CategoryId| if *sort == CategoryId::VARIABLE { binders.next() } else { slots.next() };
    Ok((program, sorts.iter().filter_map(input).collect_vec()))
}

fn read(rules: &RuleSet, clause: &Clause, source: &Source, limits: &Limits) -> Limited<(Program, Vec<u32>)> {
    if !rules.is_language() {
        return read_built_in(rules, clause, source, limits);
    }
    let (signature, spans) = (&rules.grammar, spans(clause, source)?);
    let mut program = Program::without_term(signature, Span::new(0..source.text.len()));
    let (view, mut terms) = (View::default(), Terms { signature, types: &mut program.environment.types });
    let input = |(span, category): (Span, &Option<CategoryId>)| {
        let mut reader = Reader::new(signature, &view, Dialect::Goal, &source.text, span).with_nesting(limits.nesting);
        let category = category.unwrap_or_default();
        let phrase = reader.whole(signature[category].sort)?;
        let term =
            terms.read(&reader.phrases, phrase, &source.text, Some(&mut program.tree), &mut |_, _, _| TypeId::HOLE)?;
        let misfit =
            || Box::new(Diagnostic::error("syntax", span, format!("expected {}", signature.describe(category))));
        terms.belongs(term, category, &mut Vec::new()).then_some(term.0).ok_or_else(misfit)
    };
    let inputs = spans.into_iter().zip(&clause.categories).map(input).collect::<Limited<_>>()?;
    Ok((program, inputs))
}

/// The registers that have values once the premises hold. What only an `unless` mentions has none.
fn supplied(clause: &Clause) -> impl Iterator<Item = &(Span, Register)> {
    let reached = clause.premises.iter().position(|own| own.operation == Some(Operation::Reached)).unwrap_or(0);
    clause.names.iter().filter(move |(_, register)| {
        let is_local = |premise: &Premise| match premise.operation {
            Some(Operation::Unless(end)) => (premise.known..clause.premises[end - 1].known).contains(register),
            _ => false,
        };
        *register < clause.premises[reached].known && !clause.premises[..reached].iter().any(is_local)
    })
}

fn values(
    rules: &RuleSet,
    rule: &Rule,
    clause: &Clause,
    registers: &[u32],
    prover: &mut Prover,
) -> Vec<(String, String)> {
    let mut named = Vec::new();
    for (span, register) in supplied(clause) {
        let Some((signature, category)) = rules.signature.as_ref().zip(clause.categories[*register]) else { continue };
        let value = match signature[category].class {
            Class::Context { .. } => prover.terms().plug(TypeId(registers[*register]), TypeId::HOLE),
            _ => TypeId(registers[*register]),
        };
        named.push((rule.text(*span), value, category));
    }
    let mut printer = prover.printer();
    printer.reserve_names(&named.iter().map(|(_, value, _)| *value).collect_vec());
    named.into_iter().map(|(name, value, sort)| (name.to_owned(), printer.print_faithfully(value, sort))).collect_vec()
}

fn built_in_values(
    rules: &RuleSet,
    clause: &Clause,
    registers: &[u32],
    Solution { program, derivation, .. }: &Solution,
    source: &Source,
) -> Vec<(String, String)> {
    let printer = program.environment.printer();
    let mut presenter = Presenter { rules, source, program, derivation, printer, width: WIDEST_TERM };
    let value = |(span, register): &(Span, Register)| {
        let sort = match built_in_sort(rules, clause, *register) {
            _ if clause.holds_type[*register] => Sort::Type,
            // The variable of a quantifier that a pattern matched has no value of its own.
            CategoryId::TYPE_VARIABLE => return None,
            sort => Sort::of(sort),
        };
        Some((rules.rules[clause.rule.index()].text(*span).to_owned(), presenter.value(sort, registers[*register])))
    };
    supplied(clause).filter_map(value).collect_vec()
}

/// A line of a rule with each metavariable that has a value replaced by it.
fn with_values(line: &str, values: &[(String, String)]) -> String {
    let word = |word: &str| match values.iter().find(|(name, _)| name == word) {
        Some((_, value)) if words_of(value).count() == 1 => value.clone(),
        Some((_, value)) => format!("({value})"),
        None => word.to_owned(),
    };
    words_of(line).map(word).collect()
}
