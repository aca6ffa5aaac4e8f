//! Batches of narrow cuts in Python buffers.
//!
//! The stable ABI of Python 3.10 lacks the buffer protocol, so a `memoryview` describes and pins
//! each buffer, and `ctypes` gives its address.

#![allow(unsafe_code)]

use npnidx::{Index, WordMatch};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView};

use crate::error::{OrRaise, invalid};

const WORD: usize = size_of::<u64>();

/// Contiguous, aligned words. They stay where they are while `view` exists.
struct Words<'py> {
    view: Bound<'py, PyMemoryView>,
    address: usize,
    count: usize,
}

impl<'py> Words<'py> {
    /// The memory of `object` itself. `None` if it is scattered or misaligned, or if it is
    /// read-only and not `bytes`.
    fn in_place(name: &str, object: &Bound<'py, PyAny>) -> PyResult<Option<Self>> {
        let view = PyMemoryView::from(object)?;
        let count = count_words(name, &view)?;
        let is = |attribute| view.getattr(attribute)?.is_truthy();
        let address = if count == 0 {
            WORD
        } else if let Ok(bytes) = object.cast_exact::<PyBytes>() {
            bytes.as_bytes().as_ptr().expose_provenance()
        } else if is("c_contiguous")? && !is("readonly")? {
            let ctypes = object.py().import("ctypes")?;
            let first_byte = ctypes.getattr("c_char")?.call_method1("from_buffer", (&view,))?;
            ctypes.call_method1("addressof", (first_byte,))?.extract()?
        } else {
            return Ok(None);
        };
        Ok(address.is_multiple_of(WORD).then_some(Self { view, address, count }))
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.address < other.address + other.count * WORD
            && other.address < self.address + self.count * WORD
    }
}

/// The number of words in a buffer of 64-bit integers in this machine's byte order, or of bytes.
fn count_words(name: &str, view: &Bound<'_, PyMemoryView>) -> PyResult<usize> {
    let format: String = view.getattr("format")?.extract()?;
    let item_size: usize = view.getattr("itemsize")?.extract()?;
    let bytes: usize = view.getattr("nbytes")?.extract()?;
    let own_order = if cfg!(target_endian = "little") { '<' } else { '>' };
    match (format.trim_start_matches(['@', '=', own_order]), item_size) {
        ("Q" | "q" | "L" | "l", WORD) => Ok(bytes / WORD),
        ("B" | "c", 1) if bytes.is_multiple_of(WORD) => Ok(bytes / WORD),
        _ => Err(invalid(format!(
            "`{name}` must hold 64-bit integers, not {bytes} bytes of format '{format}'"
        ))),
    }
}

/// Does `Index.lookup_words`.
pub fn lookup<'py>(
    index: &Index,
    cuts: &Bound<'py, PyAny>,
    leaves: usize,
    out: Option<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = cuts.py();
    let out = match out {
        Some(out) => out,
        None => {
            let count = count_words("cuts", &PyMemoryView::from(cuts)?)?;
            let bytes = PyByteArray::new_with(py, count * WORD, |_| Ok(()))?;
            PyMemoryView::from(&bytes)?.call_method1("cast", ("Q",))?
        }
    };
    let unusable = || invalid("`out` must be writable, contiguous and aligned");
    let results = Words::in_place("out", &out)?.ok_or_else(unusable)?;
    if results.view.getattr("readonly")?.is_truthy()? {
        return Err(unusable());
    }
    let cuts = match Words::in_place("cuts", cuts)? {
        Some(cuts) if !cuts.overlaps(&results) => cuts,
        _ => {
            let copy = PyMemoryView::from(cuts)?.call_method0("tobytes")?;
            Words::in_place("cuts", &copy)?.ok_or_else(|| invalid("`cuts` cannot be aligned"))?
        }
    };
    // SAFETY: each is `count` aligned words that its view pins, they are apart, and the results are
    // writable. Any 64 bits are a `WordMatch`. The manual asks other threads to leave both alone.
    let (cut_words, result_words) = unsafe {
        let cut_start = std::ptr::with_exposed_provenance::<u64>(cuts.address);
        let result_start = std::ptr::with_exposed_provenance_mut::<WordMatch>(results.address);
        (
            std::slice::from_raw_parts(cut_start, cuts.count),
            std::slice::from_raw_parts_mut(result_start, results.count),
        )
    };
    py.detach(|| index.lookup_words(leaves, cut_words, result_words)).or_raise()?;
    Ok(out)
}
