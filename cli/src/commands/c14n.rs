//! `sealwax c14n`

use std::fmt;

use sealwax_saml::Path;
use sealwax_saml::c14n::{C14nStream, Method, Selection};
use serde_json::json;

use crate::arguments::InputArgs;
use crate::output::{Failure, Output};
use crate::spool::Spool;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealwax c14n document.xml
  sealwax c14n response.xml --path /samlp:Response/saml:Assertion --omit '/*/saml:Assertion/ds:Signature' --prefixes xs

A PATH is absolute. Its steps are {namespace}name, prefix:name or *, each with an optional [n] counted from 1.
The prefixes are fixed: ds ec md saml saml1 samlp samlp1 soap soap12 wsse wst wst2005 wsu xenc xenc11 xml xsi.")]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The element to print [default: the whole document]
    #[arg(long)]
    path: Option<Path>,
    /// An element to leave out, as the enveloped-signature transform does
    #[arg(long, value_name = "PATH")]
    omit: Option<Path>,
    /// The InclusiveNamespaces PrefixList, such as 'xs #default'
    #[arg(long, value_name = "LIST", default_value = "", hide_default_value = true)]
    prefixes: String,
    /// Keep comments
    #[arg(long)]
    with_comments: bool,
}

pub(crate) fn run(args: Args, output: &mut Output) -> Result<(), Failure> {
    let limits = args.input.document_limits();
    let method = Method::new().with_comments(args.with_comments).with_prefix_list(&args.prefixes, limits)?;
    let selection =
        args.omit.into_iter().fold(args.path.map_or_else(Selection::document, Selection::element), Selection::omitting);

    // A dry run first, so that a refusal prints nothing and the output need not be held.
    let mut spool = Spool::default();
    args.input.stream(C14nStream::new(&selection, &method, Discard, limits), Some(&mut spool))?;
    if output.wants_json {
        let canonical = spool.replay(C14nStream::new(&selection, &method, String::new(), limits))?;
        return Ok(output.json(&json!({ "canonical": canonical }))?);
    }
    output.stream(|sink| spool.replay(C14nStream::new(&selection, &method, sink, limits)).map(drop))
}

struct Discard;

impl fmt::Write for Discard {
    fn write_str(&mut self, _: &str) -> fmt::Result {
        Ok(())
    }
}
