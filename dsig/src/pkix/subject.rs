//! The names that tie a certificate to a peer.

use alloc::{format, string::String, string::ToString, vec::Vec};
use core::{fmt, str::FromStr};

use rustls_pki_types::DnsName;
use sealwax_c14n::{Error, Quoted, error};

use super::x509::X509;
use crate::name::{self, Name};

/// A name that the peer's signing certificates have. It displays and parses as `dns:` and a host
/// name, or as a distinguished name.
///
/// ```
/// use sealwax_dsig::pkix::Subject;
///
/// assert_eq!("dns:STS.example.org".parse::<Subject>()?, Subject::dns("sts.example.org")?);
/// assert_eq!(r"CN=Signer, O=Example\, Inc.".parse::<Subject>()?.to_string(), r"CN=Signer,O=Example\, Inc.");
/// # Ok::<(), sealwax_dsig::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Subject(Kind);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Kind {
    Dns(String),
    Distinguished(Name),
}

impl Subject {
    /// A dNSName in subjectAltName, in any case. Neither a wildcard nor the common name matches it.
    pub fn dns(name: &str) -> Result<Self, Error> {
        if DnsName::try_from(name).is_err() || name.ends_with('.') {
            let name = Quoted::new(name);
            return Err(error!(
                Config,
                "expected a host name in ASCII, without a wildcard or a last dot, found {name}"
            ));
        }
        Ok(Self(Kind::Dns(name.to_ascii_lowercase())))
    }

    /// The whole subject, as `openssl x509 -noout -subject -nameopt RFC2253` prints it (RFC 4514).
    /// Every attribute must be there, in that order, with exactly that text.
    pub fn distinguished_name(name: &str) -> Result<Self, Error> {
        Name::parse(name).map(|name| Self(Kind::Distinguished(name))).ok_or_else(|| {
            error!(
                Config,
                "expected a subject such as \"dns:sts.example.org\" or \"CN=Signer,O=Example\\, Inc.,C=US\" \
                 (RFC 4514), found {}",
                Quoted::new(name)
            )
        })
    }
}

/// Refuses a leaf that has none of `subjects`.
///
/// Constraints on DNS names leave the distinguished name free, so a CA that is confined to one
/// customer's hosts could claim anyone's. Under a constrained CA, only DNS names count.
pub(super) fn check(subjects: &[Subject], leaf: &X509, is_constrained: bool) -> Result<(), Error> {
    let name = Name::from_der(&leaf.subject).filter(|_| !is_constrained);
    let matches = |subject: &Subject| match &subject.0 {
        Kind::Dns(wanted) => leaf.dns_names.iter().any(|found| found.eq_ignore_ascii_case(wanted.as_bytes())),
        Kind::Distinguished(wanted) => name.as_ref() == Some(wanted),
    };
    if subjects.iter().any(matches) {
        return Ok(());
    }
    let hosts = leaf.dns_names.iter().map(|host| format!("dns:{}", host.escape_ascii()));
    Err(error!(
        UntrustedSignature,
        "the signer's certificate has a valid chain, but expected the subject {}, found {}; {}",
        list(subjects.iter().map(Subject::to_string), " or "),
        list([name::display(&leaf.subject)].into_iter().chain(hosts), " and "),
        if is_constrained {
            "under a CA with name constraints, only DNS names count"
        } else {
            "add one of those only if it belongs to this peer"
        }
    ))
}

/// The first few names. None is cut short, so that it can be copied.
fn list(mut names: impl Iterator<Item = String>, separator: &str) -> String {
    let mut shown: Vec<_> = names.by_ref().take(4).map(|name| format!("\"{name}\"")).collect();
    shown.extend(names.next().map(|_| "others".into()));
    shown.join(separator)
}

impl FromStr for Subject {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.split_once(':') {
            Some((kind, name)) if kind.eq_ignore_ascii_case("dns") => Self::dns(name),
            _ => Self::distinguished_name(text),
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Dns(name) => write!(f, "dns:{name}"),
            Kind::Distinguished(name) => name.fmt(f),
        }
    }
}

impl fmt::Debug for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Subject({self})")
    }
}
