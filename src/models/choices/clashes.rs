//! The table that scores one change in constant time, however many items it must differ from.

use super::trial::Assignment;

/// The table pays if an item has, on average, at least this many rivals,
const FEWEST_RIVALS: usize = 6;
/// and at most this many options for each.
const MOST_OPTIONS_PER_RIVAL: usize = 4;

impl Assignment<'_> {
    /// Builds the table for the present weights, if it pays.
    pub fn tabulate_clashes(&mut self) {
        let (model, rivals) = (self.problem.model, self.problem.rivals.all().len());
        let cells = model.items * (model.options + 1);
        if rivals >= FEWEST_RIVALS * model.items && cells <= MOST_OPTIONS_PER_RIVAL * rivals {
            self.clashes.clear();
            self.clashes.resize(cells, 0.0);
            (0..model.items).for_each(|item| self.note_clashes(item, self.options[item], 1.0));
        }
    }

    pub fn set_weight(&mut self, constraint: usize, weight: f64) {
        let (problem, level) = (self.problem, &mut self.levels[constraint]);
        let change = weight - level.over;
        (level.under, level.over) = (weight, weight);
        self.refresh_cost(constraint);
        let scope = problem.scopes.get(constraint).filter(|_| !self.clashes.is_empty());
        if let Some(scope) = scope.filter(|scope| scope.rule.measure.is_none()) {
            for &item in &scope.rule.items {
                for &rival in scope.rule.items.iter().filter(|&&rival| rival != item) {
                    self.clashes[problem.cell(rival, self.options[item])] += change;
                }
            }
        }
    }

    /// Tells the item's rivals that it takes an option, with a `sign` of 1, or leaves it, with -1.
    pub fn note_clashes(&mut self, item: usize, option: usize, sign: f64) {
        if !self.clashes.is_empty() {
            for &(rival, constraint) in &self.problem.rivals[item] {
                let weight = self.levels[constraint as usize].over;
                self.clashes[self.problem.cell(rival as usize, option)] += sign * weight;
            }
        }
    }
}
