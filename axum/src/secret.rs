//! Random names, and the hash that keeps them out of the store.

use sealwax_saml::dsig::DigestAlgorithm;
use sealwax_saml::{Error, Random, SystemRandom};

pub(crate) fn random_token<const BYTES: usize>() -> Result<String, Error> {
    let mut bytes = [0; BYTES];
    SystemRandom.fill(&mut bytes)?;
    Ok(hex(&bytes))
}

/// Part of the stored format. The lengths keep any two lists apart.
pub(crate) fn hash(parts: &[&str]) -> String {
    let joined: String = parts.iter().map(|part| format!("{}:{part}", part.len())).collect();
    hex(&DigestAlgorithm::Sha256.digest(joined.as_bytes()))
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .filter_map(|digit| char::from_digit(digit.into(), 16))
        .collect()
}
