//! The machines in single precision, eight resources at a time. Most moves go no further.
//!
//! Amounts are rounded in a move's favour, so that the sketch refuses no move that would pass.

use crate::solvers::simd::dispatch;

pub const LANES: usize = 8;
/// Well above the relative error of a few sums in single precision.
pub const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    /// A value for each of up to eight items.
    pub fn of<T>(items: &[T], value: impl Fn(&T) -> f64) -> Self {
        Self(std::array::from_fn(|lane| items.get(lane).map_or(0.0, |item| value(item) as f32)))
    }
}

/// Eight lanes of one machine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    pub over_safety: Lanes,
    pub over_capacity: Lanes,
    pub penalty: Lanes,
}

/// The coefficients of eight resources or balance rules. There may be up to four of these.
pub struct Terms {
    pub weight: Lanes,
    pub fixed_charge: Lanes,
    pub claim: [Lanes; 2],
}

#[derive(Clone, Copy)]
pub struct Mover {
    pub home: u32,
    /// What it pays now for being where it is, and the least that it pays away from home.
    pub paid: f32,
    pub move_cost: f32,
}

impl Mover {
    pub const NOBODY: Self = Self { home: u32::MAX, paid: 0.0, move_cost: 0.0 };

    /// No more than the change in what it pays if it goes to `machine`.
    #[inline(always)]
    pub fn least_change(&self, machine: u32) -> f32 {
        let least = if self.home == machine { 0.0 } else { self.move_cost };
        least - self.paid * (1.0 + ROUNDING as f32)
    }
}

/// A process that would go from one machine to another, and looks for one to come back.
pub struct Offer<'a> {
    pub terms: &'a [Terms],
    pub needs: &'a [Lanes],
    pub movers: &'a [Mover],
    pub process: u32,
    /// Where it is, and where it would go.
    pub machines: [u32; 2],
    pub loads: [&'a [Load]; 2],
    /// The most that the two machines may cost afterwards, with the change in the partner's cost.
    pub limit: f32,
}

dispatch! {
    /// The position of the first of `partners` with which the offer may stay within its limit.
    fn first_partner(offer: &Offer, partners: &[u32]) -> Option<usize>
}

mod portable {
    use super::{LANES, Lanes, Offer};

    #[inline(always)]
    pub fn first_partner(offer: &Offer, partners: &[u32]) -> Option<usize> {
        match offer.terms.len() {
            1 => search::<1>(offer, partners),
            2 => search::<2>(offer, partners),
            3 => search::<3>(offer, partners),
            _ => search::<4>(offer, partners),
        }
    }

    #[inline(always)]
    fn search<const WIDTH: usize>(offer: &Offer, partners: &[u32]) -> Option<usize> {
        let (terms, [from, to]) = (&offer.terms[..WIDTH], offer.machines);
        let needs = |process: u32| &offer.needs[process as usize * WIDTH..][..WIDTH];
        let (own, home) = (needs(offer.process), offer.movers[offer.process as usize].home);
        let loads = offer.loads.map(|loads| &loads[..WIDTH]);
        let (mut over_safety, mut over_capacity) =
            ([[Lanes::default(); WIDTH]; 2], [[Lanes::default(); WIDTH]; 2]);
        for (side, sign) in [(0, -1.0), (1, 1.0)] {
            for index in 0..WIDTH {
                let (load, own) = (&loads[side][index], own[index].times(Lanes([sign; LANES])));
                let claim = terms[index].claim[usize::from(home == offer.machines[side])];
                over_safety[side][index] = load.over_safety.plus(own);
                over_capacity[side][index] = load.over_capacity.plus(own.times(claim));
            }
        }
        for (position, &partner) in partners.iter().enumerate() {
            let (back, mover) = (needs(partner), offer.movers[partner as usize]);
            let mut sums = Lanes::default();
            for index in 0..WIDTH {
                let (terms, back) = (&terms[index], back[index]);
                let taken = back.times(terms.claim[usize::from(mover.home == from)]);
                let freed = back.times(terms.claim[usize::from(mover.home == to)]);
                let excess = over_safety[0][index]
                    .plus(back)
                    .positive()
                    .plus(over_safety[1][index].minus(back).positive());
                let first = over_capacity[0][index]
                    .plus(taken)
                    .with_fixed_charge(terms.fixed_charge)
                    .times(loads[0][index].penalty);
                let second = over_capacity[1][index]
                    .minus(freed)
                    .with_fixed_charge(terms.fixed_charge)
                    .times(loads[1][index].penalty);
                sums = sums.plus(excess.times(terms.weight).plus(first.plus(second)));
            }
            if sums.sum() + mover.least_change(from) <= offer.limit {
                return Some(position);
            }
        }
        None
    }

    impl Lanes {
        #[inline(always)]
        fn with(self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
            let mut result = self;
            for lane in 0..LANES {
                result.0[lane] = operation(self.0[lane], other.0[lane]);
            }
            result
        }

        #[inline(always)]
        fn plus(self, other: Self) -> Self {
            self.with(other, |a, b| a + b)
        }

        #[inline(always)]
        fn minus(self, other: Self) -> Self {
            self.with(other, |a, b| a - b)
        }

        #[inline(always)]
        fn times(self, other: Self) -> Self {
            self.with(other, |a, b| a * b)
        }

        #[inline(always)]
        fn positive(self) -> Self {
            self.with(self, |amount, _| if amount > 0.0 { amount } else { 0.0 })
        }

        #[inline(always)]
        fn with_fixed_charge(self, fixed_charge: Self) -> Self {
            self.with(
                fixed_charge,
                |amount, fixed_charge| if amount > 0.0 { amount + fixed_charge } else { 0.0 },
            )
        }

        #[inline(always)]
        fn sum(self) -> f32 {
            // Seeing the sum, the compiler would narrow all that leads to it.
            let [a, b, c, d, e, f, g, h] = std::hint::black_box(self).0;
            ((a + e) + (c + g)) + ((b + f) + (d + h))
        }
    }
}

/// The same code, which the compiler may then give wider vectors.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::Offer;

    #[target_feature(enable = "avx2")]
    pub unsafe fn first_partner(offer: &Offer, partners: &[u32]) -> Option<usize> {
        super::portable::first_partner(offer, partners)
    }
}

#[cfg(all(feature = "tools", target_arch = "aarch64"))]
mod neon {
    use super::Offer;

    #[target_feature(enable = "neon")]
    pub fn first_partner(offer: &Offer, partners: &[u32]) -> Option<usize> {
        super::portable::first_partner(offer, partners)
    }
}

#[test]
fn the_vector_kernel_agrees_with_its_twin() {
    let (rng, mut found) = (&mut lehr::Rng::new(1), [0; 2]);
    for width in (1..=4).cycle().take(2000) {
        let mut lanes = |low: f64| Lanes(std::array::from_fn(|_| rng.range(low..1.0) as f32));
        let terms = |_| Terms {
            weight: lanes(0.0),
            fixed_charge: lanes(0.0),
            claim: [lanes(0.0), lanes(0.0)],
        };
        let terms: Vec<Terms> = (0..width).map(terms).collect();
        let load =
            |_| Load { over_safety: lanes(-1.0), over_capacity: lanes(-1.0), penalty: lanes(0.0) };
        let loads: Vec<Load> = (0..2 * width).map(load).collect();
        let needs: Vec<Lanes> = (0..6 * width).map(|_| lanes(0.0)).collect();
        let offer = Offer {
            terms: &terms,
            needs: &needs,
            movers: &[0, 1, 2, 0, 1, 2].map(|home| Mover { home, paid: 0.5, move_cost: 0.25 }),
            process: 0,
            machines: [0, 1],
            loads: [&loads[..width], &loads[width..]],
            limit: 5.0 * width as f32,
        };
        let partner = first_partner(&offer, &[1, 2, 3, 4, 5]);
        assert_eq!(partner, portable::first_partner(&offer, &[1, 2, 3, 4, 5]));
        found[usize::from(partner.is_some())] += 1;
    }
    assert!(found.iter().all(|&count| count > 100), "{found:?}");
}
