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
