//! Many tenants in one application.

mod accounts;
mod addresses;
mod bounds;
mod changes;
mod endings;
mod isolation;
mod lookups;
mod options;
mod saas;
mod stored;
mod urls;
