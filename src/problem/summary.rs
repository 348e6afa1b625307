//! How good an answer is.

/// The figures of one answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The quantity that the problem is about, such as the number of servers.
    pub result: f64,
    /// The points for it: at least 0, and higher is better. Benches and tuning add these up.
    pub score: f64,
    /// A result that provably cannot be beaten.
    pub bound: Option<f64>,
    /// Something that the user should be told.
    pub note: Option<String>,
}

impl Summary {
    /// A summary with no bound and no note.
    pub fn new(result: f64, score: f64) -> Self {
        Self { result, score, bound: None, note: None }
    }

    /// Adds a bound.
    #[must_use]
    pub fn with_bound(self, bound: f64) -> Self {
        Self { bound: Some(bound), ..self }
    }

    /// Adds a note.
    #[must_use]
    pub fn with_note(self, note: String) -> Self {
        Self { note: Some(note), ..self }
    }

    /// The distance from the bound, as a fraction of the bound.
    pub fn gap(&self) -> Option<f64> {
        let bound = self.bound?;
        let distance = (self.result - bound).abs();
        if distance == 0.0 { Some(0.0) } else { (bound != 0.0).then(|| distance / bound.abs()) }
    }
}
