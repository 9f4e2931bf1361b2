//! What users see: the way to their provider, and their account. A company signs up here too.

use std::collections::HashMap;

use axum::Router;
use axum::extract::{Form, State};
use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use sealwax_axum::User;
use sealwax_axum::tenants::{Tenant, TenantSettings, Tenants, email_domain};

use crate::common::escape;
use crate::customers::{Customer, digest, new_secret};
use crate::pages::{PRODUCT, alert, page, style, values};
use crate::{Product, admin};

type Fields = Form<HashMap<String, String>>;

pub(crate) fn routes() -> Router<Product> {
    Router::new()
        .route("/", get(async || start_page("")))
        .route("/style.css", get(style))
        .route("/login", post(log_in))
        .route("/sign-up", post(sign_up))
        .route("/t/{tenant}", get(account))
}

fn start_page(problem: &str) -> Html<String> {
    let body = format!(
        "{}<div class=columns><section><h2>Log in</h2><p class=hint>We send you to your company's own login.</p>\
         <form method=post action=/login><label>Work email <input name=email type=email required autofocus></label>\
         <button>Continue</button></form></section>\
         <section><h2>New here?</h2><p class=hint>Sign your company up. This browser becomes its administrator.</p>\
         <form method=post action=/sign-up><label>Short name <input name=name placeholder=acme required></label>\
         <label>Email domain <input name=domain placeholder=acme.example required></label>\
         <button>Sign up</button></form></section></div>",
        alert(problem)
    );
    page(PRODUCT, "Welcome", &body)
}

struct Problem(String);

impl<T: std::fmt::Display> From<T> for Problem {
    fn from(problem: T) -> Self {
        Self(problem.to_string())
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (StatusCode::BAD_REQUEST, start_page(&self.0)).into_response()
    }
}

async fn log_in(State(product): State<Product>, Form(form): Fields) -> Result<Redirect, Problem> {
    let domain = form.get("email").and_then(|email| email_domain(email)).ok_or("That is no email address.")?;
    let name = product.customers.name_by_domain(&domain).unwrap_or_default();
    let tenant = product.tenants.get(&name).await?;
    match tenant {
        Some(tenant) if tenant.identity_provider().await.is_ok() => Ok(Redirect::to(&tenant.login_url(""))),
        _ => Err(format!("Single sign-on is not set up for {domain}.").into()),
    }
}

async fn sign_up(State(product): State<Product>, Form(form): Fields) -> Result<Response, Problem> {
    let field = |name| form.get(name).map_or("", |value| value.trim());
    let (name, secret) = (field("name"), new_secret()?);
    if !Tenants::is_valid_name(name) {
        return Err("A short name has up to 63 lower-case letters, digits and inner hyphens.".into());
    }
    let settings = TenantSettings::new()?.with_email_domains([field("domain")])?;
    product.customers.add(name, Customer { settings, admin: digest(&secret), test: None })?;
    product.tenants.reload(name).await?;
    Ok((admin::cookie(name, &secret), admin::back_to(name)).into_response())
}

async fn account(tenant: Tenant, user: User) -> Html<String> {
    let (email, key) = (user.profile().email().unwrap_or_default(), user.account_key().unwrap_or("none"));
    let body = format!(
        "<section>{}<form method=post action=\"{}?return_to=/\"><button>Log out</button></form></section>",
        values(&[("Company", tenant.name()), ("Provider", user.issuer()), ("Account key", key)]),
        escape(&tenant.logout_url())
    );
    page(PRODUCT, &format!("Hello, {email}"), &body)
}
