//! Reading BLIF: logic as `.names` tables, latches, and a hierarchy of models.
//!
//! [`parse`] turns the text into [models](model), [`hierarchy`] joins each `.subckt` to its model
//! and picks the top, and [`flatten`] builds one graph from every instance.

mod flatten;
mod hierarchy;
mod model;
mod parse;

use super::aig::Aig;
use crate::Result;
use crate::files::decode;

/// Reads the model `top` of the file in `bytes`, or else the first that no other instantiates.
/// `file` is for messages, and a model without a name is called `stem`.
pub(super) fn read(bytes: &[u8], file: &str, top: Option<&str>, stem: &str) -> Result<Aig> {
    let text = decode(bytes);
    let mut models = parse::models(&text, file, stem)?;
    let top = hierarchy::link(&mut models, top, file)?;
    flatten::flatten(&models, top, file)
}
