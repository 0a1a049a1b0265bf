//! In a program of the built-in language, only the longest reading is kept, and a built-in form that has started has
//! to end.

use super::moves::Side;
use super::state::{Frame, Move, Moves, Reader, Reading};
use crate::support::{Arrange, CollectVec, Shorten};
use crate::syntax::grammar::ids::{CategoryId, TerminalId};
use crate::syntax::grammar::lexer::{Dialect, Kind, Token, kinds_of_word};
use crate::syntax::grammar::phrase::{PhraseId, What};
use crate::syntax::grammar::production::{Demand, Production, Role};
use crate::syntax::grammar::programs::rank;
use crate::syntax::grammar::rows::{Built, Layout, Sugar, level};
use crate::syntax::grammar::signature::Class;
use crate::syntax::node;
use crate::syntax::source::Span;

impl Reader<'_> {
    /// A phrase, and the token after it.
    pub fn longest(&mut self, sort: CategoryId, at: usize) -> Option<(PhraseId, usize)> {
        let readings = self.read_demanded(Demand { sort, level: 0, nests: sort != CategoryId::ITEM }, at);
        self.only(readings)
    }

    fn only(&self, mut readings: std::ops::Range<usize>) -> Option<(PhraseId, usize)> {
        let reading = self.readings[readings.next().filter(|_| !self.is_stopped())?];
        Some((reading.phrase, reading.end as usize))
    }

    /// The item from `start` up to `end` has turned out to be the start of a `let … in`.
    pub fn let_expression(&mut self, start: usize, (item, end): (PhraseId, usize)) -> Option<(PhraseId, usize)> {
        let mut rows = self.forms_at(CategoryId::TERM, self.tokens[start], Side::Start);
        let (form, _) = rows.find(|(_, row)| row.role == Role::Sugar(Sugar::Let))?;
        drop(rows);
        let demand = Demand { sort: CategoryId::TERM, level: 0, nests: false };
        let mut frame = Frame { form, part: 2, ..self.open(demand, start, Moves::NONE) };
        self.take_operand(&mut frame, Reading::atom(end, self.phrases.parts(item)[0]));
        let readings = self.climb(frame, true);
        self.only(readings)
    }

    /// Frees the phrases so far, unless some are remembered.
    pub fn forget_phrases(&mut self) {
        if self.latest.is_empty() {
            self.phrases.clear();
            self.readings.clear();
        }
    }

    pub(super) fn starts_in_program(&self, sort: CategoryId, level: u32, token: Token, moves: &mut Vec<Move>) {
        let (signature, first) = (self.signature, moves.len());
        moves.extend(kinds_of_word(sort).contains(&token.kind).then_some(Move::Word(sort)));
        moves.extend((sort == CategoryId::SUBPATTERNS).then_some(Move::Subpatterns));
        for (form, production) in self.forms_at(sort, token, Side::Start) {
            let fits = match sort {
                CategoryId::TERM | CategoryId::TYPE => level < level::ARGUMENT || !production.in_programs.is_loose,
                _ => production.level >= level || !production.is_built_in(),
            };
            let word = production.slots.first().map(|slot| slot.sort).filter(|own| !kinds_of_word(*own).is_empty());
            let word = word.filter(|_| passes_on(production) && production.in_programs.layout == Layout::Free);
            let is_wanted = fits && self.suits_token(production.in_programs.layout, token);
            moves.extend(is_wanted.then(|| word.map_or(Move::Form(form), Move::Word)));
        }
        if !signature.is_built_in(sort) {
            return self.declared_starts(sort, token, moves);
        }
        let is_declared = |own: &Move| matches!(own, Move::Form(form) if !signature[*form].is_built_in());
        if (sort, level) == (CategoryId::TERM, level::ANNOTATION) && !moves[first..].iter().any(is_declared) {
            let mut operators = self.forms_at(sort, token, Side::AfterOperand);
            moves.extend(operators.any(|(_, row)| row.in_programs.has_sections).then_some(Move::Gap));
        }
    }

    /// A name or an integer. In any other sort, a type variable or `?` can stand for a member.
    fn declared_starts(&self, sort: CategoryId, token: Token, moves: &mut Vec<Move>) {
        let signature = self.signature;
        let has_names = || signature[sort].readable.iter().any(|own| matches!(signature[*own].class, Class::Names));
        let is_entry =
            || signature.categories.iter().any(|list| matches!(list.class, Class::List { entry, .. } if entry == sort));
        let (is_goal, text) = (self.dialect > Dialect::Program, token.terminal().map_or("", |id| signature.text(id)));
        moves.extend(match (&signature[sort].class, token.kind, text) {
            (_, _, "_") if is_goal => Some(Move::StandIn(CategoryId::TAIL)),
            (Class::List { .. }, ..) => Some(Move::ShortLists),
            (_, _, "^") if is_goal => Some(Move::StandIn(CategoryId::TAIL)),
            (_, _, "(") => Some(Move::Brackets),
            (Class::Integers, Kind::Number, _) | (Class::Integers, _, "-") => Some(Move::StandIn(CategoryId::SIGNED)),
            (Class::Names, Kind::Name | Kind::Capital, _) => Some(Move::Word(sort)),
            (_, Kind::Name, _) if !has_names() && !is_entry() => Some(Move::StandIn(CategoryId::TAIL)),
            (_, _, "?") if !signature.reads(sort, CategoryId::TYPE) => Some(Move::StandIn(CategoryId::TAIL)),
            _ => None,
        });
    }

    pub(super) fn continuations_in_program(
        &self,
        sort: CategoryId,
        level: u32,
        token: Token,
        side: Side,
        moves: &mut Vec<Move>,
    ) {
        let signature = self.signature;
        moves.extend(matches!(signature[sort].class, Class::List { .. }).then_some(Move::LongerLists));
        let fits = |form: &Production| match (sort, level) {
            (CategoryId::TERM, level::ELEMENT) => form.role != Role::BuiltIn(Built::Shared(node::Kind::Sequence)),
            _ => form.level >= level,
        };
        let forms = self.forms_at(sort, token, side);
        let forms = forms.filter(|(_, form)| fits(form) && self.suits_token(form.in_programs.layout, token));
        moves.extend(forms.map(|(form, _)| Move::Form(form)));
        // An error lists the separators that could have come, and no operators.
        if side == Side::Examined && (CategoryId::ITEM..CategoryId::CONTEXT).contains(&sort) {
            let tables = signature.lookahead[sort.index()].continuing_with.iter().filter(|(next, _)| !token.is(**next));
            let mut rows = tables.flat_map(|(_, rows)| rows).filter(|row| fits(&signature[**row])).collect_vec();
            rows.arrange_by(|row| std::cmp::Reverse(**row));
            moves.extend(rows.into_iter().map(|row| Move::Form(*row)));
        }
    }

    /// Whether the right operand is left out, as in `(1 +)`. If so, a gap stands for it.
    #[inline]
    pub(super) fn leaves_gap(&mut self, frame: &Frame) -> bool {
        let at = frame.at as usize;
        let is_gap = self.tokens[at].is(TerminalId::CLOSE) && self.follows_bracket(frame.start as usize);
        if is_gap {
            let gap = self.gap(self.tokens[at - 1].span.end);
            self.children.push(gap);
        }
        is_gap
    }

    pub(super) fn follows_bracket(&self, at: usize) -> bool {
        at > 0 && self.tokens[at - 1].is(TerminalId::OPEN)
    }

    pub(super) fn gap(&mut self, offset: u32) -> PhraseId {
        self.phrases.add(What::Blank, Span { start: offset, end: offset }, &[])
    }

    #[inline(always)]
    pub(super) fn conclude_in_program(&mut self, frame: &mut Frame, production: &Production) -> Option<Reading> {
        let (mut start, mut end) = (frame.start as usize, frame.at as usize);
        let children = &self.children[frame.children as usize..];
        if production.in_programs.has_sections && children.iter().any(|own| self.phrases.what(*own) == What::Blank) {
            if !self.tokens[end].is(TerminalId::CLOSE) {
                self.opener = self.opener.or((self.examined == Some(end)).then_some(start - 1));
                return self.lack(frame, production, TerminalId::CLOSE);
            }
            // A section is written with its brackets.
            (start, end) = (start - 1, end + 1);
        }
        let phrase = match passes_on(production) {
            true => children[0],
            false => self.phrases.add(What::Form(frame.form), self.span(start, end), children),
        };
        let (level, rank) = (production.in_programs.level, production.in_programs.rank);
        let mut reading = Reading { level, rank, ..Reading::atom(frame.at as usize, phrase) };
        if !production.is_built_in() {
            reading.open_from = production.right_operand().map_or(u32::MAX, |_| production.level + 1);
        } else if self.forms.is_some() && production.role == Role::Sugar(Sugar::Let) && self.word(start + 1) == "{" {
            reading.rank = rank::YIELDING;
        }
        Some(reading)
    }

    /// Keeps the better of the latest reading and a new one.
    pub(super) fn rival(&mut self, new: Reading) {
        let last = self.found.len() - 1;
        let old = self.found[last];
        self.found[last] = match (new.rank, new.end).cmp(&(old.rank, old.end)) {
            std::cmp::Ordering::Less => old,
            std::cmp::Ordering::Greater => new,
            std::cmp::Ordering::Equal => match [old, new].map(|own| self.role_of(own.phrase)) {
                _ if !self.is_declared(old.phrase) && !self.is_declared(new.phrase) => old,
                // A type's name wins over the declared forms that it can stand for, and `?` loses to one.
                [Some(Role::Sugar(Sugar::TypeName)), _] => old,
                [_, Some(Role::Sugar(Sugar::TypeName))] => new,
                [_, Some(Role::Sugar(Sugar::Node(node::Kind::TypeUnknown)))] => old,
                _ => Reading { phrase: self.either(old.phrase, new.phrase), ..old },
            },
        };
    }

    /// That of a phrase's form, under any inclusions.
    fn role_of(&self, mut phrase: PhraseId) -> Option<Role> {
        loop {
            let What::Form(form) = self.phrases.what(phrase) else { return None };
            match self.signature[form].role {
                Role::Inclusion => phrase = self.phrases.parts(phrase)[0],
                role => return Some(role),
            }
        }
    }

    fn is_declared(&self, phrase: PhraseId) -> bool {
        match self.phrases.what(phrase) {
            What::Form(form) => !self.signature[form].is_built_in(),
            what => what == What::Ambiguous,
        }
    }

    /// After the moves at one token: leaves the frame its new reading, its old one, or none.
    #[inline(always)]
    pub(super) fn choose(&mut self, frame: &mut Frame) {
        let Some(best) = self.found[frame.found as usize..].last().copied() else { return };
        let is_new = self.found.len() > frame.next as usize;
        let has_failed = frame.failed_at > best.end && !(is_new && self.is_declared(best.phrase));
        if has_failed || !is_new && best.end == frame.start {
            self.found.shorten(frame.found as usize);
            frame.next = frame.found;
        } else if is_new {
            self.found.shorten(frame.found as usize);
            self.found.push(best);
            (frame.next, frame.failed_at) = (frame.found, frame.start);
        }
    }

    /// The left operand of `(+ 1)`. A minus before an operand is a sign.
    pub(super) fn left_gap(&mut self, frame: &mut Frame) {
        let at = frame.start as usize;
        let is_sign = self.terminal_text(at).starts_with('-') && !self.tokens[at + 1].is(TerminalId::CLOSE);
        if self.follows_bracket(at) && !is_sign {
            let gap = self.gap(self.tokens[at].span.start);
            self.insert(frame, Reading::atom(at, gap));
            // In `(-)`, the form `-e` has failed.
            frame.failed_at = frame.start;
        }
    }
}

/// Whether a row is no more than its one slot, so that it needs no phrase of its own.
#[inline]
fn passes_on(row: &Production) -> bool {
    matches!(row.role, Role::Sugar(Sugar::Parts)) && row.parts.len() == 1 && row.slots.len() == 1
}
