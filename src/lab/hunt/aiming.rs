//! Builds a case around what a seldom used rule waits for.

use fastrand::Rng;

use super::corpus::Corpus;
use super::target::Declared;
use crate::lab::generate::{Case, Label, Motif, Piece, Site, weighted};
use crate::support::{Arrange, CollectVec};
use crate::syntax::grammar::CategoryId;

/// The most nodes that are taken from another case for a motif to work on.
const LARGEST_VALUE: usize = 6;

pub struct Aim<'a> {
    declared: &'a Declared<'a>,
    /// By motif.
    weights: Vec<f32>,
}

impl<'a> Aim<'a> {
    /// Chance finds a motif of one form soon enough.
    pub fn new(declared: &'a Declared<'a>, corpus: &Corpus) -> Aim<'a> {
        let weight = |motif: &&Motif| {
            let forms = motif.pieces.iter().filter(|piece| matches!(piece, Piece::Fixed(Label::Form(_)))).count();
            forms.min(3) as f32 / (1.0 + corpus.uses(motif.clause) as f32).powf(0.75)
        };
        Aim { declared, weights: declared.motifs.iter().map(weight).collect_vec() }
    }

    fn motif(&self, fits: impl Fn(CategoryId) -> bool, random: &mut Rng) -> Option<&'a Motif> {
        let motifs = self.declared.motifs.iter().copied().zip(self.weights.iter().copied());
        weighted(motifs.filter(|(motif, _)| fits(motif.sort)), random)
    }

    /// A motif in the place of a subterm of `case`, or around it, or run before or after it. `donor` may give a value
    /// for it to work on.
    pub fn within(&self, case: &Case, donor: Option<&Case>, random: &mut Rng) -> Option<Case> {
        let (declared, sites) = (self.declared, self.declared.sites(case));
        let takes =
            |site: &Site, sort| !site.is_binder && declared.plan.grammar.signature.reads(declared.sort_at(site), sort);
        let mut kinds = sites.iter().filter(|site| !site.is_binder).collect_vec();
        kinds.arrange_by(|site| site.category.0);
        kinds.dedup_by_key(|site| site.category);
        let motif = self.motif(|sort| kinds.iter().any(|site| takes(site, sort)), random)?;
        let fitting = sites.iter().filter(|site| takes(site, motif.sort)).collect_vec();
        // Of two sites, the one where a name is in scope.
        let mut draw =
            || random.choice(&fitting).map(|site| (random.choice(declared.names_at(case, &sites, site)), *site));
        let (known, site) = [draw()?, draw()?].into_iter().max_by_key(|(name, _)| name.is_some())?;
        let (sort, old, known) =
            (declared.sort_at(site), &case.0[site.nodes.clone()], known.filter(|_| random.u8(..6) > 0));
        if known.is_none()
            && random.bool()
            && let Some(term) = self.script(motif, donor, random)
        {
            return Some(case.with(&site.nodes, &term));
        }
        let inner = (random.u8(..3) == 0).then_some(old);
        let term = self.instance(motif, known, inner, random);
        let ordered = match random.u8(..4) {
            _ if inner.is_some() || old == [Label::Open] => None,
            0 => declared.sequence(sort, old, &term, random),
            1 | 2 => declared.sequence(sort, &term, old, random),
            _ => None,
        };
        Some(case.with(&site.nodes, &ordered.unwrap_or(term)))
    }

    /// Names a value, gives it to a motif, and perhaps looks at it afterwards.
    fn script(&self, motif: &Motif, donor: Option<&Case>, random: &mut Rng) -> Option<Vec<Label>> {
        let binding = self.declared.binding(motif.sort, 0, random)?;
        let value = donor.filter(|_| random.u8(..3) > 0).and_then(|donor| {
            let mut sites = self.declared.sites(donor);
            sites.retain(|site| {
                self.declared.sort_at(site) == motif.sort && (2..=LARGEST_VALUE).contains(&site.nodes.len())
            });
            random.choice(sites).map(|site| &donor.0[site.nodes])
        });
        let mut body = self.instance(motif, Some(binding.name), None, random);
        if random.bool() {
            let other = self.motif(|sort| sort == motif.sort, random).filter(|_| random.u8(..3) == 0);
            let then = other.map_or(vec![binding.name], |other| self.instance(other, Some(binding.name), None, random));
            body = self.declared.sequence(motif.sort, &body, &then, random)?;
        }
        self.declared.bind(&binding, value.unwrap_or(&[Label::Open]), &body)
    }

    /// A motif with `inner` in one gap, and `name` in those of one category. The others are open.
    fn instance(&self, motif: &Motif, name: Option<Label>, inner: Option<&[Label]>, random: &mut Rng) -> Vec<Label> {
        let (grammar, signature) = (&self.declared.plan.grammar, self.declared.plan.grammar.signature);
        let gaps = |label: Option<Label>| -> Vec<(usize, CategoryId)> {
            let takes = |sort| label.and_then(|own| own.sort(signature)).is_some_and(|own| signature.reads(sort, own));
            let gap = |(at, piece): (usize, &Piece)| match *piece {
                Piece::Gap { category, sort } if takes(sort) => Some((at, category)),
                _ => None,
            };
            motif.pieces.iter().enumerate().filter_map(gap).collect_vec()
        };
        let (named, wrapping) = (gaps(name), random.choice(gaps(inner.map(|inner| inner[0]))));
        let unwritten = named.iter().filter(|(_, category)| grammar.is_unwritten(*category)).collect_vec();
        let chosen = random.choice(unwritten).filter(|_| random.u8(..4) > 0).or(random.choice(&named));
        let is_alone = random.u8(..5) == 0;
        let mut labels = Vec::new();
        for (at, piece) in motif.pieces.iter().enumerate() {
            let is_named =
                |(own, category): &(usize, CategoryId)| *own == at || !is_alone && named.contains(&(at, *category));
            match piece {
                Piece::Fixed(label) => labels.push(*label),
                _ if chosen.is_some_and(is_named) => labels.extend(name),
                _ if wrapping.is_some_and(|(own, _)| own == at) => labels.extend(inner.into_iter().flatten()),
                _ => labels.push(Label::Open),
            }
        }
        labels
    }
}
