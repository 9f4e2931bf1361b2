//! A strict, zero-copy XML reader and streaming
//! [Exclusive XML Canonicalization 1.0](https://www.w3.org/TR/xml-exc-c14n/).
//!
//! ```
//! use sealwax_c14n::{Document, Method, Selection, canonicalize};
//!
//! let document = Document::new(b"<a xmlns:p='urn:p' xmlns:q='urn:q'><p:b z='1' y='2'/></a>")?;
//! let selection = Selection::element("/*/{urn:p}b".parse()?);
//! let mut output = String::new();
//! canonicalize(&document, &selection, &Method::new(), &mut output)?;
//! assert_eq!(output, r#"<p:b xmlns:p="urn:p" y="2" z="1"></p:b>"#);
//! # Ok::<(), sealwax_c14n::Error>(())
//! ```
//!
//! The reader accepts namespace-well-formed XML 1.0 without a DOCTYPE, and repairs nothing.
//! It builds no tree: read [`Event`]s from a [`Reader`], or descend with a [`Cursor`].
//! [`C14nStream`] takes a document in chunks, and with the `std` feature from any `io::Read`.

#![no_std]
#![deny(
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::string_slice,
    clippy::unreachable,
    clippy::unwrap_used
)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod canonical;
mod cursor;
mod document;
mod encode;
mod encoding;
mod error;
mod event;
mod id;
mod limits;
pub mod ns;
mod path;
mod reader;
mod scan;
mod scope;
mod selection;
mod stream;
mod text;
mod tokens;
mod web_page;
mod writer;

pub use canonical::{Canonicalizer, Method};
pub use cursor::{Bookmark, Children, Cursor};
pub use document::Document;
pub use error::{Error, ErrorCode, Position, Printable, Quoted};
pub use event::{Attribute, Element, EndTag, Event, Instruction};
#[doc(hidden)]
pub use id::{ID_ATTRIBUTES, is_id_attribute};
pub use limits::Limits;
pub use path::{Path, PathMatcher};
pub use reader::Reader;
#[doc(hidden)]
pub use scan::find;
pub use scope::Namespaces;
pub use selection::{Selection, canonicalize};
pub use stream::{C14nStream, Chunked};
// The Sealwax crates share these, and they are not API.
#[doc(hidden)]
pub use stream::{Decoder, Place, Window};
pub use text::{Text, trim};
pub use writer::Writer;
