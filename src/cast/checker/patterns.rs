//! Matches.

use super::state::{Checked, Checker, fault};
use crate::cast::core::{Pattern, PatternId, TermId, VariableId};
use crate::support::{Arrange, CollectVec, deep};
use crate::syntax::Symbol;
use crate::types::{Head, Parts, TypeId};

impl Checker<'_> {
    pub(super) fn infer_match(&mut self, scrutinee: TermId, arms: &[(PatternId, TermId)]) -> Checked<TypeId> {
        let scrutinee = self.infer(scrutinee)?;
        let mut result = None;
        for (pattern, body) in arms {
            let mut bound: Vec<VariableId> = Vec::new();
            self.pattern(*pattern, scrutinee, &mut bound)?;
            let ty = self.infer_under(bound, *body)?;
            self.same(ty, *result.get_or_insert(ty), "an arm").map_err(|fault| self.located(fault, *body))?;
        }
        result.ok_or_else(|| fault("a match has no arms".to_owned()))
    }

    fn alternatives(&mut self, patterns: [PatternId; 2], ty: TypeId, bound: &mut Vec<VariableId>) -> Checked<()> {
        let [first, second] = patterns.map(|pattern| {
            let mut own = Vec::new();
            self.pattern(pattern, ty, &mut own)?;
            let mut typed = own
                .into_iter()
                .filter_map(|variable| Some((variable, self.variables[variable.index()].take()?)))
                .collect_vec();
            typed.retain(|(variable, _)| self.core.variables[variable.index()] != Symbol::BLANK);
            typed.arrange();
            Checked::Ok(typed)
        });
        let (first, second) = (first?, second?);
        if first != second {
            return Err(fault(
                "the alternatives of a pattern differ in their variables or in the types of those".to_owned(),
            ));
        }
        for (variable, ty) in first {
            self.variables[variable.index()] = Some(ty);
            bound.push(variable);
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: PatternId, ty: TypeId, bound: &mut Vec<VariableId>) -> Checked<()> {
        const ROLE: &str = "a matched value";
        let (patterns, types): (&[PatternId], Parts) = match self.core.pattern(pattern) {
            Pattern::Bind(variable) => {
                self.variables[variable.index()] = Some(ty);
                bound.push(*variable);
                return Ok(());
            }
            Pattern::Literal(literal) => return self.same(ty, literal.type_of(), ROLE),
            Pattern::Tuple(parts)
                if self.types.head(ty) == Head::Tuple && self.types.parts(ty).len() == parts.len() =>
            {
                (parts, self.types.copy_parts(ty))
            }
            Pattern::Tuple(parts) => return Err(self.misused(ty, &format!("matched as a tuple of {}", parts.len()))),
            Pattern::Construct(constructor, fields) => (fields, self.fields(*constructor, ty, fields.len())?),
            Pattern::Open(_, fields, _) => {
                self.same(ty, TypeId::UNKNOWN, ROLE)?;
                (fields, Parts::from_elem(TypeId::UNKNOWN, fields.len()))
            }
            Pattern::Variant(label, payload) => {
                (std::slice::from_ref(payload), Parts::from_elem(self.field(ty, Head::Variant, *label)?, 1))
            }
            Pattern::Test(site, inner) => {
                self.same(ty, TypeId::UNKNOWN, ROLE)?;
                (std::slice::from_ref(inner), Parts::from_elem(self.cast(ty, *site)?, 1))
            }
            Pattern::Cast(site, inner) => (std::slice::from_ref(inner), Parts::from_elem(self.cast(ty, *site)?, 1)),
            Pattern::Field(label, field, rest) => (
                &[*field, *rest],
                Parts::from_slice(&[self.field(ty, Head::Record, *label)?, self.without(ty, *label)?]),
            ),
            Pattern::Has(_, inner) => (std::slice::from_ref(inner), Parts::from_elem(ty, 1)),
            Pattern::Both(first, second) => (&[*first, *second], Parts::from_elem(ty, 2)),
            Pattern::Either(first, second) => return deep(|| self.alternatives([*first, *second], ty, bound)),
            Pattern::Guard(inner, condition) => {
                self.pattern(*inner, ty, bound)?;
                return self.check(*condition, TypeId::BOOL, "a guard");
            }
        };
        patterns.iter().zip(types).try_for_each(|(pattern, ty)| deep(|| self.pattern(*pattern, ty, bound)))
    }
}
