//! The cost of the longest sequence, as a sum over all sequences.
//!
//! A greatest value gives the search no reason to shorten the second longest. So each sequence pays
//! for its excess over a level, and pays a little already as it comes near. That is a smooth form of
//! the greatest value, which gets sharper as the search goes on.

/// The width of the smoothing at the start and at the end, as a share of the longest cost.
const WIDTHS: [f64; 2] = [0.2, 0.02];

#[derive(Clone)]
pub struct Balance {
    weight: f64,
    /// By sequence, its cost by the rules alone.
    costs: Vec<f64>,
    surcharges: Vec<f64>,
    level: f64,
    width: f64,
}

impl Balance {
    pub fn new(weight: f64, sequences: usize) -> Self {
        Self {
            weight,
            costs: vec![0.0; sequences],
            surcharges: vec![0.0; sequences],
            level: 0.0,
            width: 1.0,
        }
    }

    pub fn set(&mut self, sequence: usize, cost: f64) {
        (self.costs[sequence], self.surcharges[sequence]) = (cost, self.surcharge(cost));
    }

    /// The true charge for the longest sequence, less all surcharges.
    pub fn offset(&self) -> f64 {
        self.weight * self.longest() - self.surcharges.iter().sum::<f64>()
    }

    /// It is 0 for a cost of 0.
    #[inline(never)]
    pub fn surcharge(&self, cost: f64) -> f64 {
        let excess = (cost - self.level) / self.width;
        let smooth = if excess > 0.0 { 1.0 + excess } else { excess.exp() };
        self.weight * self.width * (smooth - (-self.level / self.width).exp())
    }

    /// Sets the level so that the slopes of all surcharges add up to the weight.
    pub fn sharpen(&mut self, progress: f64) {
        let longest = self.longest();
        let scale = if longest > 0.0 { longest } else { self.width / WIDTHS[0] };
        self.width = scale * WIDTHS[0] * (WIDTHS[1] / WIDTHS[0]).powf(progress);
        let slopes: f64 = self.costs.iter().map(|cost| ((cost - longest) / self.width).exp()).sum();
        self.level = longest + self.width * slopes.max(1.0).ln();
        (0..self.costs.len()).for_each(|sequence| self.set(sequence, self.costs[sequence]));
    }

    fn longest(&self) -> f64 {
        self.costs.iter().copied().fold(0.0, f64::max)
    }
}
