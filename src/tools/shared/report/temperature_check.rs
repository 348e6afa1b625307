//! Telling from a search's trace that its temperatures were far off.

use crate::Sample;

/// The run is judged in this many stretches.
const STRETCHES: usize = 20;
/// "Nearly all the time" is this share of them.
const NEARLY_ALL: f64 = 0.9;
/// A stretch is frozen if fewer than this share of its tries are losses that are taken.
const FROZEN_RATE: f64 = 1e-4;
/// It is boiling if the losses that are taken are on average below this share of the temperature.
/// Where the temperature holds moves back, they are about as large as it is.
const BOILING_SIZE: f64 = 0.08;
/// With fewer tries than this, nothing can be said.
const LEAST_TRIES: u64 = 2000;

/// A warning if the search was frozen or boiling nearly all the time.
pub fn warning(trace: &[Sample]) -> Option<&'static str> {
    let (mut frozen, mut boiling, mut stretches, mut all_tries) = (0.0, 0.0, 0.0, 0);
    for stretch in trace.chunks(trace.len().div_ceil(STRETCHES).max(2)) {
        let (mut tries, mut losses, mut sizes) = (0, 0, 0.0);
        // The counts start over with each search of a run.
        for pair in stretch
            .windows(2)
            .filter(|pair| pair[1].tries > pair[0].tries && pair[1].losses >= pair[0].losses)
        {
            if pair[1].temperature > 0.0 {
                tries += pair[1].tries - pair[0].tries;
                losses += pair[1].losses - pair[0].losses;
                sizes += (pair[1].loss - pair[0].loss) / pair[1].temperature;
            }
        }
        let is_frozen = (losses as f64) < FROZEN_RATE * tries as f64;
        frozen += f64::from(u8::from(is_frozen));
        boiling += f64::from(u8::from(!is_frozen && sizes < BOILING_SIZE * losses as f64));
        stretches += f64::from(u8::from(tries > 0));
        all_tries += tries;
    }
    if all_tries < LEAST_TRIES {
        None
    } else if frozen >= NEARLY_ALL * stretches {
        Some(
            "The search was frozen nearly all the time: it took almost no losing move. Raise the temperatures, or set them to \"auto\".",
        )
    } else if boiling >= NEARLY_ALL * stretches {
        Some(
            "The search was boiling nearly all the time: the temperature was far above the losses that it took. Lower the temperatures, or set them to \"auto\".",
        )
    } else {
        None
    }
}
