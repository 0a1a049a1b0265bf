//! A rule set as the procedures that the generator runs.

use super::case::Label;
use super::grammar::Grammar;
use super::motif::{Motif, Motifs};
use super::recipe::{Procedure, ProcedureId, Recipe, Role, Step, Template};
use super::translate::{Translator, procedure_of};
use crate::rules::{Clause, ClauseId, JudgmentId, JudgmentKind, Mode, Operation, RuleKind, RuleSet};
use crate::support::CollectVec;
use crate::syntax::grammar::{CategoryId, Class, Signature};

pub struct Plan<'a> {
    pub rules: &'a RuleSet,
    pub grammar: Grammar<'a>,
    pub motifs: Vec<Motif>,
    pub(super) procedures: Vec<Procedure>,
}

/// Some premises to run backwards, and the inputs that they are about. The grammar fills in whatever they leave open.
#[derive(Clone)]
pub struct Start {
    pub(super) recipe: Recipe,
    pub inputs: Vec<CategoryId>,
    /// Whether the inputs may contain `internal` forms.
    pub(super) is_internal: bool,
}

impl<'a> Plan<'a> {
    pub fn new(rules: &'a RuleSet, signature: &'a Signature) -> Plan<'a> {
        let procedures = vec![Procedure::default(); rules.judgments.len() + signature.categories.len() + 1];
        let mut plan = Plan { rules, grammar: Grammar::new(signature), motifs: Vec::new(), procedures };
        for (id, judgment) in rules.judgments.iter().enumerate() {
            plan.procedures[id] = Procedure {
                role: if judgment.kind == JudgmentKind::Function { Role::Function } else { Role::Judgment },
                is_input: judgment.slots.iter().map(|slot| slot.mode == Mode::In).collect_vec(),
                takes_first: !judgment.kind.has_many_rules(),
                is_coinductive: judgment.kind == JudgmentKind::Coinductive,
                ..Procedure::default()
            };
        }
        for id in rules.clause_ids().filter(|id| rules.rule_of(*id).kind != RuleKind::Property) {
            let clause = rules.clause(id);
            // A rule that only reports an error derives nothing, and hides the later rules all the same.
            let mut recipe = plan.translator().clause(clause, &clause.premises);
            recipe.weight = if clause.error.is_some() { -1.0 } else { 0.0 };
            plan.add_motifs(id, &recipe);
            plan.procedures[clause.judgment.index()].recipes.push(recipe);
        }
        signature.category_ids().for_each(|category| plan.add_category(category));
        plan.add_joining();
        (0..rules.judgments.len() as u32).for_each(|id| plan.find_principal(JudgmentId(id)));
        (0..plan.procedures.len()).for_each(|id| plan.weigh(id));
        plan
    }

    fn translator(&mut self) -> Translator<'_, 'a> {
        let Plan { rules, grammar, procedures, .. } = self;
        Translator { rules, grammar, procedures, recipe: Recipe::default() }
    }

    pub(super) fn procedure_of(&self, category: CategoryId) -> ProcedureId {
        procedure_of(self.rules, category)
    }

    fn add_motifs(&mut self, id: ClauseId, recipe: &Recipe) {
        let Plan { rules, grammar, motifs: found, .. } = self;
        let is_context = &|id: ProcedureId| {
            let category = id.index().checked_sub(rules.judgments.len());
            let category = category.and_then(|at| grammar.signature.categories.get(at));
            category.is_some_and(|own| matches!(own.class, Class::Context { .. }))
        };
        let mut motifs = Motifs { grammar, clause: id.index(), recipe, is_context, found };
        rules.clause(id).inputs.iter().for_each(|(slot, _)| motifs.gather(&recipe.slots[*slot]));
    }

    fn add_category(&mut self, category: CategoryId) {
        let (signature, mut translator) = (self.grammar.signature, self.translator());
        let (recipes, is_input, principal) = match &signature[category].class {
            Class::Subset { shapes, .. } => {
                let recipe = |shape| {
                    let member = translator.shape(shape);
                    translator.finish(vec![member])
                };
                (shapes.iter().map(recipe).collect_vec(), vec![true], vec![0])
            }
            Class::Context { layers, .. } => {
                let recipes = layers.iter().map(|layer| translator.layer(&signature[*layer]));
                (recipes.collect_vec(), vec![true, true, false], vec![0, 1])
            }
            _ => return,
        };
        let (id, rank) = (self.procedure_of(category), self.grammar.rank(category));
        self.procedures[id.index()] = Procedure { recipes, is_input, principal, rank, ..Procedure::default() };
    }

    fn add_joining(&mut self) {
        let (own, mut recipes) = (self.translator().joining(), Vec::new());
        let [whole, first, second, last] = [0, 1, 2, 3].map(Template::Register);
        for (empty, extend) in self.translator().lists() {
            let list = Some(self.grammar.signature[empty].sort);
            let recipe = Recipe { categories: vec![list, list, list, None], ..Recipe::default() };
            let longer = |list: &Template| Template::Node(Label::Form(extend), vec![list.clone(), last.clone()]);
            let nothing = Template::Node(Label::Form(empty), Vec::new());
            let steps = vec![Step::Call(own, vec![whole.clone(), first.clone(), second.clone()])];
            recipes.push(Recipe { slots: vec![first.clone(), first.clone(), nothing], ..recipe.clone() });
            recipes.push(Recipe { slots: vec![longer(&whole), first.clone(), longer(&second)], steps, ..recipe });
        }
        let (is_input, principal) = (vec![true; 3], vec![0, 2]);
        self.procedures[own.index()] = Procedure { recipes, is_input, principal, ..Procedure::default() };
    }

    fn find_principal(&mut self, id: JudgmentId) {
        let (signature, slots) = (self.grammar.signature, &self.rules.judgment(id).slots);
        let procedure = &mut self.procedures[id.index()];
        let tells = |slot: usize| procedure.recipes.iter().any(|recipe| !recipe.slots[slot].is_variable());
        let is_list =
            |slot: usize| slots[slot].category.is_some_and(|own| matches!(signature[own].class, Class::List { .. }));
        let inputs = || (0..slots.len()).filter(|slot| procedure.is_input[*slot]);
        let generated = inputs().filter(|slot| tells(*slot) || !is_list(*slot));
        procedure.rank =
            generated.filter_map(|slot| slots[slot].category).map(|own| self.grammar.rank(own)).max().unwrap_or(0);
        let mut principal = inputs().filter(|slot| tells(*slot)).collect_vec();
        if procedure.role == Role::Function && !principal.is_empty() && tells(slots.len() - 1) {
            principal.push(slots.len() - 1);
        }
        procedure.principal = principal;
    }

    fn weigh(&mut self, id: usize) {
        let mut recipes = self.procedures[id].recipes.clone();
        let own = &self.procedures[id];
        let callee = |step: &Step| if let Step::Call(id, _) = step { Some(&self.procedures[id.index()]) } else { None };
        for (at, recipe) in recipes.iter_mut().enumerate() {
            let inputs = || (0..own.is_input.len()).filter(|slot| own.is_input[*slot]);
            let is_rival = |other: &Recipe| {
                !other.is_guarded && inputs().all(|slot| other.slots[slot].may_overlap(&recipe.slots[slot]))
            };
            recipe.rivals = (0..at).filter(|other| own.takes_first && is_rival(&own.recipes[*other])).collect_vec();
            let recurs =
                recipe.steps.iter().filter_map(callee).any(|callee| callee.rank >= own.rank && callee.role >= own.role);
            recipe.passes_on = recurs && inputs().all(|slot| recipe.slots[slot].is_variable());
            let is_lookup = |callee: &Procedure| callee.role == Role::Lookup;
            let names = |template: &Template| matches!(template, Template::Member(own) if recipe.categories[*own].is_some_and(|own| self.grammar.is_names(own)));
            recipe.looks_up = !recurs
                && (recipe.slots.iter().any(names) || recipe.steps.iter().filter_map(callee).any(is_lookup))
                && !recipe.steps.is_empty();
            let branches = |template: &Template| match template {
                Template::Node(Label::Form(form), _) => {
                    template.branches(&self.grammar, self.grammar.signature[*form].sort)
                }
                _ => 0,
            };
            recipe.branches = recipe.slots.iter().map(branches).collect_vec();
            recipe.weight += if recurs && own.role == Role::Lookup { 2.0 } else { 1.0 };
        }
        self.procedures[id].recipes = recipes;
    }

    /// The ways to generate a property's inputs: by the fewest premises that mention them all, by the grammar alone,
    /// and by more or fewer premises.
    pub fn starts_of_property(&mut self, property: ClauseId) -> Vec<Start> {
        let clause = self.rules.clause(property);
        let reached = clause.premises.iter().position(|own| own.operation == Some(Operation::Reached)).unwrap_or(0);
        let is_cut =
            |at: &usize| *at == reached || clause.premises[*at].primitive.is_none() && !clause.premises[*at].negated;
        let mut starts =
            (0..=reached).filter(|at| *at == 0 || is_cut(at)).map(|at| self.start(clause, at)).collect_vec();
        starts.dedup_by_key(|start| start.recipe.steps.len());
        let mentioned = |start: &Start| {
            let mut is_mentioned = vec![false; start.recipe.categories.len()];
            let templates = start.recipe.steps.iter().flat_map(Step::templates);
            templates.for_each(|template| template.each_register(&mut |own| is_mentioned[own] = true));
            is_mentioned[..clause.generated].iter().filter(|is_mentioned| **is_mentioned).count()
        };
        let most = starts.last().map(mentioned);
        let covering = starts.iter().position(|start| Some(mentioned(start)) == most).unwrap_or(0);
        starts[..=covering].rotate_right(1);
        if starts.len() > 4 {
            starts.drain(3..starts.len() - 1);
        }
        starts
    }

    fn start(&mut self, clause: &Clause, premises: usize) -> Start {
        let slots = (0..clause.generated).map(Template::Register).collect_vec();
        let (known, recipe) = (self.procedures.len(), self.translator().clause(clause, &clause.premises[..premises]));
        (known..self.procedures.len()).for_each(|id| self.weigh(id));
        let inputs = clause.categories[..clause.generated].iter().map(|own| own.unwrap_or_default()).collect_vec();
        Start { recipe: Recipe { slots, ..recipe }, inputs, is_internal: true }
    }

    /// Programs that `check` accepts, and any programs.
    pub fn starts_of_programs(&self, sort: CategoryId) -> Vec<Start> {
        let (slots, categories) = (vec![Template::Register(0)], vec![Some(sort)]);
        let any =
            Start { recipe: Recipe { slots, categories, ..Recipe::default() }, inputs: vec![sort], is_internal: false };
        let typed = self.rules.commands.check.map(|check| {
            let steps = vec![Step::Call(ProcedureId(check.0), vec![Template::Register(0), Template::Any])];
            Start { recipe: Recipe { steps, ..any.recipe.clone() }, ..any.clone() }
        });
        typed.into_iter().chain([any]).collect_vec()
    }
}
