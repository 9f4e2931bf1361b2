//! A test login is a real one whose return address has a secret. Only its outcome is shown to the administrator.

use axum::Router;
use axum::extract::{Path, State};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use sealwax_axum::{Refusal, User};
use sealwax_saml::{ErrorCode, Explainer, Timestamp};

use crate::Product;
use crate::admin::{Admin, back_to};
use crate::common::Fault;
use crate::customers::{Customer, digest, new_secret};

#[derive(Clone)]
pub(crate) struct Test {
    secret_digest: Vec<u8>,
    pub(crate) outcome: Outcome,
}

#[derive(Clone)]
pub(crate) enum Outcome {
    Waiting,
    Passed { email: String, account_key: Option<String> },
    Failed { code: ErrorCode, cause: String, remedy: String, report: String },
}

pub(crate) fn routes() -> Router<Product> {
    Router::new().route("/admin/{name}/test", post(start)).route("/t/{tenant}/tested/{secret}", get(passed))
}

async fn start(State(product): State<Product>, Admin { customer, tenant }: Admin) -> Result<Redirect, Fault> {
    let secret = new_secret()?;
    let test = Test { secret_digest: digest(&secret), outcome: Outcome::Waiting };
    product.customers.update(customer.settings.id(), |customer| customer.test = Some(test));
    Ok(Redirect::to(&tenant.login_url(&format!("/t/{}/tested/{secret}", tenant.name()))))
}

async fn passed(State(product): State<Product>, Path((name, secret)): Path<(String, String)>, user: User) -> Redirect {
    if let Some(customer) = awaiting(&product, &name, &secret) {
        let (email, account_key) =
            (user.profile().email().unwrap_or_default().into(), user.account_key().map(Into::into));
        record(&product, &customer, Outcome::Passed { email, account_key });
    }
    back_to(&name)
}

/// Any other refusal keeps its page, which shows only a reference.
pub(crate) async fn catch_failure(State(product): State<Product>, response: Response) -> Response {
    let Some(refusal) = response.extensions().get::<Refusal>() else { return response };
    let test = refusal.return_to().and_then(|path| path.strip_prefix("/t/")?.split_once("/tested/"));
    let Some((name, customer)) = test.and_then(|(name, secret)| Some((name, awaiting(&product, name, secret)?))) else {
        return response;
    };
    let Some(outcome) = explain(&product, name, refusal).await else { return response };
    record(&product, &customer, outcome);
    back_to(name).into_response()
}

async fn explain(product: &Product, name: &str, refusal: &Refusal) -> Option<Outcome> {
    let (tenant, message) = (product.tenants.get(name).await.ok()??, refusal.unverified_message()?.clone());
    let keys = tenant.identity_provider().await.map(|provider| provider.keys().to_vec()).unwrap_or_default();
    let explainer =
        Explainer::new().with_keys(keys).with_sp_entity_id(tenant.entity_id()).with_acs_url(tenant.acs_url());
    let explanation = tokio::task::spawn_blocking(move || explainer.explain(&message, Timestamp::now())).await.ok()?;

    // The explainer knows only the message and the keys, and nothing of this tenant's other rules.
    let fault = explanation.refusal().filter(|it| it.code() == refusal.error().code()).unwrap_or(refusal.error());
    let (cause, remedy) = fault.message().rsplit_once("; ").unwrap_or((fault.message(), "see the whole report"));
    Some(Outcome::Failed {
        code: fault.code(),
        cause: cause.into(),
        remedy: remedy.into(),
        report: explanation.to_string(),
    })
}

fn awaiting(product: &Product, name: &str, secret: &str) -> Option<Customer> {
    let awaits = |test: &Test| test.secret_digest == digest(secret) && matches!(test.outcome, Outcome::Waiting);
    product.customers.get(name).filter(|customer| customer.test.as_ref().is_some_and(awaits))
}

fn record(product: &Product, customer: &Customer, outcome: Outcome) {
    product.customers.update(customer.settings.id(), |customer| {
        customer.test = customer.test.take().map(|test| Test { outcome, ..test });
    });
}
