//! Looking at the start of a stream without taking it away.

use std::io::{self, Chain, Cursor, Read};

/// A reader with the bytes that were looked at put back in front.
pub(super) type Peeked<R> = Chain<Cursor<Vec<u8>>, R>;

/// The most bytes that are looked at.
const MOST: usize = 4096;

/// Reads until `is_enough` holds of the bytes so far, or the stream ends.
///
/// It never waits for more than that, because the other end of a pipe may be waiting for an answer.
pub(super) fn peek<R: Read>(
    mut input: R,
    is_enough: impl Fn(&[u8]) -> bool,
) -> io::Result<Peeked<R>> {
    let (mut start, mut length) = (vec![0; MOST], 0);
    while length < MOST && !is_enough(&start[..length]) {
        match input.read(&mut start[length..]) {
            Ok(0) => break,
            Ok(count) => length += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    start.truncate(length);
    Ok(Cursor::new(start).chain(input))
}

/// The bytes that [`peek`] looked at.
pub(super) fn peeked<R>(input: &Peeked<R>) -> &[u8] {
    input.get_ref().0.get_ref()
}

/// The error for a fault of a file's content, as opposed to a failure to read it.
pub(super) fn malformed(message: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message.into())
}
