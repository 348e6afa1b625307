//! Tiny cases against exhaustive search.

use crate::support::{Desk, sample};
use lehr::Rng;

fn words<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string() + " ").collect()
}

/// Every list of `len` digits below `base`.
fn tuples(len: usize, base: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..base.pow(len as u32))
        .map(move |code| (0..len).map(|place| code / base.pow(place as u32) % base).collect())
}

/// Holds the solver's result to `best`, and its bound to the right side of it.
#[track_caller]
fn assert_optimal(desk: &Desk, problem: &str, case: &str, best: usize) {
    desk.write("case", case);
    desk.lehr(&format!("--problem {problem} --input case --iterations 60000 --output answer")).ok();
    let checked = desk.lehr(&format!("check --problem {problem} case answer --json")).json();
    assert_eq!(checked["result"], best as f64, "{case}");
    let slack = checked["bound"].as_f64().unwrap() - best as f64;
    let is_minimised = matches!(problem, "vm" | "reassign");
    assert!(if is_minimised { slack <= 0.0 } else { slack >= 0.0 }, "{case}");
}

#[test]
fn vm() {
    let (desk, rng) = (Desk::new(), &mut Rng::new(1));
    for _ in 0..40 {
        // Memory and cores on each node, the number of nodes, and the life.
        let (mut vms, mut lines) =
            (Vec::<([usize; 2], usize, std::ops::Range<usize>)>::new(), Vec::new());
        while vms.len() < 6 {
            let now = lines.len() + 1;
            let doomed = rng.below(2 * vms.len() + 2);
            if let Some(vm) = vms.get_mut(doomed).filter(|vm| vm.2.end == usize::MAX) {
                vm.2.end = now;
                lines.push(format!("1 {}", vm.2.start));
            } else {
                let (size, width) = ([rng.between(1, 7), rng.between(1, 5)], rng.between(1, 2));
                lines.push(format!("0 {} {} {width}", size[0] * width, size[1] * width));
                vms.push((size, width, now..usize::MAX));
            }
        }
        let is_valid = |nodes: Vec<usize>| {
            let uses = |i: usize, node: usize| {
                nodes[i] == node || vms[i].1 == 2 && nodes[i] / 2 == node / 2
            };
            let load = |now, node, r: usize| {
                (0..6)
                    .filter(|&i| vms[i].2.contains(&now) && uses(i, node))
                    .map(|i| vms[i].0[r])
                    .sum::<usize>()
            };
            (0..6).all(|i| {
                [nodes[i], nodes[i] ^ 1].iter().all(|&node| {
                    load(vms[i].2.start, node, 0) <= 8 && load(vms[i].2.start, node, 1) <= 6
                })
            })
        };
        let best = (1..)
            .find(|servers| tuples(5, 2 * servers).any(|rest| is_valid([vec![0], rest].concat())))
            .unwrap();
        assert_optimal(&desk, "vm", &format!("{} 8 6\n{}", lines.len(), lines.join("\n")), best);
    }
}

/// The most points of a case, over all homes for the users and all orders.
fn most_points(case: &str) -> usize {
    fn best_order(chains: &mut [&[[usize; 4]]], clock: usize, last: usize) -> usize {
        let mut best = 0;
        for user in 0..chains.len() {
            let whole = chains[user];
            let Some((&[kind, _, time, deadline], rest)) = whole.split_first() else { continue };
            chains[user] = rest;
            let points = usize::from(kind == last) + usize::from(clock + time <= deadline);
            best = best.max(points + best_order(chains, clock + time, kind));
            chains[user] = whole;
        }
        best
    }
    let numbers: Vec<usize> = case.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let messages = numbers[3..].chunks(4).map(|m| [m[0], m[1], m[2], m[3].min(numbers[2])]);
    let chains: Vec<Vec<_>> =
        (1..=4).map(|user| messages.clone().filter(|m| m[1] == user).collect()).collect();
    let on_core = |homes: &[usize], core| {
        let mut chains: Vec<&[_]> =
            (0..4).filter(|&user| homes[user] == core).map(|user| &chains[user][..]).collect();
        best_order(&mut chains, 0, 0)
    };
    tuples(4, numbers[1])
        .map(|homes| (0..numbers[1]).map(|core| on_core(&homes, core)).sum())
        .max()
        .unwrap()
}

#[test]
fn messages() {
    let (desk, rng) = (Desk::new(), &mut Rng::new(2));
    let random_case =
        |_| {
            let mut pairs: Vec<_> = tuples(2, 4).filter(|pair| pair[0] < 3).collect();
            rng.shuffle(&mut pairs);
            let header = words([7, rng.between(1, 3), rng.between(1, 30)]);
            header
                + &words(pairs[..7].iter().flat_map(|pair| {
                    [pair[0] + 1, pair[1] + 1, rng.between(1, 5), rng.between(1, 15)]
                }))
        };
    for case in (0..25).map(random_case).chain([sample("messages", "in")]) {
        assert_optimal(&desk, "messages", &case, most_points(&case));
    }
}

#[test]
fn falafel() {
    let (desk, rng) = (Desk::new(), &mut Rng::new(3));
    for round in 0..60 {
        let weights: Vec<usize> = (0..7).map(|_| rng.below([4, 30, 200][round % 3])).collect();
        let capacities: Vec<usize> = (0..3).map(|_| rng.below([4, 60, 400][round % 3])).collect();
        let fits = |sacks: &Vec<usize>| {
            (0..3).all(|s| {
                (0..7).filter(|&i| sacks[i] == s).map(|i| weights[i]).sum::<usize>()
                    <= capacities[s]
            })
        };
        let best = tuples(7, 4)
            .filter(fits)
            .map(|sacks| sacks.iter().filter(|&&sack| sack < 3).count())
            .max()
            .unwrap();
        assert_optimal(
            &desk,
            "falafel",
            &format!("7 3 1 {}{}", words(&weights), words(&capacities)),
            best,
        );
    }
}

#[test]
fn falafel_finds_a_planted_packing() {
    let desk = Desk::new();
    desk.lehr("generate --problem falafel --size 60 --set sacks=25 --output case").ok();
    assert_eq!(
        desk.result(
            "falafel",
            &desk.lehr("--problem falafel --input case --iterations 3000000").ok().out
        ),
        60.0
    );
}

#[track_caller]
fn assert_exact(desk: &Desk, problem: &str, case: &str, expected: &str) {
    desk.write("case", case);
    let answer = desk.lehr(&format!("--problem {problem} --input case")).ok().out;
    assert_eq!(words(answer.split_whitespace()), expected, "{case}");
    desk.result(problem, &answer);
}

#[test]
fn reservation() {
    let (desk, rng) = (Desk::new(), &mut Rng::new(4));
    for _ in 0..40 {
        let seats: Vec<usize> = (0..6).map(|_| rng.between(1, 4)).collect();
        let bookings: Vec<[usize; 2]> =
            (0..20).map(|_| [rng.between(1, 5), rng.below(4)]).collect();
        let mut hours = [0; 6];
        let expected = words(bookings.iter().map(|&[people, length]| {
            let room = (0..6)
                .filter(|&room| seats[room] >= people)
                .min_by_key(|&room| (seats[room], hours[room]));
            room.inspect(|&room| hours[room] += length).map_or(-1, |room| room as i32 + 1)
        }));
        assert_exact(
            &desk,
            "reservation",
            &format!("6 20 {}{}", words(seats), words(bookings.concat())),
            &expected,
        );
    }
}

#[test]
fn honey() {
    let (desk, rng) = (Desk::new(), &mut Rng::new(5));
    for round in 0..80 {
        let values: Vec<usize> =
            (0..rng.between(3, 10)).map(|_| rng.below(2 + round % 14)).collect();
        let spread = |t: &Vec<usize>| {
            t.iter().map(|&i| values[i]).max().unwrap()
                - t.iter().map(|&i| values[i]).min().unwrap()
        };
        let mut triples: Vec<_> =
            tuples(3, values.len()).filter(|t| t[0] < t[1] && t[1] < t[2]).collect();
        let least = triples.iter().map(spread).min().unwrap();
        triples.retain(|triple| spread(triple) == least);
        triples.sort();
        let expected =
            words([least, triples.len()]) + &words(triples.concat().iter().map(|i| i + 1));
        assert_exact(&desk, "honey", &format!("{} {}", values.len(), words(&values)), &expected);
    }
}

#[test]
fn buffer_is_legal_under_any_header() {
    let (desk, rng) = (Desk::new(), &mut Rng::new(6));
    for _ in 0..150 {
        let tenants = rng.between(1, 4);
        let quota = |_| {
            let min = [1, 1, 3, 8][rng.below(4)];
            [min, rng.between(1, 20), min + [0, 1, 15][rng.below(3)]]
        };
        let quotas: Vec<[usize; 3]> = (0..tenants).map(quota).collect();
        let slots =
            quotas.iter().map(|quota| quota[0]).sum::<usize>() + [0, 0, 1, 7, 100][rng.below(5)];
        let talkers = rng.between(1, tenants);
        let requests = words((0..800).flat_map(|_| [rng.between(1, talkers), rng.between(1, 30)]));
        let header = words([tenants, slots, 800])
            + &words(1..=tenants)
            + &words(vec![30; tenants])
            + &words(quotas.concat());
        desk.write("case", header + &requests);
        let solved = desk.lehr("--problem buffer --input case").ok();
        let reported: f64 = solved.err.split([' ', ',']).nth(2).unwrap().parse().unwrap();
        assert!((desk.result("buffer", &solved.out) - reported).abs() < 0.01);
    }
}

#[test]
fn buffer_learns_a_loop_that_lru_always_misses() {
    let desk = Desk::new();
    // With half of its base quota, only a policy like MRU can stay below the baseline's faults.
    desk.write(
        "case",
        format!("1 50 9000 1 120 1 100 100 {}", words((0..9000).flat_map(|i| [1, i % 120 + 1]))),
    );
    let slots = desk.lehr("--problem buffer --input case").ok().out;
    let slots: Vec<&str> = slots.lines().collect();
    let is_hit = |i: usize| slots[i] == slots[i - 120] && !slots[i - 119..i].contains(&slots[i]);
    assert!((4500..9000).filter(|&i| is_hit(i)).count() > 1500);
}

#[test]
fn reassign() {
    let desk = Desk::new();
    // By hand: 40 and 4 above the safety capacities at first, and 2 + 2 + 1 + 1 + 2 for two moves.
    desk.write("case", sample("reassign", "in"));
    assert_eq!(
        [desk.result("reassign", "0 1 0 0"), desk.result("reassign", "0 1 1 2")],
        [44.0, 8.0]
    );
    for (answer, rule) in [
        ("0 0 0 1", "machine 0 is over capacity in transient resource 0: 12 of 10"),
        ("1 1 0 0", "service 0 is twice on machine 1"),
        ("0 1 2 0", "service 1 is in neighbourhood 1 without service 0"),
        ("0 1 0 3", "process 3 is on machine 3, and the last is 2"),
    ] {
        desk.write("answer", answer);
        desk.lehr("check --problem reassign case answer").fails(1, rule);
    }
    for seed in 0..8 {
        let options =
            "--size 4 --shape draining --set machines=3 --set resources=2 --set transient=0";
        // Across neighbourhoods, dependencies may ask for two shifts at once, and no move is that.
        let options = format!("{options} --set neighbourhoods=1 --seed {seed}");
        desk.lehr(&format!("generate --problem reassign {options} --output case")).ok();
        let cost = |machines: Vec<usize>| {
            desk.write("answer", words(machines));
            let checked = desk.lehr("check --problem reassign case answer --json");
            (checked.code != Some(1)).then(|| checked.json()["result"].as_f64().unwrap() as usize)
        };
        let best = tuples(4, 3).filter_map(cost).min().unwrap();
        assert_optimal(&desk, "reassign", &desk.read("case"), best);
    }
}
