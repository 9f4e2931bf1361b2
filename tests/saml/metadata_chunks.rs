//! Large metadata in chunks. The documents in `metadata` go through a stream too.

use sealwax_saml::c14n::ns::MD;
use sealwax_saml::dsig::Signer;
use sealwax_saml::*;
use sealwax_tests::{assert_refused, in_chunks, keys, saml::*};

use crate::metadata::{entity, group, ids, read, read_signed};

fn entities(count: usize) -> String {
    let one = entity("urn:N", "idp", "");
    (0..count).map(|n| one.replace("urn:N", &format!("urn:{n}")) + "\n").collect()
}

fn signed(xml: &str) -> String {
    String::from_utf8(Signer::enveloped(Path::root()).sign(&document(xml), &keys::private("other")).unwrap()).unwrap()
}

fn stream(limits: Limits) -> MetadataStream {
    MetadataStream::signed(&Verifier::new([keys::public("other")]), limits, now())
}

#[test]
fn an_aggregate_is_read_whole_with_or_without_an_id_on_its_root() {
    for attributes in ["ID='_all'", ""] {
        let xml = signed(&format!("<?before it?>{}<?after it?>", group(attributes, &entities(100))));
        for metadata in [read_signed(&xml).unwrap(), read(&xml).unwrap()] {
            assert_eq!((metadata.entities().len(), metadata.entity_count()), (100, 100));
            assert!(metadata.entities().iter().all(|it| IdentityProvider::from_metadata(it).is_ok()));
        }
    }
}

#[test]
fn only_the_named_entities_are_kept_and_a_repeat_is_still_left_out() {
    let xml = signed(&group("", &(entities(50) + &entity("urn:7", "other", "").repeat(3))));
    let keeping = stream(Limits::metadata()).keeping([" urn:7\n"]).keeping(["urn:49", "urn:absent"]);
    let metadata = in_chunks(keeping, xml.as_bytes(), 4096).unwrap();
    assert_eq!((ids(&metadata), metadata.entity_count()), (vec!["urn:7", "urn:49", "urn:7"], 53));
    assert_eq!(metadata.entity("urn:7").unwrap().identity_provider().unwrap().signing_keys(), [keys::public("idp")]);
    assert_eq!(metadata.entities()[2].problems()[0].code(), ErrorCode::Profile);
    assert_refused(metadata.entity("urn:8"), ErrorCode::Issuer);
    let none = in_chunks(stream(Limits::metadata()).keeping([""; 0]), xml.as_bytes(), 4096).unwrap();
    assert!(none.entities().is_empty());
}

#[test]
fn no_entity_comes_out_if_anything_after_it_is_wrong() {
    let xml = signed(&group("ID='_all'", &entities(100)));
    for (from, to, code) in [
        ("urn:99'", "urn:98'", ErrorCode::DigestMismatch),
        ("entityID='urn:99'", "entityID='urn:99' ID='_all'", ErrorCode::Reference),
        ("</EntitiesDescriptor>", "", ErrorCode::MalformedXml),
        ("</EntitiesDescriptor>", "</EntitiesDescriptor><a/>", ErrorCode::MalformedXml),
        // An expiry that nobody signed is no expiry.
        ("ID='_all'", "ID='_all' validUntil='2001-01-01T00:00:00Z'", ErrorCode::DigestMismatch),
    ] {
        let xml = edit(&xml, from, to);
        assert_refused(read_signed(&xml), code);
        assert_refused(in_chunks(stream(Limits::metadata()).keeping(["urn:0"]), xml.as_bytes(), 1000), code);
    }
}

#[test]
fn an_entity_inside_the_signature_is_not_among_the_octets() {
    let hidden = format!("<ds:Object>{}</ds:Object></ds:Signature>", entity("urn:0", "other", ""));
    let metadata = read_signed(&edit(&signed(&group("", &entities(2))), "</ds:Signature>", &hidden)).unwrap();
    assert_eq!(ids(&metadata), ["urn:0", "urn:1"]);
    assert_eq!(metadata.entities()[0].identity_provider().unwrap().signing_keys(), [keys::public("idp")]);
}

#[test]
fn an_entity_past_the_token_limit_is_left_out_alone() {
    let large =
        entity("urn:large", "idp", &format!("<Extensions><x xmlns='urn:x'>{}</x></Extensions>", "t".repeat(9000)));
    let xml = signed(&group("", &(large + &entities(1))));
    let limits = Limits::metadata().with_token_bytes(8000);
    for stream in [stream(limits), MetadataStream::unsigned(limits, now())] {
        let metadata = in_chunks(stream, xml.as_bytes(), 777).unwrap();
        assert_eq!(metadata.entity("urn:large").unwrap().problems()[0].code(), ErrorCode::Limit);
        assert!(metadata.entity("urn:0").unwrap().identity_provider().is_some());
    }
}

#[test]
fn long_cdata_in_one_entity_does_not_stop_the_others() {
    let cdata = format!("<Extensions><x xmlns='urn:x'><![CDATA[{}]]></x></Extensions>", "<&".repeat(9000));
    let xml = signed(&group("", &(entity("urn:large", "idp", &cdata) + &entities(1))));
    let keeping = stream(Limits::metadata().with_token_bytes(8000)).keeping(["urn:0"]);
    assert!(in_chunks(keeping, xml.as_bytes(), 777).unwrap().entity("urn:0").unwrap().identity_provider().is_some());
}

#[test]
fn keys_that_outgrow_the_input_are_refused_as_in_a_whole_document() {
    let key =
        format!("<KeyDescriptor><KeyInfo xmlns='{}'>{}</KeyInfo></KeyDescriptor>", c14n::ns::DS, "<p:a/>".repeat(900));
    let content =
        format!("<EntityDescriptor entityID='urn:a'><IDPSSODescriptor>{key}</IDPSSODescriptor></EntityDescriptor>");
    let xml = group(&format!("xmlns:p='u:{}'", "u".repeat(2000)), &content);
    assert_refused(Metadata::from_unsigned(&document(&xml), now()), ErrorCode::Limit);
    assert_refused(
        in_chunks(MetadataStream::unsigned(Limits::metadata(), now()), xml.as_bytes(), 99),
        ErrorCode::Limit,
    );
}

#[test]
fn memory_does_not_grow_with_the_entities_that_are_not_kept() {
    let xml = signed(&group("", &entities(2000)));
    let peak = allocation_counter::measure(|| {
        let metadata = in_chunks(stream(Limits::metadata()).keeping(["urn:1999"]), xml.as_bytes(), usize::MAX);
        assert_eq!(ids(&metadata.unwrap()), ["urn:1999"]);
    });
    assert!(xml.len() > 2 << 20 && peak.bytes_max < 1 << 20, "{} bytes", peak.bytes_max);
}

#[test]
fn altered_content_cannot_make_us_hold_many_times_its_size() {
    let end = "</EntitiesDescriptor>";
    // Each entity repeats the long fault of its group.
    let faulty = format!("<EntitiesDescriptor xmlns='{MD}' cacheDuration='{}'>", "\u{200B}".repeat(200));
    let added = format!("{faulty}{}{end}{end}", "<EntityDescriptor><!----></EntityDescriptor>".repeat(40_000));
    let xml = edit(&signed(&group("", &entities(1))), end, &added);
    let peak = allocation_counter::measure(|| {
        assert_refused(in_chunks(stream(Limits::metadata()), xml.as_bytes(), 4096), ErrorCode::DigestMismatch);
    });
    assert!(peak.bytes_max < 48 << 20, "{} bytes", peak.bytes_max);
}
