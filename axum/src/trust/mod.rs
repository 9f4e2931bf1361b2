//! Which providers are trusted: exactly those that the settings and the newest authentic metadata name.

pub(crate) mod by_name;
#[cfg(feature = "metadata-url")]
pub(crate) mod by_url;
#[cfg(feature = "federation")]
pub(crate) mod federation;
pub(crate) mod follower;
pub(crate) mod lanes;
pub(crate) mod on_demand;
pub(crate) mod providers;
mod reading;
pub(crate) mod source;
