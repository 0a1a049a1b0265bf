//! What the loop remembers, and its replies. Each entry is checked and run after the text of those that were kept.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arguments::Repl;
use super::commands::{COMMANDS, command_named, help, program_in, split};
use crate::cli::exit::Fatal;
use crate::cli::inputs::read_text;
use crate::cli::inspect::{Subject, constraints, derive, explain};
use crate::cli::output::Paint;
use crate::cli::{query, rule_files, trace};
use crate::eval::RunOptions;
use crate::inspect::{Filter, Inspection, Outline, Stage};
use crate::lab::goals::goal_or_program;
use crate::pipeline::{Checked, Ending, Keep, Query, Run, Verdict};
use crate::rules::RuleSet;
use crate::scope::Program;
use crate::support::{CollectVec, Limits, counted, nearest};
use crate::syntax::{Diagnostic, Forms, Lexeme, Names, Parsing, Source, Span, Token, printable};

/// The steps that an entry may take unless `--fuel` says otherwise, so that a loop ends even where nobody can interrupt it.
const FUEL: u64 = 1_000_000_000;

#[derive(Clone)]
pub struct Session {
    /// As it was named, to load it again.
    set: String,
    rules: Arc<RuleSet>,
    limits: Limits,
    options: RunOptions,
    paint: Paint,
    file: Option<PathBuf>,
    /// The file's items, and then what was typed. Each is empty or ends with a line end.
    loaded: String,
    typed: String,
}

impl Session {
    pub fn new(arguments: &Repl, paint: Paint) -> Result<Session, Fatal> {
        Ok(Session {
            set: arguments.rules.clone(),
            rules: rule_files::load(&arguments.rules)?,
            limits: arguments.limits.limits(),
            options: arguments.run.options(),
            paint,
            file: None,
            loaded: String::new(),
            typed: String::new(),
        })
    }

    /// A declared language has a bound of its own.
    fn options_to_run(&self) -> RunOptions {
        RunOptions { fuel: self.options.fuel.or((!self.rules.is_language()).then_some(FUEL)), ..self.options }
    }

    pub fn prompt(&self) -> String {
        format!("{}> ", printable(&self.rules.name))
    }

    /// Of the text alone, so that it cannot continue the definition before it. A goal's is found when it is asked.
    fn syntax_error(&self, source: &Source) -> Option<Box<Diagnostic>> {
        match (&self.rules.signature, self.rules.program_sort()) {
            _ if self.rules.takes_goals() || is_blank(&source.text) => None,
            (Some(signature), Some(sort)) if self.rules.is_language() => {
                Program::declared(signature, sort, source, &self.limits).err()
            }
            _ => {
                let forms = Forms::of_programs(&self.rules.grammar);
                Parsing { text: &source.text, forms: forms.as_ref(), nesting: self.limits.nesting }
                    .program(&mut Names::default())
                    .err()
            }
        }
    }

    /// Whether the only fault of `text` is that it ends too soon.
    pub fn is_unfinished(&self, text: &str) -> bool {
        let Some(error) = self.syntax_error(&Source::new("", text)) else { return false };
        if self.rules.is_language() {
            return error.span.is_some_and(|span| span.range().is_empty());
        }
        let lexemes = lexemes(&self.rules, text, Span::new(0..text.len()));
        lexemes.iter().any(|lexeme| lexeme.token == Token::OpenComment)
            || lexemes.last().is_some_and(|end| error.span == Some(end.span))
    }

    /// `None` ends the loop.
    pub fn reply(&mut self, entry: &str) -> Option<String> {
        let alone = Source::new("<repl>", program_in(entry).trim());
        if let Some(mut error) = self.syntax_error(&alone) {
            if error.help.is_none() && error.span.is_some_and(|span| span.start == 0) {
                let help = "the entry before this one is complete; put the lines of one entry between `:{` and `:}`";
                error.help = Some(help.to_owned());
            }
            return Some(self.paint.diagnostics(&alone, [&*error]).trim_end().to_owned() + "\n");
        }
        let (name, argument) = split(entry);
        let (Some(name), argument) = (name, argument.trim()) else { return Some(self.evaluate(argument.trim())) };
        let reply = match command_named(name) {
            Some(("quit", _)) => return None,
            Some((name, wanted @ ("EXPR" | "FILE" | "GOAL"))) if argument.is_empty() => {
                Err(Fatal::new(format!("write `:{name} {wanted}`")))
            }
            Some(("help", _)) => Ok(help()),
            Some(("load", _)) => self.load(Path::new(argument.trim_matches('"'))),
            Some(("reload", _)) => self.reload(),
            Some(("rules", _)) => self.change_rules(argument.trim_matches('"')),
            Some(("query", _)) => Ok(self.ask(Source::new("<repl>", argument))),
            Some(("trace", _)) => self.trace(argument),
            Some((name, _)) => Ok(self.show(name, argument)),
            None => {
                let near = nearest(name, COMMANDS.map(|(name, ..)| name)).unwrap_or("help");
                Err(Fatal::new(format!("there is no command `:{name}`; try `:{near}`")))
            }
        };
        Some(reply.unwrap_or_else(|Fatal(message)| {
            let message = if self.paint.colour { message } else { anstream::adapter::strip_str(&message).to_string() };
            message + "\n"
        }))
    }

    /// Checks `entry` after what was kept, and says where it starts.
    fn check(&self, entry: &str) -> (Checked, u32) {
        let source = Source::new("<repl>", [&self.loaded, &self.typed, entry].concat());
        (
            Checked::new(&self.rules, source, &self.limits, Keep::Derivation),
            (self.loaded.len() + self.typed.len()) as u32,
        )
    }

    /// The errors, and the warnings from `start` on.
    fn diagnostics(&self, checked: &Checked, start: u32, failure: Option<&Diagnostic>) -> String {
        let is_new = |found: &&Diagnostic| found.is_error() || found.span.is_some_and(|span| span.start >= start);
        let entry = Source::new(checked.source.name.as_str(), &checked.source.text[start as usize..]);
        let render = |found: &Diagnostic| match within_entry(found, start) {
            Some(moved) => self.paint.diagnostics(&entry, [&moved]),
            None => self.paint.diagnostics(&checked.source, [found]),
        };
        let text: String = checked.diagnostics().iter().filter(is_new).chain(failure).map(render).collect();
        text.strip_suffix('\n').unwrap_or_default().to_owned()
    }

    fn new_bindings(checked: &Checked, start: u32) -> String {
        let binders = checked
            .solution()
            .into_iter()
            .flat_map(|solution| solution.bindings.iter().map(|(binder, _)| solution.program.tree[*binder].span));
        let own = binders.zip(checked.bindings()).filter(|(span, _)| span.start >= start);
        own.map(|(_, (name, ty))| format!("{name} : {}\n", ty.as_deref().unwrap_or("_"))).collect()
    }

    fn ask(&self, goal: Source) -> String {
        let query = Query::new(&self.rules, goal, &self.limits, self.options, Keep::Verdict);
        query::describe(&query, &Subject { checked: &query.checked, view: None, paint: self.paint }, self.paint)
    }

    /// A program of a declared language has no items, so nothing of it is kept.
    fn evaluate_alone(&self, source: Source) -> String {
        if self.rules.takes_goals() {
            return self.ask(source);
        }
        let checked = Checked::new(&self.rules, source, &self.limits, Keep::Verdict);
        let run = self.rules.commands.run.and_then(|_| checked.run(self.options));
        let reply = self.diagnostics(&checked, 0, run.as_ref().and_then(Run::diagnostic).as_ref());
        let value = match run.map(|run| run.ending) {
            Some(Ending::Value(value)) => value,
            None if checked.verdict == Verdict::Ok => None,
            _ => return reply,
        };
        let parts = value.into_iter().chain(checked.type_text()).collect_vec();
        reply + &printable(&parts.join(" : ")) + "\n"
    }

    fn trace(&self, entry: &str) -> Result<String, Fatal> {
        rule_files::require_reduction(&self.rules)?;
        let (checked, start) = self.check(entry);
        let Some(trace) = checked.trace(self.options) else { return Ok(self.diagnostics(&checked, start, None)) };
        let ending = self.diagnostics(&checked, start, trace.run.diagnostic().as_ref());
        Ok((trace::describe(&trace, self.paint) + &ending).trim_end().to_owned() + "\n")
    }

    fn evaluate(&mut self, entry: &str) -> String {
        if self.rules.is_language() {
            return if is_blank(entry) { String::new() } else { self.evaluate_alone(Source::new("<repl>", entry)) };
        }
        let (checked, start) = self.check(entry);
        let Some(run) = checked.run(self.options_to_run()) else { return self.diagnostics(&checked, start, None) };
        let mut reply = self.diagnostics(&checked, start, run.diagnostic().as_ref());
        if let Ending::Value(value) = run.ending {
            reply += &Session::new_bindings(&checked, start);
            reply.extend(value.zip(checked.type_text()).map(|(value, ty)| format!("{} : {ty}\n", printable(&value))));
            self.typed += &kept(&checked, start);
        }
        reply
    }

    fn show(&self, command: &str, entry: &str) -> String {
        let (checked, start) = self.check(entry);
        let checked = goal_or_program(checked, Keep::Derivation);
        let lines = checked.source.line_of(start)..=usize::MAX;
        let inspection = Inspection::new(&checked);
        let focus =
            inspection.as_ref().and_then(|own| own.focus(&Filter { lines: Some(lines), ..Filter::default() }).ok());
        let subject = Subject { checked: &checked, view: inspection.as_ref().zip(focus.as_ref()), paint: self.paint };
        match command {
            "constraints" => constraints::describe(&subject, Stage::Before, false),
            "derive" => derive::describe(&subject, Outline::default(), Stage::After),
            "explain" => explain::describe(&subject, explain::run(&checked, self.options_to_run()).as_ref()),
            _ if checked.verdict != Verdict::Ok => self.diagnostics(&checked, start, None),
            "core" => self.core(&checked),
            _ => Session::new_bindings(&checked, start) + &checked.type_text().map(|ty| ty + "\n").unwrap_or_default(),
        }
    }

    /// The core, without the lines that the earlier entries alone would give.
    fn core(&self, checked: &Checked) -> String {
        if let (.., Some(fault)) = checked.printed_core()
            && self.rules.is_language()
        {
            return self.diagnostics(checked, 0, Some(&fault));
        }
        let print = |checked: &Checked| checked.printed_core().1.unwrap_or_default();
        let (earlier, all) = (print(&self.check("").0), print(checked));
        let shared = earlier.lines().zip(all.lines()).take_while(|(a, b)| a == b).count();
        let own = all.lines().skip(shared).collect_vec();
        printable(own.join("\n").trim()) + "\n"
    }

    /// The error is that the file cannot be read. A program that is rejected leaves the session as it was.
    pub fn load(&mut self, path: &Path) -> Result<String, Fatal> {
        let decoded = read_text(path, &self.limits).map_err(|refusal| Fatal::new(refusal.reason.message))?;
        self.file = Some(path.to_owned());
        let source = decoded.into_source(path.to_string_lossy());
        if self.rules.is_language() {
            return Ok(self.evaluate_alone(source));
        }
        let checked = Checked::new(&self.rules, source, &self.limits, Keep::Verdict);
        let mut reply = self.diagnostics(&checked, 0, None);
        if checked.verdict == Verdict::Ok {
            (self.loaded, self.typed) = (items(&checked, 0).to_owned() + "\n", String::new());
            let count = counted(checked.bindings().count(), "binding");
            reply += &format!("loaded {count} from {}\n", printable(&checked.source.name));
        }
        Ok(reply)
    }

    fn reload(&mut self) -> Result<String, Fatal> {
        self.rules = rule_files::load(&self.set)?;
        let typed = self.typed.clone();
        let mut reply = self.file.clone().map(|path| self.load(&path)).transpose()?.unwrap_or_default();
        self.typed = typed;
        reply += &self.drop_rejected();
        Ok(reply + &self.describe_rules())
    }

    fn change_rules(&mut self, set: &str) -> Result<String, Fatal> {
        if !set.is_empty() {
            (self.rules, self.set) = (rule_files::load(set)?, set.to_owned());
        }
        Ok(self.drop_rejected() + &self.describe_rules())
    }

    fn describe_rules(&self) -> String {
        format!("rule set {}: {}\n", printable(&self.rules.name), counted(self.rules.definitions().count(), "rule"))
    }

    /// Forgets what was typed, and then the file, if the rules no longer accept it. Every later entry would fail too.
    fn drop_rejected(&mut self) -> String {
        if self.rules.is_language() {
            let kept = std::mem::take(&mut self.loaded) + &std::mem::take(&mut self.typed);
            return if kept.is_empty() { kept } else { "all definitions are forgotten\n".to_owned() };
        }
        let (checked, end) = self.check("");
        if checked.verdict == Verdict::Ok {
            return String::new();
        }
        self.typed.clear();
        let is_file_rejected = self.check("").0.verdict != Verdict::Ok;
        if is_file_rejected {
            self.loaded.clear();
        }
        let what = if is_file_rejected { "all definitions" } else { "the definitions that you typed" };
        self.diagnostics(&checked, end, None) + &format!("{what} are forgotten\n")
    }
}

fn lexemes(rules: &RuleSet, text: &str, within: Span) -> Vec<Lexeme> {
    Parsing { text, forms: Forms::of_programs(&rules.grammar).as_ref(), nesting: 0 }.lexemes(within)
}

fn is_blank(text: &str) -> bool {
    text.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with("--"))
}

/// The diagnostic as it reads in the entry alone, if it points nowhere else.
fn within_entry(diagnostic: &Diagnostic, start: u32) -> Option<Diagnostic> {
    let mut moved = diagnostic.clone();
    for span in moved.span.iter_mut().chain(moved.related.iter_mut().map(|(span, _)| span)) {
        *span = Span { start: span.start.checked_sub(start)?, end: span.end - start };
    }
    Some(moved)
}

/// The text from `start` up to the final expression and its opening brackets.
fn items(checked: &Checked, start: u32) -> &str {
    let text = &checked.source.text;
    let result = checked.solution().and_then(|solution| Some(solution.program.tree[solution.program.result()?].span));
    let Some(result) = result else { return &text[start as usize..] };
    let before = lexemes(&checked.rules, text, Span { start, end: result.start });
    let brackets = before.iter().rev().skip(1).take_while(|lexeme| lexeme.token == Token::LeftParen);
    &text[start as usize..brackets.last().map_or(result.start, |bracket| bracket.span.start) as usize]
}

/// What later entries need of this one: its items and, if it may have assigned to a reference, its expression.
fn kept(checked: &Checked, start: u32) -> String {
    let (text, items) = (&checked.source.text, items(checked, start));
    let expression = &text[start as usize + items.len()..];
    let mut kept = if items.trim().is_empty() { String::new() } else { format!("{}\n", items.trim_end()) };
    if !expression.is_empty() && text.contains(":=") {
        kept += &format!("let _ = {}\n", expression.replace('\n', "\n  "));
    }
    kept
}
