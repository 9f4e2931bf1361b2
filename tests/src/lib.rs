//! What the cross-crate tests share.

pub mod keys;
pub mod saml;

use std::fmt::Debug;

use proptest::test_runner::{Config, RngSeed};
use sealwax_c14n::{Chunked, Error, ErrorCode};

/// Asserts a refusal with this code, and returns its message.
#[track_caller]
pub fn assert_refused<T: Debug>(result: Result<T, Error>, code: ErrorCode) -> String {
    let error = result.expect_err("it should be refused");
    assert_eq!(error.code(), code, "{error}");
    error.to_string()
}

/// Gives `input` to a stream in chunks of this size.
pub fn in_chunks<S: Chunked>(mut stream: S, input: &[u8], size: usize) -> Result<S::Output, Error> {
    input.chunks(size).try_for_each(|chunk| stream.push(chunk))?;
    stream.finish()
}

/// Asserts that a new stream gives `whole`, or its very error, for chunks of several sizes.
#[track_caller]
pub fn assert_same_in_chunks<S: Chunked<Output: Debug>>(
    new: impl Fn() -> S,
    input: &str,
    whole: &Result<S::Output, Error>,
) {
    for size in [61, 50_000] {
        match (in_chunks(new(), input.as_bytes(), size), whole) {
            // A stream can judge its output only at the end of the input, so it may meet a later fault first.
            (Err(found), Err(limit))
                if limit.code() == ErrorCode::Limit && limit.message().contains("canonical form") =>
            {
                assert!([ErrorCode::Limit, ErrorCode::MalformedXml].contains(&found.code()), "{found}");
            }
            (found, _) => assert_eq!(format!("{found:?}"), format!("{whole:?}"), "chunks of {size}"),
        }
    }
}

/// A property test that tries the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The manual's Rust examples are doctests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/sso.md")]
    struct SingleSignOn;
    #[doc = include_str!("../../docs/streaming.md")]
    struct Streaming;
    #[doc = include_str!("../../docs/tokens.md")]
    struct Tokens;
}
