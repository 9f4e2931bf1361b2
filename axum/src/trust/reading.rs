//! From a fetched copy to its entities, and whether it says anything about trust.

use axum::body::{Body, Bytes};
use http_body_util::BodyExt;
use sealwax_saml::c14n::{error, ns::MD};
use sealwax_saml::{Chunked, Document, Error, ErrorCode, Limits, Metadata, MetadataStream};

use crate::workers::unblock;

/// Enough to be worth a trip to another thread.
const BATCH_BYTES: usize = 256 << 10;

/// The outer error is for what is not authentic, which leaves the last copy in use. The inner one withdraws it.
pub(super) type Verdict = Result<Result<Metadata, Error>, Error>;

pub(super) enum Content {
    Whole(Vec<u8>),
    /// It is always signed, so the signature shows whether it is all there.
    Streamed(Body),
}

pub(super) async fn push_body(mut body: Body, mut stream: MetadataStream) -> Result<MetadataStream, Error> {
    let (mut batch, mut bytes) = (Vec::<Bytes>::new(), 0);
    loop {
        let frame = body.frame().await.transpose();
        let frame = frame.map_err(|fault| error!(External, "the metadata cannot be fetched to its end: {fault}"))?;
        let is_last = frame.is_none();
        if let Some(data) = frame.and_then(|frame| frame.into_data().ok()).filter(|data| !data.is_empty()) {
            bytes += data.len();
            batch.push(data);
        }
        if is_last || bytes >= BATCH_BYTES {
            let chunks = std::mem::take(&mut batch);
            stream = unblock(move || chunks.iter().try_for_each(|chunk| stream.push(chunk)).map(|()| stream)).await?;
            bytes = 0;
        }
        if is_last {
            return Ok(stream);
        }
    }
}

pub(super) fn signed(xml: &[u8], mut stream: MetadataStream) -> Verdict {
    stream.push(xml)?;
    stream.finish_authentic()
}

/// The transport vouches for it, unless it is cut short or is something else.
pub(super) fn unsigned(xml: &[u8], mut stream: MetadataStream) -> Verdict {
    match stream.push(xml).and_then(|()| stream.finish()) {
        Err(fault) if !has_its_end(xml) => {
            expect_metadata(&Document::with_limits(xml, Limits::metadata())?)?;
            if fault.code() == ErrorCode::MalformedXml { Err(fault) } else { Ok(Err(fault)) }
        }
        whole => Ok(whole),
    }
}

/// Whether it is all there, however broken. A download that was cut short lacks the root's end tag.
fn has_its_end(xml: &[u8]) -> bool {
    const GROUP: &[u8] = b"EntitiesDescriptor";
    let end = xml.trim_ascii_end().strip_suffix(b">").unwrap_or_default();
    end.ends_with(GROUP) || (end.ends_with(b"EntityDescriptor") && !end.windows(GROUP.len()).any(|part| part == GROUP))
}

/// An error page, or another message under the same key, says nothing about trust.
fn expect_metadata(document: &Document<'_>) -> Result<(), Error> {
    let mut reader = document.reader();
    let root = reader.root()?;
    match root.name() {
        (MD, "EntityDescriptor" | "EntitiesDescriptor") => Ok(()),
        _ => Err(error!(
            Profile,
            "expected metadata, an EntityDescriptor or EntitiesDescriptor, found {}",
            root.element()
        )),
    }
}
