//! Reading a TSPLIB file. What the format allows and the example cannot solve is refused by name.

use crate::plane::Point;
use lehr::problem::{Error, Reader, Result};

const MOST_CITIES: usize = 10_000_000;
const LARGEST_COORDINATE: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    Rounded,
    RoundedUp,
    PseudoEuclidean,
}

impl Metric {
    /// From the square of the straight distance.
    #[inline]
    pub fn distance(self, square: f64) -> i64 {
        let root = match self {
            Self::Rounded => return (square.sqrt() + 0.5) as i64,
            Self::RoundedUp => square.sqrt(),
            Self::PseudoEuclidean => (square / 10.0).sqrt(),
        };
        root.ceil() as i64
    }
}

pub fn read(input: &mut Reader) -> Result<(Metric, Vec<Point>)> {
    let (mut count, mut metric, mut points) = (None, None, None);
    while !input.peek()?.is_empty() {
        let line = input.line("a keyword")?.trim().to_ascii_uppercase();
        let (keyword, value) = line.split_once([':', ' ', '\t']).unwrap_or((&line, ""));
        let value = value.trim_start_matches([':', ' ', '\t']);
        let kind = value.split_whitespace().next().unwrap_or_default();
        match (keyword, kind) {
            ("EOF", _) => break,
            ("" | "NAME" | "COMMENT" | "CAPACITY" | "DISPLAY_DATA_TYPE", _)
            | ("TYPE", "TSP")
            | ("EDGE_WEIGHT_FORMAT", "FUNCTION")
            | ("NODE_COORD_TYPE", "TWOD_COORDS") => {}
            ("DIMENSION", _) if points.is_none() => count = Some(dimension(input, value)?),
            ("EDGE_WEIGHT_TYPE", "EUC_2D") => metric = Some(Metric::Rounded),
            ("EDGE_WEIGHT_TYPE", "CEIL_2D") => metric = Some(Metric::RoundedUp),
            ("EDGE_WEIGHT_TYPE", "ATT") => metric = Some(Metric::PseudoEuclidean),
            ("NODE_COORD_SECTION", "") if points.is_none() => points = Some(cities(input, count)?),
            ("DISPLAY_DATA_SECTION", "") => _ = cities(input, count)?,
            ("FIXED_EDGES_SECTION", "") if input.peek()? == b"-1" => input.skip()?,
            _ => return Err(refusal(input, keyword, &line)),
        }
    }
    let points =
        points.ok_or_else(|| input.malformed("expected a NODE_COORD_SECTION, found none"))?;
    Ok((metric.ok_or_else(|| input.malformed("expected an EDGE_WEIGHT_TYPE, found none"))?, points))
}

fn dimension(input: &Reader, value: &str) -> Result<usize> {
    value.parse().ok().filter(|count| (3..=MOST_CITIES).contains(count)).ok_or_else(|| {
        input.malformed(format!("expected a DIMENSION from 3 to {MOST_CITIES}, found {value:.40?}"))
    })
}

/// Each city once, in any order.
fn cities(input: &mut Reader, count: Option<usize>) -> Result<Vec<Point>> {
    let count = count.ok_or_else(|| input.malformed("expected a DIMENSION before the cities"))?;
    let (mut points, what) =
        (vec![None; count], format!("one of the {count} cities that DIMENSION declares"));
    for _ in 0..count {
        let city: usize = input.int(&what, 1..=count)?;
        let mut coordinate = |name| input.float(name, -LARGEST_COORDINATE..=LARGEST_COORDINATE);
        if points[city - 1].replace([coordinate("x")?, coordinate("y")?]).is_some() {
            return Err(input.malformed(format!("expected each city once, found {city} again")));
        }
    }
    Ok(points.into_iter().flatten().collect())
}

fn refusal(input: &Reader, keyword: &str, line: &str) -> Error {
    let expected = match keyword {
        "TYPE" => "the TYPE TSP",
        "EDGE_WEIGHT_TYPE" | "EDGE_WEIGHT_FORMAT" | "EDGE_WEIGHT_SECTION" => {
            "EUC_2D, CEIL_2D or ATT distances"
        }
        "NODE_COORD_TYPE" => "TWOD_COORDS",
        "FIXED_EDGES_SECTION" | "EDGE_DATA_FORMAT" | "EDGE_DATA_SECTION" => {
            "a tour with no fixed or missing edges"
        }
        _ if keyword.parse::<usize>().is_ok() => "no more cities than DIMENSION declares",
        _ => "a keyword of a TSP file",
    };
    input.malformed(format!("expected {expected}, found {line:.60?}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILE: &str = "NAME: t\nCOMMENT : not EUC_2D\nTYPE : TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE : ATT\n\
                        NODE_COORD_SECTION\n1 0 0\n3 1e1 2.5\n2 -3 4\nEOF\n";

    fn edited(old: &str, new: &str) -> Result<(Metric, Vec<Point>)> {
        read(&mut Reader::new("t", FILE.replace(old, new).as_bytes()))
    }

    #[test]
    fn every_spelling_means_the_same() {
        for (old, new) in [
            ("SECTION", "SECTION:"),
            ("SECTION", "SECTION : "),
            (" : ", ":"),
            ("\n", " \r\n\r\n"),
            ("EOF\n", ""),
            ("ATT", "att"),
            ("EOF", "FIXED_EDGES_SECTION\n-1\nDISPLAY_DATA_SECTION\n1 1 1\n2 2 2\n3 3 3"),
        ] {
            let points = vec![[0.0, 0.0], [-3.0, 4.0], [10.0, 2.5]];
            assert_eq!(edited(old, new).unwrap(), (Metric::PseudoEuclidean, points), "{new}");
        }
    }

    #[test]
    fn the_rest_is_refused_by_name() {
        for (old, new, words) in [
            ("DIMENSION: 3", "DIMENSION: 100", "line 10: expected one of the 100 cities"),
            ("EOF", "4 1 1", "line 10: expected no more cities"),
            ("3 1e1", "1 1e1", "line 8: expected each city once"),
            (
                "ATT",
                "GEO",
                "line 5: expected EUC_2D, CEIL_2D or ATT distances, found \"EDGE_WEIGHT_TYPE : GEO",
            ),
            (": TSP", ": ATSP", "line 3: expected the TYPE TSP"),
            ("EOF", "FIXED_EDGES_SECTION\n1 2\n-1", "line 10: expected a tour with no fixed"),
            ("DIMENSION: 3\n", "", "line 5: expected a DIMENSION"),
            ("EDGE_WEIGHT_TYPE : ATT\n", "", "expected an EDGE_WEIGHT_TYPE"),
        ] {
            let error = edited(old, new).unwrap_err().to_string();
            assert!(error.contains(words), "{error}");
        }
    }

    #[test]
    fn distances_round_as_specified() {
        let metrics = [Metric::Rounded, Metric::RoundedUp, Metric::PseudoEuclidean];
        assert_eq!(metrics.map(|metric| metric.distance(101.0)), [10, 11, 4]);
    }
}
