//! What every page has in common. All that comes from a visitor, a customer or a provider goes through `escape`.

use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{Html, IntoResponse, Response};

use crate::common::escape;

pub(crate) const PRODUCT: &str = "Example Cloud";

/// `body` is HTML.
pub(crate) fn page(site: &str, title: &str, body: &str) -> Html<String> {
    let (class, title) = (if site == PRODUCT { "product" } else { "provider" }, escape(title));
    Html(format!(
        "<!DOCTYPE html><html lang=en><meta charset=utf-8><meta name=viewport content=\"width=device-width\">\
         <title>{title} · {site}</title><link rel=stylesheet href=/style.css>\
         <header class={class}><a href=/>{site}</a></header><main><h1>{title}</h1>{body}</main></html>"
    ))
}

pub(crate) fn alert(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("<p class=bad role=alert>{}</p>", escape(text)) }
}

/// Labels, and values that one click selects.
pub(crate) fn values(rows: &[(&str, &str)]) -> String {
    let row = |(label, value): &(&str, &str)| format!("<dt>{label}</dt><dd><code>{}</code></dd>", escape(value));
    format!("<dl>{}</dl>", rows.iter().map(row).collect::<String>())
}

pub(crate) async fn style() -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "text/css")], include_str!("style.css"))
}

/// Takes forms only from our own pages, and lets no page run a script or stand in a frame.
pub(crate) async fn protect(State(origin): State<String>, request: Request, next: Next) -> Response {
    if !request.method().is_safe() && request.headers().get(header::ORIGIN).is_none_or(|found| *found != origin) {
        return (StatusCode::FORBIDDEN, format!("A form must be posted from a page at {origin}.")).into_response();
    }
    let mut response = next.run(request).await;
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'self'; frame-ancestors 'none'"),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ] {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
