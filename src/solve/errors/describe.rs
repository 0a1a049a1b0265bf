//! A failure in words. It reads only the shape of judgments and goals, so it serves every rule set.

use super::failure::Failure;
use crate::rules::{Judgment, Mode, Pattern, Primitive, Rule};
use crate::solve::derivation::GoalId;
use crate::solve::present::Presenter;
use crate::solve::state::Solver;
use crate::solve::unify::{Conflict, ConflictKind};
use crate::support::CollectVec;
use crate::syntax::grammar::FormId;
use crate::syntax::{Diagnostic, Kind, NodeId, Span};
use crate::types::{Flags, Head, TypeId};

pub(super) struct Describer<'a, 's> {
    pub solver: &'s Solver<'a>,
    pub text: Presenter<'s>,
    /// The goal that failed.
    pub goal: GoalId,
    /// It and the goals above it that are about types alone, innermost first.
    pub chain: Vec<GoalId>,
}

impl<'a, 's> Describer<'a, 's> {
    pub fn new(solver: &'s Solver<'a>, text: Presenter<'s>, goal: GoalId) -> Self {
        let (derivation, rules) = (&solver.derivation, solver.rules);
        let is_about_types = |id: &GoalId| rules.judgment(derivation[*id].judgment).subject.is_none();
        let chain = derivation.ancestry(goal).take_while(|id| !rules.is_language() && is_about_types(id)).collect_vec();
        Describer { solver, text, goal, chain }
    }

    pub fn judgment(&self, id: GoalId) -> &'a Judgment {
        self.solver.rules.judgment(self.solver.derivation[id].judgment)
    }

    pub fn span(&self, node: NodeId) -> Span {
        self.solver.program.tree[node].span
    }

    pub fn print(&mut self, ty: TypeId) -> String {
        self.text.printer.print(ty)
    }

    /// The two types that a goal relates, if both are inputs.
    pub fn sides(&self, id: GoalId) -> Option<(TypeId, TypeId)> {
        let (left, right) = self.judgment(id).sides()?;
        let slots = self.solver.derivation.slots(id);
        (self.judgment(id).slots[right].mode == Mode::In).then(|| (TypeId(slots[left]), TypeId(slots[right])))
    }

    pub fn describe(mut self, failure: Failure) -> Diagnostic {
        let subject = self.solver.derivation[self.goal].subject;
        let clause = self.solver.derivation[self.goal].clause.map(|id| self.solver.rules.clause(id));
        let looks_up =
            |at: usize| clause.is_some_and(|clause| clause.premises[at].primitive == Some(Primitive::Lookup));
        let mut error = match failure {
            Failure::NoRule if self.judgment(self.goal).is_function() && self.judgment(self.goal).message.is_none() => {
                let call = self.text.goal(self.goal);
                Diagnostic::error(
                    "no-rule",
                    self.span(subject),
                    format!("`{}` has no result", call.rsplit_once(" = ").map_or(&*call, |(call, _)| call)),
                )
            }
            _ if !self.chain.is_empty() => self.types_disagree(failure, subject),
            Failure::NoRule => self.no_rule_for_term(subject),
            Failure::Test { premise }
                if looks_up(premise) && self.solver.program.tree[subject].kind == Kind::Variable =>
            {
                let message = format!("no rule has put `{}` in the context", self.solver.program.name_of(subject));
                Diagnostic::error("no-rule", self.span(subject), message)
                    .with_help("the rule for the term that binds it needs `x : A |-` before a premise")
            }
            _ => Diagnostic::error("mismatch", self.span(subject), "mismatched types"),
        };
        let quantified = self.impredicative_instance(failure).map(|ty| self.print(ty));
        let rule = self.text.rule(self.goal).map(str::to_owned);
        let named = rule.as_deref().unwrap_or_default();
        let premise_text = |span: Span| {
            clause.map_or("", |clause| Rule::text(&self.solver.rules.rules[clause.rule.index()], span)).to_owned()
        };
        let mut note = match failure {
            Failure::NoRule if rule.is_none() => String::new(),
            Failure::NoRule => format!("no rule derives `{}`, a premise of `{named}`", self.text.goal(self.goal)),
            Failure::Conflict(conflict, _) => format!("rule `{named}` {}", self.conflict(conflict, &mut error)),
            Failure::Message(pieces) => {
                let frame = self.solver.derivation[self.goal].frame();
                let message = self.text.message(pieces, &self.solver.derivation.values.all()[frame..]);
                if error.label.is_empty() && !self.chain.is_empty() && error.code != "unsupported" {
                    error.label = error.message;
                }
                (error.code, error.message) = ("rule-error", message);
                format!("this is the message of rule `{named}`")
            }
            Failure::Test { premise } => {
                let premise = premise_text(clause.map_or(Span::default(), |clause| clause.premises[premise].span));
                format!("the premise `{premise}` of rule `{named}` does not hold")
            }
            Failure::Output { premise, sort, found, .. } => {
                let found = self.text.value(sort, found);
                error.label = format!("found `{found}`");
                format!("rule `{named}` needs `{}`, but that premise produces `{found}`", premise_text(premise.span))
            }
            Failure::Lengths => format!("rule `{named}` walks sequences of different lengths"),
        };
        if let Some(quantified) = quantified {
            blame_impredicativity(&quantified, &mut error);
        }
        self.widen_to_record(subject, &mut error);
        self.origin(&mut error);
        if let Some(name) = self.text.printer.shadowed_name() {
            error.notes.push(format!(
                "`{name}` is a shadowed type: a later declaration makes a new type, even with the same name"
            ));
        }
        error.notes.extend((!note.is_empty()).then(|| std::mem::take(&mut note)));
        Diagnostic { rule, ..error }
    }

    /// A type is pushed through a record's fields to its closing brace, but the fault is the whole record's.
    fn widen_to_record(&self, subject: NodeId, error: &mut Diagnostic) {
        let (derivation, tree) = (&self.solver.derivation, &self.solver.program.tree);
        let is_tail = |node: &NodeId| {
            matches!(tree[*node].kind, Kind::Extend | Kind::EmptyRecord)
                && tree[*node].span.end == tree[subject].span.end
        };
        let whole = derivation.ancestry(self.goal).map(|id| derivation[id].subject).take_while(is_tail).last();
        if let Some(whole) = whole.filter(|whole| *whole != subject && tree[subject].kind == Kind::EmptyRecord) {
            (error.span, error.label) = (Some(self.span(whole)), "in this record".to_owned());
        }
    }

    fn no_rule_for_term(&mut self, subject: NodeId) -> Diagnostic {
        let (rules, kind) = (self.solver.rules, self.solver.program.tree[subject].kind);
        let judgment = self.judgment(self.goal);
        if let Some(pieces) = &judgment.message {
            let message = self.text.message(pieces, self.solver.derivation.slots(self.goal));
            return Diagnostic::error("no-rule", self.span(subject), message);
        }
        let form = (kind == Kind::Declared).then(|| FormId(self.solver.program.tree[subject].slots[0]));
        let is_it = |pattern: &Pattern| match (pattern, form) {
            (Pattern::Term(Kind::Declared, parts), Some(form)) => {
                matches!(parts[0], Pattern::Constructor(own) if own.0 == form.0)
            }
            _ => pattern.is_term_of(kind),
        };
        let concerns_it = |clause: &crate::rules::Clause| clause.inputs.iter().any(|(_, pattern)| is_it(pattern));
        let what =
            form.map_or_else(|| kind.describe().to_owned(), |form| format!("`{}`", rules.grammar.notation(form)));
        let set = &rules.name;
        if !rules.clauses().any(concerns_it) {
            return Diagnostic::error(
                "unsupported",
                self.span(subject),
                format!("rule set `{set}` has no rule for {what}"),
            );
        }
        let message = format!("rule set `{set}` has no rule for {what} in this position");
        let error = Diagnostic::error("no-rule", self.span(subject), message);
        match judgment.slots.iter().any(|slot| slot.mode == Mode::Out) {
            true => error.with_label("its type cannot be inferred").with_help("annotate it: `(e : T)`"),
            false => error,
        }
    }

    fn types_disagree(&mut self, failure: Failure, subject: NodeId) -> Diagnostic {
        let comparison = self.chain.iter().rev().copied().find(|id| self.sides(*id).is_some());
        let outermost = comparison.unwrap_or(self.chain[self.chain.len() - 1]);
        let judgment = self.judgment(outermost);
        // A judgment about one type fails at a part of it, and that part is the one to name.
        let is_about_one_type = judgment.slots.len() == 1;
        let told = if is_about_one_type && matches!(failure, Failure::NoRule) { self.goal } else { outermost };
        let span = if is_about_one_type { self.annotation_span(subject) } else { self.span(subject) };
        if let Some(pieces) = &self.judgment(told).message {
            let message = self.text.message(pieces, self.solver.derivation.slots(told));
            let message = message.replace("this rule set", &format!("rule set `{}`", self.solver.rules.name));
            return Diagnostic::error(if is_about_one_type { "unsupported" } else { "mismatch" }, span, message);
        }
        let Some((found, expected)) = self.sides(outermost) else {
            let code = if is_about_one_type { "unsupported" } else { "no-rule" };
            return Diagnostic::error(code, span, format!("`{}` cannot be derived", self.text.goal(told)));
        };
        let (expected, found) = (self.print(expected), self.print(found));
        if expected == found && matches!(failure, Failure::NoRule) {
            let message = format!("rule set `{}` cannot relate `{found}` even to itself", self.solver.rules.name);
            return Diagnostic::error("mismatch", span, message);
        }
        let comparison = format!("expected `{expected}`, found `{found}`");
        Diagnostic::error("mismatch", span, format!("mismatched types: {comparison}")).with_label(comparison)
    }

    /// The annotation that a term carries, or else the term.
    pub fn annotation_span(&self, term: NodeId) -> Span {
        let node = &self.solver.program.tree[term];
        let slot = node.kind.slots().iter().position(|slot| *slot == crate::syntax::Slot::Annotation);
        slot.map_or(node.span, |slot| self.span(node.child(slot)))
    }

    /// Returns what the rule did.
    fn conflict(&mut self, conflict: Conflict, error: &mut Diagnostic) -> String {
        match conflict.kind {
            ConflictKind::Mismatch(existential, ty) if let Some(subset) = self.solver.subset_of(existential) => {
                let (existential, ty) = (self.print(existential), self.print(ty));
                return format!(
                    "needs `{existential}`, which can only be {}, to be `{ty}`",
                    self.solver.rules.grammar.describe(subset)
                );
            }
            ConflictKind::Mismatch(left, right) => {
                let (left, right) = (self.print(left), self.print(right));
                if let Some((solution, cause)) =
                    conflict.earlier.filter(|(_, cause)| Some(self.span(*cause)) != error.span)
                {
                    error
                        .related
                        .push((self.span(cause), format!("`{}` was inferred from this", self.print(solution))));
                }
                return format!("needs `{left}` and `{right}` to be equal");
            }
            ConflictKind::Infinite(existential, ty) => {
                let (existential, ty) = (self.print(existential), self.print(ty));
                error.code = "infinite-type";
                error.message = format!("infinite type: `{existential}` would have to equal `{ty}`, which contains it");
            }
            ConflictKind::Escape(existential, variable) => {
                let (name, variable) = (self.print(existential), self.print(variable));
                error.code = "escape";
                error.message = format!("the type variable `{variable}` would escape its scope");
                error.notes.push(format!(
                    "`{name}` is fixed outside the `forall` that binds `{variable}`, so it cannot mention it"
                ));
                if let Head::Existential(id) = self.solver.types.head(existential) {
                    self.existential_origin(self.solver.unifier.existentials()[id.index()].origin, &name, error);
                }
            }
        }
        "asks for this equality".to_owned()
    }

    fn existential_origin(&self, origin: NodeId, name: &str, error: &mut Diagnostic) {
        let node = &self.solver.program.tree[origin];
        if node.kind == Kind::Lambda {
            error.related.push((self.span(node.child(0)), format!("`{name}` comes from this unannotated parameter")));
            error.help =
                Some("a parameter is polymorphic only if it is annotated: `\\(x : forall a. …) -> …`".to_owned());
        } else if Some(node.span) != error.span {
            error.related.push((node.span, format!("`{name}` comes from here")));
        }
    }

    /// The type with a quantifier that an existential would have to stand for, if the failure comes from that: no rule
    /// takes the two, or the variable that escapes is one of that type's own.
    fn impredicative_instance(&self, failure: Failure) -> Option<TypeId> {
        let types = &self.solver.types;
        let clash = |id: GoalId| {
            let (left, right) = self.sides(id)?;
            let is_existential = |ty: TypeId| matches!(types.head(ty), Head::Existential(_));
            let mut orders = [(left, right), (right, left)].into_iter();
            orders.find(|(a, b)| is_existential(*a) && types.has(*b, Flags::FORALL)).map(|(_, quantified)| quantified)
        };
        let mut clashes = self.chain.iter().rev().filter_map(|id| Some((*id, clash(*id)?)));
        let cause = match failure {
            _ if self.solver.greedy => None,
            Failure::NoRule => clash(self.goal).and_then(|_| clashes.next()),
            Failure::Conflict(Conflict { kind: ConflictKind::Escape(_, variable), .. }, _) => {
                let Head::Rigid(variable) = types.head(variable) else { return None };
                clashes.find(|(id, _)| types.rigid_level(variable) > self.solver.derivation[*id].level)
            }
            _ => None,
        };
        cause.map(|(_, quantified)| quantified)
    }
}

fn blame_impredicativity(quantified: &str, error: &mut Diagnostic) {
    let message =
        format!("impredicative instantiation: an inferred type is never polymorphic, so it cannot be `{quantified}`");
    error.notes.insert(0, std::mem::replace(&mut error.message, message));
    error.code = "impredicative";
}
