//! The time that one application goes by.

use std::sync::Arc;

use sealwax_saml::Timestamp;

pub(crate) type Clock = Arc<dyn Fn() -> Timestamp + Send + Sync>;
