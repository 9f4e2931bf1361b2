//! Our side of `check.py`: prints `good`, or the code and message of the refusal.
//!
//! `pkix-peer UNIX-TIME SUBJECT ROOTS CHAIN [FILE.crl | FILE.ocsp]...`

use std::{env, error::Error, fs};

use sealwax_c14n::{Writer, ns::DS};
use sealwax_dsig::{Document, KeyInfo, PublicKey, Timestamp, pkix::Trust};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [now, subject, roots, chain, statuses @ ..] = &*arguments else {
        return Err("expected UNIX-TIME SUBJECT ROOTS CHAIN [STATUS]...".into());
    };
    let mut trust = Trust::new([fs::read(roots)?], [subject.parse()?])?;
    for file in statuses {
        let bytes = fs::read(file)?;
        trust = if file.ends_with(".crl") { trust.with_crls(bytes) } else { trust.with_ocsp_response(bytes) }?;
    }
    let chain = fs::read_to_string(chain)?;
    let chain =
        chain.split_inclusive("-----END CERTIFICATE-----\n").map(PublicKey::load).collect::<Result<Vec<_>, _>>()?;
    let mut writer = Writer::new();
    writer.open("KeyInfo").attribute("xmlns", DS).open("X509Data");
    for certificate in chain.iter().filter_map(PublicKey::certificate) {
        writer.leaf("X509Certificate", certificate.to_base64());
    }
    let claimed = KeyInfo::read(Document::new(writer.finish()?.as_bytes())?.reader().root()?)?;
    match trust.signer(&claimed, Timestamp::from_unix_seconds(now.parse()?)) {
        Ok(key) if chain.first() == Some(&key) => println!("good"),
        Ok(key) => return Err(format!("{key} is not the leaf").into()),
        Err(error) => println!("{}: {error}", error.code()),
    }
    Ok(())
}
