//! Name resolution: which statement declares each name, and as what.
