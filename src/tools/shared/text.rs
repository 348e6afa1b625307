//! Text as people save it, turned into the plain form that the token reader expects.

use crate::problem::Reader;
use encoding_rs::{Decoder, UTF_8};
use std::io::{self, Read};

const CHUNK: usize = 1 << 16;
/// The zeros of the Arabic-Indic, Persian, Devanagari, Thai and full-width digits.
const ZEROS: [u32; 5] = [0x660, 0x6f0, 0x966, 0xe50, 0xff10];

/// A stream decoded by its byte-order mark, with ASCII for every digit and space.
///
/// It reads from its source only when it has nothing left to give, so it suits a dialogue.
pub struct PlainText<R> {
    source: R,
    decoder: Option<Decoder>,
    raw: Vec<u8>,
    plain: String,
    given: usize,
}

impl<R: Read> PlainText<R> {
    pub fn new(source: R) -> Self {
        let decoder = Some(UTF_8.new_decoder());
        Self { source, decoder, raw: vec![0; CHUNK], plain: String::new(), given: 0 }
    }
}

impl<R: Read> Read for PlainText<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.given == self.plain.len() {
            let Some(decoder) = &mut self.decoder else { return Ok(0) };
            let count = self.source.read(&mut self.raw)?;
            self.given = 0;
            self.plain.clear();
            self.plain.reserve(decoder.max_utf8_buffer_length(count).unwrap_or(4 * CHUNK));
            // There is room for the worst case, and a bad byte shows up as U+FFFD in its token.
            let _ = decoder.decode_to_string(&self.raw[..count], &mut self.plain, count == 0);
            if count == 0 {
                self.decoder = None;
            }
            if !self.plain.is_ascii() {
                self.plain = self.plain.chars().filter_map(plain_char).collect();
            }
        }
        let count = (&self.plain.as_bytes()[self.given..]).read(buffer)?;
        self.given += count;
        Ok(count)
    }
}

/// A digit or a space as ASCII, and nothing for an invisible mark.
pub fn plain_char(c: char) -> Option<char> {
    let digit = ZEROS.iter().find_map(|&zero| u32::from(c).checked_sub(zero).filter(|&d| d < 10));
    match c {
        '\u{85}' | '\u{2028}' | '\u{2029}' => Some('\n'),
        // Direction marks come along when numbers are copied from right-to-left pages.
        '\u{feff}' | '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' => None,
        '\u{66b}' => Some('.'),
        _ if !c.is_ascii() && c.is_whitespace() => Some(' '),
        _ => digit.map_or(Some(c), |digit| char::from_digit(digit, 10)),
    }
}

/// A token reader over text in any of the accepted forms.
pub fn reader<'a>(name: &str, source: impl Read + 'a) -> Reader<'a> {
    Reader::new(name, PlainText::new(source))
}

/// The whole of `source` as plain text, with `\n` for every line end.
pub fn read_all(source: impl Read) -> io::Result<String> {
    let mut text = String::new();
    PlainText::new(source).read_to_string(&mut text)?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
