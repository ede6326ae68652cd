//! Runs a list of tasks on several threads, with results that do not depend on their number.
//!
//! Each thread takes the next task from one queue, so tasks begin in order, and the caller can
//! finish a short list by itself while the others are still waking. The code that starts and joins
//! threads takes a trait object, so it is compiled once and not for each kind of task.

use crate::Result;
use crate::control::Control;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// So many entries of a table are worth handing to another thread. This affects only speed.
pub const VALUES_PER_TASK: usize = 1 << 14;

/// Which threads help the caller.
#[derive(Clone, Copy, Debug)]
pub enum Threads {
    /// Those of the thread pool. While the caller waits for them it may run any other job of the
    /// pool, so the builder of a [`crate::lazy::Lazy`] must not use these.
    Pool,
    /// New threads, as many as the pool has. They are safe anywhere, but cost about 0.1 ms to start.
    New,
}

impl Threads {
    /// The result of `task` on each item, in order.
    pub fn map<I, T: Send>(
        self,
        items: impl ExactSizeIterator<Item = I> + Send,
        task: impl Fn(I) -> T + Sync,
    ) -> Vec<T> {
        let mut results: Vec<Option<T>> = (0..items.len()).map(|_| None).collect();
        let (count, queue) = (results.len(), Mutex::new(items.zip(&mut results)));
        let next = || locked(&queue).next();
        self.run(count, &|| {
            while let Some((item, result)) = next() {
                *result = Some(task(item));
            }
        });
        results.into_iter().flatten().collect()
    }

    /// Like [`Self::map`], for tasks that can fail, and gives the error of the first that does.
    /// Between tasks it checks `control`, and publishes the share of them that have begun.
    pub fn try_map<I, T: Send>(
        self,
        items: impl ExactSizeIterator<Item = I> + Send,
        control: &Control,
        task: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let (count, has_failed) = (items.len(), AtomicBool::new(false));
        // The flag is read as a task leaves the queue, so no task before a failed one is skipped.
        let wanted = items.enumerate().map(|item| (!has_failed.load(SeqCst)).then_some(item));
        let results = self.map(wanted, |item| {
            let (index, item) = item?;
            if count > 1 {
                control.set_share(index as f64 / count as f64);
            }
            let result = control.check().and_then(|()| task(item));
            Some(result.inspect_err(|_| has_failed.store(true, SeqCst)))
        });
        results.into_iter().flatten().collect()
    }

    /// `convert` of each value, for a table that may be long.
    pub fn convert<A: Copy + Sync, B: Copy + Send>(
        self,
        values: &[A],
        zero: B,
        convert: impl Fn(A) -> B + Sync,
    ) -> Vec<B> {
        let mut results = vec![zero; values.len()];
        let parts = results.chunks_mut(VALUES_PER_TASK).zip(values.chunks(VALUES_PER_TASK));
        self.map(parts, |(results, values)| {
            results.iter_mut().zip(values).for_each(|(result, &value)| *result = convert(value));
        });
        results
    }

    /// Calls `work` on this thread and on others, `most` times at most, and waits for them all.
    fn run(self, most: usize, work: &(dyn Fn() + Sync)) {
        // Outside a pool, rayon would start its global one, which does not survive a fork.
        let available = rayon::current_thread_index().map_or(1, |_| rayon::current_num_threads());
        match (self, most.min(available)) {
            (_, 0 | 1) => work(),
            (Self::Pool, threads) => on_pool(threads, work),
            (Self::New, threads) => on_new_threads(threads, work),
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn on_pool(threads: usize, work: &(dyn Fn() + Sync)) {
    if threads == 1 {
        return work();
    }
    rayon::join(|| on_pool(threads / 2, work), || on_pool(threads.div_ceil(2), work));
}

fn on_new_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    // One caller at a time gets new threads, or else each thread of the pool could start as many
    // again. The flag holds the id of the process, so a fork does not inherit it as set.
    static IN_USE_BY: AtomicU32 = AtomicU32::new(0);
    let process = std::process::id();
    if IN_USE_BY.swap(process, SeqCst) == process {
        return work();
    }
    std::thread::scope(|scope| {
        // The others do the share of a thread that the system refuses to start.
        (1..threads).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
    IN_USE_BY.store(0, SeqCst);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;
    use crate::lazy::Lazy;

    fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
    }

    #[test]
    fn results_are_in_order_and_the_first_error_wins() {
        let control = &Control::default();
        let square =
            |i: usize| if i % 50 == 49 { Err(Error::Input(i.to_string())) } else { Ok(i * i) };
        for (threads, kind) in [(1, Threads::Pool), (3, Threads::Pool), (3, Threads::New)] {
            let run = |count| on_threads(threads, || kind.try_map(0..count, control, square));
            assert_eq!(run(49), Ok((0..49).map(|i| i * i).collect()));
            assert_eq!((run(0), run(1000)), (Ok(Vec::new()), Err(Error::Input("49".into()))));
        }
    }

    #[test]
    fn a_builder_can_use_new_threads_while_the_pool_waits_for_it() {
        let lazy = Lazy::new();
        let read = |_| *lazy.get(|| Threads::New.map(0..100_usize, |i| i).iter().sum::<usize>());
        assert_eq!(on_threads(4, || Threads::Pool.map(0..8, read)), [4950; 8]);
    }
}
