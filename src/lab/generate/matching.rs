//! Templates against the sketch: whether they could match, and making them match.

use smallvec::SmallVec;

use super::case::Label;
use super::recipe::{Procedure, Recipe, Template};
use super::sketch::{Answer, Cell, Part, Parts};
use super::state::{Generator, Task};
use crate::syntax::grammar::{CategoryId, Class};

/// Below this many subsets, membership is left open.
const DEEPEST_SUBSET: u32 = 12;
const LEAST_FUEL: i32 = -5;

/// Branching is likely while there is fuel, a last resort afterwards, and ruled out at last.
#[inline]
pub(super) fn odds(fuel: i32, branches: u32) -> f32 {
    match (fuel, branches) {
        (1.., 0) => 0.7 / fuel as f32,
        (1.., _) => (fuel as f32 / branches as f32).min(1.0),
        (_, 0) => 1.0,
        (LEAST_FUEL.., _) => [1e-2, 1e-4, 1e-6][branches.min(3) as usize - 1],
        _ => 0.0,
    }
}

/// One look at a recipe, which changes nothing.
pub(super) struct Trial<'g, 'a> {
    generator: &'g Generator<'a>,
    recipe: &'g Recipe,
    bound: SmallVec<[(usize, Part); 8]>,
    depth: u32,
    /// How well the forms that it would give to unknowns suit their fuel.
    pub odds: f32,
    /// Whether it would branch where no fuel is left, and whether it would take something apart that is known.
    pub is_spent: bool,
    pub consumes: bool,
}

impl<'g, 'a> Trial<'g, 'a> {
    #[inline]
    pub fn new(generator: &'g Generator<'a>, recipe: &'g Recipe) -> Trial<'g, 'a> {
        Trial { generator, recipe, bound: SmallVec::new(), depth: 0, odds: 1.0, is_spent: false, consumes: false }
    }

    /// Whether the inputs match, or else the outputs.
    #[inline]
    pub fn slots(&mut self, procedure: &Procedure, slots: u32, inputs: bool) -> Answer {
        let mut answer = Answer::Yes;
        for (at, template) in self.recipe.slots.iter().enumerate() {
            if answer != Answer::No && procedure.is_input[at] == inputs {
                let (sketch, signature) = (&self.generator.sketch, self.generator.plan.grammar.signature);
                let own = match (template, sketch.find(sketch.kept(slots, at))) {
                    (Template::Node(label, _), (_, Cell::Node(own, ..))) if !own.is(label) => Answer::No,
                    (Template::Node(label, _), (_, Cell::Unknown(sort, fuel))) => {
                        self.odds *= odds(fuel, self.recipe.branches[at]);
                        self.is_spent |= fuel < 0 && self.recipe.branches[at] > 0 && inputs;
                        Answer::from(sketch.admits(sort, label.sort(signature))).min(Answer::Maybe)
                    }
                    (_, (part, cell)) => {
                        self.consumes |= matches!((template, cell), (Template::Node(..), Cell::Node(..)));
                        self.matches(template, part)
                    }
                };
                answer = answer.min(own);
            }
        }
        answer
    }

    #[inline]
    fn matches(&mut self, template: &Template, part: Part) -> Answer {
        let (sketch, grammar) = (&self.generator.sketch, &self.generator.plan.grammar);
        match template {
            Template::Any => Answer::Yes,
            Template::Register(register) | Template::Member(register) => {
                if let Some((_, earlier)) = self.bound.iter().find(|(own, _)| own == register) {
                    return sketch.are_equal(*earlier, part);
                }
                self.bound.push((*register, part));
                let (Template::Member(_), Some(category)) = (template, self.recipe.categories[*register]) else {
                    return Answer::Yes;
                };
                if let Cell::Unknown(Some(sort), fuel) = sketch.find(part).1
                    && !grammar.contains(category, sort)
                {
                    self.odds *= odds(fuel, 0);
                }
                self.belongs(part, category)
            }
            Template::Within(category, inner) => self.belongs(part, *category).min(self.matches(inner, part)),
            Template::Node(label, parts) => match sketch.find(part).1 {
                Cell::Node(own, first, _) if own.is(label) => {
                    let mut answer = Answer::Yes;
                    for (at, template) in parts.iter().enumerate() {
                        if answer != Answer::No {
                            answer = answer.min(self.matches(template, sketch.kept(first, at)));
                        }
                    }
                    answer
                }
                Cell::Unknown(sort, fuel) if sketch.admits(sort, label.sort(grammar.signature)) => {
                    self.odds *= odds(fuel, sort.map_or(0, |sort| template.branches(grammar, sort)));
                    Answer::Maybe
                }
                _ => Answer::No,
            },
        }
    }

    #[inline]
    fn belongs(&self, part: Part, category: CategoryId) -> Answer {
        let (plan, sketch) = (self.generator.plan, &self.generator.sketch);
        match &plan.grammar.signature[category].class {
            Class::Context { .. } => Answer::Yes,
            Class::Subset { .. } if self.depth == DEEPEST_SUBSET || sketch.label(part).is_none() => Answer::Maybe,
            Class::Subset { .. } => {
                let shapes = plan.procedures[plan.procedure_of(category).index()].recipes.iter().map(|shape| {
                    let mut trial = Trial { depth: self.depth + 1, ..Trial::new(self.generator, shape) };
                    trial.matches(&shape.slots[0], part).min(if shape.steps.is_empty() {
                        Answer::Yes
                    } else {
                        Answer::Maybe
                    })
                });
                shapes.max().unwrap_or(Answer::No)
            }
            _ => sketch.is_of(part, category),
        }
    }
}

impl Generator<'_> {
    /// Demands that a part belongs to a sort or a subset.
    #[inline]
    pub(super) fn constrain(&mut self, part: Part, category: CategoryId) -> bool {
        let own = &self.plan.grammar.signature[category];
        match own.class {
            Class::Context { .. } => return true,
            Class::Subset { .. } => self.demand(Task::Call(self.plan.procedure_of(category)), &[part]),
            _ => {}
        }
        self.sketch.narrow(part, own.sort)
    }

    pub(super) fn impose(&mut self, recipe: &Recipe, template: &Template, part: Part) -> bool {
        match template {
            Template::Any => true,
            Template::Register(register) | Template::Member(register) => {
                match self.registers[*register].replace(part) {
                    Some(earlier) => self.sketch.unify(earlier, part),
                    None => recipe.categories[*register].is_none_or(|category| self.constrain(part, category)),
                }
            }
            Template::Within(category, inner) => self.constrain(part, *category) && self.impose(recipe, inner, part),
            Template::Node(label, parts) => match self.sketch.find(part).1 {
                Cell::Node(own, first, _) => {
                    let mut parts = parts.iter().enumerate();
                    own.is(label) && parts.all(|(at, inner)| self.impose(recipe, inner, self.sketch.kept(first, at)))
                }
                _ => self.build(recipe, template).is_some_and(|built| self.grow(part, built)),
            },
        }
    }

    pub(super) fn build(&mut self, recipe: &Recipe, template: &Template) -> Option<Part> {
        match template {
            Template::Register(register) | Template::Member(register)
                if let Some(known) = self.registers[*register] =>
            {
                Some(known)
            }
            Template::Node(label, parts) => {
                let is_internal = matches!(label, Label::Form(form) if self.plan.grammar.signature[*form].internal);
                let parts = self.build_all(recipe, parts).filter(|_| self.is_internal || !is_internal)?;
                Some(self.sketch.node(*label, &parts))
            }
            Template::Within(category, inner) => {
                self.build(recipe, inner).filter(|built| self.constrain(*built, *category))
            }
            Template::Any | Template::Register(_) | Template::Member(_) => {
                let unknown = self.light_unknown(None);
                self.impose(recipe, template, unknown).then_some(unknown)
            }
        }
    }

    #[inline]
    pub(super) fn build_all(&mut self, recipe: &Recipe, templates: &[Template]) -> Option<Parts> {
        let mut parts = Parts::new();
        for template in templates {
            parts.push(self.build(recipe, template)?);
        }
        Some(parts)
    }
}
