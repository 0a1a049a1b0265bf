//! A derivation as a flat list in reading order, so that nothing that prints it has to recurse.

use super::focus::Focus;
use super::inspection::{Inspection, State};
use super::writer::Writer;
use crate::solve::{GoalId, NearMiss, Obstacle, Status};
use crate::support::{Arrange, CollectVec};
use crate::syntax::{Span, printable};

/// The most rules that are named as having nearly applied.
const MOST_MISSES: usize = 6;

/// How much of a derivation to show.
#[derive(Clone, Copy, Default)]
pub struct Outline {
    /// The levels of premises under each root. The way to a failure is shown whatever its length.
    pub depth: Option<usize>,
    /// Whether a rejected program's well-typed items are shown too.
    pub all_items: bool,
}

/// One goal. Its premises are the steps after it that are one level deeper.
pub struct Step<'a> {
    pub goal: GoalId,
    pub depth: usize,
    /// The rule or the primitive that derives it.
    pub rule: Option<&'a str>,
    pub is_primitive: bool,
    pub state: State,
    /// Whether it is where a failure is, and not only above one.
    pub is_culprit: bool,
    /// Whether no later step is a premise of the same goal.
    pub is_last: bool,
    /// How many of its premises the outline leaves out.
    pub elided: usize,
    pub span: Span,
}

impl<'a> Inspection<'a> {
    pub fn steps(&self, focus: &Focus, outline: Outline) -> Vec<Step<'a>> {
        let mut steps: Vec<Step> = Vec::new();
        let roots = self.roots(focus, outline);
        let mut pending = roots.into_iter().rev().map(|root| (root, 0, true)).collect_vec();
        while let Some((id, depth, is_last)) = pending.pop() {
            let premises = self.children[id.index()].iter().filter(|child| self.shows(**child, focus.filter.abandoned));
            let is_open = outline.depth.is_none_or(|most| depth < most) || self.state(id) == State::Failed;
            let is_primitive = self.primitive(id).is_some();
            steps.push(Step {
                goal: id,
                depth,
                rule: match self.derivation[id].status {
                    Status::Repeated => Some("as-before"),
                    _ if is_primitive => Some(&self.judgment(id).name),
                    _ => self.rule(id),
                },
                is_primitive,
                state: self.state(id),
                is_culprit: self.is_culprit(id),
                is_last,
                elided: if is_open { 0 } else { premises.clone().count() },
                span: self.span(id),
            });
            if is_open {
                pending.extend(premises.rev().enumerate().map(|(from_end, child)| (*child, depth + 1, from_end == 0)));
            }
        }
        steps
    }

    /// The outermost goals in focus, in source order.
    fn roots(&self, focus: &Focus, outline: Outline) -> Vec<GoalId> {
        let mut is_inside: Vec<bool> = Vec::with_capacity(self.end.index());
        let mut roots: Vec<GoalId> = Vec::new();
        for id in self.goals() {
            let is_under_root = self.parent(id).is_some_and(|parent| is_inside[parent.index()]);
            let is_root = !is_under_root && self.admits(focus, id);
            roots.extend(is_root.then_some(id));
            is_inside.push(is_under_root || is_root);
        }
        let has_failed = |id: &GoalId| self.failing[id.index()];
        let is_rejected = roots.iter().any(|id| self.state(*id) == State::Failed);
        if is_rejected && !outline.all_items && !focus.filter.narrows() {
            roots.retain(has_failed);
        }
        roots.arrange_by(|id| self.derivation[*id].definition);
        roots
    }

    /// Why a goal failed, if it is where a failure is.
    pub fn reason(&self, id: GoalId) -> Option<String> {
        let unreported = match (self.primitive(id), self.rule(id)) {
            _ if self.derivation[id].status != Status::Failed => "",
            (Some(_), _) => "this does not hold",
            (_, None) => "no rule derives this",
            (_, Some(_)) => "the rule fails here",
        };
        Some(printable(self.messages.get(&id).unwrap_or(&unreported))).filter(|reason| !reason.is_empty())
    }

    /// For a goal that no rule derives: the rules that came nearest, each with why it does not apply.
    pub fn near_misses(&self, id: GoalId, writer: &mut Writer) -> Vec<(&'a str, String)> {
        let misses = self.derivation.near_misses.get(&id).into_iter().flatten();
        let mut told: Vec<(&str, String)> = Vec::new();
        for miss in misses {
            let name = &self.rules.rule_of(miss.clause).name;
            if told.len() < MOST_MISSES && told.iter().all(|(earlier, _)| *earlier != name) {
                told.push((name, printable(&self.obstacle(id, miss, writer))));
            }
        }
        told
    }

    fn obstacle(&self, id: GoalId, miss: &NearMiss, writer: &mut Writer) -> String {
        let (rule, clause) = (self.rules.rule_of(miss.clause), self.rules.clause(miss.clause));
        let cause = match miss.obstacle {
            Obstacle::Slot(slot) => {
                format!("`{}` does not match `{}`", writer.slot(id, slot), self.rules.written_slot(miss.clause, slot))
            }
            Obstacle::Search if rule.premises.is_empty() => "it matches in no way".to_owned(),
            Obstacle::Search => "its guards fail".to_owned(),
            Obstacle::Lengths => "the sequences differ in length".to_owned(),
            Obstacle::Guard(guard) => format!("its guard `{}` fails", rule.text(clause.guards[guard].span)),
        };
        format!("concludes `{}`, but {cause}", rule.text(clause.span))
    }
}

impl Step<'_> {
    /// For each step, the position after its last premise's steps.
    pub fn ends(steps: &[Step]) -> Vec<usize> {
        let mut ends = vec![steps.len(); steps.len()];
        let mut open: Vec<usize> = Vec::new();
        for (at, step) in steps.iter().enumerate() {
            open.drain(step.depth..).for_each(|finished| ends[finished] = at);
            open.push(at);
        }
        ends
    }
}
