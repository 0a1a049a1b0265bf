//! Makes a failing program smaller for as long as it keeps failing.

use super::phrase::{Category, Phrase, Precision, atom, term, written_type};

pub fn shrink(mut program: Phrase, fails: impl Fn(&Phrase) -> bool) -> Phrase {
    let weight = |program: &Phrase| (program.size(), program.program(Precision::Written).len());
    loop {
        let before: (usize, usize) = weight(&program);
        let mut position: usize = 0;
        while position < program.size() {
            let current: (usize, usize) = weight(&program);
            let candidates = replacements(program.descendant_mut(position)).into_iter().map(|replacement| {
                let mut candidate: Phrase = program.clone();
                *candidate.descendant_mut(position) = replacement;
                candidate
            });
            let everywhere = type_replacements(&program, position);
            match candidates.chain(everywhere).find(|candidate| weight(candidate) < current && fails(candidate)) {
                Some(smaller) => program = smaller,
                None => position += 1,
            }
        }
        if weight(&program) == before {
            let renamed: Phrase = renamed(&program);
            return if fails(&renamed) { renamed } else { program };
        }
    }
}

/// What might stand for `phrase`, smallest first.
fn replacements(phrase: &Phrase) -> Vec<Phrase> {
    let mut found: Vec<Phrase> = match phrase.category {
        Category::Term => {
            vec![atom("1"), atom("true"), atom("[]"), atom("id"), term("0\\x -> x", []), term("0\\x -> 1", [])]
        }
        Category::Type => ["3Int", "3?"]
            .map(|name| Phrase { is_weakened: phrase.is_weakened, ..written_type(name, Vec::new()) })
            .into(),
    };
    found.extend(phrase.descendants().into_iter().skip(1).filter(|inner| inner.category == phrase.category).cloned());
    found.extend(phrase.is_weakened.then(|| Phrase { is_weakened: false, ..phrase.clone() }));
    if let (Some(binding), [value, body]) = (phrase.template.strip_prefix("0let "), &phrase.parts[..]) {
        let variable: Phrase = atom(binding.split(' ').next().unwrap_or_default());
        found.push(substituted(body, &variable, value));
    }
    found.sort_by_key(Phrase::size);
    found
}

/// A type often has to change in several annotations at once.
fn type_replacements(program: &Phrase, position: usize) -> Vec<Phrase> {
    let ty: &Phrase = program.descendants()[position];
    let simpler: Vec<Phrase> = if ty.category == Category::Type { replacements(ty) } else { Vec::new() };
    simpler.iter().map(|simpler| substituted(program, ty, simpler)).collect()
}

fn substituted(phrase: &Phrase, old: &Phrase, new: &Phrase) -> Phrase {
    if phrase == old {
        return new.clone();
    }
    let parts: Vec<Phrase> = phrase.parts.iter().map(|part| substituted(part, old, new)).collect();
    Phrase { category: phrase.category, template: phrase.template.clone(), parts, is_weakened: phrase.is_weakened }
}

/// The program with its variables, which are generated as `v12` and `t3`, named by letters in order.
fn renamed(program: &Phrase) -> Phrase {
    let mut result: Phrase = program.clone();
    for (prefix, letters) in [('v', "xyzwuspqrmnk"), ('t', "abcdefgh")] {
        let mut seen: Vec<String> = Vec::new();
        for position in 0..result.size() {
            let template: &mut String = &mut result.descendant_mut(position).template;
            let mut from: usize = 0;
            while let Some(start) = template[from..].find(prefix).map(|at| from + at) {
                from = start + 1;
                let end: usize = from + template[from..].bytes().take_while(u8::is_ascii_digit).count();
                if end > from {
                    let name: String = template[start..end].to_owned();
                    let number: usize = seen.iter().position(|other| *other == name).unwrap_or(seen.len());
                    seen.extend((number == seen.len()).then_some(name));
                    letters.get(number..=number).inspect(|letter| template.replace_range(start..end, letter));
                }
            }
        }
    }
    result
}
