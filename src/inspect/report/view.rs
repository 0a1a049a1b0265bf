//! What the page's script needs to know of one program under one rule set.

use serde_json::{Value, json};

use super::expressions::Expression;
use super::picture::picture;
use super::source;
use crate::cast::core::{Core, SiteId};
use crate::cast::is_checked;
use crate::inspect::constraints::Variable;
use crate::inspect::explain::{Conflict, FailedRule, Instance};
use crate::inspect::focus::{Filter, Focus};
use crate::inspect::graph::ConstraintGraphs;
use crate::inspect::inspection::Inspection;
use crate::inspect::steps::{Outline, Step};
use crate::inspect::writer::{Stage, Writer};
use crate::pipeline::Checked;
use crate::solve::GoalId;
use crate::support::{Arrange, CollectVec, Map};
use crate::syntax::{Diagnostic, Source, Span};
use crate::types::ExistentialId;

/// A browser copes with this many steps and this many bytes of source.
const MOST_STEPS: usize = 40_000;
const MOST_TEXT: usize = 400_000;

/// The steps, expressions and existentials are arrays, which `view.js` unpacks.
pub fn view(checked: &Checked, abandoned: bool) -> Value {
    let source = &checked.source;
    let shown = source.text.floor_char_boundary(MOST_TEXT) as u32;
    let mut view = json!({
        "file": source.name, "verdict": checked.verdict.name(), "type": checked.type_text(),
        "language": checked.rules.is_language(),
        "expressions": [], "steps": [], "existentials": [], "casts": [], "graphs": {}, "bindings": null,
    });
    let inspection = Inspection::new(checked);
    let conflicts = inspection.iter().flat_map(|inspection| inspection.conflicts(&Focus::default())).collect_vec();
    let mut spans: Vec<Span> = Vec::new();
    let mut positions: Map<GoalId, usize> = Map::default();
    let mut is_cut = (shown as usize) < source.text.len();
    if let Some(inspection) = &inspection {
        let focus = inspection.focus(&Filter { abandoned, ..Filter::default() }).unwrap_or_default();
        let mut steps = inspection.steps(&focus, Outline { depth: None, all_items: true });
        is_cut |= steps.len() > MOST_STEPS || inspection.left_out() > 0;
        steps.truncate(MOST_STEPS);
        positions = steps.iter().enumerate().map(|(at, step)| (step.goal, at)).collect();
        spans = inspection.fill(&mut view, &steps, &positions);
        view["graphs"] = inspection.graphs(&steps, &conflicts);
        view["bindings"] = picture(&inspection.binding_graph(&focus));
        view["casts"] = checked.core().map_or(json!([]), |core| casts(&core, &positions));
    }
    let diagnostic = |found: &Diagnostic| {
        let conflict = conflicts.iter().find(|conflict| std::ptr::eq(conflict.error, found));
        let members = conflict.iter().flat_map(|conflict| &conflict.members);
        let members: Value = members.filter_map(|member| positions.get(&member.constraint.goal).copied()).collect();
        let mut shown = diagnostic_view(found, source);
        (shown["conflict"], shown["minimal"]) = (members, json!(conflict.map(|conflict| conflict.is_minimal)));
        shown["rule"] = conflict.and_then(|conflict| conflict.rule.as_ref()).map_or(Value::Null, failed_rule);
        shown
    };
    view["diagnostics"] = checked.diagnostics().iter().take(200).map(diagnostic).collect();
    view["pieces"] = source::pieces(source, &checked.rules.grammar, &spans, shown);
    view["cut"] = json!(is_cut);
    view
}

pub fn diagnostic_view(found: &Diagnostic, source: &Source) -> Value {
    json!({"severity": found.severity.name(), "message": found.message, "text": found.render(source, false), "span": found.span.map(range)})
}

/// Each line is its state, its text in the rule, its goal and that goal's place.
fn failed_rule(failed: &FailedRule) -> Value {
    let line = |Instance { written, goal, state }: &Instance| {
        let (goal, span) = goal.clone().unzip();
        json!([state.name(), written, goal, span.map(range)])
    };
    json!({"name": failed.rule.name, "lines": failed.premises.iter().chain([&failed.conclusion]).map(line).collect::<Value>()})
}

fn range(span: Span) -> [u32; 2] {
    [span.start, span.end]
}

impl Inspection<'_> {
    /// Adds the expressions, the steps and the existentials, and returns the expressions' spans.
    fn fill(&self, view: &mut Value, steps: &[Step], positions: &Map<GoalId, usize>) -> Vec<Span> {
        let (mut before, mut after) = (Writer::new(self, Stage::Before), Writer::new(self, Stage::After));
        let expressions = self.expressions(steps);
        let spans = expressions.iter().map(|(span, ..)| *span).collect_vec();
        let expression = |((span, Expression { goal, ty, .. }), around): (&(Span, Expression), Option<usize>)| {
            let ty = ty.map(|(near, ty)| after.ty(near, ty));
            json!([
                span.start,
                span.end,
                around,
                goal.map(|goal| positions[&goal]),
                ty,
                self.source.position(*span).to_string()
            ])
        };
        view["expressions"] = expressions.iter().zip(source::enclosing(&spans)).map(expression).collect();
        let index: Map<Span, usize> = spans.iter().copied().zip(0..).collect();
        let step = |step: &Step| {
            let (solved, unsolved) = (after.judgment(step.goal), before.judgment(step.goal));
            let misses = self.near_misses(step.goal, &mut after).into_iter().map(|(rule, why)| format!("{rule} {why}"));
            let notes = self.reason(step.goal).into_iter().chain(misses).collect_vec();
            let role =
                u8::from(self.is_constraint(step.goal)) + u8::from(self.outermost[step.goal.index()] == step.goal);
            let rule = step.rule.filter(|_| !step.is_primitive).or(step.is_primitive.then_some(""));
            let unsolved = (unsolved != solved).then_some(unsolved);
            json!([step.depth, rule, solved, unsolved, step.state.name(), index.get(&step.span), role, notes])
        };
        view["steps"] = steps.iter().map(step).collect();
        let homes = self.first_goals();
        let existential = |id: u32| {
            let Variable { name, level, gradual, solution, span, abandoned } =
                self.variable(ExistentialId(id), &homes, &mut after);
            index
                .get(&span)
                .filter(|_| !abandoned)
                .map(|expression| json!([name, solution, level, gradual, expression]))
        };
        view["existentials"] =
            (0..self.solution.unifier.count() as u32).filter_map(existential).take(MOST_STEPS).collect();
        spans
    }

    /// By the position of its first step, the graph of each item's constraints.
    fn graphs(&self, steps: &[Step], conflicts: &[Conflict]) -> Value {
        let mut graphs = ConstraintGraphs::new(self, conflicts);
        let ends = Step::ends(steps);
        let item = |root: usize| {
            let own = steps[root..ends[root]].iter().map(|step| step.goal).filter(|id| self.is_constraint(*id));
            (root.to_string(), picture(&graphs.of(&own.collect_vec())))
        };
        (0..steps.len()).filter(|at| steps[*at].depth == 0).map(item).collect()
    }
}

/// The casts that tag or check at run time.
fn casts(core: &Core, positions: &Map<GoalId, usize>) -> Value {
    let sites = (0..core.sites.len() as u32).map(SiteId).filter_map(|site| Some((core.site(site).span?, site)));
    let mut sites = sites.filter(|(_, site)| is_checked(core, *site)).take(MOST_STEPS).collect_vec();
    sites.arrange();
    let cast = |(span, site): (Span, SiteId)| {
        let (from, to) = core.site_types(site);
        json!({"span": range(span), "from": from, "to": to, "step": positions.get(&GoalId(core.site(site).step))})
    };
    sites.into_iter().map(cast).collect()
}
