//! Undoing gzip, where a stream turns out to have it.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::peek::{Peeked, malformed, peek, peeked};

pub(super) const MAGIC: &[u8] = b"\x1f\x8b";

/// The decompressed bytes of a stream.
pub(super) enum Unzipped<R> {
    Plain(Peeked<R>),
    Gzip(Box<GzDecoder<Compressed<R>>>),
}

impl<R: Read> Unzipped<R> {
    pub(super) fn new(input: R) -> io::Result<Self> {
        let input = peek(input, |start| start.len() >= MAGIC.len())?;
        if !peeked(&input).starts_with(MAGIC) {
            return Ok(Self::Plain(input));
        }
        let input = Compressed(Some(BufReader::with_capacity(1 << 16, input)));
        Ok(Self::Gzip(Box::new(GzDecoder::new(input))))
    }
}

impl<R: Read> Read for Unzipped<R> {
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
            let input = Compressed(member.get_mut().0.take());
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

/// The decoder's input. It is optional only so that it can be taken out and handed back, which is
/// how a decoder is reset for the next member.
pub(super) struct Compressed<R>(Option<BufReader<Peeked<R>>>);

impl<R: Read> Read for Compressed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.as_mut().map_or(Ok(0), |input| input.read(buffer))
    }
}

impl<R: Read> BufRead for Compressed<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.as_mut().map_or(Ok(&[]), BufRead::fill_buf)
    }

    fn consume(&mut self, count: usize) {
        if let Some(input) = &mut self.0 {
            input.consume(count);
        }
    }
}
