//! What is worth trying at a token. It is worked out once for each class of token in each kind of place.

use super::state::{Move, Moves, RECENT_MOVES, Reader};
use crate::syntax::grammar::ids::{CategoryId, FormId, TerminalId};
use crate::syntax::grammar::lexer::{Dialect, Kind, Token};
use crate::syntax::grammar::production::{Demand, Part, Production, Role};
use crate::syntax::grammar::rows::level;
use crate::syntax::grammar::signature::Class;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Start,
    AfterOperand,
    /// The same, at the token for which an error lists all that fits.
    Examined,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub(super) fn moves_at(&mut self, demand: Demand, at: usize, side: Side) -> Moves {
        let place = u64::from(demand.sort.0) << 32 | u64::from(demand.level);
        let key = (place, (side as u64) << 32 | u64::from(self.tokens[at].class()));
        let hash = (key.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ key.1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = (hash >> (64 - RECENT_MOVES.ilog2())) as usize;
        match self.recent_moves.get(slot) {
            Some((own, moves)) if *own == key => *moves,
            _ => self.recall_moves(key, slot, at, side),
        }
    }

    #[inline(never)]
    fn recall_moves(&mut self, key: (u64, u64), slot: usize, at: usize, side: Side) -> Moves {
        let known = self.known_moves.get(&key).copied();
        let moves = known.unwrap_or_else(|| self.find_moves(key, self.tokens[at], side));
        self.recent_moves.get_mut(slot).into_iter().for_each(|recent| *recent = (key, moves));
        moves
    }

    #[cold]
    #[inline(never)]
    fn find_moves(&mut self, key: (u64, u64), token: Token, side: Side) -> Moves {
        let (sort, level) = (CategoryId((key.0 >> 32) as u32), key.0 as u32);
        let (start, mut moves) = (self.moves.len(), std::mem::take(&mut self.moves));
        match (side, self.takes_longest) {
            (Side::Start, true) => self.starts_in_program(sort, level, token, &mut moves),
            (Side::Start, false) => self.starts_of(sort, level, token, &mut moves),
            (_, true) => self.continuations_in_program(sort, level, token, side, &mut moves),
            (_, false) => self.continuations_of(sort, level, token, side, &mut moves),
        }
        let may_end = self.takes_longest || side != Side::AfterOperand || self.may_follow(sort, level, token);
        let found = Moves::new(start..moves.len(), may_end);
        self.moves = moves;
        self.known_moves.insert(key, found);
        found
    }

    /// The forms of a sort whose first part, or whose first after a left operand, can start with a token.
    pub(super) fn forms_at(
        &self,
        sort: CategoryId,
        token: Token,
        side: Side,
    ) -> impl Iterator<Item = (FormId, &'a Production)> {
        let (signature, own) = (self.signature, &self.signature.lookahead[sort.index()]);
        let (by_terminal, with_slot) = match side {
            Side::Start => (&own.starting_with, &own.starting_with_slot),
            _ => (&own.continuing_with, &own.continuing_with_slot),
        };
        let is_unsure = self.dialect >= Dialect::Goal || side == Side::Examined && !self.takes_longest;
        let by_slot =
            with_slot.iter().filter(move |form| is_unsure || self.starts_slot(&signature[**form], side, token));
        let forms = token.terminal().and_then(|first| by_terminal.get(&first)).into_iter().flatten().chain(by_slot);
        forms.map(move |form| (*form, &signature[*form])).filter(|(form, production)| self.allows(*form, production))
    }

    fn starts_slot(&self, production: &Production, side: Side, token: Token) -> bool {
        let Part::Slot(slot) = production.parts[usize::from(side != Side::Start)].0 else { return false };
        self.is_among(token, &self.signature.lookahead[production.slots[slot].sort.index()].first)
    }

    pub(super) fn allows(&self, form: FormId, production: &Production) -> bool {
        let is_writable = !production.internal || self.dialect > Dialect::Program;
        match production.role {
            Role::BuiltIn(_) => !self.takes_longest || !production.is_for_rules(),
            Role::Sugar(_) => self.takes_longest && is_writable,
            // An internal form is read, so that the error can name it.
            _ if self.takes_longest => self.forms.is_some_and(|forms| forms.visible.contains(&form)),
            Role::Call(_) => {
                matches!(self.dialect, Dialect::Goal | Dialect::Rule)
                    && (self.signature.is_language || self.view.sees(production.file))
            }
            _ => self.view.sees(production.file) && is_writable,
        }
    }

    /// The move that reads a token as a whole member of `sort`.
    fn word_of(&self, sort: CategoryId, token: Token) -> Option<Move> {
        let is_built_in = self.signature.is_built_in(sort);
        match (&self.signature[sort].class, token.kind) {
            (_, Kind::Name | Kind::Unknown) if is_built_in && sort == CategoryId::LABEL => Some(Move::Word(sort)),
            (Class::Names, Kind::Name) => Some(Move::Word(sort)),
            (_, Kind::Number) if sort == CategoryId::INTEGER || is_built_in && sort == CategoryId::TERM => {
                Some(Move::Integer)
            }
            _ => None,
        }
    }

    fn starts_of(&self, sort: CategoryId, level: u32, token: Token, moves: &mut Vec<Move>) {
        let (signature, has_notation) = (self.signature, self.dialect >= Dialect::Goal);
        if !has_notation && !self.is_among(token, &signature.lookahead[sort.index()].first) {
            return;
        }
        moves.extend(self.word_of(sort, token));
        moves.extend(matches!(signature[sort].class, Class::List { .. }).then_some(Move::ShortLists));
        let has_brackets = !signature.is_built_in(sort) || sort <= CategoryId::VARIABLE;
        moves.extend((token.is(TerminalId::OPEN) && has_brackets).then_some(Move::Brackets));
        moves.extend(has_notation.then_some(Move::Variables));
        for (form, production) in self.forms_at(sort, token, Side::Start) {
            match production.role {
                Role::Inclusion => {
                    let is_plain = !has_notation && !production.internal;
                    let word = self.word_of(production.slots[0].sort, token).filter(|_| is_plain);
                    moves.push(word.unwrap_or(Move::Included(form)));
                }
                // An argument is an atom, so that `e1 - e2` is no application.
                Role::BuiltIn(_) if level >= level::ARGUMENT && production.level < level && !production.is_closed() => {
                }
                _ if production.level < level && !production.starts_with_terminal() => {}
                _ => moves.push(Move::Form(form)),
            }
        }
    }

    fn continuations_of(&self, sort: CategoryId, level: u32, token: Token, side: Side, moves: &mut Vec<Move>) {
        let has_substitution = self.dialect >= Dialect::Goal && token.is(TerminalId::OPEN_SQUARE);
        moves.extend(has_substitution.then_some(Move::Substitutions));
        let is_list = matches!(self.signature[sort].class, Class::List { .. });
        moves.extend((is_list && level == 0).then_some(Move::LongerLists));
        let forms = self.forms_at(sort, token, side).filter(|(_, production)| production.level >= level);
        moves.extend(forms.map(|(form, _)| Move::Form(form)));
    }

    fn may_follow(&self, sort: CategoryId, level: u32, token: Token) -> bool {
        let (signature, own) = (self.signature, &self.signature.lookahead[sort.index()]);
        let is_looser = |form: &FormId| signature[*form].level < level;
        let is_in_goals = |id: TerminalId| signature.terminals[id.index()].is_in_goals;
        self.dialect >= Dialect::Rule
            || token.kind == Kind::End
            || self.is_among(token, &own.follow)
            || matches!(signature[sort].class, Class::List { separator, .. } if token.is(separator))
            || self.dialect == Dialect::Goal && (token.kind == Kind::Blank || token.terminal().is_some_and(is_in_goals))
            || token
                .terminal()
                .and_then(|next| own.continuing_with.get(&next))
                .is_some_and(|forms| forms.iter().any(is_looser))
            || (own.continuing_with_slot.iter())
                .any(|form| is_looser(form) && self.starts_slot(&signature[*form], Side::AfterOperand, token))
    }
}
