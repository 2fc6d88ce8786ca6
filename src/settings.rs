//! Plain settings, each written once with its default and its range.

use crate::{Error, Result};

/// A setting that has a range.
pub(crate) trait Ranged {
    /// What is wrong with the value, if anything.
    fn problem(&self, least: f32, greatest: f32) -> Option<String>;
}

impl Ranged for f32 {
    fn problem(&self, least: f32, greatest: f32) -> Option<String> {
        (!(least..=greatest).contains(self))
            .then(|| format!("must be from {least} to {greatest}, not {self}"))
    }
}

impl Ranged for u32 {
    fn problem(&self, least: f32, greatest: f32) -> Option<String> {
        (*self as f32).problem(least, greatest)
    }
}

/// The least and the greatest value of a range.
impl Ranged for [f32; 2] {
    fn problem(&self, least: f32, greatest: f32) -> Option<String> {
        let backward =
            (self[0] > self[1]).then(|| format!("must have the smaller value first, not {self:?}"));
        self.iter().find_map(|value| value.problem(least, greatest)).or(backward)
    }
}

/// A colour or a vector.
impl Ranged for [f32; 3] {
    fn problem(&self, least: f32, greatest: f32) -> Option<String> {
        self.iter().find_map(|value| value.problem(least, greatest))
    }
}

/// A position.
impl Ranged for [f64; 3] {
    fn problem(&self, least: f32, greatest: f32) -> Option<String> {
        self.map(|part| part as f32).problem(least, greatest)
    }
}

pub(crate) fn check(name: &str, value: &impl Ranged, least: f32, greatest: f32) -> Result<()> {
    value.problem(least, greatest).map_or(Ok(()), |problem| Err(Error::invalid(name, problem)))
}

/// Checks a list, and names the entry that is wrong.
pub(crate) fn check_each<T>(name: &str, list: &[T], check: impl Fn(&T) -> Result<()>) -> Result<()> {
    list.iter()
        .enumerate()
        .try_for_each(|(index, entry)| check(entry).map_err(|error| error.under(&format!("{name}[{index}]"))))
}

/// Defines a struct of settings with its `Default` and `check_ranges`. A field reads
/// `name: Type = default, least..=greatest;`, and the range may be left out.
macro_rules! settings {
    (
        $(#[$meta:meta])*
        pub struct $name:ident {$(
            $(#[$field_meta:meta])*
            $field:ident: $kind:ty = $default:expr $(, $least:literal..=$greatest:literal)?;
        )*}
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
        #[non_exhaustive]
        pub struct $name {$(
            $(#[$field_meta])*
            #[doc = ""]
            $(#[doc = concat!("From ", stringify!($least), " to ", stringify!($greatest), ".")])?
            #[doc = concat!("The default is `", stringify!($default), "`.")]
            pub $field: $kind,
        )*}

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default),* }
            }
        }

        impl $name {
            pub(crate) fn check_ranges(&self) -> $crate::Result<()> {
                $($($crate::settings::check(stringify!($field), &self.$field, $least, $greatest)?;)?)*
                Ok(())
            }
        }
    };
}
pub(crate) use settings;
