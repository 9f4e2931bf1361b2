//! What a customer's administrator can do.

use std::collections::HashMap;

use axum::Router;
use axum::extract::{Form, FromRequestParts, Multipart, Path, State};
use axum::http::{HeaderName, StatusCode, header, request::Parts};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use sealwax_axum::tenants::{Provider, Tenant};
use sealwax_saml::{Error, ErrorCode};

use crate::common::Fault;
use crate::customers::{Customer, digest};
use crate::pages::{PRODUCT, page};
use crate::{Product, setup_page};

pub(crate) fn routes() -> Router<Product> {
    Router::new()
        .route("/admin/{name}", get(show))
        .route("/admin/{name}/url", post(set_url))
        .route("/admin/{name}/file", post(set_file))
        .route("/admin/{name}/delete", post(delete))
}

/// The browser that signed the customer up. A real product has its own accounts, which work while single sign-on does not.
pub(crate) struct Admin {
    pub(crate) customer: Customer,
    pub(crate) tenant: Tenant,
}

pub(crate) fn cookie(name: &str, secret: &str) -> [(HeaderName, String); 1] {
    [(header::SET_COOKIE, format!("admin={secret}; Path=/admin/{name}; HttpOnly; SameSite=Lax"))]
}

pub(crate) fn back_to(name: &str) -> Redirect {
    Redirect::to(&format!("/admin/{name}"))
}

impl FromRequestParts<Product> for Admin {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, product: &Product) -> Result<Self, Response> {
        let body = "<p>Only the browser that signed this company up can manage it.</p>";
        let refusal = || (StatusCode::FORBIDDEN, page(PRODUCT, "Not allowed", body)).into_response();
        let Path(name) = Path::<String>::from_request_parts(parts, product).await.map_err(|_| refusal())?;
        let lines = parts.headers.get_all(header::COOKIE).iter().filter_map(|line| line.to_str().ok());
        let secrets = lines.flat_map(|line| line.split(';')).filter_map(|it| it.trim().strip_prefix("admin="));
        let digests: Vec<_> = secrets.map(digest).collect();
        let customer = product.customers.get(&name).filter(|it| digests.contains(&it.admin)).ok_or_else(refusal)?;
        let tenant = product.tenants.get(&name).await.map_err(|fault| Fault::from(fault).into_response())?;
        Ok(Self { customer, tenant: tenant.ok_or_else(refusal)? })
    }
}

async fn show(State(product): State<Product>, admin: Admin) -> Html<String> {
    setup_page::draw(&product, &admin, "").await
}

async fn set_url(State(product): State<Product>, admin: Admin, Form(form): Form<HashMap<String, String>>) -> Response {
    let provider = product.tenants.provider_at(form.get("url").map_or("", String::as_str)).await;
    connect(&product, &admin, provider).await
}

async fn set_file(State(product): State<Product>, admin: Admin, mut form: Multipart) -> Response {
    let file = match form.next_field().await {
        Ok(Some(field)) => field.bytes().await.ok(),
        _ => None,
    };
    let file = file.ok_or_else(|| Error::new(ErrorCode::Limit, "expected a file of at most 1 MiB"));
    connect(&product, &admin, file.and_then(Provider::from_metadata)).await
}

async fn connect(product: &Product, admin: &Admin, provider: Result<Provider, Error>) -> Response {
    let saved = async {
        let provider = provider?;
        product.customers.update(admin.customer.settings.id(), |customer| {
            (customer.settings, customer.test) = (customer.settings.clone().with_metadata_of(provider), None);
        });
        product.tenants.reload(admin.tenant.name()).await
    };
    match saved.await {
        Ok(_) => back_to(admin.tenant.name()).into_response(),
        Err(fault) => {
            let problem = format!("That metadata cannot be used: {fault}");
            (StatusCode::BAD_REQUEST, setup_page::draw(product, admin, &problem).await).into_response()
        }
    }
}

async fn delete(State(product): State<Product>, admin: Admin) -> Result<Redirect, Fault> {
    product.customers.remove(admin.customer.settings.id());
    product.tenants.reload(admin.tenant.name()).await?;
    Ok(Redirect::to("/"))
}
