//! What asks, once a program is checked, whether a variable fits a type: a hole, and a `let` under its `val`.
//!
//! The rules decide. The variable fits if they derive a type for `(x : A)`.

use super::derivation::Goal;
use super::state::Solver;
use crate::scope::{BinderId, Hole};
use crate::support::{Arrange, CollectVec};
use crate::syntax::{Diagnostic, Kind, NodeId, Span, Symbol};
use crate::types::{Flags, Head, TypeId};

/// The most variables that the error of a hole lists.
const MOST_FITS: usize = 8;
/// Deeper than any scope of a program, so that an instance may mention each of its type variables.
const INNERMOST: u32 = u32::MAX / 4;

impl Solver<'_> {
    pub(super) fn report_holes(&mut self) {
        for hole in &self.program.holes {
            let error = self.hole_error(hole);
            self.diagnostics.push(error);
        }
    }

    fn hole_error(&mut self, hole: &Hole) -> Diagnostic {
        let (program, span) = (self.program, self.program.tree[hole.variable].span);
        let name = program.name_of(hole.variable);
        let ty = self.binder_types[program.binder_of(hole.variable).index()];
        if self.halted || self.types.has(ty, Flags::ERROR) {
            return Diagnostic::error("hole", span, format!("the hole `{name}` is not filled"));
        }
        let ty = self.unifier.apply(&mut self.types, ty);
        // Every name fits a type that nothing constrains, and the prelude's would say nothing.
        let is_open = matches!(self.types.head(ty), Head::Existential(_) | Head::Unknown);
        let candidates = hole.scope.iter().filter(|binder| !is_open || binder.index() >= program.inherited_binders);
        let mut candidates = candidates.collect_vec();
        // The prelude's polymorphic names fit much, so they come last.
        let is_general = |binder: &BinderId| self.types.has(self.binder_types[binder.index()], Flags::FORALL);
        candidates.arrange_by(|binder| binder.index() < program.inherited_binders && is_general(binder));
        let fits =
            candidates.into_iter().filter(|binder| self.fits(**binder, ty, span)).take(MOST_FITS + 1).collect_vec();
        let mut printer = self.message_printer();
        let wanted = printer.print(ty);
        let mut lines: Vec<_> = (fits.iter().take(MOST_FITS))
            .map(|binder| {
                let name = program.environment.names.text(program.environment.binders[binder.index()].name);
                format!("\n  {name} : {}", printer.print(self.binder_types[binder.index()]))
            })
            .collect_vec();
        lines.extend((fits.len() > MOST_FITS).then(|| "\n  …".to_owned()));
        let mut error = Diagnostic::error("hole", span, format!("the hole `{name}` has type `{wanted}`"));
        error.notes.extend((!hole.scope.is_empty()).then(|| match fits[..] {
            [] => "no variable in scope fits it".to_owned(),
            _ => format!("these variables fit it:{}", lines.concat()),
        }));
        error.with_label(format!("expected `{wanted}`"))
    }

    /// A `val` is an assumption, which a `let` of the same name hides. Whoever writes one above the other means a signature.
    pub(super) fn warn_about_assumptions(&mut self) {
        let (program, mut above) = (self.program, Vec::new());
        for (at, definition) in program.definitions.iter().enumerate() {
            if program.tree[*definition].kind == Kind::Val {
                above.push(*definition);
                continue;
            }
            for assumption in above.drain(..) {
                let name = program.tree[program.tree[assumption].child(0)].symbol(0);
                let mut binders = (name != Symbol::BLANK).then(|| program.defined_names(at)).into_iter().flatten();
                if let Some((_, binder)) = binders.find(|(_, binder)| program.tree[*binder].symbol(0) == name) {
                    let warning = self.misfit(assumption, *definition, binder);
                    self.diagnostics.extend(warning);
                }
            }
        }
    }

    fn misfit(&mut self, assumption: NodeId, definition: NodeId, binder: NodeId) -> Option<Diagnostic> {
        let (program, tree) = (self.program, &self.program.tree);
        let (name, annotation) = (program.name_of(binder), tree[assumption].child(1));
        let mut fits = |name| self.fits(program.binder_of(name), program.meaning(annotation), tree[binder].span);
        // If even the assumed name does not fit, the rules have no way to tell.
        if fits(binder) || !fits(tree[assumption].child(0)) {
            return None;
        }
        let found = self.message_printer().print(self.binder_types[program.binder_of(binder).index()]);
        let keyword = if tree[definition].kind == Kind::LetRec { "let rec" } else { "let" };
        let written = self.source.excerpt(tree[annotation].span, 200);
        let message = format!("`{name}` does not fit the `val` above it");
        Some(
            Diagnostic::warning("val-mismatch", tree[binder].span, message)
                .with_label(format!("this has type `{found}`"))
                .with_related(tree[annotation].span, "a `val` only assumes a name, and the `let` hides it")
                .with_help(format!("to have the type checked, write `{keyword} {name} : {written} = …`")),
        )
    }

    /// It leaves nothing solved, and spends none of the program's budget.
    fn fits(&mut self, binder: BinderId, ty: TypeId, span: Span) -> bool {
        if self.halted || self.types.has(self.binder_types[binder.index()], Flags::ERROR) {
            return false;
        }
        let (tree, name) = (&self.program.tree, self.program.environment.binders[binder.index()].name);
        let variable = tree.build(Kind::Variable, span, [name.0, binder.0, 0, 0]);
        let annotation = tree.build(Kind::TypeHole, span, [0, 0, 0, ty.0]);
        let subject = tree.build(Kind::Annotation, span, [variable.0, annotation.0, 0, 0]);
        let begin = |solver: &mut Self| {
            let root = solver.push_goal(Goal {
                judgment: solver.rules.root,
                arity: 2,
                subject,
                level: INNERMOST,
                ..Goal::ROOT
            });
            solver.derivation.values.extend(&[subject.0, TypeId::HOLE.0]);
            solver.select(root, 0, 0);
            (root, solver.start(root))
        };
        let (spent, snapshot) = ((self.steps, self.types.work), self.snapshot());
        let fits = self.explore(begin, |_, _| false);
        self.roll_back(snapshot);
        (self.steps, self.types.work) = spent;
        fits
    }
}
