//! Encodings, compression and included files.

use std::fs;
use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use npnidx::{BuildOptions, ErrorKind, IndexBuilder};

use crate::support::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Hands out one byte at a time, as a slow pipe may.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(1).read(buffer)
    }
}

#[test]
fn every_encoding_reads_the_same() {
    for (sample, comment) in [(SAMPLE_LIB, "//"), (SAMPLE_GENLIB, "#")] {
        let expected = read(sample);
        // Long enough for a surrogate pair to straddle the decoder's blocks.
        let marked = format!("\u{feff}{comment} {}\n{sample}", "𝛍µ".repeat(40_000));
        let (head, tail) = sample.as_bytes().split_at(1001);
        let variants = [
            marked.clone().into_bytes(),
            sample.replace('\n', "\r\n").into_bytes(),
            sample.replace('\n', "\r").into_bytes(),
            format!("{}\x1a", sample.trim_end()).into_bytes(),
            [comment.as_bytes(), b" \xa9 \xb5m\n", sample.as_bytes()].concat(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(sample, u16::to_le_bytes),
            utf16(sample, u16::to_be_bytes),
            gzip(&utf16(&marked, u16::to_le_bytes)),
            [gzip(head), gzip(b""), gzip(tail), vec![0; 100]].concat(),
        ];
        for (number, bytes) in variants.iter().enumerate() {
            assert_eq!(read(bytes).cells(), expected.cells(), "variant {number}");
            let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
            builder.add_reader("-", Trickle(bytes)).unwrap();
            assert_eq!(builder.build().unwrap().cells(), expected.cells(), "variant {number}");
        }
    }
}

#[test]
fn a_source_is_its_name_and_the_hash_of_its_decompressed_bytes() {
    let hash = xxhash_rust::xxh3::xxh3_128(SAMPLE_LIB.as_bytes());
    for index in [read(SAMPLE_LIB), read(gzip(SAMPLE_LIB.as_bytes()))] {
        assert_eq!((index.sources()[0].name(), index.sources()[0].hash()), ("test.lib", hash));
    }
}

#[test]
fn broken_gzip_is_a_located_error() {
    for sample in [SAMPLE_LIB.repeat(8), SAMPLE_GENLIB.to_owned()] {
        let whole = gzip(sample.as_bytes());
        let cut = [5, whole.len() / 2, whole.len() - 1].map(|length| whole[..length].to_vec());
        let flipped = [40, whole.len() / 2, whole.len() - 6].map(|at| {
            let mut bytes = whole.clone();
            bytes[at] ^= 0x55;
            bytes
        });
        for bytes in cut.into_iter().chain(flipped).chain([[&whole[..], b"junk"].concat()]) {
            let error = refusal(bytes);
            assert!(error.location().unwrap().column().is_some(), "{error}");
            assert_contains(error, "gzip");
        }
    }
}

#[test]
fn included_files_are_relative_to_their_includer_and_count_in_its_hash() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &[u8]| fs::write(folder.path().join(name), text).unwrap();
    let top = folder.path().join("top.lib");
    let failure = || try_read_file(BuildOptions::new(), &top).err().unwrap();
    fs::create_dir(folder.path().join("sub")).unwrap();
    write("top.lib", library("include_file (sub/cells.lib);").as_bytes());
    write("sub/cells.lib", b"cell (c) { pin (A) { }\ninclude_file (\"pin.gz\") }");

    assert_eq!(failure().kind(), ErrorKind::Io);
    assert_contains(failure(), "cells.lib:2:1: cannot include");

    write("sub/pin.gz", &gzip(b"pin (Y) { function : \"!A\"; }"));
    let first = read_file(&top);
    assert_eq!(summary(&first.cells()[0]), "usable A Y=1");
    write("sub/pin.gz", b"pin (Y) { function : \"A\"; }");
    assert_ne!(read_file(&top).sources(), first.sources());

    for (text, message) in [
        ("include_file (../top.lib);", "in a loop"),
        ("include_file (.);", "not a regular file"),
        ("\n  pin (Y) @", "pin.gz:2:11:"),
        ("pin (Y) {", "cut off"),
        ("}", "closes no group"),
    ] {
        write("sub/pin.gz", text.as_bytes());
        assert_contains(failure(), message);
    }
}
