//! Typed ids.
//!
//! An id is a place in one kind of table. A table is a `TiVec<Id, _>`, which no other id and no
//! bare number can index, so a point is never mistaken for a link.

/// Declares an id type: `id!(/** Its meaning. */ PointId);`.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        // Not every id needs all of these.
        #[allow(dead_code)]
        impl $name {
            pub const FIRST: $name = $name(0);

            pub const fn new(index: usize) -> $name {
                // The limit on a file's size keeps every table far smaller.
                debug_assert!(index <= u32::MAX as usize);
                $name(index as u32)
            }

            /// For code that knows no ids, such as the numeric kernels.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<usize> for $name {
            fn from(index: usize) -> $name {
                $name::new(index)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> usize {
                id.index()
            }
        }
    };
}

/// Of a pair, the one that is not `this`.
pub fn other_of<Id: Copy + PartialEq>([first, second]: [Id; 2], this: Id) -> Id {
    debug_assert!(this == first || this == second);
    if this == first { second } else { first }
}

pub(crate) use id;
pub use typed_index_collections::{TiSlice, TiVec, ti_vec};
