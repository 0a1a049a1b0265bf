//! Text to LaTeX: as prose, as code, and as mathematics in a paper's notation.

use super::Block;
use crate::support::abbreviate;

/// TeX cannot measure a box that is much longer than this many characters.
const LONGEST: usize = 400;

/// Longer spellings come before their prefixes.
const SYMBOLS: [(&str, &str); 38] = [
    (":<~", r"\mathrel{{:}{\lesssim}}"),
    ("<~:", r"\mathrel{{\lesssim}{:}}"),
    ("...", r"\ \ldots\ "),
    ("<~", r"\lesssim"),
    ("=>", r"\Rightarrow"),
    ("<=", r"\Leftarrow"),
    ("->", r"\to"),
    ("|>", r"\vartriangleright"),
    ("|-", r"\vdash"),
    (":=", r"\mathrel{:=}"),
    ("::", r"\mathrel{::}"),
    ("==", r"\mathrel{==}"),
    ("!=", r"\neq"),
    (">=", r"\geq"),
    ("++", r"\mathbin{{+}{+}}"),
    ("&&", r"\mathbin{\&\&}"),
    ("+.", r"\mathbin{{+}.}"),
    ("-.", r"\mathbin{{-}.}"),
    ("*.", r"\mathbin{{*}.}"),
    ("/.", r"\mathbin{/.}"),
    ("/\\", r"\wedge"),
    ("\\/", r"\vee"),
    ("\\", r"\lambda"),
    ("~", r"\sim"),
    ("?", r"{?}"),
    ("!", r"{!}"),
    (".", r".\,"),
    (";", r"\mathrel{;}"),
    ("|", r"\mid"),
    ("{", r"\{"),
    ("}", r"\}"),
    ("_", r"\_"),
    ("#", r"\#"),
    ("%", r"\mathbin{\%}"),
    ("&", r"\&"),
    ("$", r"\$"),
    ("forall ", r"\forall"),
    ("Top", r"\top"),
];

const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi \
    ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";
const PAPER: &str = "∀forall →to ⋆star ★star ⊤top ∧wedge ∨vee ⇒Rightarrow ⇐Leftarrow ≲lesssim ▷vartriangleright \
    ⊢vdash ∼sim …ldots ≤leq ≥geq ≠neq ×times";
/// The letters that LaTeX's default fonts can set.
const ACCENTED: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ¿¡";

/// A character beyond ASCII, for either mode. One that the fonts lack shows as its code point.
fn foreign(character: char) -> String {
    let mut names = GREEK.split(' ').chain(PAPER.split(' '));
    match names.find_map(|entry| entry.strip_prefix(character)) {
        Some(name) => format!("\\ensuremath{{\\{name}}}"),
        None if ACCENTED.contains(character) => format!("\\textrm{{{character}}}"),
        None => format!("\\mbox{{\\scriptsize[U+{:04X}]}}", character as u32),
    }
}

/// Text for a typewriter font, which has every printable ASCII character in its place.
fn typewritten(text: &str) -> String {
    let character = |c: char| match c {
        ' ' => "\\ ".to_owned(),
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`' => format!("\\symbol{{{}}}", c as u32),
        '!'..='}' => c.to_string(),
        _ => foreign(c),
    };
    abbreviate(text, LONGEST).chars().map(character).collect()
}

pub fn code(text: &str) -> Block {
    Block::line(format!("\\code{{{}}}", typewritten(text)), text.chars().count().min(LONGEST) * 6 / 5)
}

/// Running text, in which what stands between backquotes is code.
pub fn prose(text: &str) -> String {
    let character = |c: char| match c {
        _ if c.is_ascii_alphanumeric() || " .,:;()/+=-?!'*@".contains(c) => c.to_string(),
        _ => format!("\\texttt{{{}}}", typewritten(&c.to_string())),
    };
    let piece = |(at, piece): (usize, &str)| match at % 2 {
        0 => piece.chars().map(character).collect::<String>(),
        _ => format!("\\texttt{{{}}}", typewritten(piece)),
    };
    abbreviate(text, LONGEST).split('`').enumerate().map(piece).collect()
}

/// A type, or a line of a rule.
pub fn math(text: &str) -> Block {
    let text: String = abbreviate(text, LONGEST);
    let (mut tex, mut rest): (String, &str) = (String::new(), &text);
    // Two operands with a space between them are an application, and mathematics mode would drop that space.
    let (mut after_operand, mut after_space): (bool, bool) = (false, false);
    let (mut open_angles, mut open_brackets): (usize, usize) = (0, 0);
    while let Some(first) = rest.chars().next() {
        let closes_angle: bool = first == '>' && open_angles > 0;
        let (piece, length): (String, usize) = match first {
            _ if closes_angle => ("\\rangle".to_owned(), 1),
            // Inside brackets it is the operator, and not the checking judgment.
            '<' if open_brackets > 0 && rest.starts_with("<=") => ("\\leq".to_owned(), 2),
            _ => token(rest, first),
        };
        open_brackets = (open_brackets + usize::from(first == '(')).saturating_sub(usize::from(first == ')'));
        open_angles = open_angles + usize::from(piece == "\\langle") - usize::from(closes_angle);
        let is_word: bool = first.is_alphanumeric() || "^?_".contains(first);
        if after_operand && after_space && (is_word || "([{#".contains(first) || piece == "\\langle") {
            tex += "\\;";
        }
        if first != ' ' {
            after_operand = is_word && piece != "\\forall" || ")]}".contains(first) || closes_angle;
        }
        after_space = first == ' ';
        tex.extend([piece.as_str(), if piece.contains('\\') { " " } else { "" }]);
        rest = &rest[length..];
    }
    Block::line(tex, text.chars().count())
}

/// The LaTeX for the token that `text` starts with, and its length.
fn token(text: &str, first: char) -> (String, usize) {
    let word_length =
        |text: &str| text.find(|c: char| !(c.is_alphanumeric() || "_'".contains(c))).unwrap_or(text.len());
    let is_whole =
        |spelling: &str| !first.is_alphabetic() && first != '_' || word_length(text) == spelling.trim_end().len();
    if let Some((spelling, tex)) = SYMBOLS.iter().find(|(spelling, _)| text.starts_with(spelling) && is_whole(spelling))
    {
        return ((*tex).to_owned(), spelling.len());
    }
    let after: &str = &text[first.len_utf8()..];
    match first {
        '^' if word_length(after) > 0 => (existential(&after[..word_length(after)]), 1 + word_length(after)),
        '<' if after.starts_with(|c: char| c.is_alphabetic() || c == '|') => ("\\langle".to_owned(), 1),
        _ if first.is_alphanumeric() || first == '_' => (word(&text[..word_length(text)]), word_length(text)),
        ' ' => (String::new(), 1),
        // A bare `[` or `*` at the start of a row would be read as an argument of the line break before it.
        '[' => ("{[}".to_owned(), 1),
        '*' => ("\\ast".to_owned(), 1),
        '(' | ')' | ']' | ',' | ':' | '+' | '-' | '/' | '=' | '<' | '>' | '@' => (first.to_string(), 1),
        _ if !first.is_ascii() => (foreign(first), first.len_utf8()),
        _ => (code(&first.to_string()).tex, first.len_utf8()),
    }
}

/// One letter with its digits lowered and its primes raised, if `word` has that form.
fn metavariable(word: &str, accent: &str) -> Option<String> {
    let letter: char = word.chars().next().filter(|letter| letter.is_alphabetic())?;
    let digits: &str = word[letter.len_utf8()..].trim_end_matches('\'');
    let primes: &str = &word[letter.len_utf8() + digits.len()..];
    let digit = |c: char| c.to_digit(10).or(('₀'..='₉').contains(&c).then(|| c as u32 - '₀' as u32));
    let digits: String = digits.chars().map(|c| digit(c).map(|digit| digit.to_string())).collect::<Option<String>>()?;
    let letter: String = if letter.is_ascii() { letter.to_string() } else { foreign(letter) };
    let subscript: String = if digits.is_empty() { digits } else { format!("_{{{digits}}}") };
    Some(format!("{accent}{{{letter}}}{subscript}{primes}"))
}

fn existential(name: &str) -> String {
    match name.parse::<u32>() {
        Ok(number) => format!("\\hat{{\\alpha}}_{{{number}}}"),
        Err(_) => metavariable(name, "\\hat").unwrap_or_else(|| format!("\\widehat{{{}}}", word(name))),
    }
}

fn word(word: &str) -> String {
    let character = |c: char| match c {
        '_' => "\\_".to_owned(),
        _ if c.is_ascii() => c.to_string(),
        _ => foreign(c),
    };
    metavariable(word, "").unwrap_or_else(|| format!("\\textsf{{{}}}", word.chars().map(character).collect::<String>()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn squeezed(text: &str) -> String {
        math(text).tex.replace(' ', "")
    }

    #[test]
    fn notation_becomes_a_papers() {
        assert_eq!(squeezed("forall a. A1 <~ ^b2"), r"\forall{a}.\,{A}_{1}\lesssim\hat{b}_{2}");
        assert_eq!(squeezed("List Topic -> Top"), r"\textsf{List}\;\textsf{Topic}\to\top");
        assert_eq!(squeezed("<Up : ^3>"), r"\langle\textsf{Up}:\hat{\alpha}_{3}\rangle");
    }

    #[test]
    fn code_has_no_active_character() {
        assert_eq!(code("\\%漢").tex, r"\code{\symbol{92}\symbol{37}\mbox{\scriptsize[U+6F22]}}");
    }
}
