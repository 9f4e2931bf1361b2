//! However the input is cut, a stream gives one result, and that of the whole document unless a limit of its own is met.

#![no_main]

use std::fmt::Debug;

use sealwax_fuzz::{KEY, assert_loggable, now, signed, variant};
use sealwax_saml::c14n::{C14nStream, Method, Selection, canonicalize, ns::DS};
use sealwax_saml::{Chunked, Document, Error, ErrorCode, Limits, Metadata, MetadataStream, Path, Verifier};

sealwax_fuzz::xml_target!(check);

/// A stream reads nothing until about this much has come.
const HEAD: usize = 1100;

fn check(input: &[u8]) -> Option<()> {
    let choice = variant(input, 24);
    let limits = Limits::message().with_token_bytes([24, 200, 1 << 20][choice % 3]);
    let input = &match choice / 3 {
        0..=3 => [b"<r>", &*b"<p>padding</p>\r\n".repeat(HEAD / 16), input, b"</r>"].concat(),
        4 | 5 => input.into(),
        _ => altered(signed(input, &Path::root())?, choice / 3 == 7),
    };
    let (document, method) = (Document::new(input), Method::new().with_comments(true));
    let canonical = document.clone().and_then(|document| {
        let mut output = String::new();
        canonicalize(&document, &Selection::document(), &method, &mut output).map(|()| output)
    });
    compare(input, canonical, || C14nStream::new(&Selection::document(), &method, String::new(), limits));
    if choice / 3 <= 3 {
        return None;
    }
    let (verifier, signature) = (Verifier::new([KEY.public_key().clone()]), Path::root().child((DS, "Signature")));
    let digests = document.clone().and_then(|it| verifier.verify_digests(&it, &signature, &[Path::root()]));
    compare(input, digests, || verifier.stream_digests(&signature, &[Path::root()], limits));

    // A small limit leaves entities out.
    let limits = Limits::message();
    let octets = document.clone().and_then(|it| verifier.verify_enveloped(&it, &Path::root()));
    let metadata = octets.and_then(|it| Metadata::from_verified(&it, now()));
    compare(input, metadata, || MetadataStream::signed(&verifier, limits, now()));
    compare(input, document.and_then(|it| Metadata::from_unsigned(&it, now())), || {
        MetadataStream::unsigned(limits, now())
    });
    Some(())
}

fn altered(mut signed: Vec<u8>, is_wanted: bool) -> Vec<u8> {
    let place = variant(&signed, usize::MAX).wrapping_mul(7919) % signed.len();
    signed[place] ^= u8::from(is_wanted);
    signed
}

fn compare<S: Chunked<Output: Debug>>(input: &[u8], whole: Result<S::Output, Error>, new: impl Fn() -> S) {
    let mut random = fastrand::Rng::with_seed(variant(input, usize::MAX) as u64);
    let [uncut, cut, crumbled] = [usize::MAX, input.len() + 1, 8].map(|longest| {
        let (mut stream, mut rest) = (new(), input);
        while !rest.is_empty() {
            stream.push(rest.split_off(..random.usize(1..=longest).min(rest.len())).unwrap()).unwrap();
        }
        verdict(stream.finish())
    });
    assert_eq!(uncut, cut);
    assert_eq!(uncut, crumbled);
    let whole = verdict(whole);
    match &uncut {
        Err((ErrorCode::Limit, _)) => {}
        // A stream looks for the end of a broken XML declaration only in its head.
        Err((_, message)) if message.contains("XML declaration") && input.len() > HEAD / 2 => assert!(whole.is_err()),
        _ => assert_eq!(uncut, whole),
    }
}

fn verdict(result: Result<impl Debug, Error>) -> Result<String, (ErrorCode, String)> {
    result.inspect_err(assert_loggable).map(|it| format!("{it:?}")).map_err(|error| (error.code(), error.to_string()))
}
