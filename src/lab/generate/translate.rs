//! One clause, subset shape or context layer as a recipe. What cannot run backwards is left to the forward check.

use super::case::Label;
use super::grammar::Grammar;
use super::recipe::{Procedure, ProcedureId, Recipe, Role, Step, Template, Test};
use crate::rules::{Clause, Expression, Operation, Pattern, Premise, Primitive, RuleSet};
use crate::support::CollectVec;
use crate::syntax::grammar::{CategoryId, Class, FormId, Layer, Shape};
use crate::types::Head;

pub struct Translator<'t, 'a> {
    pub rules: &'a RuleSet,
    pub grammar: &'t mut Grammar<'a>,
    pub procedures: &'t mut Vec<Procedure>,
    pub recipe: Recipe,
}

/// The procedure of a subset or a context.
pub fn procedure_of(rules: &RuleSet, category: CategoryId) -> ProcedureId {
    ProcedureId(rules.judgments.len() as u32 + category.0)
}

impl Translator<'_, '_> {
    /// Its slots are a list and the two that make it up.
    pub fn joining(&self) -> ProcedureId {
        procedure_of(self.rules, CategoryId::next(&self.grammar.signature.categories))
    }

    pub fn finish(&mut self, slots: Vec<Template>) -> Recipe {
        Recipe { slots, ..std::mem::take(&mut self.recipe) }
    }

    pub fn clause(&mut self, clause: &Clause, premises: &[Premise]) -> Recipe {
        self.recipe.categories.clone_from(&clause.categories);
        self.recipe.is_guarded =
            clause.is_tentative || !clause.guards.is_empty() || self.rules.rules[clause.rule.index()].alternative;
        let slots = self.slots(self.rules.judgment(clause.judgment).slots.len(), &clause.inputs, &clause.outputs);
        for guard in &clause.guards {
            if guard.negated { self.negation(guard) } else { self.premise(guard) }
        }
        let mut at = 0;
        while let Some(premise) = premises.get(at) {
            at += 1;
            match premise.operation {
                Some(Operation::Unless(end)) => {
                    if let Some([only, _]) = premises.get(at..end) {
                        self.negation(only);
                    }
                    at = end;
                }
                _ => self.premise(premise),
            }
        }
        self.finish(slots)
    }

    fn slots(&mut self, count: usize, matched: &[(usize, Pattern)], built: &[(usize, Expression)]) -> Vec<Template> {
        let mut slots = vec![Template::Any; count];
        matched.iter().for_each(|(slot, pattern)| slots[*slot] = self.pattern(pattern));
        built.iter().for_each(|(slot, expression)| slots[*slot] = self.expression(expression));
        slots
    }

    fn premise(&mut self, premise: &Premise) {
        if let (Some(Operation::Fresh), [(_, Expression::Name(sort, _))]) = (premise.operation, &premise.inputs[..]) {
            let name = self.pattern(&premise.outputs[0].1);
            return self.recipe.steps.push(Step::Fresh(*sort, name));
        }
        let slots = self.slots(self.rules.judgment(premise.judgment).slots.len(), &premise.outputs, &premise.inputs);
        let slot = |at: usize| slots[at].clone();
        let step = match (premise.primitive, premise.operation) {
            (None, _) => Step::Call(ProcedureId(premise.judgment.0), slots),
            (Some(Primitive::Is | Primitive::Equal), _) => Step::Unify([0, 1].map(slot)),
            (_, Some(Operation::Differs)) => Step::Require(Test::Differs, slots),
            (_, Some(Operation::Compare(comparison))) => Step::Require(Test::Compare(comparison), slots),
            (_, Some(Operation::Arithmetic(arithmetic))) => Step::Arithmetic(arithmetic, [0, 1, 2].map(slot)),
            (_, Some(Operation::Entry)) => Step::Call(self.lookup(&premise.outputs[0].1), [1, 0].map(slot).into()),
            (_, Some(Operation::Split)) => Step::Call(self.joining(), slots),
            (_, Some(Operation::Decompose(context))) => Step::Call(procedure_of(self.rules, context), slots),
            _ => return,
        };
        self.recipe.steps.push(step);
    }

    /// `unless M is P` and `unless M = N` can prune the search. Other negations cannot.
    fn negation(&mut self, premise: &Premise) {
        let (Some(Primitive::Is | Primitive::Equal), None) = (premise.primitive, premise.operation) else { return };
        let slots = self.slots(2, &premise.outputs, &premise.inputs);
        if premise.outputs.is_empty() {
            return self.recipe.steps.push(Step::Require(Test::Differs, slots));
        }
        let mut known = Vec::new();
        slots[1].each_register(&mut |own| known.extend((own < premise.known).then_some(Template::Register(own))));
        let [matched, given] = [&slots[1], &slots[0]].map(|last| known.iter().chain([last]).cloned().collect_vec());
        let is_input = vec![true; matched.len()];
        let recipe = Recipe { slots: matched, categories: self.recipe.categories.clone(), ..Recipe::default() };
        let procedure = self.add(Procedure { recipes: vec![recipe], is_input, ..Procedure::default() });
        self.recipe.steps.push(Step::Require(Test::Unmatched(procedure, 0), given));
    }

    fn add(&mut self, procedure: Procedure) -> ProcedureId {
        self.procedures.push(procedure);
        ProcedureId(self.procedures.len() as u32 - 1)
    }

    /// A procedure of a list and one of its entries, where no later entry has the key that `pattern` knows.
    fn lookup(&mut self, pattern: &Pattern) -> ProcedureId {
        let parts = pattern.form().map_or(&[][..], |(_, parts)| parts);
        let key = parts.iter().position(|part| matches!(part, Pattern::Same(..) | Pattern::Name(..)));
        let (own, mut recipes) = (ProcedureId::next(self.procedures), Vec::new());
        let [before, last, wanted] = [0, 1, 2].map(Template::Register);
        for (_, extend) in self.lists() {
            let list = Template::Node(Label::Form(extend), vec![before.clone(), last.clone()]);
            let mut steps = vec![Step::Call(own, vec![before.clone(), wanted.clone()])];
            steps.extend(key.map(|key| Step::Require(Test::OtherKey(key), vec![last.clone(), wanted.clone()])));
            let recipe = Recipe { categories: vec![None; 3], ..Recipe::default() };
            recipes.push(Recipe { slots: vec![list.clone(), last.clone()], ..recipe.clone() });
            recipes.push(Recipe { slots: vec![list, wanted.clone()], steps, ..recipe });
        }
        self.add(Procedure { recipes, role: Role::Lookup, is_input: vec![true, false], ..Procedure::default() })
    }

    /// The two forms of each sort of lists.
    pub fn lists(&self) -> Vec<(FormId, FormId)> {
        let forms =
            |class: &Class| if let Class::List { empty, extend, .. } = class { Some((*empty, *extend)) } else { None };
        self.grammar.signature.categories.iter().filter_map(|category| forms(&category.class)).collect_vec()
    }

    fn pattern(&mut self, pattern: &Pattern) -> Template {
        match pattern {
            Pattern::Bind(own) | Pattern::Same(own, _) | Pattern::Existential(own) => Template::Register(*own),
            Pattern::Member(_, own) => Template::Member(*own),
            Pattern::Name(sort, text) => Template::Node(self.grammar.quote(*sort, text), Vec::new()),
            _ => pattern.form().map_or(Template::Any, |(head, parts)| {
                let parts = parts.iter().map(|part| self.pattern(part)).collect_vec();
                self.node(head, parts)
            }),
        }
    }

    fn expression(&mut self, expression: &Expression) -> Template {
        match expression {
            Expression::Register(register) => Template::Register(*register),
            Expression::Name(sort, text) => Template::Node(self.grammar.quote(*sort, text), Vec::new()),
            Expression::Type(head, parts) => {
                let parts = parts.iter().map(|part| self.expression(part)).collect_vec();
                self.node(*head, parts)
            }
            Expression::Replace(parts) => {
                let [body, name, value] = parts.each_ref().map(|part| self.expression(part));
                self.computed(|result| Step::Replace([result, body, name, value]))
            }
            Expression::Plug(parts) => match parts.each_ref().map(|part| self.expression(part)) {
                [context, Template::Any] => context,
                [context @ Template::Register(own), focus] if let Some(kind) = self.recipe.categories[own] => {
                    let procedure = procedure_of(self.rules, kind);
                    self.computed(|whole| Step::Call(procedure, vec![whole, context, focus]))
                }
                _ => Template::Any,
            },
            Expression::Append(parts) => {
                let halves = parts.each_ref().map(|part| self.expression(part));
                self.joined(halves)
            }
            _ => Template::Any,
        }
    }

    fn computed(&mut self, step: impl FnOnce(Template) -> Step) -> Template {
        let result = self.recipe.register(None);
        self.recipe.steps.push(step(result.clone()));
        result
    }

    fn joined(&mut self, [first, second]: [Template; 2]) -> Template {
        let joining = self.joining();
        self.computed(|whole| Step::Call(joining, vec![whole, first, second]))
    }

    /// A slot that takes only a subset narrows its part.
    fn node(&mut self, head: Head, parts: Vec<Template>) -> Template {
        let form = match head {
            Head::Form(form) => form,
            Head::Integer(integer) => return self.integer(integer.value()),
            _ => return Template::Any,
        };
        let narrowed = self.grammar.signature[form].slots.iter().zip(parts).map(|(slot, part)| match part {
            Template::Register(own) | Template::Member(own) if self.recipe.categories[own] == Some(slot.category) => {
                Template::Register(own)
            }
            _ if slot.category != slot.sort || matches!(part, Template::Any) => {
                Template::Within(slot.category, Box::new(part))
            }
            _ => part,
        });
        Template::Node(Label::Form(form), narrowed.collect_vec())
    }

    fn integer(&mut self, value: i64) -> Template {
        let integers = &mut self.grammar.integers;
        integers.extend((!integers.contains(&value)).then_some(value));
        Template::Node(Label::Integer(value), Vec::new())
    }

    pub fn shape(&mut self, shape: &Shape) -> Template {
        match shape {
            Shape::Member(category) => {
                self.recipe.register(Some(*category));
                Template::Member(self.recipe.categories.len() - 1)
            }
            Shape::Integer(value) => self.integer(*value),
            Shape::Form(form, parts) => {
                let parts = parts.iter().map(|part| self.shape(part)).collect_vec();
                self.node(Head::Form(*form), parts)
            }
            Shape::Append(halves) => {
                let halves = halves.each_ref().map(|half| self.shape(half));
                self.joined(halves)
            }
            _ => self.recipe.register(None),
        }
    }

    /// Its slots are a term, a context and what is in the hole.
    pub fn layer(&mut self, layer: &Layer) -> Recipe {
        let [whole, context, focus] = [(); 3].map(|()| self.recipe.register(None));
        if layer.path.is_empty() {
            return self.finish(vec![focus.clone(), Template::Node(Label::Hole, Vec::new()), focus]);
        }
        let around = self.shape(&layer.shape);
        let inner = vec![whole.clone(), context.clone(), focus.clone()];
        self.recipe.steps.push(Step::Call(procedure_of(self.rules, layer.next), inner));
        self.finish(vec![with_at(&around, &layer.path, whole), with_at(&around, &layer.path, context), focus])
    }
}

fn with_at(around: &Template, path: &[usize], inner: Template) -> Template {
    match (around, path.split_first()) {
        (Template::Within(_, around), Some(_)) => with_at(around, path, inner),
        (Template::Node(label, parts), Some((slot, rest))) => {
            let mut parts = parts.clone();
            parts[*slot] = with_at(&parts[*slot], rest, inner);
            Template::Node(*label, parts)
        }
        _ => inner,
    }
}
