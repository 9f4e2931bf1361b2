//! SAML 2.0 metadata: reading peers' and writing our own.

#[cfg(feature = "federation")]
pub(crate) mod details;
pub(crate) mod entity;
mod entity_reader;
mod key_reader;
mod lifetime;
pub(crate) mod own;
mod read;
pub(crate) mod role;
pub(crate) mod stream;

use alloc::vec::Vec;
use core::time::Duration;

use sealwax_c14n::{Document, Error, Quoted, error, trim};
use sealwax_dsig::{Timestamp, VerifiedOctets};

use self::entity::Entity;
use self::lifetime::Lifetime;
use self::read::Entities;
use crate::protocol::signature::expect_one_reference;

const MDATTR: &str = "urn:oasis:names:tc:SAML:metadata:attribute";

/// The entities of one metadata document: a single one, or a federation's aggregate.
///
/// A fault in one entity does not fail the rest: the entity is listed with its [problems](Entity::problems).
///
/// ```
/// use sealwax_saml::*;
///
/// fn load(aggregate: &[u8], federation_key: PublicKey, now: Timestamp) -> Result<IdentityProvider, Error> {
///     let document = Document::with_limits(aggregate, Limits::metadata())?;
///     let octets = Verifier::new([federation_key]).verify_enveloped(&document, &Path::root())?;
///     IdentityProvider::from_metadata(Metadata::from_verified(&octets, now)?.entity("https://idp.example.org/metadata")?)
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Metadata {
    entities: Vec<Entity>,
    /// Indexes into `entities`, in the order of their IDs and then of the document.
    by_id: Vec<usize>,
    count: usize,
    lifetime: Lifetime,
}

impl Metadata {
    /// Reads signed metadata. [`MetadataStream`](crate::MetadataStream) holds neither the input nor the octets.
    pub fn from_verified(octets: &VerifiedOctets, now: Timestamp) -> Result<Self, Error> {
        expect_one_reference(octets.signature())?;
        Self::read(octets.document(), now)
    }

    /// Reads metadata that you trust for how you got it, such as from an administrator or over TLS
    /// from the peer. Whoever wrote it chooses the keys. A signature in it is not checked.
    pub fn from_unsigned(document: &Document<'_>, now: Timestamp) -> Result<Self, Error> {
        Self::read(document, now)
    }

    fn read(document: &Document<'_>, now: Timestamp) -> Result<Self, Error> {
        let (mut reader, mut entities, most) = (document.reader(), Entities::new(now), document.output_limit());
        while let Some(event) = reader.next_event()? {
            entities.take(&event)?;
            if entities.cost.keys.written > most {
                return Err(error!(
                    Limit,
                    "the keys' canonical forms are larger than {most} bytes, which is their limit"
                ));
            }
        }
        Ok(Self::new(entities))
    }

    fn new(Entities { kept: mut entities, count, root: lifetime, .. }: Entities) -> Self {
        let id = |index: usize| entities.get(index).map(Entity::entity_id);
        let mut by_id: Vec<_> = (0..entities.len()).collect();
        by_id.sort_unstable_by_key(|&index| (id(index), index));
        let repeats: Vec<_> =
            by_id.array_windows().filter(|&&[a, b]| id(a) == id(b)).map(|&[_, later]| later).collect();
        for index in repeats {
            if let Some(entity) = entities.get_mut(index) {
                entity.disable(error!(Profile, "an earlier entity has the same entity ID, and only that one is used"));
            }
        }
        Self { entities, by_id, count, lifetime }
    }

    /// How many entities the document has, with those that were not [kept](crate::MetadataStream::keeping).
    pub fn entity_count(&self) -> usize {
        self.count
    }

    /// Every entity that was kept, in document order, usable or not.
    pub fn entities(&self) -> &[Entity] {
        &self.entities
    }

    /// The entity with this ID.
    pub fn entity(&self, entity_id: &str) -> Result<&Entity, Error> {
        let entity_id = trim(entity_id);
        let place = self
            .by_id
            .partition_point(|&index| self.entities.get(index).is_some_and(|entity| entity.entity_id() < entity_id));
        let found = self
            .by_id
            .get(place)
            .and_then(|&index| self.entities.get(index))
            .filter(|entity| entity.entity_id() == entity_id);
        found.ok_or_else(|| {
            error!(Issuer, "the metadata has no entity {} among its {}", Quoted::new(entity_id), self.count)
        })
    }

    /// The one identity provider, for metadata that describes a single peer.
    pub fn only_identity_provider(&self) -> Result<&Entity, Error> {
        let mut providers = self.entities.iter().filter(|entity| entity.identity_provider().is_some());
        match (providers.next(), providers.count(), self.entities.as_slice()) {
            (Some(only), 0, _) => Ok(only),
            (None, _, [only]) => only.saml2_role(None, "identity provider").map(|_| only),
            (first, more, _) => {
                let count = usize::from(first.is_some()) + more;
                Err(error!(
                    Config,
                    "expected metadata with one identity provider, found {count}; choose one by its entity ID"
                ))
            }
        }
    }

    /// The root's `validUntil`. Signed metadata without one can be replayed for ever, old keys and all.
    pub fn valid_until(&self) -> Option<Timestamp> {
        self.lifetime.valid_until
    }

    /// Refuses metadata whose root has no `validUntil`, or one over `longest` after `now`. That bounds how long an old
    /// copy can be replayed. With `Duration::MAX`, any `validUntil` will do.
    pub fn check_valid_until(&self, longest: Duration, now: Timestamp) -> Result<(), Error> {
        match self.valid_until() {
            None => {
                Err(error!(Profile, "the metadata has no validUntil, and one is required; have its publisher set one"))
            }
            Some(end) if end > now.saturating_add(longest) => Err(error!(
                Profile,
                "the metadata is valid until {end}, more than the allowed {} s after {now}",
                longest.as_secs()
            )),
            Some(_) => Ok(()),
        }
    }

    /// The root's `cacheDuration`: how soon to fetch it again.
    pub fn cache_duration(&self) -> Option<Duration> {
        self.lifetime.cache_duration
    }
}
