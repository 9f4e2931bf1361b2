//! `sealwax saml verify`

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use clap::ArgGroup;
use sealwax_saml::{
    Assertion, AttributeValue, Error, IdentityProvider, Login, MemoryReplayStore, Message, PendingRequest,
    ProfileField, ProfileNames, SignedPart, Timestamp,
};
use serde::Serialize;

use super::metadata_show;
use crate::arguments::{AllowArgs, BanArgs, InputArgs, NowArgs, Part, ValidityArgs, service_provider};
use crate::input;
use crate::output::{Failure, Output};
use crate::private_keys::PasswordArgs;
use crate::trust::ChainArgs;

#[derive(clap::Args)]
#[command(
    group(ArgGroup::new("trust").required(true).multiple(true).args(["idp_metadata", "cert", "ca"])),
    group(ArgGroup::new("provider").required(true).multiple(true).args(["idp_metadata", "idp_entity_id"])),
    group(ArgGroup::new("request").required(true).args(["request_id", "allow_unsolicited"])),
    after_help = "Examples:
  sealwax saml verify response.txt --idp-metadata idp.xml \\
      --sp-entity-id https://sp.example.com/metadata --acs-url https://sp.example.com/acs --request-id _request1
  sealwax saml verify - --idp-entity-id https://idp.example.org/metadata --cert idp.pem --sp-key sp.key \\
      --sp-entity-id https://sp.example.com/metadata --acs-url https://sp.example.com/acs --allow-unsolicited --json

It keeps no state, so it does not check for replay. An application must: use the library."
)]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The identity provider's metadata, or an aggregate that holds it
    #[arg(long, value_name = "FILE", conflicts_with = "cert")]
    idp_metadata: Option<PathBuf>,
    /// A certificate that must have signed that metadata [default: the file is trusted as it is]
    #[arg(long, value_name = "FILE", conflicts_with = "cert", requires = "idp_metadata")]
    idp_metadata_cert: Vec<PathBuf>,
    /// The identity provider's entity ID
    #[arg(long, value_name = "ID")]
    idp_entity_id: Option<String>,
    /// Its signing certificates or public keys; repeatable
    #[arg(long, value_name = "FILE", requires = "idp_entity_id", num_args = 1..)]
    cert: Vec<PathBuf>,
    /// Our entity ID, which must be the audience
    #[arg(long, value_name = "ID")]
    sp_entity_id: String,
    /// Our assertion consumer URL, which must be the Destination and the Recipient; repeatable
    #[arg(long, value_name = "URL", required = true)]
    acs_url: Vec<String>,
    /// The ID of the AuthnRequest that it must answer
    #[arg(long, value_name = "ID", allow_hyphen_values = true)]
    request_id: Option<String>,
    /// Expect a response that answers no request
    #[arg(long)]
    allow_unsolicited: bool,
    /// Our private key, for encrypted content; repeatable
    #[arg(long, value_name = "FILE")]
    sp_key: Vec<PathBuf>,
    #[command(flatten)]
    password: PasswordArgs,
    /// Demand a signature on this part [default: either will do]
    #[arg(long, value_name = "PART")]
    require_signed: Option<Part>,
    /// Demand one of these authentication context classes; repeatable
    #[arg(long, value_name = "URI")]
    require_authn_class: Vec<String>,
    /// Demand an authentication in the last minute
    #[arg(long)]
    require_fresh_authentication: bool,
    /// Read email, given_name, family_name, display_name or groups from this attribute, not the usual ones; repeatable
    #[arg(long, value_name = "FIELD=NAME", value_parser = field_and_name)]
    profile_name: Vec<(ProfileField, String)>,
    /// Leave out each scoped value, such as an eduPersonPrincipalName, that is not in one of the provider's scopes
    #[arg(long)]
    check_scopes: bool,
    /// A scope besides those in its metadata, which turns that check on; repeatable
    #[arg(long, value_name = "DOMAIN")]
    scope: Vec<String>,
    /// Refuse a signing certificate that is outside its dates
    #[arg(long)]
    enforce_certificate_dates: bool,
    /// How far the provider's clock may differ, also for the end of its metadata [default: 60]
    #[arg(long, value_name = "SECONDS")]
    clock_skew: Option<u64>,
    #[command(flatten)]
    validity: ValidityArgs,
    #[command(flatten)]
    chain: ChainArgs,
    #[command(flatten)]
    now: NowArgs,
    #[command(flatten)]
    allow: AllowArgs,
    #[command(flatten)]
    ban: BanArgs,
}

fn field_and_name(text: &str) -> Result<(ProfileField, String), String> {
    let (field, name) = text.split_once('=').ok_or("expected FIELD=NAME")?;
    Ok((field.parse().map_err(|fault: Error| fault.to_string())?, name.into()))
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    login: &'a Login,
    replay_checked: bool,
}

pub(crate) fn run(args: Args, output: &mut Output) -> Result<(), Failure> {
    let now = args.now.get();
    let mut sp = service_provider(&args.sp_entity_id, &args.acs_url);
    for key in args.password.keys(&args.sp_key)? {
        sp = sp.with_decryption_key(key);
    }
    let input = args.input.read_message()?;
    let message = input.message()?;
    let provider = args.configure(args.identity_provider(&message, now)?);
    let provider = args.chain.trust()?.into_iter().fold(provider, IdentityProvider::with_trust);
    let pending = args
        .request_id
        .map(|id| PendingRequest::login(&id, provider.entity_id(), Timestamp::from_unix_seconds(i64::MAX)));
    let sp = sp.with_identity_provider(provider);
    let validated = match &pending {
        Some(pending) => sp.validate_response(&message, pending, now)?,
        None => sp.validate_unsolicited_response(&message, now)?,
    };
    let login = validated.check_replay(&MemoryReplayStore::new(2))?;
    if output.wants_json {
        return Ok(output.json(&Report { login: &login, replay_checked: false })?);
    }
    Ok(print_login(&login, now, output)?)
}

impl Args {
    fn identity_provider(&self, message: &Message<'_>, now: Timestamp) -> Result<IdentityProvider, Error> {
        let Some(path) = &self.idp_metadata else {
            return Ok(IdentityProvider::new(
                self.idp_entity_id.as_deref().unwrap_or_default(),
                input::public_keys(&self.cert)?,
            ));
        };
        let verifier = metadata_show::verifier(&self.idp_metadata_cert, &self.allow, &self.ban)?;
        let metadata = metadata_show::load(path, verifier, self.clock_skew, now)?;
        self.validity.check(&metadata, now)?;
        let entity = match &self.idp_entity_id {
            Some(entity_id) => metadata.entity(entity_id),
            None => metadata.only_identity_provider().or_else(|fault| match message.unverified_issuer() {
                Some(issuer) if metadata.entities().len() > 1 => metadata.entity(&issuer),
                _ => Err(fault),
            }),
        };
        IdentityProvider::from_metadata(entity?)
    }

    fn configure(&self, provider: IdentityProvider) -> IdentityProvider {
        let names_of = |field| self.profile_name.iter().filter(move |(found, _)| *found == field).map(|(_, name)| name);
        let names =
            self.profile_name.iter().fold(ProfileNames::new(), |all, &(field, _)| all.with(field, names_of(field)));
        let provider = provider.allowing(self.allow.list()).banning(self.ban.list()).with_profile_names(names);
        let mut provider = self.scope.iter().fold(provider, IdentityProvider::with_scope);
        if self.check_scopes {
            provider = provider.checking_scopes();
        }
        if self.allow_unsolicited {
            provider = provider.allowing_unsolicited();
        }
        if !self.require_authn_class.is_empty() {
            provider = provider.requiring_authn_classes(&self.require_authn_class);
        }
        if self.require_fresh_authentication {
            provider = provider.requiring_fresh_authentication();
        }
        if self.enforce_certificate_dates {
            provider = provider.enforcing_certificate_dates();
        }
        if let Some(seconds) = self.clock_skew {
            provider = provider.with_clock_skew(Duration::from_secs(seconds));
        }
        self.require_signed.map(SignedPart::from).into_iter().fold(provider, IdentityProvider::requiring_signature_on)
    }
}

fn print_login(login: &Login, now: Timestamp, output: &mut Output) -> io::Result<()> {
    let signed = match login.signed_part() {
        SignedPart::Response => "the Response is signed",
        SignedPart::Assertion => "the Assertion is signed",
        _ => "the Response and the Assertion are signed",
    };
    output.line(format_args!(
        "Login accepted: {signed}{}.",
        if login.was_encrypted() { ", and the Assertion is encrypted" } else { "" }
    ))?;
    output.field("Request", login.request_id().unwrap_or("none (unsolicited)"))?;
    print_assertion(login.assertion(), now, output)?;
    for attribute in login.out_of_scope() {
        let values: Vec<_> = attribute.values().iter().map(describe).collect();
        output.field("Out of scope", format_args!("{} = {} (left out)", attribute.name(), values.join(", ")))?;
    }
    if let Some(cipher) = login.cipher() {
        let warning = if cipher.is_authenticated() { "" } else { " (CBC is weak; have the provider use GCM)" };
        output.field("Cipher", format_args!("{cipher}{warning}"))?;
    }
    let profile = login.profile();
    output.optional_field("Email", profile.email())?;
    output.optional_field("Given name", profile.given_name())?;
    output.optional_field("Family name", profile.family_name())?;
    output.optional_field("Display name", profile.display_name())?;
    output
        .optional_field("Groups", Some(profile.groups().collect::<Vec<_>>().join(", ")).filter(|it| !it.is_empty()))?;
    output.optional_field(
        "Groups link",
        profile.groups_link().map(|link| format!("{link} (sent in place of too many groups)")),
    )?;
    output.line("Not checked for replay: this command keeps no state.")
}

pub(super) fn print_assertion(assertion: &Assertion, now: Timestamp, output: &mut Output) -> io::Result<()> {
    output.field("Issuer", assertion.issuer())?;
    output.field(
        "NameID",
        assertion.name_id().map_or_else(|| "none".into(), |name_id| format!("\"{}\"", name_id.value())),
    )?;
    output.optional_field("Format", assertion.name_id().and_then(|name_id| name_id.format()))?;
    for statement in assertion.authn_statements() {
        output.field(
            "Authenticated",
            format_args!("{} {}", statement.authn_instant(), statement.class().unwrap_or_default()),
        )?;
        output.optional_field("Session", statement.session_index())?;
        output.optional_field("Session ends", statement.session_not_on_or_after())?;
    }
    for attribute in assertion.attributes() {
        let values: Vec<_> = attribute.values().iter().map(describe).collect();
        output.field("Attribute", format_args!("{} = {}", attribute.name(), values.join(", ")))?;
    }
    let (signature, certificate) = (assertion.signature(), assertion.signature().key().certificate());
    output.field(
        "Signature",
        format_args!(
            "{} by trusted key {}, {}",
            signature.algorithm(),
            signature.key_index() + 1,
            signature.key().kind()
        ),
    )?;
    if let Some(certificate) = certificate {
        let note =
            if certificate.check_dates(now).is_ok() { "" } else { " (outside its dates, which were not enforced)" };
        let (start, end) = (certificate.not_before(), certificate.not_after());
        let dates = if start > end { "with impossible dates".into() } else { format!("valid until {end}") };
        output.field("Certificate", format_args!("{}, {dates}{note}", certificate.subject()))?;
    }
    Ok(())
}

fn describe(value: &AttributeValue) -> String {
    match (value, value.as_text()) {
        (_, Some(text)) => format!("\"{}\"", text.replace('"', "\\\"")),
        (AttributeValue::Xml(value), _) => value.xml().into(),
        _ => "nil".into(),
    }
}
