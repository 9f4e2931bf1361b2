//! `sealwax metadata sp` and `sealwax metadata idp`

use std::path::PathBuf;
use std::time::Duration;

use sealwax_saml::issuing::Issuer;
use sealwax_saml::{OwnMetadata, Timestamp};

use super::metadata_details::DetailArgs;
use crate::arguments::service_provider;
use crate::input;
use crate::output::{Failure, Output};
use crate::private_keys::PasswordArgs;

#[derive(clap::Args)]
#[command(after_help = "Example:
  sealwax metadata sp --sp-entity-id https://sp.example.com/metadata --acs-url https://sp.example.com/acs \\
      --logout-url https://sp.example.com/logout --signing-cert signing.pem --encryption-cert encryption.pem")]
pub(crate) struct SpArgs {
    /// Our entity ID
    #[arg(long, value_name = "ID")]
    sp_entity_id: String,
    /// Where responses are posted; repeatable
    #[arg(long, value_name = "URL", required = true)]
    acs_url: Vec<String>,
    /// Where a discovery service may send users back to; repeatable
    #[arg(long, value_name = "URL")]
    discovery_url: Vec<String>,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(clap::Args)]
#[command(after_help = "Example:
  sealwax metadata idp --idp-entity-id https://idp.example.org/metadata --sso-url https://idp.example.org/sso \\
      --signing-cert idp.pem")]
pub(crate) struct IdpArgs {
    /// Our entity ID
    #[arg(long, value_name = "ID")]
    idp_entity_id: String,
    /// Where AuthnRequests arrive
    #[arg(long, value_name = "URL", requires = "signing_cert")]
    sso_url: String,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(clap::Args)]
struct CommonArgs {
    /// Where logout messages arrive
    #[arg(long, value_name = "URL")]
    logout_url: Option<String>,
    /// The certificate of a key that signs our messages; repeatable
    #[arg(long, value_name = "FILE")]
    signing_cert: Vec<PathBuf>,
    /// The certificate that peers encrypt to; repeatable
    #[arg(long, value_name = "FILE")]
    encryption_cert: Vec<PathBuf>,
    /// Say that AuthnRequests are always signed
    #[arg(long, requires = "signing_cert")]
    signed_requests: bool,
    /// A NameID format to list; repeatable
    #[arg(long, value_name = "URI")]
    name_id_format: Vec<String>,
    /// When peers must stop trusting it
    #[arg(long, value_name = "TIME")]
    valid_until: Option<Timestamp>,
    /// How soon peers should fetch it again [default: 86400, unless there is a --valid-until]
    #[arg(long, value_name = "SECONDS")]
    cache_duration: Option<u64>,
    /// Sign the metadata with this private key
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
    #[command(flatten)]
    password: PasswordArgs,
    /// That key's certificate, to put in the signature's KeyInfo
    #[arg(long, value_name = "FILE", requires = "key")]
    cert: Option<PathBuf>,
    #[command(flatten)]
    details: DetailArgs,
}

pub(crate) fn run_sp(args: SpArgs, output: &mut Output) -> Result<(), Failure> {
    let sp = service_provider(&args.sp_entity_id, &args.acs_url);
    let sp = args.common.logout_url.iter().fold(sp, |sp, url| sp.with_logout_url(url));
    args.common.print(args.discovery_url.into_iter().fold(sp.metadata(), OwnMetadata::with_discovery_url), output)
}

pub(crate) fn run_idp(args: IdpArgs, output: &mut Output) -> Result<(), Failure> {
    let issuer = Issuer::new(&args.idp_entity_id, &args.sso_url);
    let issuer = args.common.logout_url.iter().fold(issuer, |issuer, url| issuer.with_logout_url(url));
    args.common.print(issuer.metadata(), output)
}

impl CommonArgs {
    fn print(self, metadata: OwnMetadata, output: &mut Output) -> Result<(), Failure> {
        let metadata = metadata.with_details(self.details.get());
        let metadata = if self.signed_requests { metadata.with_signed_requests() } else { metadata };
        let metadata =
            input::certificates(&self.signing_cert)?.into_iter().fold(metadata, OwnMetadata::with_signing_certificate);
        let metadata = input::certificates(&self.encryption_cert)?
            .into_iter()
            .fold(metadata, OwnMetadata::with_encryption_certificate);
        let metadata = self.name_id_format.into_iter().fold(metadata, OwnMetadata::with_name_id_format);
        let metadata = self.valid_until.into_iter().fold(metadata, OwnMetadata::with_valid_until);
        let metadata =
            self.cache_duration.map(Duration::from_secs).into_iter().fold(metadata, OwnMetadata::with_cache_duration);
        let xml = match &self.key {
            Some(key) => metadata.sign(&self.password.key(key, self.cert.as_deref())?)?,
            None => metadata.to_xml()?,
        };
        Ok(output.xml(&xml)?)
    }
}
