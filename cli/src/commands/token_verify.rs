//! `sealwax token verify`

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use clap::ArgGroup;
use sealwax_saml::c14n::error;
use sealwax_saml::token::{Carrier, Claim, Method, Payload, Presentation, Sender, Service, Token, TokenIssuer};
use sealwax_saml::{Error, MemoryReplayStore, PublicKey, Timestamp};
use serde::Serialize;
use serde_json::json;

use super::{metadata_show, saml_verify::print_assertion};
use crate::arguments::{AllowArgs, BanArgs, InputArgs, NowArgs};
use crate::input;
use crate::output::{Failure, Output};
use crate::private_keys::PasswordArgs;
use crate::trust::ChainArgs;

const MESSAGES: &str = "Envelopes and SOAP";
const NO_REPLAY_CHECK: &str = "Not checked for replay: this command keeps no state.";

#[derive(clap::Args)]
#[command(
    group(ArgGroup::new("trust").required(true).multiple(true).args(["cert", "ca", "issuer_metadata"])),
    after_help = "Examples:
  sealwax token verify token.xml --cert sts.pem --issuer https://sts.example.org --audience https://api.example.com
  sealwax token verify soap.xml --ca root.pem --subject dns:sts.example.org --crl root.crl --sender-cert gateway.pem \\
      --issuer https://sts.example.org --audience https://api.example.com --json
  sealwax token verify soap.xml --cert client.pem --no-assertion

FILE may also be an Authorization header, or a form with SAMLToken, wresult or a SAML 1 SAMLResponse.
It keeps no state, so it does not check for replay. An application must choose whether to: use the library."
)]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The issuer's signing certificates or public keys; repeatable
    #[arg(long, value_name = "FILE", num_args = 1..)]
    cert: Vec<PathBuf>,
    /// The issuer's metadata, or an aggregate that holds it, trusted as it is
    #[arg(long, value_name = "FILE", conflicts_with = "cert")]
    issuer_metadata: Option<PathBuf>,
    /// The issuer's entity ID
    #[arg(long, value_name = "ID", required_unless_present = "no_assertion")]
    issuer: Option<String>,
    /// Our ID, which must be the audience
    #[arg(long, value_name = "ID", required_unless_present = "no_assertion")]
    audience: Option<String>,
    /// Our URL, for a token or a Browser/POST Response that names a Recipient
    #[arg(long, value_name = "URL")]
    recipient: Option<String>,
    /// Accept only assertion, envelope, ws-trust, ws-security or browser-post [default: detected]
    #[arg(long, value_name = "NAME")]
    carrier: Option<Carrier>,
    /// Accept only bearer, sender-vouches or holder-of-key; repeatable [default: any]
    #[arg(long, value_name = "METHOD", value_delimiter = ',')]
    confirmation: Vec<Method>,
    /// The certificate with which the client authenticated in TLS, for holder-of-key
    #[arg(long, value_name = "FILE")]
    tls_client_cert: Option<PathBuf>,
    /// Demand this attribute, or this value in it; repeatable
    #[arg(long, value_name = "NAME[=VALUE]")]
    require_claim: Vec<String>,
    /// Our private key, for encrypted NameIDs and attributes; repeatable
    #[arg(long, value_name = "FILE")]
    key: Vec<PathBuf>,
    #[command(flatten)]
    password: PasswordArgs,
    /// How far the peers' clocks may differ [default: 60]
    #[arg(long, value_name = "SECONDS")]
    clock_skew: Option<u64>,
    #[command(flatten)]
    now: NowArgs,
    #[command(flatten)]
    allow: AllowArgs,
    #[command(flatten)]
    ban: BanArgs,
    /// Certificates or public keys of a sender that may sign the message and vouch; repeatable
    #[arg(long, value_name = "FILE", help_heading = MESSAGES)]
    sender_cert: Vec<PathBuf>,
    /// The issuer may sign the message, and its assertion then needs no signature of its own
    #[arg(long, help_heading = MESSAGES)]
    issuer_sends: bool,
    /// Verify only a SOAP message's signature: --cert and --ca are then the sender's
    #[arg(long, help_heading = MESSAGES, conflicts_with_all = [
        "issuer", "issuer_metadata", "audience", "recipient", "confirmation", "tls_client_cert", "require_claim",
        "key", "sender_cert", "issuer_sends",
    ])]
    no_assertion: bool,
    /// Accept a sender's SOAP message without a Timestamp, which never expires
    #[arg(long, help_heading = MESSAGES)]
    allow_no_timestamp: bool,
    /// A SOAP header that must be signed, as {namespace}name; repeatable
    #[arg(long, value_name = "NAME", help_heading = MESSAGES)]
    signed_header: Vec<String>,
    /// Our SOAP actor or role, if the Security header names one
    #[arg(long, value_name = "URI", help_heading = MESSAGES)]
    actor: Option<String>,
    #[command(flatten)]
    chain: ChainArgs,
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    token: &'a Token,
    replay_checked: bool,
}

pub(crate) fn run(args: Args, output: &mut Output) -> Result<(), Failure> {
    let now = args.now.get();
    if args.no_assertion {
        return run_without_assertion(&args, now, output);
    }
    let service = args.service(now)?;
    let input = args.input.read_message()?;
    let presentation = args.configure(input.presentation()?)?;
    let token = service.validate(&presentation, now)?.single_use()?.check_replay(&MemoryReplayStore::new(2))?;
    for claim in &args.require_claim {
        match claim.split_once('=') {
            Some((name, value)) => Claim::new(name).all_of([value]).check(&token)?,
            None => Claim::new(claim).present().check(&token)?,
        }
    }
    if output.wants_json {
        return Ok(output.json(&Report { token: &token, replay_checked: false })?);
    }
    output.line(format_args!("Token accepted: {}, in the carrier {}.", token.method(), token.carrier()))?;
    output.field("Expires", token.expires_at())?;
    print_assertion(token.assertion(), now, output)?;
    token.payload().or(token.unbound_payload()).map_or(Ok(()), |payload| print_payload(payload, output))?;
    if token.unbound_payload().is_some() {
        output.line("The payload is signed apart from the assertion: nothing shows that this subject sent it.")?;
    }
    Ok(output.line(NO_REPLAY_CHECK)?)
}

fn run_without_assertion(args: &Args, now: Timestamp, output: &mut Output) -> Result<(), Failure> {
    let sender = args.chain.trust()?.into_iter().fold(args.sender(&args.cert)?, Sender::with_trust);
    let input = args.input.read_message()?;
    let presentation = args.configure(input.presentation()?)?;
    let payload = sender.validate(&presentation, now)?.reuse_until_expiry()?;
    if output.wants_json {
        let carrier = presentation.carrier().to_string();
        return Ok(output.json(&json!({ "carrier": carrier, "payload": payload, "replay_checked": false }))?);
    }
    output.line("Message accepted: its Body is signed. No assertion was read.")?;
    print_payload(&payload, output)?;
    Ok(output.line(NO_REPLAY_CHECK)?)
}

impl Args {
    fn service(&self, now: Timestamp) -> Result<Service, Error> {
        let mut service = Service::new(self.audience.as_deref().unwrap_or_default()).with_issuer(self.issuer(now)?);
        if !self.confirmation.is_empty() {
            service = service.accepting_only(self.confirmation.iter().copied());
        }
        for key in self.password.keys(&self.key)? {
            service = service.with_decryption_key(key);
        }
        Ok(self.recipient.as_deref().into_iter().fold(service, Service::with_recipient))
    }

    fn issuer(&self, now: Timestamp) -> Result<TokenIssuer, Error> {
        let id = self.issuer.as_deref().unwrap_or_default();
        let mut issuer = match &self.issuer_metadata {
            Some(path) => {
                TokenIssuer::from_metadata(metadata_show::load(path, None, self.clock_skew, now)?.entity(id)?)?
            }
            None => TokenIssuer::new(id, input::public_keys(&self.cert)?),
        };
        if !self.sender_cert.is_empty() {
            issuer = issuer.with_sender(self.sender(&self.sender_cert)?);
        }
        if self.issuer_sends {
            issuer = issuer.acting_as_sender();
        }
        let issuer =
            self.skew().fold(issuer.allowing(self.allow.list()).banning(self.ban.list()), TokenIssuer::with_clock_skew);
        Ok(self.chain.trust()?.into_iter().fold(issuer, TokenIssuer::with_trust))
    }

    fn sender(&self, certificates: &[PathBuf]) -> Result<Sender, Error> {
        let sender = Sender::new("sender", input::public_keys(certificates)?)
            .allowing(self.allow.list())
            .banning(self.ban.list());
        let sender = self.skew().fold(sender, Sender::with_clock_skew);
        Ok(if self.allow_no_timestamp { sender.allowing_no_timestamp() } else { sender })
    }

    fn skew(&self) -> impl Iterator<Item = Duration> {
        self.clock_skew.map(Duration::from_secs).into_iter()
    }

    fn configure<'a>(&self, mut presentation: Presentation<'a>) -> Result<Presentation<'a>, Error> {
        let found = presentation.carrier();
        if let Some(expected) = self.carrier.filter(|&expected| expected != found) {
            return Err(error!(Profile, "--carrier is {expected}, and the input's is {found}"));
        }
        for header in &self.signed_header {
            let name = header.strip_prefix('{').and_then(|name| name.split_once('}'));
            let name =
                name.ok_or_else(|| error!(Config, "expected --signed-header {{namespace}}name, found {header}"))?;
            presentation = presentation.requiring_signed_header(name);
        }
        presentation = self.actor.iter().fold(presentation, Presentation::acting_as);
        let key = self.tls_client_cert.as_ref().map(|path| input::with_file(path, |bytes| PublicKey::load(bytes)));
        Ok(key.transpose()?.into_iter().fold(presentation, Presentation::with_tls_client_key))
    }
}

fn print_payload(payload: &Payload, output: &mut Output) -> io::Result<()> {
    let signer = if payload.sender().is_some() { "a trusted sender" } else { "the subject" };
    output.field("Signed by", format_args!("{signer}, {}", payload.signature().key()))?;
    let window = payload.created().zip(payload.expires_at());
    output.optional_field("Timestamp", window.map(|(created, expires)| format!("{created} to {expires}")))?;
    payload.headers().iter().try_for_each(|header| output.field("Header", header.as_str()))?;
    output.field("Payload", payload.as_str())
}
