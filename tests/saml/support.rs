//! Both sides of a federation, and the browser between them.

use std::task::{Context, Poll, Waker};

use sealwax_saml::issuing::{Issuer, RelyingParty};
use sealwax_saml::*;
use sealwax_tests::keys;
use sealwax_tests::saml::*;

pub(crate) const OTHER_IDP: &str = "https://other.example.net/metadata";
pub(crate) const SSO: &str = "https://idp.example.org/sso";
pub(crate) const IDP_LOGOUT: &str = "https://idp.example.org/logout";
pub(crate) const SP_LOGOUT: &str = "https://sp.example.com/logout";
pub(crate) const BINDINGS: [Binding; 3] = [Binding::Redirect, Binding::Post, Binding::SimpleSign];

pub(crate) fn endpoint(binding: Binding, url: &str) -> Endpoint {
    Endpoint::new(binding, url).unwrap()
}

/// The identity provider, with its endpoints for every binding.
pub(crate) fn reachable_provider() -> IdentityProvider {
    BINDINGS.into_iter().rev().fold(provider(), |provider, binding| {
        provider.with_sso_endpoint(endpoint(binding, SSO)).with_logout_endpoint(endpoint(binding, IDP_LOGOUT))
    })
}

pub(crate) fn other_provider() -> IdentityProvider {
    IdentityProvider::new(OTHER_IDP, [keys::public("other")])
}

pub(crate) fn sp() -> ServiceProvider {
    trusting(reachable_provider()).with_logout_url(SP_LOGOUT)
}

pub(crate) fn decrypting(provider: IdentityProvider) -> ServiceProvider {
    trusting(provider).with_decryption_key(key("sp-encryption"))
}

pub(crate) fn relying_party() -> RelyingParty {
    let party = RelyingParty::new(SP, endpoint(Binding::Post, ACS), [keys::public("sp")]);
    BINDINGS.into_iter().fold(party, |party, binding| party.with_logout_endpoint(endpoint(binding, SP_LOGOUT)))
}

pub(crate) fn issuer_for(party: RelyingParty) -> Issuer {
    Issuer::new(IDP, SSO).with_logout_url(IDP_LOGOUT).with_relying_party(party)
}

pub(crate) fn store() -> MemoryReplayStore {
    MemoryReplayStore::new(100)
}

/// The usual response, signed after an edit.
#[track_caller]
pub(crate) fn signed_after(from: &str, to: &str) -> String {
    sign(&edit(&unsigned(), from, to), SignedPart::Response)
}

#[track_caller]
pub(crate) fn log_in_after(from: &str, to: &str) -> Result<Login, Error> {
    log_in(&signed_after(from, to))
}

pub(crate) fn log_in_with(provider: IdentityProvider, xml: &str) -> Result<Login, Error> {
    log_in_at(&trusting(provider), &message(xml), now())
}

pub(crate) fn log_in_unsolicited(sp: &ServiceProvider, xml: &str) -> Result<Login, Error> {
    sp.validate_unsolicited_response(&message(xml), now())?.check_replay(&store())
}

/// The usual response, unsigned, as if nobody had asked for it.
pub(crate) fn unsolicited() -> String {
    unsigned().replace(" InResponseTo='_request'", "")
}

#[track_caller]
pub(crate) fn name(login: Result<Login, Error>) -> String {
    login.unwrap().name_id().unwrap().value().into()
}

/// All that an assertion says, without the details of its signature, which differ with the signed bytes.
#[track_caller]
pub(crate) fn claims(login: Result<Login, Error>) -> String {
    let login = login.unwrap();
    let assertion = login.assertion();
    edit(&format!("{assertion:?}"), &format!("{:?}", assertion.signature()), "")
}

/// The query or the body that the browser sends on.
pub(crate) fn parameters(delivery: &Delivery) -> String {
    match delivery {
        Delivery::Redirect(url) => url.split_once('?').unwrap().1.into(),
        Delivery::Post(form) => form.to_body(),
    }
}

pub(crate) fn decode(binding: Binding, parameters: &str) -> Result<Message<'static>, Error> {
    match binding {
        Binding::Redirect => Message::from_query(parameters, Limits::message()),
        _ => Message::from_form(parameters.as_bytes(), Limits::message()),
    }
}

pub(crate) fn carry(delivery: &Delivery) -> Message<'static> {
    let binding = if matches!(delivery, Delivery::Redirect(_)) { Binding::Redirect } else { Binding::Post };
    decode(binding, &parameters(delivery)).unwrap()
}

/// Percent-encodes with the lower-case digits that Microsoft uses.
pub(crate) fn escape(text: &str) -> String {
    text.bytes().map(|b| if b.is_ascii_alphanumeric() { char::from(b).into() } else { format!("%{b:02x}") }).collect()
}

pub(crate) fn deflated(bytes: impl AsRef<[u8]>) -> String {
    dsig::base64::encode(miniz_oxide::deflate::compress_to_vec(bytes.as_ref(), 1))
}

/// A query or a SimpleSign body, signed here as the specifications say and not by the library's binding code.
pub(crate) fn signed_parameters(binding: Binding, name: &str, xml: &str, signer: &PrivateKey) -> String {
    let (algorithm, relay_state) = (SigningKey::algorithm(signer), "/a b");
    let encoded = if binding == Binding::Redirect { deflated(xml) } else { dsig::base64::encode(xml) };
    let sent =
        format!("{name}={}&RelayState={}&SigAlg={}", escape(&encoded), escape(relay_state), escape(algorithm.uri()));
    let decoded = format!("{name}={xml}&RelayState={relay_state}&SigAlg={}", algorithm.uri());
    let signed = if binding == Binding::Redirect { &sent } else { &decoded };
    let signature = SigningKey::sign(signer, algorithm, signed.as_bytes()).unwrap();
    format!("{sent}&Signature={}", escape(&dsig::base64::encode(signature)))
}

/// An unsigned LogoutRequest from the identity provider.
pub(crate) fn logout_request() -> String {
    format!(
        "<samlp:LogoutRequest xmlns:samlp='{}' xmlns:saml='{}' ID='_logout' Version='2.0' \
         IssueInstant='2026-03-01T12:00:00Z' Destination='{SP_LOGOUT}'><saml:Issuer>{IDP}</saml:Issuer>\
         <saml:NameID>alice</saml:NameID></samlp:LogoutRequest>",
        c14n::ns::SAMLP,
        c14n::ns::SAML
    )
}

pub(crate) fn log_out(message: &Message<'_>) -> Result<LogoutRequest, Error> {
    sp().single_logout().validate_request(message, now())?.check_replay(&store())
}

/// Runs a future, which must be one that a multi-threaded runtime could take.
pub(crate) fn block_on<T>(future: impl Future<Output = T> + Send) -> T {
    let mut future = std::pin::pin!(future);
    loop {
        if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return output;
        }
    }
}

/// A key or a store that is not ready when it is first asked.
pub(crate) struct Remote<T>(pub(crate) T);

async fn wait() {
    let mut has_waited = false;
    std::future::poll_fn(|_| if std::mem::replace(&mut has_waited, true) { Poll::Ready(()) } else { Poll::Pending })
        .await;
}

impl AsyncReplayStore for Remote<MemoryReplayStore> {
    async fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
        wait().await;
        ReplayStore::insert(&self.0, entry)
    }
}

impl AsyncSigningKey for Remote<PrivateKey> {
    fn public_key(&self) -> &PublicKey {
        self.0.public_key()
    }

    async fn sign(&self, algorithm: dsig::SignatureAlgorithm, message: &[u8]) -> Result<Vec<u8>, Error> {
        wait().await;
        SigningKey::sign(&self.0, algorithm, message)
    }
}

/// What the replay check would store.
pub(crate) fn entries<T>(validated: Result<Validated<T>, Error>) -> Vec<ReplayEntry> {
    struct Recorder(std::cell::RefCell<Vec<ReplayEntry>>);
    impl ReplayStore for Recorder {
        fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
            self.0.borrow_mut().push(entry.clone());
            Ok(Insertion::New)
        }
    }
    let recorder = Recorder(Default::default());
    validated.unwrap().check_replay(&recorder).unwrap();
    recorder.0.into_inner()
}
