use sealwax_dsig::{DigestAlgorithm, Path, Signer, Verifier, pkix::Subject};

use crate::*;

fn pem(label: &str, der: &[u8]) -> String {
    format!("-----BEGIN {label}-----\n{}\n-----END {label}-----\n", base64::encode(der))
}

fn host() -> [Subject; 1] {
    [Subject::dns(HOST).unwrap()]
}

#[test]
fn one_pem_file_may_hold_several_roots_and_crls() {
    let stranger = Cert::ca("Stranger", "p256");
    let file = [stranger, root()].map(|ca| pem("CERTIFICATE", &ca.der()) + &pem("X509 CRL", &ca.crl(&[]))).join("#\n");
    assert_trusted(&Trust::new([&file], host()).unwrap().with_crls(&file).unwrap(), &[&leaf()]);
    assert_trusted(&Trust::new([base64::encode(root().der())], host()).unwrap(), &[&leaf()]);
}

#[test]
fn roots_may_be_pkcs7_or_wrapped_in_base64() {
    let fields = [tlv(0x02, [1]), tlv(0x31, []), tlv(0x30, []), tlv(0xA0, root().der()), tlv(0x31, [])].concat();
    let signed_data = tlv(0x06, b"\x2A\x86\x48\x86\xF7\x0D\x01\x07\x02");
    let pkcs7 = tlv(0x30, [signed_data, tlv(0xA0, tlv(0x30, fields))].concat());
    for file in [pem("PKCS7", &pkcs7).into(), base64::encode(pem("CERTIFICATE", &root().der())).into(), pkcs7] {
        assert_trusted(&Trust::new([file], host()).unwrap(), &[&leaf()]);
    }
}

#[test]
fn roots_and_subjects_cannot_be_left_out() {
    assert!(assert_refused(Trust::new([root().der()], []), ErrorCode::Config).contains("subject"));
    assert!(assert_refused(Trust::new([""; 0], host()), ErrorCode::Config).contains("root"));
    assert!(assert_refused(Trust::new([leaf().der()], host()), ErrorCode::Config).contains("pin it"));
}

#[test]
fn a_certificate_without_basic_constraints_is_a_root_only_if_self_issued_and_of_version_1() {
    for not_a_root in [Cert::new("Root", "idp").with(key_usage(0x04)), Cert::new("Lower", "other").by(&root())] {
        assert!(assert_refused(Trust::new([not_a_root.der()], host()), ErrorCode::Config).contains("pin it"));
    }
}

#[test]
fn an_empty_cut_or_mistaken_file_is_never_taken_for_nothing_to_check() {
    let (certificate, crl) = (root().der(), root().crl(&[]));
    for wrong in [&b""[..], b"\n", b"<html>", &crl[..crl.len() - 1], pem("PUBLIC KEY", &crl).as_bytes(), b"\x30\0"] {
        assert_refused(Trust::new([wrong], host()), ErrorCode::Config);
        assert_refused(trusting(&root()).with_intermediates(wrong), ErrorCode::Config);
        assert_refused(trusting(&root()).with_crls(wrong), ErrorCode::Config);
        assert_refused(trusting(&root()).with_ocsp_response(wrong), ErrorCode::Config);
    }
    assert_refused(Trust::new([&crl], host()), ErrorCode::Config);
    assert_refused(trusting(&root()).with_crls(certificate), ErrorCode::Config);
    assert_refused(trusting(&root()).with_ocsp_response(crl), ErrorCode::Config);
}

#[test]
fn delta_and_sha1_crls_are_refused() {
    let delta = root().crl_with(&[], [PAST, FUTURE], extension("2.5.29.27", true, tlv(0x02, [1])));
    for crl in [delta, Cert { digest: DigestAlgorithm::Sha1, ..root() }.crl(&[])] {
        assert_refused(trusting(&root()).with_crls(crl), ErrorCode::Config);
    }
}

#[test]
fn adding_to_a_clone_leaves_the_original_alone() {
    fn shared<T: Clone + Send + Sync>(value: &T) -> T {
        value.clone()
    }
    let trust = trusting(&root());
    assert_untrusted(&shared(&trust).with_crls(root().crl(&[&leaf()])).unwrap(), &[&leaf()], "is revoked");
    assert_trusted(&trust, &[&leaf()]);
}

#[test]
fn a_signed_document_verifies_only_with_the_key_of_the_certificate_it_claims() {
    let signed_by = |cert: Cert| {
        let key = key(cert.key).with_certificate(cert.der()).unwrap();
        let signed = Signer::enveloped(Path::root()).sign(&Document::new(b"<a ID='x'>text</a>").unwrap(), &key);
        String::from_utf8(signed.unwrap()).unwrap()
    };
    let verify = |xml: &str| {
        let document = Document::new(xml.as_bytes())?;
        let claimed = KeyInfo::claimed_by_signature(&document, &"/*/ds:Signature".parse()?)?;
        Verifier::new([trusting(&root()).signer(&claimed, now())?]).verify_enveloped(&document, &Path::root())
    };
    assert_eq!(verify(&signed_by(leaf())).unwrap().document().as_str(), r#"<a ID="x">text</a>"#);
    let thief = Cert { key: "other", ..leaf() };
    let borrowed = signed_by(thief.clone()).replace(&base64::encode(thief.der()), &base64::encode(leaf().der()));
    assert_refused(verify(&borrowed), ErrorCode::UntrustedSignature);
}

#[test]
fn a_pinned_chain_trusts_its_end_entity_and_not_its_authority() {
    let [leaf, root] = [leaf(), root()].map(|certificate| pem("CERTIFICATE", &certificate.der()));
    for chain in [[&*leaf, &*root].concat(), [&*root, &*leaf].concat()] {
        assert_eq!(sealwax_dsig::PublicKey::load_all(chain).unwrap(), [sealwax_dsig::PublicKey::load(&leaf).unwrap()]);
    }
    let rollover = ["idp", "p256"].map(|key| pem("CERTIFICATE", &Cert::new("Same", key).der())).concat();
    assert_eq!(sealwax_dsig::PublicKey::load_all(rollover).unwrap().len(), 2);
}

#[test]
fn a_chain_in_metadata_trusts_its_end_entity_and_not_its_authority() {
    use sealwax_c14n::ns::{DS, MD, SAMLP};
    let chain = [root(), leaf()].map(|one| format!("<X509Certificate>{}</X509Certificate>", base64::encode(one.der())));
    let xml = format!(
        "<EntityDescriptor xmlns='{MD}' entityID='urn:a'><IDPSSODescriptor protocolSupportEnumeration='{SAMLP}'>\
         <KeyDescriptor><KeyInfo xmlns='{DS}'><X509Data>{}</X509Data></KeyInfo></KeyDescriptor>\
         </IDPSSODescriptor></EntityDescriptor>",
        chain.concat()
    );
    let metadata =
        sealwax_saml::Metadata::from_unsigned(&sealwax_tests::saml::document(&xml), sealwax_tests::saml::now())
            .unwrap();
    let role = metadata.entities()[0].identity_provider().unwrap();
    assert_eq!(role.signing_keys(), [sealwax_dsig::PublicKey::load(leaf().der()).unwrap()]);
    assert_eq!(role.encryption_certificates(), role.signing_certificates());
}
