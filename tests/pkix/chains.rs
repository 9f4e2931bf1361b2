use std::sync::LazyLock;

use proptest::prelude::*;
use sealwax_dsig::DigestAlgorithm::{Sha1, Sha256, Sha384, Sha512};
use sealwax_tests::seeded;

use crate::*;

#[test]
fn the_leaf_is_found_in_any_order_among_repeats_and_strangers() {
    let (trust, leaf) = (trusting(&root()), leaf().by(&intermediate()));
    let mut chain = [leaf.clone(), intermediate(), root(), leaf.clone(), Cert::ca("Stranger", "p256")];
    for _ in 0..chain.len() {
        chain.rotate_left(1);
        assert_eq!(signer(&trust, &chain.each_ref()).unwrap().certificate().unwrap().as_der(), leaf.der());
    }
}

#[test]
fn every_key_type_can_issue_with_every_sha2() {
    for key in ["idp", "p256", "p384", "p521"] {
        for digest in [Sha256, Sha384, Sha512] {
            let root = Cert::ca("Root", key);
            assert_trusted(&trusting(&root), &[&Cert { digest, key: "p256", ..leaf().by(&root) }]);
        }
    }
}

#[test]
fn a_missing_intermediate_is_named_and_can_be_configured() {
    let leaf = leaf().by(&intermediate());
    assert_untrusted(&trusting(&root()), &[&leaf], "ends at the issuer \"CN=Intermediate\"");
    assert_trusted(&trusting(&root()).with_intermediates(intermediate().der()).unwrap(), &[&leaf]);
}

#[test]
fn only_a_configured_root_is_a_root() {
    let (stranger, impostor) = (Cert::ca("Stranger", "other"), Cert::ca("Root", "other"));
    for (other, reason) in [(stranger, "no path"), (impostor, "not its signature")] {
        let leaf = leaf().by(&other);
        assert_untrusted(&trusting(&root()), &[&leaf, &other], reason);
        assert_untrusted(&trusting(&root()).with_intermediates(other.der()).unwrap(), &[&leaf], reason);
    }
}

#[test]
fn key_info_must_hold_exactly_one_end_entity() {
    let trust = trusting(&root());
    assert_untrusted(&trust, &[], "no certificate");
    assert_untrusted(&trust, &[&leaf().with(is_ca(None)), &root()], "only CA certificates");
    assert_untrusted(&trust, &[&leaf(), &Cert { key: "p256", ..leaf() }], "expected one end-entity");
}

#[test]
fn the_dates_of_every_certificate_count_to_the_second() {
    let (before, at, after) = ("20300531235959Z", "20300601000000Z", "20300601000001Z");
    for place in 0..3 {
        let with_dates = |dates| {
            let mut chain = [leaf().by(&intermediate()), intermediate(), root()];
            chain[place].dates = dates;
            signer(&trusting(&chain[2]), &chain.each_ref())
        };
        assert!(with_dates([at, at]).is_ok());
        let name = ["CN=Signer", "CN=Intermediate", "CN=Root"][place];
        assert!(assert_refused(with_dates([PAST, before]), ErrorCode::Expired).contains(name));
        assert!(assert_refused(with_dates([after, FUTURE]), ErrorCode::NotYetValid).contains(name));
    }
}

#[test]
fn an_expired_forgery_is_untrusted_rather_than_expired() {
    let forgery = Cert { dates: [PAST, RECENT], issuer_key: "other", ..leaf() };
    assert_untrusted(&trusting(&root()), &[&forgery], "not its signature");
}

#[test]
fn a_renewed_authority_stands_in_for_its_expired_certificate() {
    let expired = |cert: Cert| Cert { dates: [PAST, RECENT], ..cert };
    let trust = Trust::new([expired(root()).der(), root().der()], ["CN=Signer".parse().unwrap()]).unwrap();
    assert_trusted(&trust, &[&leaf().by(&intermediate()), &expired(intermediate()), &intermediate()]);
}

#[test]
fn the_leaf_needs_a_signing_key_usage_if_it_has_any() {
    let trust = trusting(&root());
    assert_trusted(&trust, &[&leaf().with(key_usage(0x80)).with(purpose("1.3.6.1.5.5.7.3.1"))]);
    assert_trusted(&trust, &[&leaf().with(key_usage(0x40))]);
    assert_untrusted(&trust, &[&leaf().with(key_usage(0x3E))], "not for signing");
    assert_untrusted(&trust, &[&leaf().with(extension("2.5.29.15", true, tlv(0x03, [0])))], "not for signing");
    assert_untrusted(&trust, &[&leaf().with(key_usage(0x20)).with(key_usage(0x80))], "not for signing");
}

#[test]
fn an_extended_key_usage_must_list_identifiers() {
    let malformed = extension("2.5.29.37", false, sequence(&[oid("1.3.6.1.5.5.7.3.1"), tlv(0x05, [])]));
    assert_untrusted(&trusting(&root()), &[&leaf().with(malformed)], "is refused");
}

#[test]
fn issuers_need_key_cert_sign() {
    let (trust, below) = (trusting(&root()), leaf().by(&intermediate()));
    assert_trusted(&trust, &[&below, &intermediate().with(key_usage(0x04))]);
    assert_untrusted(&trust, &[&below, &intermediate().with(key_usage(0x82))], "keyCertSign");
    assert_untrusted(&trusting(&root().with(key_usage(0x82))), &[&leaf()], "keyCertSign");
}

#[test]
fn an_end_entity_cannot_issue() {
    let v1 = Cert::new("Customer", "other").by(&root());
    for customer in [v1.clone().with(key_usage(0x84)), v1] {
        assert_untrusted(&trusting(&root()), &[&leaf().by(&customer), &customer], "is not a CA");
    }
}

#[test]
fn version_1_is_only_for_roots() {
    assert_trusted(&trusting(&Cert::new("Root", "idp")), &[&leaf()]);
    assert_untrusted(&trusting(&root()), &[&Cert::new("Signer", "sp").by(&root())], "version 3");
    let self_issued = Cert::new("Root", "other").by(&root());
    assert_untrusted(&trusting(&root()), &[&leaf().by(&self_issued), &self_issued], "is refused");
}

#[test]
fn path_lengths_hold_on_roots_and_intermediates() {
    let limited = |cert: Cert, most| Cert { extensions: vec![is_ca(Some(most))], ..cert };
    let lower = Cert::ca("Lower", "p256").by(&intermediate());
    let leaf = leaf().by(&lower);
    assert_trusted(&trusting(&limited(root(), 2)), &[&leaf, &lower, &limited(intermediate(), 1)]);
    assert_untrusted(&trusting(&limited(root(), 1)), &[&leaf, &lower, &intermediate()], "more than the 1");
    assert_untrusted(&trusting(&root()), &[&leaf, &lower, &limited(intermediate(), 0)], "more intermediates");
}

#[test]
fn a_rollover_certificate_counts_against_an_intermediates_path_length_but_not_a_roots() {
    let limited = |cert: Cert, most| Cert { extensions: vec![is_ca(Some(most))], ..cert };
    let new_root = Cert::ca("Root", "p256").by(&root());
    assert_trusted(&trusting(&limited(root(), 0)), &[&leaf().by(&new_root), &new_root]);
    assert_untrusted(&trusting(&limited(root(), 0)), &[&leaf().by(&intermediate()), &intermediate()], "than the 0");

    let new = Cert::ca("Intermediate", "p256").by(&intermediate());
    let leaf = leaf().by(&new);
    assert_trusted(&trusting(&root()), &[&leaf, &new, &limited(intermediate(), 1)]);
    assert_untrusted(&trusting(&root()), &[&leaf, &new, &limited(intermediate(), 0)], "self-issued");
    assert_trusted(&trusting(&new), &[&leaf, &new, &limited(intermediate(), 0)]);
}

#[test]
fn unique_ids_and_dates_before_1970_are_refused_by_name() {
    for place in 0..3 {
        let changed = |change: &dyn Fn(&mut Cert)| {
            let mut chain = [leaf().by(&intermediate()), intermediate(), root()];
            change(&mut chain[place]);
            signer(&trusting(&chain[2]), &chain.each_ref())
        };
        for tag in [0x81, 0x82] {
            let verdict = changed(&|cert| cert.unique_ids = tlv(tag, [0, 1]));
            let message = assert_refused(verdict, ErrorCode::UntrustedSignature);
            assert!(message.contains("issuerUniqueID or subjectUniqueID"), "{message}");
        }
        changed(&|cert| cert.dates[0] = "19700101000000Z").unwrap();
        match changed(&|cert| cert.dates[0] = "19691231235959Z") {
            of_root if place == 2 => drop(of_root.unwrap()),
            below => assert!(assert_refused(below, ErrorCode::UntrustedSignature).contains("before 1970")),
        }
    }
}

#[test]
fn sha1_and_small_keys_are_refused_everywhere_but_in_a_roots_own_signature() {
    let (trust, weak) = (trusting(&root()), Cert { key: "rsa1024", ..intermediate() });
    assert_untrusted(&trust, &[&Cert { digest: Sha1, ..leaf() }], "1.2.840.113549.1.1.5");
    assert_untrusted(&trust, &[&leaf().by(&intermediate()), &Cert { digest: Sha1, ..intermediate() }], "SHA-256,");
    assert_untrusted(&trust, &[&Cert { key: "rsa1024", ..leaf() }], "RSA-1024");
    assert_untrusted(&trust, &[&leaf().by(&weak), &weak], "RSA-1024");
    assert_untrusted(&trusting(&weak), &[&leaf().by(&weak)], "RSA-1024");
    assert_trusted(&trusting(&Cert { digest: Sha1, ..root() }), &[&leaf()]);
}

#[test]
fn an_unknown_extension_is_refused_if_it_is_critical() {
    let with = |is_critical| leaf().with(extension("1.2.3.4", is_critical, tlv(0x05, [])));
    assert_trusted(&trusting(&root()), &[&with(false)]);
    assert_untrusted(&trusting(&root()), &[&with(true)], "critical extension");
}

/// Handed to `webpki`, these would exhaust its budget before it reached the real intermediate.
#[test]
fn made_up_authorities_do_not_enter_the_search() {
    let keys = ["sp", "sp-encryption", "p256", "p384", "p521", "idp", "rsa1024"];
    let decoy = |key| Cert { issuer_key: "p256", ..Cert::ca("Intermediate", key) };
    let mut chain = vec![leaf().by(&intermediate())];
    chain.extend(keys.into_iter().flat_map(|key| [decoy(key), Cert { issuer: root().subject, ..decoy(key) }]));
    chain.push(intermediate());
    assert_trusted(&trusting(&root()), &chain.iter().collect::<Vec<_>>());
    chain.push(root());
    assert_refused(key_info(&chain.iter().map(Cert::der).collect::<Vec<_>>()), ErrorCode::Limit);
}

#[test]
fn a_certificate_of_64_kib_is_refused() {
    let padded = |bytes| leaf().with(extension("1.2.3.4", false, vec![0; bytes]));
    let room = 0xFFFF - (padded(1000).der().len() - 1000);
    assert_trusted(&trusting(&root()), &[&padded(room)]);
    assert_untrusted(&trusting(&root()), &[&padded(room + 1)], "65536 bytes");
}

static CHAIN: LazyLock<(Trust, [Vec<u8>; 2])> =
    LazyLock::new(|| (trusting(&root()), [leaf().by(&intermediate()).der(), intermediate().der()]));

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn no_changed_byte_leaves_a_chain_trusted(which in 0..2_usize, at: prop::sample::Index, change in 1..=255_u8) {
        let (trust, mut chain) = CHAIN.clone();
        *at.get_mut(&mut chain[which]) ^= change;
        let code = key_info(&chain).and_then(|claimed| trust.signer(&claimed, now())).unwrap_err().code();
        prop_assert!(matches!(code, ErrorCode::UntrustedSignature | ErrorCode::Schema), "{code}");
    }
}
