//! From a cast back to the premise that asked for it.

use crate::cast::core::Site;
use crate::inspect::constraints::Constraint;
use crate::inspect::inspection::Inspection;
use crate::inspect::writer::{Stage, Writer};
use crate::rules::Rule;
use crate::solve::GoalId;
use crate::support::CollectVec;
use crate::syntax::printable;
use crate::types::{Flags, TypeId};

/// The constraint that became a cast, and where it came from.
pub struct BlameTrace<'a> {
    /// With the solutions put in, as the cast has them.
    pub constraint: Constraint<'a>,
    /// The rule that asked for the constraint, and that premise as it is written there.
    pub rule: &'a Rule,
    pub premise: String,
    /// What that rule was deriving.
    pub conclusion: String,
    /// The last steps of its derivation that involve `?`, which is where a rule left the check to run time.
    pub leaves: Vec<Constraint<'a>>,
}

impl<'a> Inspection<'a> {
    /// `None` for a cast inside the prelude, or one that no premise asked for.
    pub fn trace(&self, site: Site) -> Option<BlameTrace<'a>> {
        let goal = Some(GoalId(site.step)).filter(|goal| site.span.is_some() && *goal < self.end)?;
        let asking = self.parent(goal)?;
        let rule = self.rules.rule_of(self.derivation[asking].clause?);
        let premise = rule.text(self.derivation.premise_of(self.rules, goal)?.span);
        let mut writer = Writer::new(self, Stage::After);
        let (mut pending, mut leaves): (Vec<GoalId>, Vec<Constraint>) = (vec![goal], Vec::new());
        while let Some(id) = pending.pop() {
            let before = pending.len();
            let premises = self.children[id.index()].iter().rev();
            pending.extend(premises.filter(|child| self.shows(**child, false) && self.primitive(**child).is_none()));
            if pending.len() == before && id != goal && self.mentions_unknown(id) {
                leaves.push(self.constraint(id, &mut writer));
            }
        }
        Some(BlameTrace {
            constraint: self.constraint(goal, &mut writer),
            rule,
            premise: printable(&premise.split_whitespace().collect_vec().join(" ")),
            conclusion: writer.goal(asking),
            leaves,
        })
    }

    fn mentions_unknown(&self, id: GoalId) -> bool {
        let (types, slots) = (&self.program.environment.types, self.derivation.slots(id));
        self.judgment(id).type_slots().any(|slot| types.has(TypeId(slots[slot]), Flags::UNKNOWN))
    }
}
