//! Signatures built from strings, so that a test states the signed octets itself and can sign what `Signer` never would.

use sealwax_dsig::c14n::{Method, Selection, canonicalize};
use sealwax_dsig::{
    DigestAlgorithm, Document, Error, Path, SignatureAlgorithm, SigningKey, VerifiedOctets, Verifier, base64,
};
use sealwax_tests::{assert_same_in_chunks, keys};

pub(crate) const DS: &str = "http://www.w3.org/2000/09/xmldsig#";
pub(crate) const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
pub(crate) const WITH_COMMENTS: &str = "http://www.w3.org/2001/10/xml-exc-c14n#WithComments";
pub(crate) const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
pub(crate) const RSA_SHA256: SignatureAlgorithm = SignatureAlgorithm::Rsa(DigestAlgorithm::Sha256);

/// The canonical form of the document that most tests sign.
pub(crate) const OCTETS: &str = r#"<a ID="x"><b>alice</b></a>"#;

pub(crate) fn transform(algorithm: &str) -> String {
    format!("<Transform Algorithm='{algorithm}'/>")
}

/// A Reference to `uri` that claims the SHA-256 of `octets`.
pub(crate) fn reference(uri: &str, transforms: &[&str], octets: &str) -> String {
    let transforms: String = transforms.iter().map(|algorithm| transform(algorithm)).collect();
    let (method, value) = (DigestAlgorithm::Sha256.uri(), digest_value(octets));
    format!(
        "<Reference URI='{uri}'><Transforms>{transforms}</Transforms>\
         <DigestMethod Algorithm='{method}'/><DigestValue>{value}</DigestValue></Reference>"
    )
}

pub(crate) fn digest_value(octets: &str) -> String {
    base64::encode(DigestAlgorithm::Sha256.digest(octets.as_bytes()))
}

pub(crate) fn signed_info(references: &str) -> String {
    format!(
        "<SignedInfo xmlns='{DS}'><CanonicalizationMethod Algorithm='{EXCLUSIVE}'/>\
         <SignatureMethod Algorithm='{}'/>{references}</SignedInfo>",
        RSA_SHA256.uri()
    )
}

/// The SignedInfo of an enveloped signature over [`OCTETS`].
pub(crate) fn usual_signed_info() -> String {
    signed_info(&reference("#x", &[ENVELOPED, EXCLUSIVE], OCTETS))
}

/// A Signature whose value is valid, whatever `signed_info` says.
pub(crate) fn signature_by(key: &str, algorithm: SignatureAlgorithm, signed_info: &str) -> String {
    let method = Method::new().with_comments(signed_info.contains(&format!("Method Algorithm='{WITH_COMMENTS}'")));
    let mut canonical = String::new();
    canonicalize(&document(signed_info), &Selection::document(), &method, &mut canonical).unwrap();
    let value = base64::encode(keys::private(key).sign(algorithm, canonical.as_bytes()).unwrap());
    format!("<Signature xmlns='{DS}'>{signed_info}<SignatureValue>{value}</SignatureValue></Signature>")
}

pub(crate) fn signature(signed_info: &str) -> String {
    signature_by("idp", RSA_SHA256, signed_info)
}

/// [`OCTETS`] with `signature` as its first child.
pub(crate) fn enveloping(signature: &str) -> String {
    format!("<a ID='x'>{signature}<b>alice</b></a>")
}

pub(crate) fn genuine() -> String {
    enveloping(&signature(&usual_signed_info()))
}

/// The usual document, validly signed after an edit of its SignedInfo.
#[track_caller]
pub(crate) fn signed_after(from: &str, to: &str) -> String {
    enveloping(&signature(&edit(&usual_signed_info(), from, to)))
}

/// Replaces the first `from`, which must be there.
#[track_caller]
pub(crate) fn edit(xml: &str, from: &str, to: &str) -> String {
    assert!(xml.contains(from), "{from} is not in {xml}");
    xml.replacen(from, to, 1)
}

/// The first element with this name, from its start tag to its end tag.
pub(crate) fn part<'a>(xml: &'a str, name: &str) -> &'a str {
    let end_tag = format!("</{name}>");
    let start = [' ', '>'].iter().filter_map(|after| xml.find(&format!("<{name}{after}"))).min().unwrap();
    &xml[start..xml.find(&end_tag).unwrap() + end_tag.len()]
}

pub(crate) fn document(xml: &str) -> Document<'_> {
    Document::new(xml.as_bytes()).unwrap()
}

pub(crate) fn path(text: &str) -> Path {
    text.parse().unwrap()
}

pub(crate) fn trusting(key: &str) -> Verifier {
    Verifier::new([keys::public(key)])
}

/// Also asserts that `verify_digests` and a stream come to the same verdict and digests.
#[track_caller]
pub(crate) fn verify_at(
    verifier: &Verifier,
    xml: &str,
    signature: &str,
    signed: &[&str],
) -> Result<Vec<String>, Error> {
    let (document, signature) = (Document::new(xml.as_bytes())?, path(signature));
    let signed: Vec<_> = signed.iter().map(|text| path(text)).collect();
    let verified = verifier.verify(&document, &signature, &signed);
    let digests = verified.as_ref().map(|all| all.iter().map(|octets| octets.digest().clone()).collect());
    let alone = verifier.verify_digests(&document, &signature, &signed);
    assert_same_in_chunks(|| verifier.stream_digests(&signature, &signed, document.limits()), xml, &alone);
    assert_eq!(alone.map_err(|error| error.code()), digests.map_err(Error::code));
    let text = |octets: &VerifiedOctets| {
        assert_eq!(octets.digest().value(), octets.digest().algorithm().digest(octets.as_bytes()));
        octets.as_str().into()
    };
    Ok(verified?.iter().map(text).collect())
}

#[track_caller]
pub(crate) fn verify_by(verifier: &Verifier, xml: &str) -> Result<String, Error> {
    verify_at(verifier, xml, "/*/ds:Signature", &["/*"]).map(|octets| octets.concat())
}

/// Verifies the root under the `idp` key.
#[track_caller]
pub(crate) fn verify(xml: &str) -> Result<String, Error> {
    verify_by(&trusting("idp"), xml)
}

pub(crate) fn fixture(file: &str) -> String {
    std::fs::read_to_string(format!("{}/dsig/fixtures/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The DER in a file's last PEM block.
pub(crate) fn der(pem: &str) -> Vec<u8> {
    base64::decode(pem.rsplit("-----").nth(2).unwrap()).unwrap()
}

/// One DER value.
pub(crate) fn tagged(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    let length = match u16::try_from(content.len()).unwrap().to_be_bytes() {
        [0, low @ ..0x80] => vec![low],
        [0, low] => vec![0x81, low],
        [high, low] => vec![0x82, high, low],
    };
    [vec![tag], length, content].concat()
}

pub(crate) fn binary_fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/dsig/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
