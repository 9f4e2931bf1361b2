//! Which providers are trusted: exactly those that the settings and the newest authentic metadata name.

#[cfg(feature = "metadata-url")]
pub(crate) mod by_url;
pub(crate) mod follower;
pub(crate) mod lanes;
pub(crate) mod on_demand;
pub(crate) mod providers;
mod reading;
pub(crate) mod source;
