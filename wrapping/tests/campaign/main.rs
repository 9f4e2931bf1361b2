//! The campaign finds nothing in Sealwax, and breaks verifiers that have the classic flaws.

mod command;
mod naive;
mod recipes;
mod sealwax;

use std::sync::LazyLock;

use sealwax_wrapping::Campaign;

const NOW: &str = "2031-05-06T07:08:09Z";

static CAMPAIGN: LazyLock<Campaign> = LazyLock::new(|| Campaign::new(NOW.parse().unwrap()).unwrap());
