//! Small equivalents of four crates. They are compiled only here, to be held to the real ones.
#![allow(unused_imports)]

pub mod ordered_float;
pub mod rand;
pub mod rand_09;
pub mod rand_xoshiro;
pub mod rustc_hash;

#[test]
fn random_numbers_are_the_same() {
    macro_rules! draws {
        ($($rand:ident)::+, $generator:ty) => {{
            use $($rand)::+::prelude::*;
            let mut rng = <$generator>::seed_from_u64(u64::MAX - 5);
            let mut draw = |round: usize| {
                let words = (rng.next_u64(), rng.next_u32(), rng.random::<u64>(), rng.random::<u32>());
                let signed = (rng.random::<i8>(), rng.random::<i64>(), rng.random_range(i16::MIN..=i16::MAX));
                let plain = (rng.random::<f64>(), rng.random::<bool>(), rng.random_bool(round as f64 / 2000.0));
                let single = (rng.random::<f32>(), rng.random_range(-1f32..7.5), rng.random_ratio(2, 7));
                let small = (rng.random_range(0..=round), rng.random_range(-9..9), rng.random_range(0..=255u8));
                let large = (rng.random_range(7..4_000_000_000u32), rng.random_range(0..usize::MAX / 3 * 2));
                let wide = (rng.random_range(-5..5i64), rng.random_range(0..=u64::MAX), rng.random_range(-1.5..=8.0));
                let mut items: Vec<usize> = (0..round % 70).collect();
                items.shuffle(&mut rng);
                let chosen = items.choose(&mut &mut rng);
                format!("{words:?} {signed:?} {plain:?} {single:?} {small:?} {large:?} {wide:?} {items:?} {chosen:?}")
            };
            (0..=2000).map(&mut draw).collect::<Vec<_>>()
        }};
    }
    extern crate rand as real_10;
    extern crate rand_09 as real_09;
    let ours = draws!(rand, rand_xoshiro::Xoshiro256PlusPlus);
    assert!(ours == draws!(real_10, ::rand_xoshiro::Xoshiro256PlusPlus));
    assert!(ours == draws!(real_10, SmallRng));
    assert!(draws!(rand_09, SmallRng) == draws!(real_09, SmallRng));
}

#[test]
fn random_bytes_are_the_same() {
    use ::rand::{Rng, SeedableRng};
    let mut real = ::rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut older: ::rand_09::rngs::SmallRng = ::rand_09::SeedableRng::seed_from_u64(1);
    let mut ours: rand::rngs::SmallRng = rand::SeedableRng::seed_from_u64(1);
    for len in 0..20 {
        let mut bytes = [(); 4].map(|()| vec![0; len]);
        real.fill_bytes(&mut bytes[0]);
        ::rand_09::RngCore::fill_bytes(&mut older, &mut bytes[3]);
        rand_09::RngCore::fill_bytes(&mut ours.clone(), &mut bytes[1]);
        rand::TryRng::try_fill_bytes(&mut ours, &mut bytes[2]).unwrap();
        assert!(bytes[0] == bytes[2] && bytes[1] == bytes[3]);
    }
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

#[test]
fn they_print_the_same() {
    fn ours<R: rand::SeedableRng + std::fmt::Debug>() -> String {
        format!("{:#?}", R::seed_from_u64(3))
    }
    fn real<R: ::rand::SeedableRng + std::fmt::Debug>() -> String {
        format!("{:#?}", R::seed_from_u64(3))
    }
    assert_eq!(
        ours::<rand_xoshiro::Xoshiro256PlusPlus>(),
        real::<::rand_xoshiro::Xoshiro256PlusPlus>()
    );
    assert_eq!(ours::<rand::rngs::SmallRng>(), real::<::rand::rngs::SmallRng>());
    let older: ::rand_09::rngs::SmallRng = ::rand_09::SeedableRng::seed_from_u64(3);
    assert_eq!(ours::<rand_09::rngs::SmallRng>(), format!("{older:#?}"));
    let floats = (ordered_float::OrderedFloat(1.5), ::ordered_float::OrderedFloat(1.5));
    assert_eq!(format!("{:7.2?}", floats.0), format!("{:7.2?}", floats.1));
}
