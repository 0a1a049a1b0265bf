//! The bounds that turn a runaway input into the verdict `limit`.

/// Bounds on what checking one program may use. Each is far above real use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The size of a program or rule file, in bytes.
    pub file_size: usize,
    /// How deeply expressions, patterns and types may nest.
    pub nesting: usize,
    /// The number of distinct nodes in one type.
    pub type_size: usize,
    /// The solver's steps for a program. `None` allows two million, plus a hundred for each syntax node.
    pub steps: Option<u64>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { file_size: 64 << 20, nesting: 250_000, type_size: 500_000, steps: None }
    }
}

impl Limits {
    /// Spans are 32 bits wide, so no setting allows more than this.
    pub(crate) fn file_size(&self) -> usize {
        self.file_size.min(1 << 30)
    }

    pub(crate) fn steps_for(&self, syntax_nodes: usize) -> u64 {
        self.steps.unwrap_or(2_000_000 + 100 * syntax_nodes as u64)
    }
}
