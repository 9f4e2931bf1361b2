//! Running each request as a request to its tenant's application.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use sealwax_saml::Error;
use tracing::Instrument;

use super::addresses::Place;
use super::registry::Tenants;
use super::tenant::Tenant;
use crate::http::extract::NoTenant;
use crate::http::refusal::Refusal;
use crate::http::session;
use crate::steps::app::App;

pub(super) async fn select(State(tenants): State<Tenants>, mut request: Request, next: Next) -> Response {
    match tenants.0.addresses.place_of(&request) {
        Place::Malformed => Refusal::no_tenant().into_response(),
        Place::Outside => {
            // An outer router's application must not stand in for a tenant.
            request.extensions_mut().remove::<Arc<App>>();
            request.extensions_mut().remove::<Tenant>();
            request.extensions_mut().insert(NoTenant);
            next.run(request).await
        }
        Place::Named(name) => {
            // At this level it shows beside every event.
            let span = tracing::error_span!("tenant", name);
            serve(&tenants, &name, request, next).instrument(span).await
        }
    }
}

async fn serve(tenants: &Tenants, name: &str, mut request: Request, next: Next) -> Response {
    let tenant = match find(tenants, name, request.uri().path()).await {
        Ok(Some(tenant)) => tenant,
        Ok(None) => return Refusal::no_tenant().into_response(),
        Err(fault) => return Refusal::of(fault, StatusCode::INTERNAL_SERVER_ERROR).into_response(),
    };
    let app = tenant.0.app.clone();
    request.extensions_mut().insert(app.clone());
    request.extensions_mut().insert(tenant);
    session::run_in_layer(app, request, next).await
}

/// A node that is behind would not see a session of the next term, and its logout would only seem to succeed.
async fn find(tenants: &Tenants, name: &str, path: &str) -> Result<Option<Tenant>, Error> {
    let tenant = tenants.get(name).await?;
    if let Some(app) = tenant.as_ref().map(|tenant| &tenant.0.app).filter(|app| app.site.logout == path)
        && let Some(tenancy) = &app.tenancy
        && tenancy.term.is_over(&app.records).await?
    {
        return tenants.reload(name).await;
    }
    Ok(tenant)
}
