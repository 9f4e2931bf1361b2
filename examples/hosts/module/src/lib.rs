//! A WebAssembly module that takes logins and imports nothing. `../module.py` is a host for it.
//!
//! The host writes each string to a buffer from [`argument`], and then calls [`configure`] or [`log_in`]. Those use up
//! the arguments, return 0 for success or 1 for a refusal, and leave text at [`output`]. The module owns every buffer,
//! so it never has to trust a pointer.

#![no_std]
#![expect(unsafe_code, reason = "exporting a name is an unsafe attribute; there is no unsafe block")]

extern crate alloc;

use alloc::{format, string::String, vec, vec::Vec};
use core::{mem, ptr};

use hosts_login::{Gate, Settings, Store};
use sealwax_saml::{Error, ErrorCode, Limits, Message, Timestamp};
use spin::mutex::SpinMutex;

const LIMITS: Limits = Limits::message().with_input_bytes(256 * 1024);
/// Room for that much XML in base64, with percent-encoding.
const ARGUMENT_BYTES: usize = 1024 * 1024;
const ARGUMENTS: usize = 4;

#[global_allocator]
static ALLOCATOR: dlmalloc::GlobalDlmalloc = dlmalloc::GlobalDlmalloc;

/// There is one thread, so the lock never waits. It only saves a `static mut`.
static STATE: SpinMutex<State> =
    SpinMutex::new(State { arguments: Vec::new(), output: String::new(), gate: None, store: Store::new(10_000) });

struct State {
    arguments: Vec<Vec<u8>>,
    output: String,
    gate: Option<Gate>,
    /// Apart from the gate, so that new settings do not allow a replay.
    store: Store,
}

/// Adds an argument, and returns where to write it. If it is too long or one too many, drops all and returns 0.
#[unsafe(no_mangle)]
pub extern "C" fn argument(length: usize) -> *mut u8 {
    let arguments = &mut STATE.lock().arguments;
    if length > ARGUMENT_BYTES || arguments.len() == ARGUMENTS {
        arguments.clear();
        return ptr::null_mut();
    }
    arguments.push_mut(vec![0; length]).as_mut_ptr()
}

/// Takes our entity ID, our ACS URL, the provider's entity ID and its certificates. A refusal changes nothing.
#[unsafe(no_mangle)]
pub extern "C" fn configure() -> u32 {
    call(|state, [entity_id, acs_url, provider, certificates]| {
        state.gate = Some(Gate::new(&Settings {
            entity_id: text(&entity_id)?,
            acs_url: text(&acs_url)?,
            provider: text(&provider)?,
            certificates: text(&certificates)?,
        })?);
        Ok(String::new())
    })
}

/// Takes the request's ID and the body of the POST, and leaves the NameID. The times are seconds since 1970.
#[unsafe(no_mangle)]
pub extern "C" fn log_in(request_expires_at: i64, now: i64) -> u32 {
    call(|state, [request_id, body]| {
        let gate = state.gate.as_ref().ok_or_else(|| Error::new(ErrorCode::Config, "call configure first"))?;
        let request = gate.request(text(&request_id)?, Timestamp::from_unix_seconds(request_expires_at));
        gate.log_in(&Message::from_form(&body, LIMITS)?, &request, Timestamp::from_unix_seconds(now), &state.store)
    })
}

/// Where the last call's UTF-8 text is. For a refusal that is the error's code, a space and its message.
#[unsafe(no_mangle)]
pub extern "C" fn output() -> *const u8 {
    STATE.lock().output.as_ptr()
}

/// How many bytes [`output`] has.
#[unsafe(no_mangle)]
pub extern "C" fn output_length() -> usize {
    STATE.lock().output.len()
}

fn call<const N: usize>(function: impl FnOnce(&mut State, [Vec<u8>; N]) -> Result<String, Error>) -> u32 {
    let mut state = STATE.lock();
    let result = match mem::take(&mut state.arguments).try_into() {
        Ok(arguments) => function(&mut state, arguments),
        Err(found) => Err(Error::new(ErrorCode::Config, format!("expected {N} arguments, found {}", found.len()))),
    };
    let status = result.is_err().into();
    state.output = result.unwrap_or_else(|error| format!("{} {error}", error.code()));
    status
}

fn text(argument: &[u8]) -> Result<&str, Error> {
    str::from_utf8(argument).map_err(|_| Error::new(ErrorCode::Encoding, "an argument is not UTF-8"))
}

#[panic_handler]
fn trap(_: &core::panic::PanicInfo<'_>) -> ! {
    core::arch::wasm32::unreachable()
}
