//! Which forms a program of the built-in language can have, and how they are told apart there.

use super::ids::{CategoryId, FormId, TerminalId};
use super::production::{Demand, InPrograms, Part, Production, Role};
use super::rows::{ATOM, Built, Layout, Sugar, level};
use super::signature::{Class, Signature};
use crate::support::Set;
use crate::syntax::node::Kind;
use crate::syntax::scanner::lex_with;
use crate::syntax::source::Span;
use crate::syntax::token::{Lexeme, Token};

/// The ranks of the forms that start a phrase.
pub(super) mod rank {
    /// A file may give records an update or a pattern of its own.
    pub const YIELDING: u8 = 0;
    pub const USUAL: u8 = 1;
    /// Round brackets group in a declared sort, whatever else starts with them.
    pub const PREVAILING: u8 = 2;
}

/// The forms that a file has declared, as far as one text may use them.
pub struct Forms<'a> {
    pub signature: &'a Signature,
    pub(super) visible: Set<FormId>,
    reserved: Set<TerminalId>,
    /// Whether the text is a goal, which may have internal forms, `_` and existentials.
    pub is_goal: bool,
}

impl<'a> Forms<'a> {
    /// Those that a program can contain. `None` if there are none.
    pub fn of_programs(signature: &'a Signature) -> Option<Forms<'a>> {
        signature.new_forms().next().map(|_| Forms::new(signature, &[], |_| true))
    }

    /// Those that a goal can contain, if its slots have these sorts.
    pub fn of_goals(signature: &'a Signature, sorts: &[CategoryId]) -> Forms<'a> {
        Forms { is_goal: true, ..Forms::new(signature, sorts, |_| true) }
    }

    /// Those in which `means` may say what a form does: the ones that its file sees and that come before it.
    pub fn before(signature: &'a Signature, form: FormId) -> Forms<'a> {
        let own = &signature[form];
        let is_seen = |other: FormId| own.means.as_ref().is_none_or(|means| means.sees(signature[other].file));
        Forms::new(signature, &[], |other| is_seen(other) && (other < form || signature[other].sort != own.sort))
    }

    /// The forms of terms, of types and of `sorts`, and those of every sort that stands in one of them.
    fn new(signature: &'a Signature, sorts: &[CategoryId], is_visible: impl Fn(FormId) -> bool) -> Forms<'a> {
        let mut forms = Forms { signature, visible: Set::default(), reserved: Set::default(), is_goal: false };
        let (mut pending, mut seen) = ([sorts, &[CategoryId::TERM, CategoryId::TYPE]].concat(), Set::default());
        while let Some(sort) = pending.pop() {
            if !seen.insert(sort) {
                continue;
            }
            if let Class::List { entry, separator, .. } = signature[sort].class {
                pending.push(entry);
                forms.reserved.insert(separator);
            }
            let is_declared = |form: &&FormId| matches!(signature[**form].role, Role::Node | Role::Inclusion);
            for id in signature[sort].forms.iter().filter(is_declared).filter(|form| is_visible(**form)) {
                pending.extend(signature[*id].slots.iter().map(|slot| slot.sort));
                forms.reserved.extend(signature[*id].terminals());
                forms.visible.insert(*id);
            }
        }
        forms
    }

    /// The tokens of a text, in which the terminals of these forms are [`Token::Declared`].
    pub fn lexemes(&self, text: &str, within: Span) -> Vec<Lexeme> {
        let Forms { signature, reserved, .. } = self;
        let symbol =
            |rest: &str| signature.longest_symbol(rest, |id| reserved.contains(&id)).map_or(0, |(_, length)| length);
        // A built-in type or constructor keeps its meaning beside the forms that start with its name.
        let is_keyword = |id: TerminalId| {
            reserved.contains(&id)
                && id != TerminalId::BLANK
                && signature.terminals[id.index()].token != Some(Token::Upper)
        };
        let mut lexemes = lex_with(text, within, symbol);
        for Lexeme { token, span } in lexemes.iter_mut().filter(|lexeme| lexeme.token.is_name()) {
            if signature.find_word(&text[span.range()]).is_some_and(is_keyword) {
                *token = Token::Declared;
            }
        }
        lexemes
    }
}

/// Whether a row is an operator between two operands, or `e : A`.
fn is_operator(row: &Production) -> bool {
    matches!(row.role, Role::BuiltIn(Built::Shared(_)))
        && row.level < level::WITHOUT
        && matches!(row.parts[..], [(Part::Slot(_), _), (Part::Terminal(_), _), (Part::Slot(_), _)])
}

pub(super) fn has_sections(row: &Production) -> bool {
    is_operator(row) && row.sort == CategoryId::TERM && row.level > level::SEQUENCE
        || row.role == Role::Sugar(Sugar::Pipe)
}

impl Signature {
    /// It needs the tables of first terminals. The rows before `first` are ready.
    pub(super) fn prepare_for_programs(&mut self, first: usize) {
        for at in first..self.productions.len() {
            let form = &self.productions[at];
            self.productions[at].in_programs = if form.is_built_in() { row(form) } else { self.declared(form) };
            for position in 0..self.productions[at].parts.len() {
                if let Part::Slot(slot) = self.productions[at].parts[position].0 {
                    self.productions[at].slots[slot].in_programs = self.demand(&self.productions[at], position, slot);
                }
            }
        }
    }

    fn declared(&self, form: &Production) -> InPrograms {
        let continues = form.left_operand().is_some();
        let is_loose = match form.parts.first() {
            _ if form.sort != CategoryId::TERM && form.sort != CategoryId::TYPE => false,
            Some((Part::Terminal(first), _)) => form.sort == CategoryId::TERM && self.starts_loose_term(*first),
            _ => form.level <= level::APPLICATION,
        };
        let level = match form.level {
            _ if form.sort != CategoryId::TERM || !continues && !is_loose => ATOM,
            level::ARGUMENT.. if continues => ATOM,
            level::APPLICATION | ..level::SEQUENCE if continues => form.level,
            _ => level::NEGATION,
        };
        let is_juxtaposed = continues && matches!(form.parts.get(1), Some((Part::Slot(_), _)));
        InPrograms {
            layout: if is_juxtaposed { Layout::Indented } else { Layout::Free },
            level,
            rank: if continues { rank_of_operator(form) + 1 } else { rank::USUAL },
            is_loose,
            has_sections: false,
        }
    }

    /// Whether a built-in term that starts so can be no argument.
    fn starts_loose_term(&self, first: TerminalId) -> bool {
        let rows = self.lookahead[CategoryId::TERM.index()].starting_with.get(&first).into_iter().flatten();
        self.text(first) == "#"
            || rows
                .map(|row| &self[*row])
                .any(|row| row.is_built_in() && !row.is_for_rules() && row.level < level::ARGUMENT)
    }

    fn demand(&self, form: &Production, position: usize, slot: usize) -> Demand {
        let own = &form.slots[slot];
        let mut demand = Demand { sort: own.sort, level: own.level, nests: true };
        if !self.is_built_in(own.sort) {
            let is_literal = form.sort == CategoryId::TERM && own.sort == CategoryId::INTEGER;
            return if is_literal { Demand { sort: CategoryId::SIGNED, level: 0, nests: false } } else { demand };
        }
        if !form.is_built_in() {
            demand.level = self.level_before(form, position, own.sort).max(own.level).min(level::ARGUMENT);
        }
        // Programs hold very long runs of these two.
        let is_chain = matches!(form.role, Role::Sugar(Sugar::Let) | Role::BuiltIn(Built::Shared(Kind::Sequence)));
        demand.nests = matches!(own.sort, CategoryId::TERM | CategoryId::TYPE | CategoryId::PATTERN)
            && !(is_chain || form.is_built_in() && demand.level == level::ARGUMENT);
        demand
    }

    /// The level at which a slot of a declared form does not take in the part that follows it.
    fn level_before(&self, form: &Production, position: usize, sort: CategoryId) -> u32 {
        match form.parts.get(position + 1) {
            None => 0,
            Some((Part::Slot(_), _)) => level::ARGUMENT,
            Some((Part::Terminal(next), _)) => {
                let rows = self.lookahead[sort.index()].continuing_with.get(next).into_iter().flatten();
                rows.map(|row| &self[*row]).find(|row| is_operator(row)).map_or(0, |row| row.level + 1)
            }
        }
    }
}

fn row(row: &Production) -> InPrograms {
    let rank = match row.role {
        _ if row.left_operand().is_some() => rank_of_operator(row),
        Role::Sugar(Sugar::Update) => rank::YIELDING,
        _ => rank::USUAL,
    };
    InPrograms {
        layout: row.in_programs.layout,
        level: row.level,
        rank,
        is_loose: row.level < level::ARGUMENT,
        has_sections: has_sections(row),
    }
}

/// A term is selected from before it is applied, and applied before it is an operand. A declared form ranks one higher.
fn rank_of_operator(form: &Production) -> u8 {
    match form.level {
        _ if form.sort != CategoryId::TERM => 0,
        level::ARGUMENT.. => 6,
        level::APPLICATION => 4,
        level::WITHOUT if form.is_built_in() => 2,
        _ => 0,
    }
}
