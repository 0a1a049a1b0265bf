//! Interned identifiers, labels and string literals.

use hashbrown::HashTable;

use crate::support::{hash_of, index_type};

index_type! {
    /// A piece of text in [`Names`]. Equal texts have equal symbols.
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
}

impl Default for Names {
    fn default() -> Self {
        let mut names = Names { buffer: String::new(), bounds: vec![0], table: HashTable::new() };
        names.intern("_");
        names
    }
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Symbol {
        let hash: u64 = hash_of(text);
        if let Some(symbol) = self.table.find(hash, |symbol| self.text(*symbol) == text) {
            return *symbol;
        }
        let symbol: Symbol = Symbol::next(&self.bounds[1..]);
        self.buffer.push_str(text);
        self.bounds.push(self.buffer.len() as u32);
        self.table.insert_unique(hash, symbol, |symbol| hash_of(slice(&self.buffer, &self.bounds, *symbol)));
        symbol
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        slice(&self.buffer, &self.bounds, symbol)
    }

    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }
}

fn slice<'a>(buffer: &'a str, bounds: &[u32], symbol: Symbol) -> &'a str {
    &buffer[bounds[symbol.index()] as usize..bounds[symbol.index() + 1] as usize]
}
