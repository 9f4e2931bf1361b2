use sealwax_saml::c14n::Printable;

use super::*;

#[test]
fn the_report_stays_small_however_large_the_tree() {
    let values = "<saml:AttributeValue>x</saml:AttributeValue>".repeat(5000);
    let wide = format!("<w>{}</w>", "<x/>".repeat(40)).repeat(40);
    let deep = format!("{}{}{}", "<d>".repeat(120), "y".repeat(100_000), "</d>".repeat(120));
    let xml = response(&ASSERTION.replace("</saml:Attribute>", &format!("{values}</saml:Attribute>{deep}{wide}")));
    let report = Report::of(&xml);
    let omitted: u64 = report.list("tree").iter().map(|node| node["omitted"].as_u64().unwrap()).sum();
    assert_eq!(report.list("tree").len() + omitted as usize, xml.matches('<').count() - xml.matches("</").count());
    assert!(report.list("tree").len() <= 1000 && report.explanation.to_string().len() < 100_000);
    assert_eq!(report.find("checks", "name", "Claims")["detail"], "4801 more values are not shown");
}

#[test]
fn only_eight_signatures_are_examined() {
    let report = Report::of(&response(&sign(ASSERTION, "/*").repeat(30)));
    assert_eq!(report.list("signatures").len(), 8);
    assert_eq!(report.find("checks", "name", "Signatures")["detail"], "22 more were not examined");
}

#[test]
fn signatures_share_one_limit_on_canonical_output() {
    let xml = format!("<a xmlns:p='urn:{}'><b ID='b'>{}</b></a>", "p".repeat(2000), "<p:c/>".repeat(400));
    let signed = sign(&xml, "/*/b");
    let signature = &signed[signed.find("<ds:Signature").unwrap()..signed.find("</ds:Signature>").unwrap()];
    let report =
        Report::of(&signed.replace("</a>", &format!("{}</a>", format!("{signature}</ds:Signature>").repeat(7))));
    sealwax_tests::assert_refused(report.explanation.unverified_octets(8, 1), sealwax_saml::ErrorCode::Limit);
    assert!(report.explanation.unverified_octets(1, 1).unwrap().len() > 800_000);
}

#[test]
fn nothing_in_a_message_can_steer_the_terminal_or_forge_a_line() {
    let nasty = "&#x9B;2J&#x202E;&#13;&#10;Accepted. ";
    let xml = ["alice", "role", "urn:idp", "#rsa-sha256", "_a", "status:Success", "#sha256"]
        .iter()
        .fold(login(), |xml, value| xml.replace(value, &format!("{value}{nasty}x")));
    let pasted =
        format!("SAMLResponse={}&RelayState=%1B%5B2J", sealwax_saml::dsig::base64::encode(xml).replace('+', "%2B"));
    let text = Report::of(&pasted).explanation.to_string();
    assert!(text.chars().all(|c| c == '\n' || !Printable::escapes(c)), "{text:?}");
    assert!(text.contains("\\u{9b}2J") && !text.contains("\nAccepted"));
}
