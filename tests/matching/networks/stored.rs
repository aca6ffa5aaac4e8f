//! Networks in an index file: the same bytes, damage and forgery.

use std::hint::black_box;

use fastrand::Rng;
use npnidx::{ErrorKind, Index, Networks};

use super::{SMALL, of_size, table};
use crate::common::{index_of, sample_index};
use crate::forgery::{reseal, section};

const SECTIONS: [&str; 6] = ["NETKINDS", "NETAUX", "NETCLASS", "NETSLOTS", "NETWORKS", "NETGATES"];

#[test]
fn the_bytes_do_not_depend_on_the_threads_and_hold_what_is_derived() {
    let build =
        |threads| sample_index().with_networks(&of_size(1500).with_threads(threads)).unwrap();
    let index = Index::from_bytes(build(1).as_bytes().to_vec()).unwrap();
    assert!(index.as_bytes() == build(3).as_bytes());
    assert!(index.has_networks() && !sample_index().has_networks());
    index.verify().unwrap();

    let (stored, derived) =
        (Networks::new(&index).unwrap(), Networks::derive(&index, &of_size(1500)));
    assert_eq!(stored.class_count(), derived.class_count());
    for form in (0..stored.class_count()).step_by(7).map(|class| stored.form(class).unwrap()) {
        let text = |networks: &Networks<'_>| format!("{:?}", networks.lookup(&form).unwrap());
        assert_eq!(text(&stored), text(&derived));
    }
    drop((stored, derived));
    assert_eq!(index.with_networks(&of_size(0)).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn damaged_networks_are_refused_and_the_cells_still_match() {
    let mut bytes = index_of(SMALL).with_networks(&of_size(0)).unwrap().as_bytes().to_vec();
    let at = section(&bytes, "NETGATES").end - 1;
    bytes[at] ^= 1;
    let index = Index::from_bytes(bytes).unwrap();
    assert!(!index.lookup_word(2, 7).unwrap().is_empty());
    assert_eq!(Networks::new(&index).unwrap_err().kind(), ErrorKind::Corrupt);
}

/// Follows the networks of every function of three inputs, and gives whether all are right.
fn are_right(networks: &Networks<'_>) -> bool {
    let mut right = true;
    for cut in [0x00, 0x55, 0x88, 0x66, 0x80, 0xf8, 0xca, 0xe8, 0x96, 0x78, 0x16, 0x81, 0x28, 0x98]
    {
        let (cut, matches) = (table(3, cut), networks.lookup_word(3, cut).unwrap());
        black_box(matches.smallest_from(1, 6));
        for network in matches.iter().chain(matches.exact()) {
            black_box((network.area(), network.delays(), network.leaves_used(false)));
            right &= network.check(&cut).is_ok();
        }
    }
    right
}

#[test]
fn forged_networks_never_panic_and_verify_catches_the_wrong_ones() {
    let good = index_of(SMALL).with_networks(&of_size(0)).unwrap();
    let (mut rng, mut wrong) = (Rng::with_seed(7), 0);
    for round in 0..900 {
        let mut bytes = good.as_bytes().to_vec();
        // The classes of up to three inputs are at the start of their sections.
        let range = section(&bytes, SECTIONS[round % SECTIONS.len()]);
        let at = range.start + rng.usize(..range.len().min(2000));
        bytes[at] = [rng.u8(..), rng.u8(..18), bytes[at] ^ 1][rng.usize(..3)];
        reseal(&mut bytes);
        let index = Index::from_bytes(bytes).unwrap();
        if !Networks::new(&index).is_ok_and(|networks| are_right(&networks)) {
            assert_eq!(index.verify().unwrap_err().kind(), ErrorKind::Corrupt);
            wrong += 1;
        }
    }
    assert!(wrong > 300, "{wrong}");
}
