//! The journal of a cell: the batches of nodes that were last published in it. From it a worker learns what
//! others have added since it last looked, without searching the buckets.
//!
//! A journal is a [link](super::link) whose entries are runs of rows of the node store. Each new page keeps a
//! bounded number of the earlier entries. A reader that is further behind is told so.

use std::ops::Range;

use super::link::{Access, Link, SLOTS, View};
use crate::sync::{Step, step};

/// How many entries a page keeps of those before its own.
const HISTORY: usize = 3 * SLOTS;

/// What a page holds besides its slots.
struct Earlier {
    /// The number of all earlier entries.
    count: usize,
    last: Box<[u64]>,
}

#[derive(Default)]
pub(super) struct Journal(Link<Earlier>);

/// How many of a journal's entries a reader has seen.
#[derive(Clone, Copy)]
pub(super) struct Cursor(usize);

/// The journal has dropped entries that the reader had not seen.
pub(super) struct Overtaken;

fn earlier<'g>(view: View<'g, Earlier>) -> (usize, &'g [u64]) {
    view.rest().map_or((0, &[]), |earlier| (earlier.count, &earlier.last))
}

impl Journal {
    /// Announces the nodes in these `rows`, which must be in their buckets.
    pub(super) fn append(&self, rows: &Range<u32>, access: &Access<'_>) {
        let entry = u64::from(rows.start) << 32 | u64::from(rows.end);
        self.0.push(entry, access, |view| {
            let ((count, last), entries) = (earlier(view), view.entries());
            let dropped = (last.len() + entries.len()).saturating_sub(HISTORY);
            Earlier {
                count: count + entries.len(),
                last: [&last[dropped..], &entries[..]].concat().into(),
            }
        });
        step(Step::Announced);
    }

    /// A cursor after all entries so far.
    pub(super) fn end(&self, access: &Access<'_>) -> Cursor {
        let view = self.0.view(access);
        step(Step::CaughtUp);
        Cursor(earlier(view).0 + view.len())
    }

    /// Visits the rows of each entry after the `cursor`, and moves that to the end, also if it was overtaken.
    pub(super) fn read(
        &self,
        cursor: &mut Cursor,
        access: &Access<'_>,
        mut visit: impl FnMut(Range<u32>),
    ) -> Result<(), Overtaken> {
        let view = self.0.view(access);
        step(Step::CaughtUp);
        let ((count, last), entries) = (earlier(view), view.entries());
        let seen = std::mem::replace(&mut cursor.0, count + entries.len());
        let first = seen.checked_sub(count - last.len()).ok_or(Overtaken)?;
        for &entry in last.iter().chain(entries.iter()).skip(first) {
            visit((entry >> 32) as u32..entry as u32);
        }
        Ok(())
    }
}
