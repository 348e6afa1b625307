//! Talking to a program as the judge of an online problem does.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{ChildStdin, ChildStdout};

/// A longer reply is passed on in pieces, so that memory stays bounded.
const LONGEST_PIECE: u64 = 1 << 16;

/// Sends the header, then each request only after the reply to the one before.
pub(super) fn talk(
    mut to: ChildStdin,
    from: ChildStdout,
    case: &str,
    header_lines: usize,
    mut replies: impl Write,
) -> io::Result<()> {
    let (mut from, mut piece) = (BufReader::new(from), Vec::new());
    for (number, line) in case.lines().filter(|line| !line.trim().is_empty()).enumerate() {
        to.write_all(format!("{line}\n").as_bytes())?;
        let mut is_answered = number < header_lines;
        while !is_answered {
            piece.clear();
            is_answered = from.by_ref().take(LONGEST_PIECE).read_until(b'\n', &mut piece)? == 0
                || piece.ends_with(b"\n");
            replies.write_all(&piece)?;
        }
    }
    replies.flush()?;
    // Its input stays open: like a judge, we expect it to exit by itself.
    io::copy(&mut from, &mut replies)?;
    replies.flush()
}
