use crate::*;

fn with_crls(crls: &[Vec<u8>]) -> Trust {
    crls.iter().fold(trusting(&root()), |trust, crl| trust.with_crls(crl).unwrap())
}

#[test]
fn each_certificate_below_the_root_needs_a_status() {
    let (leaf, intermediate) = (leaf().by(&intermediate()), intermediate());
    let (chain, upper, lower) = ([&leaf, &intermediate], root().crl(&[]), intermediate.crl(&[]));
    assert_untrusted(&trusting(&root()).requiring_revocation_status(), &chain, "no CRL or OCSP response");
    assert_untrusted(&with_crls(std::slice::from_ref(&upper)), &chain, "status of \"CN=Signer\"");
    assert_untrusted(&with_crls(std::slice::from_ref(&lower)), &chain, "status of \"CN=Intermediate\"");
    assert_trusted(&with_crls(&[upper.clone(), lower.clone()]).requiring_revocation_status(), &chain);
    assert_untrusted(&with_crls(&[upper, intermediate.crl(&[&leaf])]), &chain, "is revoked");
    assert_untrusted(&with_crls(&[root().crl(&[&intermediate]), lower.clone()]), &chain, "is revoked");
    assert_trusted(&with_crls(&[root().crl(&[&leaf]), lower]), &chain);
}

#[test]
fn a_crl_counts_only_while_it_is_current() {
    let dated = |dates| root().crl_with(&[], dates, vec![]);
    let stale = dated([PAST, "20300601000000Z"]);
    assert_trusted(&with_crls(&[dated(["20300601000500Z", FUTURE])]), &[&leaf()]);
    assert_untrusted(&with_crls(&[dated(["20300601000501Z", FUTURE])]), &[&leaf()], "is dated");
    assert_untrusted(&with_crls(std::slice::from_ref(&stale)), &[&leaf()], "stale since 2030-06-01");
    assert_trusted(&with_crls(&[stale, dated([PAST, "20300601000001Z"])]), &[&leaf()]);
}

#[test]
fn a_revocation_wins_in_any_order_and_at_any_age() {
    let mut crls = [root().crl(&[]), root().crl_with(&[&leaf()], [PAST, RECENT], vec![])];
    assert_untrusted(&with_crls(&crls), &[&leaf()], "is revoked");
    crls.reverse();
    assert_untrusted(&with_crls(&crls), &[&leaf()], "is revoked");
}

#[test]
fn a_crl_must_be_signed_by_the_very_issuer() {
    let namesake = Cert::ca("Root", "other");
    assert_untrusted(&with_crls(&[namesake.crl(&[])]), &[&leaf()], "not signed by that issuer");
    assert_trusted(&with_crls(&[namesake.crl(&[&leaf()]), root().crl(&[])]), &[&leaf()]);
    let both = Trust::new([namesake.der(), root().der()], ["CN=Signer".parse().unwrap()]).unwrap();
    assert_untrusted(&both.with_crls(namesake.crl(&[])).unwrap(), &[&leaf()], "not signed by that issuer");
    let without_usage = trusting(&root().with(key_usage(0x04)));
    assert_untrusted(&without_usage.with_crls(root().crl(&[])).unwrap(), &[&leaf()], "cRLSign");
}

#[test]
fn a_partial_crl_clears_only_its_own_certificates() {
    let point = |uri: &str, flag: Vec<u8>| sequence(&[tlv(0xA0, tlv(0xA0, tlv(0x86, uri))), flag]);
    let partial =
        |flag| with_crls(&[root().crl_with(&[], [PAST, FUTURE], extension("2.5.29.28", true, point("urn:a", flag)))]);
    let pointing = |uri, reasons| leaf().with(extension("2.5.29.31", false, sequence(&[point(uri, reasons)])));
    let (only_end_entities, only_authorities) = (tlv(0x81, [0xFF]), tlv(0x82, [0xFF]));
    assert_trusted(&partial(only_end_entities), &[&pointing("urn:a", vec![])]);
    assert_untrusted(&partial(only_authorities), &[&pointing("urn:a", vec![])], "another distribution point");
    for other in [leaf(), pointing("urn:b", vec![]), pointing("urn:a", tlv(0x81, [6, 0x40]))] {
        assert_untrusted(&partial(vec![]), &[&other], "another distribution point");
    }
}

#[test]
fn a_partial_crl_clears_an_authority_unless_it_is_only_for_end_entities() {
    let point = |flag: Vec<u8>| sequence(&[tlv(0xA0, tlv(0xA0, tlv(0x86, "urn:a"))), flag]);
    let authority = intermediate().with(extension("2.5.29.31", false, sequence(&[point(vec![])])));
    let partial = |flag| {
        let upper = root().crl_with(&[], [PAST, FUTURE], extension("2.5.29.28", true, point(flag)));
        with_crls(&[upper, authority.crl(&[])])
    };
    let chain = [&leaf().by(&authority), &authority];
    assert_trusted(&partial(tlv(0x82, [0xFF])), &chain);
    assert_trusted(&partial(tlv(0x81, [0])), &chain);
    assert_untrusted(&partial(tlv(0x81, [0xFF])), &chain, "another distribution point");
}

#[test]
fn an_issuer_with_crl_sign_among_its_key_usages_may_sign_crls() {
    assert_trusted(&trusting(&root().with(key_usage(0x06))).with_crls(root().crl(&[])).unwrap(), &[&leaf()]);
}

#[test]
fn another_path_is_taken_around_a_revoked_cross_certificate() {
    let (old, new) = (intermediate(), Cert { serial: 99, ..intermediate() });
    let trust = with_crls(&[root().crl(&[&old]), old.crl(&[])]);
    assert_trusted(&trust, &[&leaf().by(&old), &old, &new]);
}
