//! An allocator that charges each allocation to the account of its thread, so that tests can run side by side.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::AtomicIsize;
use std::sync::atomic::Ordering::Relaxed;

pub struct Account {
    live: AtomicIsize,
    peak: AtomicIsize,
    cap: isize,
}

thread_local! {
    static ACCOUNT: Cell<Option<&'static Account>> = const { Cell::new(None) };
}

impl Account {
    /// An allocation that would take the account past `cap` bytes fails.
    pub const fn capped(cap: isize) -> Self {
        Self { live: AtomicIsize::new(0), peak: AtomicIsize::new(0), cap }
    }

    /// Charges this account with what the calling thread allocates and frees during `work`.
    pub fn charge<T>(&'static self, work: impl FnOnce() -> T) -> T {
        struct Restore(Option<&'static Account>);
        impl Drop for Restore {
            fn drop(&mut self) {
                ACCOUNT.set(self.0);
            }
        }
        let _restore = Restore(ACCOUNT.replace(Some(self)));
        work()
    }

    pub fn live(&self) -> isize {
        self.live.load(Relaxed)
    }

    /// The most bytes that were held or asked for since the last call.
    pub fn take_peak(&self) -> isize {
        self.peak.swap(self.live(), Relaxed)
    }
}

/// Whether the thread's account allows the change.
fn book(bytes: isize) -> bool {
    let Some(account) = ACCOUNT.get() else { return true };
    let live = account.live.fetch_add(bytes, Relaxed).saturating_add(bytes);
    account.peak.fetch_max(live, Relaxed);
    let allowed = bytes <= 0 || live <= account.cap || std::thread::panicking();
    if !allowed {
        account.live.fetch_sub(bytes, Relaxed);
    }
    allowed
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each call either fails or is passed on unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        if book(layout.size() as isize) { unsafe { System.alloc(layout) } } else { std::ptr::null_mut() }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        book(-(layout.size() as isize));
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}
