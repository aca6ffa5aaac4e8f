//! From Rust errors to Python exceptions.

use std::path::Path;

use npnidx::{Error, ErrorKind, Location};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for npnidx::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| exception(&error))
    }
}

/// An `InputError` for a fault that Rust's types would have ruled out.
pub fn invalid(message: impl Into<String>) -> PyErr {
    make("InputError", "invalid_argument", message.into(), None)
}

fn exception(error: &Error) -> PyErr {
    let (class, kind) = match error.kind() {
        ErrorKind::Io => {
            return match (error.raw_os_error(), error.location()) {
                (code @ Some(_), Some(at)) => os_error(code, error.message(), Path::new(at.file())),
                _ => PyOSError::new_err(error.to_string()),
            };
        }
        ErrorKind::Syntax => ("InputError", "syntax"),
        ErrorKind::InvalidArgument => ("InputError", "invalid_argument"),
        ErrorKind::Conflict => ("InputError", "conflict"),
        ErrorKind::Limit => ("LimitError", "limit"),
        ErrorKind::WorkLimit => ("LimitError", "work_limit"),
        ErrorKind::NotAnIndex => ("IndexFileError", "not_an_index"),
        ErrorKind::Corrupt => ("IndexFileError", "corrupt"),
        ErrorKind::UnsupportedVersion => ("IndexFileError", "unsupported_version"),
        ErrorKind::Stale => ("IndexFileError", "stale"),
        ErrorKind::WrongBinding => ("WrongBindingError", "wrong_binding"),
        ErrorKind::Unmappable => ("UnmappableError", "unmappable"),
        _ => ("Error", "other"),
    };
    make(class, kind, error.to_string(), error.location())
}

/// Given the code, `OSError` picks the subclass, such as `FileNotFoundError`.
pub fn os_error(code: Option<i32>, message: &str, path: &Path) -> PyErr {
    let Some(code) = code else {
        return PyOSError::new_err(format!("{}: {message}", path.display()));
    };
    let cause = message.trim_end_matches(&format!(" (os error {code})")).to_owned();
    let windows_code = cfg!(windows).then_some(code);
    PyOSError::new_err((code, cause, path.as_os_str().to_owned(), windows_code))
}

fn make(class: &str, kind: &str, message: String, at: Option<&Location>) -> PyErr {
    Python::attach(|py| {
        let error = py.import("npnidx._errors")?.getattr(class)?.call1((message,))?;
        error.setattr("kind", kind)?;
        if let Some(at) = at {
            error.setattr("file", at.file())?;
            error.setattr("line", at.line())?;
            error.setattr("column", at.column())?;
        }
        Ok(PyErr::from_value(error))
    })
    .unwrap_or_else(|error| error)
}
