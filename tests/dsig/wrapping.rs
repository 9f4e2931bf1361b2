//! The bytes that come back are the bytes that were signed, from the place that the caller named.

use proptest::prelude::*;
use sealwax_dsig::Error;
use sealwax_dsig::ErrorCode::{DigestMismatch, MalformedXml, Reference, Unsigned};
use sealwax_tests::{assert_refused, seeded};

use crate::support::*;

fn verify_child(content: &str) -> Result<Vec<String>, Error> {
    verify_at(&trusting("idp"), &format!("<r>{content}</r>"), "/r/a/ds:Signature", &["/r/a"])
}

#[test]
fn a_signed_element_that_was_moved_does_not_vouch_for_its_replacement() {
    let signature = signature(&usual_signed_info());
    assert_eq!(verify_child(&genuine()).unwrap(), [OCTETS]);
    for id in ["", "ID='x'", "ID='y'"] {
        let in_object =
            edit(&signature, "</Signature>", &format!("<Object><o xmlns=''>{OCTETS}</o></Object></Signature>"));
        for content in [
            format!("<a {id}>{signature}<b>admin</b></a><hidden>{OCTETS}</hidden>"),
            format!("<hidden>{OCTETS}</hidden><a {id}>{signature}<b>admin</b></a>"),
            format!("<a {id}>{signature}<b>admin</b>{OCTETS}</a>"),
            format!("<a {id}>{in_object}<b>admin</b></a>"),
            format!("<a {id}><b>admin</b></a>{}", genuine()),
            format!("{}<a {id}><b>admin</b></a>", genuine()),
        ] {
            assert_refused(verify_child(&content), Reference);
        }
        assert_refused(verify_child(&format!("<a {id}><b>admin</b>{}</a>", genuine())), Unsigned);
    }
}

#[test]
fn a_signed_sibling_does_not_vouch_for_the_next_element() {
    let content = format!(
        "<s ID=\"x\"></s><a>{}</a>",
        signature(&signed_info(&reference("#x", &[EXCLUSIVE], "<s ID=\"x\"></s>")))
    );
    assert_refused(verify_child(&content), Reference);
}

#[test]
fn the_signed_id_on_a_second_element_is_refused_wherever_it_stands() {
    let xml = genuine();
    for twin in ["<c ID='x'/>", "<c Id='x'/>", "<c xml:id=' x '/>", "<c ID='y' id='&#120;'/>"] {
        let in_object = edit(&xml, "</Signature>", &format!("<Object>{twin}</Object></Signature>"));
        for content in
            [format!("{twin}{xml}"), format!("{xml}{twin}"), edit(&xml, "<b>", &format!("{twin}<b>")), in_object]
        {
            assert_refused(verify_child(&content), Reference);
        }
    }
}

#[test]
fn an_absent_or_look_alike_signature_is_unsigned() {
    assert_refused(verify(OCTETS), Unsigned);
    assert_refused(verify(&edit(&genuine(), DS, "urn:other")), Unsigned);
    assert_refused(verify(&enveloping(&format!("<c>{}</c>", signature(&usual_signed_info())))), Unsigned);
    let renamed = edit(&edit(&genuine(), "<Signature ", "<Other "), "</Signature>", "</Other>");
    assert_refused(verify_at(&trusting("idp"), &renamed, "/a/*[1]", &["/a"]), Unsigned);
}

#[test]
fn the_enveloped_transform_removes_one_signature_only() {
    let signature = signature(&usual_signed_info());
    let twice = enveloping(&signature.repeat(2));
    assert_refused(verify(&twice), Reference);
    for place in ["/a/ds:Signature[1]", "/a/ds:Signature[2]"] {
        assert_refused(verify_at(&trusting("idp"), &twice, place, &["/a"]), DigestMismatch);
    }
    assert_refused(verify(&edit(&genuine(), "alice", &format!("alice{signature}"))), DigestMismatch);
}

#[test]
fn the_signature_may_be_any_direct_child() {
    let signature = signature(&usual_signed_info());
    assert_eq!(verify(&edit(OCTETS, "</a>", &format!("{signature}</a>"))).unwrap(), OCTETS);
}

#[test]
fn unsigned_content_never_comes_back() {
    let xml = edit(&genuine(), "</Signature>", "<Object><b xmlns=''>admin</b></Object></Signature>");
    let xml = edit(&edit(&xml, "alice", "al<!--admin-->ice"), "<a ", "<?p admin?><a xmlns:p='urn:admin' ");
    assert_eq!(verify(&xml).unwrap(), OCTETS);
}

#[test]
fn any_change_of_meaning_is_a_digest_mismatch() {
    for (from, to) in [
        ("alice", "alicE"),
        ("alice", "al<?p?>ice"),
        ("alice", "al<?ice?>"),
        ("<b>", " <b>"),
        ("<b>", "<b c=''>"),
        ("<b>", "<b xmlns='urn:x'>"),
        ("<Signature", "<c/><Signature"),
        ("</a>", "<c/></a>"),
    ] {
        assert_refused(verify(&edit(&genuine(), from, to)), DigestMismatch);
    }
}

#[test]
fn nothing_is_released_unless_the_input_ends_cleanly() {
    let xml = format!("<r>{}", genuine());
    for end in ["", "</x>", "</r><r/>", "</r>text", "&e;</r>", "<c xmlns='relative'/></r>"] {
        assert_refused(
            verify_at(&trusting("idp"), &format!("{xml}{end}"), "/r/a/ds:Signature", &["/r/a"]),
            MalformedXml,
        );
    }
}

#[test]
fn a_failed_canonicalization_is_not_digested_as_empty() {
    let over_nothing = |uri| signature(&signed_info(&reference(uri, &[ENVELOPED, EXCLUSIVE], "")));
    assert_refused(verify(&format!("<a ID='x'>{}<b xmlns:p='relative'/></a>", over_nothing("#x"))), MalformedXml);
    let at_root = |xml: &str| verify_at(&trusting("idp"), xml, "/ds:Signature", &["/*"]);
    assert_refused(at_root(&over_nothing("")), Reference);
    assert_refused(at_root(&edit(&over_nothing("#x"), "<Signature ", "<Signature Id='x' ")), Reference);
}

#[test]
fn damage_is_refused_or_changes_nothing_that_comes_back() {
    let (xml, verifier) = (genuine(), trusting("idp"));
    proptest!(seeded(600), |(start in 0..xml.len(), length in 0..4_usize, insert in "[<>/='\" a#&;]{0,2}|<!---->|<b/>")| {
        let damaged = format!("{}{insert}{}", &xml[..start], &xml[(start + length).min(xml.len())..]);
        if let Ok(octets) = verify_by(&verifier, &damaged) {
            prop_assert_eq!(octets, OCTETS);
        }
    });
}
