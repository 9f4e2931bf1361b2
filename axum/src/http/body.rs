//! Reading a request's body within bounds.

use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use http_body_util::LengthLimitError;
use sealwax_saml::c14n::error;

use super::refusal::Refusal;

const LONGEST_UPLOAD: Duration = Duration::from_secs(60);

pub(crate) async fn read_body(body: Body, limit: usize) -> Result<Bytes, Refusal> {
    let too_slow =
        |_| Refusal::new(StatusCode::REQUEST_TIMEOUT, error!(Limit, "the body took over {LONGEST_UPLOAD:?}"));
    let read = tokio::time::timeout(LONGEST_UPLOAD, axum::body::to_bytes(body, limit)).await.map_err(too_slow)?;
    read.map_err(|fault| match fault.into_inner() {
        fault if fault.is::<LengthLimitError>() => Refusal::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            error!(Limit, "the body has more than {limit} bytes; raise the body limit if it is genuine"),
        ),
        fault => error!(Encoding, "the body cannot be read: {fault}").into(),
    })
}
