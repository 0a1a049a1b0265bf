//! Includes, removals and replacements: which rules a set has, and in what order.

use std::sync::Arc;

use super::fault::{MOST_ERRORS, Read, RuleDiagnostic};
use super::file::{Statement, statements};
use super::grammar::Declaration;
use super::notation::JudgmentKind;
use super::rule::{Lines, Rule, RuleKind, Runtime, Schedule};
use super::shipped::{SHIPPED, shipped};
use super::words::first_word;
use crate::support::{Arrange, CollectVec, Map};
use crate::syntax::{Diagnostic, Source, Span};

/// Given the name of the including file and the path that it wrote, returns the included file.
/// One file must always get the same name.
pub type Reader<'a> = dyn FnMut(&str, &str) -> Result<Source, String> + 'a;

/// The reader for a set that includes only shipped ones.
pub fn no_files(_: &str, path: &str) -> Result<Source, String> {
    Err(format!("`{path}` cannot be included here"))
}

pub enum Origin {
    Shipped(&'static super::shipped::Shipped),
    File(Source),
}

/// A rule set whose lines are not yet parsed.
#[derive(Clone, Default)]
pub struct Assembly {
    pub name: String,
    pub files: Vec<Arc<Source>>,
    pub schedule: Schedule,
    /// The last that was stated, and the file that stated it.
    pub runtime: Option<(Runtime, usize)>,
    pub is_language: bool,
    pub declarations: Vec<Declaration>,
    pub notations: Vec<Notation>,
    pub rules: Vec<Rule>,
    /// By file, the files that it includes itself.
    includes: Vec<Vec<usize>>,
    /// The files read to their end, in that order.
    finished: Vec<usize>,
}

/// The declaration of a judgment or a function, after its keyword.
#[derive(Clone, Debug)]
pub struct Notation {
    pub kind: JudgmentKind,
    pub source: Arc<Source>,
    pub file: usize,
    pub span: Span,
}

/// Deeper than this, a chain of includes is a cycle that the files' names hide.
const DEEPEST_INCLUDE: usize = 64;

struct Placed {
    rule: Rule,
    /// The file that gave the rule its place, and the statement's number there.
    place: (usize, usize),
}

struct Assembler<'a, 'r> {
    reader: &'a mut Reader<'r>,
    assembly: Assembly,
    placed: Map<String, Placed>,
    /// The files being read, outermost first.
    open: Vec<usize>,
    faults: Faults,
}

/// The statements that could not be carried out.
#[derive(Default)]
pub(super) struct Faults {
    pub errors: Vec<RuleDiagnostic>,
    /// Whether one of them declares something, so that any rule may seem wrong without it.
    pub is_incomplete: bool,
    has_lost_a_rule: bool,
}

pub fn assemble(origin: Origin, reader: &mut Reader) -> Result<Assembly, Vec<RuleDiagnostic>> {
    let (assembly, faults) = assemble_past_faults(origin, reader);
    if faults.errors.is_empty() { Ok(assembly) } else { Err(faults.errors) }
}

pub(super) fn assemble_past_faults(origin: Origin, reader: &mut Reader) -> (Assembly, Faults) {
    let source = match origin {
        Origin::Shipped(set) => set.source(),
        Origin::File(source) => source,
    };
    let assembly = Assembly { name: source.name.clone(), ..Assembly::default() };
    let mut assembler =
        Assembler { reader, assembly, placed: Map::default(), open: Vec::new(), faults: Faults::default() };
    assembler.file(source);
    let Assembler { mut assembly, placed, faults, .. } = assembler;
    // A file is finished after all that it includes, so the latest to finish is tried first.
    let rank = |file: usize| assembly.finished.iter().rev().position(|other| *other == file);
    let mut placed = placed.into_values().collect_vec();
    placed.arrange_by(|placed| (rank(placed.place.0), placed.place.1, placed.rule.span.start));
    assembly.rules = placed.into_iter().map(|placed| placed.rule).collect_vec();
    (assembly, faults)
}

impl Assembler<'_, '_> {
    fn file(&mut self, source: Source) {
        let (file, source) = (self.assembly.files.len(), Arc::new(source));
        self.assembly.files.push(source.clone());
        self.assembly.includes.push(Vec::new());
        self.open.push(file);
        for (number, statement) in statements(&source.text).into_iter().enumerate() {
            if self.faults.errors.len() >= MOST_ERRORS {
                self.faults.is_incomplete = true;
                break;
            }
            let declares = match statement {
                Statement::Faulty(_, declares) => declares,
                _ => !matches!(statement, Statement::Remove(_) | Statement::First(_) | Statement::Rule { .. }),
            };
            match self.statement(statement, &source, (file, number)) {
                Ok(included) => included.into_iter().for_each(|included| self.file(included)),
                Err(error) if error.code == "unknown-rule" && self.faults.has_lost_a_rule => {}
                Err(error) => {
                    self.faults.is_incomplete |= declares;
                    self.faults.has_lost_a_rule |= error.code != "unknown-rule";
                    self.faults.errors.push(RuleDiagnostic { source: source.clone(), diagnostic: *error });
                }
            }
        }
        self.open.pop();
        self.assembly.finished.push(file);
    }

    /// Carries out a statement, and returns the file that it includes, if that is yet to be read.
    fn statement(&mut self, statement: Statement, source: &Arc<Source>, place: (usize, usize)) -> Read<Option<Source>> {
        let rule = |name: String, kind, span, premises, conclusions| Rule {
            name,
            kind,
            source: source.clone(),
            file: place.0,
            span,
            alternative: false,
            premises,
            conclusions,
        };
        match statement {
            Statement::IncludeShipped(name) => {
                let set = shipped(source.slice(name)).ok_or_else(|| unknown_set(source.slice(name), name))?;
                return self.unread(set.source(), name);
            }
            Statement::IncludeFile(path) => {
                let included = (self.reader)(&source.name, source.slice(path))
                    .map_err(|message| Box::new(Diagnostic::error("unknown-include", path, message)))?;
                return self.unread(included, path);
            }
            Statement::Remove(name) => self.remove(source.slice(name), name)?,
            Statement::First(name) => match self.placed.get_mut(source.slice(name)) {
                Some(placed) => placed.place = place,
                None => return Err(self.unknown_rule(source.slice(name), name)),
            },
            Statement::Schedule(schedule) => self.assembly.schedule = schedule,
            Statement::Runtime(runtime) => self.assembly.runtime = Some((runtime, place.0)),
            Statement::Faulty(error, _) => return Err(error),
            Statement::Language => self.assembly.is_language = true,
            Statement::Declaration(kind, lines) => {
                self.assembly.declarations.push(Declaration::read(kind, source, place.0, lines)?)
            }
            Statement::Judgment(kind, span) => {
                self.assembly.notations.push(Notation { kind, source: source.clone(), file: place.0, span })
            }
            Statement::Function(span, equations) => {
                let notation = Notation { kind: JudgmentKind::Function, source: source.clone(), file: place.0, span };
                self.placed.retain(|_, placed| placed.rule.function() != Some(notation.name()));
                for (number, (line, premises)) in (1..).zip(equations) {
                    let name = format!("{}.{number}", notation.name());
                    self.rule(rule(name, RuleKind::Equation, line, premises, Lines::from_slice(&[line])), place)?;
                }
                self.assembly.notations.push(notation);
            }
            Statement::Outcome(span, pattern) => {
                let new = rule(source.slice(span).to_owned(), RuleKind::Outcome, span, Lines::new(), Lines::new());
                let key = format!("outcome {}", new.name);
                let earlier = self.placed.remove(&key).filter(|earlier| earlier.rule.file == place.0);
                let mut placed = earlier.unwrap_or(Placed { rule: new, place });
                placed.rule.conclusions.push(pattern);
                self.placed.insert(key, placed);
            }
            Statement::Rule { name, kind, alternative, premises, conclusions } => {
                self.rule(
                    Rule { alternative, ..rule(source.slice(name).to_owned(), kind, name, premises, conclusions) },
                    place,
                )?;
            }
        }
        Ok(None)
    }

    fn unread(&mut self, included: Source, span: Span) -> Read<Option<Source>> {
        let known = self.assembly.files.iter().position(|file| file.name == included.name);
        let reopened = self.open.iter().position(|file| Some(*file) == known);
        if let Some(start) = reopened.or((self.open.len() > DEEPEST_INCLUDE).then_some(DEEPEST_INCLUDE)) {
            let cycle = self.open[start..].iter().map(|file| self.assembly.files[*file].name.as_str());
            let cycle = cycle.chain([included.name.as_str()]).collect_vec();
            return super::fault::fault(
                "include-cycle",
                span,
                format!("the includes form a cycle: {}", cycle.join(" -> ")),
            );
        }
        self.assembly.includes[self.open[self.open.len() - 1]].push(known.unwrap_or(self.assembly.files.len()));
        Ok(known.is_none().then_some(included))
    }

    /// Removes a rule or, given the name of an included fragment, the rules that it placed.
    fn remove(&mut self, name: &str, span: Span) -> Read<()> {
        if self.placed.remove(name).or_else(|| self.placed.remove(&format!("property {name}"))).is_some() {
            return Ok(());
        }
        let fragment = self.assembly.finished.iter().find(|file| self.assembly.files[**file].name == name);
        let fragment = *fragment.ok_or_else(|| self.unknown_rule(name, span))?;
        self.placed.retain(|_, placed| placed.place.0 != fragment);
        Ok(())
    }

    fn unknown_rule(&self, name: &str, span: Span) -> Box<Diagnostic> {
        let error = Diagnostic::error("unknown-rule", span, format!("there is no rule `{name}` at this point"));
        Box::new(error.suggesting(name, self.placed.keys().map(String::as_str)))
    }

    fn rule(&mut self, rule: Rule, place: (usize, usize)) -> Read<()> {
        let key = if rule.kind == RuleKind::Property { format!("property {}", rule.name) } else { rule.name.clone() };
        match self.placed.get_mut(&key) {
            Some(earlier) if Arc::ptr_eq(&earlier.rule.source, &rule.source) => {
                let message = format!("this file has two rules named `{}`", rule.name);
                let error = Diagnostic::error("duplicate-rule", rule.span, message);
                return Err(Box::new(error.with_related(earlier.rule.span, "the first is here")));
            }
            Some(earlier) => earlier.rule = rule,
            None => drop(self.placed.insert(key, Placed { rule, place })),
        }
        Ok(())
    }
}

fn unknown_set(name: &str, span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::error("unknown-include", span, format!("no shipped rule set is named `{name}`"));
    let help = format!("a file of your own is included with quotes: `include \"{name}\"`");
    Box::new(error.with_help(help).suggesting(name, SHIPPED.iter().map(|set| set.name)))
}

impl Notation {
    pub fn name(&self) -> &str {
        let first = self.source.slice(first_word(&self.source.text, self.span).0);
        if self.kind == JudgmentKind::Function { first.split('(').next().unwrap_or(first) } else { first }
    }
}

impl Assembly {
    /// The last notation of each name. A function's name is apart from the judgments'.
    pub fn standing_notations(&self) -> impl Iterator<Item = &Notation> {
        let key = |notation: &Notation| (notation.kind == JudgmentKind::Function, notation.name().to_owned());
        let last: Map<_, usize> = self.notations.iter().map(key).zip(0..).collect();
        self.notations
            .iter()
            .enumerate()
            .filter(move |(at, notation)| last[&key(notation)] == *at)
            .map(|(_, notation)| notation)
    }

    /// For each file, by file, whether that one's declarations are out of its sight. A file sees what it includes.
    /// In a declared language it also sees the files that were read before it.
    pub fn hidden_files(&self) -> Vec<Vec<bool>> {
        let mut hidden = vec![vec![true; self.files.len()]; self.files.len()];
        for (done, file) in self.finished.iter().copied().enumerate() {
            let earlier = self.finished[..done].iter().filter(|_| self.is_language);
            for seen in self.includes[file].iter().chain(earlier) {
                hidden[file] = hidden[file].iter().zip(&hidden[*seen]).map(|(own, other)| *own && *other).collect_vec();
            }
            hidden[file][file] = false;
        }
        hidden
    }

    pub fn misplaced_alternative(&self) -> Option<RuleDiagnostic> {
        let rule = self
            .rules
            .iter()
            .find(|rule| rule.alternative && self.schedule == Schedule::Batched && !self.is_language)?;
        let error = Diagnostic::error("schedule", rule.span, "an alternative needs `schedule greedy`");
        Some(rule.blame(error.with_note("the batched schedule chooses every rule before it solves any equality")))
    }
}
