//! A program under a rule set, with its verdict.

use std::sync::Arc;

use crate::cast::core::Core;
use crate::rules::RuleSet;
use crate::scope::Program;
use crate::solve::{Solution, solve};
use crate::support::{CollectVec, Interrupt, Limits};
use crate::syntax::grammar::{Dialect, Reader, View};
use crate::syntax::{Diagnostic, Forms, LIMIT, Parsing, Source, Span};
use crate::types::TypeId;

/// What checking says of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// It is well typed.
    Ok,
    /// The rules reject it, or it uses a name that is not in scope.
    TypeError,
    /// It does not parse, or it is not text.
    SyntaxError,
    /// Checking it reached one of the [`Limits`].
    Limit,
    /// Its file cannot be read.
    IoError,
}

impl Verdict {
    /// The verdict as the command line writes it, such as `type-error`.
    pub fn name(self) -> &'static str {
        ["ok", "type-error", "syntax-error", "limit", "io-error"][self as usize]
    }
}

/// Whether the solver keeps its derivation. The cast pass and every inspection need it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Verdict,
    /// As `Verdict`, for a process's only program, which is not worth preparing the whole prelude for.
    SoleVerdict,
    Derivation,
}

impl Keep {
    /// Casts are read off a derivation. A declared language needs none to run.
    pub fn for_running(rules: &RuleSet) -> Keep {
        if rules.is_language() { Keep::Verdict } else { Keep::Derivation }
    }
}

#[derive(Debug)]
pub struct Checked {
    pub rules: Arc<RuleSet>,
    pub source: Source,
    pub verdict: Verdict,
    /// The errors, if the program never reached the solver.
    pub(super) result: Result<Solution, Vec<Diagnostic>>,
    /// `None` if its file kept it from being read at all.
    pub(super) limits: Option<Limits>,
}

impl Checked {
    pub fn new(rules: &Arc<RuleSet>, source: Source, limits: &Limits, keep: Keep) -> Checked {
        if source.text.len() > limits.file_size() {
            return Checked::refused(rules, Source::new(source.name, ""), Verdict::Limit, too_large(limits));
        }
        let result = read(rules, &source, limits, keep)
            .map(|program| solve(rules, &source, program, limits, keep == Keep::Derivation))
            .map_err(|mut error| {
                error.notes.extend(source.encoding_warning().map(|warning| warning.message));
                with_later_errors(*error, rules, &source.text, limits)
            });
        Checked::of(rules, source, limits, result)
    }

    pub(super) fn of(
        rules: &Arc<RuleSet>,
        source: Source,
        limits: &Limits,
        result: Result<Solution, Vec<Diagnostic>>,
    ) -> Checked {
        let mut checked = Checked { rules: rules.clone(), source, verdict: Verdict::Ok, result, limits: Some(*limits) };
        checked.verdict = match &checked.result {
            _ if checked.diagnostics().iter().any(|found| found.code == LIMIT) => Verdict::Limit,
            Ok(solution) if solution.is_well_typed() => Verdict::Ok,
            Ok(_) => Verdict::TypeError,
            Err(_) => Verdict::SyntaxError,
        };
        checked
    }

    /// A program that cannot even be parsed, because of its file.
    pub fn refused(rules: &Arc<RuleSet>, source: Source, verdict: Verdict, reason: Diagnostic) -> Checked {
        Checked { rules: rules.clone(), source, verdict, result: Err(vec![reason]), limits: None }
    }

    pub fn limits(&self) -> Limits {
        self.limits.unwrap_or_default()
    }

    /// The same program under another rule set.
    pub fn under(&self, rules: &Arc<RuleSet>, limits: &Limits, keep: Keep) -> Checked {
        match &self.result {
            Err(reasons) if self.limits.is_none() => {
                Checked::refused(rules, self.source.clone(), self.verdict, reasons[0].clone())
            }
            _ => Checked::new(rules, self.source.clone(), limits, keep),
        }
    }

    pub fn solution(&self) -> Option<&Solution> {
        self.result.as_ref().ok()
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        match &self.result {
            Ok(solution) => &solution.diagnostics,
            Err(errors) => errors,
        }
    }

    pub(super) fn print(&self, ty: TypeId) -> String {
        self.solution().map(|solution| solution.program.environment.printer().print(ty)).unwrap_or_default()
    }

    /// The type of the final expression.
    pub fn result_type(&self) -> Option<TypeId> {
        self.solution()?.result.filter(|_| self.verdict == Verdict::Ok)
    }

    /// That type as text, cut short if it is very large.
    pub fn type_text(&self) -> Option<String> {
        let (solution, ty) = (self.solution()?, self.result_type()?);
        Some(match self.rules.commands.check {
            Some(check) => solution.program.environment.printer().print_faithfully(ty, self.rules.sorts_of(check)[1]),
            None => self.print(ty),
        })
    }

    /// Each top-level name, with its type unless an error left that unknown.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, Option<String>)> {
        self.solution().into_iter().flat_map(move |solution| {
            solution.bindings.iter().map(move |(binder, ty)| {
                let is_known = !solution.program.environment.types.has(*ty, crate::types::Flags::ERROR);
                (solution.program.name_of(*binder), is_known.then(|| self.print(*ty)))
            })
        })
    }

    /// The program with its casts, if it is well typed. It must have been checked with [`Keep::Derivation`].
    pub fn core(&self) -> Option<Core> {
        self.elaborated()?.ok()
    }

    /// The error is a declared form that does not say how it runs.
    pub(super) fn elaborated(&self) -> Option<Result<Core, Box<Diagnostic>>> {
        let solution = self.solution().filter(|_| self.verdict == Verdict::Ok && !self.rules.is_language())?;
        // The first core checks the prelude for all later ones, so it must not be cut short.
        Some(
            Interrupt::default().govern(|| crate::cast::elaborate(&self.rules, &self.source, solution, &self.limits())),
        )
    }
}

pub(super) fn read(rules: &RuleSet, source: &Source, limits: &Limits, keep: Keep) -> Result<Program, Box<Diagnostic>> {
    match (rules.signature.as_ref().filter(|signature| signature.is_language), rules.program_sort()) {
        (Some(signature), Some(sort)) => Program::declared(signature, sort, source, limits),
        (Some(_), None) => {
            let error =
                Diagnostic::error("unsupported", None, format!("`{}` does not say what a program is", rules.name));
            Err(Box::new(
                error
                    .with_help("give it a rule that concludes `check e gives A`, or ask it a goal with `gradus query`"),
            ))
        }
        _ if let Some(signature) = &rules.signature => Program::extended(signature, source, limits),
        _ if keep == Keep::SoleVerdict => Program::with_signatures(source, limits),
        _ => Program::new(source, limits),
    }
}

fn with_later_errors(first: Diagnostic, rules: &RuleSet, text: &str, limits: &Limits) -> Vec<Diagnostic> {
    let (signature, nesting) = (rules.signature.as_deref(), limits.nesting);
    let later = match (signature.filter(|signature| signature.is_language), rules.program_sort()) {
        _ if first.code != "syntax" => Vec::new(),
        (Some(signature), Some(sort)) => {
            let view = View::default();
            let reader = Reader::new(signature, &view, Dialect::Program, text, Span::new(0..text.len()));
            reader.with_nesting(nesting).later_errors(signature[sort].sort)
        }
        _ => Parsing { text, forms: signature.and_then(Forms::of_programs).as_ref(), nesting }.later_errors(),
    };
    [first].into_iter().chain(later).collect_vec()
}

pub fn too_large(limits: &Limits) -> Diagnostic {
    Diagnostic::limit(None, format!("the file has more than {} bytes", limits.file_size()), "--max-file-size")
}

#[cfg(test)]
mod freeing;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::{Engine, RunOptions};
    use crate::pipeline::run::Ending;
    use crate::rules::{Origin, no_files, shipped};

    #[test]
    fn an_interrupt_stops_a_check_and_a_run() {
        let rules = Arc::new(RuleSet::load(Origin::Shipped(shipped("standard").unwrap()), &mut no_files).unwrap());
        let check = |text| Checked::new(&rules, Source::new("test", text), &Limits::default(), Keep::Derivation);
        let endless = check("let rec spin n = spin n in spin 0");
        let interrupt = Interrupt::default();
        interrupt.raise();
        for engine in [Engine::Machine, Engine::Reference] {
            let run = interrupt.govern(|| endless.run(RunOptions { engine, ..RunOptions::default() })).unwrap();
            assert_eq!(run.diagnostic().unwrap().message, "the run was interrupted");
        }
        let stopped = interrupt.govern(|| check("1 + 1"));
        assert_eq!(
            (stopped.verdict, stopped.diagnostics()[0].message.as_str()),
            (Verdict::Limit, "the check was interrupted")
        );
        let after = check("length [1, 2]").run(RunOptions::default()).unwrap();
        assert!(matches!(after.ending, Ending::Value(Some(value)) if value == "2"));
    }
}
