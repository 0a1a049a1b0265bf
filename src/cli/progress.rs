//! A sign of life during one long piece of work.

use std::io::IsTerminal;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar};

use crate::support::{Interrupt, spawn};

/// Work that is done sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`, and shows its steps on a terminal. Several pieces of work have a bar of their own instead.
pub fn shown<R>(is_alone: bool, work: impl FnOnce() -> R) -> R {
    if !is_alone || !std::io::stderr().is_terminal() {
        return work();
    }
    let (interrupt, (finished, waiting)) = (Interrupt::current(), channel::<()>());
    std::thread::scope(|scope| {
        spawn(scope, Box::new(move || spin(&interrupt, &waiting)));
        let result = work();
        drop(finished);
        result
    })
}

fn spin(interrupt: &Interrupt, waiting: &Receiver<()>) {
    let (spinner, mut pause) = (ProgressBar::new_spinner(), PATIENCE);
    while waiting.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        let steps =
            Some(interrupt.steps()).filter(|steps| *steps > 0).map(|steps| format!(", {} steps", HumanCount(steps)));
        spinner.set_message(format!("{} s{}", spinner.elapsed().as_secs(), steps.unwrap_or_default()));
        spinner.tick();
        pause = TICK;
    }
    spinner.finish_and_clear();
}

/// Runs `work`, and shows on a terminal the count that it reports.
pub fn counting<R>(noun: &str, work: impl FnOnce(&mut dyn FnMut(usize)) -> R) -> R {
    let spinner = ProgressBar::new_spinner();
    let result = work(&mut |count| {
        if spinner.elapsed() >= PATIENCE {
            spinner.set_message(format!("{} s, {} {noun}", spinner.elapsed().as_secs(), HumanCount(count as u64)));
            spinner.tick();
        }
    });
    spinner.finish_and_clear();
    result
}
