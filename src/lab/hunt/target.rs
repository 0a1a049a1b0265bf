//! A claim, with where its cases come from.

use std::sync::Arc;

use super::claim::Claim;
use crate::eval::RunOptions;
use crate::lab::generate::built_in::Inventory;
use crate::lab::generate::{Case, Label, Motif, Plan, Site, Start};
use crate::rules::RuleSet;
use crate::support::CollectVec;
use crate::syntax::grammar::CategoryId;

/// How the time is divided in a declared language.
const SHARES: [(Way, f32); 5] =
    [(Way::Fresh, 3.0), (Way::Aimed, 2.0), (Way::Mutant, 2.0), (Way::Leaves, 2.0), (Way::Names, 1.0)];

pub struct Target<'a> {
    pub rules: &'a Arc<RuleSet>,
    pub claim: &'a Claim,
    pub cases: Cases<'a>,
    pub options: RunOptions,
}

pub enum Cases<'a> {
    Declared(Declared<'a>),
    BuiltIn(Box<Inventory<'a>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Fresh,
    /// Around what a seldom used rule waits for.
    Aimed,
    /// These three change an earlier case: anyhow, in its leaves, or in what it names. Each has a time of its own, since
    /// a change that always keeps the premises would crowd out one that seldom does.
    Mutant,
    Leaves,
    Names,
}

#[derive(Clone, Copy)]
pub struct Method {
    pub way: Way,
    pub start: usize,
    /// Of the time, for all the starts of its way.
    pub share: f32,
}

/// The ways to generate cases in a declared language. The first is the one that is enumerated.
pub struct Declared<'a> {
    pub plan: &'a Plan<'a>,
    pub starts: Vec<Start>,
    /// Those that can occur in the inputs.
    pub motifs: Vec<&'a Motif>,
}

impl<'a> Declared<'a> {
    pub fn new(plan: &'a Plan<'a>, starts: Vec<Start>) -> Declared<'a> {
        let occurs = |motif: &&Motif| starts[0].inputs.iter().any(|input| plan.grammar.contains(*input, motif.sort));
        Declared { plan, motifs: plan.motifs.iter().filter(occurs).collect_vec(), starts }
    }

    pub fn sites(&self, case: &Case) -> Vec<Site> {
        case.sites(self.plan.grammar.signature, self.inputs())
    }

    pub fn sort_at(&self, site: &Site) -> CategoryId {
        self.plan.grammar.signature[site.category].sort
    }

    /// Whether a term that starts with `label` can stand at a site.
    pub fn fits(&self, site: &Site, label: Label) -> bool {
        let signature = self.plan.grammar.signature;
        label.sort(signature).is_none_or(|sort| signature.reads(self.sort_at(site), sort))
    }

    /// `case` with its annotations open, and whatever else is of a lesser sort than the term that it is in.
    pub fn without_details(&self, case: &Case) -> Case {
        let (grammar, sites) = (&self.plan.grammar, self.sites(case));
        let (mut open, mut at, mut input) = (Case::default(), 0, 0);
        while let Some(site) = sites.get(at) {
            input = if at == sites[input].nodes.end { at } else { input };
            let sort = self.sort_at(site);
            let is_detail = !grammar.is_names(sort)
                && grammar.rank(sort) < grammar.rank(sites[input].category)
                && !case.0[site.nodes.clone()].contains(&Label::Hole);
            open.0.push(if is_detail { Label::Open } else { case.0[at] });
            at = if is_detail { site.nodes.end } else { at + 1 };
        }
        open
    }

    pub fn inputs(&self) -> &[CategoryId] {
        &self.starts[0].inputs
    }
}

impl Target<'_> {
    /// Each way of making a case with each start.
    pub fn methods(&self) -> Vec<Method> {
        let (ways, starts): (&[_], _) = match &self.cases {
            Cases::Declared(own) => (&SHARES, own.starts.len()),
            // No rule mends a built-in mutant, so few of those are accepted.
            Cases::BuiltIn(_) => (&[(Way::Fresh, 1.0), (Way::Mutant, 0.08)], 1),
        };
        (0..starts).flat_map(|start| ways.iter().map(move |&(way, share)| Method { way, start, share })).collect_vec()
    }

    /// Whether the cases of one are cases of the other.
    pub fn is_like(&self, other: &Target) -> bool {
        matches!((&self.cases, &other.cases), (Cases::Declared(own), Cases::Declared(other)) if own.inputs() == other.inputs())
    }

    /// Why the claim says nothing of these rules, whatever the cases.
    pub fn obstacle(&self) -> Option<&'static str> {
        let is_static = matches!(&self.cases, Cases::BuiltIn(inventory) if !inventory.has_unknown_type());
        (self.claim.weakens() && is_static).then_some("the set has no `?`")
    }

    pub fn renumber(&self, case: &mut Case) {
        if let Cases::Declared(declared) = &self.cases {
            declared.plan.grammar.renumber(case);
        }
    }
}
