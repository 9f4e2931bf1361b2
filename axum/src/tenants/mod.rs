//! Many customers in one application, each with its own identity provider.
//!
//! You keep one [`TenantSettings`] for each customer in your own database, and supply the look-up from a name to it.
//!
//! ```
//! use axum::{Router, routing::get};
//! use sealwax_axum::tenants::{TenantSettings, Tenants};
//! use sealwax_axum::{User, saml::Error};
//!
//! async fn look_up(name: String) -> Result<Option<TenantSettings>, Error> {
//!     let row: Option<String> = None; // SELECT sso FROM customers WHERE name = $1
//!     row.as_deref().map(TenantSettings::decode).transpose()
//! }
//!
//! async fn home(user: User) -> String {
//!     format!("Account {:?} at {:?}", user.account_key(), user.tenant())
//! }
//!
//! let tenants = Tenants::builder("https://{tenant}.example.com", look_up).build()?;
//! let app: Router = tenants.attach(Router::new().route("/", get(home)));
//! # Ok::<(), Error>(())
//! ```

mod addresses;
mod builder;
mod cache;
mod downloads;
mod layer;
mod loader;
mod provider;
mod registry;
mod settings;
mod stored;
mod tenant;

pub use builder::TenantsBuilder;
pub use provider::Provider;
pub use registry::Tenants;
pub use settings::TenantSettings;
pub use tenant::Tenant;

pub use crate::steps::tenancy::email_domain;
