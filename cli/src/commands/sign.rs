//! `sealwax sign`

use std::path::PathBuf;

use sealwax_saml::c14n::error;
use sealwax_saml::dsig::{SignatureAlgorithm, Signer};
use sealwax_saml::{Document, Limits, Path};

use crate::arguments::{AllowArgs, IdArgs, InputArgs};
use crate::output::{Failure, Output};
use crate::private_keys::PasswordArgs;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealwax sign metadata.xml --key key.pem --cert cert.pem > signed.xml
  sealwax sign response.xml --key key.pem --signed /samlp:Response/saml:Assertion --prefixes xs
  sealwax sign soap.xml --key key.pem --into '/*/soap:Header/wsse:Security' --signed '/*/soap:Body'

Every other byte of the document is kept. `sealwax c14n --help` describes PATH.")]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The private key: PKCS#8, PKCS#1, SEC1 or PKCS#12, as PEM, DER or base64
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    #[command(flatten)]
    password: PasswordArgs,
    /// Its certificate, to put in KeyInfo
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// An element to sign; repeatable with --into
    #[arg(long, value_name = "PATH", default_value = "/*")]
    signed: Vec<Path>,
    /// The Signature's parent, for a detached signature [default: the signed element]
    #[arg(long, value_name = "PATH")]
    into: Option<Path>,
    /// The InclusiveNamespaces PrefixList, such as 'xs #default'
    #[arg(long, value_name = "LIST", default_value = "", hide_default_value = true)]
    prefixes: String,
    /// Such as rsa-sha512, rsa-pss-sha256 or ecdsa-sha384 [default: rsa-sha256, or ECDSA with the curve's size]
    #[arg(long, value_name = "NAME")]
    algorithm: Option<SignatureAlgorithm>,
    #[command(flatten)]
    ids: IdArgs,
    #[command(flatten)]
    allow: AllowArgs,
}

pub(crate) fn run(args: Args, output: &mut Output) -> Result<(), Failure> {
    let key = args.password.key(&args.key, args.cert.as_deref())?;
    let key = args.algorithm.into_iter().try_fold(key, |key, algorithm| key.with_algorithm(algorithm))?;
    let signer = match (args.into, args.signed.as_slice()) {
        (Some(parent), _) => Signer::detached(parent, args.signed),
        (None, [signed]) => Signer::enveloped(signed.clone()),
        (None, _) => {
            return Err(error!(Config, "to sign several elements, say with --into where the Signature goes").into());
        }
    };
    let signer = signer.with_prefix_list(args.prefixes).with_id_attributes(args.ids.get()).allowing(args.allow.list());
    let signed = signer.sign(args.input.read_document()?.message()?.unverified_document(), &key)?;
    if output.wants_json {
        return Ok(
            output.xml(Document::with_limits(&signed, Limits::message().with_input_bytes(usize::MAX))?.as_str())?
        );
    }
    Ok(output.bytes(signed)?)
}
