//! The header, IDs and times of the messages that we write.

use alloc::{format, string::String};

use sealwax_c14n::ns::{SAML, SAMLP};
use sealwax_c14n::{Error, Writer};
use sealwax_dsig::{Random, Timestamp};

use super::header::Header;
use super::values::hex;

impl Header {
    pub(crate) fn new(
        destination: &str,
        in_response_to: Option<&str>,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<Self, Error> {
        Ok(Self {
            id: random_id(random)?,
            issue_instant: whole_seconds(now),
            destination: Some(destination.into()),
            in_response_to: in_response_to.map(String::from),
        })
    }

    /// Opens the root, leaving room for more attributes.
    pub(crate) fn write(&self, name: &'static str) -> Writer {
        let mut writer = Writer::new();
        writer.open(name).attribute("xmlns:samlp", SAMLP).attribute("xmlns:saml", SAML);
        writer
            .attribute("ID", &self.id)
            .attribute("Version", "2.0")
            .attribute("IssueInstant", written(self.issue_instant));
        writer.optional_attribute("Destination", self.destination.as_ref());
        writer.optional_attribute("InResponseTo", self.in_response_to.as_ref());
        writer
    }
}

/// SAML Core 1.3.4 asks for 160 random bits.
pub(crate) fn random_id(random: &dyn Random) -> Result<String, Error> {
    let mut bytes = [0; 20];
    random.fill(&mut bytes)?;
    Ok(format!("_{}", hex(&bytes)))
}

/// Whether it has the shape of a [`random_id`].
pub(crate) fn is_own_id(id: &str) -> bool {
    id.strip_prefix('_').is_some_and(|hex| hex.len() == 40 && hex.bytes().all(|digit| digit.is_ascii_hexdigit()))
}

/// A time as we write it. Some readers stumble over fractions.
pub(crate) fn written(time: Timestamp) -> String {
    format!("{}", whole_seconds(time))
}

fn whole_seconds(time: Timestamp) -> Timestamp {
    Timestamp::from_unix_seconds(time.unix_seconds())
}
