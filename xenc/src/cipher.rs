//! The content ciphers (XML Encryption 1.1, section 5.2). The only module that touches AES.

use alloc::vec::Vec;
use core::{fmt, str::FromStr};

use aes_gcm::aead::{Aead, KeyInit, consts::U12};
use aes_gcm::{AesGcm, aes};
use cbc::cipher::{Array, BlockModeDecrypt, BlockModeEncrypt, KeyIvInit};
use sealwax_c14n::{Error, Quoted, error};
use sealwax_dsig::Random;

const NONCE_BYTES: usize = 12;
const BLOCK_BYTES: usize = 16;

/// The most by which a ciphertext is longer than its plaintext: CBC's IV and a whole block of padding.
pub(crate) const MOST_OVERHEAD: usize = 2 * BLOCK_BYTES;

/// A content cipher. It displays and parses as `aes256-gcm`, `aes128-cbc` and so on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cipher {
    /// AES-128 in GCM.
    Aes128Gcm,
    /// AES-192 in GCM.
    Aes192Gcm,
    /// AES-256 in GCM.
    #[default]
    Aes256Gcm,
    /// AES-128 in CBC, which does not detect changes.
    Aes128Cbc,
    /// AES-192 in CBC, which does not detect changes.
    Aes192Cbc,
    /// AES-256 in CBC, which does not detect changes.
    Aes256Cbc,
}

/// Evaluates `$body` with `$aes` naming the block cipher of a [`Cipher`].
macro_rules! with_aes {
    ($cipher:expr, $aes:ident => $body:expr) => {
        match $cipher {
            Cipher::Aes128Gcm | Cipher::Aes128Cbc => {
                type $aes = aes::Aes128;
                $body
            }
            Cipher::Aes192Gcm | Cipher::Aes192Cbc => {
                type $aes = aes::Aes192;
                $body
            }
            Cipher::Aes256Gcm | Cipher::Aes256Cbc => {
                type $aes = aes::Aes256;
                $body
            }
        }
    };
}

impl Cipher {
    /// Every cipher, the most preferred first, as metadata lists them.
    pub const ALL: &'static [Self] =
        &[Self::Aes256Gcm, Self::Aes192Gcm, Self::Aes128Gcm, Self::Aes256Cbc, Self::Aes192Cbc, Self::Aes128Cbc];

    /// The URI of an EncryptionMethod.
    pub fn uri(self) -> &'static str {
        match self {
            Self::Aes128Gcm => "http://www.w3.org/2009/xmlenc11#aes128-gcm",
            Self::Aes192Gcm => "http://www.w3.org/2009/xmlenc11#aes192-gcm",
            Self::Aes256Gcm => "http://www.w3.org/2009/xmlenc11#aes256-gcm",
            Self::Aes128Cbc => "http://www.w3.org/2001/04/xmlenc#aes128-cbc",
            Self::Aes192Cbc => "http://www.w3.org/2001/04/xmlenc#aes192-cbc",
            Self::Aes256Cbc => "http://www.w3.org/2001/04/xmlenc#aes256-cbc",
        }
    }

    /// The cipher of an EncryptionMethod.
    pub fn from_uri(uri: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|cipher| cipher.uri() == uri).ok_or_else(|| {
            let uri = Quoted::new(uri);
            error!(UnsupportedAlgorithm, "the cipher {uri} is not supported; switch the sender to AES-GCM")
        })
    }

    /// Whether it detects a changed ciphertext: true for GCM.
    pub fn is_authenticated(self) -> bool {
        matches!(self, Self::Aes128Gcm | Self::Aes192Gcm | Self::Aes256Gcm)
    }

    pub(crate) fn name(self) -> &'static str {
        self.uri().rsplit('#').next().unwrap_or_default()
    }

    pub(crate) fn key_bytes(self) -> usize {
        with_aes!(self, Aes => <Aes as aes::cipher::KeySizeUser>::key_size())
    }

    /// The content of a CipherValue: a fresh nonce or IV, the ciphertext, and for GCM the tag.
    pub(crate) fn seal(self, key: &[u8], plaintext: &[u8], random: &dyn Random) -> Result<Vec<u8>, Error> {
        let mut iv = alloc::vec![0; if self.is_authenticated() { NONCE_BYTES } else { BLOCK_BYTES }];
        random.fill(&mut iv)?;
        let body = if self.is_authenticated() {
            self.seal_gcm(key, &iv, plaintext)
        } else {
            self.seal_cbc(key, &iv, plaintext)
        };
        iv.extend(body.ok_or_else(|| error!(Limit, "{self} cannot encrypt {} bytes", plaintext.len()))?);
        Ok(iv)
    }

    fn seal_gcm(self, key: &[u8], nonce: &[u8], plaintext: &[u8]) -> Option<Vec<u8>> {
        let nonce = nonce.try_into().ok()?;
        with_aes!(self, Aes => AesGcm::<Aes, U12>::new_from_slice(key).ok()?.encrypt(nonce, plaintext).ok())
    }

    /// Pads as PKCS#7 does, which is one of the paddings allowed and the one that every peer reads.
    fn seal_cbc(self, key: &[u8], iv: &[u8], plaintext: &[u8]) -> Option<Vec<u8>> {
        let padding = BLOCK_BYTES - plaintext.len() % BLOCK_BYTES;
        let mut body = [plaintext, [padding as u8; BLOCK_BYTES].get(..padding)?].concat();
        let (blocks, _) = Array::slice_as_chunks_mut(&mut body);
        with_aes!(self, Aes => cbc::Encryptor::<Aes>::new_from_slices(key, iv).ok()?.encrypt_blocks(blocks));
        Some(body)
    }

    /// The plaintext of a CipherValue. There is no error value, so no reason can leak.
    pub(crate) fn open(self, key: &[u8], sealed: &[u8]) -> Option<Vec<u8>> {
        if self.is_authenticated() { self.open_gcm(key, sealed) } else { self.open_cbc(key, sealed) }
    }

    /// The type fixes the nonce at 12 bytes and the tag at 16.
    fn open_gcm(self, key: &[u8], sealed: &[u8]) -> Option<Vec<u8>> {
        let (nonce, body) = sealed.split_first_chunk::<NONCE_BYTES>()?;
        with_aes!(self, Aes => AesGcm::<Aes, U12>::new_from_slice(key).ok()?.decrypt(nonce.into(), body).ok())
    }

    /// Section 5.2.1: the last byte counts the padding, whose other bytes are arbitrary.
    fn open_cbc(self, key: &[u8], sealed: &[u8]) -> Option<Vec<u8>> {
        let (iv, body) = sealed.split_at_checked(BLOCK_BYTES)?;
        let mut body = body.to_vec();
        let (blocks, []) = Array::slice_as_chunks_mut(&mut body) else {
            return None;
        };
        with_aes!(self, Aes => cbc::Decryptor::<Aes>::new_from_slices(key, iv).ok()?.decrypt_blocks(blocks));
        let padding = Some(usize::from(*body.last()?)).filter(|padding| (1..=BLOCK_BYTES).contains(padding))?;
        body.truncate(body.len() - padding);
        Some(body)
    }
}

impl fmt::Display for Cipher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Cipher {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|cipher| cipher.name() == name).ok_or_else(|| {
            error!(Config, "expected aes128, aes192 or aes256 and then -gcm or -cbc, found {}", Quoted::new(name))
        })
    }
}
