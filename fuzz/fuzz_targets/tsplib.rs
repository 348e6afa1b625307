//! A TSPLIB file, for the example's reader and its first tour.
#![no_main]

#[path = "../../examples/plane/mod.rs"]
mod plane;
#[path = "../../examples/tsplib/mod.rs"]
mod tsplib;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok((metric, points)) = tsplib::read(&mut lehr::problem::Reader::new("the case", data)) {
        let budget = &mut lehr::Budget::iterations(0);
        let map = plane::Map::new(&points, budget);
        let neighbour = map.neighbours::<6>(budget)[0][0];
        assert!(metric.distance(plane::square(points[0], points[neighbour])) >= 0);
        assert_eq!(map.nearest_first(budget).len(), points.len());
    }
});
