//! Classifies text sixteen bytes at a time, so that the length of a run costs no branches.

use wide::u8x16;

#[derive(Clone, Copy)]
pub(super) struct Bytes(u8x16);

impl Bytes {
    #[inline(always)]
    pub(super) fn of(block: &[u8; 16]) -> Self {
        Self(u8x16::from_array(*block))
    }

    #[inline(always)]
    pub(super) fn is(self, byte: u8) -> u8x16 {
        self.0.simd_eq(u8x16::splat(byte))
    }

    #[inline(always)]
    pub(super) fn within(self, low: u8, high: u8) -> u8x16 {
        let offset = self.0 - u8x16::splat(low);
        offset.min(u8x16::splat(high - low)).simd_eq(offset)
    }

    #[inline(always)]
    pub(super) fn is_blank(self) -> u8x16 {
        self.is(b' ') | self.within(b'\t', b'\n') | self.is(b'\r')
    }
}

/// One bit for each of up to 64 bytes, the first being bit 0, that is set if it passes the test.
#[inline(always)]
pub(super) fn mask<const N: usize>(block: &[u8; N], test: impl Fn(Bytes) -> u8x16) -> u64 {
    let lanes = block.as_chunks().0.iter().map(|lane| test(Bytes::of(lane)).to_bitmask());
    lanes.enumerate().fold(0, |mask, (lane, bits)| mask | u64::from(bits) << (16 * lane))
}

/// The input after its leading bytes that pass the test, or `None` if its end is too near to tell.
/// It tests `N` bytes at a time, and is fastest if most runs are a little shorter than that.
#[inline(always)]
pub(super) fn skip<const N: usize>(
    mut input: &[u8],
    test: impl Fn(Bytes) -> u8x16,
) -> Option<&[u8]> {
    loop {
        let (block, rest) = input.split_first_chunk::<N>()?;
        match mask(block, &test).trailing_ones() as usize {
            length if length < N => return Some(&input[length..]),
            _ => input = rest,
        }
    }
}
