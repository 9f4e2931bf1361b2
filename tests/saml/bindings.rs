//! HTTP-Redirect, HTTP-POST and POST-SimpleSign.

use sealwax_saml::dsig::{DigestAlgorithm, SignatureAlgorithm, base64};
use sealwax_saml::*;
use sealwax_tests::{assert_refused, saml::*};

use crate::support::*;

const SIGNED_BINDINGS: [Binding; 2] = [Binding::Redirect, Binding::SimpleSign];

fn signed_logout(binding: Binding) -> String {
    signed_parameters(binding, "SAMLRequest", &logout_request(), &key("idp"))
}

fn receive(binding: Binding, parameters: &str) -> Result<LogoutRequest, Error> {
    log_out(&decode(binding, parameters)?)
}

fn deliver(binding: Binding, url: &str, relay_state: &str) -> Delivery {
    let sp = trusting(provider().with_sso_endpoint(endpoint(binding, url)));
    let (outgoing, _) = sp.request_login(IDP, &AuthnRequest::new(), now(), &SystemRandom).unwrap();
    outgoing.with_relay_state(relay_state).unsigned().unwrap()
}

#[test]
fn a_redirect_signature_covers_the_senders_own_escapes() {
    let query = signed_logout(Binding::Redirect);
    assert_eq!(decode(Binding::Redirect, &query).unwrap().relay_state(), Some("/a b"));
    assert_eq!(receive(Binding::Redirect, &format!("?{query}")).unwrap().name_id().value(), "alice");
    assert_refused(receive(Binding::Redirect, &query.replace("%2f", "%2F")), ErrorCode::UntrustedSignature);
}

#[test]
fn only_an_empty_relay_state_may_be_added_after_signing() {
    for binding in SIGNED_BINDINGS {
        let logout = issuer_for(relying_party());
        let request =
            logout.single_logout().with_binding(binding).request(SP, &NameId::new("a"), None, now(), &SystemRandom);
        let signed = parameters(&request.unwrap().0.sign(&key("idp")).unwrap());
        assert_eq!(receive(binding, &format!("{signed}&RelayState=")).unwrap().name_id().value(), "a");
        assert_refused(receive(binding, &format!("{signed}&RelayState=+")), ErrorCode::UntrustedSignature);
        assert_refused(
            receive(binding, &signed_logout(binding).replace("%2fa%20b", "")),
            ErrorCode::UntrustedSignature,
        );
    }
}

#[test]
fn a_simple_signature_covers_the_decoded_values() {
    let body = signed_logout(Binding::SimpleSign).replace("%2f", "%2F").replace("%20", "+");
    assert_eq!(receive(Binding::SimpleSign, &body).unwrap().name_id().value(), "alice");
}

#[test]
fn parameters_may_come_in_any_order_among_others() {
    for binding in SIGNED_BINDINGS {
        let reversed = signed_logout(binding).rsplit('&').collect::<Vec<_>>().join("&x=1&");
        assert_eq!(receive(binding, &reversed).unwrap().id(), "_logout");
    }
}

#[test]
fn no_signed_parameter_can_be_changed_or_dropped() {
    for binding in SIGNED_BINDINGS {
        let genuine = signed_logout(binding);
        let forged =
            signed_parameters(binding, "SAMLRequest", &logout_request().replace("alice", "bob"), &key("other"));
        let swapped = edit(&genuine, genuine.split('&').next().unwrap(), forged.split('&').next().unwrap());
        let edits = [
            ("=%2fa%20b", "=%2fb"),
            ("&RelayState=%2fa%20b", ""),
            ("sha256", "sha512"),
            ("SAMLRequest", "SAMLResponse"),
        ];
        for changed in edits.map(|(from, to)| edit(&genuine, from, to)).into_iter().chain([swapped, forged]) {
            assert_refused(receive(binding, &changed), ErrorCode::UntrustedSignature);
        }
        let unsigned = genuine.split("&Signature=").next().unwrap();
        assert_refused(receive(binding, unsigned), ErrorCode::Unsigned);
        assert_refused(receive(binding, &format!("{unsigned}&Signature=")), ErrorCode::Unsigned);
        assert_refused(receive(binding, &edit(&genuine, "SigAlg", "Other")), ErrorCode::Encoding);
    }
}

#[test]
fn a_repeated_parameter_or_a_second_message_is_refused() {
    for binding in SIGNED_BINDINGS {
        let genuine = signed_logout(binding);
        for extra in ["SAMLRequest=x", "SAML%52equest=x", "SAMLResponse=x", "RelayState", "SigAlg=x", "Signature=x"] {
            assert_refused(decode(binding, &format!("{extra}&{genuine}")), ErrorCode::Encoding);
            assert_refused(decode(binding, &format!("{genuine}&{extra}")), ErrorCode::Encoding);
        }
        for broken in ["", "RelayState=x", "SAMLRequest=%%%", &format!("{genuine}&SAMLEncoding=urn:other")] {
            assert_refused(decode(binding, broken), ErrorCode::Encoding);
        }
    }
}

#[test]
fn a_bindings_signature_is_held_to_the_same_algorithms() {
    let sha1 = key("idp").with_algorithm(SignatureAlgorithm::Rsa(DigestAlgorithm::Sha1)).unwrap();
    for binding in SIGNED_BINDINGS {
        let weak = signed_parameters(binding, "SAMLRequest", &logout_request(), &sha1);
        assert_refused(receive(binding, &weak), ErrorCode::WeakAlgorithm);
        assert_refused(receive(binding, &edit(&weak, "rsa%2dsha1", "hmac-sha1")), ErrorCode::UnsupportedAlgorithm);
    }
}

#[test]
fn with_two_kinds_of_signature_both_must_hold() {
    for (outer, inner) in [("idp", "other"), ("other", "idp")] {
        let xml = sign_at(&logout_request(), "/*", &key(inner));
        let body = signed_parameters(Binding::SimpleSign, "SAMLRequest", &xml, &key(outer));
        assert_refused(receive(Binding::SimpleSign, &body), ErrorCode::UntrustedSignature);
    }
}

#[test]
fn a_login_comes_by_either_post_binding_and_never_by_redirect() {
    let (xml, limits) = (sign(&unsigned(), SignedPart::Response), Limits::message());
    let log_in_by = |message: Result<Message<'_>, Error>| log_in_at(&sp(), &message.unwrap(), now());
    let by =
        |binding| log_in_by(decode(binding, &signed_parameters(binding, "SAMLResponse", &unsigned(), &key("idp"))));
    assert_eq!(name(log_in_by(Message::from_base64(&base64::encode(&xml), limits))), "alice");
    assert_eq!(by(Binding::SimpleSign).unwrap().signed_part(), SignedPart::Response);
    assert_refused(by(Binding::Redirect), ErrorCode::Profile);
}

#[test]
fn inflating_stops_at_the_limit_and_a_post_is_never_inflated() {
    let limits = Limits::message().with_input_bytes(1000);
    let query = |bytes: usize| format!("SAMLRequest={}", escape(&deflated(format!("<a/>{}", " ".repeat(bytes - 4)))));
    assert_eq!(Message::from_query(&query(1000), limits).unwrap().unverified_document().as_str().len(), 1000);
    for bytes in [1001, 100_000] {
        assert!(assert_refused(Message::from_query(&query(bytes), limits), ErrorCode::Limit).contains("inflates"));
        assert_refused(Message::from_pasted(query(bytes).as_bytes(), limits), ErrorCode::Limit);
    }
    assert_refused(decode(Binding::Post, &signed_logout(Binding::Redirect)), ErrorCode::Encoding);
    assert_refused(decode(Binding::Redirect, &signed_logout(Binding::SimpleSign)), ErrorCode::Encoding);
}

#[test]
fn an_oversized_message_is_refused_before_it_is_decoded() {
    let (limits, junk) = (Limits::message().with_input_bytes(1000), "?".repeat(5000));
    assert_refused(Message::from_base64(&junk, limits), ErrorCode::Limit);
    assert_refused(Message::from_form(junk.as_bytes(), limits), ErrorCode::Limit);
    assert_refused(Message::from_query(&junk, limits), ErrorCode::Limit);
    assert_refused(Message::from_base64(&base64::encode([b' '; 1001]), limits), ErrorCode::Limit);
}

#[test]
fn a_redirect_keeps_the_endpoints_query_and_is_one_line_of_ascii() {
    let delivery = deliver(Binding::Redirect, "https://idp.example.org/ü x?tenant=1#top", "\r\nSet-Cookie: a&b");
    let Delivery::Redirect(url) = &delivery else { panic!("{delivery:?}") };
    assert!(url.starts_with("https://idp.example.org/%C3%BC%20x?tenant=1&SAMLRequest="), "{url}");
    assert!(url.ends_with("&RelayState=%0D%0ASet-Cookie%3A+a%26b"), "{url}");
}

#[test]
fn values_in_the_form_page_stay_text() {
    let hostile = "\"'><script>alert(1)</script>&amp;";
    let Delivery::Post(form) = deliver(Binding::Post, &format!("{SSO}?{hostile}"), hostile) else { panic!() };
    let escaped = "&#34;&#39;&#62;&#60;script&#62;alert(1)&#60;/script&#62;&#38;amp;";
    let page = form.to_html_with_nonce(hostile);
    for place in [format!("action=\"{SSO}?{escaped}\""), format!("value=\"{escaped}\""), format!("nonce=\"{escaped}\"")]
    {
        assert!(page.contains(&place), "{page}");
    }
    assert_eq!(page.matches("<script").count(), 1);
    assert_eq!(form.fields().last(), Some(("RelayState", hostile)));
}

#[test]
fn the_policy_allows_the_pages_script_and_a_button_does_without_it() {
    let Delivery::Post(form) = deliver(Binding::Post, SSO, "x") else { panic!() };
    let (page, policy) = (form.to_html(), form.content_security_policy());
    let script = element(&page, "script").trim_start_matches("<script>").trim_end_matches("</script>");
    let hash = base64::encode(DigestAlgorithm::Sha256.digest(script.as_bytes()));
    assert!(policy.starts_with(&format!("default-src 'none'; script-src 'sha256-{hash}';")), "{policy}");
    assert!(element(&page, "form").contains("<button>"));
}

#[test]
fn an_endpoint_is_an_absolute_web_url() {
    for url in [
        "javascript:alert(1)",
        "javascript://a/%0Aalert(1)",
        "data:text/html,x",
        "//a",
        "/a",
        "https://",
        "https://a/\r\nb",
        "https://a\u{202E}moc.elpmaxe",
        "https://a/\u{200B}",
        "https://a/\u{2028}b",
    ] {
        assert_refused(Endpoint::new(Binding::Post, url), ErrorCode::Config);
    }
    assert_eq!(endpoint(Binding::Post, " HTTP://[::1]:8080/a\n").url(), "HTTP://[::1]:8080/a");
}

#[test]
fn a_return_url_is_a_local_path_or_at_an_allowed_origin() {
    let allowed = ReturnUrls::new().with_origin("https://app.example.com/").unwrap();
    for url in ["/", "/a?b=//c#d", "https://app.example.com", "https://app.example.com/a", "https://app.example.com?a"]
    {
        assert_eq!(allowed.check(url).unwrap(), url);
    }
    let local =
        ["", "a", "//example.net", "/\\example.net", "/\t/example.net", " /a", "/a\r\nb", "/\"><b>", "javascript:a"];
    let near =
        [".example.net", "@example.net", ":8443/", "\\@example.net"].map(|end| format!("https://app.example.com{end}"));
    for url in local.into_iter().chain(near.iter().map(String::as_str)).chain(["http://app.example.com/"]) {
        assert_refused(allowed.check(url), ErrorCode::Destination);
    }
    for origin in ["app.example.com", "https://app.example.com/path", "https://a@b", "https://*.example.com"] {
        assert_refused(ReturnUrls::new().with_origin(origin), ErrorCode::Config);
    }
}
