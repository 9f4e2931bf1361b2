//! Which addresses are on the public internet, after IANA's registries of special-purpose addresses.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// The addresses that share their first bits with one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range(IpAddr, u8);

const fn v4(a: u8, b: u8, c: u8, d: u8, bits: u8) -> Range {
    Range(IpAddr::V4(Ipv4Addr::new(a, b, c, d)), bits)
}

const fn v6(a: u16, b: u16, bits: u8) -> Range {
    Range(IpAddr::V6(Ipv6Addr::new(a, b, 0, 0, 0, 0, 0, 0)), bits)
}

const GLOBAL_UNICAST: Range = v6(0x2000, 0, 3);
const NAT64: Range = v6(0x64, 0xff9b, 96);
const SPECIAL: [Range; 19] = [
    v4(0, 0, 0, 0, 8),        // This host
    v4(10, 0, 0, 0, 8),       // Private
    v4(100, 64, 0, 0, 10),    // Carriers' NAT
    v4(127, 0, 0, 0, 8),      // Loopback
    v4(168, 63, 129, 16, 32), // Azure's host, which is in no registry
    v4(169, 254, 0, 0, 16),   // Link-local
    v4(172, 16, 0, 0, 12),    // Private
    v4(192, 0, 0, 0, 24),     // Protocol assignments
    v4(192, 0, 2, 0, 24),     // Documentation
    v4(192, 88, 99, 0, 24),   // 6to4 relays
    v4(192, 168, 0, 0, 16),   // Private
    v4(198, 18, 0, 0, 15),    // Benchmarks
    v4(198, 51, 100, 0, 24),  // Documentation
    v4(203, 0, 113, 0, 24),   // Documentation
    v4(224, 0, 0, 0, 3),      // Multicast, reserved and broadcast
    v6(0x2001, 0, 23),        // Protocol assignments, with Teredo
    v6(0x2001, 0xdb8, 32),    // Documentation
    v6(0x2002, 0, 16),        // 6to4
    v6(0x3fff, 0, 20),        // Documentation
];

impl Range {
    pub(super) fn new(address: IpAddr, bits: u8) -> Option<Self> {
        (bits <= if address.is_ipv4() { 32 } else { 128 }).then_some(Self(address, bits))
    }

    pub(super) fn contains(self, address: IpAddr) -> bool {
        let common_bits = match (self.0, address) {
            (IpAddr::V4(ours), IpAddr::V4(other)) => (ours.to_bits() ^ other.to_bits()).leading_zeros(),
            (IpAddr::V6(ours), IpAddr::V6(other)) => (ours.to_bits() ^ other.to_bits()).leading_zeros(),
            _ => return false,
        };
        common_bits >= self.1.into()
    }
}

pub(super) fn is_public(address: IpAddr) -> bool {
    let is_ordinary = |address| !SPECIAL.iter().any(|range| range.contains(address));
    let IpAddr::V6(v6) = address.to_canonical() else { return is_ordinary(address.to_canonical()) };
    let ends_in_public_v4 = is_ordinary(Ipv4Addr::from_bits(v6.to_bits() as u32).into());
    // A host that has only IPv6 reaches every IPv4 server in this way (RFC 6052).
    if NAT64.contains(address) {
        return ends_in_public_v4;
    }
    // RFC 5214 6.1.
    let is_isatap = matches!(v6.segments(), [.., 0 | 0x100 | 0x200 | 0x300, 0x5efe, _, _]);
    GLOBAL_UNICAST.contains(address) && is_ordinary(address) && (ends_in_public_v4 || !is_isatap)
}
