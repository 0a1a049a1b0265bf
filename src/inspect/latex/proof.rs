//! A derivation as proof trees. What would not fit on a page becomes a named derivation of its own.

use super::block::{Block, GAP, PAGE_WIDTH};
use super::math::{code, inference, math, prose};
use super::notation::Typesetter;
use crate::inspect::focus::Focus;
use crate::inspect::inspection::{Inspection, State};
use crate::inspect::steps::{Outline, Step};
use crate::inspect::writer::{Stage, Writer};
use crate::pipeline::Checked;
use crate::rules::{Judgment, Piece, Sort};
use crate::solve::GoalId;
use crate::support::CollectVec;
use crate::syntax::grammar::CategoryId;

/// The most lines of one tree. It also keeps the nesting far below what TeX can hold.
const PAGE_HEIGHT: usize = 16;
/// More premises than this are listed after their conclusion, and not above it.
const MOST_PREMISES: usize = 24;

/// One program's section of a document.
pub fn derivation(checked: &Checked, view: Option<(&Inspection, &Focus)>, outline: Outline, stage: Stage) -> String {
    let (file, set) = (code(&checked.source.name), code(&checked.rules.name));
    let mut tex = format!("\\section*{{\\fit{{\\mbox{{{} under {}}}}}}}\n", file.tex, set.tex);
    for error in checked.diagnostics().iter().filter(|found| found.is_error()) {
        let place = error.span.map(|span| format!(" at {}", checked.source.position(span))).unwrap_or_default();
        tex += &format!("\\textbf{{Error{place}:}} {}\n\n", prose(&error.message));
    }
    let Some((inspection, focus)) = view else { return tex };
    let steps = inspection.steps(focus, outline);
    let typesetter = Typesetter::new(inspection.rules);
    let mut proof =
        Proof { inspection, writer: Writer::new(inspection, stage), typesetter, named: Vec::new(), written: 0 };
    // The goals whose premises are still being read, outermost first.
    let mut open: Vec<(&Step, Vec<Block>)> = Vec::new();
    let mut notes = String::new();
    for (at, step) in steps.iter().enumerate() {
        open.push((step, Vec::new()));
        notes += &proof.near_misses(step);
        while open.len() > steps.get(at + 1).map_or(0, |next| next.depth)
            && let Some((step, premises)) = open.pop()
        {
            let tree = proof.tree(step, premises);
            match open.last_mut() {
                Some((_, siblings)) => siblings.push(tree),
                None => tex += &(proof.finish(&tree) + &std::mem::take(&mut notes)),
            }
        }
    }
    tex
}

struct Proof<'a> {
    inspection: &'a Inspection<'a>,
    writer: Writer<'a>,
    /// For a set that declares syntax.
    typesetter: Option<Typesetter<'a>>,
    /// The trees that stand apart, in the order of their numbers.
    named: Vec<Block>,
    /// How many were written under earlier roots.
    written: usize,
}

impl Proof<'_> {
    fn tree(&mut self, step: &Step, mut premises: Vec<Block>) -> Block {
        let mut conclusion = self.judgment(step.goal);
        if step.is_culprit {
            conclusion.tex = format!("\\boxed{{{}}}", conclusion.tex);
        }
        let name = match (step.rule, step.state) {
            _ if step.is_primitive => return conclusion,
            (Some(rule), State::Abandoned) => format!("{rule} (abandoned)"),
            (Some(rule), _) => rule.to_owned(),
            (None, state) => (if step.is_culprit { "no rule" } else { state.name() }).to_owned(),
        };
        if step.elided > 0 {
            premises.push(Block::line("\\vdots", 1));
        }
        let room = PAGE_WIDTH.saturating_sub(name.len()).max(conclusion.width);
        if premises.len() > MOST_PREMISES {
            let names = premises.into_iter().map(|premise| self.set_apart(premise)).collect_vec();
            premises = vec![Block::row(&[names[0].clone(), names[names.len() - 1].clone()], "\\;\\cdots\\;", 4)];
        }
        loop {
            let above = Block::rows(&premises, room);
            let side_by_side = premises.iter().map(|premise| premise.width + GAP).sum::<usize>().saturating_sub(GAP);
            let largest = premises
                .iter_mut()
                .filter(|premise| premise.height > 1)
                .max_by_key(|premise| premise.width * premise.height);
            // Trees in several rows are hard to tell from one tree, so only single lines are stacked.
            match largest.filter(|_| side_by_side > room || above.height >= PAGE_HEIGHT) {
                Some(largest) => *largest = self.set_apart(std::mem::take(largest)),
                None => return inference(&name, &above, &conclusion),
            }
        }
    }

    /// Returns the name that stands in the tree's place.
    fn set_apart(&mut self, tree: Block) -> Block {
        self.named.push(tree);
        Block::line(format!("\\mathcal{{D}}_{{{}}}", self.written + self.named.len()), 4)
    }

    /// A root's tree, and then those set apart from it.
    fn finish(&mut self, root: &Block) -> String {
        let mut tex = format!("\\begin{{center}}\\fit{{{}}}\\end{{center}}\n\n", root.tex);
        for tree in self.named.drain(..) {
            self.written += 1;
            tex += &format!("\\medskip\\fit{{\\mathcal{{D}}_{{{}}} = {}}}\n\n", self.written, tree.tex);
        }
        tex
    }

    fn judgment(&mut self, id: GoalId) -> Block {
        let judgment = self.inspection.judgment(id);
        if let Some(typesetter) = self.typesetter.as_ref().filter(|_| self.inspection.rules.is_language()) {
            let slot = |at: usize| typesetter.term(&self.writer.slot(id, at), judgment.slots[at].category);
            return typesetter.judgment(judgment, slot);
        }
        if self.inspection.is_item(id) {
            return code(&self.writer.goal(id));
        }
        let entry = |(term, ty): (Option<String>, String)| match term {
            Some(term) => Block::row(&[code(&term), math(&ty)], " : ", 2),
            None => math(&ty),
        };
        let context = self.writer.context(id).into_iter().map(entry).collect_vec();
        let piece = |piece: &Piece| match piece {
            Piece::Keyword(word) => Block::line(format!("{{{}}}", math(word).tex), word.len()),
            Piece::Slot(slot) => {
                let text = self.writer.slot(id, *slot);
                self.value(&text, judgment, *slot)
            }
        };
        let goal = Block::row(&judgment.pieces.iter().map(piece).collect_vec(), "\\;", 1);
        if context.is_empty() { goal } else { Block::row(&[Block::row(&context, ",\\ ", 2), goal], " \\vdash ", 3) }
    }

    fn value(&self, text: &str, judgment: &Judgment, at: usize) -> Block {
        let slot = &judgment.slots[at];
        let (sort, plain): (_, fn(&str) -> Block) =
            if slot.sort == Sort::Type { (CategoryId::TYPE, math) } else { (CategoryId::TERM, code) };
        let own = self.typesetter.as_ref().and_then(|typesetter| {
            typesetter
                .slot_with_own_forms(text, slot.category.map_or(sort, |own| self.inspection.rules.grammar[own].sort))
        });
        own.unwrap_or_else(|| plain(text))
    }

    fn near_misses(&mut self, step: &Step) -> String {
        let misses = self.inspection.near_misses(step.goal, &mut self.writer);
        if misses.is_empty() || step.state == State::Abandoned {
            return String::new();
        }
        let lines = misses.iter().map(|(rule, why)| format!("\\quad\\textsc{{{}}} {}\n\n", prose(rule), prose(why)));
        format!("No rule derives \\fit{{{}.}}\n\n{}", self.judgment(step.goal).tex, lines.collect::<String>())
    }
}
