//! Work on several cores whose result does not depend on how many there are.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread::{Scope, ScopedJoinHandle};

use super::interrupt::Interrupt;

/// `work`'s result for each index below `count`, in order. The workers obey this thread's interrupt.
pub fn map_in_parallel<T: Send>(count: usize, jobs: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let results: Vec<Mutex<Option<T>>> = (0..count).map(|_| Mutex::new(None)).collect();
    each_in_parallel(count, jobs, &|at| *results[at].lock().unwrap_or_else(PoisonError::into_inner) = Some(work(at)));
    results.into_iter().filter_map(|result| result.into_inner().ok()?).collect()
}

/// It is not generic, so the threads' code is compiled once.
fn each_in_parallel(count: usize, jobs: usize, work: &(dyn Fn(usize) + Sync)) {
    let (next, interrupt) = (AtomicUsize::new(0), Interrupt::current());
    let indices = || std::iter::from_fn(|| Some(next.fetch_add(1, Ordering::Relaxed)).filter(|at| *at < count));
    let share = || interrupt.govern(|| indices().for_each(work));
    std::thread::scope(|scope| {
        // If no thread can be started, this one does all the work.
        let workers: Vec<_> = (1..jobs.min(count)).filter_map(|_| spawn(scope, Box::new(share))).collect();
        share();
        for worker in workers {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}

/// Starts a thread, if one can be started. With the box, all callers share the code that does so.
pub fn spawn<'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: Box<dyn FnOnce() + Send + 'scope>,
) -> Option<ScopedJoinHandle<'scope, ()>> {
    std::thread::Builder::new().spawn_scoped(scope, work).ok()
}
