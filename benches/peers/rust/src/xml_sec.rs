//! xml-sec, with contexts that are made once and a pinned key.

use bergshamra::keys::loader::load_x509_cert_pem;
use xml_sec::XmlDocument;
use xml_sec::rsa_encoding::RsaPrivateKeyEncoding;
use xml_sec::xmldsig::SignatureAlgorithm::{EcdsaSha256, RsaSha256};
use xml_sec::xmldsig::{
    DsigStatus, EcdsaP256SigningKey, RsaSigningKey, SignContext, SigningKey, VerificationKey, VerifyContext,
};
use xml_sec::xmlenc::{DecryptContext, PrivateKeyDecryptor};

use crate::protocol::{Job, Outcome};
use crate::{from_form, repeat, require};

pub fn run(job: &Job) -> Outcome {
    let is_ecdsa = str::from_utf8(&job.document)?.contains("#ecdsa-sha256");
    let key = VerificationKey {
        algorithm: if is_ecdsa { EcdsaSha256 } else { RsaSha256 },
        public_key_bytes: load_x509_cert_pem(&job.certificate)?.to_spki_der().ok_or("the certificate has no key")?,
        certificate_der: None,
        name: None,
    };
    let context = VerifyContext::new().key(&key);
    let verify = |xml: &str| require(context.verify(xml)?.status == DsigStatus::Valid);
    let private = || -> Outcome<_> { Ok(str::from_utf8(job.key()?)?) };
    match job.task.as_str() {
        "verify" => repeat(job, verify),
        "form" => repeat(job, |body| verify(&from_form(body)?)),
        "twice" => repeat(job, |xml| {
            let evidence = context.verify_all(&XmlDocument::parse(xml)?)?;
            require(evidence.all_valid() && evidence.signatures().len() == 2)
        }),
        "decrypt" => {
            let resolver = PrivateKeyDecryptor::new(RsaPrivateKeyEncoding::from_pkcs8_pem(private()?)?);
            let decrypting = DecryptContext::new(&resolver);
            repeat(job, |xml| {
                let mut document = XmlDocument::parse(xml)?;
                decrypting.decrypt_owned_document(&mut document, None)?;
                require(context.verify_document(&document)?.status == DsigStatus::Valid)
            })
        }
        "sign" => {
            let key: Box<dyn SigningKey> = if is_ecdsa {
                Box::new(EcdsaP256SigningKey::from_pkcs8_pem(private()?)?)
            } else {
                Box::new(RsaSigningKey::from_pkcs8_pem(private()?)?)
            };
            let signing = SignContext::new(&*key);
            verify(&signing.sign_template(str::from_utf8(&job.document)?)?)?;
            repeat(job, |template| Ok(signing.sign_template(template)?))
        }
        other => Err(format!("there is no task {other:?}").into()),
    }
}
