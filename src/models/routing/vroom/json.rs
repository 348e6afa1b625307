//! JSON as a tree, read from a stream within fixed limits. Matrices go straight into tables.

use crate::models::routing::Matrix;
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::Number;
use std::cell::Cell;
use std::fmt;
use std::io::{BufReader, Read};

const MOST_BYTES: u64 = 8 << 30;
const MOST_DEPTH: usize = 32;
/// The cells of all matrices, and all other values.
const MOST_CELLS: usize = 500_000_000;
const MOST_VALUES: usize = 30_000_000;
/// The keys of a profile that hold a matrix.
const MATRIX_KEYS: [&str; 3] = ["durations", "distances", "costs"];

pub enum Json {
    Null,
    Bool(bool),
    Number(Number),
    Text(String),
    List(Vec<Json>),
    /// In order, and with any key that is repeated.
    Object(Vec<(String, Json)>),
    Matrix(Matrix),
}

/// A short description, for an error.
impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Number(number) => write!(f, "{number}"),
            Self::Text(text) => {
                write!(f, "the text {:?}", String::from_iter(text.chars().take(40)))
            }
            Self::List(entries) => write!(f, "a list of {}", entries.len()),
            Self::Object(_) => f.write_str("an object"),
            Self::Matrix(_) => f.write_str("a matrix"),
        }
    }
}

/// It takes UTF-8, and UTF-16 with a byte-order mark. The error names the line.
pub fn parse(source: impl Read) -> Result<Json, String> {
    let mut source = source.take(MOST_BYTES);
    let text =
        DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(&mut source);
    let mut reader = serde_json::Deserializer::from_reader(BufReader::with_capacity(1 << 16, text));
    let room = &Room { cells: Cell::new(MOST_CELLS), values: Cell::new(MOST_VALUES) };
    let tree = Value { room, depth: 0, is_in_matrices: false }.deserialize(&mut reader);
    let tree = tree.and_then(|tree| reader.end().map(|()| tree));
    match source.limit() {
        0 => Err(format!("expected less than {} GiB", MOST_BYTES >> 30)),
        _ => tree.map_err(|error| error.to_string()),
    }
}

/// How much more may be read.
struct Room {
    cells: Cell<usize>,
    values: Cell<usize>,
}

#[derive(Clone, Copy)]
struct Value<'a> {
    room: &'a Room,
    depth: usize,
    is_in_matrices: bool,
}

impl<'de> DeserializeSeed<'de> for Value<'_> {
    type Value = Json;

    fn deserialize<D: de::Deserializer<'de>>(self, reader: D) -> Result<Json, D::Error> {
        let left = self.room.values.get().checked_sub(1);
        let too_many = || de::Error::custom(format!("expected at most {MOST_VALUES} values"));
        self.room.values.set(left.ok_or_else(too_many)?);
        if self.depth > MOST_DEPTH {
            return Err(de::Error::custom(format!(
                "expected at most {MOST_DEPTH} levels of nesting"
            )));
        }
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Value<'_> {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Json, E> {
        Ok(Json::Bool(value))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Json, E> {
        Ok(Json::Number(number.into()))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Json, E> {
        Ok(Json::Number(number.into()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Json, E> {
        Ok(Number::from_f64(number).map_or(Json::Null, Json::Number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Json, E> {
        Ok(Json::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Json, A::Error> {
        let (inner, mut entries) = (Self { depth: self.depth + 1, ..self }, Vec::new());
        while let Some(entry) = list.next_element_seed(inner)? {
            entries.push(entry);
        }
        Ok(Json::List(entries))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Json, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = object.next_key::<String>()? {
            let is_matrix = self.depth == 0 && key == "matrix"
                || self.depth == 2 && self.is_in_matrices && MATRIX_KEYS.contains(&key.as_str());
            let is_in_matrices = self.is_in_matrices || self.depth == 0 && key == "matrices";
            let value = match is_matrix {
                true => object.next_value_seed(Rows { room: self.room, key: &key })?,
                false => object.next_value_seed(Self {
                    depth: self.depth + 1,
                    is_in_matrices,
                    ..self
                })?,
            };
            entries.push((key, value));
        }
        Ok(Json::Object(entries))
    }
}

/// A matrix, or null.
struct Rows<'a> {
    room: &'a Room,
    key: &'a str,
}

impl<'de> DeserializeSeed<'de> for Rows<'_> {
    type Value = Json;

    fn deserialize<D: de::Deserializer<'de>>(self, reader: D) -> Result<Json, D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Rows<'_> {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a list of rows for {}", self.key)
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Json, A::Error> {
        let fault = |cause: String| de::Error::custom(format!("{}: {cause}", self.key));
        let (mut cells, mut rows, mut width) = (Vec::new(), 0, None);
        while let Some(length) =
            list.next_element_seed(Row { cells: &mut cells, most: self.room.cells.get() })?
        {
            let width = *width.get_or_insert(length);
            if length != width {
                return Err(fault(format!("expected {width} cells in row {rows}, found {length}")));
            }
            rows += 1;
        }
        if width != Some(rows) {
            let columns = width.unwrap_or(0);
            return Err(fault(format!("expected a square, found {rows} rows of {columns} cells")));
        }
        self.room.cells.set(self.room.cells.get() - cells.len());
        cells.shrink_to_fit();
        Ok(Json::Matrix(Matrix::new(cells)))
    }
}

/// It adds to the cells, and gives the number that it added.
struct Row<'a> {
    cells: &'a mut Vec<u32>,
    most: usize,
}

impl<'de> DeserializeSeed<'de> for Row<'_> {
    type Value = usize;

    fn deserialize<D: de::Deserializer<'de>>(self, reader: D) -> Result<usize, D::Error> {
        reader.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Row<'_> {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a row of a matrix")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut row: A) -> Result<usize, A::Error> {
        let (earlier, largest) = (self.cells.len(), Matrix::NO_ROAD - 1);
        while let Some(cell) = row.next_element::<Option<f64>>()? {
            if self.cells.len() == self.most {
                return Err(de::Error::custom(format!(
                    "expected at most {MOST_CELLS} cells in all matrices"
                )));
            }
            self.cells.push(match cell {
                None => Matrix::NO_ROAD,
                Some(number) if (0.0..=largest.into()).contains(&number) => (number + 0.5) as u32,
                Some(number) => {
                    let fault = format!(
                        "expected null or 0 to {largest} in a row of a matrix, found {number}"
                    );
                    return Err(de::Error::custom(fault));
                }
            });
        }
        Ok(self.cells.len() - earlier)
    }
}
