//! The quadratic assignment problem, on QAPLIB files: minimise the sum of A[i][j]·B[p(i)][p(j)].
//!
//!     cargo run --release --example qap -- --input sko100a.dat --time-ms 3800

mod driver;

use lehr::problem::{Reader, Result};
use lehr::{Budget, Model, Step};

/// Whole numbers, held as floats because those multiply fastest on every processor.
type Matrix = Vec<Vec<f64>>;

#[derive(Clone)]
struct Assignment {
    a: Matrix,
    b: Matrix,
    places: Vec<usize>,
    /// What item i would pay at place j if nothing else moved. It makes a delta a few lookups.
    rents: Matrix,
}

impl Model for Assignment {
    type Cost = f64;
    type Move = (usize, usize);

    fn cost(&self) -> f64 {
        let row = |(a, &place): (&Vec<f64>, &usize)| {
            a.iter().zip(&self.places).map(|(a, &other)| a * self.b[place][other]).sum::<f64>()
        };
        self.a.iter().zip(&self.places).map(row).sum()
    }

    fn propose(&mut self, step: &mut Step) -> Option<((usize, usize), f64)> {
        let (i, j) = step.rng.pair_below(self.places.len(), self.places.len());
        let (p, q) = (self.places[i], self.places[j]);
        let cross = |m: &Matrix, i: usize, j: usize, p: usize, q: usize| {
            m[i][q] + m[j][p] - m[i][p] - m[j][q]
        };
        // The rents assume that the other one stays, which the product corrects.
        let delta = cross(&self.rents, i, j, p, q)
            + cross(&self.a, i, j, i, j) * cross(&self.b, p, q, p, q);
        (i != j).then_some(((i, j), delta))
    }

    fn apply(&mut self, (i, j): (usize, usize)) {
        let (p, q) = (self.places[i], self.places[j]);
        let to: Vec<f64> = self.b.iter().map(|row| row[q] - row[p]).collect();
        let from: Vec<f64> = self.b[q].iter().zip(&self.b[p]).map(|(q, p)| q - p).collect();
        for (item, rents) in self.rents.iter_mut().enumerate() {
            let (outward, inward) =
                (self.a[item][i] - self.a[item][j], self.a[i][item] - self.a[j][item]);
            for ((rent, to), from) in rents.iter_mut().zip(&to).zip(&from) {
                *rent += outward * to + inward * from;
            }
        }
        self.places.swap(i, j);
    }

    fn save_into(&self, best: &mut Self) {
        best.places.clone_from(&self.places);
    }
}

fn read(input: &mut Reader, budget: &mut Budget) -> Result<Assignment> {
    let n = input.int("the size", 1..=1000)?;
    let mut matrix = || -> Result<Matrix> {
        (0..n).map(|_| (0..n).map(|_| input.float("an entry", -1e9..=1e9)).collect()).collect()
    };
    let (a, b) = (matrix()?, matrix()?);
    input.finish()?;
    let into: Matrix = (0..n).map(|k| b.iter().map(|row| row[k]).collect()).collect();
    let row = |i: usize| {
        let mut rents = vec![0.0; n];
        for (k, from_k) in b.iter().enumerate() {
            for (j, rent) in rents.iter_mut().enumerate() {
                *rent += a[i][k] * into[k][j] + a[k][i] * from_k[j];
            }
        }
        rents
    };
    // This is cubic. If it uses up the time, no move will ask for the rows that are missing.
    let rents = (0..n).take_while(|_| !budget.out_of_time()).map(row).collect();
    Ok(Assignment { a, b, places: (0..n).collect(), rents })
}

fn main() -> std::process::ExitCode {
    driver::anneal(read, |assignment| &assignment.places)
}

#[test]
fn deltas_are_right_without_symmetry() {
    let mut rng = lehr::Rng::new(1);
    let text = (0..2 * 49).fold("7".to_owned(), |text, _| format!("{text} {}", rng.below(20)));
    let mut search = lehr::Search::new(Budget::iterations(5000), 1).with_verified_deltas(true);
    let model = read(&mut Reader::new("the case", text.as_bytes()), search.budget()).unwrap();
    let outcome = search.anneal(model.clone(), &lehr::Schedule::between(500.0, 10.0));
    assert!(search.mismatch().is_none());
    assert!(outcome.best.cost() == outcome.cost && outcome.cost < model.cost());
}

#[test]
fn with_no_time_the_start_is_the_answer() {
    let mut search = lehr::Search::new(Budget::time(std::time::Duration::ZERO), 1);
    let mut input = Reader::new("the case", &b"2  0 1 2 0  0 3 4 0"[..]);
    let model = read(&mut input, search.budget()).unwrap();
    assert_eq!(search.anneal(model, &lehr::Schedule::default()).cost, 11.0);
}
