//! Options that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use sealwax_saml::dsig::IdAttributes;
use sealwax_saml::{Algorithm, Allow, Chunked, Error, Limits, Metadata, ServiceProvider, SignedPart, Timestamp};

use crate::input::{self, Input, Source};
use crate::spool::Spool;

#[derive(Args)]
pub(crate) struct InputArgs {
    /// XML, base64, a form body or a URL; - reads standard input
    file: PathBuf,
    #[command(flatten)]
    limits: LimitArgs,
}

impl InputArgs {
    /// Reads a protocol message: by default at most 4 MiB.
    pub(crate) fn read_message(&self) -> Result<Input, Error> {
        Input::read(&self.file, self.limits.over(Limits::message()))
    }

    /// Reads any document: by default at most 512 MiB.
    pub(crate) fn read_document(&self) -> Result<Input, Error> {
        Input::read(&self.file, self.document_limits())
    }

    pub(crate) fn document_limits(&self) -> Limits {
        self.limits.over(Limits::metadata())
    }

    /// Reads any document without holding it.
    pub(crate) fn stream<S: Chunked>(&self, stream: S, spool: Option<&mut Spool>) -> Result<S::Output, Error> {
        input::stream(Source::open(&self.file)?, self.document_limits(), stream, spool)
    }
}

#[derive(Args)]
struct LimitArgs {
    /// Size of the XML [default: 4 MiB for a message, 512 MiB for other documents]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_bytes: Option<usize>,
    /// Nesting of elements [default: 128]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_depth: Option<usize>,
    /// Attributes on one element [default: 256]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_attributes: Option<usize>,
    /// Namespace declarations in scope [default: 1024]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_namespaces: Option<usize>,
    /// Length of a namespace URI [default: 2048]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_namespace_bytes: Option<usize>,
    /// References in one signature [default: 64]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_references: Option<usize>,
    /// Canonical output, in multiples of the input, beyond the first MiB [default: 16]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_output_factor: Option<usize>,
    /// One tag, comment or entity, where the input is streamed [default: 10 MiB]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_token_bytes: Option<usize>,
}

impl LimitArgs {
    fn over(&self, defaults: Limits) -> Limits {
        defaults
            .with_input_bytes(self.max_bytes.unwrap_or(defaults.input_bytes()))
            .with_depth(self.max_depth.unwrap_or(defaults.depth()))
            .with_attributes(self.max_attributes.unwrap_or(defaults.attributes()))
            .with_namespaces(self.max_namespaces.unwrap_or(defaults.namespaces()))
            .with_namespace_bytes(self.max_namespace_bytes.unwrap_or(defaults.namespace_bytes()))
            .with_references(self.max_references.unwrap_or(defaults.references()))
            .with_output_factor(self.max_output_factor.unwrap_or(defaults.output_factor()))
            .with_token_bytes(self.max_token_bytes.unwrap_or(defaults.token_bytes()))
    }
}

#[derive(Args)]
pub(crate) struct AllowArgs {
    /// Opt in to sha1, rsa-1024, cbc-unsigned, no-authn-statement, unsigned-logout-response, no-bearer-expiry or
    /// stray-in-response-to; repeatable
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    allow: Vec<Allow>,
}

impl AllowArgs {
    pub(crate) fn list(&self) -> impl Iterator<Item = Allow> {
        self.allow.iter().copied()
    }
}

#[derive(Args)]
pub(crate) struct BanArgs {
    /// Refuse an algorithm, such as sha256, ecdsa-sha384 or aes128-cbc; repeatable
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    ban: Vec<Algorithm>,
}

impl BanArgs {
    pub(crate) fn list(&self) -> impl Iterator<Item = Algorithm> {
        self.ban.iter().copied()
    }
}

#[derive(Args)]
pub(crate) struct NowArgs {
    /// The time to go by, such as 2026-01-31T12:00:00Z [default: the system's clock]
    #[arg(long, value_name = "TIME")]
    now: Option<Timestamp>,
}

impl NowArgs {
    pub(crate) fn get(&self) -> Timestamp {
        self.now.unwrap_or_else(Timestamp::now)
    }
}

#[derive(Args)]
pub(crate) struct ValidityArgs {
    /// Refuse metadata that has no validUntil
    #[arg(long)]
    require_valid_until: bool,
    /// Refuse metadata whose validUntil is missing or further off than this
    #[arg(long, value_name = "SECONDS")]
    max_validity: Option<u64>,
}

impl ValidityArgs {
    pub(crate) fn check(&self, metadata: &Metadata, now: Timestamp) -> Result<(), Error> {
        let longest = self.max_validity.map(Duration::from_secs).or(self.require_valid_until.then_some(Duration::MAX));
        longest.map_or(Ok(()), |longest| metadata.check_valid_until(longest, now))
    }
}

#[derive(Args)]
pub(crate) struct IdArgs {
    /// One more ID attribute, as name or {namespace}name, besides ID, Id, id, wsu:Id, xml:id and SAML 1's; repeatable
    #[arg(long, value_name = "NAME")]
    id_attribute: Vec<String>,
}

impl IdArgs {
    pub(crate) fn get(&self) -> IdAttributes {
        self.id_attribute.iter().fold(IdAttributes::default(), |ids, name| {
            ids.with(name.strip_prefix('{').and_then(|name| name.split_once('}')).unwrap_or(("", name)))
        })
    }
}

/// The first URL is the default one.
pub(crate) fn service_provider(entity_id: &str, acs_urls: &[String]) -> ServiceProvider {
    let sp = ServiceProvider::new(entity_id, acs_urls.first().map_or("", String::as_str));
    acs_urls.iter().fold(sp, |sp, url| sp.with_acs_url(url))
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Part {
    Response,
    Assertion,
    Both,
}

impl From<Part> for SignedPart {
    fn from(part: Part) -> Self {
        match part {
            Part::Response => Self::Response,
            Part::Assertion => Self::Assertion,
            Part::Both => Self::Both,
        }
    }
}
