//! Answers the scripts in `tests/peers`, so that thousands of documents need one process.
//!
//! Each line of input is a command, a base64 document and arguments, separated by tabs. Each line of
//! output is `ok` and the base64 of each result, or an error's code and message.

use std::io::{self, BufWriter, Write};

use sealwax_c14n::{Document, Error, Method, Path, Selection, canonicalize, error};
use sealwax_dsig::{Signer, Verifier, base64};
use sealwax_tests::keys;

fn main() -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    for line in io::stdin().lines() {
        match answer(&line?) {
            Ok(results) => writeln!(out, "ok\t{}", results.iter().map(base64::encode).collect::<Vec<_>>().join("\t"))?,
            Err(error) => writeln!(out, "{}\t{error}", error.code())?,
        }
    }
    out.flush()
}

fn answer(line: &str) -> Result<Vec<Vec<u8>>, Error> {
    let fields: Vec<_> = line.split('\t').collect();
    let [command, xml, arguments @ ..] = &fields[..] else { return Err(error!(Config, "expected a document")) };
    let xml = base64::decode(xml)?;
    let document = Document::new(&xml)?;
    match (*command, arguments) {
        ("read", []) => document.reader().finish().map(|()| Vec::new()),
        ("c14n", &[selected, omitted, prefixes, comments]) => {
            let mut selection =
                if selected.is_empty() { Selection::document() } else { Selection::element(selected.parse()?) };
            if !omitted.is_empty() {
                selection = selection.omitting(omitted.parse()?);
            }
            let method =
                Method::new().with_comments(!comments.is_empty()).with_prefix_list(prefixes, document.limits())?;
            let mut output = String::new();
            canonicalize(&document, &selection, &method, &mut output).map(|()| vec![output.into()])
        }
        ("verify", &[key, allows, signature, signed]) => {
            let allows = allows.split_whitespace().map(str::parse).collect::<Result<Vec<_>, _>>()?;
            let verifier = Verifier::new([keys::public(key)]).allowing(allows);
            let verified = verifier.verify(&document, &signature.parse()?, &paths(signed)?)?;
            Ok(verified.iter().map(|octets| octets.as_bytes().into()).collect())
        }
        ("sign", &[key, algorithm, prefixes, parent, signed]) => {
            let signer = Signer::detached(parent.parse()?, paths(signed)?).with_prefix_list(prefixes);
            Ok(vec![signer.sign(&document, &keys::private(key).with_algorithm(algorithm.parse()?)?)?])
        }
        _ => Err(error!(Config, "expected read, c14n, verify or sign, each with its arguments")),
    }
}

fn paths(list: &str) -> Result<Vec<Path>, Error> {
    list.split_whitespace().map(str::parse).collect()
}
