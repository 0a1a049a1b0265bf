//! A parsed, mode-correct clause to patterns and expressions over registers.

use super::form::{Form, Meta, Range};
use super::line::{Entry, Line, ParsedClause};
use super::notation::template;
use super::{
    Clause, Expression, Judgment, Mode, Pattern, Premise, Primitive, Read, Register, Repetition, Sequence, Setup, Sort,
    fault,
};
use crate::syntax::{Kind, Span};
use crate::types::{Head, TypeId};

/// What is known of a metavariable.
#[derive(Clone, Copy)]
struct Known<'a> {
    meta: Meta<'a>,
    /// For a sequence, its current element. A quantifier's variable has none until a context declares it.
    register: Option<Register>,
    whole: Option<Register>,
    /// For a quantifier's variable, the quantifier.
    quantifier: Option<Register>,
    /// The variable that is loose in it, if it was matched under a quantifier.
    under: Option<Meta<'a>>,
    from_conclusion: bool,
}

struct Compiler<'a, 'c> {
    judgments: &'c [Judgment],
    clause: &'c ParsedClause<'a>,
    known: Vec<Known<'a>>,
    registers: usize,
    /// The line being compiled, and the existentials that it mentions first.
    line: &'c Line<'a>,
    fresh: Vec<Register>,
    /// The quantifier that the current form stands under.
    under: Option<Meta<'a>>,
}

pub fn compile<'a>(judgments: &[Judgment], clause: &ParsedClause<'a>) -> Read<Clause> {
    let line: &Line = &clause.conclusion;
    let mut compiler = Compiler { judgments, clause, known: vec![], registers: 0, line, fresh: vec![], under: None };
    let inputs: Vec<(usize, Pattern)> = compiler.patterns(Mode::In)?;
    compiler.known.iter_mut().for_each(|known| known.from_conclusion = true);
    let mut premises: Vec<Premise> = clause.premises.iter().map(|line| compiler.premise(line)).collect::<Read<_>>()?;
    let mut depth: u32 = 0;
    for premise in premises.iter_mut().rev() {
        premise.depth = depth;
        depth += u32::from(premise.primitive.is_some_and(Primitive::closes_scope));
    }
    let guard_count: usize = clause.premises.iter().filter(|line| line.guard.is_some()).count();
    let guards: Vec<Premise> = premises.drain(..guard_count).collect();
    compiler.line = line;
    let shown = |name: &str| {
        let known = compiler.known.iter().find(|known| known.meta.name == name && known.whole.is_none())?;
        Some((known.register?, known.meta.sort))
    };
    let error = clause.error.map(|span| template(clause.text, span, shown)).transpose()?;
    let outputs: Vec<(usize, Expression)> =
        if error.is_some() { Vec::new() } else { compiler.expressions(Mode::Out)? };
    Ok(Clause {
        rule: clause.rule,
        judgment: line.judgment,
        span: line.span,
        registers: compiler.registers,
        same_lengths: compiler.same_lengths(&premises),
        is_leaf: premises.iter().all(|premise| premise.primitive.is_some_and(|primitive| !primitive.ends_batch())),
        inputs,
        guards,
        premises,
        error,
        fresh: compiler.fresh,
        outputs,
    })
}

impl Known<'_> {
    fn sequence(&self) -> Option<Sequence> {
        Some(Sequence { whole: self.whole?, element: self.register?, sort: self.meta.sort })
    }
}

impl<'a, 'c> Compiler<'a, 'c> {
    fn register(&mut self) -> Register {
        self.registers += 1;
        self.registers - 1
    }

    fn find(&self, meta: Meta<'a>) -> Read<Option<Known<'a>>> {
        match self.known.iter().rev().find(|known| known.meta == meta) {
            Some(known) if known.meta.sort != meta.sort => {
                let (name, here, there) = (meta.name, meta.sort.describe(), known.meta.sort.describe());
                fault("rule-sort", meta.span, format!("`{name}` is {here} here, but {there} elsewhere"))
            }
            known => Ok(known.copied()),
        }
    }

    fn define(&mut self, meta: Meta<'a>) -> Register {
        let register: Register = self.register();
        let under: Option<Meta> = self.under.filter(|_| meta.sort == Sort::Type && meta.range == Range::Any);
        self.known.push(Known {
            meta,
            register: Some(register),
            whole: None,
            quantifier: None,
            under,
            from_conclusion: false,
        });
        register
    }

    fn latest(&mut self) -> &mut Known<'a> {
        let last: usize = self.known.len() - 1;
        &mut self.known[last]
    }

    fn premise(&mut self, line: &'c Line<'a>) -> Read<Premise> {
        self.line = line;
        let (mut walked, mut inherits): (Vec<Sequence>, bool) = (Vec::new(), false);
        line.each_input(self.judgments, &mut |meta| {
            let sequence: Option<Sequence> = self.find(meta).ok().flatten().and_then(|known| known.sequence());
            walked.extend(sequence.filter(|sequence| !walked.contains(sequence)));
        });
        for (_, form) in line.slots_of(self.judgments, Mode::In) {
            form.each_meta(&mut |meta| inherits |= self.is_from_a_type_input(meta));
        }
        if line.repeated && walked.is_empty() {
            return fault("rule-sort", line.span, "a premise that ends in `...` needs a sequence among its inputs");
        }
        let context: Vec<Setup> = line.context.iter().map(|entry| self.setup(entry)).collect::<Read<_>>()?;
        let inputs: Vec<(usize, Expression)> = self.expressions(Mode::In)?;
        let cast: Option<Expression> = line.cast.as_ref().map(|term| self.expression(term)).transpose()?;
        let first_output: usize = self.known.len();
        let outputs: Vec<(usize, Pattern)> = self.patterns(Mode::Out)?;
        let repetition: Option<Repetition> =
            line.repeated.then(|| self.repetition(walked, first_output)).transpose()?;
        if line.guard == Some(false) {
            self.known.truncate(first_output);
        }
        let (span, judgment, negated) = (line.span, line.judgment, line.guard == Some(false));
        let primitive: Option<Primitive> = self.judgments[judgment.index()].primitive;
        let fresh: Vec<Register> = std::mem::take(&mut self.fresh);
        if line.guard.is_some() && !fresh.is_empty() {
            return fault("rule-mode", span, "a guard cannot make a fresh existential");
        }
        Ok(Premise {
            span,
            judgment,
            primitive,
            negated,
            depth: 0,
            fresh,
            context,
            inputs,
            outputs,
            repetition,
            cast,
            inherits,
        })
    }

    fn is_from_a_type_input(&self, meta: Meta<'a>) -> bool {
        let conclusion: &Line = &self.clause.conclusion;
        let mut found: bool = false;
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
            let known: Known = self.known[at];
            if known.whole.is_some()
                || known.meta.sort != Sort::Type
                || known.under.is_some()
                || known.register.is_none()
            {
                return fault("rule-sort", known.meta.span, "a premise that ends in `...` supplies only plain types");
            }
            self.known[at].whole = Some(self.register());
            collected.extend(self.known[at].sequence());
        }
        Ok(Repetition { walked, collected, scratch: self.register() })
    }

    fn same_lengths(&self, premises: &[Premise]) -> Vec<(Sequence, Sequence)> {
        let is_given = |sequence: &&Sequence| {
            self.known.iter().any(|known| known.from_conclusion && known.whole == Some(sequence.whole))
        };
        let mut pairs: Vec<(Sequence, Sequence)> = Vec::new();
        for repetition in premises.iter().filter_map(|premise| premise.repetition.as_ref()) {
            let given: Vec<Sequence> = repetition.walked.iter().filter(is_given).copied().collect();
            pairs.extend(given.windows(2).map(|pair| (pair[0], pair[1])));
        }
        pairs
    }

    fn setup(&mut self, entry: &Entry<'a>) -> Read<Setup> {
        Ok(match entry {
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

    fn quantifier_of(&self, variable: Meta<'a>) -> Read<Register> {
        let name: &str = variable.name;
        match self.find(variable)?.and_then(|known| known.quantifier) {
            Some(register) => Ok(register),
            None => {
                fault("rule-mode", variable.span, format!("`{name}` is not the variable of a matched `forall {name}.`"))
            }
        }
    }

    /// The register of one value: in a repeated premise, a sequence's current element.
    fn value_of(&mut self, meta: Meta<'a>) -> Read<Register> {
        let name: &str = meta.name;
        match self.find(meta)? {
            Some(Known { whole: Some(_), .. }) if !self.line.repeated => {
                let message: String =
                    format!("`{name}` is a sequence; write `({name}, ...)` or end the premise in `...`");
                fault("rule-sort", meta.span, message)
            }
            Some(Known { register: Some(register), .. }) => Ok(register),
            None if meta.range == Range::Existential => {
                let register: Register = self.define(meta);
                self.fresh.push(register);
                Ok(register)
            }
            _ => fault("rule-mode", meta.span, format!("`{name}` has no value here; declare it with `{name} |- …`")),
        }
    }

    fn whole_of(&self, meta: Meta<'a>) -> Read<Register> {
        match self.find(meta)? {
            Some(Known { whole: Some(whole), under: None, .. }) => Ok(whole),
            _ => fault("rule-sort", meta.span, format!("`{}` is not a sequence", meta.name)),
        }
    }

    fn expressions(&mut self, mode: Mode) -> Read<Vec<(usize, Expression)>> {
        self.line.slots_of(self.judgments, mode).map(|(at, form)| Ok((at, self.expression(form)?))).collect()
    }

    fn expression(&mut self, form: &Form<'a>) -> Read<Expression> {
        Ok(match form {
            Form::Meta(meta) => return self.metavariable(*meta),
            Form::Blank => Expression::Constant(TypeId::HOLE),
            Form::This | Form::Term(..) | Form::List(_) | Form::Literal(..) | Form::Constructor(_) => {
                self.subject(form)?
            }
            Form::Type(head, parts) => match Head::CONSTANTS.iter().position(|constant| constant == head) {
                Some(index) => Expression::Constant(TypeId(index as u32)),
                None => Expression::Type(*head, parts.iter().map(|part| self.expression(part)).collect::<Read<_>>()?),
            },
            Form::Sequence(meta) => Expression::Register(self.whole_of(*meta)?),
            Form::Data(name, arguments) => Expression::Data(self.value_of(*name)?, self.whole_of(*arguments)?),
            Form::Field(label, ty, rest) => {
                Expression::Field(self.value_of(*label)?, Box::new([self.expression(ty)?, self.expression(rest)?]))
            }
            Form::Forall(variable, body) => {
                Expression::Forall(self.quantifier_of(*variable)?, Box::new(self.loose(*variable, body)?))
            }
            Form::Substitute(body, variable, witness) => {
                self.quantifier_of(*variable)?;
                Expression::Open(Box::new([self.loose(*variable, body)?, self.expression(witness)?]))
            }
            Form::Fill(inner, filler) => Expression::Fill(Box::new(self.expression(inner)?), *filler),
            Form::Shape(inner) if **inner == Form::This => self.subject(inner).map(|_| Expression::ShapeOfThis)?,
            Form::Shape(inner) => Expression::ShapeOfType(Box::new(self.expression(inner)?)),
        })
    }

    /// A rule builds no terms, but it may write its own subject again.
    fn subject(&self, form: &Form<'a>) -> Read<Expression> {
        let conclusion: &Line = &self.clause.conclusion;
        match self.judgments[conclusion.judgment.index()].subject {
            Some(slot) if *form == Form::This || *form == conclusion.slots[slot] => Ok(Expression::This),
            _ => {
                fault("rule-sort", self.line.span, "a premise is about the conclusion's term (`this`) or a part of it")
            }
        }
    }

    /// `body` with `variable` left loose in it.
    fn loose(&mut self, variable: Meta<'a>, body: &Form<'a>) -> Read<Expression> {
        self.enter(variable)?;
        let body: Read<Expression> = self.expression(body);
        self.under = None;
        body
    }

    fn enter(&mut self, variable: Meta<'a>) -> Read<()> {
        match self.under.replace(variable) {
            Some(_) => fault("rule-sort", variable.span, "a rule goes under one quantifier at a time"),
            None => Ok(()),
        }
    }

    fn metavariable(&mut self, meta: Meta<'a>) -> Read<Expression> {
        if self.under == Some(meta) {
            return Ok(Expression::Type(Head::Bound(0), Vec::new()));
        }
        let value = Expression::Register(self.value_of(meta)?);
        let loose: Option<Meta> = self.find(meta)?.and_then(|known| known.under).filter(|a| Some(*a) != self.under);
        let Some(variable) = loose else { return Ok(value) };
        let Some(witness) = self.find(variable)?.and_then(|known| known.register) else {
            let (body, a): (&str, &str) = (meta.name, variable.name);
            let message: String = format!("`{a}` is free in `{body}`; write `{a} |- …` or `{body}[{a} := …]`");
            return fault("rule-mode", meta.span, message);
        };
        Ok(Expression::Open(Box::new([value, Expression::Register(witness)])))
    }

    fn patterns(&mut self, mode: Mode) -> Read<Vec<(usize, Pattern)>> {
        self.line.slots_of(self.judgments, mode).map(|(at, form)| Ok((at, self.pattern(form)?))).collect()
    }

    fn all_patterns(&mut self, forms: &[Form<'a>]) -> Read<Vec<Pattern>> {
        forms.iter().map(|form| self.pattern(form)).collect()
    }

    fn pattern(&mut self, form: &Form<'a>) -> Read<Pattern> {
        Ok(match form {
            Form::Blank => Pattern::Any,
            Form::Literal(kind, bits) => Pattern::Literal(*kind, *bits),
            Form::Constructor(id) => Pattern::Constructor(*id),
            Form::Meta(meta) => self.single(*meta)?,
            Form::Term(Kind::TypeLambda, parts) if let [Form::Meta(variable), body] = &parts[..] => {
                Pattern::Term(Kind::TypeLambda, vec![Pattern::Bind(self.quantifier(*variable)?), self.pattern(body)?])
            }
            Form::Term(kind, parts) => Pattern::Term(*kind, self.all_patterns(parts)?),
            Form::List(parts) => Pattern::List(self.all_patterns(parts)?),
            Form::Type(head, parts) => Pattern::Type(*head, self.all_patterns(parts)?),
            Form::Sequence(meta) if meta.sort == Sort::Type => Pattern::Tuple(Box::new(self.sequence(*meta)?)),
            Form::Sequence(meta) => self.sequence(*meta)?,
            Form::Data(name, arguments) => Pattern::Data(Box::new([self.single(*name)?, self.sequence(*arguments)?])),
            Form::Field(label, ty, rest) => {
                Pattern::Field(Box::new([self.single(*label)?, self.pattern(ty)?, self.pattern(rest)?]))
            }
            Form::Forall(variable, body) => {
                let quantifier: Register = self.quantifier(*variable)?;
                self.enter(*variable)?;
                let body: Pattern = self.pattern(body)?;
                self.under = None;
                Pattern::Forall(quantifier, Box::new(body))
            }
            Form::This | Form::Substitute(..) | Form::Fill(..) | Form::Shape(_) => {
                let span: Span = self.line.span;
                return fault(
                    "rule-sort",
                    span,
                    "`this`, `shape` and substitutions are computed, so they cannot be matched",
                );
            }
        })
    }

    fn quantifier(&mut self, variable: Meta<'a>) -> Read<Register> {
        if let Some(Known { quantifier: None, .. }) = self.find(variable)? {
            return fault("rule-sort", variable.span, format!("`{}` is both free and quantified", variable.name));
        }
        let register: Register = self.define(variable);
        (self.latest().register, self.latest().quantifier) = (None, Some(register));
        Ok(register)
    }

    fn single(&mut self, meta: Meta<'a>) -> Read<Pattern> {
        if self.under == Some(meta) {
            return Ok(Pattern::Type(Head::Bound(0), Vec::new()));
        }
        if self.find(meta)?.is_some() {
            return Ok(Pattern::Same(self.value_of(meta)?, meta.sort));
        }
        let register: Register = self.define(meta);
        Ok(match meta.range {
            Range::Any => Pattern::Bind(register),
            Range::Only(kind) => Pattern::OfKind(kind, register),
            Range::Variable => Pattern::Variable(register),
            Range::Existential => Pattern::Existential(register),
        })
    }

    fn sequence(&mut self, meta: Meta<'a>) -> Read<Pattern> {
        if self.find(meta)?.is_some() {
            return Ok(Pattern::Same(self.whole_of(meta)?, meta.sort));
        }
        self.define(meta);
        let whole: Register = self.register();
        self.latest().whole = Some(whole);
        Ok(Pattern::Bind(whole))
    }
}
