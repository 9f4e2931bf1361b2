//! Following an aggregate that is read as it arrives, on tokio's paused clock.

use std::io;
use std::sync::{Arc, Mutex};

use axum::body::Body;
use futures_util::{StreamExt, stream};
use sealwax_axum::MetadataSource;
use sealwax_axum::saml::*;

use crate::support::*;
use crate::written::aggregate;

#[derive(Clone, Copy, PartialEq)]
enum End {
    Clean,
    Reset,
    Never,
}

/// Large enough to be read in several batches, with the provider at its end.
fn signed(key_name: &str) -> String {
    let (xml, padding) = (aggregate(key_name), format!("<!--{}-->", "c".repeat(1000)).repeat(600));
    let content = xml.find('>').unwrap() + 1;
    let xml = [&xml[..content], &padding, &xml[content..]].concat();
    let signed = dsig::Signer::enveloped(Path::root()).sign(&Document::new(xml.as_bytes()).unwrap(), &key("sp"));
    String::from_utf8(signed.unwrap()).unwrap()
}

fn body(xml: &str, end: End) -> Body {
    let mut chunks: Vec<_> = xml.as_bytes().chunks(9973).map(|chunk| Ok(chunk.to_vec())).collect();
    chunks.extend((end == End::Reset).then(|| Err(io::Error::from(io::ErrorKind::ConnectionReset))));
    Body::from_stream(stream::iter(chunks).chain(stream::pending().take(usize::from(end == End::Never))))
}

#[tokio::test(start_paused = true)]
async fn a_streamed_copy_counts_only_once_it_has_ended_and_verified() {
    let (world, served) = (World::trusting([]), Arc::new(Mutex::new((signed("idp"), End::Clean))));
    let source = served.clone();
    let fetch = move || {
        let (xml, end) = &*source.lock().unwrap();
        std::future::ready(Ok::<_, io::Error>(body(xml, *end)))
    };
    let source = MetadataSource::signed_stream([IDP], Verifier::new([key("sp").public_key().clone()]), fetch);
    world.sso.follow(source.with_interval(minutes(5))).await.unwrap();
    let newer = signed("other");
    for (xml, end, trusted) in [
        (newer.clone(), End::Reset, "idp"),
        (newer.clone(), End::Never, "idp"),
        (newer[..newer.len() - 3].into(), End::Clean, "idp"),
        (newer.replace("<!--c", "x<!--"), End::Clean, "idp"),
        (newer, End::Clean, "other"),
    ] {
        *served.lock().unwrap() = (xml, end);
        tokio::time::sleep(minutes(7)).await;
        let sp = world.sso.service_provider();
        assert_eq!(sp.identity_provider(IDP).unwrap().keys(), [key(trusted).public_key().clone()]);
    }
}

#[tokio::test]
async fn a_token_is_bounded_only_in_a_stream_or_by_a_setting() {
    let xml = aggregate("idp")
        .replace("</EntitiesDescriptor>", &format!("<!--{}--></EntitiesDescriptor>", "c".repeat(11 << 20)));
    let source = || {
        let xml = xml.clone();
        MetadataSource::unsigned([IDP], move || std::future::ready(Ok::<_, io::Error>(xml.clone())))
    };
    let (world, bounded) = (World::trusting([]), source().with_limits(Limits::metadata().with_token_bytes(9000)));
    assert_eq!(world.sso.follow(bounded).await.unwrap_err().code(), ErrorCode::Limit);
    world.sso.follow(source()).await.unwrap();
}
