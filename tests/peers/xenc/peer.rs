//! Our side of `check.py`. Both commands filter standard input to standard output.
//!
//! `xenc-peer encrypt CERTIFICATE CIPHER OAEP-DIGEST-URI` or `xenc-peer decrypt KEY`

use std::{env, error::Error, fs, io};

use sealwax_c14n::{Event, ns::SAML};
use sealwax_dsig::{Allow, DigestAlgorithm, Document, PrivateKey, PublicKey, SystemRandom};
use sealwax_xenc::{Coverage, Decryptor, Encrypted, Encryptor};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let input = io::read_to_string(io::stdin())?;
    let input = Document::new(input.as_bytes())?;
    let output = match *arguments.iter().map(String::as_str).collect::<Vec<_>>() {
        ["encrypt", certificate, cipher, hash] => Encryptor::new(PublicKey::load(fs::read(certificate)?)?)
            .with_cipher(cipher.parse()?)
            .with_oaep_hash(DigestAlgorithm::from_uri(hash)?)
            .encrypt(&input, &SystemRandom)?,
        ["decrypt", key] => {
            let decryptor = Decryptor::new().with_key(PrivateKey::load(fs::read(key)?)?);
            let allowed = [Allow::CbcUnsigned, Allow::Rsa1024].into_iter().collect();
            decryptor.decrypt(&encrypted_assertion(&input)?, Coverage::Unsigned, allowed, input.limits())?
        }
        _ => return Err("expected encrypt CERTIFICATE CIPHER DIGEST, or decrypt KEY".into()),
    };
    output.reader().finish()?;
    print!("{}", output.as_str());
    Ok(())
}

fn encrypted_assertion(input: &Document<'_>) -> Result<Encrypted, Box<dyn Error>> {
    let mut reader = input.reader();
    while let Some(event) = reader.next_event()? {
        if let Event::Start(element) = event
            && element.name() == (SAML, "EncryptedAssertion")
        {
            return Ok(element.bookmark().read(Encrypted::read)?);
        }
    }
    Err("there is no EncryptedAssertion".into())
}
