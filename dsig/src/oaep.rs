//! RSA-OAEP key transport for XML Encryption, kept beside the keys so that one crate depends on `rsa`.

use alloc::vec::Vec;

use rsa::{BoxedUint, Oaep};
use sealwax_c14n::{Error, error};

use crate::crypto::Key;
use crate::private_key::{Rng, Secret};
use crate::with_hash::with_hash;
use crate::{DigestAlgorithm, PrivateKey, PublicKey, Random};

impl PrivateKey {
    /// RSAES-OAEP decryption, blinded. `mask` is MGF1's hash. Every fault in the ciphertext gives the same error.
    pub fn decrypt_oaep(
        &self,
        digest: DigestAlgorithm,
        mask: DigestAlgorithm,
        label: &[u8],
        ciphertext: &[u8],
    ) -> Result<Vec<u8>, Error> {
        let Secret::Rsa(key) = &*self.secret else {
            return Err(not_rsa(self.public_key()));
        };
        let failure = || error!(Decryption, "this key cannot open the ciphertext");
        // A back end's failure is final: a second try would show in the time taken.
        #[cfg(feature = "std")]
        if let Some(secret) = self.back_end().and_then(|key| key.decrypt_oaep(digest, mask, label, ciphertext)) {
            return secret.map_err(|_| failure());
        }
        let rng = &mut Rng(&*self.random);
        with_hash!(digest, Hash => with_hash!(mask, Mask => {
            key.decrypt_blinded(rng, Oaep::<Hash, Mask>::new_with_mgf_hash_and_label(label), ciphertext)
        }))
        .map_err(|_| failure())
    }
}

impl PublicKey {
    /// RSAES-OAEP encryption with an empty label. `mask` is MGF1's hash.
    pub fn encrypt_oaep(
        &self,
        digest: DigestAlgorithm,
        mask: DigestAlgorithm,
        secret: &[u8],
        random: &dyn Random,
    ) -> Result<Vec<u8>, Error> {
        let Key::Rsa(key) = &*self.key else {
            return Err(not_rsa(self));
        };
        rsa::PublicKey::new(
            BoxedUint::from_be_slice_vartime(&key.modulus),
            BoxedUint::from_be_slice_vartime(&key.exponent),
        )
        .and_then(|key| {
            with_hash!(digest, Hash => with_hash!(mask, Mask => {
                key.encrypt(&mut Rng(random), Oaep::<Hash, Mask>::new_with_mgf_hash(), secret)
            }))
        })
        .map_err(|fault| error!(External, "encrypting to the {} key failed: {fault}", self.kind()))
    }
}

fn not_rsa(key: &PublicKey) -> Error {
    error!(UnsupportedAlgorithm, "encryption needs an RSA key, and this one is {}", key.kind())
}
