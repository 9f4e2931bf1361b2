//! Peers that are trusted through a certificate chain.

use sealwax_saml::ErrorCode::*;
use sealwax_saml::dsig::pkix::Trust;
use sealwax_saml::issuing::{Issuer as Provider, RelyingParty};
use sealwax_saml::token::*;
use sealwax_saml::*;
use sealwax_tests::{assert_refused, keys};

use crate::authority::{Cert, hosts, key, relative, sequence, tlv};
use crate::support::*;

fn root() -> Cert {
    Cert::ca("Root", "p384")
}

fn leaf(name: &str) -> Cert {
    Cert::new(name, "other").with(hosts(&["sts.example.org"])).by(&root())
}

fn trust() -> Trust {
    Trust::new([root().der()], ["CN=Signer".parse().unwrap()]).unwrap()
}

fn signing_as(certificate: &Cert) -> PrivateKey {
    key(certificate.key).with_certificate(certificate.der()).unwrap()
}

fn token_by(key: &PrivateKey) -> String {
    bearer().prepare(now(), &SystemRandom).unwrap().sign(key).unwrap().as_xml().into()
}

#[test]
fn an_issuer_is_trusted_through_a_chain_instead_of_or_beside_its_pins() {
    for pins in [vec![], vec![keys::public("idp")]] {
        let trusting = |trust| Service::new(API).with_issuer(TokenIssuer::new(STS, pins.clone()).with_trust(trust));
        let (service, good) = (trusting(trust()), token_by(&signing_as(&leaf("Signer"))));
        assert_eq!(accept_by(&service, &good).unwrap().assertion().signature().key_index(), pins.len());
        assert_eq!(accept_by(&service, &token_by(&key("idp"))).is_ok(), !pins.is_empty());
        assert_refused(accept_by(&service, &good.replace("alice", "admin")), DigestMismatch);
        assert_refused(accept_by(&service, &token_by(&signing_as(&leaf("Stranger")))), UntrustedSignature);
        let revoked = trust().with_crls(root().crl(&[&leaf("Signer")])).unwrap();
        assert!(assert_refused(accept_by(&trusting(revoked), &good), UntrustedSignature).contains("revoked"));
    }
}

#[test]
fn a_good_certificate_does_not_help_another_key() {
    let (good, forged) = (token_by(&signing_as(&leaf("Signer"))), token_by(&key("sp")));
    let forged = edit(&forged, element(&forged, "ds:KeyInfo"), element(&good, "ds:KeyInfo"));
    let service = Service::new(API).with_issuer(TokenIssuer::new(STS, []).with_trust(trust()));
    assert_refused(accept_by(&service, &forged), UntrustedSignature);
}

#[test]
fn a_senders_certificate_may_be_a_binary_security_token() {
    let (sender, order) = (Sender::new("partner", []).with_trust(trust()), document(ORDER));
    let by = |name| {
        let message = SoapMessage::new(SoapVersion::V1_2, &order).prepare(now(), &SystemRandom).unwrap();
        let xml = message.sign(&signing_as(&leaf(name))).unwrap();
        assert!(xml.contains("BinarySecurityToken") && !xml.contains("X509Data"));
        sender.validate(&present(&xml), now())?.reuse_until_expiry()
    };
    assert_eq!(by("Signer").unwrap().sender(), Some("partner"));
    assert_refused(by("Stranger"), UntrustedSignature);
}

#[test]
fn both_sides_of_a_login_can_trust_a_chain() {
    let post = |url| Endpoint::new(Binding::Post, url).unwrap();
    let provider =
        Provider::new(STS, STS).with_relying_party(RelyingParty::new(API, post(URL), []).with_trust(trust()));
    let trusted = IdentityProvider::new(STS, []).with_trust(trust()).with_sso_endpoint(post(STS));
    let sp = ServiceProvider::new(API, URL).with_identity_provider(trusted);
    let arrive = |delivery| match delivery {
        Delivery::Post(form) => Message::from_form(form.to_body().as_bytes(), Limits::message()),
        Delivery::Redirect(_) => panic!("not posted"),
    };
    let log_in = |asker, answerer| {
        let (outgoing, pending) = sp.request_login(STS, &AuthnRequest::new(), now(), &SystemRandom)?;
        let request = provider.validate_request(&arrive(outgoing.sign(&signing_as(&leaf(asker)))?)?, now())?;
        let response = provider.respond(&request, &claims("alice"), now(), &SystemRandom)?;
        let message = arrive(response.sign(&signing_as(&leaf(answerer)), &SystemRandom)?)?;
        sp.validate_response(&message, &pending, now())?.check_replay(&MemoryReplayStore::new(2))
    };
    assert_eq!(log_in("Signer", "Signer").unwrap().issuer(), STS);
    assert_refused(log_in("Stranger", "Signer"), UntrustedSignature);
    assert_refused(log_in("Signer", "Stranger"), UntrustedSignature);
}

#[test]
fn a_subject_as_we_print_it_can_be_configured() {
    let subject = sequence(&[relative("2.5.4.10", tlv(0x0C, "Müller, Söhne")), relative("2.5.4.3", tlv(0x0C, "a+b"))]);
    let certificate = Cert { subject, ..leaf("Signer") };
    let printed = Certificate::from_der(&certificate.der()).unwrap().subject();
    assert_eq!(printed, r"CN=a\+b,O=M\C3\BCller\, S\C3\B6hne");
    let trust = Trust::new([root().der()], [printed.parse().unwrap()]).unwrap();
    let service = Service::new(API).with_issuer(TokenIssuer::new(STS, []).with_trust(trust));
    assert_eq!(accept_by(&service, &token_by(&signing_as(&certificate))).unwrap().issuer(), STS);
}
