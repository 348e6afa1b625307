//! Reading a VRPLIB file. What the format allows and the example cannot solve is refused by name.

use lehr::problem::{Error, Reader, Result};

const MOST_NODES: usize = 1_000_000;
/// These limits keep a route's load and times within 32 bits.
const LARGEST_COORDINATE: f64 = 1e6;
const LARGEST_TIME: f64 = 1e7;
const LARGEST_LOAD: i32 = 1_000_000_000;

/// Times are in tenths, as distances are when there are windows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub point: [f64; 2],
    pub demand: i32,
    pub service: i32,
    pub window: [i32; 2],
}

#[derive(Debug, PartialEq)]
pub struct Case {
    /// The first is the depot.
    pub nodes: Vec<Node>,
    pub capacity: i32,
    pub vehicles: usize,
    pub has_windows: bool,
}

#[derive(Default)]
struct Parts {
    count: Option<usize>,
    capacity: Option<i32>,
    vehicles: Option<usize>,
    service: i32,
    is_euclidean: bool,
    points: Option<Vec<[f64; 2]>>,
    demands: Option<Vec<i32>>,
    services: Option<Vec<i32>>,
    windows: Option<Vec<[i32; 2]>>,
}

pub fn read(input: &mut Reader) -> Result<Case> {
    let mut parts = Parts::default();
    while !input.peek()?.is_empty() {
        let line = input.line("a keyword")?.trim().to_ascii_uppercase();
        let (keyword, value) = line.split_once([':', ' ', '\t']).unwrap_or((&line, ""));
        let value = value.trim_start_matches([':', ' ', '\t']);
        match (keyword, value) {
            ("EOF", _) => break,
            ("" | "NAME" | "COMMENT" | "DISPLAY_DATA_TYPE", _)
            | ("TYPE", "CVRP" | "VRPTW" | "CVRPTW")
            | ("NODE_COORD_TYPE", "TWOD_COORDS") => {}
            ("EDGE_WEIGHT_TYPE", "EUC_2D") => parts.is_euclidean = true,
            ("DIMENSION", _) if parts.count.is_none() => {
                parts.count = Some(number(input, keyword, value, 1, MOST_NODES)?);
            }
            ("VEHICLES", _) => parts.vehicles = Some(number(input, keyword, value, 1, MOST_NODES)?),
            ("CAPACITY", _) => {
                parts.capacity = Some(number(input, keyword, value, 0, LARGEST_LOAD)?)
            }
            ("SERVICE_TIME", _) => {
                parts.service = tenths(number(input, keyword, value, 0.0, LARGEST_TIME)?);
            }
            (_, "") if keyword.ends_with("_SECTION") => parts.read_section(input, keyword)?,
            _ => return Err(refusal(input, keyword, &line)),
        }
    }
    parts.into_case().map_err(|part| input.malformed(format!("expected {part}, found none")))
}

impl Parts {
    fn read_section(&mut self, input: &mut Reader, name: &str) -> Result<()> {
        let coordinate = |input: &mut Reader| {
            input.float("a coordinate", -LARGEST_COORDINATE..=LARGEST_COORDINATE)
        };
        let time = |input: &mut Reader| Ok(tenths(input.float("a time", 0.0..=LARGEST_TIME)?));
        let count = self.count;
        match name {
            "NODE_COORD_SECTION" => rows(input, name, count, &mut self.points, |input| {
                Ok([coordinate(input)?, coordinate(input)?])
            }),
            "DEMAND_SECTION" => rows(input, name, count, &mut self.demands, |input| {
                input.int("a demand", 0..=LARGEST_LOAD)
            }),
            "SERVICE_TIME_SECTION" => rows(input, name, count, &mut self.services, time),
            "TIME_WINDOW_SECTION" => rows(input, name, count, &mut self.windows, |input| {
                let [opens, closes] = [time(input)?, time(input)?];
                let error = || input.malformed("expected a window that opens before it closes");
                (opens <= closes).then_some([opens, closes]).ok_or_else(error)
            }),
            "DEPOT_SECTION" => {
                input.int("node 1 as the depot in DEPOT_SECTION", 1..=1)?;
                if input.peek()?.first().is_some_and(|first| !first.is_ascii_alphabetic()) {
                    input.int("only one depot in DEPOT_SECTION, and then -1", -1..=-1)?;
                }
                Ok(())
            }
            _ => Err(input.malformed(format!("{name:.60} is not supported"))),
        }
    }

    /// Fails with the name of a missing part.
    fn into_case(self) -> std::result::Result<Case, &'static str> {
        self.is_euclidean.then_some(()).ok_or("an EDGE_WEIGHT_TYPE")?;
        let points = self.points.ok_or("a NODE_COORD_SECTION")?;
        let demands = self.demands.ok_or("a DEMAND_SECTION")?;
        let node = |node: usize| Node {
            point: points[node],
            demand: if node == 0 { 0 } else { demands[node] },
            service: match &self.services {
                _ if node == 0 => 0,
                Some(services) => services[node],
                None => self.service,
            },
            window: self.windows.as_ref().map_or([0, 0], |windows| windows[node]),
        };
        Ok(Case {
            nodes: (0..points.len()).map(node).collect(),
            capacity: self.capacity.ok_or("a CAPACITY")?,
            vehicles: self.vehicles.unwrap_or(usize::MAX).min(points.len() - 1),
            has_windows: self.windows.is_some(),
        })
    }
}

fn tenths(time: f64) -> i32 {
    (10.0 * time).round() as i32
}

fn number<T>(input: &Reader, keyword: &str, value: &str, least: T, most: T) -> Result<T>
where
    T: std::str::FromStr + std::fmt::Display + PartialOrd,
{
    value.parse().ok().filter(|number| least <= *number && *number <= most).ok_or_else(|| {
        input.malformed(format!("expected a {keyword} from {least} to {most}, found {value:.40?}"))
    })
}

/// Fills `table` with a row for each node, in any order.
fn rows<T: Clone>(
    input: &mut Reader,
    name: &str,
    count: Option<usize>,
    table: &mut Option<Vec<T>>,
    row: impl Fn(&mut Reader) -> Result<T>,
) -> Result<()> {
    let count = count.filter(|_| table.is_none());
    let count =
        count.ok_or_else(|| input.malformed(format!("expected one {name}, after DIMENSION")))?;
    let (mut rows, what) = (vec![None; count], format!("one of the {count} nodes in {name}"));
    for _ in 0..count {
        let node: usize = input.int(&what, 1..=count)?;
        if rows[node - 1].replace(row(input)?).is_some() {
            return Err(input.malformed(format!("expected each node once, found {node} again")));
        }
    }
    *table = Some(rows.into_iter().flatten().collect());
    Ok(())
}

fn refusal(input: &Reader, keyword: &str, line: &str) -> Error {
    input.malformed(match keyword.parse::<usize>() {
        Ok(_) => format!("expected no more nodes than DIMENSION declares, found {line:.60?}"),
        Err(_) => format!("{line:.60?} is not supported"),
    })
}
