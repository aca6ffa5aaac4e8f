//! Result codes, their messages, and the guard that keeps panics out of C.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use npnidx::{Error, ErrorKind};

/// Negative for a failure, which npnidx_last_error describes. Later releases may add failures.
pub type npnidx_result = i32;

/// Success.
pub const NPNIDX_OK: npnidx_result = 0;
/// Success, but the list goes on past the end of the buffer.
pub const NPNIDX_MORE: npnidx_result = 1;
/// A file could not be read or written.
pub const NPNIDX_ERROR_IO: npnidx_result = -1;
/// A library is malformed or cut off.
pub const NPNIDX_ERROR_SYNTAX: npnidx_result = -2;
/// An argument is NULL, is out of range, or does not fit with another.
pub const NPNIDX_ERROR_INVALID_ARGUMENT: npnidx_result = -3;
/// The input is past a size limit.
pub const NPNIDX_ERROR_LIMIT: npnidx_result = -4;
/// A search needed more steps than its work limit allows.
pub const NPNIDX_ERROR_WORK_LIMIT: npnidx_result = -5;
/// Two cells have the same name and different functions.
pub const NPNIDX_ERROR_CONFLICT: npnidx_result = -6;
/// The file is not an index.
pub const NPNIDX_ERROR_NOT_AN_INDEX: npnidx_result = -7;
/// The index is cut off, fails its checksum or contradicts itself.
pub const NPNIDX_ERROR_CORRUPT: npnidx_result = -8;
/// The index has a format version that this release does not know.
pub const NPNIDX_ERROR_UNSUPPORTED_VERSION: npnidx_result = -9;
/// The index was built from other library files than those given.
pub const NPNIDX_ERROR_STALE: npnidx_result = -10;
/// A binding does not compute the function it was checked against.
pub const NPNIDX_ERROR_WRONG_BINDING: npnidx_result = -11;
/// The library lacks a cell that the circuit needs.
pub const NPNIDX_ERROR_UNMAPPABLE: npnidx_result = -12;
/// A truth table does not fit its buffer.
pub const NPNIDX_ERROR_BUFFER_TOO_SMALL: npnidx_result = -13;
/// A bug in npnidx.
pub const NPNIDX_ERROR_INTERNAL: npnidx_result = -14;

thread_local! {
    static MESSAGE: RefCell<Option<CString>> = const { RefCell::new(None) };
}

/// The message of this thread's last failure, or "". Valid until the thread fails again or ends.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_last_error() -> *const c_char {
    let message = MESSAGE.try_with(|message| message.borrow().as_ref().map(|text| text.as_ptr()));
    message.ok().flatten().unwrap_or(c"".as_ptr())
}

/// A failure whose message is already recorded, so that only a code crosses the hot paths.
pub(crate) struct Failure(pub(crate) npnidx_result);

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    #[cold]
    #[inline(never)]
    pub(crate) fn new(code: npnidx_result, message: impl Display) -> Self {
        let text = c_string(&message.to_string());
        // This fails only in a thread that is ending, where the code has to do.
        let _ = MESSAGE.try_with(|message| message.replace(Some(text)));
        Self(code)
    }

    #[cold]
    pub(crate) fn argument(message: impl Display) -> Self {
        Self::new(NPNIDX_ERROR_INVALID_ARGUMENT, message)
    }
}

impl From<Error> for Failure {
    #[cold]
    #[inline(never)]
    fn from(error: Error) -> Self {
        let code = match error.kind() {
            ErrorKind::Io => NPNIDX_ERROR_IO,
            ErrorKind::Syntax => NPNIDX_ERROR_SYNTAX,
            ErrorKind::InvalidArgument => NPNIDX_ERROR_INVALID_ARGUMENT,
            ErrorKind::Limit => NPNIDX_ERROR_LIMIT,
            ErrorKind::WorkLimit => NPNIDX_ERROR_WORK_LIMIT,
            ErrorKind::Conflict => NPNIDX_ERROR_CONFLICT,
            ErrorKind::NotAnIndex => NPNIDX_ERROR_NOT_AN_INDEX,
            ErrorKind::Corrupt => NPNIDX_ERROR_CORRUPT,
            ErrorKind::UnsupportedVersion => NPNIDX_ERROR_UNSUPPORTED_VERSION,
            ErrorKind::Stale => NPNIDX_ERROR_STALE,
            ErrorKind::WrongBinding => NPNIDX_ERROR_WRONG_BINDING,
            ErrorKind::Unmappable => NPNIDX_ERROR_UNMAPPABLE,
            _ => NPNIDX_ERROR_INTERNAL,
        };
        Self::new(code, error)
    }
}

/// Runs the body of an exported function.
#[inline(always)]
pub(crate) fn guard(body: impl FnOnce() -> Result<npnidx_result>) -> npnidx_result {
    // An index is immutable, and no state that a panic leaves in another handle is unsound to use.
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(code) | Err(Failure(code))) => code,
        Err(payload) => panicked(payload).0,
    }
}

#[cold]
#[inline(never)]
fn panicked(payload: Box<dyn Any + Send>) -> Failure {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let cause = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
    Failure::new(NPNIDX_ERROR_INTERNAL, format_args!("a bug in npnidx: {cause}"))
}

/// Text for C, which would take a NUL for its end.
pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_code_and_a_message() {
        assert_eq!(guard(|| panic!("row\0{}", 7)), NPNIDX_ERROR_INTERNAL);
        // SAFETY: the message is valid until this thread fails again.
        let message = unsafe { std::ffi::CStr::from_ptr(npnidx_last_error()) };
        assert_eq!(message, c"a bug in npnidx: row\\07");
    }
}
