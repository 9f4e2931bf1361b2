//! The reader, the canonicalizer and the writer, through their public interface.

mod canonical;
mod chunks;
mod cursor;
mod encodings;
mod limits;
mod messages;
mod paths;
mod properties;
mod well_formedness;
mod writer;

use std::fmt::Debug;

use sealwax_c14n::{Document, Error, ErrorCode, Limits, Method, Selection, canonicalize};

fn read_under(limits: Limits, xml: impl AsRef<[u8]>) -> Result<(), Error> {
    Document::with_limits(xml.as_ref(), limits)?.reader().finish()
}

fn read(xml: impl AsRef<[u8]>) -> Result<(), Error> {
    read_under(Limits::message(), xml)
}

fn canonical_part(xml: impl AsRef<[u8]>, selection: &Selection, method: &Method) -> Result<String, Error> {
    let mut output = String::new();
    canonicalize(&Document::new(xml.as_ref())?, selection, method, &mut output).map(|()| output)
}

/// The whole document, with comments.
fn canonical(xml: impl AsRef<[u8]>) -> String {
    canonical_part(xml, &Selection::document(), &Method::new().with_comments(true)).unwrap()
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T, Error>, code: ErrorCode) -> Error {
    let error = result.expect_err("it should be refused");
    assert_eq!(error.code(), code, "{error}");
    error
}
