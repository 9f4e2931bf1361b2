//! Setting up a peer, and the builder methods that several public types share.

use alloc::vec::Vec;

use sealwax_dsig::{PublicKey, Verifier};

use super::peer::Peer;
use crate::binding::signing::Signing;
use crate::metadata::entity::Entity;
use crate::metadata::role::Role;
use crate::protocol::validity::DEFAULT_SKEW;

impl Peer {
    pub(crate) fn new(entity_id: &str, keys: impl IntoIterator<Item = PublicKey>) -> Self {
        Self {
            entity_id: sealwax_c14n::trim(entity_id).into(),
            verifier: Verifier::new(keys),
            #[cfg(feature = "pkix")]
            trust: None,
            clock_skew: DEFAULT_SKEW,
            enforces_certificate_dates: false,
            valid_until: None,
            logout_endpoints: Vec::new(),
            declared_signatures: Vec::new(),
            left_out_key: None,
        }
    }

    pub(crate) fn from_metadata(entity: &Entity, role: &Role) -> Self {
        let peer =
            Self { left_out_key: entity.left_out_key(role), ..Self::new(entity.entity_id(), role.signing_keys()) };
        #[cfg(feature = "federation")]
        let peer = Self { declared_signatures: role.details().signature_algorithms(), ..peer };
        Self { valid_until: role.valid_until(), logout_endpoints: role.logout_endpoints().into(), ..peer }
    }

    pub(crate) fn signing(&self) -> Signing {
        Signing { allowed: self.allowed(), declared: self.declared_signatures.clone() }
    }
}

/// The settings that every kind of peer has, for a type with a `peer` field.
macro_rules! peer_settings {
    () => {
        /// Adds opt-ins for this peer alone.
        #[must_use]
        pub fn allowing(mut self, allows: impl IntoIterator<Item = sealwax_dsig::Allow>) -> Self {
            self.peer.verifier = self.peer.verifier.allowing(allows);
            self
        }

        /// Refuses these algorithms in its messages, and uses none of them in ours.
        #[must_use]
        pub fn banning(mut self, algorithms: impl IntoIterator<Item = sealwax_dsig::Algorithm>) -> Self {
            self.peer.verifier = self.peer.verifier.banning(algorithms);
            self
        }

        /// Also trusts any certificate in an XML signature's KeyInfo that `trust` accepts. Pin no key to trust only those.
        /// Redirect and SimpleSign signatures carry no certificate, and still need a pinned key.
        #[cfg(feature = "pkix")]
        #[must_use]
        pub fn with_trust(mut self, trust: sealwax_dsig::pkix::Trust) -> Self {
            self.peer.trust = Some(trust);
            self
        }

        /// Sets how far its clock may differ from ours, also for the end of its metadata. The default is 60 seconds.
        #[must_use]
        pub fn with_clock_skew(mut self, skew: core::time::Duration) -> Self {
            self.peer.clock_skew = skew;
            self
        }

        /// Refuses a signature whose pinned certificate is outside its dates. By default a certificate only holds a key.
        #[must_use]
        pub fn enforcing_certificate_dates(mut self) -> Self {
            self.peer.enforces_certificate_dates = true;
            self
        }

        /// Its entity ID.
        pub fn entity_id(&self) -> &str {
            &self.peer.entity_id
        }

        /// The keys that are pinned for it.
        pub fn keys(&self) -> &[sealwax_dsig::PublicKey] {
            self.peer.verifier.keys()
        }
    };
}
pub(crate) use peer_settings;

/// Our own settings in single sign-on, on either side, for a type with a `party` field.
macro_rules! party_settings {
    () => {
        /// Sets where we take logout requests and responses.
        #[must_use]
        pub fn with_logout_url(mut self, url: &str) -> Self {
            self.party.logout_url = Some(sealwax_c14n::trim(url).into());
            self
        }

        /// Our entity ID.
        pub fn entity_id(&self) -> &str {
            &self.party.entity_id
        }

        $crate::trust::settings::decryption_settings!();
    };
}
pub(crate) use party_settings;

/// For a type with a `party` field.
macro_rules! decryption_settings {
    () => {
        /// Adds a key for encrypted content. Give several during a rollover, and do not also sign with them.
        #[cfg(feature = "encryption")]
        #[must_use]
        pub fn with_decryption_key(mut self, key: impl sealwax_xenc::DecryptionKey + 'static) -> Self {
            self.party.decryption_keys = self.party.decryption_keys.with_key(key);
            self
        }
    };
}
pub(crate) use decryption_settings;
