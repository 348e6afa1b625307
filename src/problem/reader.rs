//! Tokens from a stream, with errors that name the file and the line.

mod lines;

use super::{Error, Result};
use std::fmt::Display;
use std::io::{self, Read};
use std::ops::RangeInclusive;

const BUFFER_LEN: usize = 1 << 16;

/// Reads tokens that are separated by ASCII white space of any kind.
///
/// It never waits for more input than the token that it was asked for.
///
/// ```
/// let mut input = lehr::problem::Reader::new("case.txt", "3\n12".as_bytes());
/// assert_eq!(input.int("a count", 1..=9).unwrap(), 3);
/// let error = input.int("a digit", 0..=9).unwrap_err();
/// assert!(error.to_string().contains("case.txt, line 2"));
/// ```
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
    #[cfg(feature = "tools")]
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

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

    /// A whole number within `range` that fits an `i64`. `what` names it in an error, as in "a weight".
    #[inline(always)]
    pub fn int<T>(&mut self, what: &str, range: RangeInclusive<T>) -> Result<T>
    where
        T: TryFrom<i64> + PartialOrd + Display,
    {
        self.skip_buffered_space();
        // The fast path takes the space after a number too, so the next one starts right away.
        if let Some((value, digits, space)) = short_number(&self.buffer[self.start..self.end]) {
            if let Some(value) = T::try_from(value).ok().filter(|value| range.contains(value)) {
                self.consume(digits);
                self.pass_space(space);
                return Ok(value);
            }
        }
        self.parse(what, "a whole number", range, |text| {
            T::try_from(text.parse::<i64>().ok()?).ok()
        })
    }

    /// A whole number within `range`, up to the greatest `u64`.
    pub fn unsigned(&mut self, what: &str, range: RangeInclusive<u64>) -> Result<u64> {
        self.parse(what, "a whole number", range, |text| text.parse().ok())
    }

    /// A decimal number within `range`.
    pub fn float(&mut self, what: &str, range: RangeInclusive<f64>) -> Result<f64> {
        self.parse(what, "a number", range, |text| text.parse().ok())
    }

    #[inline(never)]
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

    /// Fails if a token is left that has already arrived. It reads on only if that `is_safe`.
    pub(super) fn finish_what_arrived(&mut self, is_safe: bool) -> Result<()> {
        if !is_safe {
            self.source = Box::new(io::empty());
        }
        self.finish()
    }

    pub(super) fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Passes over the next token, such as one that [`peek`](Self::peek) returned.
    pub fn skip(&mut self) -> Result<()> {
        let length = self.peek()?.len();
        self.consume(length);
        Ok(())
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.start += length;
        self.token_line = self.line;
        self.after_return = false;
    }

    #[inline]
    fn skip_buffered_space(&mut self) {
        while self.start < self.end && is_space(self.buffer[self.start]) {
            self.pass_space(self.buffer[self.start]);
        }
    }

    #[inline]
    fn pass_space(&mut self, byte: u8) {
        self.line += u64::from((byte == b'\r') | (byte == b'\n') & !self.after_return);
        self.after_return = byte == b'\r';
        self.start += 1;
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

/// A token of up to eight digits: its value, its length and the space after it. No digit branches.
#[inline]
fn short_number(text: &[u8]) -> Option<(i64, usize, u8)> {
    const EACH_BYTE: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(*text.first_chunk()?) ^ (EACH_BYTE * u64::from(b'0'));
    // Digits are now bytes below 10, and adding 118 sets the top bit of any other.
    let others = (word | word.wrapping_add(EACH_BYTE * 118)) & (EACH_BYTE * 128);
    let digits = others.trailing_zeros() / 8;
    let space = *text.get(digits as usize).filter(|&&byte| is_space(byte))?;
    let word = word.checked_shl(64 - 8 * digits)?;
    let pairs = (word.wrapping_mul(10).wrapping_add(word >> 8)) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((quads as u32 * 10_000 + (quads >> 32) as u32).into(), digits as usize, space))
}

#[inline]
fn is_space(byte: u8) -> bool {
    (byte == b' ') | (byte.wrapping_sub(b'\t') <= b'\r' - b'\t')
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
    fn reads_lines_grids_and_the_rest_under_every_line_end() {
        for end in ["\n", "\r\n", "\r"] {
            let text = "18446744073709551615 2 \n two  words\n\n7 a tail\n#.#\n\n. . #\n5\n1 2\n3"
                .replace('\n', end);
            for mut reader in
                [Reader::new("f", text.as_bytes()), Reader::new("f", Trickle(text.as_bytes()))]
            {
                assert_eq!(reader.unsigned("x", 0..=u64::MAX).unwrap(), u64::MAX);
                assert_eq!(reader.int("x", 0..=9).unwrap(), 2);
                assert_eq!([(); 2].map(|()| reader.line("x").unwrap()), [" two  words", ""]);
                assert_eq!(
                    (reader.int("x", 0..=9).unwrap(), reader.line("x").unwrap()),
                    (7, "a tail".into())
                );
                assert_eq!(reader.grid("the map", 2, 3, b".#").unwrap(), [b"#.#", b"..#"]);
                assert_eq!(reader.int("x", 0..=9).unwrap(), 5);
                assert_eq!(reader.rest().unwrap().trim_start(), format!("1 2{end}3"));
                assert!(reader.line("a name").unwrap_err().to_string().contains("end of the file"));
            }
        }
        let error = |text: &str| {
            Reader::new("f", text.as_bytes()).grid("the map", 2, 2, b".#").unwrap_err().to_string()
        };
        assert_eq!(
            error("..\n.x"),
            "f, line 2: expected one of \".#\" in column 2 of the map, found 'x'"
        );
        assert_eq!(error("..\n\n...\n"), "f, line 3: expected 2 columns of the map, found 3");
    }

    #[test]
    fn reads_numbers_of_every_length() {
        let values = (0..19).flat_map(|power| {
            [10i64.pow(power) - 1, 10i64.pow(power), 1_234_567_890_987_654_321 / 10i64.pow(power)]
        });
        let text: String = values.clone().map(|value| format!("{value} ")).collect();
        let mut reader = Reader::new("f", text.as_bytes());
        values.for_each(|value| assert_eq!(reader.int("x", 0..=i64::MAX).unwrap(), value));
        for text in ["12:      ", "1/2      ", "\u{b1}1       ", "12345678x "] {
            let mut reader = Reader::new("f", text.as_bytes());
            reader.peek().unwrap();
            assert!(reader.int("x", 0..=i64::MAX).is_err(), "{text}");
        }
    }

    #[test]
    fn refuses_overflow_and_endless_tokens() {
        for text in ["18446744073709551617 ".to_owned(), "0".repeat(100_000)] {
            assert!(Reader::new("f", text.as_bytes()).int("x", 0..=i64::MAX).is_err());
        }
    }
}
