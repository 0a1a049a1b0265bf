//! Gives a term a name, so that it can be used twice. A reference or a tag shows its faults only then, and chance
//! seldom arranges it.

use fastrand::Rng;

use super::target::Declared;
use crate::lab::generate::{Case, Label, Site};
use crate::support::CollectVec;
use crate::syntax::grammar::{CategoryId, FormId, ProductionSlot};

/// No generated name has so high a number.
const UNUSED_NAME: u32 = 1 << 12;

/// A form that binds a name of a term, like `let` or a lambda.
pub struct Binding<'a> {
    form: FormId,
    slots: &'a [ProductionSlot],
    binder: usize,
    pub name: Label,
}

impl Declared<'_> {
    /// Most often one that has a place for the value, as `let` has.
    pub fn binding(&self, sort: CategoryId, number: usize, random: &mut Rng) -> Option<Binding<'_>> {
        let mut drawn = self.bindings(sort, number);
        random.shuffle(&mut drawn);
        match random.bool() {
            true => drawn.into_iter().max_by_key(|own| own.slots.iter().filter(|slot| slot.sort == sort).count()),
            false => random.choice(drawn),
        }
    }

    fn bindings(&self, sort: CategoryId, number: usize) -> Vec<Binding<'_>> {
        let (grammar, signature) = (&self.plan.grammar, self.plan.grammar.signature);
        let binding = |form: &FormId| {
            let slots = &signature[*form].slots[..];
            let mut binders = slots.iter().enumerate().filter(|(_, slot)| slot.is_binder);
            let (binder, slot) = binders.next().filter(|_| binders.next().is_none())?;
            let name = Label::Name(slot.sort, UNUSED_NAME + number as u32);
            (grammar.is_names(slot.sort) && signature.reads(sort, slot.sort)).then_some(Binding {
                form: *form,
                slots,
                binder,
                name,
            })
        };
        grammar.forms[sort.index()].iter().filter_map(binding).collect_vec()
    }

    pub fn bind(&self, binding: &Binding, value: &[Label], body: &[Label]) -> Option<Vec<Label>> {
        let (signature, mut unused) = (self.plan.grammar.signature, Some(value));
        let sort = signature[binding.form].sort;
        let parts = binding.slots.iter().enumerate().map(|(at, slot)| match slot.sort == sort {
            _ if at == binding.binder => std::slice::from_ref(&binding.name),
            true if slot.bound_by.contains(&binding.binder) => body,
            true => unused.take().unwrap_or(&[Label::Open]),
            false => &[Label::Open],
        });
        let term = [&[Label::Form(binding.form)][..], &parts.collect_vec().concat()].concat();
        if unused.is_none() {
            return Some(term);
        }
        // It has no place for the value, so it is taken for a function, and applied by the plainest form.
        let is_pair = |form: &&FormId| signature[**form].slots.iter().map(|slot| slot.sort).eq([sort, sort]);
        let call = self.plan.grammar.forms[sort.index()]
            .iter()
            .filter(is_pair)
            .min_by_key(|form| signature[**form].parts.len())?;
        Some([&[Label::Form(*call)][..], &term, value].concat())
    }

    /// Where a subterm names a value, as a `let` or a call of a lambda does, the same with each form that binds a name.
    pub fn rebound(&self, case: &Case, sites: &[Site], site: &Site) -> Vec<Case> {
        let labels = |site: &Site| &case.0[site.nodes.clone()];
        let own = parts(sites, site).collect_vec();
        let inner = own.first().into_iter().flat_map(|first| parts(sites, first)).collect_vec();
        let (binder, value, body) = match (&own[..], &inner[..]) {
            ([binder, .., value, body], _) | ([_, value], [binder, .., body]) if binder.is_binder => {
                (binder, value, body)
            }
            _ => return Vec::new(),
        };
        let bindings = self.bindings(self.sort_at(site), 0).into_iter().filter(|_| binder.nodes.len() == 1);
        let named = bindings.map(|binding| Binding { name: labels(binder)[0], ..binding });
        let terms = named.filter_map(|own| self.bind(&own, labels(value), labels(body)));
        terms.map(|term| case.with(&site.nodes, &term)).collect_vec()
    }

    /// Inputs of which one starts by naming up to three terms. All else is open.
    pub fn skeleton(&self, random: &mut Rng) -> Option<Case> {
        let (mut inputs, chosen) =
            (vec![vec![Label::Open]; self.inputs().len()], random.choice(0..self.inputs().len())?);
        let sort = self.plan.grammar.signature[self.inputs()[chosen]].sort;
        for number in 0..[1, 1, 2, 2, 3][random.usize(..5)] {
            inputs[chosen] = self.bind(&self.binding(sort, number, random)?, &[Label::Open], &inputs[chosen])?;
        }
        Some(Case(inputs.concat()))
    }

    /// The names that are bound around a site, and can stand there.
    pub fn names_at(&self, case: &Case, sites: &[Site], site: &Site) -> Vec<Label> {
        let (signature, mut names) = (self.plan.grammar.signature, Vec::new());
        for outer in sites[..site.nodes.start].iter().filter(|own| own.nodes.contains(&site.nodes.start)) {
            let Label::Form(form) = case.0[outer.nodes.start] else { continue };
            let parts = parts(sites, outer).collect_vec();
            let inner = parts.iter().zip(&signature[form].slots).find(|own| own.0.nodes.contains(&site.nodes.start));
            let binders = inner.into_iter().flat_map(|(_, slot)| &slot.bound_by);
            let labels = binders.flat_map(|binder| &case.0[parts[*binder].nodes.clone()]);
            names.extend(labels.filter(|label| matches!(label, Label::Name(..)) && self.fits(site, **label)));
        }
        names
    }

    /// A term that runs `first` only for its effect.
    pub fn sequence(&self, sort: CategoryId, first: &[Label], then: &[Label], random: &mut Rng) -> Option<Vec<Label>> {
        self.bind(&self.binding(sort, UNUSED_NAME as usize, random)?, first, then)
    }

    /// Runs the scope of a name only for its effect, and then gives the name.
    pub fn followed(&self, case: &Case, sites: &[Site], random: &mut Rng) -> Option<Case> {
        let scope = |whole: &Site| {
            let (binder, body) = (parts(sites, whole).find(|part| part.is_binder)?, parts(sites, whole).last()?);
            let name = case.0[binder.nodes.start];
            (binder.nodes.len() == 1 && case.0[body.nodes.clone()].contains(&name) && self.fits(body, name))
                .then_some((name, body))
        };
        let (name, body) = random.choice(sites.iter().filter_map(scope).collect_vec())?;
        Some(case.with(&body.nodes, &self.sequence(self.sort_at(body), &case.0[body.nodes.clone()], &[name], random)?))
    }

    /// Names a subterm further out, and uses the name there and where other terms of its form stood.
    pub fn shared(&self, case: &Case, sites: &[Site], random: &mut Rng) -> Option<Case> {
        // A leaf has no identity to share.
        let (inner, takes_any) = (sites.iter().skip(1), random.u8(..6) == 0);
        let site = random.choice(inner.filter(|own| takes_any || own.nodes.len() > 1).collect_vec())?;
        let (sort, value) = (self.sort_at(site), &case.0[site.nodes.clone()]);
        let is_term = |own: &&Site| self.sort_at(own) == sort;
        let around = sites.iter().filter(is_term).filter(|own| own.nodes.contains(&site.nodes.start)).collect_vec();
        let outer = if random.bool() { around.first().copied() } else { random.choice(around) }?;
        let binding = self.binding(sort, case.0.len(), random)?;
        let (mut body, mut at, other) =
            (Vec::new(), outer.nodes.start, random.usize(outer.nodes.start..2 * outer.nodes.end));
        while at < outer.nodes.end {
            let is_chosen = at == other || case.0[at] == value[0] && random.u8(..4) > 0;
            let is_use = at == site.nodes.start
                || is_term(&&sites[at]) && is_chosen && !sites[at].nodes.contains(&site.nodes.start);
            body.push(if is_use { binding.name } else { case.0[at] });
            at = if is_use { sites[at].nodes.end } else { at + 1 };
        }
        if random.bool() {
            body = self.sequence(sort, &body, &[binding.name], random)?;
        }
        let shared = case.with(&outer.nodes, &self.bind(&binding, value, &body)?);
        Some(if random.bool() { self.without_details(&shared) } else { shared })
    }
}

/// The sites of a subterm's own parts.
pub fn parts<'s>(sites: &'s [Site], whole: &Site) -> impl Iterator<Item = &'s Site> + use<'s> {
    let end = whole.nodes.end;
    let within = move |at: usize| sites[..end].get(at);
    std::iter::successors(within(whole.nodes.start + 1), move |part| within(part.nodes.end))
}
