//! The table of types.
//!
//! Bound variables are de Bruijn indices. A type without existentials is stored once, so equal ids mean equal types.
//! Rows are kept sorted by label, equal labels in their given order, so field order never matters.

mod declared;
mod head;
mod table;
mod young;

pub use declared::Mark;
pub use head::{ExistentialId, Flags, Head, Parts, QuantifierId, RigidId, TypeId};
pub use table::Types;
