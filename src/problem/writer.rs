//! Tokens to a stream.

use super::Result;
use std::io::Write;

const BUFFER_LEN: usize = 1 << 16;

/// Writes lines of tokens with one space between them, through a buffer.
///
/// ```
/// let mut text = Vec::new();
/// let mut output = lehr::problem::Writer::new(&mut text);
/// output.word("route").line([4, 1, 3]).unwrap();
/// output.flush().unwrap();
/// drop(output);
/// assert_eq!(text, b"route 4 1 3\n");
/// ```
pub struct Writer<'a> {
    sink: &'a mut dyn Write,
    buffer: Vec<u8>,
    mid_line: bool,
}

impl<'a> Writer<'a> {
    /// A writer on `sink`. Call [`flush`](Self::flush) when done.
    pub fn new(sink: &'a mut dyn Write) -> Self {
        Self { sink, buffer: Vec::with_capacity(2 * BUFFER_LEN), mid_line: false }
    }

    /// Adds a whole number to the line.
    #[inline]
    pub fn int<T: TryInto<i128>>(&mut self, value: T) -> &mut Self {
        let value = value.try_into().unwrap_or(i128::MAX);
        let Ok(mut rest) = u64::try_from(value) else { return self.word(&value.to_string()) };
        self.separate();
        let first = self.buffer.len();
        loop {
            self.buffer.push(b'0' + (rest % 10) as u8);
            rest /= 10;
            if rest == 0 {
                self.buffer[first..].reverse();
                return self;
            }
        }
    }

    /// Adds any text to the line.
    #[inline]
    pub fn word(&mut self, word: &str) -> &mut Self {
        self.separate();
        self.buffer.extend_from_slice(word.as_bytes());
        self
    }

    /// Adds whole numbers to the line, and ends it.
    pub fn line<T: TryInto<i128>>(&mut self, values: impl IntoIterator<Item = T>) -> Result<()> {
        for value in values {
            self.int(value);
        }
        self.end_line()
    }

    /// Ends the line.
    #[inline]
    pub fn end_line(&mut self) -> Result<()> {
        self.buffer.push(b'\n');
        self.mid_line = false;
        if self.buffer.len() >= BUFFER_LEN {
            self.flush()?;
        }
        Ok(())
    }

    /// Sends everything that was written so far.
    pub fn flush(&mut self) -> Result<()> {
        self.sink.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(self.sink.flush()?)
    }

    #[inline]
    fn separate(&mut self) {
        if self.mid_line {
            self.buffer.push(b' ');
        }
        self.mid_line = true;
    }
}
