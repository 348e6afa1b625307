//! Requests that fit only together, as along a one-way lane or under a least load.

use super::problem::Problem;
use super::rules::{Rules, append_all};
use super::statement::Tie;

impl<R: Rules> Problem<'_, R> {
    /// Appends `requests` to `state` one after another, until `finish` gives the sequence a cost.
    ///
    /// It moves the requests that it took to the front, in order. It returns their number and the cost.
    pub fn chain(
        &self,
        sequence: usize,
        mut state: R::State,
        requests: &mut [usize],
        mut finish: impl FnMut(R::State) -> Option<f64>,
    ) -> Option<(usize, f64)> {
        for length in 0..requests.len() {
            let mut next = None;
            for index in length..requests.len() {
                (!self.deadline.has_passed()).then_some(())?;
                let request = requests[index];
                let longer = match self.tie(request) {
                    Tie::Before(second) => append_all(self.rules, &state, &[request, second]).ok(),
                    Tie::Within(home) if home != sequence => None,
                    _ => self.rules.append(&state, request),
                };
                let Some(longer) = longer else { continue };
                // The first request that fits leads, whatever another could do alone.
                let may_end = length > 0 || next.is_none();
                if let Some(cost) = may_end.then(|| finish(longer.clone())).flatten() {
                    requests.swap(length, index);
                    return Some((length + 1, cost));
                }
                next.get_or_insert((index, longer));
            }
            let (index, longer) = next?;
            requests.swap(length, index);
            state = longer;
        }
        None
    }

    /// The one or two items of a request.
    pub fn items_of(&self, request: usize) -> impl Iterator<Item = usize> + use<R> {
        let second = if let Tie::Before(second) = self.tie(request) { Some(second) } else { None };
        std::iter::once(request).chain(second)
    }
}
