//! Algorithms that a caller bans, and those that a peer declares.

use sealwax_saml::federation::Details;
use sealwax_saml::issuing::{Claims, RelyingParty};
use sealwax_saml::xenc::Cipher;
use sealwax_saml::*;
use sealwax_tests::{assert_refused, keys, saml::*};

use crate::details::extended;
use crate::metadata::read;
use crate::support::*;

fn named(names: &str) -> Vec<Algorithm> {
    names.split_whitespace().map(|name| name.parse().unwrap()).collect()
}

#[test]
fn each_algorithm_has_one_name_and_one_uri() {
    let uris: std::collections::BTreeSet<_> = Algorithm::all().map(Algorithm::uri).collect();
    assert_eq!(uris.len(), 24);
    for algorithm in Algorithm::all() {
        assert_eq!(named(&algorithm.to_string()), [algorithm]);
        let uri = algorithm.uri();
        let digest = dsig::DigestAlgorithm::from_uri(&uri).map(Algorithm::from);
        match digest.or(dsig::SignatureAlgorithm::from_uri(&uri).map(Algorithm::from)) {
            Ok(found) => assert_eq!(found, algorithm),
            Err(_) => assert!(Cipher::from_uri(&uri).is_ok() || uri.contains("#rsa-oaep"), "{uri}"),
        }
    }
    assert_refused("md5".parse::<Algorithm>(), ErrorCode::Config);
}

#[test]
fn a_ban_holds_for_each_part_of_a_login_and_outranks_an_opt_in() {
    let xml = sign_encrypted(&unsigned(), SignedPart::Both, Cipher::Aes256Cbc);
    let banning = |names| {
        log_in_at(&decrypting(provider().banning(named(names)).allowing([Allow::CbcUnsigned])), &message(&xml), now())
    };
    for name in ["sha256", "rsa-sha256", "aes256-cbc", "rsa-oaep-mgf1p"] {
        assert!(assert_refused(banning(name), ErrorCode::WeakAlgorithm).contains(name));
    }
    assert_eq!(banning("sha512 ecdsa-sha256 aes128-cbc rsa-oaep").unwrap().cipher(), Some(Cipher::Aes256Cbc));
}

#[test]
fn a_ban_holds_for_a_bindings_signature_in_both_directions() {
    let sp = trusting(reachable_provider().banning(named("rsa-sha256"))).with_logout_url(SP_LOGOUT);
    let query = signed_parameters(Binding::Redirect, "SAMLRequest", &logout_request(), &key("idp"));
    assert_refused(
        sp.single_logout().validate_request(&decode(Binding::Redirect, &query).unwrap(), now()),
        ErrorCode::WeakAlgorithm,
    );
    for binding in BINDINGS {
        let (outgoing, _) =
            sp.request_login(IDP, &AuthnRequest::new().with_binding(binding), now(), &SystemRandom).unwrap();
        assert_refused(outgoing.sign(&key("sp")), ErrorCode::WeakAlgorithm);
    }
}

#[test]
fn a_login_tells_its_weakest_cipher() {
    let cipher = |xml: &str| log_in_at(&decrypting(provider()), &message(xml), now()).unwrap().cipher();
    assert_eq!(cipher(&sign(&unsigned(), SignedPart::Both)), None);
    assert_eq!(cipher(&sign_encrypted(&unsigned(), SignedPart::Both, Cipher::Aes256Gcm)), Some(Cipher::Aes256Gcm));
    let name = "<saml:NameID>alice</saml:NameID>";
    let mixed = edit(&unsigned(), name, &encrypt("EncryptedID", name, Cipher::Aes256Cbc));
    assert_eq!(cipher(&sign_encrypted(&mixed, SignedPart::Both, Cipher::Aes256Gcm)), Some(Cipher::Aes256Cbc));
}

#[test]
fn we_sign_with_a_hash_that_the_peer_declares_but_never_with_sha1() {
    for (declared, used) in [
        ("", "rsa-sha256"),
        ("rsa-sha512 rsa-sha256", "rsa-sha256"),
        ("ecdsa-sha384 rsa-sha1 rsa-sha512", "rsa-sha512"),
        ("rsa-sha1", "rsa-sha256"),
    ] {
        let methods: String =
            named(declared).iter().map(|it| format!("<alg:SigningMethod Algorithm='{}'/>", it.uri())).collect();
        let provider = IdentityProvider::from_metadata(&read(&extended(&methods, "")).unwrap().entities()[0]).unwrap();
        let sp = trusting(provider.allowing([Allow::Sha1]));
        let (outgoing, _) = sp.request_login(IDP, &AuthnRequest::new(), now(), &SystemRandom).unwrap();
        let sent = outgoing.sign(&key("sp")).unwrap();
        assert!(parameters(&sent).contains(used), "{declared}");
        assert!(issuer_for(relying_party()).validate_request(&carry(&sent), now()).unwrap().is_signed());
    }
}

#[test]
fn what_we_declare_leaves_out_the_weak_and_the_banned() {
    let mut details = Details::default();
    details.declare_algorithms(&named("sha384 aes192-gcm"));
    let all = [details.digest_methods, details.signing_methods, details.encryption_methods].concat();
    let expected = "sha256 sha512 rsa-sha256 rsa-sha512 rsa-pss-sha256 rsa-pss-sha512 ecdsa-sha256 ecdsa-sha512 \
                    aes256-gcm aes128-gcm rsa-oaep-mgf1p rsa-oaep";
    assert_eq!(all, Vec::from_iter(named(expected).into_iter().map(Algorithm::uri)));
}

/// The cipher of a login for a service provider with these keys, each of which declares `methods`.
fn issued(key_names: &[&str], methods: &[String], bans: &str, encrypts: bool) -> Result<Option<Cipher>, Error> {
    let mut details = Details::default();
    details.encryption_methods = methods.into();
    let certificates = key_names.iter().map(|name| keys::public(name).certificate().unwrap().clone());
    let metadata = read(
        &certificates.fold(sp().metadata().with_details(details), OwnMetadata::with_encryption_certificate).to_xml()?,
    )?;
    let party = RelyingParty::from_metadata(&metadata.entities()[0])?.banning(named(bans));
    let issuer = issuer_for(if encrypts { party.with_encryption_from(&metadata.entities()[0])? } else { party });
    let response = issuer.respond(
        &issuer.unsolicited(SP)?.with_id(REQUEST_ID),
        &Claims::new(NameId::new("a")),
        now(),
        &SystemRandom,
    )?;
    Ok(log_in_at(&decrypting(provider()), &carry(&response.sign(&key("idp"), &SystemRandom)?), now())?.cipher())
}

#[test]
fn encryption_from_metadata_takes_the_first_usable_key_and_its_algorithms() {
    let uris = |names| Vec::from_iter(named(names).into_iter().map(Algorithm::uri));
    for (declared, bans, cipher) in [
        ("", "", Cipher::Aes256Gcm),
        ("aes256-cbc aes128-gcm rsa-oaep", "", Cipher::Aes128Gcm),
        ("aes256-cbc aes128-gcm", "aes128-gcm rsa-oaep-mgf1p", Cipher::Aes256Cbc),
    ] {
        assert_eq!(issued(&["p256", "sp-encryption", "other"], &uris(declared), bans, true).unwrap(), Some(cipher));
    }
    assert_eq!(issued(&["sp-encryption"], &[], "", false).unwrap(), None);
    let refused =
        |keys: &[&str], methods: &[String], bans| assert_refused(issued(keys, methods, bans, true), ErrorCode::Config);
    refused(&[], &[], "");
    refused(&["p256"], &[], "");
    refused(&["sp-encryption"], &uris("aes128-cbc"), "aes128-cbc");
    for method in ["rsa-1_5", "tripledes-cbc"] {
        refused(&["sp-encryption"], &[format!("{}{method}", c14n::ns::XENC)], "");
    }
}
