//! Choosing among a federation's providers: at a discovery service, or on a page of ours that needs no script.

use std::collections::HashSet;
use std::sync::Arc;

use axum::http::{HeaderMap, Uri, header};
use axum::response::{Html, Redirect};
use sealwax_saml::Error;
use sealwax_saml::federation::Discovery;

use super::incoming::parameter;
use super::page::{escape, page};
use crate::steps::app::App;
use crate::trust::federation::directory::{self, Listing};

/// Marks a browser that has been to the discovery service, so that it is not sent there again.
pub(super) const RETURNED: &str = "discovered";
const MOST_SHOWN: usize = 50;

/// `acs_url` is the one on the request's host, if that is not the usual one.
pub(super) fn discover(
    app: &App,
    discovery: &Discovery,
    acs_url: Option<&str>,
    return_to: &str,
) -> Result<Redirect, Error> {
    let back = format!("{}{}&{RETURNED}=1", app.site.origin_of(acs_url), app.site.login_url(None, return_to));
    Ok(Redirect::to(&discovery.request(app.records.entity_id(), &back)?))
}

pub(super) async fn search(
    app: Arc<App>,
    uri: &Uri,
    headers: &HeaderMap,
    return_to: String,
) -> Result<Html<String>, Error> {
    let languages = headers.get(header::ACCEPT_LANGUAGE).and_then(|it| it.to_str().ok()).unwrap_or_default();
    let language = languages.split([',', ';']).next().unwrap_or_default().trim().to_owned();
    let query: String = parameter(uri, "q").unwrap_or_default().trim().chars().take(1024).collect();
    app.workers.clone().run(move || Ok(draw(&app, &query, &language, &return_to))).await
}

fn draw(app: &App, query: &str, language: &str, return_to: &str) -> Html<String> {
    let (sp, listings, mut seen) = (app.service_provider(), app.providers.listings(), HashSet::new());
    let mut found = directory::search(listings.iter().flat_map(|list| list.iter()), query);
    found.retain(|it| sp.identity_provider(&it.entity_id).is_some() && seen.insert(&it.entity_id));
    // A query service cannot be searched, but can be asked for an entity ID.
    let typed = Listing::plain(query);
    found.extend((found.is_empty() && query.contains(':') && app.providers.has_query()).then_some(&typed));

    let item = |listing: &&Listing| {
        let (url, name) = (app.site.login_url(Some(&listing.entity_id), return_to), listing.name(language));
        let domain =
            if name == listing.domain { String::new() } else { format!(" <small>{}</small>", escape(&listing.domain)) };
        format!("<li><a href=\"{}\"><bdi>{}</bdi></a>{domain}</li>\n", escape(&url), escape(name))
    };
    let summary = match found.len() {
        0 if query.is_empty() => "Enter your provider's entity ID.".into(),
        0 => "Nothing matches. Try fewer words, or the domain of your email address.".into(),
        1 => "1 match.".into(),
        count @ ..=MOST_SHOWN => format!("{count} matches."),
        count => format!("These are the first {MOST_SHOWN} of {count}. Search to find yours."),
    };
    let body = format!(
        "<form action=\"{}\" role=\"search\">\n<input type=\"hidden\" name=\"return_to\" value=\"{}\">\n\
         <input type=\"hidden\" name=\"{RETURNED}\" value=\"1\">\n\
         <label>Your organization <input type=\"search\" name=\"q\" value=\"{}\" autofocus></label>\n\
         <button>Search</button>\n</form>\n<p role=\"status\">{summary}</p>\n<ul>\n{}</ul>",
        escape(&app.site.login),
        escape(return_to),
        escape(query),
        found.iter().take(MOST_SHOWN).map(item).collect::<String>()
    );
    page("Choose where to log in", &body)
}
