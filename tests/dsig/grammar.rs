//! The fixed shape of Signature and SignedInfo.

use sealwax_dsig::ErrorCode::{DigestMismatch, Limit, Schema, UntrustedSignature};
use sealwax_dsig::base64;
use sealwax_tests::assert_refused;

use crate::support::*;

#[test]
fn a_signature_has_one_signed_info_and_then_one_value() {
    let xml = genuine();
    let (info, value) = (part(&xml, "SignedInfo"), part(&xml, "SignatureValue"));
    let with_children = |children: &[&str]| verify(&edit(&xml, &format!("{info}{value}"), &children.concat()));
    for children in [
        &[][..],
        &[info],
        &[value],
        &[value, info],
        &[info, info, value],
        &[info, value, info],
        &[info, value, value],
        &["<Object/>", info, value],
        &[info, value, "<KeyInfo/><KeyInfo/>"],
        &[info, value, "<Object/><KeyInfo/>"],
        &[info, value, "<Object xmlns='urn:other'/>"],
    ] {
        assert_refused(with_children(children), Schema);
    }
    assert_eq!(with_children(&["\n", info, "\n", value, "<KeyInfo/><Object/><Object/>"]).unwrap(), OCTETS);
}

#[test]
fn a_missing_part_of_a_validly_signed_signed_info_is_refused() {
    let info = usual_signed_info();
    let empty = |name: &str| {
        let rest = &info[info.find(&format!("<{name} ")).unwrap()..];
        &rest[..=rest.find('>').unwrap()]
    };
    let methods = ["CanonicalizationMethod", "SignatureMethod", "DigestMethod"].map(empty);
    for missing in methods.into_iter().chain([part(&info, "Reference"), part(&info, "DigestValue")]) {
        assert_refused(verify(&signed_after(missing, "")), Schema);
    }
    for element in methods.into_iter().chain([empty("Transform")]) {
        assert_refused(verify(&signed_after(element, &edit(element, "Algorithm", "algorithm"))), Schema);
    }
}

#[test]
fn an_extra_element_is_refused_anywhere_in_signed_info() {
    let info = usual_signed_info();
    for (offset, _) in info.match_indices('<').skip(1) {
        let xml = enveloping(&signature(&format!("{}<Extra/>{}", &info[..offset], &info[offset..])));
        let code = verify(&xml).unwrap_err().code();
        // In the place of Transforms, it leaves the Reference with implied inclusive c14n.
        let expected = if info[offset..].starts_with("<Transforms>") { "unsupported-algorithm" } else { "schema" };
        assert_eq!(code.as_str(), expected, "{xml}");
    }
    let inclusive = format!("<InclusiveNamespaces xmlns='{EXCLUSIVE}'/>");
    let nested = format!("<InclusiveNamespaces xmlns='{EXCLUSIVE}'><Extra/></InclusiveNamespaces>");
    for (offset, _) in info.match_indices("/>") {
        let name = info[..offset].rsplit('<').next().unwrap().split(' ').next().unwrap();
        for content in ["<InclusiveNamespaces/>", &inclusive.repeat(2), &nested] {
            let edited = format!("{}>{content}</{name}>{}", &info[..offset], &info[offset + 2..]);
            assert_refused(verify(&enveloping(&signature(&edited))), Schema);
        }
    }
}

#[test]
fn look_alikes_from_another_namespace_are_refused() {
    for name in ["CanonicalizationMethod", "SignatureMethod", "Reference", "Transform", "DigestMethod"] {
        assert_refused(verify(&signed_after(&format!("<{name} "), &format!("<{name} xmlns='urn:other' "))), Schema);
    }
    assert_refused(verify(&edit(&genuine(), "<SignatureValue", "<SignatureValue xmlns='urn:other'")), Schema);
}

#[test]
fn a_comment_in_the_digest_value_cannot_choose_the_digest() {
    let (real, forged) = (digest_value(OCTETS), digest_value(&edit(OCTETS, "alice", "admin")));
    let commented = edit(&genuine(), &real, &format!("<!--{forged}-->{}<!---->{}", &real[..8], &real[8..]));
    assert_eq!(verify(&commented).unwrap(), OCTETS);
    assert_refused(verify(&edit(&commented, "alice", "admin")), DigestMismatch);
    assert_refused(verify(&edit(&genuine(), &real, &format!("{forged}<!--{real}-->"))), UntrustedSignature);
}

#[test]
fn comments_in_signed_info_are_signed_if_its_method_keeps_them() {
    let info = edit(&edit(&usual_signed_info(), EXCLUSIVE, WITH_COMMENTS), "<Reference", "<!--one--><Reference");
    let xml = enveloping(&signature(&info));
    assert_eq!(verify(&xml).unwrap(), OCTETS);
    assert_refused(verify(&edit(&xml, "<!--one-->", "<!--two-->")), UntrustedSignature);
}

#[test]
fn the_whole_digest_is_compared() {
    let real = base64::decode(digest_value(OCTETS)).unwrap();
    let last_flipped = [&real[..31], &[real[31] ^ 1]].concat();
    for value in [&[][..], &real[..31], &[&real[..], &[0]].concat(), &last_flipped] {
        assert_refused(verify(&signed_after(&digest_value(OCTETS), &base64::encode(value))), DigestMismatch);
    }
}

#[test]
fn base64_may_be_wrapped_but_not_broken() {
    let real = digest_value(OCTETS);
    for space in [" ", "\n", "&#13;\n\t"] {
        let wrapped = format!("{}{space}{}", &real[..9], &real[9..]);
        assert_eq!(verify(&signed_after(&real, &wrapped)).unwrap(), OCTETS);
    }
    assert_refused(verify(&signed_after(&real, &format!("{real}AAAA"))), Schema);
    assert_refused(verify(&edit(&genuine(), "<SignatureValue>", "<SignatureValue>*")), Schema);
}

#[test]
fn space_around_uris_is_ignored() {
    let info = usual_signed_info().replace("Algorithm='", "Algorithm=' ").replace("URI='#x", "URI=' #x ");
    assert_eq!(verify(&enveloping(&signature(&info))).unwrap(), OCTETS);
}

#[test]
fn references_and_prefix_lists_are_bounded() {
    let one = reference("#x", &[ENVELOPED, EXCLUSIVE], OCTETS);
    assert_eq!(verify(&signed_after(&one, &one.repeat(64))).unwrap(), OCTETS);
    assert_refused(verify(&signed_after(&one, &one.repeat(65))), Limit);
    let list = format!("<InclusiveNamespaces xmlns='{EXCLUSIVE}' PrefixList='{}'/>", "p ".repeat(1025));
    assert_refused(verify(&signed_after("/></Transforms>", &format!(">{list}</Transform></Transforms>"))), Limit);
    let method = format!(">{list}</CanonicalizationMethod><SignatureMethod");
    assert_refused(verify(&signed_after("/><SignatureMethod", &method)), Limit);
}

#[test]
fn signed_info_has_a_bound_that_does_not_grow_with_the_document() {
    let padded = |bytes: usize| signed_after("</SignedInfo>", &format!("{}</SignedInfo>", " ".repeat(bytes)));
    assert_eq!(verify(&padded(2_000_000)).unwrap(), verify(&genuine()).unwrap());
    assert_refused(verify(&padded(2_100_000)), Limit);
}
