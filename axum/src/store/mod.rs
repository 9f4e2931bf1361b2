//! Where state is kept.

pub(crate) mod backend;
#[cfg(any(feature = "conformance", test))]
#[cfg_attr(not(feature = "conformance"), allow(dead_code, unreachable_pub))]
pub mod conformance;
pub(crate) mod memory;
#[cfg(feature = "postgres")]
pub(crate) mod postgres;
mod queued;
#[cfg(feature = "redis")]
pub(crate) mod redis;
pub(crate) mod replays;
pub(crate) mod shared;
