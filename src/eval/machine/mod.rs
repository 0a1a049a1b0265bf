//! The bytecode machine.
//!
//! `compile` turns the core into the instructions of `code`. `fast` runs the common case of each, and leaves the rest
//! to `slow`. Casts are the coercions of `coercion`, which `casts` applies.

mod calls;
mod casts;
mod cells;
mod code;
mod coercion;
mod compile;
mod fast;
mod frames;
mod heap;
mod instances;
mod interner;
mod plain;
mod rows;
mod seals;
mod slow;
mod state;
mod value;
mod walk;

use self::code::{Address, HALT, Op, START, entry_at};
use self::coercion::{Coercions, IDENTITY};
use self::fast::NARROW;
use self::frames::{Frame, Frames};
use self::heap::{Heap, reserve_for_good};
use self::value::Value;
use super::display;
use super::fuel::Fuel;
use super::options::RunOptions;
use super::outcome::{self, Evaluation, Step, located};
use crate::cast::core::Core;
use crate::support::{Map, deep};
use crate::syntax::Span;
use state::{CellTypes, Machine, Seals, Walk};

/// The stack has room for this many registers for each frame allowed.
const REGISTERS_PER_FRAME: usize = 8;
/// What one level of recursion in Rust is taken to cost.
const NATIVE_FRAME_BYTES: usize = 1024;

pub fn run(core: &Core, options: RunOptions) -> Evaluation {
    let mut coercions = Coercions::new(core, options);
    let (program, strings) = compile::compile(core, &mut coercions, options);
    let mut machine = Machine {
        core,
        program: &program,
        options,
        compiled_footprint: coercions.footprint(),
        coercions,
        heap: Heap::new(strings, options.memory_in_bytes()),
        stack: Vec::new(),
        frames: Frames::new(Frame { return_to: HALT, base: 0, pending: IDENTITY }),
        globals: vec![Value::UNIT; program.globals],
        next: START,
        base: 0,
        // A partial application puts its own arguments before those of the call.
        window: 2 * program.registers + 2,
        fuel: Fuel::new(&options),
        native_depth: 0,
        walk: Walk::default(),
        cell_types: CellTypes::default(),
        seals: Seals::default(),
        instances: Map::default(),
        resumed: Map::default(),
        checks: vec![0; if options.profile { core.sites.len() } else { 0 }],
    };
    Evaluation::new(machine.run_program(), &machine.checks)
}

impl Machine<'_, '_> {
    fn run_program(&mut self) -> Step<Option<String>> {
        self.grow_stack(0)?;
        self.execute()?;
        self.core.result.map(|_| display::full(self, self.core, self.stack[0], self.options)).transpose()
    }

    /// Runs until a frame returns to [`HALT`].
    fn execute(&mut self) -> Step<()> {
        loop {
            self.run_fast();
            let address = self.next;
            match self.program.code[address as usize] {
                Op::Halt => return Ok(()),
                _ if self.heap.is_full() => self.collect()?,
                Op::Allocate { count, .. } => self.heap.make_room(count as usize),
                Op::AllocatePair { .. } => self.heap.make_room(2),
                op => self.run_slow(op).map_err(|early| located(early, self.nearest_span(address)))?,
            }
        }
    }

    /// The place of an instruction or, inside the prelude, of the innermost call that has one.
    #[cold]
    fn nearest_span(&self, address: Address) -> Option<Span> {
        let callers = self.frames.waiting().iter().rev().map(|frame| frame.return_to.saturating_sub(1));
        std::iter::once(address).chain(callers).find_map(|address| entry_at(&self.program.spans, address))
    }

    #[inline(never)]
    fn collect(&mut self) -> Step<()> {
        // What lies beyond the window is not updated, so it must go.
        self.stack.truncate(self.base + self.window);
        if !self.heap.collect([&mut self.stack, &mut self.globals]) {
            return Err(outcome::out_of_memory(&self.options));
        }
        self.stack.resize(self.base + self.headroom(), Value::UNIT);
        self.free_seals();
        self.check_tables()
    }

    /// The tables of coercions never shrink, so whatever can add to them in a loop calls this.
    fn check_tables(&self) -> Step<()> {
        let grown = self.coercions.footprint() - self.compiled_footprint;
        match self.heap.could_hold(grown + 64 * (self.instances.len() + self.resumed.len())) {
            true => Ok(()),
            false => Err(outcome::out_of_memory(&self.options)),
        }
    }

    fn headroom(&self) -> usize {
        self.window.max(NARROW)
    }

    /// Makes room for a window that starts at `base`.
    #[inline]
    fn reach(&mut self, base: usize) -> Step<()> {
        if base + self.headroom() > self.stack.len() { self.grow_stack(base) } else { Ok(()) }
    }

    #[inline(never)]
    fn grow_stack(&mut self, base: usize) -> Step<()> {
        let allowed = self.options.max_frames.saturating_mul(REGISTERS_PER_FRAME).max(1 << 20);
        if base > allowed.min(u32::MAX as usize / 2) {
            return Err(outcome::out_of_frames(&self.options));
        }
        let bytes = base * size_of::<Value>() + size_of_val(self.frames.waiting());
        if bytes > self.options.memory_in_bytes() {
            return Err(outcome::out_of_memory(&self.options));
        }
        let headroom = self.headroom();
        reserve_for_good(&mut self.stack, allowed.saturating_add(2 * headroom));
        self.stack.resize(base + headroom + (base + 32).min(1 << 12), Value::UNIT);
        Ok(())
    }

    fn native_bytes(&self) -> usize {
        self.native_depth * NATIVE_FRAME_BYTES
    }

    /// Runs `body` one level deeper in Rust.
    fn nested<R>(&mut self, body: impl FnOnce(&mut Self) -> Step<R>) -> Step<R> {
        if self.native_bytes() > self.options.memory_in_bytes() {
            return Err(outcome::out_of_memory(&self.options));
        }
        self.native_depth += 1;
        // A few levels fit in the margin that `deep` keeps.
        let result = if self.native_depth.is_multiple_of(8) { deep(|| body(self)) } else { body(self) };
        self.native_depth -= 1;
        result
    }
}
