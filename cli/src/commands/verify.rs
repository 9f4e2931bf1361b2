//! `sealwax verify`

use std::{fmt, path::PathBuf, slice};

use sealwax_saml::c14n::{error, ns::DS};
use sealwax_saml::dsig::{DigestStream, VerifiedDigest, base64};
use sealwax_saml::{Chunked, Error, Path, Timestamp, Verifier};
use serde_json::json;

use crate::arguments::{AllowArgs, BanArgs, IdArgs, InputArgs};
use crate::input;
use crate::output::{Failure, Output};
use crate::spool::Spool;
use crate::trust::{ChainArgs, HEADING};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealwax verify signed.xml --cert signer.pem > verified.xml
  sealwax verify response.xml --cert idp.pem --signed /samlp:Response/saml:Assertion
  sealwax verify soap.xml --cert client.pem --signature '/*/soap:Header/wsse:Security/ds:Signature' --signed '/*/soap:Body'
  sealwax verify signed.xml --ca root.pem --subject dns:signer.example.org --crl root.crl

Read what it prints, not the input: only that is signed. `sealwax c14n --help` describes PATH.")]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Trusted certificates or public keys: PEM, a bundle, DER or base64; repeatable
    #[arg(long, value_name = "FILE", required_unless_present = "ca", num_args = 1..)]
    cert: Vec<PathBuf>,
    /// Where the Signature is [default: a child of the first signed element]
    #[arg(long, value_name = "PATH")]
    signature: Option<Path>,
    /// An element that must be signed; repeatable, and printed in this order
    #[arg(long, value_name = "PATH", default_value = "/*")]
    signed: Vec<Path>,
    /// Print each digest instead of the octets, which takes one pass and no temporary file
    #[arg(long)]
    digest_only: bool,
    #[command(flatten)]
    chain: ChainArgs,
    /// The time at which the chain must be valid [default: the system's clock]
    #[arg(long, value_name = "TIME", requires = "ca", help_heading = HEADING)]
    now: Option<Timestamp>,
    #[command(flatten)]
    ids: IdArgs,
    #[command(flatten)]
    allow: AllowArgs,
    #[command(flatten)]
    ban: BanArgs,
}

pub(crate) fn run(args: Args, output: &mut Output) -> Result<(), Failure> {
    let verifier = Verifier::new(input::public_keys(&args.cert)?)
        .allowing(args.allow.list())
        .banning(args.ban.list())
        .with_id_attributes(args.ids.get());
    let trust = args.chain.trust()?;
    let signature = args.signature.unwrap_or_else(|| args.signed[0].clone().child((DS, "Signature")));
    let now = args.now.unwrap_or_else(Timestamp::now);
    let digests_of = |signed: &[Path]| {
        let stream = verifier.stream_digests(&signature, signed, args.input.document_limits());
        trust.iter().fold(stream, |stream, trust| stream.with_trust(trust.clone(), now))
    };
    let mut spool = Spool::default();
    let digests = args.input.stream(digests_of(&args.signed), (!args.digest_only).then_some(&mut spool))?;

    // The same bytes verify again, so each piece of these passes is signed.
    let mut octets = Vec::new();
    for (path, digest) in args.signed.iter().zip(&digests) {
        let stream = digests_of(slice::from_ref(path));
        match (args.digest_only, output.wants_json) {
            (true, true) => {}
            (true, false) => {
                output.line(format_args!("{} {} {path}", digest.algorithm(), base64::encode(digest.value())))?;
            }
            (false, true) => octets.push(spool.replay(Octets(stream, String::new()))?),
            (false, false) => output.stream(|sink| spool.replay(Octets(stream, sink)).map(drop))?,
        }
    }
    if output.wants_json {
        output.json(&report(&args.signed, &digests, &octets))?;
    }
    Ok(())
}

/// Writes the signed octets as they are hashed.
struct Octets<W>(DigestStream, W);

impl<W: fmt::Write> Chunked for Octets<W> {
    type Output = W;

    fn push(&mut self, chunk: &[u8]) -> Result<(), Error> {
        self.0.push_tapped(chunk, &mut |_, piece, _| write(&mut self.1, piece))
    }

    fn finish(mut self) -> Result<W, Error> {
        self.0.finish_tapped(&mut |_, piece, _| write(&mut self.1, piece)).map(|_| self.1)
    }
}

fn write(sink: &mut impl fmt::Write, piece: &str) -> Result<(), Error> {
    sink.write_str(piece).map_err(|_| error!(External, "the octets cannot be written"))
}

fn report(paths: &[Path], digests: &[VerifiedDigest], octets: &[String]) -> serde_json::Value {
    let signed = paths.iter().zip(digests).enumerate().map(|(index, (path, digest))| {
        json!({
            "path": path.to_string(),
            "digest_algorithm": digest.algorithm().to_string(),
            "digest": base64::encode(digest.value()),
            "octets": octets.get(index),
        })
    });
    json!({ "signed": signed.collect::<Vec<_>>(), "signature": sealwax_saml::Json::new(digests[0].signature()) })
}
