use proptest::prelude::*;
use sealwax_dsig::pkix::Subject;
use sealwax_tests::seeded;

use crate::*;

const CN: &str = "2.5.4.3";
const O: &str = "2.5.4.10";

fn tied_to(subject: &str) -> Trust {
    Trust::new([root().der()], ["CN=Someone else".parse().unwrap(), subject.parse().unwrap()]).unwrap()
}

fn named(relatives: &[Vec<u8>]) -> Cert {
    Cert { subject: sequence(relatives), ..leaf() }
}

fn utf8(kind: &str, value: &str) -> Vec<u8> {
    relative(kind, tlv(0x0C, value))
}

#[test]
fn a_dns_name_matches_exactly_in_any_case() {
    let (trust, with) = (tied_to("DNS:sts.Example.org"), |name| Cert::new(HOST, "sp").with(hosts(&["a.test", name])));
    assert_trusted(&trust, &[&with("STS.example.org").by(&root())]);
    for other in ["*.example.org", "example.org", "a.sts.example.org", "sts.example.org.a", "sts.example.org\0.a"] {
        assert_untrusted(&trust, &[&with(other).by(&root())], "expected the subject");
    }
    let as_email = extension("2.5.29.17", false, sequence(&[tlv(0x81, HOST)]));
    assert_untrusted(&trust, &[&Cert::new(HOST, "sp").with(as_email).by(&root())], "expected the subject");
}

#[test]
fn a_distinguished_name_matches_only_as_a_whole() {
    let (trust, name, firm) = (tied_to("cn = Signer , O=Firm"), utf8(CN, "Signer"), utf8(O, "Firm"));
    assert_trusted(&trust, &[&named(&[firm.clone(), name.clone()])]);
    let as_one_set = named(&[tlv(0x31, [&firm[2..], &name[2..]].concat())]);
    assert_trusted(&tied_to("CN=Signer+O=Firm"), &[&as_one_set]);
    for other in [
        as_one_set,
        named(&[name.clone(), firm.clone()]),
        named(std::slice::from_ref(&name)),
        named(&[firm.clone(), name.clone(), name.clone()]),
        named(&[utf8(O, "Other"), firm.clone(), name.clone()]),
        named(&[relative(O, tlv(0x04, "x")), firm.clone(), name]),
        named(&[utf8(CN, "Signer,O=Firm")]),
        named(&[firm.clone(), utf8(CN, "signer")]),
        named(&[firm.clone(), utf8(CN, "Signer ")]),
        named(&[firm, utf8(CN, "Signer\0")]),
        named(&[]),
    ] {
        assert_untrusted(&trust, &[&other], "expected the subject");
    }
}

#[test]
fn the_string_type_and_the_way_of_writing_do_not_matter() {
    for written in ["CN=Zoë", r"CN=Zo\C3\ab", "2.5.4.3=#0c045a6fc3ab"] {
        for value in [tlv(0x0C, "Zoë"), tlv(0x14, b"Zo\xEB"), tlv(0x1E, b"\0Z\0o\0\xEB")] {
            assert_trusted(&tied_to(written), &[&named(&[relative(CN, value)])]);
        }
    }
    assert_trusted(&tied_to("CN=Zoe"), &[&named(&[relative(CN, tlv(0x13, "Zoe"))])]);
}

/// `written` is what Sealwax prints for this subject, and it matches that subject and not `other`.
#[track_caller]
fn assert_written(written: &str, subject: Vec<u8>, other: Vec<u8>) {
    assert_eq!(signer(&tied_to(written), &[&named(&[subject])]).unwrap().certificate().unwrap().subject(), written);
    assert_untrusted(&tied_to(written), &[&named(&[other])], "expected the subject");
}

#[test]
fn attribute_types_have_the_labels_that_openssl_prints() {
    for (label, kind) in [
        ("description", "2.5.4.13"),
        ("dnQualifier", "2.5.4.46"),
        ("pseudonym", "2.5.4.65"),
        ("initials", "2.5.4.43"),
        ("unstructuredName", "1.2.840.113549.1.9.2"),
        ("mail", "0.9.2342.19200300.100.1.3"),
        ("id-pda-gender", "1.3.6.1.5.5.7.9.3"),
        ("INN", "1.2.643.3.131.1.1"),
        ("2.999.0.4294967295", "2.999.0.4294967295"),
        ("2.5.4.3.1", "2.5.4.3.1"),
    ] {
        assert_written(&format!("{label}=a"), utf8(kind, "a"), utf8(CN, "a"));
    }
}

#[test]
fn an_attribute_type_may_hold_a_uuid_and_has_one_encoding() {
    let typed = |id: &[&[u8]]| tlv(0x31, sequence(&[tlv(0x06, id.concat()), tlv(0x0C, "a")]));
    let [largest, too_large] = [0x83, 0x87].map(|first| typed(&[&[105, first], &[0xFF; 17], &[0x7F]]));
    assert_written(&format!("2.25.{}=a", u128::MAX), largest, too_large);
    assert_written("CN=a", typed(&[&[85, 4, 3]]), typed(&[&[85, 4, 0x80, 3]]));
    assert_written("CN=a", typed(&[&[85, 4, 3]]), typed(&[&[85, 4, 3, 0x81]]));
}

#[test]
fn uid_is_the_user_id_in_any_case() {
    let (user_id, unique_identifier) =
        (utf8("0.9.2342.19200300.100.1.1", "a"), utf8("0.9.2342.19200300.100.1.44", "a"));
    assert_eq!("uid=a".parse::<Subject>().unwrap().to_string(), "UID=a");
    assert_written("UID=a", user_id.clone(), unique_identifier.clone());
    assert_written("uniqueIdentifier=a", unique_identifier, user_id);
}

#[test]
fn every_string_type_is_text() {
    let universal = |text: &str| tlv(0x1C, text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect::<Vec<_>>());
    assert_written(r"CN=a\F0\9F\90\9D", relative(CN, universal("a🐝")), relative(CN, universal("a")));
    assert_trusted(&tied_to("CN=#1C0400000061"), &[&named(&[utf8(CN, "a")])]);
    for tag in [0x12, 0x13, 0x14, 0x16, 0x17, 0x18, 0x1A] {
        assert_written(r"CN=1\C3\AB", relative(CN, tlv(tag, b"1\xEB")), relative(CN, tlv(0x04, b"1\xEB")));
    }
    assert_trusted(&tied_to("CN=#"), &[&named(&[utf8(CN, "#")])]);
}

#[test]
fn a_value_that_is_not_text_is_compared_by_its_encoding() {
    for (written, value) in [
        ("#03020061", tlv(0x03, b"\0a")),
        ("#30030C0161", sequence(&[tlv(0x0C, "a")])),
        ("#0C01FF", tlv(0x0C, [0xFF])),
        ("#1E03006100", tlv(0x1E, b"\0a\0")),
        ("#1C050000006100", tlv(0x1C, b"\0\0\0a\0")),
        ("#1C0400110000", tlv(0x1C, [0, 0x11, 0, 0])),
    ] {
        assert_written(&format!("CN={written}"), relative(CN, value), utf8(CN, written));
    }
    let with_more = relative(CN, [tlv(0x0C, "a"), tlv(0x0C, "b")].concat());
    assert_written("CN=a", utf8(CN, "a"), with_more);
    for written in ["CN=#0C0261", "CN=#0C016161", "CN=#0C016", "2=a", "2..5=a", "2.05=a", "3.1=a", "1.40=a", "2.+5=a"] {
        assert_refused(written.parse::<Subject>(), ErrorCode::Config);
    }
}

#[test]
fn a_colon_does_not_make_a_distinguished_name_a_host() {
    let written = format!("CN=urn:{HOST}");
    assert_written(&written, utf8(CN, &format!("urn:{HOST}")), utf8(CN, "Signer"));
}

#[test]
fn a_refusal_shows_names_that_can_be_copied() {
    let leaf = named(&[utf8(O, "Firm, Inc."), utf8(CN, "Signer")]);
    assert_untrusted(&tied_to("CN=x"), &[&leaf], r#"found "CN=Signer,O=Firm\, Inc." and "dns:sts.example.org""#);
}

#[test]
fn a_constrained_authority_vouches_only_for_its_hosts() {
    let confined_to = |domain: &str| {
        intermediate().with(extension("2.5.29.30", true, sequence(&[tlv(0xA0, sequence(&[tlv(0x82, domain)]))])))
    };
    let (by_host, leaf) = (tied_to("dns:sts.example.org"), leaf().by(&intermediate()));
    assert_trusted(&by_host, &[&leaf, &confined_to("example.org")]);
    assert_untrusted(&by_host, &[&leaf, &confined_to("example.net")], "name constraints forbid");
    let without_hosts = Cert { extensions: vec![key_usage(0x80)], ..leaf };
    assert_untrusted(&tied_to("CN=Signer"), &[&without_hosts, &confined_to("example.net")], "only DNS names count");
}

#[test]
fn an_unclear_subject_is_refused() {
    let hosts = ["dns:", "dns:*.example.org", "dns:example.org.", "dns:bücher.example", "dns:a b", "example.org"];
    let names = ["", "CN", "CN=a,", "CN=a,b", "XX=a", "/CN=a", "CN=a;O=b", "CN=\"a\"", r"CN=a\", r"CN=\FF", "CN=#0c"];
    for written in hosts.into_iter().chain(names) {
        assert_refused(written.parse::<Subject>(), ErrorCode::Config);
    }
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn any_value_displays_as_text_that_parses_to_it(value in "[ #,+;=<>\"\\\\aé\0\n]{0,6}") {
        let escaped: String = value.bytes().map(|byte| format!("\\{byte:02x}")).collect();
        let subject: Subject = format!("CN={escaped},O={escaped}").parse().unwrap();
        prop_assert_eq!(subject.to_string().parse::<Subject>().unwrap(), subject);
    }
}
