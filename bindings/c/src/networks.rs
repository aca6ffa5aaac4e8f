//! Networks of cells for cuts of up to six leaves.

use std::mem::MaybeUninit;

use npnidx::{Index, Network, NetworkOptions, Networks, TruthTable};

use crate::arguments::{Store, buffer, create, destroy, list, required};
use crate::gates::npnidx_gate;
use crate::index::npnidx_index;
use crate::result::{Failure, NPNIDX_OK, Result, guard, npnidx_result};

/// A library's networks, by NPN class. Threads may share it. Once its index is freed, it can only
/// be freed.
pub struct npnidx_networks {
    /// The lifetime is that of the index, by the contract.
    inner: Networks<'static>,
}

/// Cells wired so that the last one computes a cut. Copy it freely; it needs no freeing, and ends
/// with its npnidx_networks.
#[repr(C)]
pub struct npnidx_network {
    /// The area of its cells.
    pub area: f64,
    /// The leaves that some pin takes as they are: bit i stands for leaf i.
    pub plain_leaves: u8,
    /// The leaves that some pin takes negated. An exact network has none.
    pub negated_leaves: u8,
    /// Whether the last gate gives the complement of the cut. In an exact network it does not.
    pub output_negated: bool,
    /// Zero.
    pub reserved: u8,
    /// Private.
    tag: u32,
    /// Private.
    opaque: [MaybeUninit<u64>; 6],
}

/// The tag while `opaque` holds a `Network`. It turns most misuse into an error.
const FILLED: u32 = u32::from_be_bytes(*b"npnn");

const _: () = {
    assert!(size_of::<Network<'_>>() <= size_of::<[u64; 6]>());
    assert!(align_of::<Network<'_>>() <= align_of::<u64>());
};

impl npnidx_network {
    fn get(network: Option<&Self>) -> Result<&Network<'_>> {
        let network = required("network", network)?;
        if network.tag != FILLED {
            return Err(Failure::argument("`network` is not the result of a successful lookup"));
        }
        // SAFETY: only `store` sets the tag, and by the contract the networks are still there.
        Ok(unsafe { &*network.opaque.as_ptr().cast() })
    }
}

impl Store for Network<'_> {
    type Form = npnidx_network;

    fn store(&self, slot: &mut MaybeUninit<npnidx_network>) {
        let network = slot.write(npnidx_network {
            area: self.area(),
            plain_leaves: self.leaves_used(false) as u8,
            negated_leaves: self.leaves_used(true) as u8,
            output_negated: self.output_negated(),
            reserved: 0,
            tag: FILLED,
            opaque: [MaybeUninit::uninit(); 6],
        });
        // SAFETY: `opaque` is asserted to fit a `Network`.
        unsafe { network.opaque.as_mut_ptr().cast::<Network<'_>>().write(*self) }
    }
}

fn options(classes: usize, threads: usize) -> NetworkOptions {
    NetworkOptions::new().with_classes(classes).with_threads(threads)
}

/// Makes a copy of an index with networks stored in it, for about `classes` classes of 5 and 6
/// inputs. `npnidx build --networks` asks for 100000, which takes seconds. 0 threads are one per
/// core; the bytes are the same on any number.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_index_with_networks(
    index: Option<&npnidx_index>,
    classes: usize,
    threads: usize,
    copy: Option<&mut MaybeUninit<*mut npnidx_index>>,
) -> npnidx_result {
    create("copy", copy, || {
        let copy = Index::from_bytes(required("index", index)?.inner.as_bytes().to_vec())?;
        Ok(copy.with_networks(&options(classes, threads))?.into())
    })
}

/// Whether the index stores networks.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_index_has_networks(index: Option<&npnidx_index>) -> bool {
    index.is_some_and(|index| index.inner.has_networks())
}

/// Opens the networks that an index stores or, if it has none, derives a small set.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_networks_new(
    index: Option<&'static npnidx_index>,
    networks: Option<&mut MaybeUninit<*mut npnidx_networks>>,
) -> npnidx_result {
    create("networks", networks, || {
        Ok(npnidx_networks { inner: Networks::new(&required("index", index)?.inner)? })
    })
}

/// Derives networks in memory, whatever the index stores. See npnidx_index_with_networks.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_networks_derive(
    index: Option<&'static npnidx_index>,
    classes: usize,
    threads: usize,
    networks: Option<&mut MaybeUninit<*mut npnidx_networks>>,
) -> npnidx_result {
    create("networks", networks, || {
        let index = &required("index", index)?.inner;
        Ok(npnidx_networks { inner: Networks::derive(index, &options(classes, threads)) })
    })
}

/// Frees a set of networks. Each npnidx_network from it ends with it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_networks_free(networks: *mut npnidx_networks) {
    // SAFETY: the contract. Dropping it does not read the index.
    unsafe { destroy(networks) }
}

/// The number of NPN classes that have networks.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_networks_class_count(networks: Option<&npnidx_networks>) -> usize {
    networks.map_or(0, |networks| networks.inner.class_count())
}

/// Lists the networks of a cut of up to 6 leaves with free negations, smallest first. Their pins may
/// take negated leaves and constants, which their areas and delays leave out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_networks_lookup(
    networks: Option<&npnidx_networks>,
    leaves: usize,
    cut: u64,
    found: *mut npnidx_network,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    let items = || Ok(required("networks", networks)?.inner.lookup_word(leaves, cut)?.iter());
    // SAFETY: the contract.
    unsafe { list("found", (found, capacity), count, items) }
}

/// Lists the networks for exactly the function of a cut, with inverters and ties as gates. The
/// smallest comes first, and each further one is larger and faster.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_networks_lookup_exact(
    networks: Option<&npnidx_networks>,
    leaves: usize,
    cut: u64,
    found: *mut npnidx_network,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    let items = || Ok(required("networks", networks)?.inner.lookup_word(leaves, cut)?.exact());
    // SAFETY: the contract.
    unsafe { list("found", (found, capacity), count, items) }
}

/// Finds the one network that takes the least area, given the leaves that are at hand plain and
/// negated, a bit each. Any other literal costs an inverter, as does a negated output, though
/// the network has free negations and its `area` leaves them out. `*found` tells whether there is one.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_networks_smallest(
    networks: Option<&npnidx_networks>,
    leaves: usize,
    cut: u64,
    plain_leaves: u8,
    negated_leaves: u8,
    network: Option<&mut MaybeUninit<npnidx_network>>,
    found: Option<&mut MaybeUninit<bool>>,
) -> npnidx_result {
    guard(|| {
        let (found, slot) = (required("found", found)?.write(false), required("network", network)?);
        let matches = required("networks", networks)?.inner.lookup_word(leaves, cut)?;
        if let Some((network, _)) =
            matches.smallest_from(plain_leaves.into(), negated_leaves.into())
        {
            network.store(slot);
            *found = true;
        }
        Ok(NPNIDX_OK)
    })
}

/// Lists the gates of a network, each after those that it takes a pin from. There are at most 64.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_network_gates(
    network: Option<&npnidx_network>,
    gates: *mut npnidx_gate,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> npnidx_result {
    // SAFETY: the contract.
    unsafe { list("gates", (gates, capacity), count, || Ok(npnidx_network::get(network)?.gates())) }
}

/// Writes the delay from each of 6 leaves to the output: -INFINITY for a leaf that is on no pin.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn npnidx_network_delays(
    network: Option<&npnidx_network>,
    delays: *mut f64,
) -> npnidx_result {
    guard(|| {
        let values = npnidx_network::get(network)?.delays();
        // SAFETY: the contract.
        unsafe { buffer("delays", delays, values.len()) }?.write_copy_of_slice(&values);
        Ok(NPNIDX_OK)
    })
}

/// Re-evaluates a network from its cells' truth tables. Fails with NPNIDX_ERROR_WRONG_BINDING if it
/// differs from the cut.
#[unsafe(no_mangle)]
pub extern "C" fn npnidx_network_check(
    network: Option<&npnidx_network>,
    leaves: usize,
    cut: u64,
) -> npnidx_result {
    guard(|| {
        npnidx_network::get(network)?.check(&TruthTable::from_words(leaves, &[cut])?)?;
        Ok(NPNIDX_OK)
    })
}
