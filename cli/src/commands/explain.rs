//! `sealwax explain`

use std::mem;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use sealwax_saml::{Error, Explainer, Timestamp};

use super::metadata_show;
use crate::arguments::{AllowArgs, BanArgs, InputArgs, NowArgs};
use crate::input;
use crate::output::{Failure, Output};
use crate::private_keys::PasswordArgs;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealwax explain response.txt
  sealwax explain response.txt --idp-metadata idp.xml --sp-entity-id https://sp.example.com/metadata
  sealwax explain response.xml --octets 1 > hashed.xml

It exits with 0 only if the message is accepted, which takes a trusted key. Settings that are not given
are taken from the message, so this is no login check: use `sealwax saml verify` for that.")]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The sender's certificates or public keys; repeatable
    #[arg(long, value_name = "FILE", num_args = 1..)]
    cert: Vec<PathBuf>,
    /// The identity provider's metadata, or an aggregate that holds it; trusted as it is
    #[arg(long, value_name = "FILE")]
    idp_metadata: Option<PathBuf>,
    /// Our entity ID, to compare with the audience
    #[arg(long, value_name = "ID")]
    sp_entity_id: Option<String>,
    /// Our assertion consumer URL, to compare with the Destination and the Recipient; repeatable
    #[arg(long, value_name = "URL")]
    acs_url: Vec<String>,
    /// Our private key, to look into an encrypted assertion; repeatable
    #[arg(long, value_name = "FILE")]
    sp_key: Vec<PathBuf>,
    #[command(flatten)]
    password: PasswordArgs,
    /// Print only the unverified canonical bytes that were hashed for signature N
    #[arg(long, value_name = "N", conflicts_with_all = ["json", "signed_info"])]
    octets: Option<NonZeroUsize>,
    /// With --octets, which of the signature's references [default: 1]
    #[arg(long, value_name = "N", requires = "octets")]
    reference: Option<NonZeroUsize>,
    /// Print only the unverified canonical SignedInfo of signature N
    #[arg(long, value_name = "N", conflicts_with = "json")]
    signed_info: Option<NonZeroUsize>,
    #[command(flatten)]
    now: NowArgs,
    #[command(flatten)]
    allow: AllowArgs,
    #[command(flatten)]
    ban: BanArgs,
}

pub(crate) fn run(args: Args, output: &mut Output) -> Result<(), Failure> {
    let now = args.now.get();
    let explainer = args.explainer(now)?;
    let explanation = explainer.explain(&args.input.read_message()?.message()?, now);
    if let Some(signature) = args.octets {
        output.bytes(explanation.unverified_octets(signature.get(), args.reference.map_or(1, NonZeroUsize::get))?)?;
    } else if let Some(signature) = args.signed_info {
        output.bytes(explanation.unverified_signed_info(signature.get())?)?;
    } else if mem::take(&mut output.wants_json) {
        // This object has the `error` field, so the refusal must not add a second one.
        output.json(&explanation)?;
    } else {
        output.bytes(explanation.to_string())?;
    }
    explanation.refusal().map_or(Ok(()), |refusal| Err(refusal.clone().into()))
}

impl Args {
    fn explainer(&self, now: Timestamp) -> Result<Explainer, Error> {
        let mut explainer = Explainer::new()
            .with_keys(input::public_keys(&self.cert)?)
            .allowing(self.allow.list())
            .banning(self.ban.list());
        if let Some(path) = &self.idp_metadata {
            explainer = explainer.with_metadata(metadata_show::load(path, None, None, now)?);
        }
        for key in self.password.keys(&self.sp_key)? {
            explainer = explainer.with_decryption_key(key);
        }
        explainer = self.sp_entity_id.as_deref().into_iter().fold(explainer, Explainer::with_sp_entity_id);
        Ok(explainer.with_acs_urls(&self.acs_url))
    }
}
