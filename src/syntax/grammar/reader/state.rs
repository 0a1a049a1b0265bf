//! What the reader knows of one text.

use std::ops::Range;

use crate::support::{Map, Set};
use crate::syntax::grammar::ids::{CategoryId, FormId, TerminalId};
use crate::syntax::grammar::lexer::{Dialect, Lexer, Token, View};
use crate::syntax::grammar::phrase::{PhraseId, Phrases, What};
use crate::syntax::grammar::production::Demand;
use crate::syntax::grammar::programs::{Forms, rank};
use crate::syntax::grammar::rows::ATOM;
use crate::syntax::grammar::signature::Signature;
use crate::syntax::source::Span;
use crate::syntax::token::Lexeme;

pub struct Reader<'a> {
    pub phrases: Phrases,
    /// Whether `sequence` takes nothing before a terminal for an empty list.
    pub fills_blanks: bool,
    /// How many fields a program's constructors have, which tells `as` and `when` from variables of those names.
    pub arities: Map<&'a str, usize>,
    pub(super) signature: &'a Signature,
    pub(super) view: &'a View,
    pub(super) dialect: Dialect,
    /// Whether it is a program of the built-in language, and the forms that files add to that.
    pub(super) takes_longest: bool,
    pub(super) forms: Option<&'a Forms<'a>>,
    pub(super) text: &'a str,
    pub(super) tokens: Vec<Token>,
    /// By demand, side and class of token, what is worth trying.
    pub(super) known_moves: Map<(u64, u64), Moves>,
    /// In a long text, the latest of those by a hash that is quicker to find.
    pub(super) recent_moves: Vec<((u64, u64), Moves)>,
    pub(super) moves: Vec<Move>,
    /// The phrases that are under way, apart from the innermost. Each has a part of the next three lists.
    pub(super) frames: Vec<Frame>,
    pub(super) found: Vec<Reading>,
    pub(super) children: Vec<PhraseId>,
    pub(super) forks: Vec<Fork>,
    /// By token, the latest memo that starts there. It is empty until a place is read twice.
    pub(super) latest: Vec<u32>,
    /// The token after the last at which a frame has started.
    pub(super) unread: usize,
    pub(super) memos: Vec<Memo>,
    pub(super) readings: Vec<Reading>,
    /// How far a built-in form got in the latest phrase that has no reading.
    pub(super) failed_at: u32,
    /// The furthest token at which something was missed, and what.
    pub(super) furthest: usize,
    pub(super) expected: Vec<Expected>,
    /// The first token of the form that misses a closing terminal there.
    pub(super) opener: Option<usize>,
    /// The token at which nothing is ruled out by looking ahead, so that an error can list all that fits there.
    pub(super) examined: Option<usize>,
    pub(super) depth: usize,
    pub(super) nesting: usize,
    pub(super) too_deep: Option<usize>,
    pub(super) steps: u64,
    pub(super) budget: u64,
    pub(super) first_ambiguity: Option<PhraseId>,
    /// The names that an `internal` production includes.
    pub(super) internal_names: Set<PhraseId>,
}

pub(super) const NO_MEMO: u32 = u32::MAX;
pub(super) const RECENT_MOVES: usize = 1024;

/// One way to start a phrase, or to go on from one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Move {
    Form(FormId),
    /// One token, as a member of this sort.
    Word(CategoryId),
    Integer,
    Included(FormId),
    /// A phrase of this sort, which stands for a member.
    StandIn(CategoryId),
    Brackets,
    Variables,
    Substitutions,
    ShortLists,
    LongerLists,
    /// The left operand that a section leaves out.
    Gap,
    Subpatterns,
}

/// A range of the reader's moves. It is one word, so that it stays in a register.
#[derive(Clone, Copy)]
pub(super) struct Moves {
    pub start: u32,
    /// Twice the number of moves, and one more if the phrase can also end before the token.
    rest: u32,
}

impl Moves {
    pub const NONE: Moves = Moves { start: 0, rest: 1 };

    pub fn new(range: Range<usize>, may_end: bool) -> Moves {
        Moves { start: range.start as u32, rest: 2 * range.len() as u32 + u32::from(may_end) }
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        self.rest / 2
    }

    #[inline(always)]
    pub fn may_end(self) -> bool {
        self.rest % 2 == 1
    }

    /// Takes off the first.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        (self.rest, self.start) = (self.rest.checked_sub(2)?, self.start + 1);
        Some(self.start as usize - 1)
    }
}

/// The reading of one phrase, as far as it has got.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub demand: Demand,
    pub start: u32,
    pub memo: u32,
    /// Where its own entries start in the reader's lists.
    pub found: u32,
    pub children: u32,
    pub forks: u32,
    pub noted: u32,
    /// The next of its readings to go on from. The one before that is the left operand.
    pub next: u32,
    pub moves: Moves,
    pub failed_at: u32,
    /// The form that is being tried, its next part, and the next token.
    pub form: FormId,
    pub part: u32,
    pub at: u32,
    /// These are of its latest operand.
    pub open_from: u32,
    pub is_generic: bool,
}

/// The other readings of an operand, each of which the form has still to be tried with.
pub(super) struct Fork {
    pub readings: Range<u32>,
    pub part: u32,
    pub children: u32,
}

/// The readings of one sort, at one token and from one level up.
#[derive(Clone)]
pub(super) struct Memo {
    pub sort: CategoryId,
    pub level: u32,
    pub readings: Range<u32>,
    pub failed_at: u32,
    pub previous: u32,
    pub is_open: bool,
    /// Whether it was asked for while it was open, by left recursion through another sort.
    pub is_reentered: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// The token after it.
    pub end: u32,
    pub phrase: PhraseId,
    pub level: u32,
    /// An operator of this level or a tighter one would belong to its last operand.
    pub open_from: u32,
    pub is_prefix: bool,
    /// Whether every sort reads it in the same way, as it does brackets and metavariables.
    pub is_generic: bool,
    pub may_end: bool,
    pub rank: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expected {
    Terminal(TerminalId),
    Sort(CategoryId),
    End,
}

impl Reading {
    #[inline]
    pub fn atom(end: usize, phrase: PhraseId) -> Reading {
        let (level, open_from, rank) = (ATOM, u32::MAX, rank::USUAL);
        Reading { end: end as u32, phrase, level, open_from, is_prefix: true, is_generic: false, may_end: false, rank }
    }
}

impl<'a> Reader<'a> {
    pub fn new(signature: &'a Signature, view: &'a View, dialect: Dialect, text: &'a str, within: Span) -> Self {
        Reader::of_tokens(signature, view, dialect, text, Lexer { signature, view, dialect, text }.tokens(within))
    }

    /// For a program of the built-in language, or a slot of a goal about one.
    pub fn of_program(forms: Option<&'a Forms<'a>>, view: &'a View, text: &'a str, lexemes: Vec<Lexeme>) -> Self {
        let signature = forms.map_or(&**Signature::built_in(), |forms| forms.signature);
        let dialect = if forms.is_some_and(|forms| forms.is_goal) { Dialect::Term } else { Dialect::Program };
        let tokens = lexemes.into_iter().map(|lexeme| Token::of_program(signature, text, lexeme)).collect();
        let mut reader = Reader::of_tokens(signature, view, dialect, text, tokens);
        (reader.takes_longest, reader.forms, reader.budget) = (true, forms, u64::MAX);
        // No two built-in rows start with the same compound phrase.
        if signature.has_declarations() {
            reader.latest = vec![NO_MEMO; reader.tokens.len()];
        }
        reader
    }

    pub(super) fn of_tokens(
        signature: &'a Signature,
        view: &'a View,
        dialect: Dialect,
        text: &'a str,
        tokens: Vec<Token>,
    ) -> Self {
        Reader {
            phrases: Phrases::with_capacity(tokens.len()),
            fills_blanks: false,
            arities: Map::default(),
            signature,
            view,
            dialect,
            takes_longest: false,
            forms: None,
            text,
            budget: 3_000_000 + 60 * tokens.len() as u64,
            recent_moves: vec![
                ((u64::MAX, 0), Moves::NONE);
                if tokens.len() < RECENT_MOVES { 0 } else { RECENT_MOVES }
            ],
            tokens,
            known_moves: Map::default(),
            moves: Vec::new(),
            frames: Vec::new(),
            found: Vec::new(),
            children: Vec::new(),
            forks: Vec::new(),
            latest: Vec::new(),
            unread: 0,
            memos: Vec::new(),
            readings: Vec::new(),
            failed_at: 0,
            furthest: 0,
            expected: Vec::new(),
            opener: None,
            examined: None,
            depth: 0,
            nesting: usize::MAX,
            too_deep: None,
            steps: 0,
            first_ambiguity: None,
            internal_names: Set::default(),
        }
    }

    pub fn with_nesting(self, nesting: usize) -> Self {
        Reader { nesting, ..self }
    }

    /// The number of tokens, which is the position of the end.
    pub fn length(&self) -> usize {
        self.tokens.len() - 1
    }

    /// From the first token to the last.
    pub fn extent(&self) -> Span {
        self.tokens[0].span.to(self.tokens[self.length()].span)
    }

    pub fn has_terminal(&self, terminal: TerminalId) -> bool {
        self.tokens.iter().any(|token| token.is(terminal))
    }

    /// The text from the token at `start` up to the one at `end`.
    #[inline]
    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { start: self.tokens[start].span.start, end: self.tokens[end - 1].span.end }
    }

    /// The text of a token, or nothing after the last.
    pub fn word(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| &self.text[token.span.range()])
    }

    /// The text of the terminal that a token is, however it is spelt.
    pub fn terminal_text(&self, at: usize) -> &'a str {
        self.tokens.get(at).and_then(Token::terminal).map_or("", |terminal| self.signature.text(terminal))
    }

    /// Whether a token is in column 1.
    #[inline]
    pub fn starts_line(&self, at: usize) -> bool {
        self.text.as_bytes()[..self.tokens[at].span.start as usize].last().is_none_or(|byte| *byte == b'\n')
    }

    #[inline]
    pub(super) fn is_stopped(&self) -> bool {
        self.steps > self.budget
    }

    #[inline]
    pub(super) fn expect(&mut self, at: usize, terminal: TerminalId) -> bool {
        self.tokens[at].is(terminal) || self.miss(at, Expected::Terminal(terminal))
    }

    /// Notes what would have fitted, and returns false.
    #[inline]
    pub(super) fn miss(&mut self, at: usize, expected: Expected) -> bool {
        self.furthest = self.furthest.max(at);
        if self.examined == Some(at) && !self.expected.contains(&expected) {
            self.expected.push(expected);
        }
        false
    }

    /// Whether the token is one of `classes`, as far as looking ahead can tell.
    pub(super) fn is_among(&self, token: Token, classes: &fixedbitset::FixedBitSet) -> bool {
        token.terminal().is_some_and(|terminal| classes.contains(terminal.index()))
            || classes.contains(self.signature.class_of(token.kind))
    }

    /// One phrase for two readings of the same text.
    pub(super) fn either(&mut self, first: PhraseId, second: PhraseId) -> PhraseId {
        if self.phrases.are_alike(first, second, &mut self.steps) {
            return first;
        }
        let both = self.phrases.add(What::Ambiguous, self.phrases.span(first), &[first, second]);
        self.first_ambiguity.get_or_insert(both);
        both
    }

    /// Adds a reading to those of the innermost frame, which are sorted by their ends.
    #[inline(always)]
    pub(super) fn insert(&mut self, frame: &Frame, new: Reading) {
        if self.found.len() == frame.next as usize {
            self.found.push(new)
        } else if self.takes_longest {
            self.rival(new)
        } else {
            self.insert_among(frame.found as usize, new)
        }
    }

    fn insert_among(&mut self, first: usize, new: Reading) {
        let place = first + self.found[first..].iter().rposition(|old| old.end <= new.end).map_or(0, |at| at + 1);
        let same_end = (first..place).rev().take_while(|at| self.found[*at].end == new.end);
        match same_end
            .into_iter()
            .find(|at| (self.found[*at].level, self.found[*at].open_from) == (new.level, new.open_from))
        {
            Some(old) => self.found[old].phrase = self.either(self.found[old].phrase, new.phrase),
            None => self.found.insert(place, new),
        }
    }
}
