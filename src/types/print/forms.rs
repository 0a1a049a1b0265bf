//! Declared forms as text, with their productions' spacing and the fewest brackets.

use super::state::{ARGUMENT, Printer};
use crate::support::{Arrange, CollectVec, Map, deep};
use crate::syntax::grammar::{ATOM, CategoryId, Class, FormId, Part, Production, Role, is_word_character, level};
use crate::types::store::{Head, TypeId};
use crate::types::summary::Name;

/// Where a term stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    sort: Option<CategoryId>,
    level: u32,
    is_left_operand: bool,
    /// The level of an operator that comes next, which no open operand may take in.
    before: Option<u32>,
}

impl Printer<'_> {
    /// Forgets how names were written, since the next terms have nothing to do with the last.
    pub fn forget_names(&mut self) {
        self.spellings = Default::default();
    }

    pub fn is_list(&self, term: TypeId) -> bool {
        self.types.split_last(self.resolve(term)).is_some()
    }

    /// Prints an argument of a call, where a list of several entries needs brackets.
    pub fn print_argument(&mut self, term: TypeId) -> String {
        let is_long = self.types.split_last(self.resolve(term)).is_some_and(|(before, _)| self.is_list(before));
        if is_long { format!("({})", self.print(term)) } else { self.print(term) }
    }

    /// Gives texts to the free names of terms that will stand together. The user's own come first.
    pub fn reserve_names(&mut self, terms: &[TypeId]) {
        if !self.types.has_signature() {
            return;
        }
        let (mut free, mut visits) = (Vec::new(), 4 * self.size);
        terms.iter().for_each(|term| self.find_free(*term, &mut Map::default(), &mut free, &mut visits));
        free.arrange_by(|name| self.types.spelling(*name).plain.serial != name.serial);
        free.into_iter().for_each(|name| _ = self.spellings.text(self.types, name));
    }

    fn find_free(&self, term: TypeId, bound: &mut Map<u32, usize>, free: &mut Vec<Name>, visits: &mut usize) {
        let Some(left) = visits.checked_sub(1) else { return };
        *visits = left;
        let term = self.resolve(term);
        if let Head::Name(name) = self.types.head(term) {
            return free.extend(bound.get(&name.serial).is_none_or(|count| *count == 0).then_some(name));
        }
        for (slot, part) in self.types.parts(term).iter().enumerate() {
            let own = self.types.bound_in(term, slot);
            own.iter().for_each(|name| *bound.entry(name.serial).or_default() += 1);
            deep(|| self.find_free(*part, bound, free, visits));
            own.iter().for_each(|name| *bound.entry(name.serial).or_default() -= 1);
        }
    }

    fn write_at(&mut self, term: TypeId, place: Place) {
        let term = self.resolve(term);
        match self.types.head(term) {
            Head::Form(_) | Head::Name(_) | Head::Integer(_) | Head::Marked if self.remaining > 0 => {
                self.remaining -= 1;
                deep(|| self.write_declared(term, place))
            }
            _ => {
                self.write(term, if place.level == 0 { level::FORALL } else { ARGUMENT });
                (self.last_token, self.after_operand) = (self.out.len(), true);
            }
        }
    }

    pub(super) fn write_declared(&mut self, term: TypeId, place: Place) {
        let types = self.types;
        match types.head(term) {
            Head::Name(name) => {
                let text = self.spellings.text(types, name).to_owned();
                self.token(&text, true);
            }
            Head::Integer(integer) => {
                let minus = || types.signature().find_terminal("-");
                let subtracts = integer.value() < 0
                    && self.after_operand
                    && minus().is_some_and(|minus| types.signature().may_follow_operand(minus));
                self.bracketed(subtracts, |printer| printer.token(&integer.value().to_string(), true));
            }
            Head::Form(form) if types.signature()[form].role == Role::List => self.write_list(term, place),
            Head::Form(form) => {
                let is_bracketed = self.needs_brackets(&types.signature()[form], place);
                let before = place.before.filter(|_| !is_bracketed && place.sort == Some(types.signature()[form].sort));
                self.bracketed(is_bracketed, |printer| printer.write_form(term, form, before));
            }
            _ => {
                let start = self.out.len();
                self.write_at(types.part(term, 0), place);
                self.marked = Some(start..self.out.len());
            }
        }
    }

    fn needs_brackets(&self, form: &Production, place: Place) -> bool {
        let (signature, Some(sort)) = (self.types.signature(), place.sort) else { return false };
        if form.is_closed() {
            return false;
        }
        let includes_it =
            |other: &&Production| other.role == Role::Inclusion && signature.reads(other.slots[0].sort, form.sort);
        let level = match sort == form.sort {
            true => form.level,
            false => signature[sort]
                .forms
                .iter()
                .map(|other| &signature[*other])
                .find(includes_it)
                .map_or(ATOM, |other| other.level),
        };
        let takes_in =
            |next: u32| sort == form.sort && form.right_operand().is_some_and(|operand| operand.level <= next);
        self.brackets_all
            || level < place.level && (place.is_left_operand || !form.starts_with_terminal())
            || place.before.is_some_and(takes_in)
    }

    fn bracketed(&mut self, is_bracketed: bool, write: impl FnOnce(&mut Self)) {
        if !is_bracketed {
            return write(self);
        }
        self.token("(", false);
        let open = self.out.len() - 1;
        write(self);
        self.token(")", true);
        if self.brackets_all {
            self.brackets.push([open, self.out.len() - 1]);
        }
    }

    fn write_form(&mut self, term: TypeId, form: FormId, before: Option<u32>) {
        let (types, signature) = (self.types, self.types.signature());
        let (production, texts) = (&signature[form], self.binder_texts(term));
        let variables = self.bound_variables(term, production);
        for (at, (part, is_spaced)) in production.parts.iter().enumerate() {
            if self.is_left_out(term, production, at) {
                continue;
            }
            self.out.extend(is_spaced.then_some(' '));
            let slot = match *part {
                Part::Slot(slot) => slot,
                Part::Terminal(terminal) => {
                    self.token(signature.text(terminal), signature.terminals[terminal.index()].ends_operand);
                    continue;
                }
            };
            let (own, next) = (&production.slots[slot], production.parts.get(at + 1));
            let is_left_operand = at == 0 && own.sort == production.sort;
            let before = match next {
                _ if is_left_operand => Some(production.level),
                Some((Part::Slot(_), _)) => self.juxtaposition(own.sort),
                Some(_) => None,
                None => before.filter(|_| own.sort == production.sort),
            };
            let bound = texts.iter().filter(|(binder, ..)| *binder == slot || own.bound_by.contains(binder));
            let hidden = bound.map(|(_, name, text)| self.spellings.enter(types, *name, text.clone())).collect_vec();
            let (outer, part) = (self.bound.len(), self.enter_slot(types.part(term, slot), own, &variables));
            if signature.is_built_in(own.sort) {
                self.write_built_in_slot(part, production, at, variables.get(slot).and_then(Option::as_deref));
                (self.last_token, self.after_operand) = (self.out.len(), true);
            } else {
                self.write_at(part, Place { sort: Some(own.sort), level: own.level, is_left_operand, before });
            }
            self.bound.truncate(outer);
            hidden.into_iter().rev().for_each(|hidden| self.spellings.leave(hidden));
        }
    }

    /// Whether a part of a form is an empty list that fills a pair of brackets.
    fn is_left_out(&self, term: TypeId, production: &Production, at: usize) -> bool {
        let Part::Slot(slot) = production.parts[at].0 else { return false };
        let is_among = |at: usize, brackets: &[char]| matches!(production.parts[at].0, Part::Terminal(own) if self.types.signature().text(own).contains(brackets));
        let list = self.resolve(self.types.part(term, slot));
        production.slots[slot].may_be_blank
            && is_among(at - 1, &['(', '[', '{', '⟨', '⟦', '<'])
            && is_among(at + 1, &[')', ']', '}', '⟩', '⟧', '>'])
            && matches!(self.types.head(list), Head::Form(_))
            && self.types.parts(list).is_empty()
    }

    /// The level of the sort's application, if it has one.
    fn juxtaposition(&self, sort: CategoryId) -> Option<u32> {
        let forms = self.types.signature()[sort].forms.iter().map(|form| &self.types.signature()[*form]);
        let is_juxtaposed =
            |form: &&Production| form.left_operand().is_some() && matches!(form.parts.get(1), Some((Part::Slot(_), _)));
        forms.filter(is_juxtaposed).map(|form| form.level).max()
    }

    /// By slot, a text for each name that it binds, which no name that is free in its scope has.
    fn binder_texts(&self, form: TypeId) -> Vec<(usize, Name, String)> {
        let (types, mut texts) = (self.types, Vec::<(usize, Name, String)>::new());
        let slots = types.binding_slots(form).unwrap_or_default();
        for (binder, _) in slots.iter().enumerate().filter(|(_, slot)| slot.is_binder) {
            let scopes = || (0..slots.len()).filter(|at| *at == binder || slots[*at].bound_by.contains(&binder));
            for name in types.binder_names(types.part(form, binder)) {
                let is_needed = |other: Name| scopes().any(|at| self.may_be_free(other, types.part(form, at)));
                let hides_sibling = |text: &str| {
                    let mut siblings =
                        texts.iter().filter(|(_, other, own)| own == text && other.serial != name.serial);
                    siblings.any(|(_, other, _)| is_needed(*other))
                };
                let (text, _) = self.spellings.choose(types, name, 1, is_needed, hides_sibling);
                texts.push((binder, name, text));
            }
        }
        texts
    }

    fn may_be_free(&self, name: Name, term: TypeId) -> bool {
        self.types.is_free(name, term)
            || self.solutions.is_some() && self.types.has(term, crate::types::store::Flags::EXISTENTIAL)
    }

    /// A list that is too long loses its first entries, since the last matter most.
    fn write_list(&mut self, list: TypeId, place: Place) {
        let (types, signature) = (self.types, self.types.signature());
        let Some(Class::List { entry, separator, .. }) = types.sort_of(list).map(|sort| &signature[sort].class) else {
            return;
        };
        let (mut entries, mut rest) = (Vec::new(), list);
        while let Some((before, last)) = types.split_last(rest).filter(|_| entries.len() <= self.remaining / 8) {
            entries.push(last);
            rest = self.resolve(before);
        }
        let is_whole = matches!(types.head(rest), Head::Form(_)) && types.parts(rest).is_empty();
        if is_whole && entries.is_empty() {
            return self.token("empty", true);
        }
        let is_nested = place.level > 0 || self.brackets_all && place.sort.is_some();
        self.bracketed(is_nested && entries.len() + usize::from(!is_whole) > 1, |printer| {
            match types.split_last(rest) {
                Some(_) => printer.out.push('…'),
                None if !is_whole => printer.write_at(rest, Place::default()),
                None => {}
            }
            for (at, last) in entries.iter().rev().enumerate() {
                if at > 0 || !is_whole {
                    let text = signature.text(*separator);
                    printer.out.extend((!matches!(text, "," | ";")).then_some(' '));
                    printer.token(text, false);
                    printer.out.push(' ');
                }
                let level = u32::from(types.split_last(printer.resolve(*last)).is_some());
                printer.write_at(*last, Place { sort: Some(*entry), level, ..Place::default() });
            }
        });
    }

    /// Adds a token, after a space if it would otherwise run into the last one.
    fn token(&mut self, text: &str, ends_operand: bool) {
        let last = self.out.get(self.last_token..).unwrap_or_default();
        if let (Some(before), Some(after)) = (last.chars().next_back().filter(|c| *c != ' '), text.chars().next()) {
            let joins = is_word_character(before) && is_word_character(after)
                || before == '-' && (after == '-' || after.is_ascii_digit())
                || self.types.signature().continues_symbol(last, after);
            self.out.extend(joins.then_some(' '));
        }
        (self.last_token, self.after_operand) = (self.out.len(), ends_operand);
        self.out.push_str(text);
    }
}
