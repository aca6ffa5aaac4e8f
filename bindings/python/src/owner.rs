//! Keeping an index alive for the Python objects that borrow from it.

use std::sync::Arc;

use npnidx::Index;

/// A share of an index.
#[derive(Clone)]
pub struct Owner(Arc<Index>);

impl Owner {
    pub fn new(index: Index) -> Self {
        Self(Arc::new(index))
    }

    /// The index, for borrows that Python objects keep.
    ///
    /// Whatever borrows from it must be stored in a struct with a clone of this owner, in a field
    /// declared before the owner's, so that it is dropped first.
    #[allow(unsafe_code)]
    pub fn index(&self) -> &'static Index {
        // SAFETY: the index neither moves nor changes while an owner exists, and by the rule above
        // no borrow outlives its owner. Python objects have no lifetimes that could say so.
        unsafe { &*Arc::as_ptr(&self.0) }
    }
}

/// Where a result came from: its index, and what the query called the leaves.
#[derive(Clone)]
pub struct Origin {
    pub owner: Owner,
    pub leaves: Leaves,
}

/// The leaves of a function. Those of a table are `a`, `b`, `c`, ...
#[derive(Clone)]
pub enum Leaves {
    Letters(usize),
    Named(Arc<[String]>),
}

impl Leaves {
    pub fn name(&self, leaf: usize) -> String {
        match self {
            Self::Named(names) if leaf < names.len() => names[leaf].clone(),
            _ => char::from(b'a' + leaf as u8).into(),
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Letters(count) => *count,
            Self::Named(names) => names.len(),
        }
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = String> {
        (0..self.count()).map(|leaf| self.name(leaf))
    }
}
