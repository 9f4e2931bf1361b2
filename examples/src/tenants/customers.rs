//! The product's own database. A real one has a table with these columns.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use sealwax_axum::tenants::TenantSettings;
use sealwax_saml::dsig::DigestAlgorithm;
use sealwax_saml::{Error, Random, SystemRandom};

use crate::test_login::Test;

const MOST_CUSTOMERS: usize = 100;

#[derive(Clone)]
pub(crate) struct Customer {
    pub(crate) settings: TenantSettings,
    /// The digest of its administrator's cookie.
    pub(crate) admin: Vec<u8>,
    pub(crate) test: Option<Test>,
}

#[derive(Default)]
pub(crate) struct Customers(Mutex<HashMap<String, Customer>>);

impl Customers {
    pub(crate) fn get(&self, name: &str) -> Option<Customer> {
        self.rows().get(name).cloned()
    }

    pub(crate) fn name_by_domain(&self, domain: &str) -> Option<String> {
        self.rows().iter().find(|(_, customer)| customer.has_domain(domain)).map(|(name, _)| name.clone())
    }

    /// A real product first has the customer prove that it owns the domains, as by a DNS record.
    pub(crate) fn add(&self, name: &str, customer: Customer) -> Result<(), &'static str> {
        let mut rows = self.rows();
        let domains = customer.settings.email_domains().unwrap_or_default();
        if rows.contains_key(name) || rows.values().any(|other| domains.iter().any(|it| other.has_domain(it))) {
            return Err("That name or domain is taken.");
        }
        if rows.len() >= MOST_CUSTOMERS {
            return Err("This example has no room for more companies.");
        }
        rows.insert(name.into(), customer);
        Ok(())
    }

    /// By its ID, since the name may have gone to another customer meanwhile.
    pub(crate) fn update(&self, id: &str, edit: impl FnOnce(&mut Customer)) {
        self.rows().values_mut().find(|customer| customer.settings.id() == id).map(edit);
    }

    pub(crate) fn remove(&self, id: &str) {
        self.rows().retain(|_, customer| customer.settings.id() != id);
    }

    fn rows(&self) -> MutexGuard<'_, HashMap<String, Customer>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Customer {
    fn has_domain(&self, domain: &str) -> bool {
        self.settings.email_domains().unwrap_or_default().iter().any(|own| own == domain)
    }
}

pub(crate) fn new_secret() -> Result<String, Error> {
    let mut bytes = [0; 16];
    SystemRandom.fill(&mut bytes)?;
    Ok(format!("{:032x}", u128::from_be_bytes(bytes)))
}

/// Secrets are kept and compared as digests, so neither the table nor the time of a comparison gives one away.
pub(crate) fn digest(secret: &str) -> Vec<u8> {
    DigestAlgorithm::Sha256.digest(secret.as_bytes()).to_vec()
}
