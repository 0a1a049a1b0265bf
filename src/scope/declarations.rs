//! `type` and `data` items.

use super::program::{BinderId, Meaning, NamedType, Origin, Sort};
use super::resolver::Resolver;
use super::variance::infer_variances;
use crate::support::{CollectVec, Set};
use crate::syntax::{ConstructorDeclaration, DataDeclaration, Diagnostic, Name, NodeId, Symbol};
use crate::types::{
    Constructor, ConstructorId, DataId, DataTable, DataType, Head, Parts, QuantifierId, TypeId, Types, Variance,
};

impl Resolver<'_> {
    pub(super) fn alias(&mut self, name: Name, parameters: &[Name], body: NodeId) {
        let (body, parameters) = self.with_parameters(parameters, |this| this.written_type(body, Some(Sort::Type)));
        self.shadow(name.symbol);
        let named = NamedType { meaning: Meaning::Alias(body), parameters };
        self.program.environment.named_types.insert(name.symbol, named);
    }

    /// Keeps messages from calling anything by `name` that it meant before a new declaration.
    fn shadow(&mut self, name: Symbol) {
        let environment = &mut self.program.environment;
        let Some(earlier) = environment.named_types.get(&name) else { return };
        if let Meaning::Constructor(head) = earlier.meaning {
            let count = self.shadowings.entry(name).or_default();
            *count += 1;
            environment.data.shadowed.insert(head, *count);
        }
        let is_separator = |character: char| !character.is_alphanumeric() && !"_'".contains(character);
        let name = environment.names.text(name);
        environment.aliases.retain(|_, written| written.split(is_separator).all(|word| word != name));
    }

    pub(super) fn data(&mut self, group: &[DataDeclaration]) {
        let first = DataId::next(&self.program.environment.data.types);
        let first_binder = BinderId::next(&self.program.environment.binders);
        let members = || group.iter().zip((first.0..).map(DataId));
        for (declaration, id) in members() {
            self.shadow(declaration.name.symbol);
            self.name_data(declaration, id, vec![None; declaration.parameters.len()]);
            self.program.environment.data.types.push(DataType {
                name: declaration.name.symbol,
                variances: vec![Variance::Covariant; declaration.parameters.len()],
                row_parameters: Vec::new(),
                constructors: Vec::new(),
                open: declaration.open.is_some(),
                refines: None,
            });
        }
        let mut all_fields: Vec<Vec<Vec<TypeId>>> = Vec::new();
        for (declaration, id) in members() {
            let ((refines, fields), sorts) = self.with_parameters(&declaration.parameters, |this| {
                let mut resolve = |field: &NodeId| this.written_type(*field, Some(Sort::Type));
                let refines = declaration.refines.as_ref().map(&mut resolve);
                let constructors = declaration.constructors.iter();
                (refines, constructors.map(|c| c.fields.iter().map(&mut resolve).collect_vec()).collect_vec())
            });
            self.program.environment.data.types[id.index()].row_parameters =
                (0..sorts.len()).filter(|at| sorts[*at] == Some(Sort::Row)).collect_vec();
            self.name_data(declaration, id, sorts);
            self.program.environment.data.types[id.index()].refines =
                refines.and_then(|parent| self.refined_type(declaration, parent));
            all_fields.push(fields);
        }
        for ((declaration, id), fields) in members().zip(all_fields) {
            for (constructor, fields) in declaration.constructors.iter().zip(fields) {
                self.judge_fields(declaration, constructor, &fields);
                match self.program.environment.data.data(id).refines {
                    Some(parent) => self.refine_constructor(id, parent, constructor.name, fields),
                    None => self.declare_constructor(id, constructor.name, fields, first_binder),
                }
            }
            if let Some(span) = declaration.open {
                self.has_open_type = true;
                self.require_well_formed(TypeId::UNKNOWN, span);
            }
            if declaration.refines.is_some() {
                let applied = Parts::from_elem(TypeId::UNIT, declaration.parameters.len());
                let sort = self.program.environment.types.make(Head::Data(id), &applied);
                self.require_well_formed(sort, declaration.name.span);
            }
        }
        self.shadowed.clear();
        let environment = &mut self.program.environment;
        infer_variances(&environment.types, &mut environment.data, first);
    }

    fn name_data(&mut self, declaration: &DataDeclaration, id: DataId, parameters: Vec<Option<Sort>>) {
        let named = NamedType { meaning: Meaning::Constructor(Head::Data(id)), parameters };
        self.program.environment.named_types.insert(declaration.name.symbol, named);
    }

    /// A set without `?` or `forall` has to reject them in a field too.
    fn judge_fields(&mut self, declaration: &DataDeclaration, constructor: &ConstructorDeclaration, fields: &[TypeId]) {
        let arguments = Parts::from_elem(TypeId::UNIT, declaration.parameters.len());
        for (written, field) in constructor.fields.iter().zip(fields) {
            let closed = self.program.environment.types.substitute(*field, &arguments);
            if closed != TypeId::UNIT {
                // Behind an arrow, since a field is no place for a quantifier where those stand only outermost.
                let ty = self.program.environment.types.arrow(closed, TypeId::UNIT);
                self.require_well_formed(ty, self.program.tree[*written].span);
            }
        }
    }

    /// A data type applied to its own parameters.
    fn parameters_of(&mut self, count: usize) -> Parts {
        (0..count as u32).rev().map(|index| self.program.environment.types.make(Head::Bound(index), &[])).collect()
    }

    fn declare_constructor(&mut self, owner: DataId, name: Name, fields: Vec<TypeId>, first_binder: BinderId) {
        if self.program.environment.visible[name.symbol.index()] >= first_binder {
            let message = format!("the constructor `{}` is declared twice", self.name(name.symbol));
            self.report(Diagnostic::error("duplicate-name", name.span, message));
        }
        let parameters = self.parameters_of(self.program.environment.data.data(owner).variances.len());
        let (types, data) = (&mut self.program.environment.types, &mut self.program.environment.data);
        let result = types.make(Head::Data(owner), &parameters);
        let function = fields.iter().rev().fold(result, |result, field| types.arrow(*field, result));
        let scheme = parameters.iter().fold(function, |ty, _| types.make(Head::Forall(QuantifierId::default()), &[ty]));
        let id = ConstructorId::next(&data.constructors);
        data.constructors.push(Constructor { name: name.symbol, arity: fields.len(), owner: Some(owner) });
        data.types[owner.index()].constructors.push((id, fields));
        self.declare(name.symbol, Origin::Constructor(id), scheme);
    }

    fn refined_type(&mut self, declaration: &DataDeclaration, parent: TypeId) -> Option<DataId> {
        let parameters = self.parameters_of(declaration.parameters.len());
        let environment = &self.program.environment;
        match environment.types.head(parent) {
            Head::Error => None,
            Head::Data(id)
                if environment.types.parts(parent) == &parameters[..]
                    && !environment.data.data(id).constructors.is_empty()
                    && environment.data.data(id).refines.is_none() =>
            {
                Some(id)
            }
            _ => {
                let message = "a datasort refines an earlier data type, applied to the sort's own parameters";
                let error = Diagnostic::error("datasort", declaration.name.span, message);
                self.report(error.with_help("for example: `data NonEmpty a <: List a = Cons a (List a)`"));
                None
            }
        }
    }

    fn refine_constructor(&mut self, sort: DataId, parent: DataId, name: Name, fields: Vec<TypeId>) {
        let (types, data) = (&self.program.environment.types, &mut self.program.environment.data);
        let original = (data.data(parent).constructors.iter())
            .find(|(id, declared)| {
                data.constructor(*id).name == name.symbol && are_refinements(types, data, &fields, declared)
            })
            .map(|(id, _)| *id);
        let refined = &mut data.types[sort.index()].constructors;
        if let Some(id) = original
            && let Err(position) = refined.binary_search_by_key(&id, |(other, _)| *other)
        {
            return refined.insert(position, (id, fields));
        }
        let parent = self.name(self.program.environment.data.data(parent).name);
        let message = format!("`{}` does not refine a constructor of `{parent}`", self.name(name.symbol));
        let note = "a sort lists a constructor once, with the same fields except that a sort may stand for its data type in a covariant position";
        self.report(Diagnostic::error("datasort", name.span, message).with_note(note));
    }
}

/// Whether each of `own` is the type in `declared`, made smaller by sorts.
fn are_refinements(types: &Types, data: &DataTable, own: &[TypeId], declared: &[TypeId]) -> bool {
    let mut pending = own.iter().copied().zip(declared.iter().copied()).collect_vec();
    let mut seen: Set<(TypeId, TypeId)> = Set::default();
    while let Some((below, above)) = pending.pop() {
        if below == above || !seen.insert((below, above)) {
            continue;
        }
        let head = match types.head(below) {
            Head::Data(id) => Head::Data(data.data(id).refines.unwrap_or(id)),
            head => head,
        };
        if head != types.head(above) && !types.same_constructor(below, above)
            || types.parts(below).len() != types.parts(above).len()
        {
            return false;
        }
        for (at, (below, above)) in types.parts(below).iter().zip(types.parts(above)).enumerate() {
            pending.extend((data.variance(head, at) != Variance::Contravariant).then_some((*below, *above)));
            pending.extend((data.variance(head, at) != Variance::Covariant).then_some((*above, *below)));
        }
    }
    own.len() == declared.len()
}
