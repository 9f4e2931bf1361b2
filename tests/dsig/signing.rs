//! Adding a Signature.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use proptest::prelude::*;
use sealwax_dsig::DigestAlgorithm::{Sha1, Sha256};
use sealwax_dsig::ErrorCode::{Config, DigestMismatch, External, MalformedXml, Reference, WeakAlgorithm};
use sealwax_dsig::SignatureAlgorithm::{self, Ecdsa, Rsa};
use sealwax_dsig::c14n::{Writer, error, ns};
use sealwax_dsig::{
    Allow, AsyncSigningKey, Document, Error, IdAttributes, KeyInfo, Path, PrivateKey, PublicKey, Random, Signer,
    SigningKey,
};
use sealwax_tests::{assert_refused, keys, seeded};

use crate::support::*;

fn root() -> Signer {
    Signer::enveloped(Path::root())
}

fn sign(signer: &Signer, xml: &str) -> Result<String, Error> {
    signer.sign(&document(xml), &keys::private("idp")).map(|bytes| String::from_utf8(bytes).unwrap())
}

/// The signed document, with `@` for its Signature.
fn outline(signed: &str) -> String {
    edit(signed, part(signed, "ds:Signature"), "@")
}

#[test]
fn what_is_signed_verifies_with_every_key_type() {
    for (name, algorithm) in
        [("rsa4096", "rsa-sha256"), ("p256", "ecdsa-sha256"), ("p384", "ecdsa-sha384"), ("p521", "ecdsa-sha512")]
    {
        let signed = root().sign(&document(OCTETS), &keys::private(name)).unwrap();
        let signed = Document::new(&signed).unwrap();
        let octets = trusting(name).verify_enveloped(&signed, &Path::root()).unwrap();
        assert_eq!((octets.as_str(), octets.signature().algorithm().to_string().as_str()), (OCTETS, algorithm));
        assert_eq!(octets.digest().algorithm(), octets.signature().algorithm().digest());
        let key_info = KeyInfo::claimed_by_signature(&signed, &path("/a/ds:Signature")).unwrap();
        assert_eq!(key_info.certificates().first(), keys::public(name).certificate());
    }
}

#[test]
fn the_signature_stands_where_the_schema_has_it() {
    let issuer = format!("<Issuer xmlns='{}'>i</Issuer>", ns::SAML);
    for (namespace, content) in [
        (ns::SAML, format!(" {issuer}@ <Subject>{issuer}</Subject>")),
        (ns::SAMLP, format!("{issuer}@")),
        (ns::SAMLP, format!("@<Status/><Assertion>{issuer}</Assertion>")),
        (ns::MD, "@<Extensions/>".into()),
        (ns::SAMLP1, "@<Status/>".into()),
        (ns::SAMLP1, "<RespondWith/><RespondWith>t</RespondWith>@<Query/>".into()),
        (ns::SAML1, "<Conditions/>@".into()),
        ("urn:other", format!("{issuer}<b/>text<!--c-->@")),
        ("urn:other", "@".into()),
    ] {
        let expected = format!("<e xmlns='{namespace}' ID='x'>{content}</e>");
        let signed = sign(&root(), &expected.replace('@', "")).unwrap();
        assert_eq!(outline(&signed), expected);
        verify(&signed).unwrap();
    }
}

#[test]
fn an_empty_parent_is_opened() {
    let signed = sign(&root(), "<p:a xmlns:p='urn:p' />\n").unwrap();
    assert_eq!(outline(&signed), "<p:a xmlns:p='urn:p' >@</p:a>\n");
    assert_eq!(verify(&signed).unwrap(), "<p:a xmlns:p=\"urn:p\"></p:a>");
}

#[test]
fn every_other_byte_is_kept_in_every_encoding() {
    type Encode = fn(&str) -> Vec<u8>;
    let encodings: [(&str, &str, Encode); 4] = [
        ("\u{FEFF}", "UTF-8", |text| text.into()),
        ("\u{FEFF}", "UTF-16", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("", "UTF-16", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("\n", "ISO-8859-1", |text| text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
    ];
    for (start, label, encode) in encodings {
        let head = encode(&format!(
            "{start}<?xml version='1.0' encoding='{label}'?>\r\n<a  ID = 'é' >é&#x20AC;<![CDATA[<]]>\r\n"
        ));
        let tail = encode("</a ><!--é-->\r\n");
        let signed =
            root().sign(&Document::new(&[&head[..], &tail].concat()).unwrap(), &keys::private("p256")).unwrap();
        assert!(signed.starts_with(&[head, encode("<ds:Signature ")].concat()), "{label}");
        assert!(signed.ends_with(&[encode("</ds:Signature>"), tail].concat()), "{label}");
        let octets = trusting("p256").verify_enveloped(&Document::new(&signed).unwrap(), &Path::root()).unwrap();
        assert_eq!(octets.as_str(), "<a ID=\"é\">é€&lt;\n</a>");
    }
}

#[test]
fn an_id_that_the_encoding_cannot_hold_is_written_as_a_reference() {
    let xml = b"<?xml version='1.0' encoding='US-ASCII'?><a ID='&#233;'/>";
    let signed = root().sign(&Document::new(xml).unwrap(), &keys::private("idp")).unwrap();
    assert_eq!(verify(str::from_utf8(&signed).unwrap()).unwrap(), "<a ID=\"é\"></a>");
}

#[test]
fn a_detached_signature_covers_several_elements() {
    let signer = Signer::detached(path("/r/h/s"), ["/r/b", "/r/h/t", "/r/h"].map(path))
        .with_id_attributes(IdAttributes::none().with(("", "n")));
    let signed = sign(&signer, "<r><h n='h'><t n='t'/><s/></h><b n='b'/></r>").unwrap();
    assert_eq!(outline(&signed), "<r><h n='h'><t n='t'/><s>@</s></h><b n='b'/></r>");
    assert_eq!(signed.matches(ENVELOPED).count(), 1);
    let verifier = trusting("idp").with_id_attributes(IdAttributes::none().with(("", "n")));
    let octets = verify_at(&verifier, &signed, "/r/h/s/ds:Signature", &["/r/b", "/r/h"]).unwrap();
    assert_eq!(octets, [r#"<b n="b"></b>"#, r#"<h n="h"><t n="t"></t><s></s></h>"#]);
}

#[test]
fn an_element_next_to_the_signature_is_not_enveloped() {
    for xml in ["<r><b ID='b'/></r>".into(), format!("<r xmlns='{}'><b ID='b'/></r>", ns::MD)] {
        let signed = sign(&Signer::detached(Path::root(), [path("/*/*")]), &xml).unwrap();
        assert!(!signed.contains(ENVELOPED), "{signed}");
    }
}

#[test]
fn an_outer_signature_covers_an_inner_one() {
    let inner = sign(&Signer::enveloped(path("/r/a")), &format!("<r xmlns:ds='urn:other'>{OCTETS}</r>")).unwrap();
    let both = sign(&root(), &inner).unwrap();
    let outer = verify(&both).unwrap();
    assert_eq!(verify_at(&trusting("idp"), &outer, "/r/a/ds:Signature", &["/r/a"]).unwrap(), [OCTETS]);
    assert_refused(verify(&edit(&both, part(&inner, "ds:Signature"), "")), DigestMismatch);
}

#[test]
fn a_prefix_list_keeps_declarations_that_only_values_use() {
    let signed = sign(&root().with_prefix_list("xs #default"), "<p:a xmlns:p='u:p' xmlns='u:d' xmlns:xs='u:xs'/>");
    assert_eq!(verify(&signed.unwrap()).unwrap(), r#"<p:a xmlns="u:d" xmlns:p="u:p" xmlns:xs="u:xs"></p:a>"#);
}

#[test]
fn what_could_not_be_verified_is_not_signed() {
    for xml in [
        "<r><a/></r>",
        "<r><a ID=''/></r>",
        "<r><a ID='x(1)'/></r>",
        "<r ID='x'><a ID='x'/></r>",
        "<r/>",
        "<r><a ID='x'/><a/></r>",
    ] {
        assert_refused(sign(&Signer::enveloped(path("/r/a")), xml), Reference);
    }
    assert!(assert_refused(sign(&root(), &genuine()), Reference).contains("already"));
    assert_refused(sign(&root(), "<a/><a/>"), MalformedXml);
    for count in [0, 65] {
        assert_refused(sign(&Signer::detached(Path::root(), vec![Path::root(); count]), OCTETS), Config);
    }
}

#[test]
fn weak_keys_and_hashes_sign_only_with_their_opt_in() {
    let sha1 = keys::private("idp").with_algorithm(Rsa(Sha1)).unwrap();
    for (key, allow) in [(keys::private("rsa1024"), Allow::Rsa1024), (sha1, Allow::Sha1)] {
        assert_refused(root().sign(&document(OCTETS), &key), WeakAlgorithm);
        let signed = String::from_utf8(root().allowing([allow]).sign(&document(OCTETS), &key).unwrap()).unwrap();
        let verifier = trusting("idp").with_keys([key.public_key().clone()]).allowing([allow]);
        assert_eq!(verify_by(&verifier, &signed).unwrap(), OCTETS);
    }
    assert_refused(keys::private("idp").with_algorithm(Ecdsa(Sha256)), Config);
    assert_refused(keys::private("p256").with_algorithm(RSA_SHA256), Config);
}

/// A key service, which passes each P-256 signature through a function.
struct Service(PrivateKey, fn(Vec<u8>) -> Result<Vec<u8>, Error>);

impl SigningKey for Service {
    fn public_key(&self) -> &PublicKey {
        self.0.public_key()
    }

    fn sign(&self, algorithm: SignatureAlgorithm, message: &[u8]) -> Result<Vec<u8>, Error> {
        self.0.sign(algorithm, message).and_then(self.1)
    }
}

impl AsyncSigningKey for Service {
    fn public_key(&self) -> &PublicKey {
        self.0.public_key()
    }

    async fn sign(&self, algorithm: SignatureAlgorithm, message: &[u8]) -> Result<Vec<u8>, Error> {
        let mut has_waited = false;
        std::future::poll_fn(
            |_| if std::mem::replace(&mut has_waited, true) { Poll::Ready(()) } else { Poll::Pending },
        )
        .await;
        SigningKey::sign(self, algorithm, message)
    }
}

fn block_on<T>(future: impl Future<Output = T> + Send) -> T {
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return output;
        }
    }
}

/// The results of signing at once and of signing later.
fn sign_by_service(answer: fn(Vec<u8>) -> Result<Vec<u8>, Error>) -> [Result<Vec<u8>, Error>; 2] {
    let (service, document) = (Service(PrivateKey::load(keys::read("p256.key")).unwrap(), answer), document(OCTETS));
    [root().sign(&document, &service as &dyn SigningKey), block_on(root().sign_async(&document, &service))]
}

#[test]
fn an_outside_signer_works_at_once_or_later() {
    for signed in sign_by_service(Ok) {
        let signed = String::from_utf8(signed.unwrap()).unwrap();
        assert_eq!(verify_by(&trusting("p256"), &signed).unwrap(), OCTETS);
        assert!(!signed.contains("KeyInfo"));
    }
}

#[test]
fn an_outside_signers_der_or_failure_is_reported() {
    fn as_der(value: Vec<u8>) -> Result<Vec<u8>, Error> {
        let integer = |half: &[u8]| [if half[0] < 0x80 { &[2, 32][..] } else { &[2, 33, 0] }, half].concat();
        let integers: Vec<u8> = value.chunks(32).flat_map(integer).collect();
        Ok([vec![0x30, integers.len() as u8], integers].concat())
    }
    for result in sign_by_service(as_der) {
        assert!(assert_refused(result, External).contains("not DER"));
    }
    for result in sign_by_service(|_| Err(error!(External, "the service is down"))) {
        assert_eq!(assert_refused(result, External), "the service is down");
    }
}

#[test]
fn rsa_does_not_sign_without_its_randomness() {
    struct Exhausted;
    impl Random for Exhausted {
        fn fill(&self, _: &mut [u8]) -> Result<(), Error> {
            Err(error!(External, "no entropy"))
        }
    }
    let key = PrivateKey::load_with_random(keys::read("idp.key"), Exhausted).unwrap();
    assert_refused(root().sign(&document(OCTETS), &key), External);
}

#[test]
fn any_text_survives_signing_and_verifying() {
    let (key, verifier) = (keys::private("idp"), trusting("idp"));
    proptest!(seeded(40), |(text in "[a<>&\"'\\]\t\r\n é😀]{0,30}", id in "[a<&é#%]{1,5}")| {
        let mut writer = Writer::new();
        writer.open("a").attribute("ID", id).text(&text);
        let signed = root().sign(&document(&writer.finish().unwrap()), &key).unwrap();
        let octets = verifier.verify_enveloped(&Document::new(&signed).unwrap(), &Path::root()).unwrap();
        prop_assert_eq!(octets.document().reader().root().unwrap().text().unwrap(), text);
    });
}
