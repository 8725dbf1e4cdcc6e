//! Structs that start with their own size, so that hosts built against any release's header keep working.

use std::mem::MaybeUninit;

use super::arguments::check_not_null;
use super::error::{Outcome, QS_ERROR_UNSUPPORTED, failure, invalid};

/// No struct will grow this far: a larger size is a field that was never set.
const LARGEST: usize = 1024;

/// # Safety
/// The type is `repr(C)`, starts with a `u32` size, has no padding at its end, and is valid for any bytes.
pub(super) unsafe trait Growing: Copy {
    const NAME: &str;
    /// The size in release 1.0. A struct that gains a field sets this to that field's offset.
    const FIRST_SIZE: usize = size_of::<Self>();
}

/// Safety: `host` points at a struct whose size field is readable.
pub(super) unsafe fn declared_size<T: Growing>(host: *const T) -> Outcome<usize> {
    // SAFETY: the caller's promise.
    let size = unsafe { host.cast::<u32>().read_unaligned() } as usize;
    if !(T::FIRST_SIZE..=LARGEST).contains(&size) {
        return Err(invalid(format!("{0}.size is {size}; set it to sizeof({0})", T::NAME)));
    }
    Ok(size)
}

/// The host's struct, with zeros for the fields that it lacks. Null gives all zeros.
///
/// Safety: unless null, `host` points at as many readable bytes as its size field says.
#[inline]
pub(super) unsafe fn read<T: Growing>(host: *const T) -> Outcome<T> {
    let mut ours = MaybeUninit::<T>::zeroed();
    // SAFETY: only the declared size is read, at most a `T` is written, and any bytes make a valid `T`.
    unsafe {
        if !host.is_null() {
            let size = declared_size(host)?;
            let known = size.min(size_of::<T>());
            if std::slice::from_raw_parts(host.cast::<u8>().add(known), size - known).iter().any(|&byte| byte != 0) {
                return Err(failure(QS_ERROR_UNSUPPORTED, format!("{} sets a field of a later release", T::NAME)));
            }
            ours.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(host.cast(), known);
        }
        Ok(ours.assume_init())
    }
}

/// A struct of the host's that a call will fill. It is checked first, so that a refused call moves no cursor.
pub(super) struct Report<T> {
    host: *mut T,
    size: usize,
}

impl<T: Growing> Report<T> {
    /// Safety: unless null, `host` points at as many bytes as its size field says, writable while the report lives.
    pub(super) unsafe fn new(host: *mut T, name: &str) -> Outcome<Self> {
        check_not_null(host.cast_const(), name)?;
        // SAFETY: not null, and the caller's promise.
        Ok(Self { host, size: unsafe { declared_size(host) }? })
    }

    /// Leaves the size field alone, and zeroes the fields that this release does not know.
    pub(super) fn fill(self, value: T) -> Outcome {
        const SIZE_FIELD: usize = size_of::<u32>();
        let known = self.size.min(size_of::<T>());
        let (from, to) = ((&raw const value).cast::<u8>(), self.host.cast::<u8>());
        // SAFETY: `new` was promised `size` writable bytes, and `known` bytes lie within `value`.
        unsafe {
            to.add(SIZE_FIELD).copy_from_nonoverlapping(from.add(SIZE_FIELD), known - SIZE_FIELD);
            to.add(known).write_bytes(0, self.size - known);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As a later release might have it: `added` is new.
    #[repr(C)]
    #[derive(Clone, Copy)]
    struct Grown {
        size: u32,
        first: u32,
        added: u32,
    }

    // SAFETY: three plain integers.
    unsafe impl Growing for Grown {
        const NAME: &str = "Grown";
        const FIRST_SIZE: usize = std::mem::offset_of!(Self, added);
    }

    #[test]
    fn an_older_host_is_neither_read_nor_written_past_its_size() {
        let mut host = Grown { size: 8, first: 1, added: 99 };
        // SAFETY: `host` is larger than it claims.
        let seen = unsafe { read(&raw const host) }.unwrap();
        assert_eq!((seen.first, seen.added), (1, 0));
        // SAFETY: as above.
        unsafe { Report::new(&raw mut host, "host") }.unwrap().fill(Grown { size: 0, first: 2, added: 3 }).unwrap();
        assert_eq!((host.size, host.first, host.added), (8, 2, 99));
    }
}
