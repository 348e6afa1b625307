//! `lehr place`.

use crate::support::{Desk, ROOT, Ran};
use lehr::Rng;

fn place(rows: &str, flags: &str) -> Ran {
    let desk = Desk::new();
    desk.write("trace.csv", format!("vm,start,end,memory,cores\n{rows}"));
    desk.lehr(&format!("place --trace trace.csv --iterations 3000 {flags}"))
}

#[test]
fn the_example_trace_needs_two_servers() {
    let desk = Desk::new();
    desk.write("trace.csv", std::fs::read(format!("{ROOT}/examples/fleet/trace.csv")).unwrap());
    let ran = desk
        .lehr(
            "place --trace trace.csv --memory 128 --cores 32 --iterations 3000 --report page.html",
        )
        .ok();
    assert!(ran.out.starts_with("vm,server\ndb,") && ran.out.lines().count() == 11, "{ran:?}");
    assert_eq!(ran.err, "place: 2 servers of 128 memory and 32 cores for 10 VMs, bound 2\n");
    assert!(desk.read("page.html").contains("Load against capacity"));
}

#[test]
fn the_last_day_of_the_calendar_is_a_time_like_any_other() {
    for end in ["9999-12-31", "9999-12-31 23:59:59"] {
        let rows = format!("a,2026-03-01,{end},4,4\nb,2026-03-02,2026-03-03,4,4");
        assert_eq!(place(&rows, "--memory 4 --cores 4 --json").json()["servers"], 2);
    }
}

#[test]
fn what_ends_is_gone_before_what_starts() {
    for (rows, servers) in
        [("a,0,5,4,4\nb,5,,4,4", 1), ("a,0,5.01,4,4\nb,5,,4,4", 2), ("a,0,,4,4\nb,5,5,4,4", 2)]
    {
        assert_eq!(place(rows, "--memory 4 --cores 4 --json").json()["servers"], servers, "{rows}");
    }
}

#[test]
fn sizes_are_for_a_whole_server() {
    let rows = "a,0,,3,1\nb,0,,3,1\nc,0,,3,1";
    assert_eq!(place(rows, "--memory 10 --cores 4 --json").json()["servers"], 1);
    assert_eq!(place(rows, "--memory 10 --cores 4 --nodes 2 --json").json()["servers"], 2);
    assert_eq!(
        place("=a,0,,6,1", "--memory 10 --cores 4 --nodes 2").ok().out,
        "vm,server,node\n'=a,1,both\n"
    );
}

#[test]
fn fractions_of_a_server_fit_however_they_were_printed() {
    for (size, count, servers) in [
        ("42.666666666666664", 6, 2),
        ("42.6666666666667", 6, 2),
        ("42.6666666666", 6, 2),
        ("18.285714285714285", 14, 2),
        ("42.67", 6, 3),
    ] {
        let rows: String = (0..count).map(|vm| format!("v{vm},0,,{size},1\n")).collect();
        let answer = place(&rows, "--memory 128 --cores 32 --json").json();
        assert_eq!([&answer["servers"], &answer["bound"]], [servers; 2], "{size}");
    }
}

#[test]
fn units_are_converted_and_totals_left_out() {
    let rows = "a,02.03.2026,05.03.2026,32 GB,1\nb,03.03.2026,,32768MiB,1\nc,03.04.2026,,32G,1\nTotal,,,96 GB,3";
    assert_eq!(place(rows, "--memory 64GB --cores 4 --json").json()["servers"], 1);
    assert_eq!(place(rows, "--memory 65535MB --cores 4 --json").json()["servers"], 2);
    place(rows, "--memory 64 --cores 4").fails(2, "--memory needs a unit");
}

#[test]
fn no_node_is_ever_overloaded_and_rounding_is_reported() {
    let (rng, mut rounded) = (&mut Rng::new(1), 0);
    for round in 0..24 {
        let (nodes, grain) = (1 + round % 2, [1, 2500][round / 2 % 2]);
        // The start, the end, and both sizes in ten-thousandths.
        let vm = |_| {
            let start = rng.below(20);
            [
                start,
                start + rng.between(1, 15),
                grain * rng.between(0, 70_000 / grain),
                grain * rng.between(1, 30_000 / grain),
            ]
        };
        let vms: Vec<[usize; 4]> = (0..60).map(vm).collect();
        let row = |(name, vm): (usize, &[usize; 4])| {
            format!("v{name},{},{},{}e-4,{}e-4\n", vm[0], vm[1], vm[2], vm[3])
        };
        let rows: String = vms.iter().enumerate().map(row).collect();
        let answer = place(&rows, &format!("--memory 10 --cores 6 --nodes {nodes} --json")).json();
        rounded += usize::from(answer["notes"].to_string().contains("memory is rounded up"));
        let (servers, seats) =
            (answer["servers"].as_u64().unwrap(), answer["vms"].as_array().unwrap());
        assert!(answer["bound"].as_u64().unwrap() <= servers && seats.len() == vms.len());
        let mut loads = vec![[[[0; 2]; 35]; 2]; servers as usize];
        for (vm, seat) in vms.iter().zip(seats) {
            let halves = match seat["node"].as_str() {
                Some("A") => [2, 0],
                Some("B") => [0, 2],
                _ => [1, 1],
            };
            for (node, halves) in
                loads[seat["server"].as_u64().unwrap() as usize - 1].iter_mut().zip(halves)
            {
                for load in &mut node[vm[0]..vm[1]] {
                    *load = [load[0] + halves * vm[2], load[1] + halves * vm[3]];
                    assert!(load[0] <= 100_000 && load[1] <= 60_000, "round {round}");
                }
            }
        }
    }
    assert_eq!(rounded, 12);
}

#[test]
fn bad_traces_are_refused() {
    for (rows, cause) in [
        ("", "line 1: expected a VM below the header"),
        (
            "a,0,,1,1\nb,0,,5,1",
            "line 3: \"b\" fits on no server: it needs 5 memory, and a server has 4",
        ),
        ("a,3,2,1,1", "line 2: expected a time no earlier than the start"),
        ("a,,2,1,1", "line 2: expected a time in \"start\", found nothing"),
        ("a,01/02/2026,,1,1", "line 2: the date \"01/02/2026\" is ambiguous"),
    ] {
        place(rows, "--memory 4 --cores 4").fails(2, &format!("trace.csv, {cause}"));
    }
}
