//! The cases that are kept for mutation. A case belongs to the family of its rarest rule, and there to the niche of the
//! rule that the family has seen least. Rare families and niches are preferred, so that the search dwells on what it
//! seldom reaches, and tries that together with everything else.

use fastrand::Rng;

use crate::lab::generate::{Case, Label, weighted};
use crate::support::{CollectVec, Map};

/// The cases of one niche.
const PLACES: usize = 4;
/// A case in one of the later places can give way to one that has this many nodes more.
const DRIFT: usize = 2;
/// A larger case would seldom survive a change.
const LARGEST_KEPT: usize = 80;
/// The nodes of a case that is as small as need be.
const HANDY: f32 = 12.0;
/// The smallest of this many cases is the one to change.
const DRAWS: usize = 4;
/// A family counts as seen once more for each so many cases that were made from it, so that a barren one gives way.
const PATIENCE: f32 = 20.0;

/// A clause that a case uses once, or one that it uses more often.
type Feature = u32;
/// The rarest feature of a case, and how often it repeats a name.
type Family = (Feature, u8);
type Key = (Family, Feature);

/// The cases that met the premises, by what they had.
#[derive(Default)]
struct Counts {
    features: Map<Feature, u32>,
    keys: Map<Key, u32>,
}

#[derive(Default)]
pub struct Corpus {
    counts: Counts,
    niches: Map<Key, Vec<Case>>,
    families: Vec<Members>,
}

struct Members {
    family: Family,
    /// Those of its niches.
    features: Vec<Feature>,
    /// About how many cases have been made from it.
    effort: f32,
    weight: f32,
}

/// What one batch has for the corpus, which does not change during a round.
#[derive(Default)]
pub struct Additions {
    counts: Counts,
    /// Each with its niche and its place there.
    kept: Vec<(Key, usize, Case)>,
}

/// `fired` says by clause how often it was used.
fn features(fired: &[u64]) -> impl Iterator<Item = Feature> {
    let used = (0..).zip(fired).filter(|(_, count)| **count > 0);
    used.flat_map(|(clause, count)| 2 * clause..=2 * clause + Feature::from(*count > 1))
}

/// How often the commonest name occurs, from 1 to 3. No rule shows that two parts of a case share a value.
fn repetitions(case: &Case) -> u8 {
    let names = || case.0.iter().filter(|label| matches!(label, Label::Name(..)));
    let most = names().take(LARGEST_KEPT).map(|name| names().filter(|other| *other == name).count()).max();
    most.unwrap_or(0).clamp(1, 3) as u8
}

impl Counts {
    fn feature(&self, feature: Feature) -> u32 {
        self.features.get(&feature).copied().unwrap_or(0)
    }

    fn key(&self, key: Key) -> u32 {
        self.keys.get(&key).copied().unwrap_or(0)
    }
}

impl Corpus {
    /// The cases that have used a clause.
    pub fn uses(&self, clause: usize) -> u32 {
        self.counts.feature(2 * clause as Feature)
    }

    pub fn is_empty(&self) -> bool {
        self.niches.is_empty()
    }

    /// Notes a case that met the premises, and returns how rare and small it is, from 0 to 1.
    pub fn consider(&self, case: &Case, fired: &[u64], new: &mut Additions, random: &mut Rng) -> f32 {
        let features = features(fired).collect_vec();
        let (uses, rarest) = features.iter().map(|own| (self.counts.feature(*own), *own)).min().unwrap_or_default();
        let family = (rarest, repetitions(case));
        let seen = |own: &Feature| (self.counts.key((family, *own)) + new.counts.key((family, *own)), *own);
        let key = (family, features.iter().map(seen).min().map_or(rarest, |(_, own)| own));
        for feature in features {
            *new.counts.features.entry(feature).or_default() += 1;
            *new.counts.keys.entry((family, feature)).or_default() += 1;
        }
        let place = random.usize(..PLACES);
        if has_room(self.niches.get(&key).map_or(&[], Vec::as_slice), place, case) {
            new.kept.push((key, place, case.clone()));
        }
        (1.0 + uses as f32).sqrt().recip() * (HANDY / case.0.len() as f32).min(1.0)
    }

    pub fn add(&mut self, new: Additions, tried: usize) {
        let add = |sum: &mut u32, count| *sum = sum.saturating_add(count);
        new.counts
            .features
            .into_iter()
            .for_each(|(own, count)| add(self.counts.features.entry(own).or_default(), count));
        new.counts.keys.into_iter().for_each(|(own, count)| add(self.counts.keys.entry(own).or_default(), count));
        for (key @ (family, feature), place, case) in new.kept {
            let niche = self.niches.entry(key).or_insert_with(|| {
                match self.families.iter_mut().find(|own| own.family == family) {
                    Some(own) => own.features.push(feature),
                    None => self.families.push(Members { family, features: vec![feature], effort: 0.0, weight: 0.0 }),
                }
                Vec::new()
            });
            match has_room(niche, place, &case) {
                true if place < niche.len() => niche[place] = case,
                true => niche.push(case),
                false => {}
            }
        }
        self.weigh(tried);
    }

    /// A second use of a rule says less than a first, and a name that is used twice says more than one that is not.
    fn weigh(&mut self, tried: usize) {
        let total = self.families.iter().map(|own| own.weight).sum::<f32>().max(f32::MIN_POSITIVE);
        for own in &mut self.families {
            let (feature, repetitions) = own.family;
            let interest = f32::from(repetitions) * if feature % 2 == 0 { 1.0 } else { 0.15 };
            own.effort += tried as f32 * (own.weight / total);
            own.weight = interest / (4.0 + self.counts.feature(feature) as f32 + own.effort / PATIENCE);
        }
    }

    pub fn choose(&self, random: &mut Rng) -> Option<&Case> {
        let Members { family, features, .. } = weighted(self.families.iter().map(|own| (own, own.weight)), random)?;
        // A change to a small case is likelier to keep what made it rare.
        let mut draw = || random.choice(features).and_then(|own| random.choice(&self.niches[&(*family, *own)]));
        (0..DRAWS).filter_map(|_| draw()).min_by_key(|case| case.0.len())
    }
}

/// The first places of a niche hold the smallest cases, and the others wander near them.
fn has_room(niche: &[Case], place: usize, case: &Case) -> bool {
    let smallest = niche.iter().map(|own| own.0.len()).min().unwrap_or(LARGEST_KEPT);
    let slack = if place < PLACES / 2 { 0 } else { DRIFT };
    let most = niche.get(place).map_or(smallest + 4 * DRIFT, |old| old.0.len().max(smallest + 2 * slack));
    case.0.len() <= most.min(LARGEST_KEPT)
}
