//! The ways to call the core from Python. Each turns an error or a panic into a Python exception.
//!
//! | function | for work that | GIL | Ctrl-C |
//! | --- | --- | --- | --- |
//! | [`under_gil`] | is short, and uses the names of users' codes | held | afterwards |
//! | [`without_gil`] | is short, and uses no threads | released | afterwards |
//! | [`interruptible`], [`interruptible_with_report`] | is long, and owns its data | released | returns at once |
//! | [`interruptible_scoped`] | is long, and borrows its data | released | waits for the work to stop |

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use qedd_core::control::Control;
use qedd_core::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

pyo3::import_exception!(qedd.errors, QeddError);
pyo3::import_exception!(qedd.errors, InputError);
pyo3::import_exception!(qedd.errors, NoiseError);
pyo3::import_exception!(qedd.errors, InfeasibleError);

/// How often a waiting thread looks for Ctrl-C. It is too short for a person to notice.
const SIGNAL_POLL: Duration = Duration::from_millis(50);
/// Thread pools of this many different sizes are kept, so that a call need not start threads.
const POOLS_KEPT: usize = 4;

pub fn to_python(error: Error) -> PyErr {
    match error {
        Error::Input(message) => InputError::new_err(message),
        Error::Noise { index, cause } => NoiseError::new_err((index, cause)),
        Error::Infeasible(message) => InfeasibleError::new_err(message),
        Error::Interrupted => PyKeyboardInterrupt::new_err(()),
    }
}

/// Runs `work`, and turns its error or its panic into a Python exception.
fn catching<T>(work: impl FnOnce() -> Result<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(internal_error)?.map_err(to_python)
}

#[cold]
fn internal_error(panic: Box<dyn Any + Send>) -> PyErr {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    let message = owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown");
    QeddError::new_err(format!("internal error, please report it: {message}"))
}

/// For short work that reads or registers the names of users' codes. Python cannot fork while the
/// GIL is held, so no child inherits their lock in a locked state.
pub fn under_gil<T>(_: Python, work: impl FnOnce() -> Result<T>) -> PyResult<T> {
    catching(work)
}

/// For short work that uses no threads. It runs on this thread, with the GIL released.
pub fn without_gil<T: Send>(py: Python, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    py.detach(|| catching(work))
}

/// A pool with this many threads, or with one for each core.
///
/// Threads do not survive a fork, so each pool is tied to its process. The lock is taken only under
/// the GIL, so it is never held at a fork.
fn pool(_: Python, threads: Option<usize>) -> PyResult<Arc<ThreadPool>> {
    type Key = (u32, Option<usize>);
    static POOLS: Mutex<Vec<(Key, Arc<ThreadPool>)>> = Mutex::new(Vec::new());
    let key = (std::process::id(), threads);
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = pools.iter().find(|(own, _)| *own == key) {
        return Ok(pool.clone());
    }
    // Dropping a parent process's pool would signal threads that do not exist here.
    pools.extract_if(.., |(own, _)| own.0 != key.0).for_each(std::mem::forget);
    if pools.len() == POOLS_KEPT {
        pools.remove(0);
    }
    let builder = ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .thread_name(|i| format!("qedd-{i}"));
    let pool = Arc::new(builder.build().map_err(|e| {
        InputError::new_err(format!("cannot start the threads ({e}): ask for fewer"))
    })?);
    pools.push((key, pool.clone()));
    Ok(pool)
}

/// Runs `work` on a thread pool. Meanwhile this thread watches for Ctrl-C, and calls `progress`
/// with the number of steps done. After an interrupt it returns at once, and the work stops by
/// itself.
pub fn interruptible<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let report = |control: &Control| {
        progress.map_or(Ok(()), |progress| progress.call1((control.done(),)).map(drop))
    };
    interruptible_with_report(py, threads, report, work)
}

/// Like [`interruptible`], but `report` is given the whole control.
pub fn interruptible_with_report<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    report: impl Fn(&Control) -> PyResult<()>,
    work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let slot = Arc::new(Mutex::new(None));
    let shared = slot.clone();
    run_detached(py, threads, &report, Box::new(move |control| store(&shared, work(control))))?;
    take(&slot)
}

/// Like [`interruptible`], for work that borrows its data. After an interrupt it must wait for the work
/// to stop.
pub fn interruptible_scoped<T: Send>(
    py: Python,
    threads: Option<usize>,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    let slot = Mutex::new(None);
    run_scoped(py, threads, Box::new(|control| store(&slot, work(control))))?;
    take(&slot)
}

/// Work that leaves its result in a slot of its caller's. Its type is erased, so that the code for
/// threads and channels is compiled once, and not for each caller.
type Job<'a> = Box<dyn FnOnce(&Control) -> Result<()> + Send + 'a>;

fn store<T>(slot: &Mutex<Option<T>>, result: Result<T>) -> Result<()> {
    *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(result?);
    Ok(())
}

fn take<T>(slot: &Mutex<Option<T>>) -> PyResult<T> {
    slot.lock().unwrap_or_else(PoisonError::into_inner).take().ok_or_else(lost_worker)
}

fn lost_worker() -> PyErr {
    QeddError::new_err("a worker thread was lost")
}

fn run_detached(
    py: Python,
    threads: Option<usize>,
    report: &dyn Fn(&Control) -> PyResult<()>,
    job: Job<'static>,
) -> PyResult<()> {
    let control = Control::default();
    let (sender, mut receiver) = channel();
    let shared = control.clone();
    pool(py, threads)?.spawn(move || drop(sender.send(catching(|| job(&shared)))));
    loop {
        let waiting = &mut receiver;
        let outcome = py.detach(move || waiting.recv_timeout(SIGNAL_POLL));
        py.check_signals().and_then(|()| report(&control)).inspect_err(|_| control.interrupt())?;
        match outcome {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(lost_worker()),
        }
    }
}

fn run_scoped(py: Python, threads: Option<usize>, job: Job) -> PyResult<()> {
    let (pool, control) = (pool(py, threads)?, &Control::default());
    py.detach(|| {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = channel();
            scope.spawn(move |_| drop(sender.send(catching(|| job(control)))));
            loop {
                match receiver.recv_timeout(SIGNAL_POLL) {
                    Ok(result) => return result,
                    Err(_) => Python::attach(|py| py.check_signals())
                        .inspect_err(|_| control.interrupt())?,
                }
            }
        })
    })
}
