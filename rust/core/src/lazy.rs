//! A value that is built once, on first use, by work that can be interrupted and that survives a
//! fork.

use crate::Result;
use crate::control::Control;
use once_cell::race::OnceBox;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::time::Duration;

/// How long a thread sleeps between looks, while another builds the value. No measurement
/// behind it is on record.
const POLL: Duration = Duration::from_micros(50);

/// Like `std::sync::OnceLock`, but safe in a forked process.
///
/// A fork copies a lock without the thread that holds it, so the child would wait for ever. Here
/// the lock holds the id of the process that is building, and a child takes over a lock that is not
/// its own.
///
/// The builder must not use the thread pool, since all of its threads may be waiting for this
/// value. It can use [`crate::parallel::Threads::New`].
#[derive(Debug)]
pub struct Lazy<T> {
    value: OnceBox<T>,
    /// The id of the process in which a thread is building the value, or 0.
    claim: AtomicU32,
}

/// Releases the lock when it is dropped, also after an error or a panic.
struct Claim<'a>(&'a AtomicU32);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.store(0, SeqCst);
    }
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Lazy<T> {
    pub const fn new() -> Self {
        Self { value: OnceBox::new(), claim: AtomicU32::new(0) }
    }

    /// The value, which `build` makes if it is not there yet. If `control` interrupts the build,
    /// nothing is stored and the next caller starts again.
    #[inline]
    pub fn try_get(&self, control: &Control, build: impl FnOnce() -> Result<T>) -> Result<&T> {
        match self.value.get() {
            Some(value) => Ok(value),
            None => self.build(control, build),
        }
    }

    /// Like [`Self::try_get`], for a build that is too short to be worth interrupting.
    #[inline]
    pub fn get(&self, build: impl FnOnce() -> T) -> &T {
        self.value
            .get()
            .unwrap_or_else(|| uninterrupted(|control| self.build(control, || Ok(build()))))
    }

    #[cold]
    #[inline(never)]
    fn build(&self, control: &Control, build: impl FnOnce() -> Result<T>) -> Result<&T> {
        let process = std::process::id();
        while self.claim.swap(process, SeqCst) == process {
            control.check()?;
            std::thread::sleep(POLL);
        }
        let _claim = Claim(&self.claim);
        self.value.get_or_try_init(|| build().map(Box::new))
    }
}

/// Runs `work` with a control that nothing can interrupt. The work must have no other way to fail.
#[cold]
pub fn uninterrupted<T>(work: impl FnOnce(&Control) -> Result<T>) -> T {
    work(&Control::default()).expect("nothing else holds this control")
}

/// Runs `work` while another thread, if one is free, runs `ahead` to build values that the work
/// will soon need. `ahead` is given a function that says whether the work is still running.
pub fn with_building_ahead<T: Send>(
    work: impl FnOnce() -> T + Send,
    ahead: impl FnOnce(&(dyn Fn() -> bool + Sync)) + Send,
) -> T {
    let is_done = AtomicBool::new(false);
    let work = || (work(), is_done.store(true, SeqCst)).0;
    rayon::join(work, || ahead(&|| !is_done.load(SeqCst))).0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn a_stopped_build_and_another_process_leave_no_claim_in_the_way() {
        let lazy = Lazy::new();
        assert!(lazy.try_get(&Control::default(), || Err(Error::Interrupted)).is_err());
        lazy.claim.store(std::process::id() + 1, SeqCst);
        assert_eq!((*lazy.get(|| 1), *lazy.get(|| 2)), (1, 1));
    }
}
