//! Small equivalents of four crates. They are compiled only here, to be held to the real ones.

mod ordered_float;
mod rand;
mod rand_xoshiro;
mod rustc_hash;

#[test]
fn random_numbers_are_the_same() {
    macro_rules! draws {
        ($($root:ident)?) => {{
            use $($root)?::rand::{Rng, RngExt, SeedableRng};
            let mut rng = $($root)?::rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(u64::MAX - 5);
            let mut draw = |round: usize| {
                let words = (rng.next_u64(), rng.next_u32(), rng.random::<u64>(), rng.random::<u32>());
                let plain = (rng.random::<f64>(), rng.random::<bool>(), rng.random_bool(round as f64 / 2000.0));
                let small = (rng.random_range(0..=round), rng.random_range(-9..9), rng.random_range(0..=255u8));
                let large = (rng.random_range(7..4_000_000_000u32), rng.random_range(0..usize::MAX / 3 * 2));
                let wide = (rng.random_range(-5..5i64), rng.random_range(0..=u64::MAX), rng.random_range(-1.5..8.0));
                format!("{words:?} {plain:?} {small:?} {large:?} {wide:?}")
            };
            (0..=2000).map(&mut draw).collect::<Vec<_>>()
        }};
    }
    draws!(self).iter().zip(draws!()).for_each(|(ours, real)| assert_eq!(*ours, real));
}

#[test]
fn hashes_are_the_same() {
    use std::hash::BuildHasher;
    for len in 0..70u8 {
        let key = (
            (0..len).map(|byte| byte.wrapping_mul(37)).collect::<Vec<_>>(),
            -i16::from(len),
            "x",
            u128::MAX / 7,
            3u32,
        );
        assert_eq!(
            rustc_hash::FxBuildHasher.hash_one(&key),
            ::rustc_hash::FxBuildHasher.hash_one(&key)
        );
    }
    let ours: (rustc_hash::FxHashSet<u64>, rustc_hash::FxHashMap<u64, u8>) =
        ((0..99).collect(), (0..99).zip(0..).collect());
    let real: ::rustc_hash::FxHashSet<u64> = (0..99).collect();
    assert!(ours.0.iter().eq(&real) && ours.1.keys().eq(&real));
}

#[test]
fn floats_sort_the_same() {
    let values = [f64::NAN, -0.0, 0.0, f64::INFINITY, -3.5];
    for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
        let (ours, real) = (ordered_float::OrderedFloat, ::ordered_float::OrderedFloat);
        assert_eq!(ours(a).cmp(&ours(b)), real(a).cmp(&real(b)));
        assert_eq!(ours(a).into_inner().to_bits(), real(a).to_bits());
    }
}
