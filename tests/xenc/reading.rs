use std::sync::Mutex;

use sealwax_c14n::ns::XENC11;
use sealwax_dsig::{DigestAlgorithm, DigestAlgorithm::*, ErrorCode};
use sealwax_tests::assert_refused;

use crate::*;

fn parts() -> Parts {
    Parts::new(Cipher::Aes256Gcm, SECRET)
}

#[test]
fn the_key_is_found_beside_the_data_whatever_retrieval_method_says() {
    let parts = parts();
    let (data, key) = (parts.data(r##"<ds:RetrievalMethod URI="#elsewhere"/>"##), parts.key());
    assert_eq!(open(&container(&format!("{data}{key}"))).unwrap(), SECRET);
    assert_eq!(open(&container(&format!("{key}{data}"))).unwrap(), SECRET);
}

#[test]
fn a_key_in_any_other_place_is_not_found() {
    let parts = parts();
    let nested = parts.data(&format!("<ds:X509Data>{}</ds:X509Data>", parts.key()));
    assert!(assert_refused(read(&container(&nested)), ErrorCode::Decryption).contains("no EncryptedKey"));
}

#[test]
fn a_container_of_another_shape_is_refused() {
    let parts = parts();
    let (xml, data, value) = (parts.xml(), parts.data(&parts.key()), cipher_data(&parts.ciphertext));
    for wrong in [
        container(""),
        container(&parts.key()),
        container(&data.repeat(2)),
        container(&format!("{data}<Assertion/>")),
        xml.replace(&format!("\"{XENC}\""), "\"urn:other\""),
        xml.replace(&value, ""),
        xml.replace(&value, &value.repeat(2)),
        xml.replace(&value, r##"<xenc:CipherData><xenc:CipherReference URI="#a"/></xenc:CipherData>"##),
        xml.replace("</xenc:CipherData>", "<xenc:CipherValue/></xenc:CipherData>"),
        xml.replace("<xenc:CipherValue>", "<xenc:CipherValue>*"),
        xml.replace("<ds:KeyInfo>", "<ds:KeyInfo/><ds:KeyInfo>"),
        xml.replace(&method(MGF1P), ""),
        xml.replace(&method(MGF1P), &method(MGF1P).repeat(2)),
        xml.replace(&method(MGF1P), "<xenc:EncryptionMethod/>"),
        xml.replace("</xenc:EncryptionMethod>", "<xenc:OAEPparams/><xenc:OAEPparams/></xenc:EncryptionMethod>"),
        xml.replace("<xenc:EncryptedData>", r#"<xenc:EncryptedData Type="http://www.w3.org/2009/xmlenc11#EXI">"#),
    ] {
        assert_refused(read(&wrong), ErrorCode::Schema);
    }
}

#[test]
fn an_unsupported_algorithm_is_named() {
    let xml = parts().xml();
    let gcm = Cipher::Aes256Gcm.uri();
    for (usual, other) in [(MGF1P, "rsa-1_5"), (MGF1P, "kw-aes128"), (gcm, "tripledes-cbc"), (gcm, "rsa-oaep-mgf1p")] {
        let xml = xml.replace(usual, &format!("{XENC}{other}"));
        assert!(assert_refused(read(&xml), ErrorCode::UnsupportedAlgorithm).contains(other));
    }
    for child in [r#"<ds:DigestMethod Algorithm="urn:md5"/>"#.into(), mgf("md5")] {
        let xml = with_transport(&format!("{XENC11}rsa-oaep"), &child);
        assert!(assert_refused(read(&xml), ErrorCode::UnsupportedAlgorithm).contains("md5"));
    }
}

fn mgf(hash: &str) -> String {
    format!(r#"<MGF xmlns="{XENC11}" Algorithm="{XENC11}mgf1{hash}"/>"#)
}

fn with_transport(uri: &str, children: &str) -> String {
    let transport = format!(r#"<xenc:EncryptionMethod Algorithm="{uri}">{children}</xenc:EncryptionMethod>"#);
    parts().xml().replace(&method(MGF1P), &transport)
}

fn parameters(uri: &str, children: &str) -> (DigestAlgorithm, DigestAlgorithm, Vec<u8>) {
    let seen = Arc::new(Mutex::new(None));
    let record = seen.clone();
    let key = OutsideKey(keys::public("sp-encryption"), move |oaep: &Oaep, _: &[u8]| {
        *record.lock().unwrap() = Some((oaep.digest(), oaep.mask(), oaep.label().to_vec()));
        Ok(Vec::new())
    });
    let xml = with_transport(uri, children);
    let result = open_with(&Decryptor::new().with_key(key), &xml, Coverage::Signed, Allowed::default());
    assert_refused(result, ErrorCode::Decryption);
    seen.lock().unwrap().take().unwrap()
}

#[test]
fn oaep_parameters_reach_the_key_and_default_to_sha1() {
    let (new, digest) = (format!("{XENC11}rsa-oaep"), format!(r#"<ds:DigestMethod Algorithm="{}"/>"#, Sha256.uri()));
    assert_eq!(parameters(MGF1P, ""), (Sha1, Sha1, vec![]));
    assert_eq!(parameters(&new, ""), (Sha1, Sha1, vec![]));
    assert_eq!(parameters(&new, &digest), (Sha256, Sha1, vec![]));
    let all = format!("<xenc:OAEPparams>AQID</xenc:OAEPparams>{}{digest}", mgf("sha512"));
    assert_eq!(parameters(&new, &all), (Sha256, Sha512, vec![1, 2, 3]));
    assert_eq!(parameters(MGF1P, &all), (Sha256, Sha1, vec![1, 2, 3]), "mgf1p fixes its mask");
}

#[test]
fn the_plaintext_inherits_the_containers_namespaces_and_is_not_read() {
    // In CBC, the IV is XORed into the first block: this turns <pxa/> into <p:a/>.
    let mut parts = Parts::new(Cipher::Aes128Cbc, "<pxa/>");
    parts.ciphertext[2] ^= b'x' ^ b':';
    let decrypt = |xml: String| {
        OURS.decrypt(&read(&xml).unwrap(), Coverage::Signed, Allowed::default(), Limits::message()).unwrap()
    };
    let bound = decrypt(parts.xml().replace("<Box", "<Box xmlns:p='urn:p'"));
    assert_eq!(bound.reader().root().unwrap().name(), ("urn:p", "a"));
    let unbound = decrypt(parts.xml().replace("<xenc:EncryptedData", "<xenc:EncryptedData xmlns:p='urn:p'"));
    assert_refused(unbound.reader().root(), ErrorCode::MalformedXml);
}

#[test]
fn only_the_last_byte_of_cbc_padding_counts() {
    let mut parts = Parts::new(Cipher::Aes128Cbc, "<a/>");
    parts.ciphertext[4..15].iter_mut().for_each(|byte| *byte ^= 0xA5);
    assert_eq!(open(&parts.xml()).unwrap(), "<a/>");
}
