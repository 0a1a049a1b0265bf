//! Work on many items in parallel, with results in order and a progress bar.

use std::io::IsTerminal;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError, mpsc};

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::Programs;
use super::exit::{Exit, Fatal};
use super::inputs::Input;
use super::output::Output;
use crate::support::{CollectVec, Map, Set, spawn};

/// The most items that a worker takes at once. Handing over each tiny program alone would cost more than checking it.
const LARGEST_SHARE: usize = 64;

pub fn default_jobs() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Gives `work`'s result for each index below `count` to `take`, in order, until `take` breaks.
pub fn in_order<T: Send>(
    count: usize,
    jobs: Option<usize>,
    output: &mut Output,
    work: impl Fn(usize) -> T + Sync,
    mut take: impl FnMut(T, &mut Output) -> ControlFlow<()>,
) {
    let done = Mutex::new(Map::default());
    let done = || done.lock().unwrap_or_else(PoisonError::into_inner);
    let work_share = |share: Range<usize>| {
        let results = share.clone().map(&work).collect_vec();
        done().insert(share.start, results);
    };
    shares_in_order(count, jobs, output, &work_share, &mut |first, output| {
        let results = done().remove(&first);
        results.into_iter().flatten().any(|result| take(result, output).is_break())
    });
}

/// `take` is given the start of each share that is done, and returns whether to stop. This is not generic, so the
/// code of its threads and its channel is compiled once.
fn shares_in_order(
    count: usize,
    jobs: Option<usize>,
    output: &mut Output,
    work: &(dyn Fn(Range<usize>) + Sync),
    take: &mut dyn FnMut(usize, &mut Output) -> bool,
) {
    let jobs = if count < 2 { 1 } else { jobs.unwrap_or_else(default_jobs).min(count).min(1024) };
    let (size, next) = ((count / jobs / 16).clamp(1, LARGEST_SHARE), AtomicUsize::new(0));
    let bar = (count > 1 && std::io::stderr().is_terminal()).then(|| progress_bar(count));
    let take_share = || {
        let first = Some(next.fetch_add(size, Ordering::Relaxed)).filter(|first| *first < count);
        first.inspect(|first| work(*first..count.min(first + size)))
    };
    let mut deliver = |first: usize| {
        let mut write = || {
            let is_done = take(first, output);
            if bar.is_some() {
                output.flush();
            }
            is_done || output.is_closed()
        };
        let Some(bar) = &bar else { return write() };
        bar.inc(size.min(count - first) as u64);
        bar.suspend(write)
    };
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        // With workers, this thread only delivers. Working too, it would reuse their freed results and fight them for
        // the allocator's locks.
        for _ in 0..if jobs > 1 { jobs } else { 0 } {
            let sender = sender.clone();
            // If no thread can be started, this one does all the work.
            spawn(
                scope,
                Box::new(|| {
                    let sender = sender;
                    let _ = std::iter::from_fn(take_share).try_for_each(|first| sender.send(first));
                }),
            );
        }
        drop(sender);
        let (mut waiting, mut delivered) = (Set::default(), 0);
        'work: while let Some(first) = receiver.recv().ok().or_else(take_share) {
            waiting.insert(first);
            while waiting.remove(&delivered) {
                if deliver(delivered) {
                    break 'work;
                }
                delivered += size;
            }
        }
        next.store(count, Ordering::Relaxed);
    });
    bar.inspect(ProgressBar::finish_and_clear);
}

fn progress_bar(count: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed}").unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(count as u64).with_style(style)
}

impl Programs {
    /// Prints what `report` says of each program, and passes on what else it found. `report` is told whether the
    /// program is the only one. The result is the worst exit.
    pub fn report_each<T: Send>(
        &self,
        output: &mut Output,
        report: impl Fn(&Input, bool) -> (String, Exit, T) + Sync,
        mut take: impl FnMut(T),
    ) -> Result<Exit, Fatal> {
        let inputs = self.find()?;
        let mut worst = Exit::Success;
        let work = |at: usize| report(&inputs[at], inputs.len() == 1);
        in_order(inputs.len(), self.jobs, output, work, |(text, exit, found), output| {
            output.write(&text);
            worst = worst.max(exit);
            take(found);
            ControlFlow::Continue(())
        });
        Ok(worst)
    }
}
