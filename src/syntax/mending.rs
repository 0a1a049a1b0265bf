//! Finds the syntax errors after the first, for any grammar.
//!
//! Source: Burke and Fisher, "A Practical Method for LR and LL Syntactic Error Diagnosis and Recovery". Small edits are
//! tried at an error, and those after which the parser gets furthest are kept. If none helps, it goes on at the next
//! item. A text without errors never comes here, so the parsers pay nothing for it.

use super::diagnostic::Diagnostic;
use super::source::Span;
use crate::support::CollectVec;

const MOST_ERRORS: usize = 50;
/// An edit has to let this many of the text's own tokens be read.
const PROOF: usize = 3;
/// How many equally good edits are kept, since only later text can tell them apart.
const MOST_RIVALS: usize = 4;
/// The most tokens that one edit drops.
const WIDEST_EDIT: usize = 12;
/// How many steps the parser may take in trying edits.
const EFFORT: usize = 2_000_000;

pub(super) trait Mendable {
    type Token: Copy;

    /// The tokens that an edit may put in, as if they stood before `next`. The first is a name. None opens
    /// something, or the error at its missing end would be the edit's own.
    fn spares(&self, next: Self::Token) -> Vec<Self::Token>;

    /// `None` if the tokens are a program.
    fn stop(&mut self, tokens: Vec<Self::Token>) -> Option<Stop>;

    fn error(&mut self, tokens: Vec<Self::Token>) -> Option<Diagnostic>;

    /// 1 for a token that opens a bracket, and -1 for one that closes it.
    fn opening(&self, token: Self::Token) -> i32;

    /// Whether reading can start afresh at this token.
    fn starts_item(&self, _: Self::Token) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub(super) struct Stop {
    /// The token that does not fit, and the first of its item.
    pub at: usize,
    pub item: usize,
    /// Whether the item is past mending, as one in another language's syntax is.
    pub is_hopeless: bool,
    /// The steps that reading took.
    pub effort: usize,
}

struct Reading<T> {
    tokens: Vec<T>,
    stop: Stop,
}

/// The tokens from `start` up to `end` are replaced.
struct Edit<T> {
    start: usize,
    end: usize,
    spare: Option<T>,
}

/// An edit has made the rest of the text a program.
struct Mended;

/// The errors after the first. The last token is the end of `text`.
pub(super) fn later_errors<G: Mendable>(grammar: &mut G, tokens: Vec<G::Token>, text: &str) -> Vec<Diagnostic> {
    let mut mender = Mender { grammar, effort: 0 };
    let (mut errors, mut rivals) = (Vec::<Diagnostic>::new(), Vec::from_iter(mender.read(tokens)));
    for _ in 0..MOST_ERRORS {
        let Some(first) = rivals.first() else { break };
        let Some(error) = mender.grammar.error(first.tokens.clone()).filter(|error| error.code == "syntax") else {
            break;
        };
        if errors.last().is_none_or(|last| !repeats(last, &error, text)) {
            errors.push(error);
        }
        rivals = match mender.mend(&rivals) {
            Ok(better) if better.is_empty() => Vec::from_iter(mender.next_item(first)),
            better => better.unwrap_or_default(),
        };
    }
    errors.into_iter().skip(1).collect_vec()
}

/// Whether it is the same place, or the same habit again in one line, as in `[1; 2; 3]`.
fn repeats(last: &Diagnostic, next: &Diagnostic, text: &str) -> bool {
    let [from, to] = [last, next].map(|error| error.span.unwrap_or_default().start);
    let is_same_habit = next.help.is_some() && next.help == last.help;
    to <= from || is_same_habit && !text[Span { start: from, end: to }.range()].contains('\n')
}

struct Mender<'g, G> {
    grammar: &'g mut G,
    effort: usize,
}

impl<G: Mendable> Mender<'_, G> {
    /// The reading starts at the item in which it stops.
    fn read(&mut self, mut tokens: Vec<G::Token>) -> Option<Reading<G::Token>> {
        let stop = self.grammar.stop(tokens.clone())?;
        self.effort += stop.effort + tokens.len() / 16;
        tokens.drain(..stop.item);
        Some(Reading { tokens, stop: Stop { at: stop.at - stop.item, item: 0, ..stop } })
    }

    fn next_item(&mut self, Reading { tokens, stop }: &Reading<G::Token>) -> Option<Reading<G::Token>> {
        let next = (stop.at.max(1)..tokens.len() - 1).find(|at| self.grammar.starts_item(tokens[*at]))?;
        self.read(tokens[next..].to_vec())
    }

    /// The readings that get furthest after one edit, of the least width at which any helps.
    fn mend(&mut self, rivals: &[Reading<G::Token>]) -> Result<Vec<Reading<G::Token>>, Mended> {
        let mut best: Vec<Reading<G::Token>> = Vec::new();
        let left = |reading: &Reading<G::Token>| reading.tokens.len() - reading.stop.at;
        for width in 1..=WIDEST_EDIT {
            for rival in rivals {
                for edit in self.edits(rival, width) {
                    let Some(edited) = self.try_edit(rival, edit)? else { continue };
                    best.retain(|other| left(other) <= left(&edited));
                    if best.len() < MOST_RIVALS && best.iter().all(|other| left(other) == left(&edited)) {
                        best.push(edited);
                    }
                }
            }
            if !best.is_empty() {
                break;
            }
        }
        Ok(best)
    }

    fn try_edit(&mut self, old: &Reading<G::Token>, edit: Edit<G::Token>) -> Result<Option<Reading<G::Token>>, Mended> {
        if self.effort > EFFORT {
            return Ok(None);
        }
        let tokens = [&old.tokens[..edit.start], edit.spare.as_slice(), &old.tokens[edit.end..]].concat();
        let (new, to_read) = (self.read(tokens).ok_or(Mended)?, old.tokens.len() - edit.end.max(old.stop.at));
        // An edit that only makes an item hopeless has not mended it.
        let is_spoilt = new.stop.is_hopeless && new.tokens.len() > to_read;
        Ok((new.tokens.len() - new.stop.at + PROOF <= to_read && !is_spoilt).then_some(new))
    }

    /// The likeliest first. An error may show only at the token after the one at fault.
    fn edits(&self, Reading { tokens, stop }: &Reading<G::Token>, width: usize) -> Vec<Edit<G::Token>> {
        let may_drop = |at: usize| at + 1 < tokens.len() && !self.grammar.starts_item(tokens[at]);
        let mut edits = Vec::new();
        if stop.is_hopeless || !may_drop(stop.at) || self.effort > EFFORT {
            return edits;
        }
        for start in (stop.at.saturating_sub(usize::from(width == 1))..=stop.at).rev() {
            let mut spares = self.grammar.spares(tokens[start]);
            if width == 1 {
                edits.extend(spares.iter().filter(|_| start > 0).map(|spare| Edit {
                    start,
                    end: start,
                    spare: Some(*spare),
                }));
            } else {
                spares.truncate(1);
            }
            if (start..start + width).all(may_drop) {
                let spares = [None].into_iter().chain(spares.into_iter().map(Some));
                edits.extend(spares.map(|spare| Edit { start, end: start + width, spare }));
            }
        }
        // Closing a bracket early can get past the next error, and then fail at the bracket's own end.
        let balance = |tokens: &[G::Token]| tokens.iter().map(|token| self.grammar.opening(*token)).sum::<i32>();
        let before = balance(&tokens[..(stop.at..).find(|at| !may_drop(*at)).unwrap_or(stop.at)]);
        let after =
            |edit: &Edit<G::Token>| before + balance(edit.spare.as_slice()) - balance(&tokens[edit.start..edit.end]);
        edits.retain(|edit| after(edit).abs() <= before.abs());
        edits
    }
}
