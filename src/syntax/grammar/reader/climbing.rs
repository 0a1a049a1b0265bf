//! The readings of a sort at one place: its operands, and the operators that continue them.

use std::ops::Range;

use super::moves::Side;
use super::state::{Expected, Fork, Frame, Memo, Move, Moves, NO_MEMO, Reader, Reading};
use crate::support::{Shorten, deep};
use crate::syntax::grammar::ids::{CategoryId, FormId, TerminalId};
use crate::syntax::grammar::lexer::Kind;
use crate::syntax::grammar::phrase::What;
use crate::syntax::grammar::production::{Demand, Part, Production, Role};
use crate::syntax::grammar::rows::ATOM;

/// What is known of a phrase before any form is tried.
enum Glance {
    Only(Reading),
    Known(Range<usize>),
    /// It needs a frame, which starts with these.
    Open(Moves),
}

/// Where the reading of a form has got to.
enum Followed {
    Ended(Reading),
    /// An operand needs a frame, which starts with these.
    Needs(Demand, Moves),
}

impl Reader<'_> {
    /// Where the readings of `sort` at a token are kept. No two of them have the same end.
    pub(super) fn read(&mut self, sort: CategoryId, at: usize, level: u32) -> Range<usize> {
        self.read_demanded(Demand { sort, level, nests: true }, at)
    }

    #[inline(never)]
    pub(super) fn read_demanded(&mut self, demand: Demand, at: usize) -> Range<usize> {
        match self.glance(demand, at) {
            Glance::Only(reading) => {
                self.readings.push(reading);
                self.readings.len() - 1..self.readings.len()
            }
            Glance::Known(readings) => readings,
            Glance::Open(moves) => {
                let frame = self.open(demand, at, moves);
                deep(|| self.climb(frame, false))
            }
        }
    }

    #[inline(always)]
    fn glance(&mut self, demand: Demand, at: usize) -> Glance {
        self.steps += 1;
        let moves = self.moves_at(demand, at, Side::Start);
        if moves.count() == 1
            && let only @ (Move::Word(_) | Move::Integer) = self.moves[moves.start as usize]
            && let next = self.moves_at(demand, at + 1, self.side_at(at + 1))
            && next.count() == 0
            && next.may_end()
            && let Some(word) = self.word_at(only, at)
        {
            self.furthest = self.furthest.max(at + 1);
            return Glance::Only(word);
        }
        self.failed_at = at as u32;
        if moves.count() == 0 || self.is_stopped() {
            self.miss(at, Expected::Sort(demand.sort));
            return Glance::Known(0..0);
        }
        if (!self.latest.is_empty() || at < self.unread && !self.takes_longest)
            && let Some(readings) = self.recall(demand.sort, demand.level, at)
        {
            return Glance::Known(readings);
        }
        if self.depth >= self.nesting && demand.nests {
            (self.too_deep, self.budget) = (Some(at), 0);
            return Glance::Known(0..0);
        }
        Glance::Open(moves)
    }

    #[inline]
    fn side_at(&self, at: usize) -> Side {
        if self.examined == Some(at) { Side::Examined } else { Side::AfterOperand }
    }

    fn recall(&mut self, sort: CategoryId, level: u32, at: usize) -> Option<Range<usize>> {
        self.latest.resize(self.tokens.len(), NO_MEMO);
        let mut known = self.latest[at];
        while let Some(memo) = self.memos.get_mut(known as usize) {
            if (memo.sort, memo.level) == (sort, level) {
                (memo.is_reentered, self.failed_at) = (memo.is_reentered || memo.is_open, memo.failed_at);
                return Some(memo.readings.start as usize..memo.readings.end as usize);
            }
            known = memo.previous;
        }
        None
    }

    #[inline(always)]
    pub(super) fn open(&mut self, demand: Demand, at: usize, moves: Moves) -> Frame {
        let (start, found, mut memo) = (at as u32, self.found.len() as u32, NO_MEMO);
        if let Some(latest) = self.latest.get_mut(at) {
            memo = self.memos.len() as u32;
            let (Demand { sort, level, .. }, previous) = (demand, std::mem::replace(latest, memo));
            let (is_open, is_reentered) = (true, false);
            self.memos.push(Memo { sort, level, readings: 0..0, failed_at: start, previous, is_open, is_reentered });
        }
        (self.unread, self.depth) = (self.unread.max(at + 1), self.depth + usize::from(demand.nests));
        Frame {
            demand,
            start,
            memo,
            found,
            children: self.children.len() as u32,
            forks: self.forks.len() as u32,
            noted: self.expected.len() as u32,
            next: found,
            moves,
            failed_at: start,
            form: FormId(0),
            part: 0,
            at: start,
            open_from: u32::MAX,
            is_generic: false,
        }
    }

    /// Reads a phrase to its end, with all that are inside it. `is_in_form` says whether a form is under way.
    pub(super) fn climb(&mut self, mut frame: Frame, mut is_in_form: bool) -> Range<usize> {
        let floor = self.frames.len();
        loop {
            match if is_in_form { self.follow_form(&mut frame) } else { None } {
                Some(Followed::Needs(demand, moves)) => {
                    self.frames.push(frame);
                    frame = self.open(demand, frame.at as usize, moves);
                }
                Some(Followed::Ended(only)) if self.frames.len() > floor && self.ends_with(&frame, only) => {
                    frame = self.frames[self.frames.len() - 1];
                    self.frames.pop();
                    self.take_operand(&mut frame, only);
                    continue;
                }
                Some(Followed::Ended(reading)) => self.insert(&frame, reading),
                None => {}
            }
            is_in_form = self.take_fork(&mut frame) || self.take_move(&mut frame);
            if is_in_form || self.take_left_operand(&mut frame) {
                continue;
            }
            let Some(readings) = self.close(&mut frame) else { continue };
            if self.frames.len() == floor {
                return readings;
            }
            frame = self.frames[self.frames.len() - 1];
            self.frames.pop();
            is_in_form = self.receive(&mut frame, readings);
        }
    }

    /// Closes a frame if its new reading is the only one that it can have, as most are.
    #[inline(always)]
    fn ends_with(&mut self, frame: &Frame, reading: Reading) -> bool {
        let is_alone = frame.moves.count() == 0
            && self.forks.len() == frame.forks as usize
            && self.found.len() == frame.next as usize
            && self.latest.is_empty()
            && self.examined.is_none()
            && match self.found[frame.found as usize..] {
                _ if self.takes_longest => frame.failed_at <= reading.end,
                [] => true,
                [left] => !left.may_end,
                _ => false,
            };
        let next = if is_alone {
            self.moves_at(frame.demand, reading.end as usize, Side::AfterOperand)
        } else {
            return false;
        };
        if next.count() > 0 || !next.may_end() {
            return false;
        }
        self.found.shorten(frame.found as usize);
        self.children.shorten(frame.children as usize);
        (self.steps, self.furthest) = (self.steps + 1, self.furthest.max(reading.end as usize));
        self.depth -= usize::from(frame.demand.nests);
        true
    }

    /// Reads the parts of the frame's form, until it ends, fails, or has an operand that needs a frame.
    #[inline(always)]
    fn follow_form(&mut self, frame: &mut Frame) -> Option<Followed> {
        let production = &self.signature[frame.form];
        while let Some((part, _)) = production.parts.get(frame.part as usize) {
            let at = frame.at as usize;
            frame.part += 1;
            let slot = match *part {
                Part::Terminal(terminal) if self.tokens[at].is(terminal) => {
                    frame.at += 1;
                    continue;
                }
                Part::Terminal(terminal) => return self.lack(frame, production, terminal),
                Part::Slot(slot) => &production.slots[slot],
            };
            if production.in_programs.has_sections && self.takes_longest && self.leaves_gap(frame) {
                continue;
            }
            let demand = match self.takes_longest {
                true => slot.in_programs,
                false => Demand { sort: slot.sort, level: slot.level, nests: true },
            };
            if slot.may_be_blank
                && self.tokens[at].terminal().map(Part::Terminal) == Some(production.parts[frame.part as usize].0)
            {
                self.fork_at_blank(frame.part, slot.sort, at);
            }
            match self.glance(demand, at) {
                Glance::Only(reading) => self.take_operand(frame, reading),
                Glance::Known(readings) => self.receive(frame, readings).then_some(())?,
                Glance::Open(moves) => return Some(Followed::Needs(demand, moves)),
            }
        }
        let reading = match self.takes_longest {
            true => self.conclude_in_program(frame, production),
            false => self.conclude(frame, production),
        };
        reading.map(Followed::Ended)
    }

    #[inline]
    pub(super) fn lack<T>(&mut self, frame: &mut Frame, production: &Production, terminal: TerminalId) -> Option<T> {
        if self.examined == Some(frame.at as usize) && production.starts_with_terminal() {
            let closes = self.signature.text(terminal).starts_with(|c: char| c.is_alphabetic() || ")]}>".contains(c));
            self.opener = self.opener.or(closes.then_some(frame.start as usize));
        }
        self.miss(frame.at as usize, Expected::Terminal(terminal));
        if production.is_built_in() {
            frame.failed_at = frame.failed_at.max(frame.at);
        }
        None
    }

    #[cold]
    fn fork_at_blank(&mut self, part: u32, list: CategoryId, at: usize) {
        let (first, blank) = (self.readings.len() as u32, self.blank_list(list, at));
        self.readings.extend(blank);
        self.forks.push(Fork {
            readings: first..self.readings.len() as u32,
            part,
            children: self.children.len() as u32,
        });
    }

    /// Goes on with the first reading of an operand, and keeps the others for later.
    #[inline(always)]
    fn receive(&mut self, frame: &mut Frame, readings: Range<usize>) -> bool {
        if readings.is_empty() {
            if self.signature[frame.form].is_built_in() {
                frame.failed_at = frame.failed_at.max(self.failed_at);
            }
            return false;
        }
        let first = self.readings[readings.start];
        if readings.len() > 1 {
            let readings = readings.start as u32 + 1..readings.end as u32;
            self.forks.push(Fork { readings, part: frame.part, children: self.children.len() as u32 });
        } else if self.latest.is_empty() {
            self.readings.pop();
        }
        self.take_operand(frame, first);
        true
    }

    #[inline(always)]
    pub(super) fn take_operand(&mut self, frame: &mut Frame, operand: Reading) {
        self.children.push(operand.phrase);
        (frame.at, frame.open_from, frame.is_generic) = (operand.end, operand.open_from, operand.is_generic);
    }

    #[inline(always)]
    fn take_fork(&mut self, frame: &mut Frame) -> bool {
        while self.forks.len() > frame.forks as usize {
            let (is_stopped, last) = (self.is_stopped(), self.forks.len() - 1);
            let fork = &mut self.forks[last];
            let Some(next) = fork.readings.next().filter(|_| !is_stopped) else {
                self.forks.pop();
                continue;
            };
            self.children.shorten(fork.children as usize);
            (frame.part, self.steps) = (fork.part, self.steps + 1);
            self.take_operand(frame, self.readings[next as usize]);
            return true;
        }
        false
    }

    /// Makes moves until one starts a form.
    #[inline(always)]
    fn take_move(&mut self, frame: &mut Frame) -> bool {
        while let Some(next) = frame.moves.pop().map(|at| self.moves[at]) {
            match next {
                Move::Form(form) if self.start_form(frame, form) => return true,
                Move::Form(_) => {}
                Move::Word(_) | Move::Integer => {
                    if let Some(word) = self.word_at(next, frame.start as usize) {
                        self.insert(frame, word);
                    }
                }
                _ => frame.failed_at = self.make_move(*frame, next),
            }
        }
        false
    }

    #[inline(always)]
    fn start_form(&mut self, frame: &mut Frame, form: FormId) -> bool {
        let production = &self.signature[form];
        self.children.shorten(frame.children as usize);
        (frame.form, frame.part, frame.at, self.steps) = (form, 0, frame.start, self.steps + 1);
        if frame.next > frame.found {
            let left = self.found[frame.next as usize - 1];
            let fits = match self.takes_longest {
                true if left.end == frame.start => production.in_programs.has_sections,
                true if production.is_built_in() => left.level >= production.slots[0].level,
                true => left.open_from > production.slots[0].level,
                false => left.level >= production.slots[0].level && production.level < left.open_from,
            };
            if !fits {
                return false;
            }
            self.take_operand(frame, left);
            frame.part = 1;
        }
        !self.takes_longest || self.suits_place(production.in_programs.layout, frame.at as usize)
    }

    #[inline(always)]
    fn word_at(&mut self, word: Move, at: usize) -> Option<Reading> {
        let span = self.tokens[at].span;
        let phrase = match word {
            Move::Word(sort) => self.phrases.add(What::Name(sort), span, &[]),
            _ => self.phrases.add_integer(self.text[span.range()].parse().ok()?, span),
        };
        Some(Reading::atom(at + 1, phrase))
    }

    #[inline(always)]
    fn conclude(&mut self, frame: &Frame, production: &Production) -> Option<Reading> {
        let (start, end) = (frame.start as usize, frame.at as usize);
        // Its own sort reads `_` and brackets already.
        if production.parts.len() == 1
            && matches!(production.role, Role::Node)
            && frame.is_generic
            && production.slots.len() == 1
            && (self.tokens[start].is(TerminalId::OPEN) || self.tokens[start].kind == Kind::Blank)
        {
            return None;
        }
        let (span, children) = (self.span(start, end), &self.children[frame.children as usize..]);
        let phrase = match &production.expansion {
            Some(expansion) => self.phrases.expand(expansion, span, children),
            None => self.phrases.add(What::Form(frame.form), span, children),
        };
        Some(Reading {
            level: if production.is_closed() { ATOM } else { production.level },
            open_from: production.right_operand().map_or(u32::MAX, |slot| slot.level.min(frame.open_from)),
            is_prefix: production.starts_with_terminal(),
            ..Reading::atom(end, phrase)
        })
    }

    /// Takes the next reading that something can go on from.
    #[inline(always)]
    fn take_left_operand(&mut self, frame: &mut Frame) -> bool {
        if self.takes_longest {
            self.choose(frame);
        }
        while let Some(left) = self.found.get(frame.next as usize).filter(|_| !self.is_stopped()) {
            let at = left.end as usize;
            frame.moves = self.moves_at(frame.demand, at, self.side_at(at));
            self.found[frame.next as usize].may_end = frame.moves.may_end();
            (frame.next, self.steps, self.furthest) = (frame.next + 1, self.steps + 1, self.furthest.max(at));
            if frame.moves.count() > 0 {
                return true;
            }
        }
        false
    }

    /// Stores the readings that the next token can follow. `None` if the frame has to start again.
    #[inline(always)]
    fn close(&mut self, frame: &mut Frame) -> Option<Range<usize>> {
        let (first, has_none) = (self.readings.len(), self.found.len() == frame.found as usize);
        for at in frame.found as usize..self.found.len() {
            let reading = self.found[at];
            match self.readings[first..].last().copied() {
                _ if !reading.may_end => {}
                Some(last) if last.end == reading.end => {
                    let (phrase, at) = (self.either(last.phrase, reading.phrase), self.readings.len() - 1);
                    self.readings[at].phrase = phrase;
                }
                _ => self.readings.push(reading),
            }
        }
        self.found.shorten(frame.found as usize);
        self.children.shorten(frame.children as usize);
        if frame.memo != NO_MEMO && self.remember(frame, first) {
            (frame.next, frame.moves) = (frame.found, self.moves_at(frame.demand, frame.start as usize, Side::Start));
            return None;
        }
        if has_none {
            if self.examined == Some(frame.start as usize) {
                self.expected.truncate(frame.noted as usize);
            }
            self.miss(frame.start as usize, Expected::Sort(frame.demand.sort));
        }
        (self.failed_at, self.depth) = (frame.failed_at, self.depth - usize::from(frame.demand.nests));
        Some(first..self.readings.len())
    }

    /// Keeps the readings from `first` on. Returns whether left recursion has seen fewer, so that there may be more.
    #[inline]
    fn remember(&mut self, frame: &Frame, first: usize) -> bool {
        let memo = &mut self.memos[frame.memo as usize];
        let has_grown = self.readings.len() - first > memo.readings.len();
        (memo.readings, memo.failed_at) = (first as u32..self.readings.len() as u32, frame.failed_at);
        memo.is_open = memo.is_reentered && has_grown && !self.takes_longest;
        if memo.is_open {
            self.latest[frame.start as usize] = frame.memo;
        }
        memo.is_open
    }

    /// Forgets every reading, and keeps the phrases.
    pub(super) fn start_over(&mut self) {
        self.latest.fill(NO_MEMO);
        self.memos.clear();
        self.readings.clear();
        self.steps = 0;
    }
}
