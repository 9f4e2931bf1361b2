//! What SAML asks of an XML signature.

use sealwax_c14n::{Error, error};
use sealwax_dsig::SignatureDetails;

/// SAML Core 5.4.2.
pub(crate) fn expect_one_reference(signature: &SignatureDetails) -> Result<(), Error> {
    match signature.references() {
        1 => Ok(()),
        count => Err(error!(Reference, "a SAML signature has exactly one Reference, and this one has {count}")),
    }
}
