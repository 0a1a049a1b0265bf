//! Interned identifiers, labels and string literals.

use hashbrown::HashTable;

use crate::support::{hash_of, index_type};

index_type! {
    /// A piece of text in [`Names`]. Equal names have equal symbols, and so do equal labels.
    Symbol
}

impl Symbol {
    /// `_`, the name of whatever has none.
    pub const BLANK: Symbol = Symbol(0);
}

/// All texts lie in one buffer, so that copying the prelude's table for a program is three copies of memory.
#[derive(Clone, Debug)]
pub struct Names {
    buffer: String,
    /// Where each text starts, and where the last one ends.
    bounds: Vec<u32>,
    table: HashTable<Symbol>,
    /// Rows are sorted by symbol, so labels are numbered apart: by their first use as labels, whatever the prelude has.
    labels: HashTable<Symbol>,
}

impl Default for Names {
    fn default() -> Self {
        let mut names =
            Names { buffer: String::new(), bounds: vec![0], table: HashTable::new(), labels: HashTable::new() };
        names.intern("_");
        names
    }
}

impl Names {
    #[inline]
    pub fn intern(&mut self, text: &str) -> Symbol {
        intern_in(&mut self.table, &mut self.buffer, &mut self.bounds, text)
    }

    pub fn intern_label(&mut self, text: &str) -> Symbol {
        intern_in(&mut self.labels, &mut self.buffer, &mut self.bounds, text)
    }

    pub fn contains(&self, text: &str) -> bool {
        self.table.find(hash_of(text), |symbol| self.text(*symbol) == text).is_some()
    }

    pub fn label(&self, text: &str) -> Option<Symbol> {
        self.labels.find(hash_of(text), |symbol| self.text(*symbol) == text).copied()
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        slice(&self.buffer, &self.bounds, symbol)
    }

    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }
}

fn intern_in(table: &mut HashTable<Symbol>, buffer: &mut String, bounds: &mut Vec<u32>, text: &str) -> Symbol {
    let hash = hash_of(text);
    // A name is too short for a call that compares memory to pay.
    let is_text = |symbol: Symbol| {
        let own = &buffer.as_bytes()[bounds[symbol.index()] as usize..bounds[symbol.index() + 1] as usize];
        own.len() == text.len() && (0..own.len()).all(|at| own[at] == text.as_bytes()[at])
    };
    if let Some(symbol) = table.find(hash, |symbol| is_text(*symbol)) {
        return *symbol;
    }
    let symbol = Symbol::next(&bounds[1..]);
    buffer.push_str(text);
    bounds.push(buffer.len() as u32);
    table.insert_unique(hash, symbol, |symbol| hash_of(slice(buffer, bounds, *symbol)));
    symbol
}

#[inline]
fn slice<'a>(buffer: &'a str, bounds: &[u32], symbol: Symbol) -> &'a str {
    &buffer[bounds[symbol.index()] as usize..bounds[symbol.index() + 1] as usize]
}
