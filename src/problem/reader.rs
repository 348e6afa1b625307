//! Tokens from a stream, with errors that name the file and the line.

use super::{Error, Result};
use std::fmt::Display;
use std::io::{self, Read};
use std::ops::RangeInclusive;

const BUFFER_LEN: usize = 1 << 16;
/// So many digits always fit in an `i64`.
const SAFE_DIGITS: usize = 18;

/// Reads tokens that are separated by ASCII white space of any kind.
///
/// It never waits for more input than the token that it was asked for.
pub struct Reader<'a> {
    name: String,
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// The unread part of the buffer is `start..end`.
    start: usize,
    end: usize,
    line: u64,
    token_line: u64,
    after_return: bool,
    bytes_read: u64,
}

impl<'a> Reader<'a> {
    /// A reader whose errors call the source `name`.
    pub fn new(name: &str, source: impl Read + 'a) -> Self {
        Self {
            name: name.to_owned(),
            source: Box::new(source),
            buffer: vec![0; BUFFER_LEN],
            start: 0,
            end: 0,
            line: 1,
            token_line: 1,
            after_return: false,
            bytes_read: 0,
        }
    }

    /// A whole number within `range`. `what` names it in an error, as in "a weight".
    #[inline]
    pub fn int<T>(&mut self, what: &str, range: RangeInclusive<T>) -> Result<T>
    where
        T: TryFrom<i64> + PartialOrd + Display,
    {
        self.skip_buffered_space();
        let unread = &self.buffer[self.start..self.end];
        let (mut value, mut digits) = (0, 0);
        for &byte in unread.iter().take(SAFE_DIGITS).take_while(|byte| byte.is_ascii_digit()) {
            value = 10 * value + i64::from(byte - b'0');
            digits += 1;
        }
        let is_whole = digits > 0 && unread.get(digits).is_some_and(|&byte| is_space(byte));
        match T::try_from(value) {
            Ok(value) if is_whole && range.contains(&value) => {
                self.consume(digits);
                Ok(value)
            }
            _ => self.parse(what, "a whole number", range, |text| {
                T::try_from(text.parse::<i64>().ok()?).ok()
            }),
        }
    }

    /// A decimal number within `range`.
    pub fn float(&mut self, what: &str, range: RangeInclusive<f64>) -> Result<f64> {
        self.parse(what, "a number", range, |text| text.parse().ok())
    }

    #[cold]
    fn parse<T: PartialOrd + Display>(
        &mut self,
        what: &str,
        class: &str,
        range: RangeInclusive<T>,
        parse: fn(&str) -> Option<T>,
    ) -> Result<T> {
        let text = self.peek()?;
        let (length, value) = (text.len(), std::str::from_utf8(text).ok().and_then(parse));
        let Some(value) = value.filter(|value| range.contains(value)) else {
            let (low, high) = range.into_inner();
            return Err(self.unexpected(&format!("{what} ({class} from {low} to {high})")));
        };
        self.consume(length);
        Ok(value)
    }

    /// Any token.
    pub fn word(&mut self, what: &str) -> Result<String> {
        let token = self.peek()?;
        let (length, word) = (token.len(), String::from_utf8_lossy(token).into_owned());
        if length == 0 {
            return Err(self.unexpected(what));
        }
        self.consume(length);
        Ok(word)
    }

    /// The next token, which stays unread. It is empty at the end of the input.
    pub fn peek(&mut self) -> Result<&[u8]> {
        loop {
            self.skip_buffered_space();
            let length = self.buffer[self.start..self.end].iter().position(|&byte| is_space(byte));
            if let Some(length) = length {
                return Ok(&self.buffer[self.start..self.start + length]);
            }
            if self.end - self.start == BUFFER_LEN {
                let line = self.line;
                let message = format!("{}, line {line}: expected a short token", self.name);
                return Err(Error::malformed(format!("{message}, found one of over 64 KiB")));
            }
            if !self.refill()? {
                return Ok(&self.buffer[self.start..self.end]);
            }
        }
    }

    /// Fails unless nothing but white space is left.
    pub fn finish(&mut self) -> Result<()> {
        if self.peek()?.is_empty() {
            return Ok(());
        }
        Err(self.unexpected("the end of the file after the last record"))
    }

    /// An error that says that the next token is not `what`.
    pub fn unexpected(&mut self, what: &str) -> Error {
        let found = match self.peek() {
            Err(error) => return error,
            Ok([]) => return self.malformed(format!("expected {what}, found the end of the file")),
            Ok(token) => format!("{:?}", String::from_utf8_lossy(&token[..token.len().min(40)])),
        };
        self.token_line = self.line;
        self.malformed(format!("expected {what}, found {found}"))
    }

    /// An error about the format, at the line of the last token.
    pub fn malformed(&self, message: impl Display) -> Error {
        Error::malformed(format!("{}, line {}: {message}", self.name, self.token_line))
    }

    /// An error about a rule of the problem, at the line of the last token.
    pub fn broken_rule(&self, message: impl Display) -> Error {
        Error::broken_rule(self.malformed(message))
    }

    /// Whether a token has arrived and is still unread. This never waits.
    pub(super) fn has_pending_token(&mut self) -> bool {
        self.skip_buffered_space();
        self.buffer[self.start..self.end].iter().any(|&byte| is_space(byte))
    }

    pub(super) fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Passes over a token that [`peek`](Self::peek) returned.
    #[inline]
    pub(crate) fn consume(&mut self, length: usize) {
        self.start += length;
        self.token_line = self.line;
        self.after_return = false;
    }

    #[inline]
    fn skip_buffered_space(&mut self) {
        while self.start < self.end && is_space(self.buffer[self.start]) {
            let byte = self.buffer[self.start];
            self.line += u64::from(byte == b'\r' || (byte == b'\n' && !self.after_return));
            self.after_return = byte == b'\r';
            self.start += 1;
        }
    }

    fn refill(&mut self) -> Result<bool> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        loop {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(count) => {
                    self.end += count;
                    self.bytes_read += count as u64;
                    return Ok(count > 0);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    return Err(Error::io(error.kind(), format!("{}: {error}", self.name)));
                }
            }
        }
    }
}

#[inline]
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hands out one byte at a time, so every token straddles a refill.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    #[test]
    fn counts_lines_under_every_line_end() {
        let text = b"12\r\n-3\r4\n\n\x0b 9223372036854775807\r\n\t5.0";
        for mut reader in [Reader::new("f", &text[..]), Reader::new("f", Trickle(text))] {
            for expected in [12, -3, 4, i64::MAX] {
                assert_eq!(reader.int("x", i64::MIN..=i64::MAX).unwrap(), expected);
            }
            assert_eq!(
                reader.int("a size", 1..=9).unwrap_err().to_string(),
                "f, line 6: expected a size (a whole number from 1 to 9), found \"5.0\""
            );
        }
    }

    #[test]
    fn refuses_overflow_and_endless_tokens() {
        for text in ["18446744073709551617 ".to_owned(), "0".repeat(100_000)] {
            assert!(Reader::new("f", text.as_bytes()).int("x", 0..=i64::MAX).is_err());
        }
    }
}
