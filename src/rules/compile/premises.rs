//! The lines above a rule's bar.

use super::state::{Compiler, Known};
use crate::rules::clause::{Expression, Premise, Repetition, Sequence, Setup};
use crate::rules::fault::{Read, fault};
use crate::rules::form::{Form, Meta, Range};
use crate::rules::line::{Entry, Line};
use crate::rules::notation::{Mode, Sort};
use crate::rules::operations::Operation;
use crate::rules::rule::JudgmentId;
use crate::support::CollectVec;
use crate::syntax::{Kind, Span};
use crate::types::TypeId;

impl<'a, 'c> Compiler<'a, 'c> {
    /// A premise without inputs or outputs, which makes the existentials that have been mentioned since the last.
    pub(super) fn step(&mut self, id: JudgmentId, span: Span) -> Premise {
        let (judgment, own) = (&self.judgments[id.index()], &self.judgments[self.clause.conclusion.judgment.index()]);
        Premise {
            span,
            judgment: id,
            primitive: judgment.primitive,
            operation: judgment.operation,
            known: self.categories.len(),
            solves: own.kind.has_many_rules() || judgment.kind.has_many_rules(),
            fresh: std::mem::take(&mut self.fresh),
            ..Premise::default()
        }
    }

    pub(super) fn operation(&mut self, operation: Operation) -> Premise {
        Premise { operation: Some(operation), ..self.step(operation.id(), self.line.span) }
    }

    pub(super) fn control(&mut self, operation: Operation) {
        let step = self.operation(operation);
        self.premises.push(step);
    }

    /// A guard that the solver decides while it chooses a rule.
    pub(super) fn guard(&mut self, line: &'c Line<'a>) -> Read<Premise> {
        let known = self.known.len();
        let guard = Premise { negated: line.guard == Some(false), ..self.premise(line)? };
        if guard.negated {
            self.known.truncate(known);
        }
        if guard.fresh.is_empty() {
            Ok(guard)
        } else {
            fault("rule-mode", line.span, "a guard cannot make a fresh existential")
        }
    }

    /// Adds the premises that a line comes to.
    pub(super) fn add_line(&mut self, line: &'c Line<'a>) -> Read<()> {
        self.line = line;
        let add = |compiler: &mut Self| {
            let premise = compiler.premise(line)?;
            compiler.premises.push(premise);
            compiler.match_postponed()
        };
        if line.guard == Some(false) { self.negation(add) } else { add(self) }
    }

    /// What `add` adds has to fail, and names nothing for later.
    pub(super) fn negation(&mut self, add: impl FnOnce(&mut Self) -> Read<()>) -> Read<()> {
        let (start, known) = (self.premises.len(), self.known.len());
        self.control(Operation::Unless(0));
        add(self)?;
        self.control(Operation::Refute);
        self.premises[start].operation = Some(Operation::Unless(self.premises.len()));
        self.premises[start..].iter_mut().for_each(|premise| premise.negated = true);
        self.known.truncate(known);
        Ok(())
    }

    fn premise(&mut self, line: &'c Line<'a>) -> Read<Premise> {
        self.line = line;
        let (mut walked, mut inherits): (Vec<Sequence>, bool) = (Vec::new(), false);
        line.each_input(self.judgments, &mut |meta| {
            let sequence = self.find(meta).ok().flatten().and_then(|known| known.sequence());
            walked.extend(sequence.filter(|sequence| !walked.contains(sequence)));
        });
        for (_, form) in line.slots_of(self.judgments, Mode::In) {
            form.each_meta(&mut |meta| inherits |= self.is_from_a_type_input(meta));
        }
        if line.repeated && walked.is_empty() {
            return fault("rule-sort", line.span, "a premise that ends in `...` needs a sequence among its inputs");
        }
        let context = self.context(line)?;
        let inputs = self.expressions(Mode::In)?;
        let cast = line.cast.as_ref().map(|term| self.expression(term)).transpose()?;
        let mut step = Premise { texts: line.texts.clone(), ..self.step(line.judgment, line.span) };
        let first_output = self.known.len();
        let outputs = self.patterns(Mode::Out)?;
        let repetition = line.repeated.then(|| self.repetition(walked, first_output)).transpose()?;
        step.solves |= !self.fresh.is_empty() && self.signature.is_language;
        step.fresh.append(&mut self.fresh);
        let inputs = if step.operation == Some(Operation::Fresh) { vec![(0, model_of(line)?)] } else { inputs };
        Ok(Premise { context, inputs, outputs, repetition, cast, inherits, reason: line.reason, ..step })
    }

    fn is_from_a_type_input(&self, meta: Meta<'a>) -> bool {
        let conclusion = &self.clause.conclusion;
        let mut found = false;
        for (at, form) in conclusion.slots_of(self.judgments, Mode::In) {
            if self.judgments[conclusion.judgment.index()].slots[at].sort == Sort::Type {
                form.each_meta(&mut |other| found |= other == meta);
            }
        }
        found
    }

    /// Makes a sequence of each metavariable that a repeated premise supplies.
    fn repetition(&mut self, walked: Vec<Sequence>, first_output: usize) -> Read<Repetition> {
        let mut collected: Vec<Sequence> = Vec::new();
        for at in first_output..self.known.len() {
            let known = self.known[at];
            if known.whole.is_some()
                || known.meta.sort != Sort::Type
                || known.under.is_some()
                || known.register.is_none()
            {
                return fault("rule-sort", known.meta.span, "a premise that ends in `...` supplies only plain types");
            }
            self.known[at].whole = Some(self.register(true));
            collected.extend(self.known[at].sequence());
        }
        Ok(Repetition { walked, collected, scratch: self.register(false) })
    }

    pub(super) fn same_lengths(&self, premises: &[Premise]) -> Vec<(Sequence, Sequence)> {
        let is_given = |sequence: &&Sequence| {
            self.known.iter().any(|known| known.from_conclusion && known.whole == Some(sequence.whole))
        };
        let mut pairs: Vec<(Sequence, Sequence)> = Vec::new();
        for repetition in premises.iter().filter_map(|premise| premise.repetition.as_ref()) {
            let given = repetition.walked.iter().filter(is_given).copied().collect_vec();
            pairs.extend(given.windows(2).map(|pair| (pair[0], pair[1])));
        }
        pairs
    }

    fn context(&mut self, line: &Line<'a>) -> Read<Vec<Setup>> {
        let (mut context, calls) = (Vec::new(), self.premises.len());
        for entry in &line.context {
            for variable in entry.variables() {
                if self.find(variable)?.is_none_or(|known| known.register.is_none()) {
                    context.push(self.setup(&Entry::Declared(variable))?);
                }
            }
            context.push(self.setup(entry)?);
        }
        let declares = context.iter().any(|setup| matches!(setup, Setup::Variable(..) | Setup::Existential(_)));
        match declares && (self.premises.len() > calls || line.slots.iter().any(Form::has_call)) {
            true => fault(
                "rule-sort",
                line.span,
                "a call is made before its premise declares a variable; name its result with `=` on a line of its own",
            ),
            false => Ok(context),
        }
    }

    fn setup(&mut self, entry: &Entry<'a>) -> Read<Setup> {
        Ok(match entry {
            Entry::Own(entry) => Setup::Entry(self.register(true), self.expression(entry)?),
            Entry::Hint(ty) => Setup::Hint(self.expression(ty)?),
            Entry::Typed(term, ty) if term.range == Range::Only(Kind::Variable) => {
                Setup::Bind(self.value_of(*term)?, self.expression(ty)?)
            }
            Entry::Typed(term, ty) => Setup::Assume(self.value_of(*term)?, self.expression(ty)?),
            Entry::Defined(variable, ty) => Setup::Define(self.quantifier_of(*variable)?, self.expression(ty)?),
            Entry::Declared(meta) => match self.find(*meta)? {
                Some(Known { register: Some(_), .. }) => {
                    return fault(
                        "rule-mode",
                        meta.span,
                        format!("`{}` is already in use, so it is not new", meta.name),
                    );
                }
                _ if meta.range == Range::Existential => Setup::Existential(self.define(*meta)),
                known => {
                    let (register, quantifier) = (self.define(*meta), known.and_then(|known| known.quantifier));
                    self.latest().quantifier = quantifier;
                    Setup::Variable(register, quantifier)
                }
            },
        })
    }
}

/// A fresh name is spelt like the metavariable that asks for it.
fn model_of(line: &Line) -> Read<Expression> {
    match line.slots[0] {
        Form::Embedded(ref term) if let Form::Meta(Meta { name, range: Range::Only(Kind::Variable), .. }) = **term => {
            let unit = || Expression::Constant(TypeId::UNIT);
            Ok(Expression::Field(Box::new([Expression::Label(name[..1].into()), unit(), unit()])))
        }
        Form::Meta(Meta { name, category: Some(sort), range: Range::Any | Range::Within, .. }) => Ok(Expression::Name(
            sort,
            name.trim_end_matches(|c: char| c.is_numeric() || matches!(c, '\'' | '_')).into(),
        )),
        _ => fault("rule-sort", line.span, "`fresh` takes a metavariable that stands for a name"),
    }
}
