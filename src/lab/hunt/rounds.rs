//! Shares the search out among threads, round after round, until a case fails or the budget is spent.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::batch::Batch;
use super::campaign::{Campaign, Summary};
use super::claim::{Claim, Counterexample, FUEL};
use super::corpus::Corpus;
use super::shrink::shrink;
use super::source::Source;
use super::target::{Cases, Declared, Target};
use crate::eval::RunOptions;
use crate::lab::generate::built_in::Inventory;
use crate::lab::generate::{Case, Plan};
use crate::rules::{RuleSet, Runtime};
use crate::support::{CollectVec, Interrupt, hash_of, map_in_parallel};

/// The random batches of one claim in a round. It does not depend on the threads, so neither does the result.
const BATCHES: usize = 16;
/// A batch's work in the first round. It doubles slowly, since what a round finds is of use only in the next, and at
/// once after a round that finds nothing.
const FIRST_WORK: u64 = 4_000;
const ROUNDS_TO_DOUBLE: u32 = 100;
const DOUBLINGS: u32 = 5;
/// A claim is given up after this many rounds without a new case.
const MOST_BARREN_ROUNDS: u32 = 6;

#[derive(Clone, Copy)]
pub struct Settings {
    pub seed: u64,
    /// The most cases, for all claims together.
    pub count: usize,
    pub time: Option<Duration>,
    pub jobs: usize,
    pub options: RunOptions,
    /// Whether a counterexample is made as small as can be.
    pub shrinks: bool,
}

pub struct Findings {
    /// By claim.
    pub summaries: Vec<Summary>,
    pub counterexample: Option<Counterexample>,
    pub is_out_of_time: bool,
}

impl Findings {
    /// The rules that fired for no claim.
    pub fn unfired(&self) -> Vec<&str> {
        let candidates = self.summaries.iter().take(1).flat_map(|first| &first.unfired);
        candidates
            .filter(|rule| self.summaries.iter().all(|own| own.unfired.contains(rule)))
            .map(String::as_str)
            .collect_vec()
    }
}

/// `progress` is told the cases so far after each round.
pub fn hunt(rules: &Arc<RuleSet>, claims: &[Claim], settings: &Settings, progress: &mut dyn FnMut(usize)) -> Findings {
    let (began, interrupt) = (Instant::now(), Interrupt::current());
    let is_out_of_time = || interrupt.is_raised() || settings.time.is_some_and(|time| began.elapsed() >= time);
    with_targets(rules, claims, settings.options, |targets| {
        let (mut campaigns, mut counterexample): (Vec<_>, _) =
            (targets.into_iter().map(Campaign::new).collect_vec(), None);
        let mut number = 0;
        while counterexample.is_none()
            && !is_out_of_time()
            && let Some(failing) = round(&mut campaigns, settings, number, &is_out_of_time)
        {
            counterexample = failing.and_then(|(at, case)| explain(&campaigns[at].target, case, settings));
            progress(campaigns.iter().map(|campaign| campaign.summary.tried).sum());
            number += 1;
        }
        let is_out_of_time = counterexample.is_none() && is_out_of_time();
        Findings { summaries: campaigns.iter().map(Campaign::finish).collect_vec(), counterexample, is_out_of_time }
    })
}

/// Gives `take` some of the random cases that would be tried, as text.
pub fn samples(rules: &Arc<RuleSet>, claims: &[Claim], settings: &Settings, take: &mut dyn FnMut(String) -> bool) {
    with_targets(rules, claims, settings.options, |targets| {
        for (at, target) in targets.iter().enumerate() {
            let mut source = Source::new(target, &Corpus::default(), hash_of((settings.seed, at as u64)));
            let wanted = (settings.count + at) / targets.len();
            let cases = (0..wanted.saturating_mul(100)).filter_map(|_| source.fresh(0));
            target.with_judge(|judge| cases.filter_map(|case| judge.text(&case)).take(wanted).all(&mut *take));
        }
    })
}

fn with_targets<R>(
    rules: &Arc<RuleSet>,
    claims: &[Claim],
    options: RunOptions,
    work: impl FnOnce(Vec<Target>) -> R,
) -> R {
    let options = RunOptions { fuel: options.fuel.or(Some(FUEL)), ..options };
    let target = |claim, cases| Target { rules, claim, cases, options };
    if !rules.is_language() {
        let inventory = |claim| Cases::BuiltIn(Box::new(inventory(rules, claim)));
        return work(claims.iter().map(|claim| target(claim, inventory(claim))).collect_vec());
    }
    let mut plan = Plan::new(rules, &rules.grammar);
    let mut starts = |claim: &Claim| match claim {
        Claim::Stated(property) => Some(plan.starts_of_property(*property)),
        _ => rules.program_sort().map(|sort| plan.starts_of_programs(sort)),
    };
    let all = claims.iter().filter_map(|claim| Some((claim, starts(claim)?))).collect_vec();
    let declared = |(claim, starts)| target(claim, Cases::Declared(Declared::new(&plan, starts)));
    work(all.into_iter().map(declared).collect_vec())
}

fn inventory<'a>(rules: &'a Arc<RuleSet>, claim: &'a Claim) -> Inventory<'a> {
    match claim {
        Claim::Agree(other) => Inventory::new(&[rules, other]),
        Claim::Stated(_) => Inventory::new(&[rules]).without_declarations(),
        // New forms are erased for want of casts, and without those nothing checks a value of type `?`.
        Claim::Safety if rules.runtime == Runtime::Erased && rules.grammar.new_forms().next().is_some() => {
            Inventory::new(&[rules]).without_unknown_type()
        }
        _ => Inventory::new(&[rules]),
    }
}

/// `None` if nothing is left to do. Otherwise the case that failed, if one did, with the position of its claim.
fn round(
    campaigns: &mut [Campaign],
    settings: &Settings,
    number: u32,
    is_out_of_time: &(dyn Fn() -> bool + Sync),
) -> Option<Option<(usize, Case)>> {
    let tried = |campaigns: &[Campaign]| campaigns.iter().map(|campaign| campaign.summary.tried).sum::<usize>();
    let is_active = |own: &Campaign| own.barren_rounds < MOST_BARREN_ROUNDS && own.summary.obstacle.is_none();
    let active = (0..campaigns.len()).filter(|at| is_active(&campaigns[*at])).collect_vec();
    let room = (settings.count - tried(campaigns)).div_ceil(active.len().max(1));
    if room == 0 || active.is_empty() {
        return None;
    }
    // Each task is a claim, with the size to enumerate if it is not random.
    let mut tasks = active.iter().filter_map(|at| Some((*at, Some(campaigns[*at].due_level()?)))).collect_vec();
    tasks.extend((0..BATCHES).flat_map(|_| active.iter().map(|at| (*at, None))));
    let (first_failure, shared) = (AtomicUsize::new(usize::MAX), &*campaigns);
    let harvests = map_in_parallel(tasks.len(), settings.jobs, |task| {
        let (at, level) = tasks[task];
        let batch = Batch {
            campaign: &shared[at],
            others: &others(shared, at),
            seed: hash_of((settings.seed, number, task as u64)),
            cases: room.div_ceil(if level.is_some() { 3 } else { BATCHES }),
            work: FIRST_WORK << (number.div_ceil(ROUNDS_TO_DOUBLE) + shared[at].barren_rounds).min(DOUBLINGS),
            is_over: &|| first_failure.load(Ordering::Relaxed) < task || is_out_of_time(),
        };
        let harvest = level.map_or_else(|| batch.sample(), |size| batch.enumerate(size));
        harvest.failing.as_ref().inspect(|_| _ = first_failure.fetch_min(task, Ordering::Relaxed));
        harvest
    });
    active.iter().for_each(|at| campaigns[*at].barren_rounds += 1);
    for ((at, _), harvest) in tasks.into_iter().zip(harvests) {
        let (room, before) = (settings.count - tried(campaigns), campaigns[at].summary.tried);
        if let Some(case) = campaigns[at].absorb(harvest, room) {
            return Some(Some((at, case)));
        }
        campaigns[at].barren_rounds *= u32::from(campaigns[at].summary.tried == before);
    }
    Some(None)
}

fn others<'c>(campaigns: &'c [Campaign], at: usize) -> Vec<&'c Corpus> {
    let is_alike = |(other, own): &(usize, &Campaign)| *other != at && own.target.is_like(&campaigns[at].target);
    campaigns.iter().enumerate().filter(is_alike).map(|(_, own)| &own.corpus).collect_vec()
}

/// The evidence comes from the counterexample's text, so what is printed is what fails.
fn explain(target: &Target, case: Case, settings: &Settings) -> Option<Counterexample> {
    target.with_judge(|judge| {
        let smallest = if settings.shrinks { shrink(judge, case.clone(), settings.seed) } else { case.clone() };
        let mut texts = [smallest, case].into_iter().filter_map(|case| judge.text(&case));
        texts.find_map(|text| target.claim.test(target.rules, &text, target.options, &mut |_| ()).1)
    })
}
