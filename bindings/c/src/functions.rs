//! Functions from text, in the grammar of the command line.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;

use npnidx::Functions;

use crate::arguments::{create, destroy, text};
use crate::index::npnidx_index;
use crate::result::{c_string, npnidx_result};

/// As the `inputs` of npnidx_functions_parse: the text tells the number.
pub const NPNIDX_ANY_INPUTS: i32 = -1;

/// One or more functions of the same leaves, read from text.
pub struct npnidx_functions {
    inner: Functions,
    leaves: Vec<CString>,
    warnings: Vec<CString>,
}

/// Reads a truth table such as "e8" or "8'hE8", an expression such as "a & !b" or "s ? a : b", or a
/// list of either with commas. With an `index`, which may be NULL, the text may name its cells, as
/// in "NAND2_X1" or "FA_X1.CO". `inputs` is the number of leaves, or NPNIDX_ANY_INPUTS. The result
/// does not depend on the index staying open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_functions_parse(
    index: Option<&npnidx_index>,
    source: *const c_char,
    inputs: i32,
    functions: Option<&mut MaybeUninit<*mut npnidx_functions>>,
) -> npnidx_result {
    create("functions", functions, || {
        // SAFETY: the contract.
        let source = unsafe { text("source", source) }?;
        let inputs = usize::try_from(inputs).ok();
        let inner = match index {
            Some(index) => index.inner.parse(source, inputs)?,
            None => Functions::parse(source, inputs)?,
        };
        let leaves = inner.leaf_names().iter().map(|name| c_string(name)).collect();
        let warnings = inner.warnings().iter().map(|warning| c_string(warning.message())).collect();
        Ok(npnidx_functions { inner, leaves, warnings })
    })
}

/// Frees functions. Their tables and strings end with them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_functions_free(functions: *mut npnidx_functions) {
    // SAFETY: the contract.
    unsafe { destroy(functions) }
}

/// The number of leaves, which is the width of every table.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_functions_inputs(functions: Option<&npnidx_functions>) -> usize {
    functions.map_or(0, |functions| functions.leaves.len())
}

/// The table of a function, counted from 0 in the order written, or NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_functions_table(
    functions: Option<&npnidx_functions>,
    position: usize,
) -> *const u64 {
    let table = functions.and_then(|functions| functions.inner.tables().get(position));
    table.map_or(std::ptr::null(), |table| table.words().as_ptr())
}

/// The name of a leaf, or NULL past the last. Those of a table are "a", "b", "c", ...
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_functions_leaf(
    functions: Option<&npnidx_functions>,
    leaf: usize,
) -> *const c_char {
    pointer(functions.and_then(|functions| functions.leaves.get(leaf)))
}

/// A warning of a name that was read as a leaf but is more likely a slip, counted from 0, or NULL
/// past the last.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_functions_warning(
    functions: Option<&npnidx_functions>,
    position: usize,
) -> *const c_char {
    pointer(functions.and_then(|functions| functions.warnings.get(position)))
}

fn pointer(text: Option<&CString>) -> *const c_char {
    text.map_or(std::ptr::null(), |text| text.as_ptr())
}
