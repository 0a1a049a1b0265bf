//! Expressions, from the loosest form to the tightest.

use super::items::{LetHead, Parameter};
use super::{Parsed, Parser};
use crate::syntax::{Kind, Name, NodeId, Operator, Span, Token, unquoted};

/// How tightly an infix token binds, and whether it groups to the right.
fn binding_power(token: Token) -> Option<(u8, bool)> {
    use Operator::*;
    Some(match token {
        Token::Assign => (1, true),
        Token::Operator(Or) => (2, true),
        Token::Operator(And) => (3, true),
        Token::Operator(Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual) => (4, false),
        Token::Cons | Token::Operator(Concatenate) => (5, true),
        Token::Operator(Add | Subtract | AddFloat | SubtractFloat) => (6, false),
        Token::Operator(Multiply | Divide | Remainder | MultiplyFloat | DivideFloat) => (7, false),
        _ => return None,
    })
}

pub(super) fn starts_literal(token: Token) -> bool {
    matches!(token, Token::Int | Token::Float | Token::Char | Token::String | Token::True | Token::False)
}

fn starts_argument(token: Token) -> bool {
    use Token::{Bang, Hash, Lambda, LeftBrace, LeftBracket, LeftParen, Lower, Upper};
    starts_literal(token) || matches!(token, Lower | Upper | LeftParen | LeftBracket | LeftBrace | Bang | Hash | Lambda)
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<NodeId> {
        let start: Span = self.span();
        let term: NodeId = self.sequence()?;
        self.annotated(term, start)
    }

    pub(super) fn annotated(&mut self, mut term: NodeId, start: Span) -> Parsed<NodeId> {
        while self.eat(Token::Colon) {
            term = if self.word() == "when" && self.peek_ahead(2) == Token::Colon {
                self.contextual_annotation(term, start)?
            } else {
                let ty: NodeId = self.type_expression()?;
                self.finish(Kind::Annotation, start, [term.0, ty.0])
            };
        }
        Ok(term)
    }

    /// `when x : A, y : B |- C | when x : D |- E`. The alternatives share the one term.
    fn contextual_annotation(&mut self, term: NodeId, start: Span) -> Parsed<NodeId> {
        let mut conditions: Vec<(NodeId, NodeId)> = Vec::new();
        if self.word() == "when" {
            self.advance();
            while conditions.is_empty() || self.eat(Token::Comma) {
                let name: Name = self.name(Token::Lower, "a variable")?;
                self.expect(Token::Colon, "`:`")?;
                conditions.push((self.variable(name), self.type_expression()?));
            }
            if !self.eat(Token::Turnstile) {
                self.expect(Token::Bar, "`|-`")?;
                self.expect(Token::MINUS, "`|-`")?;
            }
        }
        let ty: NodeId = self.type_expression()?;
        let mut first: NodeId = self.finish(Kind::Annotation, start, [term.0, ty.0]);
        for (variable, ty) in conditions.into_iter().rev() {
            first = self.finish(Kind::Given, start, [variable.0, ty.0, first.0]);
        }
        if !self.eat(Token::Bar) {
            return Ok(first);
        }
        let others: NodeId = self.nested(|parser| parser.contextual_annotation(term, start))?;
        Ok(self.finish(Kind::Either, start, [first.0, others.0]))
    }

    pub(super) fn sequence(&mut self) -> Parsed<NodeId> {
        let mut earlier: Vec<(Span, NodeId)> = Vec::new();
        loop {
            let start: Span = self.span();
            let term: NodeId = self.infix(0)?;
            if !self.eat(Token::Semicolon) {
                let join = |rest: NodeId, (start, first): (Span, NodeId)| {
                    self.finish(Kind::Sequence, start, [first.0, rest.0])
                };
                return Ok(earlier.into_iter().rev().fold(term, join));
            }
            earlier.push((start, term));
        }
    }

    fn infix(&mut self, loosest: u8) -> Parsed<NodeId> {
        self.nested(|parser| {
            let start: Span = parser.span();
            let mut left: NodeId = parser.prefix()?;
            while let Some((power, groups_right)) = binding_power(parser.peek())
                && power >= loosest
                && !(parser.peek() == Token::MINUS && parser.starts_line())
            {
                let token: Token = parser.peek();
                parser.advance();
                let right: NodeId = parser.infix(power + u8::from(!groups_right))?;
                left = match token {
                    Token::Operator(operator) => parser.finish(Kind::Binary(operator), start, [left.0, right.0]),
                    Token::Cons => parser.cons(left, right, parser.since(start)),
                    _ => parser.finish(Kind::Assign, start, [left.0, right.0]),
                };
            }
            Ok(left)
        })
    }

    fn prefix(&mut self) -> Parsed<NodeId> {
        let start: Span = self.span();
        match self.peek() {
            Token::Let => {
                let head: LetHead = self.let_head()?;
                self.let_chain(head)
            }
            Token::If => self.conditional(),
            Token::Match => self.matching(),
            Token::Hint | Token::Meet | Token::TypeLambda => self.type_binder(),
            Token::MINUS if matches!(self.peek_ahead(1), Token::Int | Token::Float) => self.literal(),
            Token::MINUS => {
                self.advance();
                let operand: NodeId = self.nested(Self::prefix)?;
                Ok(self.finish(Kind::Negate, start, [operand.0]))
            }
            _ => {
                let mut term: NodeId = self.application()?;
                while self.eat(Token::Without) {
                    let label: Name = self.label()?;
                    term = self.finish(Kind::Without, start, [term.0, label.symbol.0]);
                }
                Ok(term)
            }
        }
    }

    fn conditional(&mut self) -> Parsed<NodeId> {
        let start: Span = self.advance();
        let condition: NodeId = self.expression()?;
        self.close(Token::Then, "`then`", start)?;
        let consequent: NodeId = self.expression()?;
        self.close(Token::Else, "`else`", start)?;
        let alternative: NodeId = self.infix(0)?;
        Ok(self.finish(Kind::If, start, [condition.0, consequent.0, alternative.0]))
    }

    fn matching(&mut self) -> Parsed<NodeId> {
        let start: Span = self.advance();
        let scrutinee: NodeId = self.expression()?;
        self.close(Token::With, "`with`", start)?;
        self.eat(Token::Bar);
        let (mut patterns, mut bodies): (Vec<NodeId>, Vec<NodeId>) = (Vec::new(), Vec::new());
        while patterns.is_empty() || self.eat(Token::Bar) {
            patterns.push(self.pattern()?);
            self.expect(Token::Arrow, "`->`")?;
            bodies.push(self.expression()?);
        }
        self.close(Token::End, "`|` or `end`", start)?;
        let (patterns, bodies) = (self.tree.add_list(&patterns), self.tree.add_list(&bodies));
        Ok(self.finish(Kind::Match, start, [scrutinee.0, patterns.0, bodies.0]))
    }

    /// `hint A in e` or `/\a. e`.
    fn type_binder(&mut self) -> Parsed<NodeId> {
        let start: Span = self.span();
        let (kind, bound): (Kind, u32) = if self.eat(Token::Hint) {
            let ty: NodeId = self.type_expression()?;
            self.close(Token::In, "`in`", start)?;
            (Kind::Hint, ty.0)
        } else {
            self.advance();
            let variable: Name = self.any_name("a type variable")?;
            self.expect(Token::Dot, "`.`")?;
            (Kind::TypeLambda, variable.symbol.0)
        };
        let body: NodeId = self.sequence()?;
        Ok(self.finish(kind, start, [bound, body.0]))
    }

    fn lambda(&mut self) -> Parsed<NodeId> {
        let start: Span = self.advance();
        let mut parameters: Vec<Parameter> = self.parameters()?;
        let Some(last) = parameters.last_mut() else { return Err(self.unexpected("a parameter")) };
        if last.annotation.is_none() && self.eat(Token::Colon) {
            last.annotation = Some(self.type_expression()?);
            self.expect(Token::Dot, "`.`").map_err(|error| {
                Box::new(error.with_help("an annotated parameter is written `\\(x : A) -> e` or `\\x : A. e`"))
            })?;
        } else if !self.eat(Token::Dot) {
            self.expect(Token::Arrow, "a parameter or an arrow")?;
        }
        parameters[0].start = start;
        let body: NodeId = self.sequence()?;
        Ok(self.lambdas(parameters, body))
    }

    fn application(&mut self) -> Parsed<NodeId> {
        let start: Span = self.span();
        let mut function: NodeId = match self.peek() {
            Token::Upper if self.peek_ahead(1) != Token::Dot => self.constructor(starts_argument, Self::argument)?,
            Token::Hash => self.variant(starts_argument, Self::argument)?,
            Token::Ref => {
                self.advance();
                let content: NodeId = self.argument()?;
                self.finish(Kind::Ref, start, [content.0])
            }
            _ => self.argument()?,
        };
        while (starts_argument(self.peek()) || self.peek() == Token::At) && !self.starts_line() {
            let (kind, argument): (Kind, NodeId) = if self.eat(Token::At) {
                (Kind::TypeApply, self.type_atom()?)
            } else {
                (Kind::Apply, self.argument()?)
            };
            function = self.finish(kind, start, [function.0, argument.0]);
        }
        Ok(function)
    }

    pub(super) fn constructor(
        &mut self,
        starts: fn(Token) -> bool,
        argument: fn(&mut Self) -> Parsed<NodeId>,
    ) -> Parsed<NodeId> {
        let name: Name = self.take_name();
        let arguments: Vec<NodeId> = self.arguments(starts, argument)?;
        let list: NodeId = self.tree.add_list(&arguments);
        Ok(self.finish(Kind::Constructor, name.span, [name.symbol.0, list.0]))
    }

    /// `#Label payload`. A missing payload is `()`.
    pub(super) fn variant(
        &mut self,
        starts: fn(Token) -> bool,
        argument: fn(&mut Self) -> Parsed<NodeId>,
    ) -> Parsed<NodeId> {
        if self.lexemes[self.at + 1].span.start != self.span().end {
            return Err(self.unexpected("an expression"));
        }
        let start: Span = self.advance();
        let label: Name = self.label()?;
        let has_payload: bool = starts(self.peek()) && !self.starts_line();
        let payload: NodeId = if has_payload { argument(self)? } else { self.finish(Kind::Unit, start, []) };
        Ok(self.finish(Kind::Variant, start, [label.symbol.0, payload.0]))
    }

    fn argument(&mut self) -> Parsed<NodeId> {
        let start: Span = self.span();
        let mut term: NodeId = match self.peek() {
            Token::Lower => {
                let name: Name = self.take_name();
                self.variable(name)
            }
            Token::Upper => self.constructor(|_| false, Self::argument)?,
            Token::Hash => self.variant(|_| false, Self::argument)?,
            Token::Lambda => return self.lambda(),
            Token::Bang => {
                self.advance();
                let reference: NodeId = self.nested(Self::argument)?;
                return Ok(self.finish(Kind::Deref, start, [reference.0]));
            }
            Token::LeftParen => self.bracketed(Kind::Unit, Kind::Tuple, Self::expression)?,
            Token::LeftBracket => self.list_literal(Self::list_element)?,
            Token::LeftBrace => self.record()?,
            token if starts_literal(token) => self.literal()?,
            _ => return Err(self.unexpected("an expression")),
        };
        while self.eat(Token::Dot) {
            let label: Name = self.label()?;
            term = self.finish(Kind::Select, start, [term.0, label.symbol.0]);
        }
        Ok(term)
    }

    fn list_element(&mut self) -> Parsed<NodeId> {
        let start: Span = self.span();
        let element: NodeId = self.infix(0)?;
        if self.peek() == Token::Semicolon {
            return Err(Box::new(self.unexpected("`,` or `]`").with_help("a list is written `[1, 2, 3]`")));
        }
        self.annotated(element, start)
    }

    fn record(&mut self) -> Parsed<NodeId> {
        let start: Span = self.advance();
        let mut fields: Vec<(Name, NodeId)> = Vec::new();
        while !matches!(self.peek(), Token::RightBrace | Token::Bar) {
            let label: Name = self.label()?;
            self.expect(Token::Equals, "`=`")
                .map_err(|error| Box::new(error.with_help("a record is written `{x = 1, y = 2}` or `{x = 1 | r}`")))?;
            fields.push((label, self.expression()?));
            if !self.eat(Token::Comma) {
                break;
            }
        }
        let extended: Option<NodeId> = if self.eat(Token::Bar) { Some(self.expression()?) } else { None };
        let closer: Span = self.close(Token::RightBrace, "`,`, `|` or `}`", start)?;
        let mut record: NodeId = extended.unwrap_or_else(|| self.tree.add(Kind::EmptyRecord, closer, []));
        for (label, value) in fields.into_iter().rev() {
            record = self.finish(Kind::Extend, label.span, [label.symbol.0, value.0, record.0]);
        }
        self.tree[record].span = start.to(closer);
        Ok(record)
    }

    /// A literal, after a minus if it is a number.
    pub(super) fn literal(&mut self) -> Parsed<NodeId> {
        let start: Span = self.span();
        let negative: bool = self.eat(Token::MINUS);
        let (token, word): (Token, &str) = (self.peek(), self.word());
        if negative && !matches!(token, Token::Int | Token::Float) {
            return Err(self.unexpected("a number"));
        }
        let span: Span = start.to(self.advance());
        let out_of_range = |ty: &str| self.fault(span, format!("this number is too large for {ty}, which has 64 bits"));
        let digits = || if word.contains('_') { word.replace('_', "").into() } else { std::borrow::Cow::from(word) };
        let (kind, bits): (Kind, u64) = match token {
            Token::Int => {
                let value =
                    digits().parse::<i128>().ok().and_then(|n| i64::try_from(if negative { -n } else { n }).ok());
                (Kind::Int, value.ok_or_else(|| out_of_range("an `Int`"))? as u64)
            }
            Token::Float => {
                let value =
                    digits().parse::<f64>().ok().filter(|x| x.is_finite()).ok_or_else(|| out_of_range("a `Float`"))?;
                (Kind::Float, if negative { -value } else { value }.to_bits())
            }
            Token::Char | Token::String => {
                let text: String = unquoted(word).map_err(|escape| {
                    let error = self.fault(span, format!("`{escape}` is not an escape"));
                    Box::new(error.with_help("the escapes are \\n \\t \\r \\0 \\\\ \\\" \\' and \\u{…}"))
                })?;
                match token {
                    Token::Char => (Kind::Char, text.chars().next().map_or(0, u64::from)),
                    _ => (Kind::String, self.names.intern(&text).0.into()),
                }
            }
            _ => (Kind::Bool, u64::from(token == Token::True)),
        };
        Ok(self.tree.add(kind, span, [bits as u32, (bits >> 32) as u32]))
    }
}
