//! The nodes that several rows make: operations and their sections, functions, `let`s and literals.

use super::state::{Builder, Parsed, Piece, fault};
use crate::support::CollectVec;
use crate::syntax::grammar::Binding;
use crate::syntax::literal::unquoted;
use crate::syntax::node::{Kind, NodeId};
use crate::syntax::source::Span;

impl Builder<'_> {
    /// A node with one piece in each slot.
    #[inline]
    pub(super) fn node(&mut self, kind: Kind, pieces: &[Piece], span: Span) -> NodeId {
        if let [left, right] = *pieces {
            return self.operation(kind, false, [left, right], span);
        }
        let slots: [u32; 4] = std::array::from_fn(|at| pieces.get(at).map_or(0, |piece| piece.value));
        self.tree.add(kind, span, slots)
    }

    /// `is_piped` is for `e |> f`, which means `f e`.
    #[inline]
    pub(super) fn operation(&mut self, kind: Kind, is_piped: bool, [left, right]: [Piece; 2], span: Span) -> NodeId {
        match kind {
            _ if left.value == Piece::GAP || right.value == Piece::GAP => {
                self.section(kind, is_piped, [left, right], span)
            }
            Kind::Cons => self.cons(left.node(), right.node(), span),
            _ if is_piped => self.tree.add(kind, span, [right.value, left.value, 1]),
            _ => self.tree.add(kind, span, [left.value, right.value]),
        }
    }

    /// The function that takes an operator's missing operands. One that is given is evaluated once, and first.
    #[inline(never)]
    fn section(&mut self, kind: Kind, is_piped: bool, [left, right]: [Piece; 2], whole: Span) -> NodeId {
        let (mut parameters, mut named) = (Vec::new(), None);
        let operands = [(left, "%left"), (right, "%right")].map(|(operand, name)| {
            let node = match operand.value {
                Piece::GAP => {
                    parameters.push(self.hidden_variable(name, operand.span));
                    self.hidden_variable(name, operand.span)
                }
                _ if is_atomic(self.tree[operand.node()].kind) => operand.node(),
                _ => {
                    let span = self.tree[operand.node()].span;
                    named = Some([self.hidden_variable(name, span), operand.node()]);
                    self.hidden_variable(name, span)
                }
            };
            Piece { value: node.0, ..operand }
        });
        let body = self.operation(kind, is_piped, operands, whole);
        let function = parameters.iter().rfold(body, |body, name| self.tree.add(Kind::Lambda, whole, [name.0, body.0]));
        named.map_or(function, |[name, value]| self.tree.add(Kind::Let, whole, [name.0, value.0, function.0]))
    }

    /// A variable that captures nothing, since no program can write a name that starts with `%`.
    fn hidden_variable(&mut self, name: &str, span: Span) -> NodeId {
        self.tree.add(Kind::Variable, span, [self.names.intern(name).0])
    }

    pub(super) fn cons(&mut self, head: NodeId, tail: NodeId, span: Span) -> NodeId {
        let fields = self.tree.add_list(&[head, tail]);
        self.tree.add(Kind::Cons, span, [fields.0])
    }

    pub(super) fn list(&mut self, pieces: &[Piece]) -> NodeId {
        self.tree.add_each(pieces.iter().map(|piece| piece.node()))
    }

    /// A name and its arguments.
    pub(super) fn applied(&mut self, kind: Kind, pieces: &[Piece], span: Span) -> NodeId {
        let arguments = self.list(&pieces[1..]);
        self.tree.add(kind, span, [pieces[0].value, arguments.0])
    }

    /// The pieces are a parameter, perhaps its type, and the body.
    #[inline]
    pub(super) fn function(&mut self, pieces: &[Piece], span: Span) -> Parsed<NodeId> {
        let (written, mut body) = (self.tree[pieces[0].node()], pieces[pieces.len() - 1].node());
        let (mut pattern, annotation) = match (written.kind, pieces) {
            (Kind::Annotation, [_, ty, _]) => {
                return Err(Box::new(fault(ty.span, "this parameter has a type already")));
            }
            (Kind::Annotation, _) => (written.child(0), Some(written.child(1))),
            (_, [_, ty, _]) => (pieces[0].node(), Some(ty.node())),
            _ => (pieces[0].node(), None),
        };
        if self.tree[pattern].kind != Kind::Variable {
            let place = self.tree[pattern].span;
            let argument = self.hidden_variable("%argument", place);
            body = self.single_arm(span, argument, pattern, body);
            pattern = self.hidden_variable("%argument", place);
        }
        Ok(match annotation {
            Some(ty) => self.tree.add(Kind::AnnotatedLambda, span, [pattern.0, ty.0, body.0]),
            None => self.tree.add(Kind::Lambda, span, [pattern.0, body.0]),
        })
    }

    fn single_arm(&mut self, span: Span, scrutinee: NodeId, pattern: NodeId, body: NodeId) -> NodeId {
        let (patterns, bodies) = (self.tree.add_list(&[pattern]), self.tree.add_list(&[body]));
        self.tree.add(Kind::Match, span, [scrutinee.0, patterns.0, bodies.0])
    }

    /// The pieces are each binder with its value.
    pub(super) fn binding(&mut self, binding: Binding, pieces: &[Piece], body: NodeId, span: Span) -> NodeId {
        match binding {
            Binding::Plain => self.tree.add(Kind::Let, span, [pieces[0].value, pieces[1].value, body.0]),
            Binding::Destructuring => self.single_arm(span, pieces[1].node(), pieces[0].node(), body),
            Binding::Recursive => {
                let written = || pieces.chunks(2).map(|pair| pair[1].node());
                let types = written().map(|value| self.tree.skeleton(value)).collect_vec();
                let bare =
                    |value| if self.tree[value].kind == Kind::Annotation { self.tree[value].child(0) } else { value };
                let values = written().map(bare).collect_vec();
                let binders = self.tree.add_each(pieces.chunks(2).map(|pair| pair[0].node()));
                let [types, values] = [types, values].map(|list| self.tree.add_list(&list));
                self.tree.add(Kind::LetRec, span, [binders.0, types.0, values.0, body.0])
            }
        }
    }

    /// `span` is longer than `digits` if it has a sign.
    pub(super) fn number(&mut self, digits: Span, span: Span) -> Parsed<NodeId> {
        let (word, is_negative) = (&self.text[digits.range()], digits.start != span.start);
        let out_of_range = |ty: &str| fault(span, format!("this number is too large for {ty}, which has 64 bits"));
        let word = if word.contains('_') { word.replace('_', "").into() } else { std::borrow::Cow::from(word) };
        if word.bytes().all(|byte| byte.is_ascii_digit()) {
            let value = word.parse::<i128>().ok().and_then(|n| i64::try_from(if is_negative { -n } else { n }).ok());
            return Ok(self.literal(Kind::Int, value.ok_or_else(|| out_of_range("an `Int`"))? as u64, span));
        }
        let value = word.parse::<f64>().ok().filter(|x| x.is_finite()).ok_or_else(|| out_of_range("a `Float`"))?;
        Ok(self.literal(Kind::Float, if is_negative { -value } else { value }.to_bits(), span))
    }

    /// A character or a string.
    pub(super) fn quoted(&mut self, span: Span) -> Parsed<NodeId> {
        let word = &self.text[span.range()];
        let text = unquoted(word).map_err(|escape| {
            let error = fault(span, format!("`{escape}` is not an escape"));
            error.with_help("the escapes are \\n \\t \\r \\0 \\\\ \\\" \\' and \\u{…}")
        })?;
        let (kind, bits) = match word.starts_with('\'') {
            true => (Kind::Char, text.chars().next().map_or(0, u64::from)),
            false => (Kind::String, self.names.intern(&text).0.into()),
        };
        Ok(self.literal(kind, bits, span))
    }

    fn literal(&mut self, kind: Kind, bits: u64, span: Span) -> NodeId {
        self.tree.add(kind, span, [bits as u32, (bits >> 32) as u32])
    }
}

fn is_atomic(kind: Kind) -> bool {
    use Kind::{Bool, Char, Float, Int, Nil, String, Unit, Variable};
    matches!(kind, Variable | Int | Float | Bool | Char | String | Unit | Nil)
}
