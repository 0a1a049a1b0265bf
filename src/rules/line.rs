//! One line of a rule: its guard word, context, judgment, cast and repetition.

use super::fault::{Read, fault};
use super::form::{Form, FormReader, Meta, Range, carried};
use super::notation::{Judgment, Mode, SlotTexts, Sort, Word, signature, words};
use super::operations::{Comparison, Operation};
use super::primitives::Primitive;
use super::rule::{JudgmentId, Rule, RuleId, RuleKind};
use super::sentence::Sentences;
use super::words::{first_word, trimmed};
use crate::support::CollectVec;
use crate::syntax::grammar::{CategoryId, Dialect, is_letter};
use crate::syntax::{Diagnostic, Span};

/// The most lines above a bar.
const MOST_PREMISES: usize = 200;
/// The most times that `and` stands inside one premise of an equation.
const MOST_ANDS: usize = 4;

/// A rule with one of its conclusions.
pub struct ParsedClause<'a> {
    pub rule: RuleId,
    pub text: &'a str,
    pub conclusion: Line<'a>,
    pub premises: Vec<Line<'a>>,
    /// The quoted text of a last premise `error "…"`.
    pub error: Option<Span>,
    /// A property's conclusions.
    pub claims: Vec<Line<'a>>,
}

pub struct Line<'a> {
    pub span: Span,
    /// `Some(true)` after `when`, and `Some(false)` after `unless`.
    pub guard: Option<bool>,
    pub context: Vec<Entry<'a>>,
    pub judgment: JudgmentId,
    pub slots: Vec<Form<'a>>,
    /// Where each slot is written.
    pub texts: SlotTexts,
    /// By slot, the narrowest declared sort of what is written there.
    pub sorts: Vec<Option<CategoryId>>,
    pub cast: Option<Form<'a>>,
    pub repeated: bool,
    /// The text after `because`.
    pub reason: Option<Span>,
}

/// What stands before `|-`.
pub enum Entry<'a> {
    /// `x : A`, or `e : A` for a subterm.
    Typed(Meta<'a>, Form<'a>),
    /// `a` or `^a`.
    Declared(Meta<'a>),
    /// `a = A`.
    Defined(Meta<'a>, Form<'a>),
    Hint(Form<'a>),
    /// One of the kind that `entry` declares.
    Own(Form<'a>),
}

impl<'a> Entry<'a> {
    /// The type variables that stand by themselves in a declared entry. Those that have no value yet are new.
    pub fn variables(&self) -> impl Iterator<Item = Meta<'a>> {
        let parts = if let Entry::Own(Form::Type(_, parts)) = self { &parts[..] } else { &[] };
        parts.iter().filter_map(|part| match part {
            Form::Meta(meta) if meta.range == Range::Variable => Some(*meta),
            _ => None,
        })
    }
}

impl<'a> Line<'a> {
    fn new(span: Span, judgment: JudgmentId, slots: Vec<Form<'a>>, texts: SlotTexts) -> Line<'a> {
        Line {
            span,
            guard: None,
            context: Vec::new(),
            judgment,
            slots,
            texts,
            sorts: Vec::new(),
            cast: None,
            repeated: false,
            reason: None,
        }
    }

    pub fn is_plain(&self) -> bool {
        self.context.is_empty() && self.cast.is_none() && !self.repeated
    }

    /// Every form that it has, in its context too.
    pub fn forms(&self) -> impl Iterator<Item = &Form<'a>> {
        let entries = self.context.iter().filter_map(|entry| match entry {
            Entry::Typed(_, form) | Entry::Defined(_, form) | Entry::Hint(form) | Entry::Own(form) => Some(form),
            Entry::Declared(_) => None,
        });
        entries.chain(&self.slots).chain(&self.cast)
    }

    /// The forms in the slots of one mode.
    pub fn slots_of<'s>(
        &'s self,
        judgments: &'s [Judgment],
        mode: Mode,
    ) -> impl Iterator<Item = (usize, &'s Form<'a>)> {
        self.slots.iter().enumerate().filter(move |(at, _)| judgments[self.judgment.index()].slots[*at].mode == mode)
    }

    /// Calls `visit` on the metavariables that the line reads, as a premise.
    pub fn each_input(&self, judgments: &[Judgment], visit: &mut impl FnMut(Meta<'a>)) {
        for entry in &self.context {
            match entry {
                Entry::Typed(meta, ty) | Entry::Defined(meta, ty) => {
                    visit(*meta);
                    ty.each_meta(visit);
                }
                Entry::Hint(form) | Entry::Own(form) => form.each_meta(visit),
                Entry::Declared(_) => {}
            }
        }
        let inputs = self.slots_of(judgments, Mode::In).map(|(_, form)| form);
        inputs.chain(&self.cast).for_each(|form| form.each_meta(visit));
    }
}

pub struct LineReader<'a, 'j> {
    pub text: &'a str,
    /// The order in which judgments are tried.
    pub order: &'j [JudgmentId],
    pub judgments: &'j [Judgment],
    pub forms: FormReader<'a, 'j>,
}

impl<'a> LineReader<'a, '_> {
    /// `own` is the judgment of an equation, a property or an outcome.
    pub fn clause(&self, id: RuleId, rule: &Rule, conclusion: Span, own: Option<JudgmentId>) -> Read<ParsedClause<'a>> {
        if rule.premises.len() + usize::from(rule.kind == RuleKind::Property) * rule.conclusions.len() > MOST_PREMISES {
            return fault("rule-syntax", rule.span, format!("it has more than {MOST_PREMISES} premises"));
        }
        let is_error = |line: &&Span| {
            let (word, rest) = first_word(self.text, **line);
            &self.text[word.range()] == "error" && (!self.is_language() || self.text[rest.range()].starts_with('"'))
        };
        let error = rule.premises.last().filter(is_error).map(|line| first_word(self.text, *line).1);
        let lines = &rule.premises[..rule.premises.len() - usize::from(error.is_some())];
        if let Some(early) = lines.iter().find(is_error) {
            return fault("rule-syntax", *early, "`error` is the last premise, since nothing runs after it");
        }
        let mut premises = self.premises(lines)?;
        let count = premises.len();
        let conclusion = match (rule.kind, own) {
            (RuleKind::Property, Some(own)) => Line::new(conclusion, own, Vec::new(), SlotTexts::new()),
            (_, Some(own)) => self.sentence(conclusion, Some(own))?,
            _ => self.conclusion(conclusion)?,
        };
        let mut later = premises.iter().skip_while(|line| line.guard.is_some());
        if let Some(late) = later.find(|line| line.guard == Some(true))
            && rule.kind == RuleKind::Inference
            && !self.judgments[conclusion.judgment.index()].kind.has_many_rules()
        {
            return fault(
                "rule-syntax",
                late.span,
                "a guard comes before the other premises, since it selects the rule",
            );
        }
        premises
            .iter_mut()
            .filter(|_| rule.kind == RuleKind::Equation)
            .for_each(|line| line.guard = line.guard.or(Some(true)));
        for line in rule.conclusions.iter().filter(|_| rule.kind == RuleKind::Property) {
            premises.push(self.premise(*line)?);
        }
        match self.is_language() {
            true => self.orient_equalities(&conclusion, &mut premises, rule.kind == RuleKind::Property),
            false => self.read_definitions(&conclusion, &mut premises, rule.kind == RuleKind::Property),
        }
        let claims = premises.split_off(count);
        Ok(ParsedClause { rule: id, text: self.text, conclusion, premises, error, claims })
    }

    /// An equation's premises were cut at each `and`, which may instead be a word of a judgment or a form.
    fn premises(&self, mut lines: &[Span]) -> Read<Vec<Line<'a>>> {
        let mut premises = Vec::new();
        while let Some(first) = lines.first() {
            let between = |pair: &[Span]| self.text.get(pair[0].end as usize..pair[1].start as usize);
            let is_joined = |pair: &&[Span]| between(pair).is_some_and(|text| text.trim() == "and");
            let most = lines.windows(2).take_while(is_joined).take(MOST_ANDS).count();
            let longer = || (1..=most).find_map(|last| Some((self.premise(first.to(lines[last])).ok()?, last)));
            let (premise, last) = match self.premise(*first) {
                Ok(premise) if most == 0 || self.premise(lines[1]).is_ok() => (premise, 0),
                Ok(premise) => longer().unwrap_or((premise, 0)),
                Err(error) => longer().ok_or(error)?,
            };
            premises.push(premise);
            lines = &lines[last + 1..];
        }
        Ok(premises)
    }

    /// The error of each line that cannot be read by itself.
    pub fn faulty_lines(&self, rule: &Rule, conclusion: Span) -> Vec<Diagnostic> {
        let is_error = |line: &&Span| &self.text[first_word(self.text, **line).0.range()] == "error";
        let claims = rule.conclusions.iter().filter(|_| rule.kind == RuleKind::Property);
        let premises = rule.premises.iter().chain(claims).filter(|line| !is_error(line)).take(MOST_PREMISES);
        let conclusion = (rule.kind == RuleKind::Inference).then(|| self.conclusion(conclusion));
        let lines = premises.map(|line| self.premise(*line)).chain(conclusion);
        lines.filter_map(|line| line.err().map(|error| *error)).collect_vec()
    }

    fn is_language(&self) -> bool {
        self.forms.signature.is_language
    }

    /// If one side of `M = N` has metavariables that are not known yet, it is a pattern that the other side matches.
    fn orient_equalities(&self, conclusion: &Line<'a>, premises: &mut [Line<'a>], generates: bool) {
        let mut known = Vec::new();
        conclusion
            .slots_of(self.judgments, Mode::In)
            .for_each(|(_, form)| form.each_meta(&mut |meta| known.push(meta)));
        for line in premises {
            let is_open = |form: &Form<'a>| {
                let mut is_open = form.has_blank();
                form.each_meta(&mut |meta| is_open |= meta.range != Range::Existential && !known.contains(&meta));
                is_open && !form.is_computed()
            };
            if line.judgment == Primitive::Equal.id() && line.slots.iter().any(is_open) {
                line.judgment = Primitive::Is.id();
                if is_open(&line.slots[0]) {
                    line.slots.reverse();
                    line.texts.reverse();
                }
            }
            let modes = self.judgments[line.judgment.index()].slots.iter().map(|slot| slot.mode);
            let supplies = |mode: &Mode| if *mode == Mode::In { generates } else { line.guard != Some(false) };
            let supplied = line.slots.iter().zip(modes).filter(|(_, mode)| supplies(mode));
            supplied.for_each(|(form, _)| form.each_meta(&mut |meta| known.push(meta)));
        }
    }

    /// A line that the signature reads, as the given judgment or as any.
    fn sentence(&self, span: Span, given: Option<JudgmentId>) -> Read<Line<'a>> {
        let (signature, mut reader) = (self.forms.signature, self.forms.reader(Dialect::Rule, span)?);
        let sentences = Sentences { signature, judgments: self.judgments };
        let sentence = match given {
            Some(id) => sentences.only(&mut reader, id)?,
            None => sentences.any(&mut reader, self.text, span)?,
        };
        let (phrases, slots) = (&reader.phrases, &self.judgments[sentence.judgment.index()].slots);
        let form = |((phrase, sort), slot): (&(_, CategoryId), &super::notation::Slot)| {
            let is_built_in = signature.is_built_in(*sort);
            let form =
                self.forms.form(phrases, *phrase, Some(*sort).filter(|_| is_built_in || slot.category.is_some()))?;
            Ok(if is_built_in && slot.sort == Sort::Type { carried(form, *sort) } else { form })
        };
        let forms = sentence.slots.iter().zip(slots).map(form).collect::<Read<_>>()?;
        let texts = sentence.slots.iter().map(|(phrase, _)| phrases.span(*phrase)).collect();
        let sorts = sentence.slots.iter().map(|(phrase, _)| sentences.sort_of(phrases, *phrase)).collect();
        Ok(Line { sorts, ..Line::new(span, sentence.judgment, forms, texts) })
    }

    /// `M = N`, where nothing else supplies a metavariable of `M`, is the same as `N is M`. So is any between terms.
    fn read_definitions(&self, conclusion: &Line<'a>, premises: &mut [Line<'a>], generates: bool) {
        for at in 0..premises.len() {
            if premises[at].judgment != Primitive::Equal.id() {
                continue;
            }
            let mut supplied = Vec::new();
            let others = premises[..at]
                .iter()
                .chain(&premises[at + 1..])
                .flat_map(|line| line.slots_of(self.judgments, Mode::Out));
            let generated =
                premises[..at].iter().filter(|_| generates).flat_map(|line| line.slots_of(self.judgments, Mode::In));
            for (_, form) in conclusion.slots_of(self.judgments, Mode::In).chain(others).chain(generated) {
                form.each_meta(&mut |meta| supplied.push(meta));
            }
            let (mut is_open, line) = (false, &mut premises[at]);
            let can_name = |meta: Meta| !matches!(meta.range, Range::Existential | Range::Variable);
            line.slots[0].each_meta(&mut |meta| is_open |= can_name(meta) && !supplied.contains(&meta));
            let is_of_terms = line.slots.iter().any(|form| matches!(form, Form::Embedded(_)));
            if is_open || is_of_terms {
                line.judgment = Primitive::Is.id();
            }
            if (is_open || is_of_terms && line.slots[1].is_computed()) && !line.slots[0].is_computed() {
                line.slots.reverse();
                line.texts.reverse();
            }
        }
    }

    fn conclusion(&self, span: Span) -> Read<Line<'a>> {
        let line = if self.is_language() {
            self.sentence(span, None)?
        } else {
            let words = words(self.text, span);
            let is_extra = |word: &&Word| word.text == "cast" || word.text == "|-" && !self.has_explicit_contexts();
            if let Some(word) = words.iter().find(is_extra) {
                let message = format!("`{}` belongs in a premise; a conclusion's context is implicit", word.text);
                return fault("rule-syntax", word.span, message);
            }
            self.judgment(span, &words)?
        };
        let judgment = &self.judgments[line.judgment.index()];
        match judgment.primitive {
            Some(_) => fault(
                "rule-syntax",
                span,
                format!("`{}` is a primitive, so no rule can conclude it", judgment.declaration()),
            ),
            None => Ok(line),
        }
    }

    fn premise(&self, whole: Span) -> Read<Line<'a>> {
        let Some((premise, reason)) = split_reason(&self.text[whole.range()]) else { return self.bare_premise(whole) };
        let line = self.bare_premise(Span { end: whole.start + premise.len() as u32, ..whole })?;
        Ok(Line { reason: Some(Span { start: whole.end - 1 - reason.len() as u32, end: whole.end - 1 }), ..line })
    }

    fn bare_premise(&self, whole: Span) -> Read<Line<'a>> {
        if self.is_language() {
            let (word, rest) = first_word(self.text, whole);
            let guard =
                ["unless", "when"].iter().position(|guard| *guard == &self.text[word.range()]).map(|at| at == 1);
            return Ok(Line { span: whole, guard, ..self.sentence(if guard.is_some() { rest } else { whole }, None)? });
        }
        let all = words(self.text, whole);
        let (mut words, mut span): (&[Word], Span) = (&all, whole);
        let mut guard: Option<bool> = None;
        if let [first @ Word { text: "when" | "unless", .. }, rest @ ..] = words {
            (guard, words, span.start) = (Some(first.text == "when"), rest, first.span.end);
        }
        let mut repeated: bool = self.strip_ellipsis(&mut words, &mut span);
        let mut cast: Option<Form> = None;
        if let Some(at) = words.iter().position(|word| word.text == "cast") {
            cast = Some(self.forms.read(Span { start: words[at].span.end, ..span }, CategoryId::TERM)?);
            (span.end, words) = (words[at].span.start, &words[..at]);
            repeated |= self.strip_ellipsis(&mut words, &mut span);
        }
        let mut context: Vec<Entry> = Vec::new();
        let is_explicit = || self.has_explicit_contexts() && self.judgment(trimmed(self.text, span), words).is_ok();
        if let Some(turnstile) = words.iter().position(|word| word.text == "|-").filter(|_| !is_explicit()) {
            for entry in words[..=turnstile].split_inclusive(|word| word.text == ",") {
                let (separator, entry): (Word, &[Word]) = (entry[entry.len() - 1], &entry[..entry.len() - 1]);
                context.push(self.entry(Span { end: separator.span.start, ..span }, entry)?);
                span.start = separator.span.end;
            }
            words = &words[turnstile + 1..];
        }
        let line =
            Line { span: whole, guard, context, cast, repeated, ..self.judgment(trimmed(self.text, span), words)? };
        self.check_extras(&line).map(|()| line)
    }

    fn has_explicit_contexts(&self) -> bool {
        self.forms.signature.has_declarations()
            && self.judgments.iter().flat_map(Judgment::keywords).any(|word| matches!(word, "|-" | "⊢"))
    }

    fn strip_ellipsis(&self, words: &mut &[Word], span: &mut Span) -> bool {
        let Some((last, earlier)) = words.split_last() else { return false };
        let found = last.text == "..." && last.span.end == trimmed(self.text, *span).end;
        if found {
            (span.end, *words) = (last.span.start, earlier);
        }
        found
    }

    fn check_extras(&self, line: &Line) -> Read<()> {
        let judgment = &self.judgments[line.judgment.index()];
        let is_plain = line.is_plain();
        let message = match line.guard {
            Some(_) if judgment.primitive.is_some_and(Primitive::ends_batch) => "a guard does not generalise",
            Some(_) if line.cast.is_some() => "a guard has no cast",
            _ if judgment.primitive == Some(Primitive::Hint) && line.guard != Some(true) => "write `when hinted A`",
            _ if line.cast.is_some() && (judgment.sides().is_none() || judgment.subject.is_some()) => {
                "`cast` belongs on a premise that relates two types"
            }
            _ if judgment.primitive.is_some_and(Primitive::ends_batch) && !is_plain => {
                "this primitive takes no context, cast or `...`; a group is written `generalize each (A, ...) as (B, ...)`"
            }
            _ => return Ok(()),
        };
        fault("rule-syntax", line.span, message)
    }

    fn entry(&self, span: Span, words: &[Word]) -> Read<Entry<'a>> {
        let own = self.own_entries().map(|sort| self.forms.read(span, sort));
        match (own, self.built_in_entry(span, words)) {
            (Some(Ok(entry)), _) => Ok(Entry::Own(entry)),
            (Some(Err(error)), Err(other)) => Err(further(other, error)),
            (_, built_in) => built_in,
        }
    }

    /// The sort of the declared entries, if this file sees any.
    fn own_entries(&self) -> Option<CategoryId> {
        let FormReader { signature, view, .. } = self.forms;
        signature.entries().filter(|sort| signature[*sort].forms.iter().any(|form| view.sees(signature[*form].file)))
    }

    fn built_in_entry(&self, span: Span, words: &[Word]) -> Read<Entry<'a>> {
        let after = |word: &Word| self.forms.read(Span { start: word.span.end, ..span }, CategoryId::TYPE);
        let meta = |span: Span, sort: Sort| match self.forms.read(span, sort.category())? {
            Form::Meta(meta) if sort == Sort::Term || matches!(meta.range, Range::Variable | Range::Existential) => {
                Ok(meta)
            }
            _ => fault(
                "rule-syntax",
                trimmed(self.text, span),
                "the context is implicit, so write only what the premise adds: `x : A`, `a`, `^a`, `a = A` or `hint A`",
            ),
        };
        match words {
            [hint @ Word { text: "hint", .. }, ..] => Ok(Entry::Hint(after(hint)?)),
            [name, colon @ Word { text: ":", .. }, ..] => Ok(Entry::Typed(meta(name.span, Sort::Term)?, after(colon)?)),
            [name, sign @ Word { text: "=", .. }, ..] => Ok(Entry::Defined(meta(name.span, Sort::Type)?, after(sign)?)),
            _ => Ok(Entry::Declared(meta(span, Sort::Type)?)),
        }
    }

    /// The judgments whose keywords a line has, each with the text of its slots.
    fn readings(&self, span: Span, words: &[Word]) -> impl Iterator<Item = (JudgmentId, &Judgment, SlotTexts)> {
        let present = signature(words.iter().map(|word| word.text));
        let candidates = self.order.iter().map(|id| (*id, &self.judgments[id.index()]));
        let candidates = candidates.filter(move |(_, judgment)| judgment.signature & !present == 0);
        candidates.filter_map(move |(id, judgment)| Some((id, judgment, judgment.split(self.text, span, words)?)))
    }

    /// The judgment of a line and the text of its slots, without reading them.
    pub fn outline(&self, span: Span) -> Option<(JudgmentId, SlotTexts)> {
        self.readings(span, &words(self.text, span)).next().map(|(id, _, slots)| (id, slots))
    }

    /// A line is first cut at the keywords of a judgment. What that does not read is left to the signature.
    fn judgment(&self, span: Span, words: &[Word]) -> Read<Line<'a>> {
        let (signature, mut first_error) = (self.forms.signature, None);
        if let (Some(sort), [.., within @ Word { text: "in", .. }, last @ Word { text: "context", .. }]) =
            (self.own_entries(), words)
        {
            let written = trimmed(self.text, Span { end: within.span.start, ..span });
            match self.forms.read(written, sort) {
                Ok(entry) => {
                    return Ok(Line::new(
                        span,
                        Operation::Entry.id(),
                        vec![entry, Form::Context],
                        [written, last.span][..].into(),
                    ));
                }
                Err(error) => first_error = Some(error),
            }
        }
        // Between integers, `<=` compares and does not check.
        let is_integer =
            |word: &Word| word.text.starts_with('n') && is_letter(word.text) || word.text.parse::<i64>().is_ok();
        if signature.has_declarations()
            && matches!(words, [left, Word { text: "<=", .. }, right] if is_integer(left) && is_integer(right))
        {
            return self.sentence(span, Some(Operation::Compare(Comparison::AtMost).id()));
        }
        for (id, judgment, spans) in self.readings(span, words) {
            let slots =
                spans.iter().zip(&judgment.slots).map(|(at, slot)| self.forms.read(*at, slot.sort_in(signature)));
            match slots.collect() {
                Ok(slots) => return Ok(Line::new(span, id, slots, spans)),
                Err(error) => drop(first_error.get_or_insert(error)),
            }
        }
        match (signature.has_declarations().then(|| self.sentence(span, None)), first_error) {
            (Some(Ok(line)), _) => Ok(line),
            (Some(Err(error)), Some(first)) if !self.forms.view.words.is_empty() => Err(further(first, error)),
            (_, Some(first)) => Err(first),
            (Some(Err(error)), None) if error.code != "unknown-judgment" && !self.forms.view.words.is_empty() => {
                Err(error)
            }
            _ => Err(self.no_judgment(span)),
        }
    }

    fn no_judgment(&self, span: Span) -> Box<Diagnostic> {
        let declared = self
            .judgments
            .iter()
            .filter(|judgment| judgment.primitive.is_none() && !judgment.is_private && !judgment.slots.is_empty());
        let forms = declared.map(|own| format!("`{}`", own.write(|at| own.slots[at].name.clone()))).collect_vec();
        let message = format!("`{}` is not a judgment", &self.text[span.range()]);
        let help = match forms.is_empty() {
            true => "no judgment is declared; start with `include gpc` or `include judgments`".to_owned(),
            false => format!("the declared judgments are {}", forms.join(", ")),
        };
        Box::new(Diagnostic::error("unknown-judgment", span, message).with_help(help))
    }
}

/// The two parts of `PREMISE because "REASON"`.
pub fn split_reason(line: &str) -> Option<(&str, &str)> {
    let (before, reason) = line.strip_suffix('"')?.rsplit_once('"')?;
    let premise = before.trim_end().strip_suffix("because")?;
    premise.ends_with(char::is_whitespace).then(|| (premise.trim_end(), reason))
}

/// The error of the reading that got further.
fn further(first: Box<Diagnostic>, second: Box<Diagnostic>) -> Box<Diagnostic> {
    if second.span.map(|span| span.start) > first.span.map(|span| span.start) { second } else { first }
}
