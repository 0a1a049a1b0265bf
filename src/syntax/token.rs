//! The tokens of the built-in language, and their spellings.

use super::operator::Operator;
use super::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Token {
    /// A name that starts with a letter which is not upper case, or with `_`.
    Lower,
    Upper,
    Int,
    Float,
    Char,
    String,
    LineComment,
    /// Produced only for a comment that never ends.
    OpenComment,

    And,
    Data,
    Else,
    End,
    False,
    Forall,
    Hint,
    If,
    In,
    Let,
    Match,
    Rec,
    Ref,
    Then,
    True,
    Type,
    Val,
    With,
    Without,

    Lambda,
    TypeLambda,
    Arrow,
    Unknown,
    Open,
    Top,
    Meet,
    Join,
    Turnstile,
    LeftParen,
    RightParen,
    LeftBracket,
    RightBracket,
    LeftBrace,
    RightBrace,
    Comma,
    Dot,
    Ellipsis,
    Colon,
    Cons,
    Assign,
    Semicolon,
    Equals,
    Bar,
    Bang,
    Hash,
    At,
    Caret,

    Operator(Operator),

    /// A terminal that a rule file declares.
    Declared,
    /// A character that starts no token.
    Stray,
    EndOfText,
}

impl Token {
    pub fn is_name(self) -> bool {
        matches!(self, Token::Lower | Token::Upper)
    }

    #[inline(always)]
    pub(super) fn keyword(word: &[u8]) -> Option<Token> {
        Some(match word {
            b"and" => Token::And,
            b"data" => Token::Data,
            b"else" => Token::Else,
            b"end" => Token::End,
            b"false" => Token::False,
            b"forall" => Token::Forall,
            b"hint" => Token::Hint,
            b"if" => Token::If,
            b"in" => Token::In,
            b"let" => Token::Let,
            b"match" => Token::Match,
            b"rec" => Token::Rec,
            b"ref" => Token::Ref,
            b"then" => Token::Then,
            b"true" => Token::True,
            b"type" => Token::Type,
            b"val" => Token::Val,
            b"with" => Token::With,
            b"without" => Token::Without,
            _ => return None,
        })
    }

    /// The symbol of several characters that a text starts with, and its length.
    #[inline(always)]
    pub(super) fn long_symbol(text: &[u8]) -> Option<(Token, usize)> {
        let token = match text {
            [b'.', b'.', b'.', ..] => return Some((Token::Ellipsis, 3)),
            [b'{', b'-', ..] => Token::OpenComment,
            [b'-', b'>', ..] => Token::Arrow,
            [b'?', b'?', ..] => Token::Open,
            [b'/', b'\\', ..] => Token::Meet,
            [b'\\', b'/', ..] => Token::Join,
            [b':', b':', ..] => Token::Cons,
            [b':', b'=', ..] => Token::Assign,
            [b'=', b'=', ..] => Token::Operator(Operator::Equal),
            [b'!', b'=', ..] => Token::Operator(Operator::NotEqual),
            [b'<', b'=', ..] => Token::Operator(Operator::LessEqual),
            [b'>', b'=', ..] => Token::Operator(Operator::GreaterEqual),
            [b'+', b'.', ..] => Token::Operator(Operator::AddFloat),
            [b'-', b'.', ..] => Token::Operator(Operator::SubtractFloat),
            [b'*', b'.', ..] => Token::Operator(Operator::MultiplyFloat),
            [b'/', b'.', ..] => Token::Operator(Operator::DivideFloat),
            [b'+', b'+', ..] => Token::Operator(Operator::Concatenate),
            [b'&', b'&', ..] => Token::Operator(Operator::And),
            [b'|', b'|', ..] => Token::Operator(Operator::Or),
            _ => return None,
        };
        Some((token, 2))
    }

    #[inline(always)]
    pub(super) fn symbol(character: char) -> Token {
        match character {
            '∀' => Token::Forall,
            '\\' | 'λ' => Token::Lambda,
            'Λ' => Token::TypeLambda,
            '→' => Token::Arrow,
            '?' | '⋆' | '★' => Token::Unknown,
            '¿' => Token::Open,
            '⊤' => Token::Top,
            '∧' => Token::Meet,
            '∨' => Token::Join,
            '⊢' => Token::Turnstile,
            '(' => Token::LeftParen,
            ')' => Token::RightParen,
            '[' => Token::LeftBracket,
            ']' => Token::RightBracket,
            '{' => Token::LeftBrace,
            '}' => Token::RightBrace,
            ',' => Token::Comma,
            '.' => Token::Dot,
            '…' => Token::Ellipsis,
            ':' => Token::Colon,
            '↦' => Token::Assign,
            ';' => Token::Semicolon,
            '=' => Token::Equals,
            '|' => Token::Bar,
            '!' => Token::Bang,
            '#' => Token::Hash,
            '@' => Token::At,
            '^' => Token::Caret,
            '+' => Token::Operator(Operator::Add),
            '-' | '−' => Token::Operator(Operator::Subtract),
            '*' => Token::Operator(Operator::Multiply),
            '/' => Token::Operator(Operator::Divide),
            '%' => Token::Operator(Operator::Remainder),
            '≠' => Token::Operator(Operator::NotEqual),
            '<' | '⟨' => Token::Operator(Operator::Less),
            '≤' => Token::Operator(Operator::LessEqual),
            '>' | '⟩' => Token::Operator(Operator::Greater),
            '≥' => Token::Operator(Operator::GreaterEqual),
            _ => Token::Stray,
        }
    }
}
