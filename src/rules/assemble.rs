//! Includes, removals and replacements: which rules a set has, and in what order.

use std::sync::Arc;

use super::file::{Statement, statements};
use super::notation::declare;
use super::{Judgment, JudgmentId, Primitive, Read, Rule, RuleDiagnostic, Runtime, SHIPPED, Schedule, shipped};
use crate::support::Map;
use crate::syntax::{Diagnostic, Source, Span};

/// Given the name of the including file and the path that it wrote, returns the included file.
/// One file must always get the same name.
pub type Reader<'a> = dyn FnMut(&str, &str) -> Result<Source, String> + 'a;

/// The reader for a set that includes only shipped ones.
pub fn no_files(_: &str, path: &str) -> Result<Source, String> {
    Err(format!("`{path}` cannot be included here"))
}

pub enum Origin {
    Shipped(&'static super::Shipped),
    File(Source),
}

/// A rule set whose lines are not yet parsed.
pub struct Assembly {
    pub name: String,
    pub files: Vec<Arc<Source>>,
    pub schedule: Schedule,
    pub runtime: Runtime,
    pub judgments: Vec<Judgment>,
    pub rules: Vec<Rule>,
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
    /// The files read to their end, in that order.
    finished: Vec<usize>,
}

pub fn assemble(origin: Origin, reader: &mut Reader) -> Result<Assembly, Box<RuleDiagnostic>> {
    let source: Source = match origin {
        Origin::Shipped(set) => set.source(),
        Origin::File(source) => source,
    };
    let assembly = Assembly {
        name: source.name.clone(),
        files: Vec::new(),
        schedule: Schedule::default(),
        runtime: Runtime::default(),
        judgments: Primitive::judgments(),
        rules: Vec::new(),
    };
    let mut assembler = Assembler { reader, assembly, placed: Map::default(), open: Vec::new(), finished: Vec::new() };
    assembler.file(source)?;
    let Assembler { mut assembly, placed, finished, .. } = assembler;
    // A file is finished after all that it includes, so the latest to finish is tried first.
    let rank = |file: usize| finished.iter().rev().position(|other| *other == file);
    let mut placed: Vec<Placed> = placed.into_values().collect();
    placed.sort_by_cached_key(|placed| (rank(placed.place.0), placed.place.1));
    assembly.rules = placed.into_iter().map(|placed| placed.rule).collect();
    Ok(assembly)
}

impl Assembler<'_, '_> {
    fn file(&mut self, source: Source) -> Result<(), Box<RuleDiagnostic>> {
        let (file, source): (usize, Arc<Source>) = (self.assembly.files.len(), Arc::new(source));
        let here = |error: Box<Diagnostic>| Box::new(RuleDiagnostic { source: source.clone(), diagnostic: *error });
        self.assembly.files.push(source.clone());
        self.open.push(file);
        for (number, statement) in statements(&source.text).map_err(here)?.into_iter().enumerate() {
            if let Some(included) = self.statement(statement, &source, (file, number)).map_err(here)? {
                self.file(included)?;
            }
        }
        self.open.pop();
        self.finished.push(file);
        Ok(())
    }

    /// Carries out a statement, and returns the file that it includes, if that is yet to be read.
    fn statement(&mut self, statement: Statement, source: &Arc<Source>, place: (usize, usize)) -> Read<Option<Source>> {
        match statement {
            Statement::IncludeShipped(name) => {
                let set = shipped(source.slice(name)).ok_or_else(|| unknown_set(source.slice(name), name))?;
                return self.unread(set.source(), name);
            }
            Statement::IncludeFile(path) => {
                let included: Source = (self.reader)(&source.name, source.slice(path))
                    .map_err(|message| Box::new(Diagnostic::error("unknown-include", path, message)))?;
                return self.unread(included, path);
            }
            Statement::Remove(name) => self.remove(source.slice(name), name)?,
            Statement::First(name) => match self.placed.get_mut(source.slice(name)) {
                Some(placed) => placed.place = place,
                None => return Err(self.unknown_rule(source.slice(name), name)),
            },
            Statement::Schedule(schedule) => self.assembly.schedule = schedule,
            Statement::Runtime(runtime) => self.assembly.runtime = runtime,
            Statement::Judgment(line) => self.judgment(declare(&source.text, line)?, line)?,
            Statement::Rule { name: span, alternative, premises, conclusions } => {
                let name: String = source.slice(span).to_owned();
                self.rule(Rule { name, source: source.clone(), span, alternative, premises, conclusions }, place)?;
            }
        }
        Ok(None)
    }

    fn unread(&self, included: Source, span: Span) -> Read<Option<Source>> {
        let known: Option<usize> = self.assembly.files.iter().position(|file| file.name == included.name);
        let reopened: Option<usize> = self.open.iter().position(|file| Some(*file) == known);
        if let Some(start) = reopened.or((self.open.len() > DEEPEST_INCLUDE).then_some(DEEPEST_INCLUDE)) {
            let cycle = self.open[start..].iter().map(|file| self.assembly.files[*file].name.as_str());
            let cycle: Vec<&str> = cycle.chain([included.name.as_str()]).collect();
            return super::fault("include-cycle", span, format!("the includes form a cycle: {}", cycle.join(" -> ")));
        }
        Ok(known.is_none().then_some(included))
    }

    /// Removes a rule or, given the name of an included fragment, the rules that it placed.
    fn remove(&mut self, name: &str, span: Span) -> Read<()> {
        if self.placed.remove(name).is_some() {
            return Ok(());
        }
        let fragment = self.finished.iter().find(|file| self.assembly.files[**file].name == name);
        let fragment: usize = *fragment.ok_or_else(|| self.unknown_rule(name, span))?;
        self.placed.retain(|_, placed| placed.place.0 != fragment);
        Ok(())
    }

    fn unknown_rule(&self, name: &str, span: Span) -> Box<Diagnostic> {
        let error = Diagnostic::error("unknown-rule", span, format!("there is no rule `{name}` at this point"));
        Box::new(error.suggesting(name, self.placed.keys().map(String::as_str)))
    }

    fn judgment(&mut self, judgment: Judgment, line: Span) -> Read<()> {
        match self.assembly.judgments.iter().find(|other| other.is_written_like(&judgment)) {
            Some(other) if other.primitive.is_none() && other.has_slots_of(&judgment) => {}
            Some(other) => {
                let message: String = format!("this notation already belongs to `{}`", other.declaration());
                return super::fault("duplicate-judgment", line, message);
            }
            None => self.assembly.judgments.push(judgment),
        }
        Ok(())
    }

    fn rule(&mut self, rule: Rule, place: (usize, usize)) -> Read<()> {
        match self.placed.get_mut(&rule.name) {
            Some(earlier) if Arc::ptr_eq(&earlier.rule.source, &rule.source) => {
                let message: String = format!("this file has two rules named `{}`", rule.name);
                let error = Diagnostic::error("duplicate-rule", rule.span, message);
                return Err(Box::new(error.with_related(earlier.rule.span, "the first is here")));
            }
            Some(earlier) => earlier.rule = rule,
            None => drop(self.placed.insert(rule.name.clone(), Placed { rule, place })),
        }
        Ok(())
    }
}

fn unknown_set(name: &str, span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::error("unknown-include", span, format!("no shipped rule set is named `{name}`"));
    let help: String = format!("a file of your own is included with quotes: `include \"{name}\"`");
    Box::new(error.with_help(help).suggesting(name, SHIPPED.iter().map(|set| set.name)))
}

impl Assembly {
    /// The judgment that is demanded of a program.
    pub fn root(&self) -> Result<JudgmentId, Box<RuleDiagnostic>> {
        let root: Option<usize> = self.judgments.iter().position(Judgment::is_synthesis);
        root.map(|index| JudgmentId(index as u32)).ok_or_else(|| {
            let error = Diagnostic::error("no-root", None, "the judgment `e => A` is not declared")
                .with_help("start with `include gpc`, or with `include judgments` to write every rule yourself");
            Box::new(RuleDiagnostic { source: self.files[0].clone(), diagnostic: error })
        })
    }

    pub fn misplaced_alternative(&self) -> Option<RuleDiagnostic> {
        let rule: &Rule = self.rules.iter().find(|rule| rule.alternative && self.schedule == Schedule::Batched)?;
        let error = Diagnostic::error("schedule", rule.span, "an alternative needs `schedule greedy`");
        Some(rule.blame(error.with_note("the batched schedule chooses every rule before it solves any equality")))
    }
}
