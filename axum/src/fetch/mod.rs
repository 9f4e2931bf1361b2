//! Fetching metadata from URLs that others choose.

#[cfg(feature = "metadata-url")]
mod address;
#[cfg(feature = "metadata-url")]
pub(crate) mod exchange;
#[cfg(feature = "metadata-url")]
pub(crate) mod fetcher;
pub(crate) mod jitter;
#[cfg(feature = "metadata-url")]
mod network;
#[cfg(feature = "metadata-url")]
mod route;
#[cfg(feature = "metadata-url")]
pub(crate) mod validators;

// They need the inside, to stand in for the network.
#[cfg(test)]
#[cfg(feature = "metadata-url")]
#[path = "../../tests/fetch/mod.rs"]
mod tests;
