//! Finding keys and certificates in whatever form people have them, and naming what is something else.
//!
//! The content decides what a thing is. A PEM label only says which blocks a caller looks at.

mod kind;
mod text;

use alloc::vec::Vec;

use sealwax_c14n::{Error, error};

pub(crate) use self::kind::Kind;
pub(crate) use self::text::Bytes;
use self::text::{has, split};
use crate::{asn1, base64};

/// One thing in a file.
pub(crate) struct Part {
    pub(crate) kind: Kind,
    pub(crate) der: Bytes,
    /// Whether it has no PEM label, or one that the caller looks at.
    is_wanted: bool,
}

/// What a caller looks for in a file.
struct Search<'a> {
    expected: &'a str,
    /// What to do about a certificate or a public key that is not taken.
    if_public: &'a str,
    wants_label: &'a dyn Fn(&[u8]) -> bool,
    takes: fn(&Part) -> bool,
    /// Whether a sound thing of another kind may stand beside what is taken.
    skips_others: bool,
    /// Whether it looks for signers, and so not for the authorities in a chain.
    wants_signers: bool,
    decode: fn(&[u8]) -> Option<Vec<u8>>,
}

/// Each certificate and public key. There is at least one.
pub(crate) fn public(bytes: &[u8]) -> Result<Vec<Part>, Error> {
    let search = Search {
        expected: "a certificate or public key",
        if_public: "",
        wants_label: &|label| !has(label, "PRIVATE KEY"),
        takes: |part| part.kind.is_public(),
        skips_others: true,
        wants_signers: true,
        decode,
    };
    search.run(bytes)
}

/// The certificates in a `ds:X509Certificate`. Nothing may stand beside them: a private key there is a published one.
pub(crate) fn embedded(bytes: &[u8]) -> Result<Vec<Part>, Error> {
    let takes = |part: &Part| part.kind == Kind::Certificate;
    Search {
        expected: "a certificate",
        if_public: "",
        wants_label: &|_| true,
        takes,
        skips_others: false,
        wants_signers: true,
        decode,
    }
    .run(bytes)
}

/// The certificates of authorities. A `TRUSTED CERTIFICATE` is none, since it may carry restrictions.
#[cfg(feature = "pkix")]
pub(crate) fn authorities(bytes: &[u8]) -> Result<Vec<Part>, Error> {
    let search = Search {
        expected: "a CERTIFICATE",
        if_public: "",
        wants_label: &|label| matches!(label, b"CERTIFICATE" | b"PKCS7" | b"PKCS #7 SIGNED DATA" | b"CMS"),
        takes: |part| part.kind == Kind::Certificate,
        skips_others: false,
        wants_signers: false,
        decode,
    };
    search.run(bytes)
}

/// The DER of each PEM block with this label, or of the whole input. There is at least one.
#[cfg(feature = "pkix")]
pub(crate) fn labelled(bytes: &[u8], label: &str) -> Result<Vec<Part>, Error> {
    let takes = |part: &Part| matches!(part.kind, Kind::Crl | Kind::OtherDer);
    Search {
        expected: label,
        if_public: "",
        wants_label: &|found| found == label.as_bytes(),
        takes,
        skips_others: false,
        wants_signers: false,
        decode,
    }
    .run(bytes)
}

/// The one private key, which may be under a password. It is decoded in constant time.
#[cfg(feature = "private-key")]
pub(crate) fn private(bytes: &[u8]) -> Result<Part, Error> {
    use base64ct::{Base64Unpadded, Encoding};

    let search = Search {
        expected: "a private key (PKCS#8, PKCS#1, SEC1 or PKCS#12)",
        if_public: "; that is the public half, so give the key file that was made with it",
        wants_label: &|label| has(label, "PRIVATE KEY") || label == b"PKCS12",
        takes: |part| matches!(part.kind, Kind::PrivateKey | Kind::EncryptedKey | Kind::Pkcs12),
        skips_others: false,
        wants_signers: false,
        decode: |text| Base64Unpadded::decode_vec(str::from_utf8(text).ok()?).ok(),
    };
    match <[Part; 1]>::try_from(search.run(bytes)?) {
        Ok([key]) => Ok(key),
        Err(keys) => Err(error!(Config, "expected exactly one PRIVATE KEY block, found {}", keys.len())),
    }
}

fn decode(text: &[u8]) -> Option<Vec<u8>> {
    base64::decode(text).ok()
}

impl Search<'_> {
    fn run(&self, bytes: &[u8]) -> Result<Vec<Part>, Error> {
        let refuse = |found: Kind| {
            let remedy = if found.is_public() { self.if_public } else { "" };
            error!(Config, "expected {}, found {}{remedy}", self.expected, found.description())
        };
        let mut parts = Vec::new();
        self.read(bytes, true, &mut parts);
        let (mut taken, mut other) = (Vec::new(), Kind::Parameters);
        for part in parts {
            if part.is_wanted && (self.takes)(&part) {
                taken.push(part);
            } else if part.is_wanted && !(self.skips_others && part.kind.may_accompany()) {
                return Err(refuse(part.kind));
            } else if other == Kind::Parameters {
                other = if (self.takes)(&part) { Kind::OtherLabel } else { part.kind };
            }
        }
        if taken.is_empty() { Err(refuse(other)) } else { Ok(taken) }
    }

    /// Secret stores often wrap a whole file in base64. That is undone once.
    fn read(&self, bytes: &[u8], may_be_wrapped: bool, parts: &mut Vec<Part>) {
        if kind::is_binary(bytes) {
            return self.add(parts, Ok(Bytes(bytes.into())), true);
        }
        let text = text::unescaped(bytes);
        let mut blocks = split(&text, text::BEGIN).filter(|_| !text.trim_ascii_start().starts_with(b"<"));
        if let Some((before, _)) = blocks
            && let Some(kind) = Kind::of_surroundings(before, true)
        {
            return self.add(parts, Err(kind), true);
        }
        if blocks.is_none() {
            let found = match (self.base64(&text), Kind::of_text(&text)) {
                (Ok(der), _) if kind::is_binary(&der) => Ok(der),
                (_, Some(kind)) => Err(kind),
                // A SHA-1 or SHA-256 hash.
                (Ok(hash), _) if matches!(hash.len(), 20 | 32) => Err(Kind::Fingerprint),
                (Ok(inner), _) if may_be_wrapped => return self.read(&inner, false, parts),
                (Err(kind @ (Kind::CutShort | Kind::RunTogether)), _) => Err(kind),
                _ => Err(Kind::Unknown),
            };
            self.add(parts, found, true);
        }
        while let Some((_, rest)) = blocks {
            blocks = split(rest, text::BEGIN);
            let block = blocks.map_or(rest, |(block, _)| block);
            let Some((label, body)) = text::label_and_body(block) else {
                return self.add(
                    parts,
                    Err(if has(block, "END ") { Kind::BrokenArmour } else { Kind::NoEndLine }),
                    true,
                );
            };
            if let Some(kind) =
                split(block, text::END).and_then(|(_, after)| Kind::of_surroundings(after, blocks.is_some()))
            {
                return self.add(parts, Err(kind), true);
            }
            let is_wanted = label.is_empty() || (self.wants_label)(label);
            let found = Kind::of_block(label, body, is_wanted).map_or_else(|| self.base64(body), Err);
            let kind = found.as_ref().map_or_else(|kind| *kind, |der| Kind::of_der(kind::without_line_end(der)));
            // It has its END line, so whatever is lost or added is in the middle.
            self.add(parts, if kind == Kind::CutShort { Err(Kind::NotBase64) } else { found }, is_wanted);
        }
    }

    fn base64(&self, text: &[u8]) -> Result<Bytes, Kind> {
        let (compact, is_run_together) = text::digits(text).ok_or(Kind::NotBase64)?;
        if let Some(bytes) = (self.decode)(&compact).filter(|_| !is_run_together) {
            return Ok(Bytes(bytes));
        }
        let whole = compact.get(..compact.len() / 4 * 4).and_then(self.decode).map(Bytes).unwrap_or_default();
        Err(match Kind::of_der(&whole) {
            _ if is_run_together && kind::is_binary(&whole) => Kind::RunTogether,
            kind @ (Kind::CutShort | Kind::RunTogether) => kind,
            _ => Kind::NotBase64,
        })
    }

    fn add(&self, parts: &mut Vec<Part>, found: Result<Bytes, Kind>, is_wanted: bool) {
        let mut push = |kind, der| parts.push(Part { kind, der, is_wanted });
        let mut der = match found {
            Ok(der) => der,
            Err(kind) => return push(kind, Bytes::default()),
        };
        der.0.truncate(kind::without_line_end(&der).len());
        let kind = Kind::of_der(&der);
        match (kind == Kind::Pkcs7).then(|| pkcs7_certificates(&der)).flatten() {
            Some(all) if !all.is_empty() => {
                // An exported chain may have a gap, and its authorities would then pass for signers.
                let drops_authorities = self.wants_signers && !all.iter().all(|der| is_authority(der));
                for der in all.into_iter().filter(|der| !(drops_authorities && is_authority(der))) {
                    push(Kind::of_der(der), Bytes(der.into()));
                }
            }
            _ => push(kind, der),
        }
    }
}

/// Whether it has basicConstraints with cA set (RFC 5280, section 4.2.1.9).
fn is_authority(certificate: &[u8]) -> bool {
    let after = split(certificate, "\x06\x03\x55\x1D\x13").map_or(&[][..], |(_, after)| after);
    matches!(after.strip_prefix(&[1, 1, 0xFF]).unwrap_or(after), [4, _, 0x30, _, 1, 1, 0xFF, ..])
}

/// RFC 5652, sections 3 and 5.1. A signed message is no list of certificates: its sender chose what it carries.
fn pkcs7_certificates(der: &[u8]) -> Option<Vec<&[u8]>> {
    let signed_data = asn1::inside(asn1::Members::of(der)?.nth(1)?)?;
    asn1::Members::of(signed_data)?.last().filter(|signer_infos| *signer_infos == [0x31, 0])?;
    asn1::members(asn1::Members::of(signed_data)?.nth(3).filter(|field| field.starts_with(&[0xA0]))?)
}
