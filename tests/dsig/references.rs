//! What a Reference names, and which octets come of it.

use sealwax_dsig::ErrorCode::{Config, DigestMismatch, Limit, Reference, UntrustedSignature};
use sealwax_dsig::c14n::ns::WSU;
use sealwax_dsig::{Document, Error, IdAttributes, Limits, Path, SigningKey, base64};
use sealwax_tests::{assert_refused, keys};

use crate::support::*;

#[test]
fn comments_are_signed_only_through_an_xpointer_and_the_with_comments_transform() {
    let (plain, commented) = (r#"<a ID="x">t</a>"#, r#"<a ID="x">t<!--in--></a>"#);
    for (uri, without, with) in [
        ("#x", plain, plain),
        ("#xpointer(id(&apos;x&apos;))", plain, commented),
        ("#xpointer(id(\"x\"))", plain, commented),
        ("", &format!("<?p?>\n{plain}"), &format!("<?p?>\n{plain}")),
        ("#xpointer(/)", &format!("<?p?>\n{plain}"), &format!("<?p?>\n{commented}\n<!--out-->")),
    ] as [(&str, &str, &str); 5]
    {
        for (method, octets) in [(EXCLUSIVE, without), (WITH_COMMENTS, with)] {
            let signature = signature(&signed_info(&reference(uri, &[ENVELOPED, method], octets)));
            assert_eq!(verify(&format!("<?p?><a ID='x'>t{signature}<!--in--></a><!--out-->")).unwrap(), octets);
        }
    }
}

#[test]
fn only_this_document_can_be_named() {
    for uri in [
        "x",
        "#",
        "other.xml#x",
        "https://idp.example.org/#x",
        "cid:x",
        "#xpointer(//a)",
        "#xpointer(id(x))",
        "#xpointer(id(\"\"))",
        "#xpointer(id(\"x\")/b)",
        "#xpointer(id(\"y\")|id(\"x\"))",
        "#element(/1)",
    ] {
        let message = assert_refused(verify(&signed_after("'#x'", &format!("'{uri}'"))), Reference);
        assert!(message.contains(&format!("found \"{uri}\"")), "{message}");
    }
    assert_refused(verify(&signed_after("URI='#x'", "")), Reference);
    assert_refused(verify(&signed_after("URI='#x'", "URI='#X'")), Reference);
}

fn with_id(attribute: &str, ids: IdAttributes) -> Result<String, Error> {
    let octets = format!("<a {attribute}=\"1:x\"></a>");
    let signature = signature(&signed_info(&reference("#1:x", &[ENVELOPED, EXCLUSIVE], &octets)));
    verify_by(&trusting("idp").with_id_attributes(ids), &edit(&octets, "</a>", &format!("{signature}</a>")))
}

#[test]
fn the_usual_id_attributes_are_known() {
    for name in
        ["ID", "Id", "id", "AssertionID", "ResponseID", "RequestID", "xml:id", &format!("xmlns:u=\"{WSU}\" u:Id")]
    {
        assert_eq!(with_id(name, IdAttributes::default()).unwrap(), format!("<a {name}=\"1:x\"></a>"));
        assert_refused(with_id(name, IdAttributes::none()), Reference);
    }
}

#[test]
fn other_id_attributes_count_only_when_added() {
    for (name, added) in [
        ("key", ("", "key")),
        ("xmlns:wsu=\"urn:x\" wsu:Id", ("urn:x", "Id")),
        ("xmlns:p=\"urn:x\" p:ID", ("urn:x", "ID")),
        ("xmlns:p=\"urn:x\" p:id", ("urn:x", "id")),
    ] {
        assert_refused(with_id(name, IdAttributes::default().with(("urn:y", added.1))), Reference);
        assert!(with_id(name, IdAttributes::none().with(added)).unwrap().contains(name));
        assert!(with_id("ID", IdAttributes::default().with(added)).unwrap().contains("ID"));
    }
}

#[test]
fn a_prefix_list_puts_an_unused_declaration_under_the_digest() {
    let octets = r#"<a xmlns:xs="urn:xs" ID="x"></a>"#;
    let list = format!("><InclusiveNamespaces xmlns='{EXCLUSIVE}' PrefixList='xs'/></Transform></Transforms>");
    let info = edit(&signed_info(&reference("#x", &[ENVELOPED, EXCLUSIVE], octets)), "/></Transforms>", &list);
    let xml = format!("<a xmlns:xs='urn:xs' xmlns:other='urn:other' ID='x'>{}</a>", signature(&info));
    assert_eq!(verify(&edit(&xml, "urn:other", "urn:changed")).unwrap(), octets);
    assert_refused(verify(&edit(&xml, "urn:xs", "urn:changed")), DigestMismatch);
}

#[test]
fn a_prefix_list_on_signed_info_takes_declarations_from_outside_it() {
    let list = format!("><InclusiveNamespaces xmlns='{EXCLUSIVE}' PrefixList='p'/></CanonicalizationMethod><Sig");
    let info = edit(&usual_signed_info(), "/><Sig", &list);
    let canonical = document(&info).reader().root().unwrap().canonicalize(&Default::default(), String::new()).unwrap();
    let value = keys::private("idp").sign(RSA_SHA256, edit(&canonical, ">", " xmlns:p=\"urn:p\">").as_bytes()).unwrap();
    let value = base64::encode(value);
    let xml =
        enveloping(&format!("<Signature xmlns='{DS}'>{info}<SignatureValue>{value}</SignatureValue></Signature>"));
    assert_eq!(verify(&edit(&xml, "<a ", "<a xmlns:p='urn:p' ")).unwrap(), OCTETS);
    assert_refused(verify(&xml), UntrustedSignature);
}

const INNER: &str = r#"<i ID="i">1</i>"#;
const OUTER: &str = r#"<o ID="o"><i ID="i">1</i></o>"#;
const LAST: &str = r#"<l ID="l">2</l>"#;

fn detached() -> String {
    let references =
        [("#l", LAST), ("#i", INNER), ("#o", OUTER)].map(|(uri, octets)| reference(uri, &[EXCLUSIVE], octets));
    format!("<r>{OUTER}{}{LAST}<u/></r>", signature(&signed_info(&references.concat())))
}

fn verify_detached(xml: &str, signed: &[&str]) -> Result<Vec<String>, Error> {
    verify_at(&trusting("idp"), xml, "/r/ds:Signature", signed)
}

#[test]
fn several_elements_come_back_in_the_order_asked_for() {
    let xml = detached();
    assert_eq!(verify_detached(&xml, &["/r/o", "/r/l", "/r/o/i", "/r/*[1]"]).unwrap(), [OUTER, LAST, INNER, OUTER]);
    let octets = trusting("idp").verify(&document(&xml), &path("/r/ds:Signature"), &[path("/r/l")]).unwrap();
    assert_eq!((octets.len(), octets[0].signature().references()), (1, 3));
}

#[test]
fn a_reference_that_was_not_asked_for_must_hold_too() {
    assert_refused(verify_detached(&edit(&detached(), ">2<", ">3<"), &["/r/o"]), DigestMismatch);
    assert_refused(verify_detached(&edit(&detached(), ">1<", ">3<"), &["/r/l"]), DigestMismatch);
    assert_refused(verify_detached(&edit(&detached(), LAST, ""), &["/r/o"]), Reference);
}

#[test]
fn each_element_asked_for_must_itself_be_a_target() {
    for signed in ["/r", "/r/u", "/r/absent", "/r/ds:Signature"] {
        assert_refused(verify_detached(&detached(), &["/r/o", signed]), Reference);
    }
    assert_refused(verify_detached(&detached(), &[]), Config);
    for xml in [genuine(), signed_after("'#x'", "''")] {
        assert_refused(verify_at(&trusting("idp"), &xml, "/a/ds:Signature", &["/a/b"]), Reference);
    }
}

#[test]
fn a_signature_inside_its_target_needs_the_enveloped_transform() {
    for uri in ["#x", ""] {
        assert_refused(verify(&enveloping(&signature(&signed_info(&reference(uri, &[EXCLUSIVE], OCTETS))))), Reference);
    }
}

#[test]
fn an_object_can_be_signed_unless_the_enveloped_transform_removes_it() {
    let object = format!("<Object xmlns=\"{DS}\" Id=\"o\">t</Object>");
    let verify_object = |transforms: &[&str]| {
        let signature = signature(&signed_info(&reference("#o", transforms, &object)));
        let xml = edit(&signature, "</Signature>", &format!("{object}</Signature>"));
        verify_at(&trusting("idp"), &xml, "/ds:Signature", &["/*/ds:Object"])
    };
    assert_eq!(verify_object(&[EXCLUSIVE]).unwrap(), [object.as_str()]);
    assert_refused(verify_object(&[ENVELOPED, EXCLUSIVE]), Reference);
}

#[test]
fn every_byte_of_a_large_element_is_digested_and_returned() {
    let content = ["<b>small</b>".repeat(4000), "x".repeat(70_000), "<b>é</b>".repeat(3000)].concat();
    let octets = format!("<a ID=\"x\">{content}</a>");
    let signature = signature(&signed_info(&reference("#x", &[ENVELOPED, EXCLUSIVE], &octets)));
    assert!(verify(&format!("<a ID='x'>{content}{signature}</a>")).unwrap() == octets);
}

#[test]
fn octets_may_be_larger_than_the_input_limit() {
    let octets = format!("<a>{}</a>", "&gt;".repeat(2000));
    let xml = format!(
        "<a>{}{}</a>",
        ">".repeat(2000),
        signature(&signed_info(&reference("", &[ENVELOPED, EXCLUSIVE], &octets)))
    );
    let document = Document::with_limits(xml.as_bytes(), Limits::message().with_input_bytes(xml.len())).unwrap();
    assert_eq!(trusting("idp").verify_enveloped(&document, &Path::root()).unwrap().as_str(), octets);
}

#[test]
fn all_references_share_one_output_limit_while_they_are_open() {
    let content = "x".repeat(100_000);
    let one = reference("#x", &[ENVELOPED, EXCLUSIVE], &format!("<a ID=\"x\">{content}</a>"));
    let signed = |count| format!("<a ID='x'>{}{content}</a>", signature(&signed_info(&one.repeat(count))));
    assert_eq!(verify(&signed(20)).unwrap().len(), content.len() + 14);
    assert_refused(verify(&signed(40)), Limit);
    // The limit is met before the fault at the end, so the memory is never taken.
    assert_refused(verify(&edit(&signed(40), "</a>", "</b>")), Limit);
}

#[test]
fn all_references_share_one_output_limit_one_after_another() {
    let declaration = format!("xmlns:p=\"urn:{}\"", "n".repeat(2000));
    let octets = |id| format!("<e ID=\"{id}\">{}</e>", format!("<p:b {declaration}></p:b>").repeat(400));
    let signed = |ids: &[&'static str]| {
        let references: String =
            ids.iter().map(|&id| reference(&format!("#{id}"), &[EXCLUSIVE], &octets(id))).collect();
        let elements: String = ids.iter().map(|id| format!("<e ID='{id}'>{}</e>", "<p:b/>".repeat(400))).collect();
        format!("<r {declaration}>{}{elements}</r>", signature(&signed_info(&references)))
    };
    assert!(verify_detached(&signed(&["1"]), &["/r/e[1]"]).unwrap() == [octets("1")]);
    assert_refused(verify_detached(&signed(&["1", "2"]), &["/r/e[1]"]), Limit);
}
