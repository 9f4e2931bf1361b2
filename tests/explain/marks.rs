use proptest::prelude::*;
use sealwax_tests::seeded;

use super::*;

#[test]
fn only_the_signed_part_is_verified() {
    let report = Report::of(&login());
    assert_eq!(report.json["tree"][0]["coverage"], "unsigned");
    assert_eq!(report.find("tree", "name", "ds:Signature")["coverage"], "signature");
    assert_eq!(report.coverage("alice"), "verified");
    for claim in report.list("claims") {
        assert_eq!(claim["verified"], claim["part"] != "message", "{claim}");
    }
    let whole = Report::of(&sign(&login(), "/*"));
    assert!(whole.list("claims").iter().all(|claim| claim["verified"] == true));
    assert_eq!(whole.list("signatures").len(), 2);
}

#[test]
fn wrapping_is_pointed_out_and_verifies_no_claim() {
    let (genuine, forged) = (sign(ASSERTION, "/*"), ASSERTION.replace("alice", "admin").replace("\"_a\"", "\"_b\""));
    let signature = &genuine[genuine.find("<ds:Signature").unwrap()..genuine.find("</ds:Signature>").unwrap()];
    let bare = genuine.replace(&format!("{signature}</ds:Signature>"), "");
    let shapes = [
        format!("{forged}{genuine}"),
        format!("{genuine}{forged}"),
        format!("<samlp:Extensions>{genuine}</samlp:Extensions>{forged}"),
        forged.replace("<saml:AuthnStatement", &format!("<saml:Advice>{genuine}</saml:Advice><saml:AuthnStatement")),
        forged.replace("<saml:Subject>", &format!("{signature}</ds:Signature>{bare}<saml:Subject>")),
        forged.replace(
            "<saml:Subject>",
            &format!("{signature}<ds:Object>{bare}</ds:Object></ds:Signature><saml:Subject>"),
        ),
        format!("{}{genuine}", ASSERTION.replace("alice", "admin")),
    ];
    for shape in shapes {
        let report = Report::of(&response(&shape));
        assert!(["schema", "reference", "unsigned"].contains(&report.verdict()), "{}", report.explanation);
        assert_eq!(report.outcome("Wrapping"), "failed");
        assert_ne!(report.coverage("admin"), "verified");
        assert_eq!(report.verified_values(), [""; 0]);
    }
    let report = Report::of(&response(&format!("{forged}{genuine}")));
    assert_eq!(
        (report.coverage("admin").as_str(), report.coverage("alice").as_str()),
        (Some("unsigned"), Some("displaced"))
    );
}

#[test]
fn content_inside_the_signature_is_unsigned() {
    let report =
        Report::of(&login().replace("</ds:Signature>", "<ds:Object><x>smuggled</x></ds:Object></ds:Signature>"));
    assert_eq!((report.verdict(), report.coverage("smuggled").as_str()), ("schema", Some("unsigned")));
}

#[test]
fn a_bad_outer_signature_spoils_the_claims_under_a_good_inner_one() {
    let report = Report::of(&sign(&login(), "/*").replace("Destination=\"https", "Destination=\"http"));
    assert_eq!(report.verdict(), "digest-mismatch");
    assert_eq!(report.verified_values(), [""; 0]);
}

#[test]
fn a_comment_does_not_cut_a_claim_short() {
    let report = Report::of(&login().replace("alice", "al<!---->ice"));
    assert_eq!(report.find("claims", "name", "NameID")["value"], "alice");
    assert!(report.find("tree", "text", "alice")["warning"].as_str().unwrap().contains("comment"));
}

#[test]
fn moving_markup_around_never_verifies_a_value_that_was_not_signed() {
    let (login, explainer) = (login(), trusting("idp"));
    let signed = Report::of(&login);
    let donor = login.replace("alice", "admin").replace("staff", "root");
    let tags = |xml: &str| xml.match_indices('<').map(|(offset, _)| offset).collect::<Vec<_>>();
    let elements: Vec<_> = ["saml:Assertion", "saml:Subject", "saml:NameID", "saml:AttributeStatement", "ds:Signature"]
        .map(|name| {
            let start = [" ", ">"].iter().find_map(|end| donor.find(&format!("<{name}{end}"))).unwrap();
            donor[start..donor.find(&format!("</{name}>")).unwrap() + name.len() + 3].to_owned()
        })
        .into();
    proptest!(seeded(96), |(place in prop::sample::select(tags(&login)), element in prop::sample::select(elements))| {
        let report = Report::by(&explainer, &[&login[..place], &element, &login[place..]].concat());
        prop_assert!(report.verified_values().iter().all(|value| signed.verified_values().contains(value)));
        let is_forged = |node: &&Value| node["text"] == "admin" || node["text"] == "root";
        prop_assert!(report.list("tree").iter().filter(is_forged).all(|node| node["coverage"] != "verified"));
    });
}

#[test]
fn a_response_in_an_artifact_response_is_not_called_wrapping() {
    let report = Report::of(&format!(
        "<ArtifactResponse xmlns='urn:oasis:names:tc:SAML:2.0:protocol'>{}</ArtifactResponse>",
        login()
    ));
    assert_eq!((report.verdict(), report.coverage("alice").as_str()), ("schema", Some("displaced")));
    assert!(report.list("checks").iter().all(|check| check["name"] != "Wrapping"));
}
