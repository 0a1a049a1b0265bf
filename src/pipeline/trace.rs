//! The steps of a run in a declared language, and all the terms that it could reach.

use std::ops::Range;

use super::checked::Checked;
use super::run::Run;
use crate::eval::RunOptions;
use crate::rules::RuleSet;
use crate::solve::{Configuration, Prover, Reduction};
use crate::support::{Arrange, CollectVec, Map, counted};
use crate::syntax::Diagnostic;
use crate::types::{Head, TypeId};

/// A trace that is given no `--fuel` shows at most this many steps.
const TRACED_STEPS: u64 = 10_000;
/// The graph is of the last run that `run` begins within this many steps. Following an endless one further tells nothing.
const STEPS_TO_START: u64 = 300;
/// The most nodes of a term that a step shows.
const TERM_SIZE: usize = 2000;

pub struct Trace {
    /// `None` if the run takes no steps by `-->!` or `-->*`.
    pub start: Option<String>,
    pub steps: Vec<TraceStep>,
    pub run: Run,
}

pub struct TraceStep {
    /// The outermost first.
    pub rules: Vec<String>,
    /// The term before the step, and the bytes of the redex in it.
    pub from: String,
    pub redex: Option<Range<usize>>,
    pub term: String,
}

/// Terms that differ only in bound names are one.
#[derive(Default)]
pub struct Reductions {
    /// The first is the program.
    pub terms: Vec<String>,
    /// From a term to a term, with the rules.
    pub steps: Vec<(usize, usize, Vec<String>)>,
    /// How many of the first terms have all their steps, and why no more do.
    pub explored: usize,
    pub limit: Option<Diagnostic>,
}

impl Checked {
    /// `None` unless it is an accepted program of a declared language.
    pub fn trace(&self, options: RunOptions) -> Option<Trace> {
        let fuel = options.fuel.unwrap_or(TRACED_STEPS);
        let run = self.run(RunOptions { fuel: Some(fuel), ..options })?;
        let (mut prover, ..) = self.prover(options)?;
        let traced =
            self.start_of_run(&mut prover, fuel).map(|start| trace_from(&self.rules, &mut prover, start, fuel));
        let (start, steps) = traced.unzip();
        Some(Trace { start, steps: steps.unwrap_or_default(), run })
    }

    fn start_of_run(&self, prover: &mut Prover, fuel: u64) -> Option<Configuration> {
        prover.find_start(self.rules.commands.run?, self.solution()?.program.term?, fuel)
    }

    /// The terms nearest to the program, up to `most` of them.
    pub fn reductions(&self, most: usize) -> Option<Reductions> {
        let (mut prover, ..) = self.prover(RunOptions::default())?;
        let start = self.start_of_run(&mut prover, STEPS_TO_START)?;
        let (mut found, mut keys, mut by_hash) =
            (vec![start], vec![prover.key_of(start)], Map::<u32, Vec<usize>>::default());
        by_hash.insert(prover.types().hash(keys[0]), vec![0]);
        let mut graph = Reductions::default();
        while graph.explored < found.len() && graph.limit.is_none() {
            let steps = prover
                .successors(found[graph.explored])
                .map_err(|limit| graph.limit = Some(*limit))
                .unwrap_or_default();
            for step in &steps {
                let key = prover.key_of(step.to);
                let alike = by_hash.entry(prover.types().hash(key)).or_default();
                let known = alike.iter().copied().find(|other| prover.types().equal(keys[*other], key));
                if known.is_none() && found.len() >= most {
                    let message = format!("the program reaches more than {}", counted(most, "term"));
                    graph.limit = Some(Diagnostic::limit(None, message, "--max-terms"));
                    break;
                }
                let to = known.unwrap_or_else(|| {
                    alike.push(found.len());
                    found.push(step.to);
                    keys.push(key);
                    found.len() - 1
                });
                let edge = (graph.explored, to, rule_names(&self.rules, step));
                if !graph.steps.iter().rev().take(steps.len()).any(|known| *known == edge) {
                    graph.steps.push(edge);
                }
            }
            graph.explored += usize::from(graph.limit.is_none());
        }
        graph.terms = found.iter().map(|own| configuration_text(&self.rules, &prover, *own).0).collect_vec();
        Some(graph)
    }
}

fn rule_names(rules: &RuleSet, step: &Reduction) -> Vec<String> {
    step.rules.iter().map(|clause| rules.rule_of(*clause).name.clone()).collect_vec()
}

/// The text of `start`, and the steps from there.
pub(super) fn trace_from(
    rules: &RuleSet,
    prover: &mut Prover,
    start: Configuration,
    fuel: u64,
) -> (String, Vec<TraceStep>) {
    let (start, (steps, _)) = (configuration_text(rules, prover, start).0, prover.trace(start, fuel));
    let step = |step: &Reduction| {
        let mut marked = step.from;
        for (slot, _) in rules.judgment(marked.relation).state().into_iter().rev() {
            let [before, after] = [step.from, step.to].map(|own| TypeId(own.slots[slot]));
            if let Some(term) = step.redex.and_then(|redex| with_mark(prover, before, after, redex)) {
                marked.slots[slot] = term.0;
                break;
            }
        }
        let (from, redex) = configuration_text(rules, prover, marked);
        TraceStep { rules: rule_names(rules, step), from, redex, term: configuration_text(rules, prover, step.to).0 }
    };
    (start, steps.iter().map(step).collect_vec())
}

/// `before` with a mark on the redex. One node can stand in several places, so a place that the step changed is preferred.
fn with_mark(prover: &mut Prover, before: TypeId, after: TypeId, redex: TypeId) -> Option<TypeId> {
    let types = prover.types();
    let (mut pending, mut visited) = (vec![(before, Some(after), usize::MAX, 0)], Vec::new());
    let mut place = None;
    while let Some((term, counterpart, parent, slot)) = pending.pop().filter(|_| visited.len() < 4 * TERM_SIZE) {
        visited.push((term, parent, slot));
        if types.equal(term, redex) {
            place = Some(visited.len() - 1);
            break;
        }
        let other = |at: usize| {
            counterpart.filter(|other| types.same_constructor(term, *other)).map(|other| types.part(other, at))
        };
        let mut parts = types
            .parts(term)
            .iter()
            .enumerate()
            .rev()
            .map(|(at, part)| (*part, other(at), visited.len() - 1, at))
            .collect_vec();
        parts.arrange_by(|(part, other, ..)| other.is_none_or(|other| !types.equal(*part, other)));
        pending.extend(parts);
    }
    let (mut at, mut terms) = (place?, prover.terms());
    let mut marked = terms.types.make(Head::Marked, &[visited[at].0]);
    while let (_, parent, slot) = visited[at]
        && let Some((outer, ..)) = visited.get(parent)
    {
        (marked, at) = (terms.with_at_path(*outer, &[slot], marked), parent);
    }
    Some(marked)
}

/// The inputs that steps change, with the words between them, and the bytes of what is marked.
fn configuration_text(rules: &RuleSet, prover: &Prover, own: Configuration) -> (String, Option<Range<usize>>) {
    let judgment = rules.judgment(own.relation);
    let slots = judgment.state().iter().map(|(slot, _)| *slot).collect_vec();
    let mut printer = prover.printer().with_size(TERM_SIZE);
    printer.reserve_names(&slots.iter().map(|slot| TypeId(own.slots[*slot])).collect_vec());
    let (mut text, mut marked) = (String::new(), None);
    for (at, slot) in slots.iter().enumerate() {
        text += if at > 0 { "; " } else { "" };
        let printed = printer.print(TypeId(own.slots[*slot]));
        marked = printer.marked.clone().map(|range| text.len() + range.start..text.len() + range.end).or(marked);
        text += &printed;
    }
    (text, marked)
}
