//! The views of one program as compact text, which `report.js` unpacks when that program is opened.

use base64::Engine;
use serde_json::{Value, json};

use crate::support::{Arrange, CollectVec, Map};

const COMPRESSION_LEVEL: u8 = 6;
/// The columns whose numbers mostly rise, by field. As differences they repeat, and so they deflate.
const RISING: [(&str, &[usize]); 3] = [("pieces", &[0, 2]), ("expressions", &[0, 1, 2, 3]), ("steps", &[5])];
/// Neighbouring programs with less JSON than this are deflated together, up to a block of this many.
const SMALL: usize = 24 << 10;
const BLOCK: usize = 32;

pub enum Packed {
    /// JSON, which waits for its neighbours.
    Small(String),
    Block(String),
}

pub fn pack(views: &[Value]) -> Packed {
    let json = shared(views);
    if json.len() < SMALL { Packed::Small(json) } else { Packed::Block(deflated(&[&json])) }
}

/// Each block, with the position of its first program.
pub fn blocks(programs: &[&Packed]) -> Vec<(usize, String)> {
    let runs = programs.chunk_by(|one, next| matches!((one, next), (Packed::Small(_), Packed::Small(_))));
    let mut first = 0;
    let block = |members: &[&Packed]| {
        let texts = members.iter().map(|(Packed::Small(text) | Packed::Block(text))| text.as_str()).collect_vec();
        first += members.len();
        (first - members.len(), if let [Packed::Block(text)] = members { text.clone() } else { deflated(&texts) })
    };
    runs.flat_map(|run| run.chunks(BLOCK)).map(block).collect_vec()
}

/// Base 64 of the deflated JSON of some programs.
fn deflated(programs: &[&str]) -> String {
    let text = format!("{{\"rising\":{},\"programs\":[{}]}}", json!(RISING), programs.join(","));
    base64::engine::general_purpose::STANDARD
        .encode(miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), COMPRESSION_LEVEL))
}

/// Rule sets often agree, so each field of a view is the number of a part that views share.
fn shared(views: &[Value]) -> String {
    let (mut parts, mut numbers) = (Vec::new(), Map::default());
    let mut fields = vec![json!({}); views.len()];
    // Parts of one kind stand together, since deflating looks back only 32 KiB.
    let mut all = views
        .iter()
        .enumerate()
        .flat_map(|(at, view)| view.as_object().into_iter().flatten().map(move |field| (field, at)))
        .collect_vec();
    all.arrange_by(|((name, _), _)| *name);
    for ((name, part), at) in all {
        fields[at][name] = json!(numbers.entry(text_of(name, part)).or_insert_with_key(|text| {
            parts.push(text.clone());
            parts.len() - 1
        }));
    }
    format!("{{\"views\":{},\"parts\":[{}]}}", json!(fields), parts.join(","))
}

fn text_of(name: &str, part: &Value) -> String {
    let Some((_, columns)) = RISING.iter().find(|(own, _)| *own == name) else { return part.to_string() };
    let mut part = part.clone();
    for column in *columns {
        let mut last = 0;
        for cell in part.as_array_mut().into_iter().flatten().filter_map(|row| row.get_mut(column)) {
            if let Some(number) = cell.as_i64() {
                *cell = json!(number - std::mem::replace(&mut last, number));
            }
        }
    }
    part.to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rising_column_is_written_as_differences() {
        let pieces = json!([[0, "a", 7, ""], [5, "b", null, ""], [6, "c", 4, ""]]);
        assert_eq!(text_of("pieces", &pieces), r#"[[0,"a",7,""],[5,"b",null,""],[1,"c",-3,""]]"#);
    }

    #[test]
    fn views_share_their_equal_parts_and_lose_nothing() {
        let views = [
            json!({"file": "</script>\u{9f}λ", "steps": [1]}),
            json!({"file": "</script>\u{9f}λ", "steps": [2], "type": null}),
        ];
        let [small, large] = [pack(&views), pack(&[json!({"file": "x".repeat(SMALL)})])];
        let blocks = blocks(&[&small, &small, &large, &small]);
        assert_eq!(blocks.iter().map(|(first, _)| *first).collect::<Vec<_>>(), [0, 2, 3]);
        let bytes = base64::engine::general_purpose::STANDARD.decode(&blocks[0].1).unwrap();
        let block: Value =
            serde_json::from_slice(&miniz_oxide::inflate::decompress_to_vec_zlib(&bytes).unwrap()).unwrap();
        let packed = &block["programs"][1];
        assert_eq!(packed["parts"].as_array().unwrap().len(), 4);
        for (view, fields) in views.iter().zip(packed["views"].as_array().unwrap()) {
            let part =
                |(name, at): (&String, &Value)| (name.clone(), packed["parts"][at.as_u64().unwrap() as usize].clone());
            assert_eq!(&fields.as_object().unwrap().iter().map(part).collect::<Value>(), view);
        }
    }
}
