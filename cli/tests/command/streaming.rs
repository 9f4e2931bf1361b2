//! Input that is too large to be held: it goes through a temporary file, and nothing is printed of a refused one.

use sealwax_saml::dsig::Signer;
use sealwax_saml::{Document, Limits, Path, PrivateKey};

use crate::support::{NOW, read, scratch, sealwax};

const VERIFY: &str = "verify - --cert tests/keys/p256.crt";

fn sign(signer: Signer, xml: &str) -> String {
    let (document, key) = (Document::with_limits(xml.as_bytes(), Limits::metadata()), read("tests/keys/p256.key"));
    String::from_utf8(signer.sign(&document.unwrap(), &PrivateKey::load(key).unwrap()).unwrap()).unwrap()
}

#[test]
fn large_input_comes_out_whole_or_not_at_all() {
    let text = "0123456789".repeat(430_000);
    let [xml, canonical] = ["<b/>", "<b></b>"].map(|last| format!("<a>{text}{last}</a>"));
    assert!(sealwax("c14n -", &xml).text() == canonical);
    let signed = sign(Signer::enveloped(Path::root()), &xml);
    assert!(sealwax(VERIFY, &signed).text() == canonical);
    let run = sealwax(VERIFY, signed.replace("<b/>", "<c/>"));
    assert_eq!((run.status, run.stdout.len()), (1, 0));
    assert!(run.stderr.starts_with("refused (digest-mismatch)"), "{}", run.stderr);
}

#[test]
fn several_parts_are_printed_in_the_order_asked_for() {
    let parts = ["a", "b"].map(|name| format!("<{name} ID=\"{name}\">{}</{name}>", name.repeat(40_000)));
    let paths = ["/r/a", "/r/b"].map(|path| path.parse().unwrap());
    let signed = sign(Signer::detached(Path::root(), paths), &format!("<r>{}</r>", parts.concat()));
    let command = format!("{VERIFY} --signature /r/ds:Signature --signed /r/b --signed /r/a");
    assert!(sealwax(&command, &signed).text() == format!("{}{}", parts[1], parts[0]));
    assert!(sealwax(&format!("{command} --json"), &signed).json()["signed"][1]["octets"] == parts[0]);
}

#[test]
fn a_file_and_a_pipe_have_the_same_limit_on_a_token() {
    let xml = format!("<a><!--{}--></a>", "c".repeat(3000));
    for file in ["-", &scratch("long-comment.xml", &xml)] {
        assert_eq!(sealwax(&format!("c14n {file} --max-token-bytes 3010"), &xml).text(), "<a></a>");
        let error = sealwax(&format!("c14n {file} --max-token-bytes 3009 --json"), &xml).refused("limit");
        assert_eq!(error["column"], 4);
    }
}

#[test]
fn one_entity_is_shown_with_the_count_of_all() {
    let md = "urn:oasis:names:tc:SAML:2.0:metadata";
    let entities: String = (0..3).map(|n| format!("<EntityDescriptor entityID='urn:{n}'/>")).collect();
    let xml = format!("<EntitiesDescriptor xmlns='{md}'>{entities}</EntitiesDescriptor>");
    let signed = sign(Signer::enveloped(Path::root()), &xml);
    let command = format!("metadata show - --cert tests/keys/p256.crt {NOW} --entity-id");
    let shown = sealwax(&format!("{command} urn:1"), &signed).text();
    assert!(shown.contains("Entities      3\n\nurn:1\n") && !shown.contains("urn:2"), "{shown}");
    let error = sealwax(&format!("{command} urn:3 --json"), &signed).refused("issuer");
    assert!(error["message"].as_str().unwrap().ends_with("among its 3"));
}
