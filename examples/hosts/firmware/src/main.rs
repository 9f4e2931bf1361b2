//! Cortex-M4 firmware that takes logins. `../firmware.py` runs it in QEMU.
//!
//! Semihosting stands in for a network, a clock and a session: the files `0`, `1` and so on each hold the time, the
//! request's expiry, its ID and the body of a POST, with spaces between. A device must take only the last from the user.

#![no_std]
#![no_main]

extern crate alloc;

mod growth;

use alloc::{ffi::CString, string::String, string::ToString};
use core::mem::MaybeUninit;

use cortex_m_rt::entry;
use hosts_login::{Gate, Settings, Store};
use linked_list_allocator::LockedHeap;
use sealwax_saml::{Error, ErrorCode, Limits, Message, Timestamp};
use semihosting::{fs::File, io::Read, println, process};

const SETTINGS: Settings<'_> = Settings {
    entity_id: "https://sp.example.com/metadata",
    acs_url: "https://sp.example.com/acs",
    provider: "https://idp.example.org/metadata",
    // Anyone has this certificate's private key. Put your provider's here.
    certificates: include_str!("../../../../samples/idp.crt"),
};

/// The heap has to grow with these, and with the store's capacity.
const LIMITS: Limits = Limits::message()
    .with_input_bytes(8 * 1024)
    .with_depth(16)
    .with_attributes(16)
    .with_namespaces(32)
    .with_references(1);
const STORE_CAPACITY: usize = 64;
const HEAP_BYTES: usize = 160 * 1024;
const INPUT_BYTES: usize = 16 * 1024;

#[global_allocator]
static ALLOCATOR: LockedHeap = LockedHeap::empty();

#[entry]
fn main() -> ! {
    // `entry` turns these into `&'static mut`.
    static mut HEAP: [MaybeUninit<u8>; HEAP_BYTES] = [MaybeUninit::zeroed(); HEAP_BYTES];
    static mut INPUT: [u8; INPUT_BYTES] = [0; INPUT_BYTES];

    println!("heap {:p} {HEAP_BYTES}", HEAP.as_ptr());
    ALLOCATOR.lock().init_from_slice(HEAP);
    let gate = Gate::new(&SETTINGS).expect("the built-in settings are valid");
    let store = Store::new(STORE_CAPACITY);

    for file in (0_u32..).map_while(|number| File::open(CString::new(number.to_string()).ok()?).ok()) {
        match receive(file, INPUT).and_then(|input| log_in(&gate, &store, input)) {
            Ok(name) => println!("accepted {}", name.escape_debug()),
            Err(error) => println!("refused {} {error}", error.code()),
        }
    }
    process::exit(0)
}

fn receive(mut file: File, buffer: &mut [u8]) -> Result<&str, Error> {
    let unreadable = |_| Error::new(ErrorCode::External, "the input cannot be read");
    let length = usize::try_from(file.metadata().map_err(unreadable)?.len()).unwrap_or(usize::MAX);
    let input = buffer.get_mut(..length).ok_or_else(|| Error::new(ErrorCode::Limit, "the input is too long"))?;
    file.read_exact(input).map_err(unreadable)?;
    str::from_utf8(input).map_err(|_| Error::new(ErrorCode::Encoding, "the input is not UTF-8"))
}

fn log_in(gate: &Gate, store: &Store, input: &str) -> Result<String, Error> {
    let mut fields = input.splitn(4, ' ');
    let mut field = || fields.next().ok_or_else(|| Error::new(ErrorCode::Config, "expected four fields"));
    let (now, expires_at): (Timestamp, Timestamp) = (field()?.parse()?, field()?.parse()?);
    let request = gate.request(field()?, expires_at);
    let response = Message::from_form(field()?.as_bytes(), LIMITS)?;
    growth::check(response.unverified_document())?;
    gate.log_in(&response, &request, now, store)
}
