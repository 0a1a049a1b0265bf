//! Which judgment a line or a goal is, when the signature reads it.

use super::fault::{Read, fault};
use super::notation::{Judgment, JudgmentKind};
use super::operations::Operation;
use super::primitives::Primitive;
use super::rule::JudgmentId;
use crate::support::{Arrange, CollectVec, abbreviate};
use crate::syntax::grammar::{CategoryId, Class, Part, PhraseId, Phrases, Reader, Signature, What};
use crate::syntax::{Diagnostic, Span};

/// A judgment with a phrase for each slot, and the sort in which that was read.
pub struct Sentence {
    pub judgment: JudgmentId,
    pub slots: Vec<(PhraseId, CategoryId)>,
}

pub struct Sentences<'a> {
    pub signature: &'a Signature,
    pub judgments: &'a [Judgment],
}

impl Sentences<'_> {
    /// The user's judgments come before the built-in ones. `text` is what `reader` reads, at `span`.
    pub fn any(&self, reader: &mut Reader, text: &str, span: Span) -> Read<Sentence> {
        let is_spelt = |id: &JudgmentId| {
            let judgment = &self.judgments[id.index()];
            let has = |part: &Part| !matches!(part, Part::Terminal(terminal) if !reader.has_terminal(*terminal));
            judgment.is_read() && judgment.parts.iter().all(has)
        };
        let spelt = (0..self.judgments.len() as u32).map(JudgmentId).filter(is_spelt);
        let is_own = |id: &JudgmentId| !self.judgments[id.index()].is_built_in();
        let (own, built_in): (Vec<_>, Vec<_>) = spelt.partition(is_own);
        if own.is_empty() && built_in.is_empty() {
            return Err(self.no_judgment(text, span));
        }
        let read = |reader: &mut Reader| {
            let as_own = |reader: &mut Reader| own.iter().filter_map(|id| self.as_judgment(reader, *id)).collect_vec();
            let mut found: Vec<_> = as_own(reader);
            if found.is_empty() {
                found.extend(built_in.iter().find_map(|id| self.as_judgment(reader, *id)));
            }
            // As a last resort an empty list was left out, as in `|- e : A`.
            if found.is_empty() && self.signature.is_language {
                reader.fills_blanks = true;
                found = as_own(reader);
                reader.fills_blanks = false;
            }
            found
        };
        let mut found = read(reader);
        found.arrange_by(|sentence| std::cmp::Reverse(self.exactness(&reader.phrases, sentence)));
        match &found[..] {
            [] => Err(reader.failure(|reader| drop(read(reader)))),
            [first, second, ..]
                if self.exactness(&reader.phrases, first) == self.exactness(&reader.phrases, second) =>
            {
                let [first, second] = [first, second].map(|sentence| &self.judgments[sentence.judgment.index()].name);
                fault("ambiguous", span, format!("this has two readings: as the judgment `{first}` and as `{second}`"))
            }
            _ => checked(reader, found.remove(0)),
        }
    }

    /// The text as one given judgment.
    pub fn only(&self, reader: &mut Reader, id: JudgmentId) -> Read<Sentence> {
        match self.as_judgment(reader, id) {
            Some(sentence) => checked(reader, sentence),
            None => Err(reader.failure(|reader| drop(self.as_judgment(reader, id)))),
        }
    }

    fn as_judgment(&self, reader: &mut Reader, id: JudgmentId) -> Option<Sentence> {
        let judgment = &self.judgments[id.index()];
        self.sortings(reader, judgment).into_iter().find_map(|sorts| {
            let is_argument = |at: usize| judgment.kind == JudgmentKind::Function && at + 1 < sorts.len();
            let level = |at: usize| u32::from(is_argument(at) && self.is_list(sorts[at]));
            let slots = sorts.iter().enumerate().map(|(at, sort)| (*sort, level(at))).collect_vec();
            let phrases = reader.sequence(&judgment.parts, &slots)?;
            Some(Sentence { judgment: id, slots: phrases.into_iter().zip(sorts).collect_vec() })
        })
    }

    fn is_list(&self, sort: CategoryId) -> bool {
        matches!(self.signature[sort].class, Class::List { .. })
    }

    /// The sorts that the slots may have. A list of one entry is the last reading to be tried.
    fn sortings(&self, reader: &mut Reader, judgment: &Judgment) -> Vec<Vec<CategoryId>> {
        let signature = self.signature;
        let (lists, others): (Vec<_>, Vec<_>) = signature.sorts().partition(|sort| self.is_list(*sort));
        let entry =
            |list: &CategoryId| if let Class::List { entry, .. } = signature[*list].class { entry } else { *list };
        let entries = lists.iter().map(entry).collect_vec();
        // A letter of the built-in language can stand in several sorts, and is first tried in its own.
        let lettered = reader.sort_of_first_letter().map(|sort| match sort {
            CategoryId::VARIABLE => CategoryId::TERM,
            CategoryId::TYPE_VARIABLE => CategoryId::TYPE,
            _ => sort,
        });
        let all = || lettered.iter().chain(others.iter().filter(|sort| !entries.contains(sort))).chain(&lists).copied();
        let names =
            || all().filter(|sort| matches!(signature[*sort].class, Class::Names) || signature.is_built_in(*sort));
        let first = usize::from(matches!(judgment.parts[0], Part::Terminal(_)));
        let mut pairs = |firsts: &mut dyn Iterator<Item = CategoryId>| -> Vec<Vec<CategoryId>> {
            firsts
                .filter(|sort| reader.starts(*sort, first))
                .flat_map(|one| all().map(move |other| vec![one, other]))
                .collect_vec()
        };
        match (judgment.primitive, judgment.operation) {
            (Some(Primitive::Is | Primitive::Equal), _) | (_, Some(Operation::Differs)) => {
                all().map(|sort| vec![sort; 2]).collect_vec()
            }
            (_, Some(Operation::Entry)) => lists.iter().map(|list| vec![entry(list), *list]).collect_vec(),
            (_, Some(Operation::Fresh)) => names().map(|sort| vec![sort]).collect_vec(),
            (_, Some(Operation::FreeIn)) => pairs(&mut names()),
            _ if !signature.is_language => {
                vec![judgment.slots.iter().map(|slot| slot.sort_in(signature)).collect_vec()]
            }
            _ => {
                match judgment.slots.iter().map(|slot| slot.category.map(|category| signature[category].sort)).collect()
                {
                    Some(sorts) => vec![sorts],
                    None if judgment.slots.len() == 1 => all().map(|sort| vec![sort]).collect(),
                    None => pairs(&mut all()),
                }
            }
        }
    }

    /// How many slots hold a phrase of their very sort, and not of one that it includes.
    fn exactness(&self, phrases: &Phrases, sentence: &Sentence) -> usize {
        let is_exact = |(phrase, sort): &&(PhraseId, CategoryId)| {
            let is_lone_entry = self.is_list(*sort)
                && phrases.parts(*phrase).first().is_some_and(|first| phrases.span(*first).range().is_empty());
            !is_lone_entry && self.sort_of(phrases, *phrase) == Some(*sort)
        };
        sentence.slots.iter().filter(is_exact).count()
    }

    /// The narrowest sort that a phrase has.
    pub fn sort_of(&self, phrases: &Phrases, phrase: PhraseId) -> Option<CategoryId> {
        match phrases.what(phrase) {
            What::Form(form) => Some(self.signature[form].sort),
            What::Name(sort) | What::Append(sort) => Some(sort),
            What::Integer => Some(CategoryId::INTEGER),
            What::Metavariable(category) | What::Existential(category) => Some(self.signature[category].sort),
            What::Replace | What::Plug => self.sort_of(phrases, phrases.parts(phrase)[0]),
            What::Blank | What::Ambiguous => None,
        }
    }

    fn no_judgment(&self, text: &str, span: Span) -> Box<Diagnostic> {
        let declared = self.judgments.iter().filter(|judgment| judgment.primitive.is_none() && judgment.is_read());
        let forms =
            declared.take(30).map(|own| format!("`{}`", own.write(|at| own.slots[at].name.clone()))).collect_vec();
        let error = Diagnostic::error(
            "unknown-judgment",
            span,
            format!("`{}` is not a judgment", abbreviate(&text[span.range()], 60)),
        );
        Box::new(error.with_help(format!("the declared judgments are {}", forms.join(", "))))
    }
}

fn checked(reader: &Reader, sentence: Sentence) -> Read<Sentence> {
    sentence.slots.iter().try_for_each(|(phrase, _)| reader.unambiguous(*phrase).map(drop))?;
    Ok(sentence)
}
