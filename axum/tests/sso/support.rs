//! An application, a provider and a browser.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::body::{Body, to_bytes};
use axum::http::{HeaderMap, Request, StatusCode, header, request::Builder};
use axum::{Router, routing::get};
use cookie::{Cookie, SameSite};
use sealwax_axum::saml::issuing::{Claims, Issuer, LoginRequest, RelyingParty};
use sealwax_axum::saml::*;
use sealwax_axum::{Refusal, Sso, SsoBuilder, User};
use tower::ServiceExt;
use tower_sessions::Session;

pub(crate) const SP: &str = "https://app.example.com/saml/metadata";
pub(crate) const ACS: &str = "https://app.example.com/saml/acs";
pub(crate) const IDP: &str = "https://idp.example.org";
pub(crate) const OTHER: &str = "https://other.example.org";
pub(crate) const SESSION: &str = "__Host-sealwax-session";

pub(crate) fn key(name: &str) -> PrivateKey {
    static LOADED: Mutex<BTreeMap<String, PrivateKey>> = Mutex::new(BTreeMap::new());
    let load = || {
        let read = |end| std::fs::read(format!("{}/../tests/keys/{name}.{end}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        PrivateKey::load(read("key")).unwrap().with_certificate(read("crt")).unwrap()
    };
    LOADED.lock().unwrap().entry(name.into()).or_insert_with(load).clone()
}

pub(crate) fn claims(name: &str) -> Claims {
    Claims::new(NameId::new(name)).with_session_index("session1")
}

pub(crate) fn minutes(count: u64) -> Duration {
    Duration::from_secs(60 * count)
}

#[derive(Clone)]
pub(crate) struct Clock(Arc<Mutex<Timestamp>>);

impl Clock {
    pub(crate) fn at(start: Timestamp) -> Self {
        Self(Arc::new(Mutex::new(start)))
    }

    pub(crate) fn now(&self) -> Timestamp {
        *self.0.lock().unwrap()
    }

    pub(crate) fn advance(&self, duration: Duration) {
        let later = self.now().saturating_add(duration);
        *self.0.lock().unwrap() = later;
    }
}

pub(crate) struct Provider {
    pub(crate) issuer: Issuer,
    pub(crate) key: PrivateKey,
    clock: Clock,
}

impl Provider {
    pub(crate) fn answer(&self, redirect: &Reply, claims: &Claims) -> String {
        self.respond(&self.issuer.validate_request(&redirect.message(), self.clock.now()).unwrap(), claims)
    }

    pub(crate) fn unsolicited(&self, claims: &Claims, relay_state: &str) -> String {
        self.respond(&self.issuer.unsolicited(SP).unwrap().with_relay_state(relay_state), claims)
    }

    pub(crate) fn respond(&self, request: &LoginRequest, claims: &Claims) -> String {
        let response = self.issuer.respond(request, claims, self.clock.now(), &SystemRandom).unwrap();
        body_of(response.sign(&self.key, &SystemRandom).unwrap())
    }

    /// A form to post.
    pub(crate) fn logout_request(&self, name: &str, index: Option<&str>) -> String {
        let logout = self.issuer.single_logout().with_binding(Binding::Post);
        let (outgoing, _) = logout.request(SP, &NameId::new(name), index, self.clock.now(), &SystemRandom).unwrap();
        body_of(outgoing.sign(&self.key).unwrap())
    }
}

fn body_of(delivery: Delivery) -> String {
    let Delivery::Post(form) = delivery else { panic!("expected a form, found {delivery:?}") };
    form.to_body()
}

pub(crate) fn trusted(entity_id: &str, key_name: &str) -> IdentityProvider {
    let endpoint = |path| Endpoint::new(Binding::Redirect, &format!("{entity_id}/{path}")).unwrap();
    IdentityProvider::new(entity_id, [key(key_name).public_key().clone()])
        .with_sso_endpoint(endpoint("sso"))
        .with_logout_endpoint(endpoint("slo"))
}

pub(crate) fn sp(providers: impl IntoIterator<Item = IdentityProvider>) -> ServiceProvider {
    providers.into_iter().fold(ServiceProvider::new(SP, ACS), ServiceProvider::with_identity_provider)
}

pub(crate) struct World {
    pub(crate) sso: Sso,
    pub(crate) app: Router,
    pub(crate) clock: Clock,
}

impl World {
    pub(crate) fn new() -> Self {
        Self::with(|builder| builder)
    }

    pub(crate) fn with(configure: impl FnOnce(SsoBuilder) -> SsoBuilder) -> Self {
        Self::of(configure(Sso::builder(sp([trusted(IDP, "idp")])).with_signing_key(key("sp"))))
    }

    pub(crate) fn trusting(providers: impl IntoIterator<Item = IdentityProvider>) -> Self {
        Self::of(Sso::builder(sp(providers)).with_signing_key(key("sp")))
    }

    pub(crate) fn unsolicited(configure: impl FnOnce(SsoBuilder) -> SsoBuilder) -> Self {
        Self::of(configure(Sso::builder(sp([trusted(IDP, "idp").allowing_unsolicited()])).with_signing_key(key("sp"))))
    }

    pub(crate) fn of(builder: SsoBuilder) -> Self {
        let clock = Clock::at("2026-01-01T00:00:00Z".parse().unwrap());
        let shared = clock.clone();
        let sso = builder.with_clock(move || shared.now()).build().unwrap();
        Self { app: sso.attach(pages()), sso, clock }
    }

    pub(crate) fn browser(&self) -> Browser {
        Browser { app: self.app.clone(), cookies: BTreeMap::new() }
    }

    pub(crate) fn idp(&self) -> Provider {
        self.provider(IDP, "idp")
    }

    pub(crate) fn provider(&self, entity_id: &str, key_name: &str) -> Provider {
        let sp = self.sso.service_provider();
        let acs = Endpoint::new(Binding::Post, sp.acs_url()).unwrap();
        let slo = |binding| Endpoint::new(binding, "https://app.example.com/saml/slo").unwrap();
        let party = RelyingParty::new(sp.entity_id(), acs, [key("sp").public_key().clone()])
            .with_signed_part(SignedPart::Assertion)
            .with_logout_endpoint(slo(Binding::Redirect))
            .with_logout_endpoint(slo(Binding::Post));
        let party = if sp.logout_url().is_some() { party } else { party.allowing_unsigned_requests() };
        let issuer = Issuer::new(entity_id, &format!("{entity_id}/sso")).with_logout_url(&format!("{entity_id}/slo"));
        Provider { issuer: issuer.with_relying_party(party), key: key(key_name), clock: self.clock.clone() }
    }

    /// A new browser, after it has posted this.
    pub(crate) async fn admitted(&self, form: &str) -> Browser {
        let mut browser = self.browser();
        assert_eq!(browser.arrive(form).await.location(), "/");
        browser
    }

    /// The status that a LogoutRequest is answered with.
    pub(crate) async fn log_out(&self, form: &str) -> String {
        self.browser().post_across("/saml/slo", form).await.logout_status(self.clock.now())
    }

    pub(crate) async fn logged_in(&self, claims: &Claims) -> Browser {
        let mut browser = self.browser();
        assert_eq!(browser.log_in(&self.idp(), claims).await.location(), "/");
        browser
    }
}

pub(crate) fn pages() -> Router {
    let name = async |user: User| user.name_id().unwrap().value().to_owned();
    let count = async |session: Session| {
        let count = session.get::<u32>("count").await.unwrap().unwrap_or(0) + 1;
        session.insert("count", count).await.unwrap();
        count.to_string()
    };
    let details = async |user: User| {
        format!("{:?} {:?} {:?} {:?}", user.name_id(), user.attributes(), user.session_index(), user.authn_class())
    };
    let summary = async |user: User| {
        format!("{} {:?} {}", user.issuer(), user.attribute_values("groups").collect::<Vec<_>>(), user.expires_at())
    };
    Router::new()
        .route("/summary", get(summary))
        .route("/name", get(name).post(name))
        .route("/details", get(details))
        .route("/count", get(count))
        .route("/open", get(async |user: Option<User>| user.is_some().to_string()))
        .nest("/nested", Router::new().route("/name", get(name)))
}

#[derive(Clone)]
pub(crate) struct Browser {
    pub(crate) app: Router,
    pub(crate) cookies: BTreeMap<String, String>,
}

impl Browser {
    pub(crate) async fn get(&mut self, url: &str) -> Reply {
        self.send(Request::get(url), "").await
    }

    /// A request that has the cookies.
    pub(crate) async fn send(&mut self, request: Builder, body: &str) -> Reply {
        let cookies: Vec<_> = self.cookies.iter().map(|(name, value)| format!("{name}={value}")).collect();
        self.exchange(request.header(header::COOKIE, cookies.join("; ")), body).await
    }

    /// A cross-site POST, which has none.
    pub(crate) async fn post_across(&mut self, url: &str, body: &str) -> Reply {
        self.exchange(Request::post(url), body).await
    }

    /// Posts a provider's answer, and follows the redirect if there is one.
    pub(crate) async fn arrive(&mut self, body: &str) -> Reply {
        self.arrive_at("/saml/acs", body).await
    }

    pub(crate) async fn arrive_at(&mut self, acs: &str, body: &str) -> Reply {
        let reply = self.post_across(acs, body).await;
        if reply.refusal.is_some() { reply } else { self.get(reply.location()).await }
    }

    pub(crate) async fn log_in(&mut self, provider: &Provider, claims: &Claims) -> Reply {
        let query = form_urlencoded::byte_serialize(provider.issuer.entity_id().as_bytes()).collect::<String>();
        let redirect = self.get(&format!("/saml/login?provider={query}")).await;
        if redirect.refusal.is_some() { redirect } else { self.arrive(&provider.answer(&redirect, claims)).await }
    }

    pub(crate) async fn name(&mut self) -> Option<String> {
        let reply = self.get("/name").await;
        assert!(reply.refusal.is_none(), "{reply:?}");
        (reply.status == StatusCode::OK).then_some(reply.body)
    }

    async fn exchange(&mut self, request: Builder, body: &str) -> Reply {
        let request = request.body(Body::from(body.to_owned())).unwrap();
        let is_ours = request.uri().path().contains("/saml/");
        let (parts, body) = self.app.clone().oneshot(request).await.unwrap().into_parts();
        if is_ours && parts.status != StatusCode::NOT_FOUND {
            assert_eq!(parts.headers[header::CACHE_CONTROL], "no-store");
        }
        for line in parts.headers.get_all(header::SET_COOKIE) {
            let cookie = Cookie::parse(line.to_str().unwrap()).unwrap();
            assert_eq!(cookie.secure() == Some(true), cookie.name().starts_with("__Host-"), "{cookie}");
            assert_eq!((cookie.path(), cookie.domain()), (Some("/"), None));
            if cookie.value().is_empty() {
                self.cookies.remove(cookie.name());
            } else {
                assert_eq!((cookie.same_site(), cookie.http_only()), (Some(SameSite::Lax), Some(true)));
                self.cookies.insert(cookie.name().into(), cookie.value().into());
            }
        }
        let body = String::from_utf8(to_bytes(body, usize::MAX).await.unwrap().into()).unwrap();
        Reply { status: parts.status, refusal: parts.extensions.get().cloned(), headers: parts.headers, body }
    }
}

#[derive(Debug)]
pub(crate) struct Reply {
    pub(crate) status: StatusCode,
    pub(crate) headers: HeaderMap,
    pub(crate) body: String,
    pub(crate) refusal: Option<Refusal>,
}

impl Reply {
    #[track_caller]
    pub(crate) fn location(&self) -> &str {
        assert_eq!(self.status, StatusCode::SEE_OTHER, "{self:?}");
        self.headers[header::LOCATION].to_str().unwrap()
    }

    pub(crate) fn message(&self) -> Message<'static> {
        match self.body.split_once("value=\"").and_then(|(_, rest)| rest.split_once('"')) {
            Some((posted, _)) => Message::from_base64(posted, Limits::message()).unwrap(),
            None => Message::from_query(self.location().split_once('?').unwrap().1, Limits::message()).unwrap(),
        }
    }

    /// The last word of the top-level status in a LogoutResponse, whose signature must be the application's.
    #[track_caller]
    pub(crate) fn logout_status(&self, now: Timestamp) -> String {
        let (message, party) = (self.message(), IdentityProvider::new(SP, [key("sp").public_key().clone()]));
        let pending =
            PendingRequest::logout(&message.unverified_in_response_to().unwrap(), SP, now.saturating_add(minutes(1)));
        let provider =
            ServiceProvider::new(IDP, IDP).with_logout_url(&format!("{IDP}/slo")).with_identity_provider(party);
        match provider.single_logout().validate_response(&message, &pending, now) {
            Ok(_) => "Success".into(),
            Err(fault) => Failure::of(&fault).unwrap().status().codes()[0].rsplit(':').next().unwrap().into(),
        }
    }

    #[track_caller]
    pub(crate) fn assert_refused(&self, status: u16, code: ErrorCode) {
        let found = self.refusal.as_ref().map(|refusal| refusal.error().code());
        assert_eq!((self.status.as_u16(), found), (status, Some(code)), "{self:?}");
    }
}
