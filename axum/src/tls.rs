//! The client's side of TLS, for metadata and for PostgreSQL.

use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, TrustAnchor};
use rustls::{CertificateError, ClientConfig, RootCertStore};
use sealwax_saml::Error;
use sealwax_saml::c14n::error;

/// Mozilla's root certificates, and these others.
#[derive(Clone, Default)]
pub(crate) struct Roots(Vec<TrustAnchor<'static>>);

impl Roots {
    /// Takes one certificate in DER, or any number in PEM.
    pub(crate) fn add(&mut self, file: &[u8]) -> Result<(), Error> {
        let unusable = || error!(Config, "expected root certificates in PEM, or one in DER");
        let mut certificates =
            CertificateDer::pem_slice_iter(file).collect::<Result<Vec<_>, _>>().map_err(|_| unusable())?;
        if certificates.is_empty() {
            certificates.push(file.into());
        }
        let mut added = RootCertStore::empty();
        certificates.into_iter().try_for_each(|certificate| added.add(certificate)).map_err(|_| unusable())?;
        self.0.extend(added.roots);
        Ok(())
    }

    pub(crate) fn client(&self) -> Result<ClientConfig, Error> {
        let provider = choose_provider(CryptoProvider::get_default().cloned(), built_in_provider)?;
        let roots = webpki_roots::TLS_SERVER_ROOTS.iter().chain(&self.0).cloned().collect::<RootCertStore>();
        let builder = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
        let builder = builder.map_err(|fault| error!(Config, "the process's rustls provider is unusable: {fault}"))?;
        Ok(builder.with_root_certificates(roots).with_no_client_auth())
    }
}

/// A certificate chain and its key, both in PEM, to show to servers that ask.
#[cfg(feature = "artifact")]
pub(crate) fn identity(chain: &[u8], key: &[u8]) -> Result<Arc<dyn rustls::client::ResolvesClientCert>, Error> {
    let chain = CertificateDer::pem_slice_iter(chain).collect::<Result<Vec<_>, _>>().ok().filter(|it| !it.is_empty());
    let chain = chain.ok_or_else(|| error!(Config, "expected the client's certificate chain in PEM"))?;
    let key = rustls::pki_types::PrivateKeyDer::from_pem_slice(key)
        .map_err(|_| error!(Config, "expected the client's private key in PEM, without a password"))?;
    let provider = choose_provider(CryptoProvider::get_default().cloned(), built_in_provider)?;
    let pair = rustls::sign::CertifiedKey::from_der(chain, key, &provider)
        .map_err(|fault| error!(Config, "the client's key and certificate cannot be used together: {fault}"))?;
    Ok(Arc::new(rustls::sign::SingleCertAndKey::from(pair)))
}

fn choose_provider(
    installed: Option<Arc<CryptoProvider>>,
    built_in: fn() -> Option<CryptoProvider>,
) -> Result<Arc<CryptoProvider>, Error> {
    installed.or_else(|| built_in().map(Arc::new)).ok_or_else(|| {
        error!(
            Config,
            "the built-in TLS needs x86-64 with AES, AVX2 and ADX, or AArch64 with AES and SHA-2; on this processor, install a rustls provider at start-up, as with rustls::crypto::ring::default_provider().install_default()"
        )
    })
}

/// Graviola panics on a processor that it does not support.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
pub(crate) fn built_in_provider() -> Option<CryptoProvider> {
    // It uses these too, and does not look for them.
    #[cfg(target_arch = "x86_64")]
    if !is_x86_feature_detected!("bmi2") || !is_x86_feature_detected!("ssse3") {
        return None;
    }
    graviola::util::is_cpu_supported().then(rustls_graviola::default_provider)
}

#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little"))))]
pub(crate) fn built_in_provider() -> Option<CryptoProvider> {
    None
}

/// What is wrong with a server's certificate, if that is why a handshake failed. It repeats nothing that the server sent.
pub(crate) fn certificate_fault(fault: &std::io::Error) -> Option<&'static str> {
    use CertificateError::*;
    let rustls::Error::InvalidCertificate(fault) = fault.get_ref()?.downcast_ref()? else { return None };
    Some(match fault {
        Expired | ExpiredContext { .. } => "has expired",
        NotValidYet | NotValidYetContext { .. } => "is not valid yet",
        NotValidForName | NotValidForNameContext { .. } => "is for another name",
        UnknownIssuer => "is not from a trusted authority, or comes without its intermediate certificates",
        _ => "is not a valid server certificate",
    })
}

#[cfg(test)]
mod tests {
    use sealwax_saml::ErrorCode;

    use super::*;

    #[test]
    fn a_processor_without_the_built_in_provider_takes_the_installed_one_or_is_told_how_to() {
        let fault = choose_provider(None, || None).unwrap_err();
        assert!(fault.code() == ErrorCode::Config && fault.message().contains("install_default"));
        let installed = Arc::new(built_in_provider().unwrap());
        for built_in in [built_in_provider, || None] {
            assert!(Arc::ptr_eq(&choose_provider(Some(installed.clone()), built_in).unwrap(), &installed));
        }
    }

    /// A debug build of Graviola can be told that the processor lacks a feature.
    #[test]
    #[cfg(all(debug_assertions, any(target_arch = "x86_64", target_arch = "aarch64")))]
    fn an_unsupported_processor_gets_an_error_and_no_panic() {
        const LACK: &str = "GRAVIOLA_CPU_DISABLE_aes";
        if std::env::var_os(LACK).is_some() {
            return assert_eq!(Roots::default().client().unwrap_err().code(), ErrorCode::Config);
        }
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        let output = again.arg("an_unsupported_processor").env(LACK, "1").output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"), "{output:?}");
    }

    #[test]
    fn roots_come_as_pem_or_der_and_anything_else_is_refused() {
        let (pem, mut roots) = (include_bytes!("../tests/tls/root.crt").as_slice(), Roots::default());
        roots.add(&[pem, pem].concat()).unwrap();
        roots.add(&CertificateDer::from_pem_slice(pem).unwrap()).unwrap();
        for other in [b"".as_slice(), &pem[..100], include_bytes!("../tests/tls/server.key")] {
            assert_eq!(roots.add(other).unwrap_err().code(), ErrorCode::Config);
        }
        assert_eq!(roots.0.len(), 3);
    }
}
