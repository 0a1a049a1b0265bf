//! Makes a counterexample smaller. Every candidate is judged, so its premises stay true.

use std::ops::ControlFlow;

use super::claim::Outcome;
use super::judge::Judge;
use super::sharing::parts;
use super::target::{Cases, Declared};
use crate::lab::generate::{Case, Generator, Label, Level, Site, built_in, replaced};
use crate::support::{Arrange, CollectVec, Set, hash_of};

/// The work for all of it, for completing one candidate, and for a search at random that finds nothing smaller.
const WORK: u64 = 8_000_000;
const COMPLETION_WORK: u64 = 1_500;
const WANDERING_WORK: u64 = 250_000;
/// The most choices that go into the open parts of a candidate.
const LARGEST_COMPLETION: u32 = 3;
/// The most levels of a case that are kept when the rest is grown anew.
const DEEPEST_CUT: usize = 4;
/// A detour has fewer than this many nodes more.
const DETOUR: usize = 3;

struct Shrinker<'s, 'j> {
    judge: &'s mut Judge<'j>,
    declared: &'j Declared<'j>,
    generator: Generator<'j>,
    best: Case,
    seen: Set<u64>,
}

pub fn shrink(judge: &mut Judge, failing: Case, seed: u64) -> Case {
    let Cases::Declared(declared) = &judge.target.cases else { return shrink_built_in(judge, failing) };
    let generator = Generator::new(declared.plan, seed);
    let mut shrinker = Shrinker { judge, declared, generator, best: failing, seen: Set::default() };
    while shrinker.work() < WORK && shrinker.step() {}
    shrinker.best
}

fn shrink_built_in(judge: &mut Judge, mut best: Case) -> Case {
    let (mut seen, mut at, mut has_shrunk) = (Set::default(), 0, false);
    while judge.work < WORK {
        let Some(changes) = built_in::simplifications(&best, at) else {
            if !std::mem::take(&mut has_shrunk) {
                break;
            }
            at = 0;
            continue;
        };
        match changes.into_iter().find(|case| seen.insert(hash_of(case)) && judge.judge(case) == Some(Outcome::Fails)) {
            Some(simpler) => (best, has_shrunk) = (simpler, true),
            None => at += 1,
        }
    }
    best
}

impl Shrinker<'_, '_> {
    fn work(&self) -> u64 {
        self.judge.work + 2 * self.generator.work
    }

    /// Whether it found a smaller case. The cheaper ways come first.
    fn step(&mut self) -> bool {
        self.simplify(false) || self.simplify(true) || self.detour() || self.regrow() || self.wander()
    }

    /// Takes the first change that still fails. With `mends`, the rules complete each change so that it fits.
    fn simplify(&mut self, mends: bool) -> bool {
        let (declared, case) = (self.declared, self.best.clone());
        let sites = declared.sites(&case);
        (0..sites.len()).flat_map(|at| changes(declared, &case, &sites, at)).any(|change| match mends {
            _ if self.work() > WORK => false,
            true => self.complete(&change) || self.complete(&declared.without_details(&change)),
            false => !change.0.contains(&Label::Open) && adopt(self.judge, &mut self.seen, &mut self.best, change, 0),
        })
    }

    fn complete(&mut self, base: &Case) -> bool {
        let Shrinker { judge, declared, generator, best, seen } = self;
        let (starts, mut is_better) = (&declared.starts, false);
        for start in starts.iter().take(2).filter(|_| base.0.contains(&Label::Open)) {
            for size in 0..=LARGEST_COMPLETION {
                let mut found = |case| {
                    is_better = adopt(judge, seen, best, case, 0);
                    if is_better { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                };
                if generator.enumerate(start, Some(base), size, COMPLETION_WORK, &mut found) != Level::Complete {
                    break;
                }
            }
            if is_better {
                break;
            }
        }
        is_better
    }

    /// Keeps only the top of the case, for parts that can only get smaller all at once.
    fn regrow(&mut self) -> bool {
        let (case, sites) = (self.best.clone(), self.declared.sites(&self.best));
        let depth =
            |site: &Site| sites[..site.nodes.start].iter().filter(|own| own.nodes.end >= site.nodes.end).count();
        (1..=DEEPEST_CUT).any(|cut| {
            let below = sites.iter().rev().filter(|site| depth(site) == cut);
            self.complete(&below.fold(case.clone(), |top, site| top.with(&site.nodes, &[Label::Open])))
        })
    }

    /// Binds a name by another form, as a call in the place of a `let`. That may be larger, and yet shrink further.
    fn detour(&mut self) -> bool {
        let (declared, start) = (self.declared, self.best.clone());
        let sites = declared.sites(&start);
        for change in sites.iter().flat_map(|site| declared.rebound(&start, &sites, site)) {
            if self.work() < WORK && adopt(self.judge, &mut self.seen, &mut self.best, change, DETOUR) {
                while self.simplify(false) {}
                if self.best.weight() < start.weight() {
                    return true;
                }
                self.best = start.clone();
            }
        }
        false
    }

    /// Leaves a local minimum by random changes that are no larger.
    fn wander(&mut self) -> bool {
        let (declared, end, mut current) = (self.declared, self.work() + WANDERING_WORK, self.best.clone());
        while self.work() < end && current.weight() >= self.best.weight() {
            let random = &mut self.generator.random;
            let (mutant, fuel) = (declared.mutant(&current, &self.best, random), random.i32(0..=2));
            let start = &declared.starts[random.usize(..declared.starts.len().min(2))];
            if let Some(case) = self.generator.sample(start, Some(&mutant), fuel) {
                adopt(self.judge, &mut self.seen, &mut current, case, 1);
            }
        }
        current.weight() < self.best.weight() && (self.best = current, true).1
    }
}

/// Makes `case` the best if it fails, and is simpler or has fewer than `slack` more nodes.
fn adopt(judge: &mut Judge, seen: &mut Set<u64>, best: &mut Case, mut case: Case, slack: usize) -> bool {
    judge.target.renumber(&mut case);
    let is_small = case.weight() < best.weight() || case.0.len() < best.0.len() + slack;
    let fails = is_small && seen.insert(hash_of(&case)) && judge.judge(&case) == Some(Outcome::Fails);
    if fails {
        *best = case;
    }
    fails
}

/// The ways to simplify one subterm: to open it, to put a smaller part of the case there, or to inline what it binds.
fn changes(declared: &Declared, case: &Case, sites: &[Site], at: usize) -> Vec<Case> {
    let (site, term) = (&sites[at], &case.0[sites[at].nodes.clone()]);
    let is_smaller = |other: &&Site| other.nodes.len() < term.len() && declared.fits(site, case.0[other.nodes.start]);
    let is_near = |other: &&Site| site.nodes.contains(&other.nodes.start) || other.nodes.len() == 1;
    let mut smaller =
        sites.iter().filter(is_smaller).filter(is_near).map(|own| case.0[own.nodes.clone()].to_vec()).collect_vec();
    if let [Label::Integer(value)] = term {
        smaller.extend([0, 1, value / 2, value - value.signum()].map(|own| vec![Label::Integer(own)]));
    }
    smaller.arrange_by(Vec::len);
    let mut seen = Set::default();
    smaller.retain(|new| seen.insert(hash_of(new)));
    smaller.extend((term.len() > 1).then(|| vec![Label::Open]));
    let mut changes = smaller.iter().map(|new| case.with(&site.nodes, new)).collect_vec();
    // Equal parts, such as two annotations, often have to stay equal.
    if sites[at + 1..].iter().any(|other| case.0[other.nodes.clone()] == *term) {
        changes.extend(smaller.iter().map(|new| Case(replaced(&case.0, term, new))));
    }
    changes.extend(inlined(case, sites, at).map(|new| case.with(&site.nodes, &new)));
    changes
}

/// Where a subterm or its first part has a binder, the binder's scope with another part for the name, as after a `let`
/// or a call.
fn inlined<'c>(case: &'c Case, sites: &'c [Site], at: usize) -> impl Iterator<Item = Vec<Label>> {
    let parts = move |at: usize| parts(sites, &sites[at]);
    let binding = [at, at + 1].into_iter().filter(move |own| sites[at].nodes.contains(own));
    let scopes = binding.filter_map(move |own| Some((parts(own).find(|part| part.is_binder)?, parts(own).last()?)));
    let labels = |site: &Site| &case.0[site.nodes.clone()];
    scopes.flat_map(move |(name, body)| parts(at).map(move |value| replaced(labels(body), labels(name), labels(value))))
}
