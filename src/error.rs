//! The library's one error type.

use ash::vk;

/// The result of a call into Sward.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed. A failed call changes nothing, and the renderer stays usable.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is out of range, or does not fit with another.
    #[error("{name}: {problem}")]
    Invalid {
        /// The setting or argument, such as `species[0].height`.
        name: String,
        /// What is wrong with it, and what would be right.
        problem: String,
    },
    /// The device lacks a feature or a limit, or the host has not enabled it.
    #[error("{0}")]
    Unsupported(String),
    /// A Vulkan call or an allocation failed.
    #[error("{call} failed: {result} ({result:?})")]
    Vulkan {
        /// The call that failed.
        call: &'static str,
        /// What it returned.
        result: vk::Result,
    },
    /// A handle names something that was removed.
    #[error("the {0} was removed")]
    StaleHandle(&'static str),
    /// The calls of a frame were made out of order.
    #[error("{0}")]
    CallOrder(&'static str),
}

impl Error {
    pub(crate) fn invalid(name: impl Into<String>, problem: impl Into<String>) -> Self {
        Self::Invalid { name: name.into(), problem: problem.into() }
    }

    /// Puts the name of an invalid value under `parent`.
    pub(crate) fn under(self, parent: &str) -> Self {
        match self {
            Self::Invalid { name, problem } => Self::Invalid { name: format!("{parent}.{name}"), problem },
            other => other,
        }
    }
}
