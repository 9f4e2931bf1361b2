//! The page on which an administrator sets single sign-on up.

use axum::response::Html;
use sealwax_saml::{PublicKey, Timestamp};

use crate::Product;
use crate::admin::Admin;
use crate::common::escape;
use crate::pages::{PRODUCT, alert, page, values};
use crate::test_login::{Outcome, Test};

const WARNING_DAYS: u64 = 30;

pub(crate) async fn draw(product: &Product, admin: &Admin, problem: &str) -> Html<String> {
    let (Admin { tenant, customer }, provider_url) = (admin, &product.provider_url);
    let (name, domains) = (tenant.name(), customer.settings.email_domains().unwrap_or_default().join(", "));
    let ours = values(&[("Entity ID", tenant.entity_id()), ("ACS URL", tenant.acs_url())]);
    let (theirs, can_test) = provider(admin).await;
    let (problem, outcome, disabled) =
        (alert(problem), outcome(customer.test.as_ref()), if can_test { "" } else { "disabled" });
    let body = format!(
        "{problem}<div class=columns><section><h2>1. Register us with your provider</h2>{ours}\
         <p class=hint>Click a value to select it, or <a href=/t/{name}/saml/metadata download={name}.xml>download our metadata</a>. \
         Have the provider send each user's email address, which must be at {}.</p>\
         <p class=hint>No provider at hand? Use <a href={provider_url} target=_blank>the test provider</a>.</p></section>\
         <section><h2>2. Tell us about your provider</h2>\
         <form method=post action=/admin/{name}/url><label>Metadata URL <input name=url type=url required></label>\
         <button>Fetch</button></form>\
         <form method=post action=/admin/{name}/file enctype=multipart/form-data>\
         <label>Or a metadata file <input name=file type=file required></label><button>Upload</button></form></section></div>\
         {theirs}<section><h2>3. Try it</h2>{outcome}\
         <form method=post action=/admin/{name}/test><button {disabled}>Run a test login</button></form></section>\
         <form method=post action=/admin/{name}/delete><button class=quiet>Delete this company and end its sessions</button></form>",
        escape(&domains)
    );
    page(PRODUCT, &format!("Single sign-on for {name}"), &body)
}

/// The section, and whether a login can start.
async fn provider(Admin { tenant, customer }: &Admin) -> (String, bool) {
    let Some(stored) = customer.settings.provider() else { return (String::new(), false) };
    let trusted = tenant.identity_provider().await;
    let keys: String = trusted.iter().flat_map(|provider| provider.keys()).map(key_row).collect();
    let problems: String = tenant.problems().iter().map(|problem| alert(&problem.to_string())).collect();
    let facts = values(&[("Provider", stored.entity_id()), ("Metadata", stored.url().unwrap_or("an uploaded file"))]);
    let table = format!("<table><tr><th>Signing key<th>Type<th>SHA-256 fingerprint<th>Expires</tr>{keys}</table>");
    (format!("<section><h2>Your provider</h2>{problems}{facts}{table}</section>"), trusted.is_ok())
}

fn key_row(key: &PublicKey) -> String {
    let Some(certificate) = key.certificate() else {
        return format!("<tr><td>A bare key<td>{}<td><td>Never", key.kind());
    };
    let (end, now) = (certificate.not_after(), Timestamp::now());
    let (class, left) = match end.saturating_duration_since(now).as_secs() / (24 * 60 * 60) {
        _ if end < now => ("bad", "expired".into()),
        days => (if days < WARNING_DAYS { "bad" } else { "" }, format!("in {days} days")),
    };
    let (subject, fingerprint, date) = (escape(&certificate.subject()), certificate.fingerprint(), end.to_string());
    format!("<tr><td>{subject}<td>{}<td><code>{fingerprint}</code><td class=\"{class}\">{date:.10}, {left}", key.kind())
}

fn outcome(test: Option<&Test>) -> String {
    match test.map(|test| &test.outcome) {
        None => "<p class=hint>Log in as one of your users, and come back here with the result.</p>".into(),
        Some(Outcome::Waiting) => "<p class=hint>The provider has not answered the last test.</p>".into(),
        Some(Outcome::Passed { email, account_key }) => {
            let key = account_key.as_deref().unwrap_or("none: have the provider send a persistent NameID");
            format!("<p class=good>The test login worked.</p>{}", values(&[("Email", email), ("Account key", key)]))
        }
        Some(Outcome::Failed { code, cause, remedy, report }) => format!(
            "{}<dl><dt>Cause</dt><dd>{}</dd><dt>Remedy</dt><dd>{}</dd></dl>\
             <details><summary>The whole report</summary><pre>{}</pre></details>",
            alert(&format!("The test login failed ({code}).")),
            escape(cause),
            escape(remedy),
            escape(report)
        ),
    }
}
