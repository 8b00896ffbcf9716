//! Ctrl-C.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use crate::base::budget::Budget;

static BUSY: AtomicUsize = AtomicUsize::new(0);

/// While one of these lives, Ctrl-C ends a budget and not the process.
pub struct Busy(());

impl Drop for Busy {
    fn drop(&mut self) {
        BUSY.fetch_sub(1, Ordering::Relaxed);
    }
}

/// `budget`, which the next Ctrl-C ends too.
pub fn interruptible(budget: Budget) -> (Budget, Busy) {
    static INTERRUPTED: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    BUSY.fetch_add(1, Ordering::Relaxed);
    let flag = INTERRUPTED.get_or_init(|| {
        let flag = Arc::new(AtomicBool::new(false));
        let raised = flag.clone();
        // Without a handler, Ctrl-C ends the process as it usually does.
        let _ = ctrlc::set_handler(move || match BUSY.load(Ordering::Relaxed) > 0 {
            true => raised.store(true, Ordering::Relaxed),
            false => std::process::exit(130),
        });
        flag
    });
    flag.store(false, Ordering::Relaxed);
    (budget.with_cancel(flag.clone()), Busy(()))
}
