//! Reading EncryptedData and EncryptedKey. No key is involved, so each refusal may say why.

use alloc::vec::Vec;
use core::fmt;

use sealwax_c14n::ns::{DS, XENC};
use sealwax_c14n::{Cursor, Error, Namespaces, Quoted, error, trim};
use sealwax_dsig::base64;

use crate::{Cipher, Oaep};

pub(crate) const ELEMENT: &str = "http://www.w3.org/2001/04/xmlenc#Element";
const CONTENT: &str = "http://www.w3.org/2001/04/xmlenc#Content";

/// Each may cost an RSA operation for each of our keys. Senders use one, or two during a rollover.
const MOST_WRAPPED_KEYS: usize = 4;

/// An encrypted element and the wrapped copies of its key, ready for a [`Decryptor`](crate::Decryptor).
#[derive(Clone)]
pub struct Encrypted {
    pub(crate) cipher: Cipher,
    pub(crate) ciphertext: Vec<u8>,
    pub(crate) wrapped_keys: Vec<WrappedKey>,
    pub(crate) namespaces: Namespaces,
}

#[derive(Clone)]
pub(crate) struct WrappedKey {
    pub(crate) parameters: Oaep,
    pub(crate) ciphertext: Vec<u8>,
}

impl Encrypted {
    /// Reads an element, such as `saml:EncryptedAssertion`, that holds one `xenc:EncryptedData` and
    /// otherwise only `xenc:EncryptedKey`. The caller checks the container's name.
    ///
    /// Up to four keys are found by position: in the data's KeyInfo, or beside the data.
    /// RetrievalMethod and CipherReference are never followed.
    pub fn read(container: Cursor<'_, '_>) -> Result<Self, Error> {
        let namespaces = container.element().namespaces();
        let (mut data, mut wrapped_keys) = (None, Vec::new());
        let mut children = container.children();
        while let Some(child) = children.next_child()? {
            match child.name() {
                (XENC, "EncryptedData") => set_once(&mut data, child, |it| read_data(it, &mut wrapped_keys))?,
                (XENC, "EncryptedKey") => read_key(child, &mut wrapped_keys)?,
                _ => {
                    let child = child.element();
                    let error = error!(Schema, "expected EncryptedData or EncryptedKey, found {child}");
                    return Err(error.at(child.position()));
                }
            }
        }
        let (cipher, ciphertext) = data.ok_or_else(|| error!(Schema, "the encrypted element has no EncryptedData"))?;
        if wrapped_keys.is_empty() {
            return Err(error!(
                Decryption,
                "there is no EncryptedKey in the EncryptedData's KeyInfo or beside it; \
                 have the sender wrap the key for your certificate with RSA-OAEP"
            ));
        }
        Ok(Self { cipher, ciphertext, wrapped_keys, namespaces })
    }

    /// The content cipher.
    pub fn cipher(&self) -> Cipher {
        self.cipher
    }

    /// Whether the cipher detects a changed ciphertext: true for GCM. This says nothing about the sender.
    pub fn is_authenticated(&self) -> bool {
        self.cipher.is_authenticated()
    }
}

impl fmt::Debug for Encrypted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encrypted")
            .field("cipher", &self.cipher)
            .field("bytes", &self.ciphertext.len())
            .field("wrapped_keys", &self.wrapped_keys.len())
            .finish_non_exhaustive()
    }
}

fn read_data(data: Cursor<'_, '_>, wrapped_keys: &mut Vec<WrappedKey>) -> Result<(Cipher, Vec<u8>), Error> {
    if let Some(kind) = data.element().attribute("Type").filter(|kind| ![ELEMENT, CONTENT].contains(&trim(kind))) {
        let error = error!(Schema, "expected EncryptedData of Type {ELEMENT}, found {}", Quoted::new(&kind));
        return Err(error.at(data.element().position()));
    }
    let read_key_info = |key_info: Cursor<'_, '_>| {
        let mut children = key_info.children();
        while let Some(child) = children.next_child()? {
            if child.name() == (XENC, "EncryptedKey") {
                read_key(child, wrapped_keys)?;
            }
        }
        Ok(())
    };
    read_encrypted_type(data, |method| algorithm(&method, Cipher::from_uri), read_key_info)
}

fn read_key(key: Cursor<'_, '_>, wrapped_keys: &mut Vec<WrappedKey>) -> Result<(), Error> {
    if wrapped_keys.len() == MOST_WRAPPED_KEYS {
        let error = error!(Limit, "an encrypted element has more than {MOST_WRAPPED_KEYS} EncryptedKey elements");
        return Err(error.at(key.element().position()));
    }
    // Its KeyInfo names the recipient in one of many ways. Trying each of our keys needs none of them.
    let (parameters, ciphertext) = read_encrypted_type(key, Oaep::read, |_| Ok(()))?;
    wrapped_keys.push(WrappedKey { parameters, ciphertext });
    Ok(())
}

/// What EncryptedData and EncryptedKey share (section 3.1): the method, and the ciphertext.
fn read_encrypted_type<M>(
    element: Cursor<'_, '_>,
    read_method: impl FnOnce(Cursor<'_, '_>) -> Result<M, Error>,
    mut read_key_info: impl FnMut(Cursor<'_, '_>) -> Result<(), Error>,
) -> Result<(M, Vec<u8>), Error> {
    let mut children = element.children();
    let method = read_method(children.expect_child((XENC, "EncryptionMethod"))?)?;
    let (mut key_info, mut ciphertext) = (None, None);
    while let Some(child) = children.next_child()? {
        match child.name() {
            (DS, "KeyInfo") => set_once(&mut key_info, child, &mut read_key_info)?,
            (XENC, "CipherData") => set_once(&mut ciphertext, child, read_cipher_data)?,
            (XENC, "EncryptionProperties" | "ReferenceList" | "CarriedKeyName") => {}
            _ => {
                let child = child.element();
                return Err(error!(Schema, "expected KeyInfo or CipherData, found {child}").at(child.position()));
            }
        }
    }
    Ok((method, ciphertext.ok_or_else(|| error!(Schema, "an EncryptedData or EncryptedKey lacks its CipherData"))?))
}

fn read_cipher_data(cipher_data: Cursor<'_, '_>) -> Result<Vec<u8>, Error> {
    let mut children = cipher_data.children();
    let ciphertext = binary(children.expect_child((XENC, "CipherValue"))?)?;
    children.expect_end()?;
    Ok(ciphertext)
}

/// Reads an element of which there may be only one.
pub(crate) fn set_once<T>(
    slot: &mut Option<T>,
    element: Cursor<'_, '_>,
    read: impl FnOnce(Cursor<'_, '_>) -> Result<T, Error>,
) -> Result<(), Error> {
    if slot.is_some() {
        let element = element.element();
        return Err(error!(Schema, "expected only one {element} here, found a second").at(element.position()));
    }
    *slot = Some(read(element)?);
    Ok(())
}

/// Looks up the element's Algorithm attribute.
pub(crate) fn algorithm<T>(method: &Cursor<'_, '_>, from_uri: fn(&str) -> Result<T, Error>) -> Result<T, Error> {
    let method = method.element();
    from_uri(trim(&method.required_attribute("Algorithm")?)).map_err(|error| error.at(method.position()))
}

pub(crate) fn binary(element: Cursor<'_, '_>) -> Result<Vec<u8>, Error> {
    base64::content(element, "an encrypted element")
}
