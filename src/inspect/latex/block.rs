//! The page, and pieces of mathematics with an estimate of the room that they take on it.

use crate::support::CollectVec;

pub const OPENING: &str = include_str!("opening.tex");
pub const CLOSING: &str = "\\end{document}\n";

/// About how many characters fit on a line of the page.
pub const PAGE_WIDTH: usize = 175;
/// The room between two premises, in characters.
pub const GAP: usize = 4;

/// Something typeset in mathematics mode, with an estimate of its size in characters and lines.
#[derive(Clone, Default)]
pub struct Block {
    pub tex: String,
    pub width: usize,
    pub height: usize,
}

impl Block {
    pub fn line(tex: impl Into<String>, width: usize) -> Block {
        Block { tex: tex.into(), width, height: 1 }
    }

    /// `blocks` side by side, with `separator`, which is `gap` wide, between them.
    pub fn row(blocks: &[Block], separator: &str, gap: usize) -> Block {
        Block {
            tex: blocks.iter().map(|block| block.tex.as_str()).collect_vec().join(separator),
            width: blocks.iter().map(|block| block.width + gap).sum::<usize>().saturating_sub(gap),
            height: blocks.iter().map(|block| block.height).max().unwrap_or(0),
        }
    }

    /// `blocks` side by side, in as many rows as it takes to stay within `width`.
    pub fn rows(blocks: &[Block], width: usize) -> Block {
        let mut rows: Vec<Block> = Vec::new();
        let (mut first, mut used): (usize, usize) = (0, 0);
        for (at, block) in blocks.iter().enumerate() {
            if at > first && used + block.width > width {
                rows.push(Block::row(&blocks[first..at], "\\qquad\n", GAP));
                (first, used) = (at, 0);
            }
            used += block.width + GAP;
        }
        rows.push(Block::row(&blocks[first..], "\\qquad\n", GAP));
        Block {
            tex: rows.iter().map(|row| row.tex.as_str()).collect_vec().join("\\nextrow\n"),
            width: rows.iter().map(|row| row.width).max().unwrap_or(0),
            height: rows.iter().map(|row| row.height).sum(),
        }
    }
}
