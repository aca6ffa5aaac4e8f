//! From a file's bytes to its text: gzip, the source hash, UTF-16 and line ends.

use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

use flate2::bufread::GzDecoder;
use xxhash_rust::xxh3::Xxh3Default;

const GZIP: &[u8] = b"\x1f\x8b";

/// Formats that users hand in by mistake, and what to tell them.
const FOREIGN: [(&[u8], &str); 9] = [
    (b"\x89NPNIDX", "this is an index: it cannot be built from, and must be unzipped to be opened"),
    (b"PK\x03\x04", "this is a zip archive; unpack it first"),
    (b"\xfd7zXZ\0", "this is an xz file; unpack it first"),
    (b"BZh", "this is a bzip2 file; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "this is a zstd file; unpack it first"),
    (b"7z\xbc\xaf", "this is a 7z archive; unpack it first"),
    (GZIP, "this file is gzipped twice; unpack it first"),
    (b"\xff\xfe\0\0", "this is UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "this is UTF-32 text; save it as UTF-8"),
];

/// A reader with the bytes that were looked at put back in front.
type Peeked<R> = Chain<Cursor<Vec<u8>>, R>;

fn peek<R: Read>(mut input: R, count: usize) -> io::Result<Peeked<R>> {
    let mut start = Vec::with_capacity(count);
    input.by_ref().take(count as u64).read_to_end(&mut start)?;
    Ok(Cursor::new(start).chain(input))
}

fn peeked<R>(input: &Peeked<R>) -> &[u8] {
    input.get_ref().0.get_ref()
}

fn malformed(message: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message.into())
}

/// The decompressed bytes of a file.
enum Bytes<'a> {
    Plain(Peeked<&'a mut dyn Read>),
    Gzip(Box<GzDecoder<Box<dyn BufRead + 'a>>>),
}

impl Read for Bytes<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let member = match self {
            Self::Plain(input) => return input.read(buffer),
            Self::Gzip(member) => member,
        };
        loop {
            let count = member.read(buffer).map_err(|error| match error.kind() {
                io::ErrorKind::UnexpectedEof => malformed("the gzip data is cut off"),
                io::ErrorKind::InvalidInput => malformed(format!("broken gzip data: {error}")),
                _ => error,
            })?;
            // Members may follow, or the zeros with which tapes and archives pad a file.
            if count > 0 || buffer.is_empty() || !skip_zeros(member.get_mut())? {
                return Ok(count);
            }
            // A new decoder for each of many members would fragment the heap.
            let input = std::mem::replace(member.get_mut(), Box::new(io::empty()));
            member.reset(input);
        }
    }
}

/// Whether anything follows the zeros.
fn skip_zeros(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

struct Hashed<'a> {
    bytes: Bytes<'a>,
    hash: Box<Xxh3Default>,
}

impl Read for Hashed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.hash.update(&buffer[..count]);
        Ok(count)
    }
}

/// Turns UTF-16 into UTF-8.
struct Utf16 {
    unit: fn([u8; 2]) -> u16,
    /// Bytes that do not yet make a character.
    raw: Vec<u8>,
    text: Cursor<Vec<u8>>,
}

impl Utf16 {
    fn read(&mut self, input: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.fill_buf()?.is_empty() {
            if input.take(1 << 16).read_to_end(&mut self.raw)? == 0 {
                let cut = !self.raw.is_empty();
                return if cut { Err(malformed("the UTF-16 text is cut off")) } else { Ok(0) };
            }
            let (mut units, _) = self.raw.as_chunks::<2>();
            if let Some((&last, before)) = units.split_last()
                && (0xd800..0xdc00).contains(&(self.unit)(last))
            {
                units = before;
            }
            let chars = char::decode_utf16(units.iter().copied().map(self.unit));
            let text: String = chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
            self.raw.drain(..2 * units.len());
            self.text = Cursor::new(text.into_bytes());
        }
        self.text.read(buffer)
    }
}

/// A file as text in an encoding that extends ASCII, with lines that end in a line feed.
pub(super) struct Decoder<'a> {
    input: Peeked<Hashed<'a>>,
    utf16: Option<Utf16>,
    /// Whether lines end in a bare carriage return.
    returns_only: bool,
    gzipped: bool,
}

impl<'a> Decoder<'a> {
    /// Faults of the content are [`io::ErrorKind::InvalidData`], here and when reading.
    pub(super) fn new(input: &'a mut dyn Read) -> io::Result<Self> {
        let input = peek(input, GZIP.len())?;
        let gzipped = peeked(&input) == GZIP;
        let bytes = if gzipped {
            Bytes::Gzip(Box::new(GzDecoder::new(Box::new(BufReader::with_capacity(
                1 << 16,
                input,
            )))))
        } else {
            Bytes::Plain(input)
        };
        let input = peek(Hashed { bytes, hash: Box::default() }, 4096)?;
        let start = peeked(&input);
        if let Some((_, advice)) = FOREIGN.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(malformed(*advice));
        }
        if start.get(257..262) == Some(b"ustar") && start.contains(&0) {
            return Err(malformed("this is a tar archive; unpack it first"));
        }
        let unit: Option<fn([u8; 2]) -> u16> = match start {
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(u16::from_be_bytes),
            _ => None,
        };
        let utf16 = unit.map(|unit| Utf16 { unit, raw: Vec::new(), text: Cursor::default() });
        let returns_only =
            !start.contains(&b'\n') && start.iter().rev().skip(3).any(|&b| b == b'\r');
        Ok(Self { input, utf16, returns_only, gzipped })
    }

    pub(super) fn is_gzipped(&self) -> bool {
        self.gzipped
    }

    /// The hash of the decompressed bytes so far.
    pub(super) fn hash(&self) -> u128 {
        self.input.get_ref().1.hash.digest128()
    }
}

impl Read for Decoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.utf16 {
            Some(utf16) => utf16.read(&mut self.input, buffer)?,
            None => self.input.read(buffer)?,
        };
        if self.returns_only {
            buffer[..count].iter_mut().filter(|byte| **byte == b'\r').for_each(|b| *b = b'\n');
        }
        Ok(count)
    }
}
