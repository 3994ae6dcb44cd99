//! One access as a format hands it over, and the columns that only some traces have.
//!
//! To add a column, add its line to `optional_columns!` below. [`TraceRow`] gains the field, and
//! buffers, blocks, spilling and the tape file follow. Readers, lanes and exports know of it only
//! once they are told; docs/architecture.md lists where.

use super::column::{Column, Partial};
use super::key::Key;
use super::spill::Keeper;
use crate::model::{Op, Recorded, Result};

/// The largest object, in bytes.
pub(crate) const MAX_SIZE: u64 = 1 << 48;
/// As a length, the rest of the object.
pub(crate) const WHOLE: u64 = u64::MAX;

macro_rules! optional_columns {
    ($($(#[$doc:meta])* $name:ident: $item:ty = $usual:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct TraceRow<'a> {
            /// Seconds from any origin.
            pub time: f64,
            pub key: Key<'a>,
            pub size: u64,
            $($(#[$doc])* pub $name: $item,)*
        }

        impl<'a> TraceRow<'a> {
            /// A read of a whole object.
            #[inline(always)]
            pub(crate) fn new(time: f64, key: Key<'a>, size: u64) -> Self {
                Self { time, key, size, $($name: $usual,)* }
            }

            pub(crate) fn with_key(row: TraceRow, key: Key<'a>) -> Self {
                Self { time: row.time, key, size: row.size, $($name: row.$name,)* }
            }

            /// Whether it needs no optional column.
            #[inline(always)]
            pub(crate) fn is_usual(&self) -> bool {
                true $(& (self.$name == $usual))*
            }
        }

        /// The optional columns of a block that is being filled.
        pub(crate) struct OptionalBuffers {
            $(pub $name: Partial<$item>,)*
        }

        impl Default for OptionalBuffers {
            fn default() -> Self {
                Self { $($name: Partial::new($usual),)* }
            }
        }

        impl OptionalBuffers {
            pub(crate) fn set(&mut self, index: usize, row: &TraceRow) {
                $(self.$name.set(index, row.$name);)*
            }

            /// Empties the buffers.
            pub(crate) fn take(&mut self, rows: usize) -> OptionalColumns {
                OptionalColumns { $($name: self.$name.take(rows),)* }
            }
        }

        /// A column is absent when every request of its block has the usual value.
        #[derive(Clone, Debug, Default)]
        pub(crate) struct OptionalColumns {
            $(pub $name: Option<Column<$item>>,)*
        }

        impl OptionalColumns {
            #[inline]
            pub(super) fn fill(&self, index: usize, row: &mut TraceRow) {
                $(row.$name = self.$name.as_ref().map_or($usual, |column| column[index]);)*
            }

            pub(super) fn keep(&mut self, keeper: &mut impl Keeper) -> Result<()> {
                $(self.$name.iter_mut().try_for_each(|column| keeper.keep(column))?;)*
                Ok(())
            }

            /// The name and the bytes of each column that is present. The names are part of the
            /// tape file's format.
            pub(super) fn arrays(&self) -> impl Iterator<Item = (&'static str, &[u8])> {
                let all = [$((stringify!($name), self.$name.as_deref().map(bytemuck::cast_slice)),)*];
                all.into_iter().filter_map(|(name, bytes)| Some((name, bytes?)))
            }

            pub(super) fn has_name(name: &str) -> bool {
                [$(stringify!($name),)*].contains(&name)
            }

            /// None unless a column has this name, and the bytes are an item for each row.
            pub(super) fn load(&mut self, name: &str, bytes: &[u8], rows: usize) -> Option<()> {
                match name {
                    $(stringify!($name) => self.$name = Some(Column::copied(bytes, rows)?),)*
                    _ => return None,
                }
                Some(())
            }
        }
    };
}

optional_columns! {
    /// The first wanted byte.
    offset: u64 = 0,
    /// The wanted bytes. A format's may run past the object's end; a block's never do.
    length: u64 = WHOLE,
    op: Op = Op::READ,
    /// In seconds; infinite for no expiry. On a write 0 is that too, and on a read it is the key's
    /// last, which the rules fill in.
    lifetime: f64 = 0.0,
    /// It means something only where the trace's description says `recorded`.
    recorded: Recorded = Recorded::MISS,
    /// 1 where the size is the object's own, and not only the least that it can be. It goes no
    /// further than the rule for sizes.
    size_stated: u8 = 0,
    /// The requests for other keys that `--sample` left out since the row before,
    unsampled_requests: u64 = 0,
    /// and the bytes that they wanted.
    unsampled_bytes: u64 = 0,
}
