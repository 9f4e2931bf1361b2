//! The attributes that count as IDs without a DTD. The Sealwax crates share this list, and it is not API.

use crate::ns::{WSU, XML};

/// Whatever some verifier might resolve a Reference to, declared or not.
pub const ID_ATTRIBUTES: [(&str, &str); 8] = [
    ("", "ID"),
    ("", "Id"),
    ("", "id"),
    ("", "AssertionID"),
    ("", "ResponseID"),
    (WSU, "Id"),
    (XML, "id"),
    ("", "RequestID"),
];

/// Whether this namespace and local name are among them.
#[inline]
pub fn is_id_attribute((namespace, local): (&str, &str)) -> bool {
    ID_ATTRIBUTES.iter().any(|id| id.1 == local && id.0 == namespace)
}
