//! Our own side, whichever role it plays.

use alloc::{collections::BTreeMap, string::String};
use core::fmt::Debug;

use sealwax_c14n::{Error, Quoted, error, trim};

use super::decryption::DecryptionKeys;
use super::peer::Peer;
use crate::metadata::own::OwnMetadata;
use crate::protocol::near_miss::mismatch;

#[derive(Clone, Debug)]
pub(crate) struct Party {
    pub(crate) entity_id: String,
    pub(crate) logout_url: Option<String>,
    pub(crate) decryption_keys: DecryptionKeys,
}

impl Party {
    pub(crate) fn new(entity_id: &str) -> Self {
        Self { entity_id: trim(entity_id).into(), logout_url: None, decryption_keys: DecryptionKeys::default() }
    }

    /// `urls` are where we take responses or, as an identity provider, requests.
    pub(crate) fn metadata(&self, urls: &[String]) -> OwnMetadata {
        let keys = self.decryption_keys.public_keys().cloned().collect();
        OwnMetadata::new(&self.entity_id, urls, self.logout_url.clone(), keys)
    }
}

/// The peers of one party, by entity ID.
#[derive(Clone, Debug)]
pub(crate) struct Peers<T>(pub(crate) BTreeMap<String, T>);

impl<T> Peers<T> {
    pub(crate) fn new() -> Self {
        Self(BTreeMap::new())
    }

    pub(crate) fn add(&mut self, entity_id: String, peer: T) -> Result<(), Error> {
        if self.0.contains_key(&entity_id) {
            let id = Quoted::new(&entity_id);
            return Err(error!(
                Config,
                "the entity ID {id} is taken; a second peer under it could speak for the first"
            ));
        }
        self.0.insert(entity_id, peer);
        Ok(())
    }

    /// The peer that a message claims to be from. The claim picks the keys, and is checked again once signed.
    pub(crate) fn claimed(&self, issuer: &str) -> Result<&T, Error> {
        self.0.get(issuer).ok_or_else(|| match (self.0.keys().next(), self.0.len()) {
            (Some(only), 1) => {
                error!(Issuer, "expected the Issuer {}; entity IDs must match exactly", mismatch(&[only], issuer))
            }
            (_, count) => {
                error!(Issuer, "the Issuer {} is none of the {count} that are configured", Quoted::new(issuer))
            }
        })
    }

    /// The peer that the caller names.
    pub(crate) fn named(&self, entity_id: &str) -> Result<&T, Error> {
        self.0.get(trim(entity_id)).ok_or_else(|| unknown(entity_id))
    }
}

fn unknown(entity_id: &str) -> Error {
    error!(Config, "no peer with the entity ID {} is configured", Quoted::new(entity_id))
}

/// [`Peers`] of any kind, for single logout, which is the same on both sides.
pub(crate) trait Directory: Debug + Sync {
    fn claimed_peer(&self, issuer: &str) -> Result<&Peer, Error>;
    fn named_peer(&self, entity_id: &str) -> Result<&Peer, Error>;
}

pub(crate) trait HasPeer: Debug + Sync {
    fn peer(&self) -> &Peer;
}

impl<T: HasPeer> Directory for Peers<T> {
    fn claimed_peer(&self, issuer: &str) -> Result<&Peer, Error> {
        self.claimed(issuer).map(T::peer)
    }

    fn named_peer(&self, entity_id: &str) -> Result<&Peer, Error> {
        self.named(entity_id).map(T::peer)
    }
}
