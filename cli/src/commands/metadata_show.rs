//! `sealwax metadata show`

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use clap::ArgGroup;
use sealwax_saml::federation::Details;
use sealwax_saml::{Entity, Error, Limits, Metadata, MetadataStream, Role, Timestamp, Verifier};

use crate::arguments::{AllowArgs, BanArgs, InputArgs, NowArgs, ValidityArgs};
use crate::input::{self, Source};
use crate::output::{Failure, Output};

#[derive(clap::Args)]
#[command(
    group(ArgGroup::new("trust").required(true).args(["cert", "unsigned"])),
    after_help = "Examples:
  sealwax metadata show idp.xml --unsigned
  sealwax metadata show aggregate.xml --cert federation.pem --entity-id https://idp.example.org/metadata --json"
)]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// A certificate that must have signed it; repeatable
    #[arg(long, value_name = "FILE", num_args = 1..)]
    cert: Vec<PathBuf>,
    /// Trust the file as it is, and check no signature
    #[arg(long)]
    unsigned: bool,
    /// Show only this entity
    #[arg(long, value_name = "ID")]
    entity_id: Option<String>,
    /// Also show names, logos, entity attributes, contacts and requested attributes
    #[arg(long)]
    details: bool,
    /// How long after its validUntil it is still read [default: 60]
    #[arg(long, value_name = "SECONDS")]
    clock_skew: Option<u64>,
    #[command(flatten)]
    validity: ValidityArgs,
    #[command(flatten)]
    now: NowArgs,
    #[command(flatten)]
    allow: AllowArgs,
    #[command(flatten)]
    ban: BanArgs,
}

#[derive(serde::Serialize)]
struct Report<'a> {
    signed: bool,
    valid_until: Option<String>,
    cache_seconds: Option<u64>,
    entities: &'a [Entity],
}

pub(crate) fn run(args: Args, output: &mut Output) -> Result<(), Failure> {
    let verifier = verifier(&args.cert, &args.allow, &args.ban)?;
    let all = reader(verifier.as_ref(), args.input.document_limits(), args.clock_skew, args.now.get());
    let all = if args.details { all.with_details() } else { all };
    let metadata = args.input.stream(args.entity_id.iter().fold(all, |stream, id| stream.keeping([id])), None)?;
    args.validity.check(&metadata, args.now.get())?;
    let entities = match &args.entity_id {
        Some(entity_id) => std::slice::from_ref(metadata.entity(entity_id)?),
        None => metadata.entities(),
    };
    let valid_until = metadata.valid_until().map(|end| end.to_string());
    let cache_seconds = metadata.cache_duration().map(|duration| duration.as_secs());
    if output.wants_json {
        return Ok(output.json(&Report { signed: verifier.is_some(), valid_until, cache_seconds, entities })?);
    }
    output.field("Signature", if verifier.is_some() { "verified" } else { "not checked" })?;
    output.optional_field("Valid until", valid_until)?;
    output.optional_field("Cache for", cache_seconds.map(|seconds| format!("{seconds} s")))?;
    output.field("Entities", metadata.entity_count())?;
    Ok(entities.iter().try_for_each(|entity| print_entity(entity, output))?)
}

/// Metadata that another command is configured with. Without a verifier it is trusted as it is.
pub(super) fn load(
    path: &std::path::Path,
    verifier: Option<Verifier>,
    skew_seconds: Option<u64>,
    now: Timestamp,
) -> Result<Metadata, Error> {
    let limits = Limits::metadata();
    input::stream(Source::open(path)?, limits, reader(verifier.as_ref(), limits, skew_seconds, now), None)
        .map_err(|fault| input::in_file(path, &fault))
}

pub(super) fn verifier(certificates: &[PathBuf], allow: &AllowArgs, ban: &BanArgs) -> Result<Option<Verifier>, Error> {
    let keys = input::public_keys(certificates)?;
    Ok((!certificates.is_empty()).then(|| Verifier::new(keys).allowing(allow.list()).banning(ban.list())))
}

fn reader(verifier: Option<&Verifier>, limits: Limits, skew_seconds: Option<u64>, now: Timestamp) -> MetadataStream {
    let stream =
        verifier.map_or_else(|| MetadataStream::unsigned(limits, now), |it| MetadataStream::signed(it, limits, now));
    skew_seconds.map(Duration::from_secs).into_iter().fold(stream, MetadataStream::with_clock_skew)
}

fn print_entity(entity: &Entity, output: &mut Output) -> io::Result<()> {
    output.line("")?;
    output.line(entity.entity_id())?;
    let roles = [
        ("identity provider", entity.identity_provider()),
        ("service provider", entity.service_provider()),
        ("token service", entity.token_service()),
    ];
    for (name, role) in roles {
        role.map_or(Ok(()), |role| print_role(name, role, output))?;
    }
    entity
        .problems()
        .iter()
        .try_for_each(|problem| output.field("  Problem", format_args!("{problem} ({})", problem.code())))
}

fn print_role(name: &str, role: &Role, output: &mut Output) -> io::Result<()> {
    output.field("  Role", format_args!("{name}{}", if role.supports_saml2() { "" } else { " (not SAML 2.0)" }))?;
    for (label, endpoints) in [
        ("    Login", role.sso_endpoints()),
        ("    Consumer", role.acs_endpoints()),
        ("    Logout", role.logout_endpoints()),
    ] {
        for endpoint in endpoints {
            let binding = endpoint.binding_uri().rsplit(':').next().unwrap_or_default();
            output.field(label, format_args!("{} ({binding})", endpoint.url()))?;
        }
    }
    for (label, certificates) in
        [("    Signs", role.signing_certificates()), ("    Decrypts", role.encryption_certificates())]
    {
        certificates.iter().try_for_each(|certificate| output.field(label, certificate))?;
    }
    print_details(role.details(), output)
}

fn print_details(details: &Details, output: &mut Output) -> io::Result<()> {
    for scope in &details.scopes {
        output.field(
            "    Scope",
            format_args!("{}{}", scope.value, if scope.is_regexp { " (an expression)" } else { "" }),
        )?;
    }
    output.optional_field("    Name", details.display_name("en"))?;
    output.optional_field("    Registrar", details.registration_authority.as_ref())?;
    for attribute in &details.entity_attributes {
        output.field("    Attribute", format_args!("{} = {}", attribute.name, attribute.values.join(", ")))?;
    }
    for attribute in &details.requested_attributes {
        output.field(if attribute.is_required { "    Requires" } else { "    Requests" }, &attribute.name)?;
    }
    for contact in &details.contacts {
        output.field("    Contact", format_args!("{} ({})", contact.emails.join(", "), contact.kind))?;
    }
    output.optional_field("    Help", details.error_url.as_ref())
}
