//! Questions about a rule file.

use std::sync::Arc;

use super::answers::{Hover, Place, Symbol, SymbolKind, touches, word_at};
use crate::rules::{Heading, Judgment, Reader, Rule, RuleSet, Topic, outline, shipped};
use crate::support::{CollectVec, Set};
use crate::syntax::{Source, Span, printable};

/// The most lines that a hover quotes.
const QUOTED_LINES: usize = 30;
/// Includes are followed to this many files, since a file that does not load may have a cycle that names hide.
const MOST_FILES: usize = 200;

/// A file with all that it can mention.
pub struct RuleFile<'a> {
    source: Arc<Source>,
    /// The statements of the file itself first, and then the latest included first.
    headings: Vec<(Arc<Source>, Heading)>,
    /// Each include with its file.
    included: Vec<(Span, Arc<Source>)>,
    /// A set that has the file. Without one, lines are not matched with their judgments.
    set: Option<&'a RuleSet>,
}

/// What a piece of a rule file refers to.
enum Referent<'a> {
    Statement(&'a Arc<Source>, &'a Heading),
    File(&'a Arc<Source>),
    BuiltIn(&'a Judgment),
}

impl<'a> RuleFile<'a> {
    pub fn new(source: &Arc<Source>, set: Option<&'a RuleSet>, reader: &mut Reader) -> RuleFile<'a> {
        let mut file = RuleFile { source: source.clone(), headings: Vec::new(), included: Vec::new(), set };
        let mut pending = set.iter().flat_map(|set| &set.files).chain([source]).cloned().collect_vec();
        let mut seen = Set::default();
        while let Some(own) = pending.pop().filter(|_| seen.len() < MOST_FILES) {
            if !seen.insert(own.name.clone()) {
                continue;
            }
            for heading in outline(&own) {
                let included = match heading.topic {
                    Topic::ShippedInclude => shipped(own.slice(heading.name)).map(|set| Arc::new(set.source())),
                    Topic::FileInclude => reader(&own.name, own.slice(heading.name)).ok().map(Arc::new),
                    _ => None,
                };
                file.included.extend(included.clone().filter(|_| seen.len() == 1).map(|found| (heading.name, found)));
                pending.extend(included);
                file.headings.push((own.clone(), heading));
            }
        }
        file
    }

    pub fn definition(&self, offset: u32) -> Option<Place> {
        match self.referent(offset)?.1 {
            Referent::Statement(source, heading) => Some(Place { source: source.clone(), span: heading.name }),
            Referent::File(source) => Some(Place { source: source.clone(), span: Span::default() }),
            Referent::BuiltIn(_) => None,
        }
    }

    pub fn hover(&self, offset: u32) -> Option<Hover> {
        let (span, referent) = self.referent(offset)?;
        let block = match referent {
            Referent::Statement(source, heading) => quotation(source, heading.extent),
            Referent::File(source) => {
                let header = source.text.split_inclusive('\n').take_while(|line| line.starts_with('#'));
                quotation(source, Span::new(0..header.map(str::len).sum()))
            }
            Referent::BuiltIn(judgment) => ("gradus-rules", format!("# built in\n{}", judgment.declaration())),
        };
        Some(Hover { span, blocks: vec![block] })
    }

    fn is_own(&self, source: &Source) -> bool {
        source.name == self.source.name
    }

    fn find(&self, fits: impl Fn(&Source, &Heading) -> bool) -> Option<Referent<'_>> {
        self.headings
            .iter()
            .find(|(source, own)| fits(source, own))
            .map(|(source, own)| Referent::Statement(source, own))
    }

    fn named(&self, topic: Topic, name: &str) -> Option<Referent<'_>> {
        self.find(|source, own| own.topic == topic && source.slice(own.name) == name)
    }

    fn referent(&self, offset: u32) -> Option<(Span, Referent<'_>)> {
        if let Some((name, file)) = self.included.iter().find(|(name, _)| touches(*name, offset)) {
            return Some((*name, Referent::File(file)));
        }
        let (_, around) =
            self.headings.iter().find(|(source, own)| self.is_own(source) && touches(own.extent, offset))?;
        if touches(around.name, offset) {
            return Some((around.name, self.namesake(around)?));
        }
        let word = word_at(&self.source, offset);
        self.word(word).map(|found| (word, found)).or_else(|| self.judgment(offset))
    }

    /// What a statement replaces or mentions, or else the statement itself.
    fn namesake(&self, heading: &Heading) -> Option<Referent<'_>> {
        let name = self.source.slice(heading.name);
        let topics = if heading.topic == Topic::Mention { [Topic::Rule, Topic::Property] } else { [heading.topic; 2] };
        let fits = |source: &Source, own: &Heading| topics.contains(&own.topic) && source.slice(own.name) == name;
        let fragment =
            || self.headings.iter().find(|(source, _)| source.name == name && heading.topic == Topic::Mention);
        let elsewhere = self.find(|source, own| fits(source, own) && !self.is_own(source));
        elsewhere.or_else(|| self.find(fits)).or_else(|| fragment().map(|(source, _)| Referent::File(source)))
    }

    /// The function that a word calls, or the sort of which it is a metavariable.
    fn word(&self, span: Span) -> Option<Referent<'_>> {
        let word = self.source.slice(span);
        let stem = word.trim_end_matches(|character: char| character.is_numeric() || character == '\'');
        let function =
            self.named(Topic::Function, word).filter(|_| self.source.text[span.end as usize..].starts_with('('));
        function
            .or_else(|| self.find(|source, own| own.words.iter().any(|own| [word, stem].contains(&source.slice(*own)))))
    }

    /// The judgment of the premise or the conclusion at `offset`.
    fn judgment(&self, offset: u32) -> Option<(Span, Referent<'_>)> {
        let set = self.set?;
        let clauses = set.clause_ids().filter(|id| self.is_own(&set.rule_of(*id).source)).map(|id| set.clause(id));
        let lines = clauses.flat_map(|clause| {
            let premises = clause.guards.iter().chain(&clause.premises).map(|premise| (premise.span, premise.judgment));
            premises.chain([(clause.span, clause.judgment)])
        });
        // The calls in a line, and the searches that its patterns need, are premises with its place too.
        let written = lines
            .map(|(span, id)| (span, set.judgment(id)))
            .filter(|(span, own)| touches(*span, offset) && !own.is_function() && !own.is_private);
        let (span, judgment) = written.max_by_key(|(span, own)| (!own.is_built_in(), span.range().len()))?;
        Some((
            span,
            self.named(Topic::Judgment, &judgment.name)
                .filter(|_| !judgment.is_built_in())
                .unwrap_or(Referent::BuiltIn(judgment)),
        ))
    }
}

pub fn symbols(source: &Arc<Source>) -> Vec<Symbol> {
    let symbol = |Heading { topic, name, extent, .. }| {
        let kind = match topic {
            Topic::Rule => SymbolKind::Rule,
            Topic::Property => SymbolKind::Property,
            Topic::Judgment => SymbolKind::Judgment,
            Topic::Function => SymbolKind::Function,
            Topic::Sort => SymbolKind::Type,
            Topic::ShippedInclude | Topic::FileInclude | Topic::Mention => return None,
        };
        Some(Symbol::new(kind, name, extent))
    };
    outline(source).into_iter().filter_map(symbol).collect_vec()
}

/// From the start of a rule's first line to the end of its last.
pub fn extent_of(rule: &Rule) -> Span {
    let first = rule.source.line_span(rule.source.line_of(rule.span.start));
    rule.premises.iter().chain(&rule.conclusions).fold(first, |extent, line| extent.to(*line))
}

/// A statement as it is written, under a comment that says where.
pub fn quotation(source: &Source, extent: Span) -> (&'static str, String) {
    let mut lines = source.slice(extent).lines();
    let shown = lines.by_ref().take(QUOTED_LINES).collect_vec();
    let file = source.name.rsplit(['/', '\\']).next().unwrap_or_default();
    let more = if lines.next().is_some() { "\n…" } else { "" };
    ("gradus-rules", printable(&format!("# {file}, line {}\n{}{more}", source.line_of(extent.start), shown.join("\n"))))
}
