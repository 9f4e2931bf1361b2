use std::sync::LazyLock;

use proptest::prelude::*;
use sealwax_tests::seeded;

use crate::*;

const OCSP_SIGNING: &str = "1.3.6.1.5.5.7.3.9";

fn current(status: Vec<u8>) -> [Vec<u8>; 3] {
    [status, time(PAST), tlv(0xA0, time(FUTURE))]
}

fn good() -> [Vec<u8>; 3] {
    current(tlv(0x80, []))
}

fn revoked() -> [Vec<u8>; 3] {
    current(tlv(0xA1, time(PAST)))
}

fn answered(responder: &Cert, rest: &[Vec<u8>]) -> Trust {
    trusting(&root()).with_ocsp_response(responder.respond(&[root().answer(&leaf(), rest)])).unwrap()
}

fn delegate() -> Cert {
    Cert::new("Responder", "p256").with(purpose(OCSP_SIGNING)).by(&root())
}

#[test]
fn the_issuer_or_its_delegate_gives_the_status() {
    for responder in [root(), delegate()] {
        assert_trusted(&answered(&responder, &good()), &[&leaf()]);
        assert_untrusted(&answered(&responder, &revoked()), &[&leaf()], "is revoked");
        assert_untrusted(&answered(&responder, &current(tlv(0x82, []))), &[&leaf()], "does not know it");
    }
}

#[test]
fn nobody_else_may_answer() {
    for responder in [
        leaf(),
        intermediate(),
        Cert::ca("Root", "other"),
        Cert { extensions: vec![purpose("2.5.29.37.0")], ..delegate() },
        Cert { issuer_key: "other", ..delegate() },
        Cert { issuer: intermediate().subject, ..delegate() },
        Cert { dates: [PAST, RECENT], ..delegate() },
        Cert { key: "rsa1024", ..delegate() },
        delegate().by(&intermediate()),
        delegate().with(key_usage(0x20)),
        delegate().with(extension("1.2.3.4", true, tlv(0x05, []))),
    ] {
        assert_untrusted(&answered(&responder, &good()), &[&leaf()], "signed by neither");
    }
}

#[test]
fn a_responder_may_have_no_check_as_a_critical_extension() {
    let responder = delegate().with(extension("1.3.6.1.5.5.7.48.1.5", true, tlv(0x05, [])));
    assert_trusted(&answered(&responder, &good()), &[&leaf()]);
}

#[test]
fn a_revoked_responder_does_not_count() {
    let crl = root().crl_with(&[&delegate()], [PAST, RECENT], vec![]);
    assert_untrusted(&answered(&delegate(), &good()).with_crls(crl).unwrap(), &[&leaf()], "signed by neither");
}

#[test]
fn an_answer_is_about_one_serial_of_one_issuer() {
    let others = [
        root().answer(&intermediate(), &good()),
        Cert::ca("Root", "other").answer(&leaf(), &good()),
        Cert::ca("Other", "idp").answer(&leaf(), &good()),
    ];
    let trust = trusting(&root()).with_ocsp_response(root().respond(&others)).unwrap();
    assert_untrusted(&trust, &[&leaf()], "no CRL or OCSP response is about it");
}

#[test]
fn an_answer_counts_until_its_next_update_or_else_for_an_hour() {
    let since = |rest: &[Vec<u8>]| answered(&root(), &[tlv(0x80, []), rest.concat()]);
    assert_trusted(&since(&[time(RECENT)]), &[&leaf()]);
    assert_untrusted(&since(&[time("20300531230000Z")]), &[&leaf()], "stale");
    assert_untrusted(&since(&[time(PAST), tlv(0xA0, time(RECENT))]), &[&leaf()], "stale");
    assert_untrusted(&since(&[time(FUTURE)]), &[&leaf()], "is dated");
}

#[test]
fn crls_and_ocsp_share_a_path_and_either_can_revoke() {
    let (below, intermediate) = (leaf().by(&intermediate()), intermediate());
    let response = intermediate.respond(&[intermediate.answer(&below, &good())]);
    let trust = trusting(&root()).with_ocsp_response(response).unwrap();
    assert_untrusted(&trust, &[&below, &intermediate], "status of \"CN=Intermediate\"");
    assert_trusted(&trust.with_crls(root().crl(&[])).unwrap(), &[&below, &intermediate]);
    assert_untrusted(&answered(&root(), &good()).with_crls(root().crl(&[&leaf()])).unwrap(), &[&leaf()], "is revoked");
    assert_untrusted(&answered(&root(), &revoked()).with_crls(root().crl(&[])).unwrap(), &[&leaf()], "is revoked");
}

#[test]
fn a_response_that_cannot_be_used_is_refused_on_loading() {
    let critical = tlv(0xA1, sequence(&[extension("1.2.3.4", true, tlv(0x05, []))]));
    let critical = root().respond(&[root().answer(&leaf(), &[good().concat(), critical])]);
    let sha1 = Cert { digest: sealwax_dsig::DigestAlgorithm::Sha1, ..root() }.respond(&[]);
    for (response, reason) in
        [(sequence(&[tlv(0x0A, [3])]), "error status 3"), (critical, "critical"), (sha1, "1.2.840.113549.1.1.5")]
    {
        assert!(assert_refused(trusting(&root()).with_ocsp_response(response), ErrorCode::Config).contains(reason));
    }
}

static REVOKED: LazyLock<(Trust, KeyInfo, [Vec<u8>; 2])> = LazyLock::new(|| {
    let sources = [delegate().respond(&[root().answer(&leaf(), &revoked())]), root().crl(&[&leaf()])];
    (trusting(&root()), key_info(&[leaf().der()]).unwrap(), sources)
});

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn no_changed_byte_turns_revoked_into_good(is_crl: bool, at: prop::sample::Index, change in 1..=255_u8) {
        let (trust, claimed, [mut response, mut crl]) = REVOKED.clone();
        *at.get_mut(if is_crl { &mut crl } else { &mut response }) ^= change;
        let trust = if is_crl { trust.with_crls(crl) } else { trust.with_ocsp_response(response) };
        let code = trust.and_then(|trust| trust.signer(&claimed, now())).unwrap_err().code();
        prop_assert!(matches!(code, ErrorCode::UntrustedSignature | ErrorCode::Config), "{code}");
    }
}
