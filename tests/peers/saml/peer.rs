//! Our side of `check.py`: `saml-peer COMMAND NAME=VALUE...`
//!
//! Messages are read from standard input and written to standard output, as a URL or a form body.
//! A refusal prints its code and exits with 1.

use std::{collections::HashMap, env, io, process::ExitCode, time::Duration};

use sealwax_saml::issuing::{Claims, Issuer, RelyingParty};
use sealwax_saml::*;
use sealwax_tests::keys;
use sealwax_tests::saml::{ACS, IDP, SP, document, key, provider, trusting};

const SSO: &str = "https://idp.example.org/sso";
const IDP_LOGOUT: &str = "https://idp.example.org/logout";
const SP_LOGOUT: &str = "https://sp.example.com/logout";

struct Settings(HashMap<String, String>);

fn main() -> ExitCode {
    let mut arguments = env::args().skip(1);
    let command = arguments.next().expect("a command");
    let pair =
        |text: String| text.split_once('=').map(|(name, value)| (name.into(), value.into())).expect("NAME=VALUE");
    match run(&command, &Settings(arguments.map(pair).collect())) {
        Ok(output) => print!("{output}"),
        Err(error) => {
            print!("{}: {error}", error.code());
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn run(command: &str, settings: &Settings) -> Result<String, Error> {
    let input = io::read_to_string(io::stdin()).expect("text");
    let message = || Message::from_pasted(input.as_bytes(), Limits::message());
    let now = settings.get("now").map_or(Ok(Timestamp::now()), str::parse)?;
    let (sp, issuer, store) = (settings.service_provider()?, settings.issuer(now)?, MemoryReplayStore::new(1));
    let is_sp = settings.get("role") == Some("sp");
    let (logout, peer) = if is_sp { (sp.single_logout(), IDP) } else { (issuer.single_logout(), settings.party()) };
    let logout = logout.with_binding(settings.binding());
    let signer = key(settings.get("key").unwrap_or(if is_sp { "sp" } else { "idp" }));
    let is_signed = settings.get("signed") != Some("none");
    let name_id = NameId::new(settings.get("name").unwrap_or("alice")).with_format(uris::NAME_ID_EMAIL);

    let delivery = match command {
        "request" => {
            let context = RequestedAuthnContext::new(Comparison::Minimum, [uris::AUTHN_PASSWORD_PROTECTED]);
            let request = AuthnRequest::new().forcing_authentication().passive().with_authn_context(context);
            let request = request.with_name_id_policy(uris::NAME_ID_EMAIL, true).with_binding(settings.binding());
            let (outgoing, _) = sp.request_login(IDP, &request, now, &SystemRandom)?;
            if is_signed { outgoing.sign(&signer)? } else { outgoing.unsigned()? }
        }
        "respond" => {
            let request =
                if input.is_empty() { issuer.unsolicited(SP)? } else { issuer.validate_request(&message()?, now)? };
            issuer.respond(&request, &claims(name_id, now), now, &SystemRandom)?.sign(&signer, &SystemRandom)?
        }
        "refuse" => {
            let status = Status::new(uris::STATUS_RESPONDER).with_subcode(uris::STATUS_NO_PASSIVE).with_message("<no>");
            let request = issuer.validate_request(&message()?, now)?;
            issuer.refuse(&request, &status, now, &SystemRandom)?.sign(&signer, &SystemRandom)?
        }
        "logout" => {
            let (outgoing, _) = logout.request(peer, &name_id, Some("session-1"), now, &SystemRandom)?;
            outgoing.with_relay_state(settings.get("relay-state").unwrap_or("/")).sign(&signer)?
        }
        "answer-logout" => {
            let request = logout.validate_request(&message()?, now)?.check_replay(&store)?;
            assert_eq!(request.name_id().value(), name_id.value());
            logout.respond(&request, &Status::success(), now, &SystemRandom)?.sign(&signer)?
        }
        "confirm-logout" => {
            let end = now.saturating_add(Duration::from_secs(60));
            let pending = PendingRequest::logout(settings.get("id").expect("id"), peer, end);
            return Ok(logout.validate_response(&message()?, &pending, now)?.check_replay(&store)?.issuer().into());
        }
        "metadata" => {
            let own = if is_sp { sp.metadata() } else { issuer.metadata() };
            let own = own.with_signing_certificate(signer.public_key().certificate().expect("a certificate").clone());
            let own = own.with_signed_requests().with_name_id_format(uris::NAME_ID_EMAIL);
            let day = Duration::from_secs(86_400);
            let own = own.with_valid_until(now.saturating_add(day)).with_cache_duration(day);
            return if is_signed { own.sign(&signer) } else { own.to_xml() };
        }
        _ => panic!("{command} is not a command"),
    };
    Ok(match delivery {
        Delivery::Redirect(url) => url,
        Delivery::Post(form) => form.to_body(),
    })
}

fn claims(name_id: NameId, now: Timestamp) -> Claims {
    let text = Attribute::new("text", [name_id.value(), "second"]).with_name_format(uris::ATTRIBUTE_BASIC);
    Claims::new(name_id)
        .with_attribute(text)
        .with_attribute(Attribute::new("other", [AttributeValue::Nil, NameId::new("nested").into()]))
        .with_authn_class(uris::AUTHN_PASSWORD_PROTECTED)
        .with_session_index("session-1")
        .with_session_not_on_or_after(now.saturating_add(Duration::from_secs(3600)))
}

impl Settings {
    fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    fn party(&self) -> &str {
        self.get("party").unwrap_or(SP)
    }

    fn binding(&self) -> Binding {
        match self.get("binding") {
            Some("post") => Binding::Post,
            Some("simple-sign") => Binding::SimpleSign,
            _ => Binding::Redirect,
        }
    }

    fn service_provider(&self) -> Result<ServiceProvider, Error> {
        let provider = provider().with_sso_endpoint(Endpoint::new(self.binding(), SSO)?);
        let provider = provider.with_logout_endpoint(Endpoint::new(self.binding(), IDP_LOGOUT)?);
        Ok(trusting(provider).with_logout_url(SP_LOGOUT).with_decryption_key(key("sp-encryption")))
    }

    fn issuer(&self, now: Timestamp) -> Result<Issuer, Error> {
        let party = match self.get("metadata") {
            Some(xml) => RelyingParty::from_metadata(Metadata::from_unsigned(&document(xml), now)?.entity(SP)?)?,
            None => {
                let key = self.get("certificate").map_or_else(|| Ok(keys::public("sp")), PublicKey::load)?;
                RelyingParty::new(self.party(), Endpoint::new(Binding::Post, self.get("acs").unwrap_or(ACS))?, [key])
            }
        };
        let part = match self.get("signed") {
            Some("response") => SignedPart::Response,
            Some("assertion") => SignedPart::Assertion,
            _ => SignedPart::Both,
        };
        let party = party.with_signed_part(part).with_logout_endpoint(Endpoint::new(self.binding(), SP_LOGOUT)?);
        let allows = self.get("allow").unwrap_or_default().split_whitespace().map(str::parse);
        let mut party = party.allowing(allows.collect::<Result<Vec<_>, _>>()?);
        if let Some(cipher) = self.get("cipher") {
            party =
                party.with_encryption(xenc::Encryptor::new(keys::public("sp-encryption")).with_cipher(cipher.parse()?));
        }
        let issuer = Issuer::new(IDP, self.get("url").unwrap_or(SSO)).with_relying_party(party);
        Ok(issuer.with_logout_url(self.get("url").unwrap_or(IDP_LOGOUT)).with_decryption_key(key("idp")))
    }
}
