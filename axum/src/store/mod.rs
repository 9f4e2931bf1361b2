//! Where state is kept.

pub(crate) mod backend;
pub(crate) mod memory;
#[cfg(feature = "redis")]
pub(crate) mod redis;
pub(crate) mod replays;
pub(crate) mod shared;
