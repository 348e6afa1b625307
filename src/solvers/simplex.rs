//! The simplex method for pattern LPs: the fewest bins, fractions allowed, that hold a demand.
//!
//! The caller generates the columns. The basis keeps a dense inverse, which suits a few hundred rows.

/// Anything smaller is rounding.
pub const EPSILON: f64 = 1e-9;

/// A way to fill one bin: the row of each item in it, as often as the item occurs.
pub type Pattern = Vec<usize>;

#[derive(Clone)]
pub struct Basis {
    inverse: Vec<Vec<f64>>,
    /// The basic patterns. An empty one stands for the surplus of some row, and costs nothing.
    pub patterns: Vec<Pattern>,
    /// How many bins each pattern fills.
    pub amounts: Vec<f64>,
    /// What an item of each row is worth, in bins.
    pub duals: Vec<f64>,
}

impl Basis {
    /// Starts with a pattern for each row, of so many `copies` of that row's item alone.
    pub fn new(demand: &[f64], copies: &[usize]) -> Self {
        let duals: Vec<f64> = copies.iter().map(|&copies| 1.0 / copies as f64).collect();
        let mut inverse = vec![vec![0.0; demand.len()]; demand.len()];
        for (row, line) in inverse.iter_mut().enumerate() {
            line[row] = duals[row];
        }
        Self {
            inverse,
            patterns: copies.iter().enumerate().map(|(row, &copies)| vec![row; copies]).collect(),
            amounts: demand.iter().zip(&duals).map(|(count, dual)| count * dual).collect(),
            duals,
        }
    }

    /// Takes in a pattern whose items are worth more than one bin.
    pub fn enter(&mut self, pattern: Pattern) {
        let sum = |line: &Vec<f64>| pattern.iter().map(|&row| line[row]).sum::<f64>();
        let rates: Vec<f64> = self.inverse.iter().map(sum).collect();
        self.pivot(&rates, 1.0 - sum(&self.duals), pattern);
    }

    /// Lets a row with a negative dual be covered more than is needed. Returns whether there is one.
    pub fn enter_surplus(&mut self) -> bool {
        let Some(row) = self.duals.iter().position(|&dual| dual < -EPSILON) else { return false };
        let rates: Vec<f64> = self.inverse.iter().map(|line| -line[row]).collect();
        self.pivot(&rates, self.duals[row], Pattern::new());
        true
    }

    /// `rates` is what one unit of the new column takes from each basic one.
    fn pivot(&mut self, rates: &[f64], reduced_cost: f64, pattern: Pattern) {
        // The small addend breaks ties toward a large rate, which keeps the inverse accurate.
        let ratio = |line: usize| (self.amounts[line] + EPSILON) / rates[line];
        let candidates = (0..rates.len()).filter(|&line| rates[line] > EPSILON.sqrt());
        let Some(leaving) = candidates.min_by(|&a, &b| ratio(a).total_cmp(&ratio(b))) else {
            return;
        };
        let pivot: Vec<f64> = self.inverse[leaving].iter().map(|a| a / rates[leaving]).collect();
        let amount = self.amounts[leaving] / rates[leaving];
        for (line, &rate) in rates.iter().enumerate() {
            if rate.abs() > EPSILON {
                add_multiple(&mut self.inverse[line], -rate, &pivot);
                self.amounts[line] = (self.amounts[line] - rate * amount).max(0.0);
            }
        }
        add_multiple(&mut self.duals, reduced_cost, &pivot);
        self.inverse[leaving] = pivot;
        self.amounts[leaving] = amount;
        self.patterns[leaving] = pattern;
    }
}

fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}
