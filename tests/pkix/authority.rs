//! A certificate authority that signs whatever a test asks for.

use std::{collections::HashMap, sync::Mutex};

use sealwax_dsig::DigestAlgorithm::{self, Sha1, Sha256, Sha384, Sha512};
use sealwax_dsig::{KeyKind, PrivateKey, SignatureAlgorithm, SigningKey};
use sealwax_tests::keys;

pub(crate) const PAST: &str = "20300101000000Z";
pub(crate) const RECENT: &str = "20300531233000Z";
pub(crate) const FUTURE: &str = "20310101000000Z";

pub(crate) fn key(name: &'static str) -> PrivateKey {
    static LOADED: Mutex<Option<HashMap<&str, PrivateKey>>> = Mutex::new(None);
    LOADED.lock().unwrap().get_or_insert_default().entry(name).or_insert_with(|| keys::private(name)).clone()
}

pub(crate) fn tlv(tag: u8, content: impl AsRef<[u8]>) -> Vec<u8> {
    let content = content.as_ref();
    let length = match u16::try_from(content.len()).unwrap().to_be_bytes() {
        [0, short @ ..0x80] => vec![short],
        [0, low] => vec![0x81, low],
        [high, low] => vec![0x82, high, low],
    };
    [&[tag], &*length, content].concat()
}

pub(crate) fn sequence(members: &[Vec<u8>]) -> Vec<u8> {
    tlv(0x30, members.concat())
}

pub(crate) fn oid(dotted: &str) -> Vec<u8> {
    let mut arcs: Vec<u32> = dotted.split('.').map(|arc| arc.parse().unwrap()).collect();
    arcs[1] += 40 * arcs[0];
    let base128 = |&arc: &u32| {
        let places = (0..5).rev().filter(move |place| *place == 0 || arc >> (7 * place) != 0);
        places.map(move |place| (arc >> (7 * place)) as u8 & 0x7F | u8::from(place != 0) << 7)
    };
    tlv(0x06, arcs[1..].iter().flat_map(base128).collect::<Vec<_>>())
}

pub(crate) fn time(written: &str) -> Vec<u8> {
    tlv(0x18, written)
}

fn bit_string(bytes: &[u8]) -> Vec<u8> {
    tlv(0x03, [&[0], bytes].concat())
}

fn integer(bytes: &[u8]) -> Vec<u8> {
    let bytes = &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..];
    tlv(0x02, [&[0][..usize::from(bytes[0] >> 7)], bytes].concat())
}

/// The members of a constructed value: the whole of each, and its content.
fn members(mut content: &[u8]) -> Vec<(&[u8], &[u8])> {
    let mut found = Vec::new();
    while let [_, first, rest @ ..] = content {
        let (digits, header) =
            if *first < 0x80 { (&content[1..2], 2) } else { (&rest[..usize::from(first & 3)], 2 + first % 4) };
        let end = usize::from(header) + digits.iter().fold(0, |sum, &digit| sum << 8 | usize::from(digit));
        found.push((&content[..end], &content[header.into()..end]));
        content = &content[end..];
    }
    found
}

pub(crate) fn extension(id: &str, is_critical: bool, value: Vec<u8>) -> Vec<u8> {
    sequence(&[oid(id), if is_critical { tlv(0x01, [0xFF]) } else { vec![] }, tlv(0x04, value)])
}

pub(crate) fn key_usage(bits: u8) -> Vec<u8> {
    extension("2.5.29.15", true, tlv(0x03, [bits.trailing_zeros() as u8, bits]))
}

pub(crate) fn hosts(names: &[&str]) -> Vec<u8> {
    extension("2.5.29.17", false, sequence(&names.iter().map(|name| tlv(0x82, name)).collect::<Vec<_>>()))
}

pub(crate) fn purpose(id: &str) -> Vec<u8> {
    extension("2.5.29.37", false, sequence(&[oid(id)]))
}

pub(crate) fn is_ca(path_length: Option<u8>) -> Vec<u8> {
    let length = path_length.map(|length| tlv(0x02, [length])).unwrap_or_default();
    extension("2.5.29.19", true, sequence(&[tlv(0x01, [0xFF]), length]))
}

/// A relative name of one attribute.
pub(crate) fn relative(kind: &str, value: Vec<u8>) -> Vec<u8> {
    tlv(0x31, sequence(&[oid(kind), value]))
}

fn usual_algorithm(signer: &'static str, digest: DigestAlgorithm) -> Vec<u8> {
    let choose = |ids: [&str; 4]| oid(ids[[Sha1, Sha256, Sha384, Sha512].iter().position(|&it| it == digest).unwrap()]);
    match key(signer).public_key().kind() {
        KeyKind::Rsa(_) => {
            let ids =
                ["1.2.840.113549.1.1.5", "1.2.840.113549.1.1.11", "1.2.840.113549.1.1.12", "1.2.840.113549.1.1.13"];
            sequence(&[choose(ids), tlv(0x05, [])])
        }
        _ => sequence(&[choose([
            "1.2.840.10045.4.1",
            "1.2.840.10045.4.3.2",
            "1.2.840.10045.4.3.3",
            "1.2.840.10045.4.3.4",
        ])]),
    }
}

#[derive(Clone)]
pub(crate) struct Cert {
    pub(crate) subject: Vec<u8>,
    pub(crate) key: &'static str,
    pub(crate) issuer: Vec<u8>,
    pub(crate) issuer_key: &'static str,
    pub(crate) serial: u8,
    pub(crate) dates: [&'static str; 2],
    /// Of all signatures that it bears or makes.
    pub(crate) digest: DigestAlgorithm,
    /// Makes those signatures RSA-PSS, under these parameters.
    pub(crate) pss: Option<Vec<u8>>,
    /// What stands between the key and the extensions.
    pub(crate) unique_ids: Vec<u8>,
    /// Without any, it is of version 1.
    pub(crate) extensions: Vec<Vec<u8>>,
}

impl Cert {
    /// Self-signed, and with a serial number that follows from the name.
    pub(crate) fn new(name: &str, key: &'static str) -> Self {
        let subject = sequence(&[relative("2.5.4.3", tlv(0x0C, name))]);
        let (issuer, serial, dates) = (subject.clone(), name.len() as u8, [PAST, FUTURE]);
        Self {
            subject,
            key,
            issuer,
            issuer_key: key,
            serial,
            dates,
            digest: Sha256,
            pss: None,
            unique_ids: vec![],
            extensions: vec![],
        }
    }

    pub(crate) fn ca(name: &str, key: &'static str) -> Self {
        Self::new(name, key).with(is_ca(None))
    }

    pub(crate) fn by(self, issuer: &Self) -> Self {
        Self { issuer: issuer.subject.clone(), issuer_key: issuer.key, ..self }
    }

    pub(crate) fn with(mut self, extension: Vec<u8>) -> Self {
        self.extensions.push(extension);
        self
    }

    fn algorithm(&self, signer: &'static str) -> Vec<u8> {
        match &self.pss {
            Some(parameters) => sequence(&[oid("1.2.840.113549.1.1.10"), parameters.clone()]),
            None => usual_algorithm(signer, self.digest),
        }
    }

    fn signed(&self, body: Vec<u8>, signer: &'static str, more: Vec<u8>) -> Vec<u8> {
        let rsa = if self.pss.is_some() { SignatureAlgorithm::RsaPss } else { SignatureAlgorithm::Rsa };
        let signature = match key(signer).sign(SignatureAlgorithm::Ecdsa(self.digest), &body) {
            Ok(both) => sequence(&both.chunks(both.len() / 2).map(integer).collect::<Vec<_>>()),
            Err(_) => key(signer).sign(rsa(self.digest), &body).unwrap(),
        };
        sequence(&[body, self.algorithm(signer), bit_string(&signature), more])
    }

    /// The SubjectPublicKeyInfo, and the key's bits in it.
    fn public_key(&self) -> (Vec<u8>, Vec<u8>) {
        let key = key(self.key);
        let body = members(members(key.public_key().certificate().unwrap().as_der())[0].1)[0].1;
        let (info, content) = members(body)[6];
        (info.to_vec(), members(content)[1].1[1..].to_vec())
    }

    pub(crate) fn der(&self) -> Vec<u8> {
        let if_v3 = |field| if self.extensions.is_empty() { vec![] } else { field };
        let body = sequence(&[
            if_v3(tlv(0xA0, integer(&[2]))),
            integer(&[self.serial]),
            self.algorithm(self.issuer_key),
            self.issuer.clone(),
            sequence(&self.dates.map(time)),
            self.subject.clone(),
            self.public_key().0,
            self.unique_ids.clone(),
            if_v3(tlv(0xA3, sequence(&self.extensions))),
        ]);
        self.signed(body, self.issuer_key, vec![])
    }

    pub(crate) fn crl(&self, revoked: &[&Self]) -> Vec<u8> {
        self.crl_with(revoked, [PAST, FUTURE], vec![])
    }

    pub(crate) fn crl_with(&self, revoked: &[&Self], dates: [&str; 2], more: Vec<u8>) -> Vec<u8> {
        let entries: Vec<_> = revoked.iter().map(|it| sequence(&[integer(&[it.serial]), time(PAST)])).collect();
        let body = sequence(&[
            integer(&[1]),
            self.algorithm(self.key),
            self.subject.clone(),
            dates.map(time).concat(),
            if entries.is_empty() { vec![] } else { sequence(&entries) },
            tlv(0xA0, sequence(&[extension("2.5.29.20", false, integer(&[1])), more])),
        ]);
        self.signed(body, self.key, vec![])
    }

    /// A SingleResponse about a certificate that this one issued. `rest` follows the CertID.
    pub(crate) fn answer(&self, about: &Self, rest: &[Vec<u8>]) -> Vec<u8> {
        let hashes = [&self.subject, &self.public_key().1].map(|bytes| tlv(0x04, Sha1.digest(bytes))).concat();
        let id = sequence(&[sequence(&[oid("1.3.14.3.2.26"), tlv(0x05, [])]), hashes, integer(&[about.serial])]);
        sequence(&[id, rest.concat()])
    }

    /// An OCSP response with this certificate attached.
    pub(crate) fn respond(&self, answers: &[Vec<u8>]) -> Vec<u8> {
        let body = sequence(&[tlv(0xA1, &self.subject), time(RECENT), sequence(answers)]);
        let basic = self.signed(body, self.key, tlv(0xA0, sequence(&[self.der()])));
        sequence(&[tlv(0x0A, [0]), tlv(0xA0, sequence(&[oid("1.3.6.1.5.5.7.48.1.1"), tlv(0x04, basic)]))])
    }
}
