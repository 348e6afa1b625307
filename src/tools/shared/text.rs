//! Text as people save it, turned into the plain form that the token reader expects.

use crate::problem::Reader;
use std::io::{self, Read};

const CHUNK: usize = 1 << 16;
/// The zeros of the Arabic-Indic, Persian, Devanagari, Thai and full-width digits.
const ZEROS: [u32; 5] = [0x660, 0x6f0, 0x966, 0xe50, 0xff10];

/// A stream decoded by its byte-order mark, with ASCII for every digit and space.
///
/// It reads from its source only when it has nothing left to give, so it suits a dialogue.
pub struct PlainText<R> {
    source: R,
    has_ended: bool,
    /// Unknown until the first two bytes could have been a mark.
    encoding: Option<Encoding>,
    /// The bytes that have been read and not decoded are at its start.
    raw: Vec<u8>,
    undecoded: usize,
    plain: String,
    given: usize,
}

/// Every solver's crate builds this file, and a crate for all encodings would take it seconds longer.
#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

impl Encoding {
    fn of(start: &[u8], has_ended: bool) -> Option<Self> {
        match start {
            [0xff, 0xfe, ..] => Some(Self::Utf16(u16::from_le_bytes)),
            [0xfe, 0xff, ..] => Some(Self::Utf16(u16::from_be_bytes)),
            [0xfe | 0xff] if !has_ended => None,
            _ => Some(Self::Utf8),
        }
    }

    /// How many of the bytes come before a last character that may be unfinished.
    fn finished(self, bytes: &[u8]) -> usize {
        match self {
            Self::Utf8 => {
                let tail = &bytes[bytes.len().saturating_sub(3)..];
                let lead = tail.iter().rposition(|&byte| byte >= 0xc0);
                let lead = lead.filter(|&at| tail[at].leading_ones() as usize > tail.len() - at);
                bytes.len() - lead.map_or(0, |at| tail.len() - at)
            }
            Self::Utf16(unit) => {
                let even = bytes.len() / 2 * 2;
                let is_half = |&pair: &[u8; 2]| (0xd800..0xdc00).contains(&unit(pair));
                even - 2 * usize::from(bytes[..even].last_chunk().is_some_and(is_half))
            }
        }
    }

    /// A bad byte shows up as U+FFFD in its token.
    fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Utf8 => match std::str::from_utf8(bytes) {
                Ok(text) => text.to_owned(),
                Err(_) => String::from_utf8_lossy(bytes).into_owned(),
            },
            Self::Utf16(unit) => {
                let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xfffd, unit));
                String::from_utf16_lossy(&units.collect::<Vec<_>>())
            }
        }
    }
}

impl<R: Read> PlainText<R> {
    pub fn new(source: R) -> Self {
        let (raw, plain) = (vec![0; CHUNK], String::new());
        Self { source, has_ended: false, encoding: None, raw, undecoded: 0, plain, given: 0 }
    }

    fn refill(&mut self) -> io::Result<()> {
        let count = self.source.read(&mut self.raw[self.undecoded..])?;
        (self.has_ended, self.undecoded) = (count == 0, self.undecoded + count);
        let bytes = &self.raw[..self.undecoded];
        self.encoding = self.encoding.or(Encoding::of(bytes, self.has_ended));
        let Some(encoding) = self.encoding else { return Ok(()) };
        let length = if self.has_ended { bytes.len() } else { encoding.finished(bytes) };
        (self.plain, self.given) = (encoding.decode(&bytes[..length]), 0);
        self.raw.copy_within(length..self.undecoded, 0);
        self.undecoded -= length;
        // This also drops the byte-order mark.
        if !self.plain.is_ascii() {
            self.plain = self.plain.chars().filter_map(plain_char).collect();
        }
        Ok(())
    }
}

impl<R: Read> Read for PlainText<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.given == self.plain.len() && !self.has_ended {
            self.refill()?;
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

#[cfg(feature = "tools")]
#[test]
fn text_is_decoded_as_by_a_full_decoder_wherever_it_is_cut() {
    let rng = &mut crate::Rng::new(0);
    for _ in 0..3000 {
        let characters = ['\u{feff}', '1', ' ', 'é', '€', '𝄞'];
        let text: String = [0]
            .into_iter()
            .chain((0..6).map(|_| rng.between(1, 5)))
            .map(|it| characters[it])
            .collect();
        let mut bytes: Vec<u8> = match rng.below(3) {
            0 => text.into_bytes(),
            1 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        };
        if rng.chance(0.3) {
            let at = rng.below(bytes.len());
            bytes[at] = rng.bits() as u8;
        }
        let expected: String =
            encoding_rs::UTF_8.decode(&bytes).0.chars().filter_map(plain_char).collect();
        let (first, rest) = bytes.split_at(rng.below(bytes.len()));
        let (second, third) = rest.split_at(rng.below(rest.len()));
        let found = io::read_to_string(PlainText::new(first.chain(second).chain(third))).unwrap();
        assert_eq!(found, expected, "{bytes:?}");
    }
}
