//! Where the partner of a move comes from. The sources that lead to accepted moves get more turns,
//! so the search does not rely on neighbours in a problem that has no geometry.

use crate::Rng;

/// Every source keeps this share.
const LEAST_SHARE: f64 = 0.01;
/// What is remembered of the counts at each update.
const MEMORY: f64 = 0.8;

#[derive(Clone, Copy)]
pub enum Source {
    Neighbours,
    SameSequence,
    /// At about the same position in any sequence, and so at about the same time.
    Abreast,
    Anywhere,
}

#[derive(Clone)]
pub struct Sources {
    tries: [f64; 4],
    successes: [f64; 4],
    shares: [f64; 4],
}

impl Sources {
    pub fn new() -> Self {
        Self { tries: [0.0; 4], successes: [0.0; 4], shares: [0.8, 0.05, 0.05, 0.1] }
    }

    #[inline]
    pub fn draw(&mut self, rng: &mut Rng) -> Source {
        let source = match rng.unit() {
            draw if draw < self.shares[0] => Source::Neighbours,
            draw if draw < self.shares[0] + self.shares[1] => Source::SameSequence,
            draw if draw < 1.0 - self.shares[3] => Source::Abreast,
            _ => Source::Anywhere,
        };
        self.tries[source as usize] += 1.0;
        source
    }

    #[inline]
    pub fn share(&self, source: Source) -> f64 {
        self.shares[source as usize]
    }

    pub fn reward(&mut self, source: Source) {
        self.successes[source as usize] += 1.0;
    }

    /// Makes the shares follow the recent rates of success. Without counts, they are even.
    pub fn update(&mut self) {
        let rates = [0, 1, 2, 3]
            .map(|source| (self.successes[source] + 0.1) / (self.tries[source] + 500.0));
        let total: f64 = rates.iter().sum();
        if self.tries.iter().sum::<f64>() > 0.0 {
            self.shares = rates.map(|rate| LEAST_SHARE + (1.0 - 4.0 * LEAST_SHARE) * rate / total);
        }
        self.tries.iter_mut().chain(&mut self.successes).for_each(|count| *count *= MEMORY);
    }
}
