//! A program and a rule set to a derivation, solutions and errors.
//!
//! `engine` drives goals. It calls `steps` to take a goal through its `premises`, which use `select`, `matching`,
//! `primitives` and `ways`. `unifier` solves equalities, `search` backtracks, and `tabling` finds least fixed points
//! with ascent. What they all work on is in `state`. No rule is known here by name.

mod built_text;
mod classes;
mod coinduction;
mod context;
mod coverage;
mod derivation;
mod engine;
mod entries;
mod errors;
mod evaluation_order;
mod fitting;
mod forms;
mod freeing;
mod generalize;
mod goals;
mod limits;
mod matching;
mod overloading;
mod premises;
mod present;
mod primitives;
mod proofs;
mod prover;
mod reduction;
mod repeats;
mod reruns;
mod rewriting;
mod search;
mod select;
mod sequences;
mod state;
mod steps;
mod tabling;
mod terms;
mod unifier;
mod unify;
mod values;
mod variants;
mod ways;

use crate::rules::RuleSet;
use crate::scope::Program;
use crate::support::{Arrange, Limits};
use crate::syntax::{Diagnostic, LIMIT, NodeId, Source};
use crate::types::TypeId;
pub use derivation::{Derivation, Goal, GoalId, NearMiss, Obstacle, Opening, Status};
pub use present::Presenter;
pub use prover::{Findings, Judged, Limited, Prover};
use state::Solver;
pub use state::{Bounds, Configuration, Reduction, Tally};
pub use unifier::Unifier;

/// All that checking a program found out.
#[derive(Debug)]
pub struct Solution {
    pub program: Program,
    pub unifier: Unifier,
    /// Empty unless it was asked for.
    pub derivation: Derivation,
    /// By binder, the type that the rules last gave it. Without the derivation, that of a local one may be freed.
    pub binder_types: Vec<TypeId>,
    /// Each top-level name's binder, with its type as it is reported.
    pub bindings: Vec<(NodeId, TypeId)>,
    /// The reported type of the final expression.
    pub result: Option<TypeId>,
    /// In source order, errors before warnings.
    pub diagnostics: Vec<Diagnostic>,
    pub tally: Tally,
}

/// Checks `program`. `recording` keeps the derivation, and changes nothing else.
pub fn solve(rules: &RuleSet, source: &Source, mut program: Program, limits: &Limits, recording: bool) -> Solution {
    program.add_labels(&rules.labels);
    let types = std::mem::take(&mut program.environment.types);
    let (bounds, work) = (Bounds::for_checking(limits, &program), types.work);
    let mut solver = Solver::new(rules, source, &program, types, bounds, recording);
    // A language that is only run accepts every program.
    let is_typed = !rules.is_language() || rules.commands.check.is_some();
    if is_typed {
        solver.open_nursery();
        solver.solve_program();
        if solver.nursery.is_missed {
            (solver.types.work, solver.types.overflowed) = (work, false);
            solver = Solver::new(rules, source, &program, solver.types, bounds, recording);
            solver.solve_program();
        }
        solver.report_holes();
    }
    let (bindings, result) = solver.reported_types();
    if solver.diagnostics.is_empty() {
        solver.warn_about_matches();
        solver.warn_about_reruns();
        solver.warn_about_assumptions();
    }
    solver.diagnostics.extend(source.encoding_warning());
    let Solver { types, unifier, derivation, binder_types, mut diagnostics, tally, .. } = solver;
    diagnostics.arrange_by(|found| (found.code != LIMIT, !found.is_error(), found.span.map(|span| span.start)));
    diagnostics.dedup_by(|later, first| later.span == first.span && (later.code == first.code || later.rule.is_some()));
    if diagnostics.drain(errors::MOST_DIAGNOSTICS.min(diagnostics.len())..).count() > 0 {
        diagnostics[errors::MOST_DIAGNOSTICS - 1].notes.push("there are more, which are left out".to_owned());
    }
    program.environment.types = types;
    Solution {
        program,
        unifier,
        derivation,
        binder_types,
        bindings,
        result: result.filter(|_| is_typed),
        diagnostics,
        tally,
    }
}

impl Solution {
    /// What a [`Prover`] has found about `program`.
    pub fn of(
        mut program: Program,
        (types, unifier, derivation, tally): Findings,
        diagnostics: Vec<Diagnostic>,
    ) -> Solution {
        program.environment.types = types;
        Solution {
            program,
            unifier,
            derivation,
            binder_types: Vec::new(),
            bindings: Vec::new(),
            result: None,
            diagnostics,
            tally,
        }
    }

    pub fn is_well_typed(&self) -> bool {
        !self.diagnostics.iter().any(Diagnostic::is_error)
    }
}
