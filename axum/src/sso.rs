//! Adding single sign-on to an application.

use std::{fmt, sync::Arc};

use axum::{Extension, Router};
use sealwax_saml::{Error, ServiceProvider};

use crate::http::{routes, session};
use crate::steps::app::App;
use crate::trust::follower::Follower;
use crate::trust::source::MetadataSource;

/// Single sign-on for one application. Clones share their state. The [crate](crate) has an example.
///
/// The routes stand beside the service provider's ACS URL. If its path is `/saml/acs`, they are:
///
/// | Route | Does |
/// |---|---|
/// | `GET /saml/login?provider=&return_to=` | Starts a login. Both parameters are optional |
/// | `POST /saml/acs`, `GET /saml/finish` | Take the provider's answer |
/// | `POST /saml/logout?return_to=` | Logs out here, and then at the provider |
/// | `GET` or `POST /saml/slo` | Takes the provider's logout messages |
/// | `GET /saml/metadata` | Our metadata |
#[derive(Clone)]
pub struct Sso(pub(crate) Arc<App>);

impl Sso {
    /// Adds the routes and a `tower-sessions` layer to `app`, whose handlers can then take a
    /// [`User`](crate::User) or a `Session`. Call it last, on the outermost router.
    ///
    /// # Panics
    ///
    /// As `Router::merge` does, if `app` already has one of the routes.
    pub fn attach<S: Clone + Send + Sync + 'static>(&self, app: Router<S>) -> Router<S> {
        session::add_layer(&self.0, self.attach_without_sessions(app))
    }

    /// As [`attach`](Self::attach), for an application that adds its own `SessionManagerLayer` afterwards.
    ///
    /// That layer's cookie must be `SameSite=Lax`: with `Strict`, its default, the browser comes back
    /// from the provider without it. Every node must use the same session store.
    pub fn attach_without_sessions<S: Clone + Send + Sync + 'static>(&self, app: Router<S>) -> Router<S> {
        app.merge(routes::router(&self.0)).layer((Extension(self.clone()), Extension(self.0.clone())))
    }

    /// Loads providers from `source`, and refreshes them in the background until `self` and its routers are dropped.
    ///
    /// If this first load fails, nothing is added and nothing runs. A query service is not asked until a login needs it.
    pub async fn follow(&self, source: MetadataSource) -> Result<(), Error> {
        Follower::follow(&self.0.providers, source).await
    }

    /// Our settings with the providers that are trusted now, as for a page that lists them. A query service's are not among them.
    pub fn service_provider(&self) -> Arc<ServiceProvider> {
        self.0.service_provider()
    }

    /// Why no login could start, for each trusted provider of which that is so. Each is also logged when it is added.
    pub fn login_problems(&self) -> Vec<Error> {
        self.0.providers.login_problems()
    }

    /// A link that logs in at the provider with this entity ID, or at the only one, and then leads to `return_to`.
    pub fn login_url(&self, provider: Option<&str>, return_to: &str) -> String {
        self.0.site.login_url(provider, return_to)
    }
}

impl fmt::Debug for Sso {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sso").field("entity_id", &self.service_provider().entity_id()).finish_non_exhaustive()
    }
}
