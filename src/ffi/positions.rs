//! `qs_positions`.

use super::arguments::array_mut;
use super::guard::{Cursor, quickly_or_guarded};
use super::library::QS_END;
use crate::Postings;

/// A cursor over the positions of a qs_postings cursor's current document, in order. It is a part of that cursor: it
/// is never freed by itself, and qs_postings_status speaks for both. It is empty once that cursor has moved, until
/// the next qs_postings_positions.
pub struct qs_positions(pub(super) Cursor<Postings>);

/// The next position, or QS_END after the last.
#[unsafe(no_mangle)]
pub extern "C" fn qs_positions_next(positions: Option<&mut qs_positions>) -> u32 {
    let Some(qs_positions(cursor)) = positions else { return QS_END };
    quickly_or_guarded!(
        cursor: Postings;
        cursor.quick_next_position(),
        QS_END,
        cursor.resume_positions().next_position()
    )
}

/// The first position at or after `target`, or QS_END. The cursor stays put if it is there or past it.
#[unsafe(no_mangle)]
pub extern "C" fn qs_positions_skip_to(positions: Option<&mut qs_positions>, target: u32) -> u32 {
    let Some(qs_positions(cursor)) = positions else { return QS_END };
    quickly_or_guarded!(
        cursor: Postings, target;
        cursor.quick_skip_to_position(target),
        QS_END,
        cursor.resume_positions().skip_to(target)
    )
}

/// Reads up to `capacity` positions after the current one and leaves the cursor on the last. Returns their number;
/// 0 means the end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn qs_positions_read(
    positions: Option<&mut qs_positions>,
    out: *mut u32,
    capacity: usize,
) -> usize {
    Cursor::step(positions.map(|handle| &mut handle.0), 0, |cursor| {
        // SAFETY: the host's contract.
        Ok(cursor.resume_positions().read(unsafe { array_mut(out, capacity, "out") }?))
    })
}
