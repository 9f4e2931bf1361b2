//! The JSON form of tokens.

use alloc::vec::Vec;

use sealwax_dsig::VerifiedOctets;

use super::results::{Json, Shown, object};
use crate::token::accepted::{Payload, Token};

object!(Token, |token| {
    ..token.assertion();
    "carrier": Shown(token.carrier()),
    "confirmation": Shown(token.method()),
    "expires_at": Shown(token.expires_at()),
    "payload": token.payload(),
    "unbound_payload": token.unbound_payload(),
    "added_attributes": token.added_attributes(),
});

object!(Payload, |payload| {
    "octets": payload.as_str(),
    "headers": payload.headers().iter().map(VerifiedOctets::as_str).collect::<Vec<_>>(),
    "sender": payload.sender(),
    "created": payload.created().map(Shown),
    "expires_at": payload.expires_at().map(Shown),
    "signature": Json::new(payload.signature()),
});
