//! Term forms.

use super::{Form, Meta, Parser};
use crate::rules::{Read, Sort};
use crate::syntax::{Kind, Token};
use crate::types::ConstructorId;

const LITERALS: [(&str, Kind); 5] =
    [("int", Kind::Int), ("float", Kind::Float), ("bool", Kind::Bool), ("char", Kind::Char), ("string", Kind::String)];

fn construct(constructor: ConstructorId, fields: Vec<Form>) -> Form {
    Form::Term(Kind::Construct, vec![Form::Constructor(constructor), Form::List(fields)])
}

impl<'a> Parser<'a> {
    pub(super) fn term(&mut self) -> Read<Form<'a>> {
        let term: Form = self.unannotated()?;
        if self.eat(Token::Colon) {
            return Ok(Form::Term(Kind::Annotation, vec![term, self.ty()?]));
        }
        Ok(term)
    }

    fn unannotated(&mut self) -> Read<Form<'a>> {
        let (kind, mut parts): (Kind, Vec<Form>) = if self.eat(Token::Lambda) {
            self.lambda_head()?
        } else if self.eat(Token::Let) {
            self.let_head()?
        } else if self.eat(Token::Val) {
            (Kind::Val, self.typed_variable_in()?)
        } else if self.eat_word("given") {
            (Kind::Given, self.typed_variable_in()?)
        } else if self.eat(Token::Hint) {
            (Kind::Hint, vec![self.before(Self::ty, Token::In, "`in`")?])
        } else if self.eat(Token::Meet) || self.eat(Token::TypeLambda) {
            (Kind::TypeLambda, vec![Form::Meta(self.before(Self::type_variable, Token::Dot, "`.`")?)])
        } else if self.eat(Token::If) {
            let condition: Form = self.before(Self::term, Token::Then, "`then`")?;
            (Kind::If, vec![condition, self.before(Self::term, Token::Else, "`else`")?])
        } else {
            return self.infix();
        };
        parts.push(self.unannotated()?);
        Ok(Form::Term(kind, parts))
    }

    fn before<T>(&mut self, parse: fn(&mut Self) -> Read<T>, token: Token, wanted: &str) -> Read<T> {
        let parsed: T = parse(self)?;
        self.expect(token, wanted)?;
        Ok(parsed)
    }

    fn term_meta(&mut self) -> Read<Meta<'a>> {
        self.meta(Sort::Term)
    }

    fn binder(&mut self) -> Read<Form<'a>> {
        if self.eat_word("_") { Ok(Form::Blank) } else { self.term_meta().map(Form::Meta) }
    }

    fn label(&mut self) -> Read<Form<'a>> {
        self.meta(Sort::Label).map(Form::Meta)
    }

    fn typed_variable_in(&mut self) -> Read<Vec<Form<'a>>> {
        Ok(vec![self.before(Self::binder, Token::Colon, "`:`")?, self.before(Self::ty, Token::In, "`in`")?])
    }

    fn lambda_head(&mut self) -> Read<(Kind, Vec<Form<'a>>)> {
        let bracketed: bool = self.eat(Token::LeftParen);
        let mut parts: Vec<Form> = vec![self.binder()?];
        if self.eat(Token::Colon) {
            parts.push(self.ty()?);
        }
        if bracketed {
            self.expect(Token::RightParen, "`)`")?;
        }
        if !self.eat(Token::Dot) {
            self.expect(Token::Arrow, "`->`")?;
        }
        Ok((if parts.len() == 1 { Kind::Lambda } else { Kind::AnnotatedLambda }, parts))
    }

    fn let_head(&mut self) -> Read<(Kind, Vec<Form<'a>>)> {
        if !self.eat(Token::Rec) {
            let binder: Form = self.before(Self::binder, Token::Equals, "`=`")?;
            return Ok((Kind::Let, vec![binder, self.before(Self::term, Token::In, "`in`")?]));
        }
        let wanted: &str = "the form `let rec x : A = e1 ... in e2`";
        let binders: Meta = self.before(Self::term_meta, Token::Colon, wanted)?;
        let types: Meta = self.before(|parser| parser.meta(Sort::Type), Token::Equals, wanted)?;
        let values: Meta = self.before(Self::term_meta, Token::Ellipsis, wanted)?;
        self.expect(Token::In, wanted)?;
        Ok((Kind::LetRec, [binders, types, values].map(Form::Sequence).to_vec()))
    }

    fn infix(&mut self) -> Read<Form<'a>> {
        let left: Form = self.application()?;
        let kind: Kind = match self.peek() {
            Token::Operator(operator) => Kind::Binary(operator),
            Token::Cons if self.eat(Token::Cons) => {
                return Ok(construct(ConstructorId::CONS, vec![left, self.infix()?]));
            }
            Token::Semicolon => Kind::Sequence,
            Token::Assign => Kind::Assign,
            Token::Without => Kind::Without,
            _ => return Ok(left),
        };
        self.at += 1;
        Ok(Form::Term(kind, vec![left, if kind == Kind::Without { self.label()? } else { self.application()? }]))
    }

    fn application(&mut self) -> Read<Form<'a>> {
        let (kind, parts): (Kind, Vec<Form>) = if self.eat(Token::Ref) {
            (Kind::Ref, vec![self.term_atom()?])
        } else if self.eat_word("Some") {
            return Ok(construct(ConstructorId::SOME, vec![self.term_atom()?]));
        } else if self.eat(Token::MINUS) {
            (Kind::Negate, vec![self.term_atom()?])
        } else if self.eat(Token::Hash) {
            (Kind::Variant, vec![self.label()?, self.term_atom()?])
        } else if self.eat(Token::Open) {
            (Kind::AnyConstructor, vec![self.repeated()?])
        } else if self.peek() == Token::Lower && self.ahead(2).token == Token::Ellipsis {
            (Kind::Construct, vec![Form::Meta(self.meta(Sort::Constructor)?), self.repeated()?])
        } else if self.eat(Token::Match) {
            let wanted: &str = "the form `match e with p -> e1 ... end`";
            let scrutinee: Form = self.before(Self::term, Token::With, wanted)?;
            self.eat(Token::Bar);
            let patterns: Meta = self.before(Self::term_meta, Token::Arrow, wanted)?;
            (Kind::Match, vec![scrutinee, Form::Sequence(patterns), self.before(Self::repeated, Token::End, wanted)?])
        } else {
            return self.applied();
        };
        Ok(Form::Term(kind, parts))
    }

    fn repeated(&mut self) -> Read<Form<'a>> {
        self.before(Self::term_meta, Token::Ellipsis, "`...`").map(Form::Sequence)
    }

    fn applied(&mut self) -> Read<Form<'a>> {
        let mut function: Form = self.term_atom()?;
        loop {
            function = match self.peek() {
                Token::At if self.eat(Token::At) => Form::Term(Kind::TypeApply, vec![function, self.type_atom()?]),
                Token::Lower | Token::LeftParen | Token::LeftBrace | Token::Bang => {
                    Form::Term(Kind::Apply, vec![function, self.term_atom()?])
                }
                _ => return Ok(function),
            };
        }
    }

    fn term_atom(&mut self) -> Read<Form<'a>> {
        let mut term: Form = if self.eat_word("this") {
            Form::This
        } else if self.eat(Token::Bang) {
            Form::Term(Kind::Deref, vec![self.term_atom()?])
        } else if self.eat(Token::LeftParen) {
            self.bracketed_term()?
        } else if self.eat(Token::LeftBrace) {
            self.record()?
        } else if self.eat(Token::LEFT_ANGLE) {
            let Some((_, kind)) = LITERALS.into_iter().find(|(name, _)| self.eat_word(name)) else {
                return self.unexpected("one of `<int>`, `<float>`, `<bool>`, `<char>` and `<string>`");
            };
            self.expect(Token::RIGHT_ANGLE, "`>`")?;
            Form::Term(kind, Vec::new())
        } else if self.eat_word("None") {
            construct(ConstructorId::NONE, Vec::new())
        } else if self.eat(Token::LeftBracket) {
            self.expect(Token::RightBracket, "`]`; a list with elements is written `e1 :: e2`")?;
            construct(ConstructorId::NIL, Vec::new())
        } else if let Some(literal) = self.literal() {
            literal
        } else if matches!(self.peek(), Token::Float | Token::Char | Token::String) {
            return self.unexpected("a class of literals such as `<float>` or `<string>`");
        } else {
            self.binder()?
        };
        while self.eat(Token::Dot) {
            term = Form::Term(Kind::Select, vec![term, self.label()?]);
        }
        Ok(term)
    }

    fn literal(&mut self) -> Option<Form<'a>> {
        let literal: Form = match self.peek() {
            Token::Int => Form::Literal(Kind::Int, self.word().parse().ok()?),
            Token::True | Token::False => Form::Literal(Kind::Bool, u64::from(self.peek() == Token::True)),
            _ => return None,
        };
        self.at += 1;
        Some(literal)
    }

    fn bracketed_term(&mut self) -> Read<Form<'a>> {
        if self.eat(Token::RightParen) {
            return Ok(Form::Term(Kind::Unit, Vec::new()));
        }
        if let Some(sequence) = self.bracketed_sequence(Sort::Term)? {
            return Ok(Form::Term(Kind::Tuple, vec![sequence]));
        }
        let first: Form = self.term()?;
        if self.eat(Token::Bar) {
            return Ok(Form::Term(Kind::Either, vec![first, self.before(Self::term, Token::RightParen, "`)`")?]));
        }
        let mut components: Vec<Form> = self.components(first, Self::term)?;
        Ok(match components.len() {
            1 => components.remove(0),
            _ => Form::Term(Kind::Tuple, vec![Form::List(components)]),
        })
    }

    fn record(&mut self) -> Read<Form<'a>> {
        if self.eat(Token::RightBrace) {
            return Ok(Form::Term(Kind::EmptyRecord, Vec::new()));
        }
        let wanted: &str = "the form `{l = e1 | e2}`";
        let label: Form = self.before(Self::label, Token::Equals, wanted)?;
        let field: Form = self.before(Self::term, Token::Bar, wanted)?;
        Ok(Form::Term(Kind::Extend, vec![label, field, self.before(Self::term, Token::RightBrace, wanted)?]))
    }
}
