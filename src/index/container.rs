//! The outer layout of an index file: header, checksum and section table.

use xxhash_rust::xxh3::xxh3_64;
use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::corrupt;
use crate::error::{Error, ErrorKind, Result};

/// The first byte is not text and the last is a line end, so text-mode copying shows.
pub(super) const MAGIC: [u8; 8] = *b"\x89NPNIDX\n";
/// The format version that this release writes.
pub(super) const VERSION: u32 = 1;
/// The checksum covers everything after itself.
const CHECKED_FROM: usize = 16;
/// Sections start on cache lines.
const ALIGNMENT: usize = 64;

/// A section's name.
pub(super) type Tag = [u8; 8];

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Header {
    magic: [u8; 8],
    checksum: U64,
    version: U32,
    sections: U32,
    length: U64,
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
struct Entry {
    tag: Tag,
    offset: U64,
    length: U64,
}

/// Lays out a whole file.
pub(super) fn write(sections: &[(Tag, &[u8])]) -> Vec<u8> {
    let mut length = size_of::<Header>() + sections.len() * size_of::<Entry>();
    let mut entries = Vec::new();
    for &(tag, bytes) in sections {
        let offset = length.next_multiple_of(ALIGNMENT);
        length = offset + bytes.len();
        let (offset, length) = (U64::new(offset as u64), U64::new(bytes.len() as u64));
        entries.push(Entry { tag, offset, length });
    }
    let header = Header {
        magic: MAGIC,
        checksum: U64::ZERO,
        version: VERSION.into(),
        sections: U32::new(sections.len() as u32),
        length: U64::new(length as u64),
    };
    let mut file = Vec::with_capacity(length);
    file.extend_from_slice(header.as_bytes());
    file.extend_from_slice(entries.as_bytes());
    for (_, bytes) in sections {
        file.resize(file.len().next_multiple_of(ALIGNMENT), 0);
        file.extend_from_slice(bytes);
    }
    let checksum = xxh3_64(&file[CHECKED_FROM..]);
    file[MAGIC.len()..CHECKED_FROM].copy_from_slice(&checksum.to_le_bytes());
    file
}

/// A file whose header and checksum are good.
pub(super) struct Container<'a> {
    file: &'a [u8],
    entries: &'a [Entry],
    pub(super) version: u32,
}

impl<'a> Container<'a> {
    pub(super) fn read(file: &'a [u8]) -> Result<Self> {
        if file.is_empty() || file.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
            return Err(Error::new(ErrorKind::NotAnIndex, "this is not an npnidx index"));
        }
        let (header, rest) =
            Header::ref_from_prefix(file).map_err(|_| corrupt("it is cut off in its header"))?;
        let version = header.version.get();
        if version != VERSION {
            let message = format!(
                "the index has format version {version} and this release reads version \
                 {VERSION}; upgrade npnidx or build the index again"
            );
            return Err(Error::new(ErrorKind::UnsupportedVersion, message));
        }
        if header.length.get() != file.len() as u64 {
            return Err(corrupt(format_args!("it has {} bytes of {}", file.len(), header.length)));
        }
        if header.checksum.get() != xxh3_64(&file[CHECKED_FROM..]) {
            return Err(corrupt("its checksum is wrong"));
        }
        let (entries, _) = <[Entry]>::ref_from_prefix_with_elems(rest, header.sections.get() as _)
            .map_err(|_| corrupt("its section table runs past the end"))?;
        Ok(Self { file, entries, version })
    }

    /// The records of a section. Sections that nobody asks for are skipped.
    pub(super) fn section<T: FromBytes + Immutable + Unaligned>(
        &self,
        tag: Tag,
    ) -> Result<&'a [T]> {
        let records = || {
            let entry = self.entries.iter().find(|entry| entry.tag == tag)?;
            let from_offset = self.file.get(usize::try_from(entry.offset.get()).ok()?..)?;
            let bytes = from_offset.get(..usize::try_from(entry.length.get()).ok()?)?;
            <[T]>::ref_from_bytes(bytes).ok()
        };
        records().ok_or_else(|| {
            let name = String::from_utf8_lossy(&tag);
            corrupt(format_args!("section {} is missing or out of bounds", name.trim_end()))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sections_are_aligned_and_unknown_ones_are_skipped() {
        let file = write(&[(*b"FUTURE  ", &[9; 5]), (*b"KNOWN   ", &[1, 2, 3])]);
        let container = Container::read(&file).unwrap();
        assert_eq!(container.section::<u8>(*b"KNOWN   ").unwrap(), [1, 2, 3]);
        assert!(container.entries.iter().all(|entry| entry.offset.get() % 64 == 0));
        assert!(container.section::<U32>(*b"KNOWN   ").is_err());
        assert!(container.section::<u8>(*b"ABSENT  ").is_err());
    }
}
