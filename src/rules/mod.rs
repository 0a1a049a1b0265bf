//! Rule files to a mode-checked rule set.

/// How the programs of a rule set run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Runtime {
    /// With casts, where a value leaves `?` only at the type at which it entered.
    #[default]
    Casts,
    /// With casts, where an `Int` also leaves `?` as a `Float`, and a record as one with fewer fields.
    Subtyping,
    /// With types erased.
    Erased,
}
