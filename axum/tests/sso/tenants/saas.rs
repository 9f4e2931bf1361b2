//! An application with tenants, its database, and a browser that keeps each host's cookies apart.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::http::{Request, StatusCode, Uri};
use axum::{Router, routing::get};
use sealwax_axum::saml::Timestamp;
use sealwax_axum::tenants::{Provider, Tenant, TenantSettings, Tenants, TenantsBuilder};
use sealwax_axum::{Store, User};
use tower_sessions::Session;

use super::super::support::{Browser, Clock, IDP, Reply, key, minutes};
use super::super::written::{Written, aggregate, request_id};

pub(crate) const BY_HOST: &str = "https://{tenant}.example.com";
pub(crate) const BY_PATH: &str = "https://example.com/t/{tenant}";
pub(crate) const REFRESH: Duration = Duration::from_secs(30);

pub(crate) fn metadata(entity_id: &str, key_name: &str) -> String {
    aggregate(key_name).replace(IDP, entity_id)
}

pub(crate) fn provider(entity_id: &str, key_name: &str) -> Provider {
    Provider::from_metadata(metadata(entity_id, key_name)).unwrap()
}

pub(crate) fn customer(provider: Provider) -> TenantSettings {
    TenantSettings::new().unwrap().with_provider(provider)
}

pub(crate) fn usual() -> Provider {
    provider(IDP, "idp").allowing_unsolicited()
}

#[derive(Default)]
pub(crate) struct Database {
    /// Serialized, as a real one has them.
    pub(crate) rows: BTreeMap<String, String>,
    pub(crate) is_down: bool,
    pub(crate) asked: Vec<String>,
    /// How long a look-up of a name with this start takes.
    pub(crate) delay: Option<(&'static str, Duration)>,
}

/// One node. Clones of `database`, `store` and `clock` make another.
#[derive(Clone)]
pub(crate) struct Saas {
    pub(crate) pattern: &'static str,
    pub(crate) database: Arc<Mutex<Database>>,
    pub(crate) store: Store,
    pub(crate) clock: Clock,
    pub(crate) tenants: Tenants,
    pub(crate) app: Router,
}

impl Saas {
    pub(crate) fn new(pattern: &'static str) -> Self {
        Self::with(pattern, |builder| builder)
    }

    pub(crate) fn with(pattern: &'static str, configure: impl FnOnce(TenantsBuilder) -> TenantsBuilder) -> Self {
        Self::on(pattern, Store::memory(1000), configure)
    }

    pub(crate) fn on(
        pattern: &'static str,
        store: Store,
        configure: impl FnOnce(TenantsBuilder) -> TenantsBuilder,
    ) -> Self {
        // Databases and the session layer go by the system's clock, so ours must not be behind it.
        let clock = Clock::at(Timestamp::from_unix_seconds(Timestamp::now().unix_seconds() + 3600));
        Self::start(pattern, Arc::default(), store, clock, configure)
    }

    pub(crate) fn another_node(&self, configure: impl FnOnce(TenantsBuilder) -> TenantsBuilder) -> Self {
        Self::start(self.pattern, self.database.clone(), self.store.clone(), self.clock.clone(), configure)
    }

    fn start(
        pattern: &'static str,
        database: Arc<Mutex<Database>>,
        store: Store,
        clock: Clock,
        configure: impl FnOnce(TenantsBuilder) -> TenantsBuilder,
    ) -> Self {
        let (shared, time) = (database.clone(), clock.clone());
        let builder = Tenants::builder(pattern, move |name| look_up(shared.clone(), name));
        let builder = builder.with_store(store.clone()).with_signing_key(key("p256")).with_clock(move || time.now());
        // No test fetches anything but through a function of its own.
        let tenants = configure(builder.with_download(|_| async { Err::<String, _>("no route") })).build().unwrap();
        let outside = Router::new().route("/who", get(who)).route("/name", get(async |_: User| ()));
        let pages = if pattern == BY_HOST { pages() } else { outside.nest("/t/{tenant}", pages()) };
        Self { pattern, database, store, clock, app: tenants.attach(pages), tenants }
    }

    /// Writes to the database, and tells no node.
    pub(crate) fn save(&self, name: &str, settings: Option<&TenantSettings>) {
        let rows = &mut self.database.lock().unwrap().rows;
        match settings {
            Some(settings) => drop(rows.insert(name.into(), settings.encode().unwrap())),
            None => drop(rows.remove(name)),
        }
    }

    /// Also tells this node.
    pub(crate) async fn set(&self, name: &str, settings: &TenantSettings) -> Tenant {
        self.save(name, Some(settings));
        self.tenants.reload(name).await.unwrap().unwrap()
    }

    pub(crate) fn url(&self, name: &str, path: &str) -> String {
        self.pattern.replace("{tenant}", name) + path
    }

    pub(crate) fn surfer(&self) -> Surfer {
        Surfer { node: self.clone(), jars: BTreeMap::new() }
    }

    pub(crate) fn look_ups(&self) -> usize {
        self.database.lock().unwrap().asked.len()
    }

    /// Alice, as the usual provider states her.
    pub(crate) fn alice(&self) -> Written<'static> {
        Written::at(self.clock.now())
    }

    pub(crate) fn form(&self, name: &str, written: &Written<'_>) -> String {
        let (audience, acs) = (&self.url(name, "/saml/metadata"), &self.url(name, "/saml/acs"));
        Written { audience, acs, ..written.clone() }.form()
    }

    /// The status that the provider's LogoutRequest is answered with, if it is authentic.
    pub(crate) async fn log_out(&self, name: &str, written: &Written<'_>) -> Option<String> {
        let form = Written { acs: &self.url(name, "/saml/acs"), ..written.clone() }.logout_form();
        let url = self.url(name, "/saml/slo");
        let reply = self.surfer().jar(&url).post_across(&url, &form).await;
        let xml = reply.refusal.is_none().then(|| reply.message().unverified_document().as_str().to_owned())?;
        Some(xml.split("status:").nth(1)?.split('"').next()?.into())
    }

    /// A new browser, after an unsolicited login.
    pub(crate) async fn admitted(&self, name: &str, written: &Written<'_>) -> Surfer {
        let mut surfer = self.surfer();
        surfer.arrive(name, &self.form(name, written)).await.location();
        surfer
    }

    /// What an unsolicited login comes to.
    pub(crate) async fn try_login(&self, name: &str, written: &Written<'_>) -> Reply {
        self.surfer().arrive(name, &self.form(name, written)).await
    }
}

async fn look_up(database: Arc<Mutex<Database>>, name: String) -> Result<Option<TenantSettings>, String> {
    let (row, delay) = {
        let mut database = database.lock().unwrap();
        database.asked.push(name.clone());
        let row = (!database.is_down).then(|| database.rows.get(&name).cloned());
        (row, database.delay.filter(|(start, _)| name.starts_with(start)))
    };
    if let Some((_, delay)) = delay {
        tokio::time::sleep(delay.min(minutes(60))).await;
    }
    row.ok_or("the database is down")?.as_deref().map(TenantSettings::decode).transpose().map_err(|it| it.to_string())
}

async fn who(user: Option<User>) -> String {
    user.map_or_else(String::new, |user| {
        let (name, mark) = (user.name_id().unwrap().value(), user.attribute_values("a").collect::<String>());
        format!("{name}@{}{mark}", user.tenant().unwrap())
    })
}

fn pages() -> Router {
    let count = async |session: Session| {
        let count = session.get::<u32>("count").await.unwrap().unwrap_or(0) + 1;
        session.insert("count", count).await.unwrap();
        count.to_string()
    };
    let pages = Router::new()
        .route("/", get(async |tenant: Tenant| tenant.name().to_owned()))
        .route("/who", get(who))
        .route("/name", get(async |_: User| ()))
        .route("/account", get(async |user: User| user.account_key().unwrap_or("none").to_owned()))
        .route("/email", get(async |user: User| user.profile().email().unwrap_or("none").to_owned()))
        .route("/count", get(count));
    #[cfg(feature = "tokens")]
    let pages = {
        let admins = sealwax_axum::Guard::user(sealwax_axum::saml::token::Claim::new("a").any_of(["admin"]));
        pages.route("/admin", get(async || "admin").route_layer(admins))
    };
    pages
}

#[derive(Clone)]
pub(crate) struct Surfer {
    /// Where its requests land.
    pub(crate) node: Saas,
    pub(crate) jars: BTreeMap<String, Browser>,
}

impl Surfer {
    pub(crate) fn jar(&mut self, url: &str) -> &mut Browser {
        let host = url.parse::<Uri>().unwrap().host().unwrap().into();
        let jar = self.jars.entry(host).or_insert_with(|| Browser { app: Router::new(), cookies: BTreeMap::new() });
        jar.app = self.node.app.clone();
        jar
    }

    pub(crate) fn at(&mut self, node: &Saas) -> &mut Self {
        self.node = node.clone();
        self
    }

    pub(crate) async fn get(&mut self, name: &str, path: &str) -> Reply {
        let url = self.node.url(name, path);
        self.jar(&url).get(&url).await
    }

    pub(crate) async fn post_answer(&mut self, name: &str, form: &str) -> Reply {
        let url = self.node.url(name, "/saml/acs");
        self.jar(&url).post_across(&url, form).await
    }

    pub(crate) async fn finish(&mut self, name: &str, posted: &Reply) -> Reply {
        self.get(name, &format!("/saml/finish?{}", posted.location().split_once('?').unwrap().1)).await
    }

    pub(crate) async fn arrive(&mut self, name: &str, form: &str) -> Reply {
        let reply = self.post_answer(name, form).await;
        if reply.refusal.is_some() { reply } else { self.finish(name, &reply).await }
    }

    /// Starts a login, and returns the provider's answer to it.
    pub(crate) async fn ask(&mut self, name: &str, written: &Written<'_>) -> String {
        let request_id = Some(request_id(&self.get(name, "/saml/login").await.message()));
        self.node.form(name, &Written { request_id, ..written.clone() })
    }

    pub(crate) async fn log_in(&mut self, name: &str, written: &Written<'_>) -> Reply {
        let form = self.ask(name, written).await;
        self.arrive(name, &form).await
    }

    pub(crate) async fn leave(&mut self, name: &str) -> Reply {
        let url = self.node.url(name, "/saml/logout");
        self.jar(&url).send(Request::post(&url), "").await
    }

    /// Empty for nobody. It asks with a copy of the cookies, so that only the server can forget a login.
    pub(crate) async fn who(&self, name: &str) -> String {
        let reply = self.clone().get(name, "/who").await;
        assert_eq!(reply.status, StatusCode::OK, "{reply:?}");
        reply.body
    }

    /// A browser that offers each cookie that it has for `from` as the session cookie of `to`.
    pub(crate) async fn thieves(&self, from: &str, to: &str) -> Vec<Self> {
        let (mut fresh, url) = (self.node.surfer(), self.node.url(to, "/"));
        fresh.get(to, "/count").await;
        let name = fresh.jar(&url).cookies.keys().next().cloned();
        let values = self.clone().jar(&self.node.url(from, "/")).cookies.clone().into_values();
        let thief = |(value, name): (String, &String)| {
            let mut thief = self.node.surfer();
            thief.jar(&url).cookies.insert(name.clone(), value);
            thief
        };
        values.zip(name.iter().cycle()).map(thief).collect()
    }
}
