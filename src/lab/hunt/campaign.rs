//! All that is known so far about one claim.

use super::claim::{Claim, Outcome};
use super::corpus::{Additions, Corpus};
use super::target::{Cases, Method, Target, Way};
use crate::lab::generate::{Case, Level};
use crate::support::{CollectVec, Set};

/// The share of the time that a start gets even if it brings nothing.
const LEAST_SHARE: f32 = 0.02;
/// About how much dearer it is to enumerate the next size than all before it.
const GROWTH: u64 = 8;
/// The share of all rewards that each method is credited with, since its own may be bad luck.
const DOUBT: f32 = 0.004;
/// What is left of a method's results after each batch.
const FADING: f32 = 0.99;
/// The share of the cases that should meet the premises.
const FAIR_SHARE: f32 = 0.2;

/// What a search has shown of one claim. No case is counted twice.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub name: String,
    /// Whether it is a property of the rule file.
    pub is_stated: bool,
    /// Why the claim says nothing of these rules, whatever the cases.
    pub obstacle: Option<&'static str>,
    pub tried: usize,
    /// The cases that met the premises, and those that ran out of steps.
    pub met: usize,
    pub unknown: usize,
    /// Every case with at most this many choices was tried.
    pub exhaustive: Option<u32>,
    /// Whether there are no larger ones.
    pub is_exhausted: bool,
    /// The rules and equations that no case used which met the premises.
    pub unfired: Vec<String>,
}

impl Summary {
    pub fn is_vacuous(&self) -> bool {
        self.met == 0 || self.obstacle.is_some()
    }
}

/// How one way of making cases has done.
#[derive(Clone, Copy, Default)]
pub struct Yield {
    pub work: f32,
    pub attempts: f32,
    /// The new cases, and those of them that met the premises.
    pub tried: f32,
    pub met: f32,
    /// For each new case that met the premises, how rare its rules are.
    pub reward: f32,
}

impl Yield {
    /// Old results fade, since every rule is rare at first.
    fn add(&mut self, new: Yield) {
        let faded = |sum: f32| sum * FADING;
        *self = Yield {
            work: faded(self.work) + new.work,
            attempts: faded(self.attempts) + new.attempts,
            tried: faded(self.tried) + new.tried,
            met: faded(self.met) + new.met,
            reward: faded(self.reward) + new.reward,
        };
    }
}

/// What one batch found.
#[derive(Default)]
pub struct Harvest {
    /// By their hashes.
    pub outcomes: Vec<(u64, Outcome)>,
    pub work: u64,
    pub additions: Additions,
    pub yields: Vec<Yield>,
    /// The sizes that it enumerated.
    pub levels: Vec<Level>,
    pub failing: Option<Case>,
}

pub struct Campaign<'a> {
    pub target: Target<'a>,
    pub summary: Summary,
    pub seen: Set<u64>,
    pub corpus: Corpus,
    pub methods: Vec<Method>,
    /// By method.
    pub yields: Vec<Yield>,
    /// The next size to enumerate, unless that is given up.
    level: Option<u32>,
    /// All the work so far, and the part of it that went to enumeration.
    work: u64,
    enumerated: u64,
    /// The rounds in a row that found no new case.
    pub barren_rounds: u32,
}

impl<'a> Campaign<'a> {
    pub fn new(target: Target<'a>) -> Campaign<'a> {
        let methods = target.methods();
        Campaign {
            summary: Summary {
                name: target.claim.name(target.rules).to_owned(),
                is_stated: matches!(target.claim, Claim::Stated(_)),
                obstacle: target.obstacle(),
                ..Summary::default()
            },
            seen: Set::default(),
            corpus: Corpus::default(),
            yields: vec![Yield::default(); methods.len()],
            methods,
            level: matches!(target.cases, Cases::Declared(_)).then_some(0),
            work: 0,
            enumerated: 0,
            barren_rounds: 0,
            target,
        }
    }

    /// The size to enumerate in this round. Each costs several times the last, so it waits for the random cases to
    /// catch up, unless those bring nothing new.
    pub fn due_level(&self) -> Option<u32> {
        self.level.filter(|_| self.enumerated * GROWTH <= self.work || self.barren_rounds > 0)
    }

    /// By method. A way's time goes to the starts that have brought the most for their work. While few cases meet the
    /// premises, the methods that are to blame get less.
    pub fn chances(&self) -> Vec<f32> {
        let is_wasteful = (self.summary.met as f32) < FAIR_SHARE * self.summary.tried as f32;
        let doubt = 0.001 + DOUBT * self.yields.iter().map(|own| own.reward).sum::<f32>();
        let rate = |own: &Yield| (1e4 * (own.reward + doubt) / (own.work + 200.0)).powi(2);
        let methods = || self.methods.iter().zip(&self.yields);
        let chance = |(method, own): (&Method, &Yield)| {
            let rivals = methods().filter(|(other, _)| other.way == method.way).map(|(_, other)| rate(other));
            let share = method.share * (rate(own) / rivals.sum::<f32>() + LEAST_SHARE);
            let met = (own.met + 1.0) / (own.tried + 1.0);
            let share = if is_wasteful { share * (met / FAIR_SHARE).min(1.0).powi(2) } else { share };
            let is_possible = matches!(method.way, Way::Fresh | Way::Aimed) || !self.corpus.is_empty();
            if is_possible { share * (own.attempts + 1.0) / (own.work + 200.0) } else { 0.0 }
        };
        methods().map(chance).collect_vec()
    }

    /// Takes in at most `room` new cases, and returns the one that fails.
    pub fn absorb(&mut self, harvest: Harvest, room: usize) -> Option<Case> {
        let last = self.summary.tried + room;
        for (hash, outcome) in harvest.outcomes {
            if self.summary.tried == last {
                return None;
            }
            if self.seen.insert(hash) {
                self.summary.tried += 1;
                // Enumeration leaves out most integers, so there can be more cases after its last.
                self.summary.is_exhausted &= outcome == Outcome::Vacuous;
                self.summary.met += usize::from(matches!(outcome, Outcome::Holds | Outcome::Fails));
                self.summary.unknown += usize::from(outcome == Outcome::Unknown);
            }
        }
        self.corpus.add(harvest.additions, self.summary.tried + room - last);
        self.enumerated += if harvest.levels.is_empty() { 0 } else { harvest.work };
        self.work += harvest.work;
        self.yields.iter_mut().zip(harvest.yields).for_each(|(sum, own)| sum.add(own));
        for level in harvest.levels {
            self.summary.exhaustive = if level == Level::Partial { self.summary.exhaustive } else { self.level };
            self.summary.is_exhausted = level == Level::Last;
            self.level = self.level.filter(|_| level == Level::Complete).map(|size| size + 1);
        }
        harvest.failing
    }

    pub fn finish(&self) -> Summary {
        let rules = self.target.rules;
        let mut has_fired = vec![false; rules.rules.len()];
        let fired = rules.clause_ids().filter(|clause| self.corpus.uses(clause.index()) > 0);
        fired.for_each(|clause| has_fired[rules.clause(clause).rule.index()] = true);
        let unfired = rules.definitions().filter(|(id, _)| !has_fired[id.index()]);
        Summary { unfired: unfired.map(|(_, rule)| rule.name.clone()).collect_vec(), ..self.summary.clone() }
    }
}
