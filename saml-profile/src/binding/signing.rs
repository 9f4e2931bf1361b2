//! Signing for one peer, with an algorithm that it takes.

use alloc::{string::String, vec::Vec};
use core::mem::discriminant;

use sealwax_c14n::{Document, Error, Limits, Path, error};
use sealwax_dsig::{Allow, Allowed, AsyncSigningKey, DigestAlgorithm, PublicKey, SignatureAlgorithm, Signer};

#[derive(Clone, Debug, Default)]
pub(crate) struct Signing {
    pub(crate) allowed: Allowed,
    /// What the peer's metadata declares, the most preferred first.
    pub(crate) declared: Vec<SignatureAlgorithm>,
}

/// A key, with the algorithm that is chosen for it.
pub(super) struct Chosen<'k, K>(&'k K, SignatureAlgorithm);

impl Signing {
    /// The key's own algorithm, unless the peer declares only other hashes for that scheme. No declaration brings in SHA-1.
    pub(super) fn choose<'k, K: AsyncSigningKey>(&self, key: &'k K) -> Result<Chosen<'k, K>, Error> {
        let own = key.algorithm();
        let check =
            |it: SignatureAlgorithm| self.allowed.check_ban(it.into()).and(self.allowed.check_ban(it.digest().into()));
        let can_stand_in = |it: &SignatureAlgorithm| {
            discriminant(it) == discriminant(&own) && it.digest() != DigestAlgorithm::Sha1 && check(*it).is_ok()
        };
        let is_taken = self.declared.contains(&own) && check(own).is_ok();
        let algorithm = self.declared.iter().copied().find(can_stand_in).filter(|_| !is_taken).unwrap_or(own);
        check(algorithm).map(|()| Chosen(key, algorithm))
    }

    /// Gives XML of our own an enveloped signature.
    pub(crate) async fn sign_root(&self, xml: String, key: &impl AsyncSigningKey) -> Result<String, Error> {
        let allows = [Allow::Sha1, Allow::Rsa1024].into_iter().filter(|&allow| self.allowed.contains(allow));
        let signer = Signer::enveloped(Path::root()).allowing(allows);
        let signed = signer.sign_async(&Document::from_text(xml, Limits::metadata())?, &self.choose(key)?).await?;
        String::from_utf8(signed).map_err(|_| error!(Encoding, "the signed XML is not UTF-8"))
    }
}

impl<K: AsyncSigningKey> AsyncSigningKey for Chosen<'_, K> {
    fn public_key(&self) -> &PublicKey {
        self.0.public_key()
    }

    fn sign(&self, algorithm: SignatureAlgorithm, message: &[u8]) -> impl Future<Output = Result<Vec<u8>, Error>> {
        self.0.sign(algorithm, message)
    }

    fn algorithm(&self) -> SignatureAlgorithm {
        self.1
    }
}
