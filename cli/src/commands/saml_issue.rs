//! `sealwax saml issue`

use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, ValueEnum};
use sealwax_saml::c14n::error;
use sealwax_saml::issuing::{Claims, Issuer, LoginRequest, RelyingParty};
use sealwax_saml::xenc::{Cipher, Encryptor};
use sealwax_saml::{
    Attribute, Binding, Delivery, Endpoint, Error, Limits, Message, NameId, PostForm, Status, SystemRandom, Timestamp,
};
use serde_json::json;

use super::metadata_details::pair;
use super::metadata_show;
use crate::arguments::{AllowArgs, BanArgs, NowArgs, Part};
use crate::input::{self, Input};
use crate::output::{Failure, Output};
use crate::private_keys::PasswordArgs;

#[derive(clap::Args)]
#[command(
    group(ArgGroup::new("recipient").required(true).args(["sp_metadata", "acs_url"])),
    group(ArgGroup::new("outcome").required(true).args(["name_id", "status"])),
    after_help = "Examples:
  sealwax saml issue --key idp.key --cert idp.pem --idp-entity-id https://idp.example.org/metadata \\
      --sp-entity-id https://sp.example.com/metadata --acs-url https://sp.example.com/acs \\
      --name-id alice --attribute groups=admins --attribute groups=staff --request-id _request1
  sealwax saml issue --key idp.key --idp-entity-id https://idp.example.org/metadata --sp-metadata sp.xml \\
      --name-id alice --encrypt-to sp.pem --format html > login.html

Without --request or --request-id, the response is unsolicited. With --status, a --request that is refused is answered
with the status of that refusal, where that is safe."
)]
pub(crate) struct Args {
    /// The identity provider's private key
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    #[command(flatten)]
    password: PasswordArgs,
    /// Its certificate, to put in KeyInfo
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// The identity provider's entity ID
    #[arg(long, value_name = "ID")]
    idp_entity_id: String,
    /// The service provider's metadata
    #[arg(long, value_name = "FILE")]
    sp_metadata: Option<PathBuf>,
    /// The service provider's entity ID
    #[arg(long, value_name = "ID")]
    sp_entity_id: Option<String>,
    /// Its assertion consumer URL; repeatable, for a --request to choose from
    #[arg(long, value_name = "URL", requires = "sp_entity_id")]
    acs_url: Vec<String>,
    /// An AuthnRequest to validate and answer: XML, base64, a form body or a URL
    #[arg(long, value_name = "FILE", requires = "sso_url", conflicts_with = "request_id")]
    request: Option<PathBuf>,
    /// The URL that the request was sent to
    #[arg(long, value_name = "URL", requires = "request")]
    sso_url: Option<String>,
    /// The ID of the request to answer
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
    /// The RelayState to send
    #[arg(long, value_name = "TEXT")]
    relay_state: Option<String>,
    /// The user's name. If a --request wants its Subject in another format, this is that user's name in it
    #[arg(long, value_name = "TEXT")]
    name_id: Option<String>,
    /// The name's format
    #[arg(long, value_name = "URI")]
    name_id_format: Option<String>,
    /// An attribute value; repeat a name for several values
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    attribute: Vec<(String, String)>,
    /// How the user authenticated
    #[arg(long, value_name = "URI")]
    authn_class: Option<String>,
    /// The session's name, for single logout
    #[arg(long, value_name = "TEXT")]
    session_index: Option<String>,
    /// How long the assertion is valid [default: 300]
    #[arg(long, value_name = "SECONDS")]
    lifetime: Option<u64>,
    /// Add a ProxyRestriction: through how many more steps the assertion may be passed on
    #[arg(long, value_name = "N")]
    proxy_count: Option<u32>,
    /// Add a ProxyRestriction: to whom it may be passed on; repeatable
    #[arg(long, value_name = "ID")]
    proxy_audience: Vec<String>,
    /// Make an error response with this code, such as Responder; repeat it for a subcode, such as AuthnFailed
    #[arg(long, value_name = "CODE")]
    status: Vec<String>,
    /// The error response's message
    #[arg(long, value_name = "TEXT", conflicts_with = "name_id")]
    status_message: Option<String>,
    /// What to sign
    #[arg(long, value_name = "PART", default_value = "both")]
    sign: Part,
    /// Encrypt the assertion to this certificate
    #[arg(long, value_name = "FILE")]
    encrypt_to: Option<PathBuf>,
    /// Encrypt it to a key in --sp-metadata, with the algorithms declared there [default: it is not encrypted]
    #[arg(long, requires = "sp_metadata", conflicts_with_all = ["encrypt_to", "cipher", "acs_url"])]
    encrypt: bool,
    /// Such as aes128-gcm or aes256-cbc [default: aes256-gcm]
    #[arg(long, value_name = "NAME", requires = "encrypt_to")]
    cipher: Option<Cipher>,
    /// What to print
    #[arg(long, default_value = "xml")]
    format: Format,
    #[command(flatten)]
    now: NowArgs,
    #[command(flatten)]
    allow: AllowArgs,
    #[command(flatten)]
    ban: BanArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// The Response
    Xml,
    /// The value of the SAMLResponse field
    Base64,
    /// The body that a browser would post
    Form,
    /// A page that posts it
    Html,
}

pub(crate) fn run(args: Args, output: &mut Output) -> Result<(), Failure> {
    let now = args.now.get();
    let key = args.password.key(&args.key, args.cert.as_deref())?;
    let party = args.relying_party(now)?;
    let party_id = party.entity_id().to_owned();
    let issuer =
        Issuer::new(&args.idp_entity_id, args.sso_url.as_deref().unwrap_or_default()).with_relying_party(party);
    let request = match &args.request {
        Some(path) => issuer.validate_request(&Input::read(path, Limits::message())?.message()?, now),
        None => Ok(args.request_id.iter().fold(issuer.unsolicited(&party_id)?, LoginRequest::with_id)),
    };
    let request = request.map(|request| args.relay_state.iter().fold(request, LoginRequest::with_relay_state));
    let response = match (request, &args.name_id) {
        (Ok(request), Some(name)) => {
            let claims = request.subject().cloned().into_iter().fold(args.claims(name), Claims::with_alias);
            issuer.respond(&request, &claims, now, &SystemRandom)?
        }
        (Ok(request), None) => issuer.refuse(&request, &args.status(), now, &SystemRandom)?,
        (Err(refusal), None) => issuer.respond_to_refused(&refusal, now, &SystemRandom)?,
        (Err(refusal), Some(_)) => return Err(refusal.into()),
    };
    match response.sign(&key, &SystemRandom)? {
        Delivery::Post(form) => print(&form, args.format, output),
        Delivery::Redirect(url) => Ok(output.line(url)?),
    }
}

impl Args {
    fn relying_party(&self, now: Timestamp) -> Result<RelyingParty, Error> {
        let entity_id = self.sp_entity_id.as_deref();
        let configure = |party: RelyingParty| party.allowing(self.allow.list()).banning(self.ban.list());
        let party = match &self.sp_metadata {
            Some(path) => {
                let metadata = metadata_show::load(path, None, None, now)?;
                let entity = match (entity_id, metadata.entities()) {
                    (Some(entity_id), _) => metadata.entity(entity_id)?,
                    (None, [only]) => only,
                    (None, all) => {
                        return Err(error!(
                            Config,
                            "the metadata has {} entities; choose one with --sp-entity-id",
                            all.len()
                        ));
                    }
                };
                let party = configure(RelyingParty::from_metadata(entity)?);
                if self.encrypt { party.with_encryption_from(entity)? } else { party }
            }
            None => {
                let acs = |url: &String| Endpoint::new(Binding::Post, url);
                let mut endpoints = self.acs_url.iter().map(acs).collect::<Result<Vec<_>, _>>()?.into_iter();
                let first = endpoints.next().ok_or_else(|| error!(Config, "give --acs-url or --sp-metadata"))?;
                let party = RelyingParty::new(entity_id.unwrap_or_default(), first, []).allowing_unsigned_requests();
                configure(endpoints.fold(party, RelyingParty::with_acs_endpoint))
            }
        };
        let party = party.with_signed_part(self.sign.into());
        let Some(path) = &self.encrypt_to else { return Ok(party) };
        let encryptor = Encryptor::new(input::with_file(path, |bytes| sealwax_saml::PublicKey::load(bytes))?)
            .allowing(self.allow.list());
        Ok(party.with_encryption(self.cipher.into_iter().fold(encryptor, Encryptor::with_cipher)))
    }

    fn claims(&self, name: &str) -> Claims {
        let mut claims = Claims::new(self.name_id_format.iter().fold(NameId::new(name), NameId::with_format));
        for (index, (name, _)) in self.attribute.iter().enumerate() {
            if self.attribute[..index].iter().all(|(earlier, _)| earlier != name) {
                let values = self.attribute.iter().filter(|(other, _)| other == name).map(|(_, value)| value.as_str());
                claims = claims.with_attribute(Attribute::new(name, values));
            }
        }
        if self.proxy_count.is_some() || !self.proxy_audience.is_empty() {
            let audiences: Vec<_> = self.proxy_audience.iter().map(String::as_str).collect();
            claims = claims.with_proxy_restriction(self.proxy_count, &audiences);
        }
        let claims = self.authn_class.iter().fold(claims, Claims::with_authn_class);
        let claims = self.session_index.iter().fold(claims, Claims::with_session_index);
        self.lifetime.map(Duration::from_secs).into_iter().fold(claims, Claims::with_lifetime)
    }

    fn status(&self) -> Status {
        let uri = |code: &String| {
            if code.contains(':') { code.clone() } else { format!("urn:oasis:names:tc:SAML:2.0:status:{code}") }
        };
        let mut codes = self.status.iter().map(uri);
        let top_level = Status::new(codes.next().unwrap_or_default());
        self.status_message.iter().fold(codes.fold(top_level, Status::with_subcode), Status::with_message)
    }
}

fn print(form: &PostForm, format: Format, output: &mut Output) -> Result<(), Failure> {
    let encoded = form.fields().next().map_or("", |(_, value)| value);
    let message = Message::from_base64(encoded, Limits::metadata())?;
    let xml = message.unverified_document().as_str();
    Ok(match format {
        _ if output.wants_json => {
            output.json(&json!({ "xml": xml, "base64": encoded, "form": form.to_body(), "action": form.action() }))
        }
        Format::Xml => output.xml(xml),
        Format::Base64 => output.line(encoded),
        Format::Form => output.line(form.to_body()),
        Format::Html => output.bytes(form.to_html()),
    }?)
}
