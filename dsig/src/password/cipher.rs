//! From a password to plaintext: PBES2 (RFC 8018), and the older schemes and the MAC of PKCS#12 (RFC 7292).

use alloc::{vec, vec::Vec};

use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockCipherDecrypt, BlockModeDecrypt, InnerIvInit, KeyInit};
use der::asn1::ObjectIdentifier;
use der::{Decode, Tag};
use pbkdf2::hmac::{Hmac, Mac};
use pkcs12::kdf::{Pkcs12KeyType, derive_key};

use super::{identified, members, octets};
use crate::DigestAlgorithm::{self, Sha1, Sha256, Sha384, Sha512};
use crate::asn1::{self, oid};
use crate::key_file::Bytes;
use crate::with_hash::with_hash;

/// For one file. A PKCS#12 file derives at most five times, so a million for each fits; tools write 2,000 to 600,000.
pub(super) const MOST_ITERATIONS: u32 = 6_000_000;
/// What a derivation counts as at the least, which bounds their number.
const LEAST_ITERATIONS: u32 = 1000;

const PBES2: ObjectIdentifier = oid("1.2.840.113549.1.5.13");
const PBKDF2: ObjectIdentifier = oid("1.2.840.113549.1.5.12");
const SCRYPT: ObjectIdentifier = oid("1.3.6.1.4.1.11591.4.11");

/// Each cipher with the bytes of its key.
const PBES2_CIPHERS: [(ObjectIdentifier, (Cipher, usize)); 4] = [
    (oid("2.16.840.1.101.3.4.1.2"), (Cipher::Aes, 16)),
    (oid("2.16.840.1.101.3.4.1.22"), (Cipher::Aes, 24)),
    (oid("2.16.840.1.101.3.4.1.42"), (Cipher::Aes, 32)),
    (oid("1.2.840.113549.3.7"), (Cipher::TripleDes, 24)),
];
const PKCS12_CIPHERS: [(ObjectIdentifier, (Cipher, usize)); 4] = [
    (oid("1.2.840.113549.1.12.1.3"), (Cipher::TripleDes, 24)),
    (oid("1.2.840.113549.1.12.1.4"), (Cipher::TripleDes, 16)),
    (oid("1.2.840.113549.1.12.1.5"), (Cipher::Rc2, 16)),
    (oid("1.2.840.113549.1.12.1.6"), (Cipher::Rc2, 5)),
];
const HMACS: [(ObjectIdentifier, DigestAlgorithm); 4] = [
    (oid("1.2.840.113549.2.7"), Sha1),
    (oid("1.2.840.113549.2.9"), Sha256),
    (oid("1.2.840.113549.2.10"), Sha384),
    (oid("1.2.840.113549.2.11"), Sha512),
];
const HASHES: [(ObjectIdentifier, DigestAlgorithm); 4] = [
    (oid("1.3.14.3.2.26"), Sha1),
    (oid("2.16.840.1.101.3.4.2.1"), Sha256),
    (oid("2.16.840.1.101.3.4.2.2"), Sha384),
    (oid("2.16.840.1.101.3.4.2.3"), Sha512),
];

pub(super) enum Fault {
    WrongPassword,
    /// The MAC holds, and yet the content does not decrypt.
    SecondPassword,
    Malformed,
    Unsupported(&'static str, ObjectIdentifier),
    TooMuchWork,
}

#[derive(Clone, Copy)]
enum Cipher {
    Aes,
    TripleDes,
    Rc2,
}

pub(super) struct Password<'a> {
    /// PBES2 takes it as UTF-8.
    text: &'a str,
    /// PKCS#12's own derivation takes it as UTF-16, with a terminator.
    wide: Bytes,
    /// Windows writes a missing password without the terminator, and OpenSSL 1.0 widened each byte of UTF-8.
    other_wide: Option<Bytes>,
    iterations_left: u32,
}

impl<'a> Password<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let widen = |units: &mut dyn Iterator<Item = u16>| {
            let mut wide = Bytes(Vec::with_capacity(2 * text.len() + 2));
            wide.0.extend(units.chain([0]).flat_map(u16::to_be_bytes));
            wide
        };
        let other_wide = match text {
            "" => Some(Bytes::default()),
            _ => (!text.is_ascii()).then(|| widen(&mut text.bytes().map(u16::from))),
        };
        Self { text, wide: widen(&mut text.encode_utf16()), other_wide, iterations_left: MOST_ITERATIONS }
    }

    /// Moves on to the other encoding, if there is one.
    pub(super) fn next_encoding(&mut self) -> bool {
        self.other_wide.take().map(|other| self.wide = other).is_some()
    }

    /// RFC 7292, section 5.1 and appendix B.4.
    pub(super) fn check_mac(&mut self, mac_data: &[u8], content: &[u8]) -> Result<(), Fault> {
        const ONE: &[u8] = b"\x02\x01\x01";
        let [digest_info, salt, ref count @ ..] = *members(mac_data)? else { return Err(Fault::Malformed) };
        let [hash, expected] = *members(digest_info)? else { return Err(Fault::Malformed) };
        let (hash, expected) = (find(&HASHES, identified(hash)?.0, "another MAC")?, octets(expected)?);
        let count = count.first().unwrap_or(&ONE);
        let key = self.derive(hash, salt, count, Pkcs12KeyType::Mac, hash.digest(&[]).len())?;
        with_hash!(hash, Hash => {
            let mac = <Hmac<Hash> as KeyInit>::new_from_slice(&key).map_err(|_| Fault::Malformed)?;
            mac.chain_update(content).verify_slice(expected).map_err(|_| Fault::WrongPassword)
        })
    }

    /// The plaintext, which is one DER structure.
    pub(super) fn decrypt(&mut self, scheme: &[u8], ciphertext: &[u8]) -> Result<Bytes, Fault> {
        let (scheme, parameters) = identified(scheme)?;
        let (cipher, key, iv) = if scheme == PBES2 {
            let [derivation, encryption] = *members(parameters)? else { return Err(Fault::Malformed) };
            let (cipher, iv) = identified(encryption)?;
            let (cipher, length) = find(&PBES2_CIPHERS, cipher, "another cipher")?;
            (cipher, self.pbkdf2(derivation, length)?, Bytes(octets(iv)?.into()))
        } else {
            let (cipher, length) = find(&PKCS12_CIPHERS, scheme, "an old scheme such as single DES or RC4")?;
            let [salt, count] = *members(parameters)? else { return Err(Fault::Malformed) };
            let key = self.derive(Sha1, salt, count, Pkcs12KeyType::EncryptionKey, length)?;
            (cipher, key, self.derive(Sha1, salt, count, Pkcs12KeyType::Iv, 8)?)
        };
        let decrypt = match (cipher, key.len()) {
            (Cipher::Aes, 16) => cbc::<aes::Aes128>,
            (Cipher::Aes, 24) => cbc::<aes::Aes192>,
            (Cipher::Aes, _) => cbc::<aes::Aes256>,
            (Cipher::TripleDes, 16) => cbc::<des::TdesEde2>,
            (Cipher::TripleDes, _) => cbc::<des::TdesEde3>,
            (Cipher::Rc2, _) => cbc::<rc2::Rc2>,
        };
        // One wrong key in 256 gives good padding.
        Some(decrypt(&key, &iv, ciphertext)?).filter(|der| members(der).is_ok()).ok_or(Fault::WrongPassword)
    }

    /// RFC 8018, appendix A.2.
    fn pbkdf2(&mut self, derivation: &[u8], length: usize) -> Result<Bytes, Fault> {
        let parameters = match identified(derivation)? {
            (PBKDF2, parameters) => members(parameters)?,
            (SCRYPT, _) => return Err(Fault::Unsupported("scrypt", SCRYPT)),
            (other, _) => return Err(Fault::Unsupported("another key derivation", other)),
        };
        let [salt, count, ref optional @ ..] = *parameters else { return Err(Fault::Malformed) };
        // The other optional field is the key's length, which the cipher fixes.
        let hash = match optional.iter().find(|field| asn1::content(field, Tag::Sequence).is_some()) {
            Some(function) => find(&HMACS, identified(function)?.0, "another hash")?,
            None => Sha1,
        };
        let (salt, count, mut key) = (octets(salt)?, self.spend(count)?, Bytes(vec![0; length]));
        with_hash!(hash, Hash => pbkdf2::pbkdf2_hmac::<Hash>(self.text.as_bytes(), salt, count, &mut key.0));
        Ok(key)
    }

    /// RFC 7292, appendix B.2.
    fn derive(
        &mut self,
        hash: DigestAlgorithm,
        salt: &[u8],
        count: &[u8],
        purpose: Pkcs12KeyType,
        length: usize,
    ) -> Result<Bytes, Fault> {
        let (salt, count) = (octets(salt)?, self.spend(count)?.cast_signed());
        let key = with_hash!(hash, Hash => derive_key::<Hash>(&self.wide, salt, purpose, count, length));
        key.map(Bytes).map_err(|_| Fault::Malformed)
    }

    /// Reads an iteration count, and takes it from what is left.
    fn spend(&mut self, count: &[u8]) -> Result<u32, Fault> {
        let count = u64::from_der(count).ok().filter(|&count| count > 0).ok_or(Fault::Malformed)?;
        let count = u32::try_from(count).unwrap_or(u32::MAX);
        self.iterations_left =
            self.iterations_left.checked_sub(count.max(LEAST_ITERATIONS)).ok_or(Fault::TooMuchWork)?;
        Ok(count)
    }
}

fn find<T: Copy>(table: &[(ObjectIdentifier, T)], id: ObjectIdentifier, other: &'static str) -> Result<T, Fault> {
    table.iter().find(|(known, _)| *known == id).map(|&(_, value)| value).ok_or(Fault::Unsupported(other, id))
}

fn cbc<C: BlockCipherDecrypt + KeyInit>(key: &[u8], iv: &[u8], ciphertext: &[u8]) -> Result<Bytes, Fault> {
    let cipher = C::new_from_slice(key).map_err(|_| Fault::Malformed)?;
    let mode = cbc::Decryptor::inner_iv_slice_init(cipher, iv).map_err(|_| Fault::Malformed)?;
    let mut buffer = Bytes(ciphertext.into());
    let length = mode.decrypt_padded::<Pkcs7>(&mut buffer.0).map_err(|_| Fault::WrongPassword)?.len();
    buffer.0.truncate(length);
    Ok(buffer)
}
