//! The builder methods that several public types share.

/// The settings that every kind of peer has, for a type with a `peer` field.
macro_rules! peer_settings {
    () => {
        /// Adds opt-ins for this peer alone.
        #[must_use]
        pub fn allowing(mut self, allows: impl IntoIterator<Item = sealwax_dsig::Allow>) -> Self {
            self.peer.verifier = self.peer.verifier.allowing(allows);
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

        /// Sets how far its clock may differ from ours. The default is 60 seconds.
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
