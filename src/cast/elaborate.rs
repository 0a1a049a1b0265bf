//! A solved program to a core, linked with the prelude items that it uses.

use std::sync::OnceLock;

use petgraph::graph::NodeIndex;
use petgraph::visit::Dfs;

use super::checker::verify;
use super::core::{Core, VariableId};
use super::lowering::Lowering;
use super::plan::{Plan, comparisons_of_integers, plan};
use super::translate::Translator;
use crate::rules::{Origin, RuleSet, Runtime, shipped};
use crate::scope::{self, Program};
use crate::solve::{GoalId, Solution, solve};
use crate::support::{Arrange, CollectVec, Limits};
use crate::syntax::{Diagnostic, Item, Kind, LIMIT, Source, Tree};
use crate::types::Types;

/// The prelude's bodies are checked once, under `standard`. Every core's table of types starts as a copy of its own.
struct Prelude {
    program: Program,
    plan: Plan,
    types: Types,
}

fn prelude() -> &'static Prelude {
    static PRELUDE: OnceLock<Prelude> = OnceLock::new();
    PRELUDE.get_or_init(|| {
        let standard =
            shipped("standard").and_then(|set| RuleSet::load(Origin::Shipped(set), &mut crate::rules::no_files).ok());
        let standard = standard.expect("a test loads every shipped set");
        let (source, program) = Program::prelude_to_check();
        let solution = solve(&standard, &source, program, &Limits::default(), true);
        let mut lowering = Lowering::new(&solution, Types::default());
        let (plan, types) = (plan(&standard, &solution, &mut lowering), lowering.types);
        Prelude { program: solution.program, plan, types }
    })
}

/// Each name of a group is taken from a tuple of them all, so the core grows with the square of their number.
const LARGEST_GROUP: usize = 10_000;

/// `solution` is well typed, and has its derivation. The error is a declared form that does not say how it runs, or a limit.
pub fn elaborate(
    rules: &RuleSet,
    source: &Source,
    solution: &Solution,
    limits: &Limits,
) -> Result<Core, Box<Diagnostic>> {
    let core = core_of(rules, solution)?;
    if rules.grammar.new_forms().next().is_none() || verify(&core).is_ok() {
        return Ok(core);
    }
    // The derivation says nothing of the lambdas and the instances in the text of a `means`, but that of the text does.
    let meant = solve(rules, source, solution.program.expanded()?.into_program(), limits, true);
    let mut core = if meant.is_well_typed() { core_of(rules, &meant)? } else { return Ok(core) };
    core.sites.iter_mut().for_each(|site| site.step = GoalId::NONE.0);
    Ok(core)
}

fn refuse_huge_groups(tree: &Tree, plan: &Plan) -> Result<(), Box<Diagnostic>> {
    let patterns = tree.items.iter().filter_map(|item| if let Item::Binding(node) = item { Some(node) } else { None });
    let groups = patterns.filter(|node| tree[**node].kind == Kind::Match).chain(plan.groups.keys());
    let Some(huge) = groups.into_iter().find(|node| tree.bindings(**node).len() > LARGEST_GROUP) else { return Ok(()) };
    let message = format!("a definition of more than {LARGEST_GROUP} names at once is too large to run");
    Err(Box::new(Diagnostic::error(LIMIT, tree[*huge].span, message)))
}

fn core_of(rules: &RuleSet, solution: &Solution) -> Result<Core, Box<Diagnostic>> {
    let expanded = rules.grammar.new_forms().next().map(|_| solution.program.expanded()).transpose()?;
    let (prelude, program) = (prelude(), expanded.as_ref().map_or(&solution.program, |expanded| &expanded.program));
    let mut lowering = Lowering::new(solution, prelude.types.clone());
    lowering.expanded = expanded.as_ref();
    let mut data = program.environment.data.clone();
    let constructors = data.types.iter_mut().flat_map(|data| &mut data.constructors);
    constructors.flat_map(|(_, fields)| fields).for_each(|field| *field = lowering.lower(*field));
    let plan = if rules.runtime == Runtime::Erased {
        Plan::erased(comparisons_of_integers(rules, solution))
    } else {
        plan(rules, solution, &mut lowering)
    };
    if let Some(form) = lowering.unmeant.filter(|_| rules.runtime != Runtime::Erased) {
        return Err(scope::without_meaning(&rules.grammar, form, None));
    }
    refuse_huge_groups(&program.tree, &plan)?;
    let names = program.environment.names.clone();
    let mut core = Core { names, types: lowering.types, data, runtime: rules.runtime, ..Core::default() };
    let mut variables = vec![VariableId::default(); program.environment.binders.len()];

    let erased = Plan::erased(prelude.plan.of_integers.clone());
    let prelude_plan = if rules.runtime == Runtime::Erased { &erased } else { &prelude.plan };
    let mut translator = Translator {
        core: &mut core,
        program: &prelude.program,
        plan: prelude_plan,
        variables: &mut variables,
        in_prelude: true,
    };
    used_prelude_items(program, &prelude.program).into_iter().for_each(|item| translator.item(item));
    core.prelude_items = core.items.len();
    let mut translator =
        Translator { core: &mut core, program, plan: &plan, variables: &mut variables, in_prelude: false };
    (0..program.definitions.len()).for_each(|item| translator.item(item));
    Ok(core)
}

fn used_prelude_items(program: &Program, prelude: &Program) -> Vec<usize> {
    let mut search = Dfs::empty(&prelude.dependencies);
    let variables = program.tree.nodes.iter().filter(|node| node.kind == Kind::Variable);
    for binder in variables.map(|node| node.slots[1] as usize).filter(|binder| *binder < program.inherited_binders) {
        if let scope::Origin::Definition(item) = program.environment.binders[binder].origin {
            search.stack.push(NodeIndex::new(item as usize));
        }
    }
    let mut used = std::iter::from_fn(|| search.next(&prelude.dependencies)).map(NodeIndex::index).collect_vec();
    used.arrange();
    used
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_prelude_is_well_typed_and_has_a_core_without_casts() {
        let standard =
            RuleSet::load(Origin::Shipped(shipped("standard").unwrap()), &mut crate::rules::no_files).unwrap();
        let (source, program) = Program::prelude_to_check();
        let names: Vec<_> = (0..program.definitions.len()).flat_map(|item| program.defined_names(item)).collect();
        let names: Vec<_> = names.into_iter().map(|(name, _)| name).collect();
        let uses_all = Source::new("all", format!("({})", names.join(", ")));
        assert!(solve(&standard, &source, program, &Limits::default(), false).diagnostics.is_empty());

        let program = Program::new(&uses_all, &Limits::default()).unwrap();
        let core = core_of(&standard, &solve(&standard, &uses_all, program, &Limits::default(), true)).unwrap();
        assert!(verify(&core).is_ok());
        assert!(core.prelude_items > 60);
        assert!(core.sites.is_empty());
    }
}
