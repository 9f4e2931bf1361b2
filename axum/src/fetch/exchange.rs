//! One request and its answer. No error repeats what the server sent, but for its status code.

use std::{fmt, io::Read};

use axum::body::Bytes;
use axum::http::header::{ACCEPT, ACCEPT_ENCODING, CONNECTION, CONTENT_ENCODING, HOST, LOCATION, USER_AGENT};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Request, Response, request};
use flate2::read::MultiGzDecoder;
use http_body_util::{BodyExt, Full};
use hyper::body::{Body, Incoming};
use hyper::client::conn::http1::Builder;
use hyper_util::rt::TokioIo;
use sealwax_saml::Error;
use sealwax_saml::c14n::error;
use tokio::task::JoinSet;
use url::Position;

use super::network::Stream;
use super::route::Route;
use crate::workers::unblock;

const MOST_HEADER_BYTES: usize = 64 << 10;

pub(super) enum Answer {
    Whole(Vec<u8>, HeaderMap),
    Unchanged,
    Redirect(String),
}

/// The source of the error for a 404.
#[derive(Debug)]
pub(crate) struct NotFound;

impl fmt::Display for NotFound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the server has nothing at this URL")
    }
}

impl std::error::Error for NotFound {}

/// Dropping the second result closes the connection.
async fn send(
    stream: Box<dyn Stream>,
    route: &Route,
    request: request::Builder,
    body: String,
) -> Result<(Response<Incoming>, impl Send + use<>), Error> {
    let (url, host) = (&route.url, route.host());
    let request = request
        .uri(&url[Position::BeforePath..Position::AfterQuery])
        .header(HOST, &url[Position::BeforeHost..Position::AfterPort])
        .header(USER_AGENT, "sealwax")
        .header(CONNECTION, "close")
        .body(Full::<Bytes>::from(body))
        .map_err(|_| error!(Config, "the URL at {host} has a character that must be percent-encoded"))?;
    let not_http = |_| error!(External, "{host} gave no valid HTTP answer");
    let handshake = Builder::new().max_buf_size(MOST_HEADER_BYTES).handshake(TokioIo::new(stream)).await;
    let (mut sender, connection) = handshake.map_err(not_http)?;
    let mut tasks = JoinSet::new();
    tasks.spawn(connection);
    Ok((sender.send_request(request).await.map_err(not_http)?, tasks))
}

/// SAML Bindings 3.2.3. A SOAP fault comes with the status 500.
#[cfg(feature = "artifact")]
pub(super) async fn post_soap(
    stream: Box<dyn Stream>,
    route: &Route,
    xml: String,
    most_bytes: usize,
) -> Result<Vec<u8>, Error> {
    let request = Request::post("/")
        .header("content-type", "text/xml; charset=utf-8")
        .header("soapaction", "\"http://www.oasis-open.org/committees/security\"")
        .header("cache-control", "no-cache, no-store")
        .header("pragma", "no-cache");
    let (response, _connection) = send(stream, route, request, xml).await?;
    let is_xml = response.headers().get("content-type").is_some_and(|it| it.as_bytes().starts_with(b"text/xml"));
    match (response.status().as_u16(), is_xml) {
        (200, _) | (500, true) => {
            read(response.into_body(), route, most_bytes).await.map_err(|fault| match fault.code() {
                sealwax_saml::ErrorCode::Limit => {
                    error!(Limit, "the answer has over {most_bytes} bytes; raise the body limit")
                }
                _ => fault,
            })
        }
        (status, _) => Err(error!(External, "expected the status 200 from {}, found {status}", route.host())),
    }
}

pub(super) async fn get(
    stream: Box<dyn Stream>,
    route: &Route,
    condition: Option<(HeaderName, HeaderValue)>,
    most_bytes: usize,
) -> Result<Answer, Error> {
    let (host, is_conditional) = (route.host(), condition.is_some());
    let request = Request::builder()
        .header(ACCEPT, "application/samlmetadata+xml, application/xml, text/xml, */*;q=0.1")
        .header(ACCEPT_ENCODING, "gzip");
    let request = condition.into_iter().fold(request, |request, (name, value)| request.header(name, value));
    let (response, _connection) = send(stream, route, request, String::new()).await?;
    let (head, body) = response.into_parts();
    match head.status.as_u16() {
        200 => {
            let is_gzip = is_gzip(&head.headers, route)?;
            let sent = read(body, route, most_bytes).await?;
            let whole = if is_gzip { unblock(move || inflate(&sent, most_bytes)).await? } else { sent };
            Ok(Answer::Whole(whole, head.headers))
        }
        304 if is_conditional => Ok(Answer::Unchanged),
        301 | 302 | 303 | 307 | 308 => match head.headers.get(LOCATION).map(|it| str::from_utf8(it.as_bytes())) {
            Some(Ok(location)) => Ok(Answer::Redirect(location.into())),
            _ => Err(error!(External, "{host} answered with a redirect that leads nowhere")),
        },
        404 => Err(error!(External, "expected the status 200 from {host}, found 404").with_source(NotFound)),
        status => Err(error!(External, "expected the status 200 from {host}, found {status}")),
    }
}

fn is_gzip(headers: &HeaderMap, route: &Route) -> Result<bool, Error> {
    let codings: Vec<_> =
        headers.get_all(CONTENT_ENCODING).iter().map(|it| it.as_bytes().to_ascii_lowercase()).collect();
    match codings.join(&b',').as_slice() {
        b"" | b"identity" => Ok(false),
        b"gzip" | b"x-gzip" => Ok(true),
        _ => Err(error!(External, "{} used a Content-Encoding other than gzip", route.host())),
    }
}

async fn read(mut body: Incoming, route: &Route, most_bytes: usize) -> Result<Vec<u8>, Error> {
    if body.size_hint().lower() > most_bytes as u64 {
        return Err(too_large(most_bytes));
    }
    let mut bytes = Vec::new();
    while let Some(frame) = body.frame().await {
        let frame = frame.map_err(|_| error!(External, "the answer of {} broke off", route.host()))?;
        let data = frame.into_data().unwrap_or_default();
        if data.len() > most_bytes - bytes.len() {
            return Err(too_large(most_bytes));
        }
        bytes.extend_from_slice(&data);
    }
    Ok(bytes)
}

fn inflate(gzip: &[u8], most_bytes: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let outcome = MultiGzDecoder::new(gzip).take((most_bytes as u64).saturating_add(1)).read_to_end(&mut bytes);
    outcome.map_err(|_| error!(External, "the metadata's gzip compression is damaged or cut short"))?;
    if bytes.len() > most_bytes { Err(too_large(most_bytes)) } else { Ok(bytes) }
}

fn too_large(most_bytes: usize) -> Error {
    error!(Limit, "the metadata has over {most_bytes} bytes; use a URL for the one provider, or raise the limit")
}
