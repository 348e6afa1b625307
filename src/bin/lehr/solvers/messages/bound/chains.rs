//! A bound on the messages on time that knows the users' order: a message is on time only if all
//! before it in its chain have run, whether those are on time or not.
//!
//! It is a Lagrangian relaxation. By each of a few moments, the cores have done at most so much
//! work. Each of those limits gets a price, and each user then chooses alone which deadlines are
//! worth their work. The users' gains and the price of all the cores' time bound the count, at any
//! prices. Good ones are sought on a sample of the users.

use crate::solvers::messages::case::{Case, Message};
use lehr::Budget;

/// The moments, evenly spaced up to the last deadline.
const MOMENTS: usize = 24;
/// About how many messages the prices are fitted on, and in how many rounds.
const SAMPLE: usize = 3000;
const ROUNDS: usize = 80;
/// How strongly a price follows the excess of work in the first round. It falls to nothing.
const FIRST_STEP: f64 = 3.0;
/// At first, a message of mean length that is due at once costs this much of its point.
const FIRST_PRICE: f64 = 0.5;
/// A sum of floats may be off by this share.
const SUM_ERROR: f64 = 1e-9;
/// The users between two readings of the clock.
const CLOCK_INTERVAL: usize = 1024;

/// A value for each moment, and a last one for no moment at all.
type ByMoment = [f64; MOMENTS + 1];

/// `None` if time runs out.
pub fn most_on_time(case: &Case, budget: &mut Budget) -> Option<usize> {
    let span = case.messages.iter().map(|message| message.deadline).max()?.div_ceil(MOMENTS as u64);
    let capacity = |moment: usize| (moment + 1) as f64 * span as f64 * case.cores as f64;
    let work = |chain: &[Message]| chain.iter().map(|message| f64::from(message.time)).sum::<f64>();
    let chains = || case.chains().map(|chain| &case.messages[chain]);
    let sample: Vec<&[Message]> = chains().step_by(case.messages.len().div_ceil(SAMPLE)).collect();
    let all_work = work(&case.messages);
    let scale = all_work / sample.iter().map(|chain| work(chain)).sum::<f64>();

    let mut prices =
        [FIRST_PRICE * case.messages.len() as f64 / all_work / MOMENTS as f64; MOMENTS];
    let mut user = User { span, rates: [0.0; MOMENTS + 1], switches: Vec::new() };
    for round in 0..ROUNDS {
        if budget.out_of_time() {
            return None;
        }
        user.set_prices(&prices);
        let mut due_work = [0.0; MOMENTS + 1];
        for chain in &sample {
            let (_, moment) = user.best_gain(chain);
            user.add_work(chain, moment, &mut due_work);
        }
        let (step, mut done) = (FIRST_STEP * (1.0 - round as f64 / ROUNDS as f64), 0.0);
        for (moment, price) in prices.iter_mut().enumerate() {
            done += scale * due_work[moment];
            *price *= (step * (done - capacity(moment)) / (done + capacity(moment))).exp();
        }
    }

    user.set_prices(&prices);
    let mut bound: f64 =
        prices.iter().enumerate().map(|(moment, price)| price * capacity(moment)).sum();
    for (count, chain) in chains().enumerate() {
        if count % CLOCK_INTERVAL == 0 && budget.out_of_time() {
            return None;
        }
        bound += user.best_gain(chain).0;
    }
    Some((bound * (1.0 + SUM_ERROR)) as usize)
}

/// One user's choice, by dynamic programming from the last message to the first. A state is the
/// moment by which the message in hand must be done, for its own sake or a later one's.
struct User {
    /// The time from one moment to the next.
    span: u64,
    /// What a unit of work costs if it is due by each moment.
    rates: ByMoment,
    /// For each message, the best state for the next one if this one's own deadline binds.
    switches: Vec<usize>,
}

impl User {
    fn set_prices(&mut self, prices: &[f64; MOMENTS]) {
        for moment in (0..MOMENTS).rev() {
            self.rates[moment] = self.rates[moment + 1] + prices[moment];
        }
    }

    /// The first moment that is not before the deadline.
    fn moment(&self, message: &Message) -> usize {
        ((message.deadline - 1) / self.span) as usize
    }

    /// The most points less the price of the work, and the first message's state for that.
    fn best_gain(&mut self, chain: &[Message]) -> (f64, usize) {
        let best_from = |gains: &ByMoment, first: usize| {
            (first..=MOMENTS)
                .fold(first, |best, state| if gains[state] > gains[best] { state } else { best })
        };
        let mut gains = [f64::NEG_INFINITY; MOMENTS + 1];
        gains[MOMENTS] = 0.0;
        self.switches.resize(chain.len(), 0);
        for (position, message) in chain.iter().enumerate().rev() {
            let own = self.moment(message);
            self.switches[position] = best_from(&gains, own);
            gains[own] = gains[self.switches[position]];
            for (state, (gain, rate)) in gains.iter_mut().zip(&self.rates).enumerate() {
                *gain += f64::from(state <= own) - rate * f64::from(message.time);
            }
        }
        let state = best_from(&gains, 0);
        (gains[state], state)
    }

    /// Adds the work of the last choice to the moments by which it is due.
    fn add_work(&self, chain: &[Message], mut state: usize, due_work: &mut ByMoment) {
        for (message, &switch) in chain.iter().zip(&self.switches) {
            due_work[state] += f64::from(message.time);
            if state == self.moment(message) {
                state = switch;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lehr::problem::Reader;

    #[test]
    fn a_quick_message_behind_a_slow_one_is_dear() {
        // By 2400, one core finishes 24 of these 100 users, though all quick messages would fit.
        let users: String =
            (1..=100).map(|user| format!("1 {user} 99 2400\n2 {user} 1 2400\n")).collect();
        let text = format!("200 1 2400\n{users}");
        let case = Case::read(&mut Reader::new("case", &mut text.as_bytes())).unwrap();
        let bound = most_on_time(&case, &mut Budget::iterations(0)).unwrap();
        assert!((48..=52).contains(&bound), "{bound}");
    }
}
