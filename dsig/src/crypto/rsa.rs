//! RSA verification (RFC 8017) over `crypto-bigint`'s modular arithmetic.
//!
//! Both schemes encode what the signer should have signed and compare all of it. Padding is never
//! parsed, which is where forgeries have come from. Every value here is public.

use alloc::{boxed::Box, vec, vec::Vec};

use crypto_bigint::modular::{BoxedMontyForm, BoxedMontyParams};
use crypto_bigint::{BoxedUint, MontyForm, MontyMultiplier, Odd};
use sealwax_c14n::{Error, error};

use super::{Mismatch, choice::Prepared};
use crate::DigestAlgorithm;

#[derive(PartialEq, Eq)]
pub(crate) struct RsaKey {
    /// Big-endian, without leading zeros, as is the exponent.
    pub(crate) modulus: Vec<u8>,
    pub(crate) exponent: Vec<u8>,
    montgomery: BoxedMontyParams,
    pub(super) prepared: Prepared,
}

impl RsaKey {
    pub(crate) fn new(modulus: &[u8], exponent: &[u8]) -> Result<Self, Error> {
        let significant = |bytes: &[u8]| bytes.iter().copied().skip_while(|&byte| byte == 0).collect::<Vec<_>>();
        let (modulus, exponent) = (significant(modulus), significant(exponent));
        if !(32..=1024).contains(&modulus.len()) {
            return Err(error!(UnsupportedAlgorithm, "the key is RSA-{}; use 2048 to 8192 bits", modulus.len() * 8));
        }
        // The range that `ring` takes. An exponent of 1 would make every message its own signature.
        let value = exponent.iter().take(8).fold(0u64, |sum, &byte| (sum << 8) | u64::from(byte));
        if !(3..1 << 33).contains(&value) || value % 2 == 0 {
            return Err(error!(
                UnsupportedAlgorithm,
                "the RSA exponent is not an odd number from 3 to 2^33; use 65537"
            ));
        }
        let odd = Odd::new(BoxedUint::from_be_slice_vartime(&modulus)).into_option();
        let montgomery = BoxedMontyParams::new_vartime(odd.ok_or_else(|| error!(Config, "the RSA modulus is even"))?);
        Ok(Self { modulus, exponent, montgomery, prepared: Prepared::default() })
    }

    pub(crate) fn bits(&self) -> u32 {
        self.montgomery.modulus().bit_width_vartime()
    }

    /// Sections 8.2.2 and 9.2.
    pub(super) fn verify_pkcs1(&self, digest: DigestAlgorithm, hash: &[u8], signature: &[u8]) -> Result<(), Mismatch> {
        let prefix = digest_info_prefix(digest);
        let padding = self.modulus.len().checked_sub(3 + prefix.len() + hash.len()).filter(|&length| length >= 8);
        let expected = [&[0, 1][..], &vec![0xFF; padding.ok_or(Mismatch)?], &[0], prefix, hash].concat();
        compare(&self.recover(signature)?, &expected)
    }

    /// Sections 8.1.2 and 9.1.1: only the salt is taken from the signature.
    pub(super) fn verify_pss(&self, digest: DigestAlgorithm, hash: &[u8], signature: &[u8]) -> Result<(), Mismatch> {
        let recovered = self.recover(signature)?;
        let encoded_bits = self.bits() as usize - 1;
        let block_length = encoded_bits.div_ceil(8).checked_sub(hash.len() + 1).ok_or(Mismatch)?;
        let zeros = block_length.checked_sub(hash.len() + 1).ok_or(Mismatch)?;
        // There is a leading zero byte when the modulus has one bit in its first.
        let lead = vec![0; self.modulus.len() - encoded_bits.div_ceil(8)];

        let (block, rest) =
            recovered.get(lead.len()..).and_then(|rest| rest.split_at_checked(block_length)).ok_or(Mismatch)?;
        let unmasked = masked(digest, rest.get(..hash.len()).ok_or(Mismatch)?, block);
        let salt = unmasked.get(zeros + 1..).ok_or(Mismatch)?;

        let salted_hash = digest.digest(&[&[0; 8], hash, salt].concat());
        let mut block = masked(digest, &salted_hash, &[&vec![0; zeros][..], &[1], salt].concat());
        *block.first_mut().ok_or(Mismatch)? &= 0xFF >> (encoded_bits.next_multiple_of(8) - encoded_bits);
        compare(&recovered, &[&lead[..], &block, &salted_hash, &[0xBC]].concat())
    }

    /// Section 5.2.2. `crypto-bigint`'s own `pow` is made for secret exponents, and takes twice as long.
    fn recover(&self, signature: &[u8]) -> Result<Box<[u8]>, Mismatch> {
        if signature.len() != self.modulus.len() || signature >= self.modulus.as_slice() {
            return Err(Mismatch);
        }
        let integer = BoxedUint::from_be_slice(signature, self.montgomery.bits_precision()).map_err(|_| Mismatch)?;
        let base = BoxedMontyForm::new(integer, &self.montgomery);
        let bits = self.exponent.iter().flat_map(|byte| (0..8).rev().map(move |place| (byte >> place) & 1 == 1));
        // In place: each new value would allocate, and touch a reference count that all threads share.
        let mut multiplier = <BoxedMontyForm as MontyForm>::Multiplier::from(&self.montgomery);
        let mut power = base.clone();
        for set in bits.skip_while(|&set| !set).skip(1) {
            multiplier.square_assign(&mut power);
            if set {
                multiplier.mul_assign(&mut power, &base);
            }
        }
        let bytes = power.retrieve().to_be_bytes();
        bytes.get(bytes.len().saturating_sub(self.modulus.len())..).map(Box::from).ok_or(Mismatch)
    }
}

fn compare(recovered: &[u8], expected: &[u8]) -> Result<(), Mismatch> {
    if recovered == expected { Ok(()) } else { Err(Mismatch) }
}

/// `bytes` exclusive-or MGF1 of `seed` (appendix B.2.1).
fn masked(digest: DigestAlgorithm, seed: &[u8], bytes: &[u8]) -> Vec<u8> {
    let mask = (0u32..).flat_map(|counter| digest.digest(&[seed, &counter.to_be_bytes()].concat()));
    bytes.iter().zip(mask).map(|(byte, mask)| byte ^ mask).collect()
}

/// Section 9.2, note 1.
fn digest_info_prefix(digest: DigestAlgorithm) -> &'static [u8] {
    match digest {
        DigestAlgorithm::Sha1 => b"\x30\x21\x30\x09\x06\x05\x2b\x0e\x03\x02\x1a\x05\x00\x04\x14",
        DigestAlgorithm::Sha256 => b"\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20",
        DigestAlgorithm::Sha384 => b"\x30\x41\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x02\x05\x00\x04\x30",
        DigestAlgorithm::Sha512 => b"\x30\x51\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x03\x05\x00\x04\x40",
    }
}
