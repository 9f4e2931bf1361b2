//! What a file, or one block of it, is.

use super::text::{END, has};
use crate::asn1::Members;

const INTEGER: u8 = 0x02;
const BITS: u8 = 0x03;
const OCTETS: u8 = 0x04;
const OID: u8 = 0x06;
const UTC_TIME: u8 = 0x17;
const GENERALIZED_TIME: u8 = 0x18;
const SEQUENCE: u8 = 0x30;
const FIRST_TAGGED: u8 = 0xA0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Certificate,
    /// SubjectPublicKeyInfo.
    PublicKey,
    /// PKCS#1.
    RsaPublicKey,
    /// PKCS#8, PKCS#1, SEC1 or OpenSSL's own form for DSA.
    PrivateKey,
    EncryptedKey,
    TraditionalEncryptedKey,
    Pkcs12,
    Pkcs7,
    Request,
    Crl,
    Parameters,
    OtherDer,
    OtherLabel,
    Ber,
    JavaKeyStore,
    Ssh,
    Pgp,
    Jwk,
    Xml,
    Fingerprint,
    Empty,
    Unknown,
    CutShort,
    RunTogether,
    TrailingBytes,
    NoEndLine,
    BrokenArmour,
    Commented,
    NotBase64,
}

impl Kind {
    /// By its shape alone. Its reader checks the rest.
    pub(crate) fn of_der(der: &[u8]) -> Self {
        let rest = match (der, declared_length(der)) {
            ([], _) => return Self::Empty,
            ([0xFE, 0xED, 0xFE, 0xED, ..] | [0xCE, 0xCE, 0xCE, 0xCE, ..], _) => return Self::JavaKeyStore,
            ([SEQUENCE, 0x80, ..], _) => return Self::Ber,
            (_, None) => return Self::Unknown,
            (_, Some(length)) => der.get(length..),
        };
        match (rest, tags(der)) {
            (None, _) => Self::CutShort,
            (Some([SEQUENCE, 0x81 | 0x82, ..]), _) => Self::RunTogether,
            (Some([_, ..]), _) => Self::TrailingBytes,
            (_, [SEQUENCE, BITS, 0, _]) => Self::PublicKey,
            (_, [SEQUENCE, OCTETS, 0, _]) => Self::EncryptedKey,
            (_, [SEQUENCE, _, 1..=0xFF, 0]) => {
                match Members::of(der).and_then(|mut members| members.next()).map(tags) {
                    Some([INTEGER, SEQUENCE, SEQUENCE, FIRST_TAGGED | 0]) => Self::Request,
                    Some([_, _, UTC_TIME | GENERALIZED_TIME, _] | [_, _, _, UTC_TIME | GENERALIZED_TIME]) => Self::Crl,
                    _ => Self::Certificate,
                }
            }
            (_, [INTEGER, INTEGER, 0, _]) => Self::RsaPublicKey,
            (_, [INTEGER, SEQUENCE, OCTETS, _] | [INTEGER, OCTETS, ..] | [INTEGER, INTEGER, INTEGER, INTEGER]) => {
                Self::PrivateKey
            }
            (_, [INTEGER, SEQUENCE, SEQUENCE | 0, 0]) => Self::Pkcs12,
            (_, [OID, FIRST_TAGGED, 0, _]) => Self::Pkcs7,
            _ => Self::OtherDer,
        }
    }

    /// Of a PEM block that is not to be decoded.
    pub(super) fn of_block(label: &[u8], body: &[u8], is_wanted: bool) -> Option<Self> {
        Some(match label {
            _ if has(label, "SSH") => Self::Ssh,
            _ if has(label, "PGP") => Self::Pgp,
            _ if has(label, "PARAMETERS") => Self::Parameters,
            _ if has(label, "PRIVATE KEY") && !is_wanted => Self::PrivateKey,
            _ if has(body, "Proc-Type:") => Self::TraditionalEncryptedKey,
            _ => return None,
        })
    }

    /// Of the text before, between or after PEM blocks, if skipping it would drop a key or trust a retired one.
    pub(super) fn of_surroundings(text: &[u8], precedes_block: bool) -> Option<Self> {
        let last_line = text.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        if has(text, END) || text.trim_ascii_start().starts_with(b"MII") {
            return Some(Self::BrokenArmour);
        }
        (precedes_block && last_line.contains(&b'#')).then_some(Self::Commented)
    }

    /// Of text that is neither PEM nor the base64 of DER.
    pub(super) fn of_text(text: &[u8]) -> Option<Self> {
        const MARKS: [(&str, Kind); 7] = [
            ("\"kty\"", Kind::Jwk),
            ("ssh-", Kind::Ssh),
            ("ecdsa-sha2-", Kind::Ssh),
            (" SSH2 ", Kind::Ssh),
            ("BEGIN ", Kind::BrokenArmour),
            ("-END ", Kind::BrokenArmour),
            ("SHA256:", Kind::Fingerprint),
        ];
        // Tools put a caption before a fingerprint, and colons, spaces or dashes into it.
        let last = text.iter().rev().take_while(|byte| byte.is_ascii_hexdigit() || b":- \"\t\r\n".contains(byte));
        match text.trim_ascii_start() {
            [] => Some(Self::Empty),
            [b'<', ..] => Some(Self::Xml),
            _ if (32..140).contains(&last.filter(|byte| byte.is_ascii_hexdigit()).count()) => Some(Self::Fingerprint),
            _ => MARKS.iter().find(|(mark, _)| has(text, mark)).map(|&(_, kind)| kind),
        }
    }

    pub(super) fn is_public(self) -> bool {
        matches!(self, Self::Certificate | Self::PublicKey | Self::RsaPublicKey)
    }

    /// Whether people keep it in one file with a certificate.
    pub(super) fn may_accompany(self) -> bool {
        matches!(self, Self::PrivateKey | Self::Request | Self::Crl | Self::Parameters)
    }

    /// What follows "expected …, found", with the remedy.
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Certificate => "only a certificate",
            Self::PublicKey | Self::RsaPublicKey => "only a public key",
            Self::PrivateKey => "only a private key; keep that secret, and give its certificate",
            Self::EncryptedKey => "an encrypted private key; keep that secret, and give its certificate",
            Self::TraditionalEncryptedKey => {
                "a private key that is encrypted with a password in the traditional way (Proc-Type); convert it \
                 with `openssl pkcs8 -topk8`"
            }
            Self::Pkcs12 => "a PKCS#12 (PFX) file; extract its certificate with `openssl pkcs12 -nokeys`",
            Self::Pkcs7 => "a PKCS#7 file without a certificate, or a signed message",
            Self::Request => "a certificate signing request (CSR); give the certificate issued for it, or its key",
            Self::Crl => "a certificate revocation list (CRL)",
            Self::Parameters => "only parameters for a key",
            Self::OtherDer => "DER that is damaged or of another kind",
            Self::OtherLabel => "a PEM block with another label",
            Self::Ber => "PKCS#7 or PKCS#12 (PFX) in BER; convert it to PEM with `openssl pkcs7` or `openssl pkcs12`",
            Self::JavaKeyStore => "a Java keystore (JKS); use `keytool -exportcert`, or `-importkeystore` for PKCS#12",
            Self::Ssh => "an OpenSSH or PuTTY key; convert it with `ssh-keygen -m PKCS8` and `-e` or `-p`, or puttygen",
            Self::Pgp => "PGP data",
            Self::Jwk => "a JSON Web Key (JWK); convert it to PEM",
            Self::Xml => "XML or HTML, not PEM, DER or base64; if it is metadata, give it as metadata",
            Self::Fingerprint => "a fingerprint (thumbprint), which holds no key; give the certificate or key itself",
            Self::Empty => "nothing: it is empty",
            Self::Unknown => "something else; give the content of a file as PEM, DER or base64",
            Self::CutShort => "only the start of one; it may be cut short",
            Self::RunTogether => "several certificates or keys run together; give each its own BEGIN and END lines",
            Self::TrailingBytes => "DER with other bytes after its end; rewrite it, as with `openssl x509`",
            Self::NoEndLine => "a PEM block with no END line; it may be cut short",
            Self::BrokenArmour => "PEM with a missing or damaged BEGIN or END line; each has five dashes on both sides",
            Self::Commented => "a PEM block in a comment; remove it",
            Self::NotBase64 => "a PEM block whose base64 is damaged, as by a lost line or `+`; copy it again",
        }
    }
}

/// Whether it starts as DER or a Java keystore does. Text can start with `0` too, but has no tag or long length next.
pub(super) fn is_binary(bytes: &[u8]) -> bool {
    let is_structure = |byte: &u8| matches!(byte, 1..=OID | 0x80..);
    (bytes.starts_with(&[SEQUENCE]) && bytes.iter().take(8).any(is_structure))
        || Kind::of_der(bytes) == Kind::JavaKeyStore
}

/// DER without the line end or terminator that some tools write after it.
pub(super) fn without_line_end(der: &[u8]) -> &[u8] {
    match declared_length(der).and_then(|length| der.split_at_checked(length)) {
        Some((whole, b"\n" | b"\r\n" | b"\0")) => whole,
        _ => der,
    }
}

/// The length that a SEQUENCE claims, with its header.
fn declared_length(der: &[u8]) -> Option<usize> {
    match *der {
        [SEQUENCE, length @ 0..=0x7F, ..] => Some(2 + usize::from(length)),
        [SEQUENCE, form @ 0x81..=0x84, ref rest @ ..] => {
            let count = usize::from(form & 0x7F);
            let length = rest.iter().take(count).fold(0, |sum: usize, &byte| sum << 8 | usize::from(byte));
            Some(length.saturating_add(2 + count))
        }
        _ => None,
    }
}

/// The tags of the first four members, with 0 for each that is missing.
fn tags(der: &[u8]) -> [u8; 4] {
    let mut members = Members::of(der);
    [(); 4].map(|()| members.as_mut().and_then(|members| members.next()?.first().copied()).unwrap_or(0))
}
