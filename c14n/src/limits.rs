//! Bounds on the work that one input can cause.

const MIB: usize = 1 << 20;

/// Bounds on untrusted input. Anything past one is refused as [`Limit`](crate::ErrorCode::Limit).
///
/// ```
/// let limits = sealwax_c14n::Limits::message().with_input_bytes(64 * 1024).with_depth(32);
/// assert_eq!(limits.attributes(), 256);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    input_bytes: usize,
    depth: usize,
    attributes: usize,
    namespaces: usize,
    namespace_bytes: usize,
    references: usize,
    output_factor: usize,
    token_bytes: usize,
}

macro_rules! limit {
    ($(#[$doc:meta])* $name:ident, $setter:ident) => {
        $(#[$doc])*
        pub const fn $name(&self) -> usize {
            self.$name
        }

        #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), ").")]
        #[must_use]
        pub const fn $setter(mut self, most: usize) -> Self {
            self.$name = most;
            self
        }
    };
}

impl Limits {
    /// The defaults for a protocol message: 4 MiB of input.
    pub const fn message() -> Self {
        Self {
            input_bytes: 4 * MIB,
            depth: 128,
            attributes: 256,
            namespaces: 1024,
            namespace_bytes: 2048,
            references: 64,
            output_factor: 16,
            token_bytes: 10 * MIB,
        }
    }

    /// The defaults for metadata and other large documents: 512 MiB of input.
    pub const fn metadata() -> Self {
        Self::message().with_input_bytes(512 * MIB)
    }

    limit! {
        /// The size of the XML, also after base64 decoding and inflating.
        input_bytes, with_input_bytes
    }
    limit! {
        /// How deeply elements nest. The default is 128.
        depth, with_depth
    }
    limit! {
        /// Attributes on one element, without its namespace declarations. The default is 256.
        attributes, with_attributes
    }
    limit! {
        /// Namespace declarations on an element and its ancestors, and entries in a PrefixList. The default is 1,024.
        namespaces, with_namespaces
    }
    limit! {
        /// The length of a namespace URI, which is written once but compared often. The default is 2,048.
        namespace_bytes, with_namespace_bytes
    }
    limit! {
        /// References in one signature. The default is 64.
        references, with_references
    }
    limit! {
        /// How many times larger than the input its canonical form may be, beyond the first MiB. The default is 16.
        output_factor, with_output_factor
    }
    limit! {
        /// For [input in chunks](crate::Chunked): one tag, comment or instruction, together with the start tags that
        /// are open around it. Text and CDATA have no such limit. The default is 10 MiB.
        token_bytes, with_token_bytes
    }

    /// The most canonical output that an input of this size may yield.
    pub const fn output_bytes(&self, input_bytes: usize) -> usize {
        input_bytes.saturating_mul(self.output_factor).saturating_add(MIB)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::message()
    }
}
