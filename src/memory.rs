//! Running out of memory without aborting.
//!
//! A large buffer is taken with `try_reserve`. But `Box`, `Arc` and `String` abort when they fail, so work that makes
//! many of those first checks that their total is to be had.

use crate::error::Result;

/// Work that takes less than this in all is not checked.
pub(crate) const UNCHECKED_BYTES: usize = 128 << 10;

/// Fails unless about so many bytes can be allocated now. It touches none of them, and so is quick.
#[inline]
pub(crate) fn ensure_room(bytes: usize) -> Result<()> {
    if bytes < UNCHECKED_BYTES { Ok(()) } else { try_allocating(bytes.saturating_add(UNCHECKED_BYTES)) }
}

#[cold]
fn try_allocating(bytes: usize) -> Result<()> {
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(bytes)?;
    // The compiler would otherwise remove an allocation that nobody uses.
    std::hint::black_box(room.as_ptr());
    Ok(())
}

/// As `try_reserve`, but a large buffer also leaves room for the small allocations that follow it.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    if items.capacity() - items.len() >= more { Ok(()) } else { grow(items, more) }
}

fn grow<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more)?;
    if items.capacity() * size_of::<T>() < UNCHECKED_BYTES { Ok(()) } else { try_allocating(UNCHECKED_BYTES) }
}

/// As `push`, without aborting.
#[inline]
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    reserve(items, 1).map(|()| items.push(item))
}

/// As `resize`, without aborting.
#[inline]
pub(crate) fn resize<T: Clone>(items: &mut Vec<T>, len: usize, item: T) -> Result<()> {
    reserve(items, len.saturating_sub(items.len())).map(|()| items.resize(len, item))
}

/// As the stable `sort`, which merges the runs that are in order already, without aborting for want of its buffer.
pub(crate) fn sort_runs<T: Ord>(items: &mut [T]) -> Result<()> {
    // A buffer up to this size is on the stack.
    if size_of_val(items) > 4096 {
        try_allocating(size_of_val(items))?;
    }
    items.sort();
    Ok(())
}
