//! Text in a declared language as mathematics: token by token with its own spacing, or as a form's `latex` says.

use super::block::Block;
use super::math::{character, existential, greek, metavariable, shortened, width};
use crate::rules::{Judgment, Operation, Piece, Rule, RuleSet, Sentences};
use crate::support::{CollectVec, deep};
use crate::syntax::Span;
use crate::syntax::grammar::{
    CategoryId, Class, Dialect, Forms, Part, PhraseId, Phrases, Production, Reader, Signature, View, What,
    is_word_character,
};

/// A `latex` that repeats a slot doubles the text at each level, so a form that grows beyond this is set plainly.
const LONGEST_FORM: usize = 3000;

/// Longer spellings come before their prefixes.
const SYMBOLS: [(&str, &str); 30] = [
    ("-->*", r"\longrightarrow^{*}"),
    ("-->!", r"\longrightarrow^{!}"),
    ("-->", r"\longrightarrow"),
    ("==>", r"\Longrightarrow"),
    ("|->", r"\mapsto"),
    ("~>*", r"\rightsquigarrow^{*}"),
    ("~>!", r"\rightsquigarrow^{!}"),
    ("<->", r"\leftrightarrow"),
    ("...", r"\ldots"),
    ("->", r"\to"),
    ("<-", r"\leftarrow"),
    ("~>", r"\rightsquigarrow"),
    ("=>", r"\Rightarrow"),
    ("<~", r"\lesssim"),
    (">=", r"\geq"),
    ("!=", r"\neq"),
    ("|-", r"\vdash"),
    ("-|", r"\dashv"),
    ("|=", r"\models"),
    ("|>", r"\vartriangleright"),
    ("<|", r"\vartriangleleft"),
    ("-o ", r"\multimap"),
    ("/\\ ", r"\wedge"),
    ("/\\", r"\Lambda"),
    ("\\/", r"\vee"),
    ("\\", r"\lambda"),
    ("~", r"\sim"),
    ("|", r"\vert"),
    ("*", r"\ast"),
    ("^", r"\hat{\ }"),
];
const WORDS: [(&str, &str); 5] =
    [("forall", r"\forall"), ("exists", r"\exists"), ("mu", r"\mu"), ("empty", r"\varnothing"), ("_", r"\_")];

pub struct Typesetter<'a> {
    rules: &'a RuleSet,
    signature: &'a Signature,
    /// Whether `<=` is the partner of a judgment `=>`, and no order.
    is_bidirectional: bool,
}

/// A text with what the reader made of it.
struct Read<'a> {
    text: &'a str,
    phrases: &'a Phrases,
}

impl<'a> Typesetter<'a> {
    /// `None` if the set declares no syntax.
    pub fn new(rules: &'a RuleSet) -> Option<Typesetter<'a>> {
        let signature = rules.signature.as_deref()?;
        let has = |word: &str| {
            let mut own = rules.judgments.iter().filter(|judgment| !judgment.is_built_in());
            own.any(|judgment| judgment.pieces.contains(&Piece::Keyword(word.to_owned())))
        };
        Some(Typesetter { rules, signature, is_bidirectional: has("=>") && has("<=") })
    }

    /// A premise or a conclusion.
    pub fn line(&self, rule: &Rule, line: Span) -> Block {
        let (whole, view) = (rule.text(line), &self.rules.views[rule.file]);
        let guard = ["when ", "unless "].into_iter().find(|word| whole.starts_with(word)).unwrap_or_default();
        let text = &whole[guard.len()..];
        let span = Span::new(0..text.len());
        let mut reader = Reader::new(self.signature, view, Dialect::Rule, text, span);
        let sentences = Sentences { signature: self.signature, judgments: &self.rules.judgments };
        let sentence = sentences.any(&mut reader, text, span).ok().filter(|_| shortened(text) == text);
        let Some(sentence) = sentence else { return self.plain(whole) };
        let (judgment, read) = (self.rules.judgment(sentence.judgment), Read { text, phrases: &reader.phrases });
        let slots = sentence.slots.iter().map(|(phrase, _)| *phrase).collect_vec();
        let tex = match judgment.operation {
            Some(Operation::Entry | Operation::Compare(_)) => {
                let slot = |at: usize| self.stretch(&read, read.phrases.span(slots[at]), &slots[at..=at]);
                self.judgment(judgment, |at| Block::line(slot(at), 0)).tex
            }
            _ => self.stretch(&read, span, &slots),
        };
        let guard = if guard.is_empty() { String::new() } else { format!("\\textrm{{{guard}}}") };
        Block::line(guard + &tex, width(whole))
    }

    /// In a rule of the built-in language, a judgment that has an added form with a `latex`.
    pub fn with_own_forms(&self, rule: &Rule, text: &str) -> Option<Block> {
        let span = Span::new(0..text.len());
        let mut reader = Reader::new(self.signature, &self.rules.views[rule.file], Dialect::Rule, text, span);
        let sentences = Sentences { signature: self.signature, judgments: &self.rules.judgments };
        let sentence = sentences.any(&mut reader, text, span).ok().filter(|_| shortened(text) == text)?;
        let (phrases, slots) = (&reader.phrases, sentence.slots.iter().map(|(phrase, _)| *phrase).collect_vec());
        self.if_needed(&Read { text, phrases }, &slots)
    }

    /// The same for a term or a type of a goal, as it is printed.
    pub fn slot_with_own_forms(&self, text: &str, sort: CategoryId) -> Option<Block> {
        let (forms, view) = (Forms::of_goals(self.signature, &[sort]), View::default());
        let mut reader = Reader::of_program(Some(&forms), &view, text, forms.lexemes(text, Span::new(0..text.len())));
        let (phrase, _) =
            reader.longest(sort, 0).filter(|(_, end)| *end == reader.length() && shortened(text) == text)?;
        self.if_needed(&Read { text, phrases: &reader.phrases }, &[phrase])
    }

    fn if_needed(&self, read: &Read, slots: &[PhraseId]) -> Option<Block> {
        let has_latex =
            |own| matches!(read.phrases.what(own), What::Form(form) if self.signature[form].latex.is_some());
        let is_needed = slots.iter().flat_map(|slot| read.phrases.within(*slot)).any(has_latex);
        is_needed.then(|| Block::line(self.stretch(read, Span::new(0..read.text.len()), slots), width(read.text)))
    }

    pub fn judgment(&self, judgment: &Judgment, mut slot: impl FnMut(usize) -> Block) -> Block {
        let mut blocks = Vec::new();
        for (at, piece) in judgment.pieces.iter().enumerate() {
            let is_spaced = at > 0 && judgment.spaces.get(at).is_none_or(|own| *own);
            blocks.extend(is_spaced.then(|| Block::line("\\;", 1)));
            blocks.push(match (piece, judgment.operation) {
                (Piece::Slot(at), _) => slot(*at),
                (Piece::Keyword(_), Some(Operation::Entry)) => Block::line("{\\in}", 1),
                (Piece::Keyword(word), Some(Operation::Compare(_))) if word == "<=" => Block::line("{\\leq}", 1),
                (Piece::Keyword(word), _) => self.plain(word),
            });
        }
        Block::row(&blocks, "", 0)
    }

    /// A term as it is printed. In a slot that takes any sort, it is of the first that can read it.
    pub fn term(&self, text: &str, category: Option<CategoryId>) -> Block {
        if self.signature.productions.iter().all(|own| own.latex.is_none()) {
            return self.plain(text);
        }
        let everything = View { hidden: Vec::new(), ..self.rules.views[0].clone() };
        let is_names = |sort: &CategoryId| matches!(self.signature[*sort].class, Class::Names);
        let others = self.signature.sorts().filter(|sort| !is_names(sort));
        let mut sorts = category.map(|own| self.signature[own].sort).into_iter().chain(others);
        sorts.find_map(|sort| self.read(text, sort, &everything, Dialect::Goal)).unwrap_or_else(|| self.plain(text))
    }

    /// What cannot be read, such as a term that is cut short, is set plainly.
    pub fn phrase(&self, text: &str, sort: CategoryId, view: &View, dialect: Dialect) -> Block {
        self.read(text, sort, view, dialect).unwrap_or_else(|| self.plain(text))
    }

    fn read(&self, text: &str, sort: CategoryId, view: &View, dialect: Dialect) -> Option<Block> {
        let span = Span::new(0..text.len());
        let mut reader = Reader::new(self.signature, view, dialect, text, span);
        let phrase = reader.whole(sort).ok().filter(|_| shortened(text) == text)?;
        Some(Block::line(self.stretch(&Read { text, phrases: &reader.phrases }, span, &[phrase]), width(text)))
    }

    pub fn plain(&self, text: &str) -> Block {
        let text = shortened(text);
        Block::line(self.tokens(&text), width(&text))
    }

    /// The text at `span`, which holds these phrases in order.
    fn stretch(&self, read: &Read, span: Span, phrases: &[PhraseId]) -> String {
        let (mut tex, mut done) = (String::new(), span.start as usize);
        for phrase in phrases {
            let own = read.phrases.span(*phrase).range();
            if own.start >= done {
                tex += &self.tokens(&read.text[done..own.start]);
                tex += &deep(|| self.form(read, *phrase));
                done = own.end;
            }
        }
        tex + &self.tokens(&read.text[done..span.end as usize])
    }

    fn form(&self, read: &Read, phrase: PhraseId) -> String {
        let span = read.phrases.span(phrase);
        let tex = match read.phrases.what(phrase) {
            What::Form(form) if let Some(template) = &self.signature[form].latex => {
                let production = &self.signature[form];
                format!("{{{}}}", filled(template, production, &self.slots(read, phrase, production)))
            }
            _ => self.stretch(read, span, read.phrases.parts(phrase)),
        };
        if tex.len() > LONGEST_FORM { self.tokens(&read.text[span.range()]) } else { tex }
    }

    /// Each slot of a form, in brackets if it is written in some that are not the form's own.
    fn slots(&self, read: &Read, phrase: PhraseId, production: &Production) -> Vec<String> {
        let (mut slots, mut done, mut own_brackets) = (Vec::new(), read.phrases.span(phrase).start, 0);
        for (part, _) in &production.parts {
            match part {
                Part::Terminal(terminal) => own_brackets += self.signature.text(*terminal).matches('(').count(),
                Part::Slot(slot) => {
                    let inner = read.phrases.parts(phrase)[*slot];
                    let (span, tex) = (read.phrases.span(inner), self.form(read, inner));
                    let before = read.text.get(done as usize..span.start as usize).unwrap_or_default();
                    let is_bracketed = before.matches('(').count() > std::mem::take(&mut own_brackets);
                    slots.push(if is_bracketed { format!("({tex})") } else { tex });
                    done = span.end;
                }
            }
        }
        slots
    }

    /// Every token is an ordinary atom, so that the spacing is the author's.
    fn tokens(&self, mut text: &str) -> String {
        let mut tex = String::new();
        while let Some(first) = text.chars().next() {
            let (piece, mut length) = self.token(text, first);
            // A quantifier stands against its variable.
            length +=
                usize::from(["\\forall", "\\exists", "\\mu"].contains(&&*piece) && text[length..].starts_with(' '));
            tex += &if first.is_whitespace() { piece } else { format!("{{{piece}}}") };
            text = &text[length..];
        }
        tex
    }

    fn token(&self, text: &str, first: char) -> (String, usize) {
        let word = |text: &'_ str| text.find(|c| !is_word_character(c)).unwrap_or(text.len());
        let after = &text[first.len_utf8()..];
        match first {
            _ if first.is_whitespace() => ("\\;".to_owned(), text.len() - text.trim_start().len()),
            _ if is_word_character(first) => (self.word(&text[..word(text)]), word(text)),
            '^' if word(after) > 0 && self.signature.program_terminal("^").is_none() => {
                (existential(&after[..word(after)]), 1 + word(after))
            }
            '"' if let Some((quoted, _)) = after.split_once('"') => (self.tokens(quoted), quoted.len() + 2),
            '<' if after.starts_with('=') => ((if self.is_bidirectional { "\\Leftarrow" } else { "\\leq" }).into(), 2),
            _ => match SYMBOLS.iter().find(|(spelling, _)| text.starts_with(spelling)) {
                Some((spelling, tex)) => ((*tex).to_owned(), spelling.trim_end().len()),
                None => (character(first), first.len_utf8()),
            },
        }
    }

    /// A terminal is upright. Any other word is a metavariable or a name, with its digits lowered.
    fn word(&self, word: &str) -> String {
        let letters = |word: &str| word.chars().map(character).collect::<String>();
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit() || matches!(c, '\'' | '_'));
        let is_declared = self.rules.views.iter().any(|view| view.metavariable(word).is_some());
        let is_terminal = self.signature.terminals.iter().any(|terminal| terminal.text == word);
        match WORDS.iter().find(|(own, _)| *own == word) {
            Some((_, tex)) if is_terminal => (*tex).to_owned(),
            _ if stem.is_empty() => letters(word),
            _ if is_terminal && !is_declared => format!("\\mathsf{{{}}}", letters(word)),
            _ if let Some(letter) = metavariable(word, "") => letter,
            _ => {
                let name = greek(stem).unwrap_or_else(|| format!("\\mathit{{{}}}", letters(stem)));
                let digits: String = word[stem.len()..].matches(|c: char| c.is_ascii_digit()).collect();
                let primes: String = word[stem.len()..].matches('\'').collect();
                if digits.is_empty() { name + &primes } else { format!("{name}_{{{digits}}}{primes}") }
            }
        }
    }
}

fn filled(template: &str, production: &Production, slots: &[String]) -> String {
    let piece = |(text, slot): (&str, Option<usize>)| slot.map_or(text.to_owned(), |at| format!("{{{}}}", slots[at]));
    production.latex_pieces(template).map(piece).collect()
}
