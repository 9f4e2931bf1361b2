//! Opt-ins as text, for settings and messages.

use core::{fmt, str::FromStr};

use sealwax_c14n::{Error, Quoted, error};

use super::bans::Algorithm;
use super::{Allow, Allowed};

impl Allow {
    const ALL: [Self; 7] = [
        Self::Sha1,
        Self::Rsa1024,
        Self::CbcUnsigned,
        Self::NoAuthnStatement,
        Self::UnsignedLogoutResponse,
        Self::NoBearerExpiry,
        Self::StrayInResponseTo,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Sha1 => "sha1",
            Self::Rsa1024 => "rsa-1024",
            Self::CbcUnsigned => "cbc-unsigned",
            Self::NoAuthnStatement => "no-authn-statement",
            Self::UnsignedLogoutResponse => "unsigned-logout-response",
            Self::NoBearerExpiry => "no-bearer-expiry",
            Self::StrayInResponseTo => "stray-in-response-to",
        }
    }
}

impl fmt::Display for Allow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Allow {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|allow| allow.name() == name).ok_or_else(|| {
            error!(Config, "expected {}, found {}", Self::ALL.map(Self::name).join(" or "), Quoted::new(name))
        })
    }
}

impl FromIterator<Allow> for Allowed {
    fn from_iter<I: IntoIterator<Item = Allow>>(allows: I) -> Self {
        allows.into_iter().fold(Self::default(), Self::with)
    }
}

impl fmt::Debug for Allowed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let banned = Algorithm::all().filter(|&it| self.check_ban(it).is_err()).map(|it| ("not", it));
        f.debug_set().entries(Allow::ALL.into_iter().filter(|&allow| self.contains(allow))).entries(banned).finish()
    }
}
