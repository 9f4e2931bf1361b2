//! Private keys under a password: PKCS#12 (RFC 7292) and encrypted PKCS#8 (RFC 5958, section 3).
//!
//! The files are the operator's own, so old ciphers are read, and an error may tell one failure from another.

mod cipher;

use alloc::vec::Vec;

use der::asn1::ObjectIdentifier;
use der::{Decode, Tag};
use sealwax_c14n::{Error, error};

use self::cipher::{Fault, Password};
use crate::asn1::{self, inside, oid};
use crate::key_file::{Bytes, Kind, Part};

const DATA: ObjectIdentifier = oid("1.2.840.113549.1.7.1");
const ENCRYPTED_DATA: ObjectIdentifier = oid("1.2.840.113549.1.7.6");
const KEY_BAG: ObjectIdentifier = oid("1.2.840.113549.1.12.10.1.1");
const SHROUDED_KEY_BAG: ObjectIdentifier = oid("1.2.840.113549.1.12.10.1.2");
const CERTIFICATE_BAG: ObjectIdentifier = oid("1.2.840.113549.1.12.10.1.3");
const X509_CERTIFICATE: ObjectIdentifier = oid("1.2.840.113549.1.9.22.1");

const MOST_PASSWORD_BYTES: usize = 1024;

/// The DER of a private key, and of the certificates that came with it.
pub(crate) fn open(file: &Part, given: Option<&str>) -> Result<(Bytes, Vec<Vec<u8>>), Error> {
    let is_pkcs12 = file.kind == Kind::Pkcs12;
    let name = if is_pkcs12 { "the PKCS#12 (PFX) file" } else { "the encrypted PKCS#8 key" };
    let text = given.unwrap_or_default();
    if text.len() > MOST_PASSWORD_BYTES {
        return Err(error!(Config, "the password has more than {MOST_PASSWORD_BYTES} bytes; it may be another file"));
    }
    let mut password = Password::new(text);
    let contents = loop {
        let mut contents = Contents::default();
        let outcome = if is_pkcs12 {
            contents.read_pfx(&file.der, &mut password)
        } else {
            contents.read_encrypted_key(&file.der, &mut password)
        };
        match outcome {
            Ok(()) => break contents,
            Err(Fault::WrongPassword) if password.next_encoding() => {}
            Err(fault) => return Err(refusal(fault, name, given)),
        }
    };
    match <[Bytes; 1]>::try_from(contents.keys) {
        Ok([key]) => Ok((key, contents.certificates)),
        Err(keys) if keys.is_empty() => {
            Err(error!(Config, "{name} holds no private key; export it again with its key"))
        }
        Err(keys) => Err(error!(Config, "{name} holds {} private keys; export only the one to use", keys.len())),
    }
}

fn refusal(fault: Fault, name: &str, password: Option<&str>) -> Error {
    match (fault, password) {
        (Fault::WrongPassword | Fault::SecondPassword, None) => error!(
            Config,
            "{name} needs a password, and none was given; give it with --key-password-file, JavaScript's `password` \
             or `PrivateKey::load_with_password`"
        ),
        (Fault::WrongPassword, Some("")) => error!(Config, "{name} needs a password, and the one given is empty"),
        (Fault::WrongPassword, Some(password)) if password.trim() != password => {
            error!(Config, "the password is wrong for {name}; it starts or ends with white space, which counts")
        }
        (Fault::WrongPassword, _) => error!(Config, "the password is wrong for {name}, or that is damaged"),
        (Fault::SecondPassword, _) => {
            error!(Config, "the password opens {name}, but its content has another; export it with one password")
        }
        (Fault::Malformed, _) => error!(Config, "{name} is damaged, or is not DER throughout; export it again"),
        (Fault::Unsupported(what, oid), _) => error!(
            Config,
            "{name} is protected by {what} ({oid}), which is not supported; export it again with a password, \
             PBKDF2 and AES-256-CBC"
        ),
        (Fault::TooMuchWork, _) => error!(
            Config,
            "{name} asks for more than {} iterations over its password in all; export it again with fewer",
            cipher::MOST_ITERATIONS
        ),
    }
}

#[derive(Default)]
struct Contents {
    keys: Vec<Bytes>,
    certificates: Vec<Vec<u8>>,
}

impl Contents {
    /// RFC 7292, section 4.
    fn read_pfx(&mut self, pfx: &[u8], password: &mut Password<'_>) -> Result<(), Fault> {
        let [_version, content_info, ref mac @ ..] = *members(pfx)? else { return Err(Fault::Malformed) };
        let safes = match typed(content_info)? {
            (DATA, content) => octets(content)?,
            (other, _) => return Err(Fault::Unsupported("a public key", other)),
        };
        mac.iter().try_for_each(|mac| password.check_mac(mac, safes))?;
        match members(safes)?.into_iter().try_for_each(|safe| self.read_safe(safe, password)) {
            Err(Fault::WrongPassword) if !mac.is_empty() => Err(Fault::SecondPassword),
            outcome => outcome,
        }
    }

    fn read_safe(&mut self, safe: &[u8], password: &mut Password<'_>) -> Result<(), Fault> {
        match typed(safe)? {
            (DATA, content) => self.read_bags(octets(content)?, password),
            // RFC 5652, section 8.
            (ENCRYPTED_DATA, content) => {
                let [_version, info, ..] = *members(content)? else { return Err(Fault::Malformed) };
                let [_type, scheme, ciphertext] = *members(info)? else { return Err(Fault::Malformed) };
                let bags = password.decrypt(scheme, inside(ciphertext).ok_or(Fault::Malformed)?)?;
                self.read_bags(&bags, password)
            }
            (other, _) => Err(Fault::Unsupported("a public key", other)),
        }
    }

    /// RFC 7292, section 4.2. CRLs, secrets and nested bags are skipped.
    fn read_bags(&mut self, bags: &[u8], password: &mut Password<'_>) -> Result<(), Fault> {
        for bag in members(bags)? {
            match typed(bag)? {
                (KEY_BAG, key) => self.keys.push(Bytes(key.into())),
                (SHROUDED_KEY_BAG, key) => self.read_encrypted_key(key, password)?,
                (CERTIFICATE_BAG, bag) => {
                    if let (X509_CERTIFICATE, certificate) = typed(bag)? {
                        self.certificates.push(octets(certificate)?.into());
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read_encrypted_key(&mut self, info: &[u8], password: &mut Password<'_>) -> Result<(), Fault> {
        let [scheme, ciphertext] = *members(info)? else { return Err(Fault::Malformed) };
        self.keys.push(password.decrypt(scheme, octets(ciphertext)?)?);
        Ok(())
    }
}

/// An identifier, and the value in the explicit tag after it.
fn typed(der: &[u8]) -> Result<(ObjectIdentifier, &[u8]), Fault> {
    let (id, tagged) = identified(der)?;
    Ok((id, inside(tagged).ok_or(Fault::Malformed)?))
}

/// An identifier, and what follows it, if anything.
fn identified(der: &[u8]) -> Result<(ObjectIdentifier, &[u8]), Fault> {
    let [id, ref rest @ ..] = *members(der)? else { return Err(Fault::Malformed) };
    Ok((ObjectIdentifier::from_der(id).map_err(|_| Fault::Malformed)?, rest.first().copied().unwrap_or_default()))
}

fn members(der: &[u8]) -> Result<Vec<&[u8]>, Fault> {
    asn1::members(der).ok_or(Fault::Malformed)
}

fn octets(der: &[u8]) -> Result<&[u8], Fault> {
    asn1::content(der, Tag::OctetString).ok_or(Fault::Malformed)
}
