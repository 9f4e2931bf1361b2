//! Keys, certificates, CRLs, OCSP responses, names and times. Only what the authority signed is trusted.

#![no_main]

use std::sync::LazyLock;

use sealwax_fuzz::{Constant, KEY, accepted, assert_printable, now};
use sealwax_saml::dsig::pkix::{Subject, Trust};
use sealwax_saml::dsig::{DigestAlgorithm::Sha256, KeyInfo, KeyKind, SignatureAlgorithm::Ecdsa, base64};
use sealwax_saml::*;

/// The authority's key is [`KEY`].
const ROOT: &[u8] = include_bytes!("../seeds/keys/root.der");
const LEAF: &[u8] = include_bytes!("../seeds/keys/leaf.der");
const CRL: &[u8] = include_bytes!("../seeds/keys/crl.der");
const OCSP: &[u8] = include_bytes!("../seeds/keys/ocsp.der");
/// The bytes before its BasicOCSPResponse.
const OCSP_WRAPPING: usize = 30;

/// Of the PKCS#12 and PKCS#8 seeds.
const PASSWORD: &str = "example";

const SEQUENCE: u8 = 0x30;
const ECDSA_WITH_SHA256: &[u8] = b"\x30\x0A\x06\x08\x2A\x86\x48\xCE\x3D\x04\x03\x02";

static TRUST: LazyLock<Trust> =
    LazyLock::new(|| Trust::new([ROOT], [Subject::dns("idp.example.org").unwrap()]).unwrap());

libfuzzer_sys::fuzz_target!(init: check_seeds(), |input: &[u8]| {
    public_key(input);
    private_key(input);
    str::from_utf8(input).ok().map(embedded);
    str::from_utf8(input).ok().inspect(|text| values(text));

    if signer(&TRUST, input).is_some() {
        assert!(contains(input, signed_part(LEAF).unwrap()), "trusted a certificate that was not issued");
    }
    accepted(TRUST.clone().with_intermediates(input));
    let statuses = [(TRUST.clone().with_crls(input), CRL), (TRUST.clone().with_ocsp_response(input), &OCSP[OCSP_WRAPPING..])];
    for (trust, genuine) in statuses {
        if accepted(trust).and_then(|trust| signer(&trust, LEAF)).is_some() && input[0] == SEQUENCE {
            assert!(contains(input, signed_part(genuine).unwrap()), "trusted a status that was not issued");
        }
    }
    as_issued(input);
});

fn check_seeds() {
    assert!(private_key(include_bytes!("../seeds/keys/aes.pfx")).is_some());
    assert!(private_key(include_bytes!("../seeds/keys/legacy.pfx")).is_some());
    assert!(signer(&TRUST.clone().with_crls(CRL).unwrap(), LEAF).is_some());
    assert!(signer(&TRUST.clone().with_ocsp_response(OCSP).unwrap(), LEAF).is_some());
    assert!(signer(&TRUST, &issue(signed_part(LEAF).unwrap())).is_some());
}

fn public_key(input: &[u8]) -> Option<()> {
    for key in accepted(PublicKey::load_all(input))? {
        assert_printable(&key.to_string());
        if let Some(certificate) = key.certificate() {
            assert_printable(&certificate.subject());
            assert_eq!(PublicKey::load(certificate.to_base64()).unwrap(), key);
        }
    }
    Some(())
}

fn private_key(input: &[u8]) -> Option<()> {
    (!has_slow_derivation(input)).then_some(())?;
    let key = accepted(PrivateKey::load_with_password_and_random(input, PASSWORD, Constant))
        .or_else(|| accepted(PrivateKey::load_with_random(input, Constant)))?;
    if let Some(certificate) = key.public_key().certificate() {
        assert_eq!(&certificate.public_key().unwrap(), key.public_key());
    }
    // The other kinds take milliseconds.
    matches!(key.public_key().kind(), KeyKind::P256 | KeyKind::Rsa(1024)).then_some(())?;
    let signature = accepted(key.sign(key.algorithm(), input))?;
    let verifier = Verifier::new([key.public_key().clone()]).allowing([Allow::Rsa1024]);
    verifier.verify_bytes(key.algorithm(), input, &signature).unwrap();
    Some(())
}

/// Whether a salt is followed by a count of three bytes. It may be within the bound, and take minutes here.
fn has_slow_derivation(input: &[u8]) -> bool {
    (0..input.len()).any(|start| match input[start..] {
        [0x04, length, ref rest @ ..] => matches!(rest.get(length.into()..), Some([0x02, 0x03, 0x01..=0x5B, ..])),
        _ => false,
    })
}

/// A certificate in metadata is the one that the same text is as a file.
fn embedded(text: &str) -> Option<()> {
    let mut writer = c14n::Writer::new();
    writer.open("KeyInfo").attribute("xmlns", c14n::ns::DS).open("X509Data").leaf("X509Certificate", text);
    writer.close().close();
    let xml = accepted(writer.finish())?;
    let key_info = accepted(KeyInfo::read(Document::new(xml.as_bytes()).ok()?.reader().root().ok()?))?;
    if let [certificate] = key_info.certificates() {
        assert!(PublicKey::load(text).ok().is_none_or(|key| key.certificate() == Some(certificate)));
    }
    Some(())
}

fn values(text: &str) {
    accepted(text.parse::<Subject>()).inspect(|subject| assert_printable(&subject.to_string()));
    accepted(text.parse::<Timestamp>())
        .inspect(|time| assert_eq!(time.to_string().parse::<Timestamp>().unwrap(), *time));
    accepted(text.parse::<Path>());
}

/// Has the authority sign the input's signed part, to reach what is read after a signature holds.
fn as_issued(input: &[u8]) -> Option<()> {
    let is_certificate = Certificate::from_der(input).is_ok();
    (is_certificate || contains(input, ECDSA_WITH_SHA256)).then_some(())?;
    let issued = issue(signed_part(input)?);
    if !is_certificate {
        return signer(&accepted(TRUST.clone().with_crls(issued))?, LEAF).map(drop);
    }
    let key = signer(&TRUST, &issued)?;
    key.certificate().unwrap().check_dates(now()).unwrap();
    assert!(contains(&issued.to_ascii_lowercase(), b"example.org"), "trusted another subject");
    Some(())
}

fn signer(trust: &Trust, certificate: &[u8]) -> Option<PublicKey> {
    accepted(Certificate::from_der(certificate))?;
    let data = format!("<X509Data><X509Certificate>{}</X509Certificate></X509Data>", base64::encode(certificate));
    let xml = format!("<KeyInfo xmlns='{}'>{data}</KeyInfo>", c14n::ns::DS);
    let key_info = KeyInfo::read(Document::new(xml.as_bytes()).unwrap().reader().root().unwrap());
    accepted(trust.signer(&accepted(key_info)?, now()))
}

/// The first member of a certificate or a CRL.
fn signed_part(der: &[u8]) -> Option<&[u8]> {
    let sizes = |der: &[u8]| match *der {
        [SEQUENCE, 0x82, high, low, ..] => Some((4, usize::from(u16::from_be_bytes([high, low])))),
        [SEQUENCE, 0x81, length, ..] => Some((3, length.into())),
        [SEQUENCE, length @ ..=0x7F, ..] => Some((2, length.into())),
        _ => None,
    };
    let content = &der[sizes(der)?.0..];
    sizes(content).and_then(|(header, length)| content.get(..header + length))
}

fn issue(signed_part: &[u8]) -> Vec<u8> {
    let integer = |bytes: &[u8]| {
        let bytes = &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..];
        tlv(0x02, &[&[0][..usize::from(bytes[0] >> 7)], bytes])
    };
    let signature = KEY.sign(Ecdsa(Sha256), signed_part).unwrap();
    let signature = tlv(SEQUENCE, &[&integer(&signature[..32]), &integer(&signature[32..])]);
    tlv(SEQUENCE, &[signed_part, ECDSA_WITH_SHA256, &tlv(0x03, &[&[0], &signature])])
}

fn tlv(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    let length = content.len().to_be_bytes().into_iter().skip_while(|&byte| byte == 0).collect::<Vec<_>>();
    let long_form = (content.len() >= 0x80).then_some(0x80 | length.len() as u8);
    [&[tag], long_form.as_slice(), &length, &content].concat()
}

fn contains(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}
