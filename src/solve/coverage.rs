//! Warnings for missing and unreachable cases, by Maranget's usefulness ("Warnings for pattern matching").
//!
//! Any value can have type `?`, so at that type no case is ever missing and a catch-all is never unreachable.

use super::state::Solver;
use crate::support::{Arrange, CollectVec, Map, deep};
use crate::syntax::{Diagnostic, Kind, NodeId, Span, Symbol, Tree};
use crate::types::{ConstructorId, DataId, DataTable, Head, TypeId};

/// The patterns visited for one `match` before the analysis, which can be exponential, gives up and says so.
const EFFORT: usize = 2_000_000;

/// Stands in an example for any label that the patterns do not have.
const OTHER_LABEL: &str = "#…";

/// What a pattern tests.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Test {
    Constructor(ConstructorId),
    AnyConstructor,
    Tuple,
    /// Which fields it has depends on the other patterns of its column.
    Record,
    Variant(Symbol),
    Literal(Kind, u64),
}

/// A test and the number of its fields.
type Case = (Test, usize);
/// A row of patterns, the first last. `None` matches anything.
type Row = Vec<Option<NodeId>>;

/// A label, and how many fields with that label come before it.
type Field = (Symbol, usize);

fn numbered<T>(fields: Vec<(Symbol, T)>) -> Map<Field, T> {
    let mut counts: Map<Symbol, usize> = Map::default();
    let number =
        |(label, content)| ((label, *counts.entry(label).and_modify(|count| *count += 1).or_default()), content);
    fields.into_iter().map(number).collect()
}

struct Coverage<'s, 'a> {
    solver: &'s mut Solver<'a>,
    tree: &'a Tree,
    data: &'a DataTable,
    /// Whether the question is what is missing, and not what is reachable.
    seeks_missing: bool,
    effort: usize,
}

impl Solver<'_> {
    pub(super) fn warn_about_matches(&mut self) {
        let (tree, data) = (&self.program.tree, &self.program.environment.data);
        let mut matches = std::mem::take(&mut self.matches);
        matches.arrange_by(|(term, _)| *term);
        // A rule may check one `match` at several types, as for each case of a union.
        for checks in matches.chunk_by(|first, second| first.0 == second.0) {
            let scrutinees = checks.iter().map(|(_, ty)| *ty).collect_vec();
            let coverage = Coverage { solver: self, tree, data, seeks_missing: false, effort: 0 };
            let warnings = coverage.warnings(checks[0].0, &scrutinees);
            self.diagnostics.extend(warnings);
        }
    }
}

/// Whether a pattern tests nothing but what the patterns inside it do.
fn is_transparent(kind: Kind) -> bool {
    matches!(kind, Kind::Alternatives | Kind::As | Kind::Annotation | Kind::Guarded | Kind::Again)
}

fn unreachable_case(span: Span) -> Diagnostic {
    let warning = Diagnostic::warning("unreachable-case", span, "this case is never reached");
    warning.with_label("the earlier cases match all that it does")
}

fn missing_case(example: &str, span: Span, has_guards: bool) -> Diagnostic {
    let message = format!("this match has no case for `{}`", example.trim_start_matches('\0'));
    let help =
        "the variant may have more labels: add a case `_`, or give it a closed type such as `<A : Int, B : Unit>`";
    let mut warning = Diagnostic::warning("missing-case", span, message).with_label("reaching it is a run-time error");
    warning.notes.extend(has_guards.then(|| "a case with a guard does not count, since the guard may fail".to_owned()));
    if example.contains(OTHER_LABEL) { warning.with_help(help) } else { warning }
}

impl Coverage<'_, '_> {
    fn warnings(mut self, term: NodeId, scrutinees: &[TypeId]) -> Vec<Diagnostic> {
        let tree = self.tree;
        let (mut warnings, mut rows) = (Vec::new(), Vec::new());
        let mut has_guards = false;
        for arm in tree.list_at(term, 1) {
            let (before, is_guarded) = (rows.len(), tree[*arm].kind == Kind::Guarded);
            let mut unreached = Vec::new();
            for pattern in self.alternatives(Some(*arm)).into_iter().flatten() {
                if scrutinees.iter().all(|ty| self.useful(&rows, vec![Some(pattern)], vec![*ty]).is_none()) {
                    unreached.push(pattern);
                }
                rows.push(vec![Some(pattern)]);
            }
            let unreached = if unreached.len() == rows.len() - before { vec![*arm] } else { unreached };
            warnings.extend(unreached.into_iter().map(|pattern| unreachable_case(tree[pattern].span)));
            if is_guarded {
                rows.truncate(before);
                has_guards = true;
            }
        }
        self.seeks_missing = true;
        let example = scrutinees.iter().find_map(|ty| self.useful(&rows, vec![None], vec![*ty])?.pop());
        let span = tree[tree[term].child(0)].span;
        if self.effort > EFFORT {
            let warning = Diagnostic::warning("unchecked-match", span, "this match is too large to check in full");
            warnings.push(
                warning
                    .with_label("it may have missing or unreachable cases")
                    .with_help("split it into nested matches"),
            );
        } else {
            warnings.extend(example.map(|example| missing_case(&example, span, has_guards)));
        }
        warnings
    }

    /// The patterns that test something, or are variables, of which `pattern` matches when one does.
    fn alternatives(&mut self, pattern: Option<NodeId>) -> Row {
        let Some(pattern) = pattern else { return vec![None] };
        let (mut pending, mut found) = (vec![pattern], Vec::new());
        while let Some(id) = pending.pop() {
            let node = &self.tree[id];
            self.effort += 1;
            match node.kind {
                Kind::Alternatives => pending.extend([node.child(1), node.child(0)]),
                kind if is_transparent(kind) => pending.push(node.child(0)),
                _ => found.push(Some(id)),
            }
        }
        found
    }

    fn starts_plainly(&self, row: &Row) -> bool {
        row.last().copied().flatten().is_none_or(|first| !is_transparent(self.tree[first].kind))
    }

    /// One row for each alternative of its first pattern.
    fn spread(&mut self, row: &Row) -> Vec<Row> {
        let Some((first, rest)) = row.split_last() else { return Vec::new() };
        let alternatives = self.alternatives(*first);
        self.effort += alternatives.len() * rest.len();
        alternatives.into_iter().map(|first| [rest, &[first]].concat()).collect_vec()
    }

    fn case(&self, pattern: Option<NodeId>) -> Option<Case> {
        let (id, node) = (pattern?, &self.tree[pattern?]);
        let test = match node.kind {
            Kind::Variable => return None,
            Kind::Construct => Test::Constructor(ConstructorId(node.slots[0])),
            Kind::AnyConstructor => Test::AnyConstructor,
            Kind::Tuple => Test::Tuple,
            Kind::Extend | Kind::EmptyRecord => return Some((Test::Record, 0)),
            Kind::Variant => Test::Variant(node.symbol(0)),
            kind => Test::Literal(kind, node.bits()),
        };
        Some((test, self.tree.subterms(id).count()))
    }

    /// The row with its first pattern replaced by the fields of `case`, if it can match that case.
    fn specialize(&mut self, row: &[Option<NodeId>], case: Case) -> Option<Row> {
        let (first, rest) = row.split_last()?;
        let is_open =
            |id: ConstructorId| self.data.constructor(id).owner.is_none_or(|owner| self.data.data(owner).open);
        let mut fields: Row = match (self.case(*first), case.0) {
            (None, _) => vec![None; case.1],
            (Some(own), _) if own == case => self.tree.subterms((*first)?).map(Some).collect_vec(),
            (Some(own), Test::Constructor(id)) if own == (Test::AnyConstructor, case.1) && is_open(id) => {
                self.tree.subterms((*first)?).map(Some).collect_vec()
            }
            _ => return None,
        };
        self.effort += row.len() + fields.len();
        fields.reverse();
        Some([rest, &fields].concat())
    }

    /// The type as the patterns see it: solved, and under its quantifiers.
    fn resolve(&mut self, mut ty: TypeId) -> TypeId {
        loop {
            ty = self.solver.unifier.resolve(&self.solver.types, ty);
            match self.solver.types.head(ty) {
                Head::Forall(_) => ty = self.solver.types.open(ty, TypeId::UNKNOWN),
                _ => return ty,
            }
        }
    }

    /// A variant type's first field of each label, and whether there can be no others.
    fn labels(&mut self, variant: TypeId) -> (Vec<(Symbol, TypeId)>, TypeId) {
        // As at run time: once a program has met `?`, so may any type that nothing constrains.
        let unsolved = if self.solver.unifier.has_met_unknown { TypeId::UNKNOWN } else { TypeId::UNIT };
        let row = self.solver.unifier.complete(&mut self.solver.types, variant, |_, _, _| unsolved);
        let (mut fields, tail) = self.solver.types.fields(self.solver.types.part(row, 0));
        fields.dedup_by_key(|(label, _)| *label);
        (fields, tail)
    }

    /// The cases that are known for a type, and whether they are all. `present` are those in the patterns.
    fn cases(&mut self, ty: TypeId, present: &[Case]) -> (Vec<Case>, bool) {
        let literal = |kind: Kind, bits: u64| (Test::Literal(kind, bits), 0);
        match self.solver.types.head(ty) {
            Head::Unknown => (present.to_vec(), self.seeks_missing),
            Head::Bool => (vec![literal(Kind::Bool, 0), literal(Kind::Bool, 1)], true),
            Head::Unit => (vec![literal(Kind::Unit, 0)], true),
            Head::Tuple => (vec![(Test::Tuple, self.solver.types.parts(ty).len())], true),
            Head::Record => (vec![(Test::Record, 0)], true),
            Head::Data(id) => {
                let constructors = self.data.data(id).constructors.iter();
                (
                    constructors.map(|(id, fields)| (Test::Constructor(*id), fields.len())).collect_vec(),
                    !self.data.data(id).open,
                )
            }
            Head::Variant => {
                let (fields, tail) = self.labels(ty);
                let is_closed = tail == TypeId::EMPTY_ROW || tail == TypeId::UNKNOWN && self.seeks_missing;
                (fields.into_iter().map(|(label, _)| (Test::Variant(label), 1)).collect_vec(), is_closed)
            }
            _ => (Vec::new(), false),
        }
    }

    fn field_types(&mut self, ty: TypeId, (test, arity): Case) -> Vec<TypeId> {
        let known = match (test, self.solver.types.head(ty)) {
            (Test::Constructor(id), _) => {
                self.data.fields(&mut self.solver.types, id, ty).map(|fields| fields.to_vec())
            }
            (Test::Tuple, Head::Tuple) => Some(self.solver.types.parts(ty).to_vec()),
            (Test::Variant(label), Head::Variant) => {
                self.labels(ty).0.into_iter().find(|(other, _)| *other == label).map(|(_, field)| vec![field])
            }
            _ => None,
        };
        known.filter(|fields| fields.len() == arity).unwrap_or_else(|| vec![TypeId::UNKNOWN; arity])
    }

    /// Patterns for values that `candidate` matches and no row does, the first last. A pattern that needs brackets as
    /// an argument starts with a zero byte.
    fn useful(&mut self, rows: &[Row], mut candidate: Row, mut types: Vec<TypeId>) -> Option<Vec<String>> {
        self.effort += rows.len() + 1;
        if rows.is_empty() || self.effort > EFFORT {
            return Some(vec!["_".to_owned(); candidate.len()]);
        }
        if !self.starts_plainly(&candidate) {
            return self.spread(&candidate).into_iter().find_map(|one| self.useful(rows, one, types.clone()));
        }
        if !rows.iter().all(|row| self.starts_plainly(row)) {
            let rows = rows.iter().flat_map(|row| self.spread(row)).collect_vec();
            return self.useful(&rows, candidate, types);
        }
        let ty = self.resolve(types.pop()?);
        if let Some(case) = self.case(*candidate.last()?) {
            return self.useful_as(rows, &candidate, &types, ty, case);
        }
        let mut present = rows.iter().filter_map(|row| self.case(*row.last()?)).collect_vec();
        present.dedup();
        let (cases, are_all): (Vec<Case>, bool) =
            if present.is_empty() { (Vec::new(), false) } else { self.cases(ty, &present) };
        self.effort += cases.len() * present.len() / 8;
        let absent = cases.iter().copied().find(|case| !present.contains(case));
        if are_all && absent.is_none() {
            return cases.into_iter().find_map(|case| self.useful_as(rows, &candidate, &types, ty, case));
        }
        let others = rows.iter().filter_map(|row| row.split_last()).filter(|(first, _)| self.case(**first).is_none());
        let others = others.map(|(_, rest)| rest.to_vec()).collect_vec();
        self.effort += others.len() * candidate.len();
        candidate.pop();
        let mut example = deep(|| self.useful(&others, candidate, types))?;
        example.push(match absent.filter(|_| !present.iter().any(|(test, _)| *test == Test::AnyConstructor)) {
            Some(case) => self.write(case.0, vec!["_".to_owned(); case.1]),
            None if ty == TypeId::INT && !present.is_empty() => {
                (0..).find(|n| !present.contains(&(Test::Literal(Kind::Int, *n), 0))).unwrap_or(0).to_string()
            }
            None if self.solver.types.head(ty) == Head::Variant && !present.is_empty() => format!("\0{OTHER_LABEL} _"),
            None => "_".to_owned(),
        });
        Some(example)
    }

    fn useful_as(
        &mut self,
        rows: &[Row],
        candidate: &Row,
        types: &[TypeId],
        ty: TypeId,
        case: Case,
    ) -> Option<Vec<String>> {
        if case.0 == Test::Record {
            return self.useful_as_record(rows, candidate, types, ty);
        }
        let rows = rows.iter().filter_map(|row| self.specialize(row, case)).collect_vec();
        let candidate = self.specialize(candidate, case)?;
        let types = types.iter().copied().chain(self.field_types(ty, case).into_iter().rev()).collect_vec();
        let mut example = deep(|| self.useful(&rows, candidate, types))?;
        let fields = example.drain(example.len() - case.1..).rev().collect_vec();
        example.push(if self.seeks_missing { self.write(case.0, fields) } else { String::new() });
        Some(example)
    }

    /// The fields of a row's first pattern. `None` if that tests for something other than a record.
    fn record_fields(&self, row: &Row) -> Option<Map<Field, NodeId>> {
        let (mut next, mut fields) = (*row.last()?, Vec::new());
        self.case(next).is_none_or(|(test, _)| test == Test::Record).then_some(())?;
        while let Some(node) = next.map(|id| &self.tree[id]).filter(|node| node.kind == Kind::Extend) {
            fields.push((node.symbol(0), node.child(1)));
            next = Some(node.child(2));
        }
        Some(numbered(fields))
    }

    /// A record is taken as the tuple of all the fields that its column mentions.
    fn useful_as_record(&mut self, rows: &[Row], candidate: &Row, types: &[TypeId], ty: TypeId) -> Option<Vec<String>> {
        let ty = self.solver.unifier.apply(&mut self.solver.types, ty);
        let row = (self.solver.types.head(ty) == Head::Record).then(|| self.solver.types.part(ty, 0));
        let known = numbered(row.map(|row| self.solver.types.fields(row).0).unwrap_or_default());
        let own = self.record_fields(candidate)?;
        let mut rows = rows.iter().filter_map(|row| Some((row, self.record_fields(row)?))).collect_vec();
        // Behind `?` a field may be absent, and then a pattern that has it fails.
        let is_there = |field: &Field| self.seeks_missing || known.contains_key(field) || own.contains_key(field);
        rows.retain(|(_, fields)| fields.keys().all(is_there));
        let mut columns = rows.iter().flat_map(|(_, fields)| fields.keys()).chain(own.keys()).copied().collect_vec();
        columns.arrange_by(|column| std::cmp::Reverse(*column));
        columns.dedup();
        self.effort += (rows.len() + 1) * (columns.len() + candidate.len());
        let opened = |row: &Row, fields: &Map<Field, NodeId>| -> Row {
            row[..row.len() - 1]
                .iter()
                .copied()
                .chain(columns.iter().map(|field| fields.get(field).copied()))
                .collect_vec()
        };
        let rows = rows.iter().filter(|_| self.effort <= EFFORT).map(|(row, fields)| opened(row, fields)).collect_vec();
        let field_types = columns.iter().map(|field| known.get(field).copied().unwrap_or(TypeId::UNKNOWN));
        let types = types.iter().copied().chain(field_types).collect_vec();
        let mut example = deep(|| self.useful(&rows, opened(candidate, &own), types))?;
        let names = &self.solver.program.environment.names;
        let fields = columns.iter().zip(example.drain(example.len() - columns.len()..)).rev();
        let fields = fields
            .map(|((label, _), field)| format!("{} = {}", names.text(*label), field.trim_start_matches('\0')))
            .collect_vec();
        example.push(format!("{{{}}}", fields.join(", ")));
        Some(example)
    }

    fn write(&self, test: Test, fields: Vec<String>) -> String {
        let names = &self.solver.program.environment.names;
        let bare = |field: &String| field.trim_start_matches('\0').to_owned();
        let atom = |field: &String| field.strip_prefix('\0').map_or(field.clone(), |inner| format!("({inner})"));
        let applied = |head: String| match fields.is_empty() {
            true => head,
            false => format!("\0{head} {}", fields.iter().map(atom).collect_vec().join(" ")),
        };
        match test {
            Test::Constructor(id) if self.data.constructor(id).owner == Some(DataId::LIST) => match &fields[..] {
                [head, tail] => {
                    format!("\0{} :: {}", if head.contains("::") { atom(head) } else { bare(head) }, bare(tail))
                }
                _ => "[]".to_owned(),
            },
            Test::Constructor(id) => applied(names.text(self.data.constructor(id).name).to_owned()),
            Test::AnyConstructor => applied("??".to_owned()),
            Test::Variant(label) => applied(format!("#{}", names.text(label))),
            Test::Tuple => format!("({})", fields.iter().map(bare).collect_vec().join(", ")),
            Test::Literal(Kind::Bool, bits) => (bits == 1).to_string(),
            Test::Literal(Kind::Unit, _) => "()".to_owned(),
            Test::Literal(Kind::Int, bits) => (bits as i64).to_string(),
            Test::Literal(..) | Test::Record => "_".to_owned(),
        }
    }
}
