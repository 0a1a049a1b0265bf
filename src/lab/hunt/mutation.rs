//! Changes a case that was worth keeping. The parts that a change leaves open are generated anew.

use fastrand::Rng;

use super::target::Declared;
use crate::lab::generate::{Case, Label, Site};
use crate::support::{Arrange, CollectVec};

/// The most nodes of a part that counts as a leaf.
const SMALL: usize = 3;
/// Half the changes to a case of this many nodes make it smaller.
const UNWIELDY: usize = 30;

impl Declared<'_> {
    pub fn mutant(&self, case: &Case, donor: &Case, random: &mut Rng) -> Case {
        if random.usize(..case.0.len() + UNWIELDY) < case.0.len()
            && let Some(trimmed) = self.trimmed(case, random)
        {
            return trimmed;
        }
        let mut mutant = self.changed(case, donor, random);
        for _ in 0..[0, 0, 1, 2][random.usize(..4)] {
            mutant = self.changed(&mutant, donor, random);
        }
        if random.u8(..4) == 0 { self.without_details(&mutant) } else { mutant }
    }

    /// Puts one of a subterm's own parts in its place. What reached a rare rule by chance is mostly beside the point.
    fn trimmed(&self, case: &Case, random: &mut Rng) -> Option<Case> {
        let sites = self.sites(case);
        let site = random.choice(sites.iter().filter(|own| own.nodes.len() > 2).collect_vec())?;
        let inner = sites[site.nodes.start + 1..site.nodes.end].iter();
        let fitting = inner.filter(|own| !own.is_binder && self.fits(site, case.0[own.nodes.start])).collect_vec();
        let part = random.choice(fitting).filter(|_| random.u8(..3) > 0);
        Some(case.with(&site.nodes, part.map_or(&[Label::Open], |part| &case.0[part.nodes.clone()])))
    }

    /// Changes one or two small parts, or all the leaves of one kind, since a type can tie them to one another.
    pub fn with_other_leaves(&self, case: &Case, donor: &Case, random: &mut Rng) -> Option<Case> {
        let mut chosen = self.leaves(case, random);
        let first = chosen.first()?.clone();
        let is_alike = |site: &Site| match (&case.0[first.nodes.clone()], &case.0[site.nodes.clone()]) {
            ([Label::Integer(_)], [Label::Integer(_)]) => true,
            (first, own) => first == own,
        };
        match random.u8(..5) {
            0 => chosen.retain(is_alike),
            count => chosen.truncate(if count == 1 { 2 } else { 1 }),
        }
        chosen.arrange_by(|site| site.nodes.start);
        chosen.dedup_by(|later, earlier| later.nodes.start < earlier.nodes.end);
        let given = self.leaves(donor, random).first().map(|site| &donor.0[site.nodes.clone()]);
        let new = given.filter(|given| random.u8(..3) == 0 && chosen.iter().all(|site| self.fits(site, given[0])));
        Some(chosen.iter().rev().fold(case.clone(), |case, site| case.with(&site.nodes, new.unwrap_or(&[Label::Open]))))
    }

    /// The small parts of a case, shuffled. Most often they are only the operands, so that the case does what it did
    /// with other values.
    fn leaves(&self, case: &Case, random: &mut Rng) -> Vec<Site> {
        let (sites, takes_any) = (self.sites(case), random.u8(..4) == 0);
        // An operator is the first of several parts.
        let is_operator = |site: &Site| site.nodes.start > 0 && sites[site.nodes.start - 1].nodes.end > site.nodes.end;
        let is_leaf = |site: &&Site| site.nodes.len() <= SMALL && !matches!(case.0[site.nodes.start], Label::Name(..));
        let mut leaves =
            sites.iter().filter(is_leaf).filter(|site| takes_any || !is_operator(site)).cloned().collect_vec();
        random.shuffle(&mut leaves);
        leaves
    }

    /// Names a value, looks at one again, uses a name in the place of a subterm, or binds one by another form.
    pub fn with_other_names(&self, case: &Case, random: &mut Rng) -> Option<Case> {
        let sites = self.sites(case);
        match random.u8(..8) {
            0..=2 => self.shared(case, &sites, random),
            3 | 4 => self.followed(case, &sites, random),
            5 => {
                let changes = sites.iter().flat_map(|site| self.rebound(case, &sites, site));
                random.choice(changes.filter(|new| new != case).collect_vec())
            }
            _ => {
                let site = random.choice(&sites)?;
                Some(case.with(&site.nodes, &[random.choice(self.names_at(case, &sites, site))?]))
            }
        }
    }

    fn changed(&self, case: &Case, donor: &Case, random: &mut Rng) -> Case {
        let (grammar, sites) = (&self.plan.grammar, self.sites(case));
        let Some(site) = random.choice(&sites) else { return case.clone() };
        if random.u8(..6) == 0
            && let Some(named) = self.with_other_names(case, random)
        {
            return named;
        }
        let mut graft = |from: &Case, sites: &[Site]| {
            let fitting = sites.iter().filter(|other| self.fits(site, from.0[other.nodes.start])).collect_vec();
            random.choice(fitting).map_or(vec![Label::Open], |other| from.0[other.nodes.clone()].to_vec())
        };
        let (own, foreign) = (graft(case, &sites), graft(donor, &self.sites(donor)));
        let forms = &grammar.forms[self.sort_at(site).index()];
        let new = match (random.u8(..8), random.choice(forms)) {
            (0, _) => own,
            (1, _) => foreign,
            (kind @ 2..=5, Some(form)) => {
                // A new form around the old term, and perhaps around another.
                let (slots, old) = (&grammar.signature[*form].slots, &case.0[site.nodes.clone()]);
                let mut parts = vec![&[Label::Open][..]; slots.len()];
                for kept in [[&own[..], &foreign[..]][kind as usize % 2], old].into_iter().skip(usize::from(kind < 4)) {
                    let takes = |at: &usize| {
                        kept[0]
                            .sort(grammar.signature)
                            .is_some_and(|sort| grammar.signature.reads(slots[*at].sort, sort))
                    };
                    let places = (0..slots.len()).filter(takes).collect_vec();
                    random.choice(places).into_iter().for_each(|at| parts[at] = kept);
                }
                [&[Label::Form(*form)][..], &parts.concat()].concat()
            }
            _ => vec![Label::Open],
        };
        case.with(&site.nodes, &new)
    }
}
