//! Which judgment a goal about the built-in language is. Its slots are written as in a program, so they are found by
//! trying each place at which the judgment's keywords stand.

use super::fault::{Read, fault};
use super::notation::{ALIASES, Judgment, Mode, Piece, Sort, is_symbol};
use super::rule::JudgmentId;
use super::set::RuleSet;
use super::words::trimmed;
use crate::scope::GoalText;
use crate::support::{CollectVec, Limits, abbreviate};
use crate::syntax::grammar::is_word_character;
use crate::syntax::{Diagnostic, LIMIT, Span, Token, lex_with};

/// The most ways to cut a goal that are tried for one judgment.
const MOST_CUTS: usize = 16;

/// A goal's text with blanks for its comments and literals, and how many brackets are open at each byte.
struct Outline {
    text: String,
    depths: Vec<u32>,
}

impl RuleSet {
    /// The judgment, and the parts of the text. It has no slot for an output that is a `_` and no type.
    pub fn read_goal(&self, text: &str, limits: &Limits) -> Read<(JudgmentId, GoalText)> {
        let outline = Outline::new(text);
        let whole = trimmed(&outline.text, Span::new(0..text.len()));
        let others = (0..)
            .map(JudgmentId)
            .zip(&self.judgments)
            .filter(|(_, own)| own.is_function() || own.is_read() && !own.is_built_in() && own.operation.is_some());
        let order = others.map(|(id, _)| id).chain(self.reading_order.iter().copied()).collect_vec();
        let mut furthest: Option<Box<Diagnostic>> = None;
        for (context, rest) in [Some((Vec::new(), whole)), outline.context(whole)].into_iter().flatten() {
            for (id, judgment) in order.iter().map(|id| (*id, self.judgment(*id))).filter(|(_, own)| own.can_be_asked())
            {
                for spans in outline.cuts(judgment, rest) {
                    let goal = self.slots(judgment, &spans, text).map(|slots| GoalText {
                        context: context.clone(),
                        slots,
                        binders: Vec::new(),
                    });
                    match goal.and_then(|goal| goal.check_syntax(&self.grammar, text, limits).map(|()| goal)) {
                        Ok(goal) => return Ok((id, goal)),
                        Err(error) if error.code == LIMIT => return Err(error),
                        Err(error)
                            if furthest.as_ref().is_some_and(|known| {
                                known.span.map(|own| own.start) >= error.span.map(|own| own.start)
                            }) => {}
                        Err(error) => furthest = Some(error),
                    }
                }
            }
        }
        Err(furthest.unwrap_or_else(|| self.no_goal(text, whole)))
    }

    fn slots(
        &self,
        judgment: &Judgment,
        spans: &[Span],
        text: &str,
    ) -> Read<Vec<(Span, crate::syntax::grammar::CategoryId)>> {
        let mut slots = Vec::new();
        for (slot, span) in judgment.slots.iter().zip(spans) {
            if slot.mode == Mode::In || slot.sort == Sort::Type {
                slots.push((*span, slot.sort_in(&self.grammar)));
            } else if &text[span.range()] != "_" {
                return fault("syntax", *span, format!("an output that is {} is written `_`", slot.sort.describe()));
            }
        }
        Ok(slots)
    }

    fn no_goal(&self, text: &str, span: Span) -> Box<Diagnostic> {
        let declared = self.judgments.iter().filter(|own| own.primitive.is_none() && own.can_be_asked());
        let forms = declared.map(|own| format!("`{}`", own.write(|at| own.slots[at].name.clone()))).collect_vec();
        let message = format!("`{}` is not a judgment", abbreviate(&text[span.range()], 60));
        let help = format!("the declared judgments are {}", forms.join(", "));
        Box::new(Diagnostic::error("unknown-judgment", span, message).with_help(help))
    }
}

impl Judgment {
    /// Of the primitives, only those that look, and equality, mean something outside a rule.
    fn can_be_asked(&self) -> bool {
        let is_alone = |primitive: super::primitives::Primitive| {
            primitive.is_test() || primitive == super::primitives::Primitive::Equal
        };
        !self.slots.is_empty() && !self.is_private && self.primitive.is_none_or(is_alone)
    }
}

impl Outline {
    fn new(source: &str) -> Outline {
        // Any character is a token here, and an arrow that starts like a comment is none.
        let symbol = |rest: &str| {
            if rest.starts_with("-->") {
                3
            } else {
                rest.chars().next().filter(|c| !is_word_character(*c)).map_or(0, char::len_utf8)
            }
        };
        let (mut text, mut depths, mut depth) = (String::new(), Vec::new(), 0u32);
        for lexeme in lex_with(source, Span::new(0..source.len()), symbol) {
            let word = &source[lexeme.span.range()];
            text.extend(std::iter::repeat_n(' ', (lexeme.span.start as usize).saturating_sub(text.len())));
            match lexeme.token {
                Token::String | Token::Char => text.extend(std::iter::repeat_n('"', word.len())),
                _ => text.push_str(word),
            }
            depth -= u32::from(depth > 0 && matches!(word, ")" | "]" | "}"));
            depths.resize(text.len(), depth);
            depth += u32::from(matches!(word, "(" | "[" | "{"));
        }
        text.extend(std::iter::repeat_n(' ', source.len() - text.len()));
        Outline { text, depths }
    }

    /// Where `keyword` stands as a word of its own, inside `depth` brackets.
    fn places(&self, keyword: &str, within: Span, depth: u32) -> Vec<Span> {
        let spellings =
            ALIASES.iter().filter(|(_, ascii)| *ascii == keyword).map(|(symbol, _)| *symbol).chain([keyword]);
        let joins = |one: Option<char>, other: Option<char>| {
            one.zip(other).is_some_and(|(one, other)| {
                is_symbol(one) && is_symbol(other) || is_word_character(one) && is_word_character(other)
            })
        };
        let found = spellings.flat_map(|spelling| self.text[within.range()].match_indices(spelling));
        let found = found.map(|(at, word)| (within.start as usize + at, word)).filter(|(at, word)| {
            self.depths[*at] == depth
                && !joins(self.text[..*at].chars().next_back(), word.chars().next())
                && !joins(word.chars().next_back(), self.text[at + word.len()..].chars().next())
        });
        found.map(|(at, word)| Span::new(at..at + word.len())).collect_vec()
    }

    /// The entries `x : A` before `|-`, and what follows it.
    fn context(&self, whole: Span) -> Option<(Vec<[Span; 2]>, Span)> {
        let turnstile = *self.places("|-", whole, 0).first()?;
        let (mut entries, mut start) = (Vec::new(), whole.start);
        for end in self.places(",", Span { end: turnstile.start, ..whole }, 0).into_iter().chain([turnstile]) {
            let entry = Span { start, end: end.start };
            let colon = *self.places(":", entry, 0).first()?;
            entries.push([Span { end: colon.start, ..entry }, Span { start: colon.end, ..entry }]);
            start = end.end;
        }
        Some((entries, Span { start, ..whole }))
    }

    /// The ways to give each slot some text.
    fn cuts(&self, judgment: &Judgment, whole: Span) -> Vec<Vec<Span>> {
        let (mut cuts, mut depth, mut in_slot) = (vec![(Vec::new(), whole.start)], 0u32, false);
        for piece in judgment.pieces.iter().map(Some).chain([None]) {
            let places = match piece {
                Some(Piece::Slot(_)) => {
                    in_slot = true;
                    continue;
                }
                Some(Piece::Keyword(word)) => {
                    depth -= u32::from(depth > 0 && word.starts_with([')', ']', '}']));
                    let places = self.places(word, whole, depth);
                    depth += u32::from(word.starts_with(['(', '[', '{']));
                    places
                }
                None => vec![Span { start: whole.end, ..whole }],
            };
            let longer = cuts.iter().flat_map(|(slots, start)| {
                places.iter().filter(move |place| place.start >= *start).filter_map(move |place| {
                    let between = trimmed(&self.text, Span { start: *start, end: place.start });
                    let slots = || slots.iter().copied().chain(in_slot.then_some(between)).collect_vec();
                    (in_slot != between.range().is_empty()).then(|| (slots(), place.end))
                })
            });
            (cuts, in_slot) = (longer.take(MOST_CUTS).collect_vec(), false);
        }
        cuts.into_iter().map(|(slots, _)| slots).collect_vec()
    }
}
