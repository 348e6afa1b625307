//! `lehr route`.

use crate::support::{Desk, LEHR, ROOT};
use serde_json::{Value, json};

fn sample() -> String {
    format!("route --input '{ROOT}/examples/dispatch/day.json' --iterations 20000")
}

/// One van, and two jobs along a one-way ring.
fn ring() -> Value {
    json!({
        "vehicles": [{"id": 7, "start_index": 0, "end_index": 0}],
        "jobs": [{"id": 1, "location_index": 1}, {"id": 2, "location_index": 2}],
        "matrices": {"car": {"durations": [[0, 90, 5], [5, 0, 90], [90, 5, 0]]}}
    })
}

#[test]
fn the_sample_needs_a_speed_and_says_what_is_left_out() {
    let desk = Desk::new();
    assert_eq!(desk.lehr(&sample()).fails(2, "--speed KMH").out, "");
    let ran = desk.lehr(&format!("{} --speed 30 --quiet", sample())).fails(0, "straight lines");
    let plan = ran.json();
    assert_eq!((&plan["code"], &plan["summary"]["unassigned"]), (&json!(0), &json!(1)));
    assert_eq!(
        (&plan["unassigned"][0]["id"], &plan["unassigned"][0]["reason"]),
        (&json!(24), &json!("capacity"))
    );
}

#[test]
fn a_seed_gives_the_same_bytes_on_a_pipe_and_in_a_file() {
    let desk = Desk::new();
    for threads in [1, 2] {
        let command = format!("{} --speed 30 --seed 3 --threads {threads}", sample());
        assert_eq!(desk.lehr(&format!("{command} --output plan")).ok().out, "");
        assert_eq!(desk.lehr(&command).ok().out, desk.read("plan"));
    }
}

#[test]
fn standard_input_is_read_and_the_steps_are_a_start() {
    let (desk, mut day) = (Desk::new(), ring());
    day["vehicles"][0]["steps"] = json!([{"type": "job", "id": 1}, {"type": "job", "id": 2}]);
    desk.write("day", day.to_string());
    let ran = desk.feed(LEHR, "route --iterations 500", "day");
    assert_eq!(ran.fails(0, "serves 2 tasks at a cost of 270").json()["summary"]["cost"], 15);
}

#[test]
fn bad_input_is_named_and_leaves_the_old_plan() {
    let (desk, mut day) = (Desk::new(), ring());
    day["jobs"][1]["service"] = json!(-5);
    desk.write("plan", "the old plan");
    for (text, words) in
        [(day.to_string(), "day: job 2: service"), ("{\n\"jobs\": [,".into(), "line 2")]
    {
        desk.write("day", text);
        desk.lehr("route --input day --output plan").fails(2, words);
        assert_eq!(desk.read("plan"), "the old plan");
    }
    desk.lehr("route --input day --output day").fails(2, "day");
    desk.lehr("route --input missing").fails(2, "missing");
}

#[test]
fn the_report_draws_the_routes_and_the_days_and_keeps_text_as_text() {
    let (desk, mut day) = (Desk::new(), ring());
    desk.lehr(&format!("{} --speed 30 --report page", sample())).ok();
    let page = desk.read("page");
    assert!(["longitude", "breaks", "Left out", "job 24"].iter().all(|words| page.contains(words)));

    day["jobs"][0]["<script>alert"] = json!(1);
    desk.write("day", day.to_string());
    desk.lehr("route --input day --iterations 9 --report page").fails(0, "<script>alert");
    let page = desk.read("page");
    assert!(page.contains("There is no map") && !page.contains("<script>alert"));
}
