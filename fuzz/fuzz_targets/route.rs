//! VROOM's JSON. It is refused, or solved without a fault and written as JSON.
#![no_main]

use lehr::models::routing::vroom::Input;
use lehr::{Budget, Search};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(input) = Input::read(data, Some(30.0)) else { return };
    let search = &mut Search::new(Budget::iterations(300), 0).with_verified_deltas(true);
    let plan = input.day().solve(search).expect("a plan for a day that was accepted");
    assert!(search.mismatch().is_none(), "{:?}", search.mismatch());
    serde_json::from_str::<serde_json::Value>(&input.write(&plan)).expect("JSON");
});
