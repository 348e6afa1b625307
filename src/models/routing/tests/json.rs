use super::solve;
use crate::Rng;
use crate::models::routing::vroom::Input;
use serde_json::{Value, json};

const DAY: &str = r#"{
"vehicles": [{"id": 7, "description": "<van>", "start_index": 0, "start": [8.5, 49], "capacity": [9], "type": "old",
    "time_window": [100, 9000], "costs": {"fixed": 50}, "breaks": [{"id": 3, "service": 60, "time_windows": [[150, 150]]}]}],
"jobs": [{"id": 1, "location_index": 1, "delivery": [2], "setup": 5, "service_per_type": {"old": 20}, "priority": 4},
    {"id": 2, "location_index": 2, "description": "piano", "skills": [1]}],
"shipments": [{"amount": [3], "pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 1, "location_index": 2, "location": [8.6, 49]}}],
"matrices": {"car": {"durations": [[0, 100, null], [100, 0, 29.6], [null, null, 0]], "distances": [[0, 1000, 0], [1000, 0, 300], [0, 0, 0]]}}
}"#;

fn answer(bytes: &[u8], speed: Option<f64>) -> Result<Value, String> {
    let input = Input::read(bytes, speed).map_err(|error| error.to_string())?;
    Ok(serde_json::from_str(&input.write(&solve(input.day(), 2000))).unwrap())
}

fn edited(old: &str, new: &str) -> Result<Value, String> {
    assert!(DAY.contains(old), "{old}");
    answer(DAY.replacen(old, new, 1).as_bytes(), None)
}

#[test]
fn the_output_has_each_of_vrooms_fields() {
    let plan =
        edited(r#""location_index": 1}"#, r#""location_index": 1, "time_windows": [[280, 900]]}"#)
            .unwrap();
    let summary = json!({"cost": 180, "routes": 1, "unassigned": 1, "setup": 5, "service": 80, "duration": 130,
        "waiting_time": 0, "priority": 4, "distance": 1300, "delivery": [5], "amount": [5], "pickup": [3], "violations": []});
    assert_eq!((&plan["code"], &plan["summary"]), (&json!(0), &summary));
    let piano = json!({"id": 2, "type": "job", "description": "piano", "location_index": 2, "reason": "skills"});
    assert_eq!(plan["unassigned"], json!([piano]));
    let route = &plan["routes"][0];
    assert_eq!((&route["vehicle"], &route["description"]), (&json!(7), &json!("<van>")));
    let keys = ["type", "id", "location_index", "arrival", "duration", "distance", "load"];
    let steps =
        route["steps"].as_array().unwrap().iter().map(|step| json!(keys.map(|key| &step[key])));
    let expected = json!([
        ["start", null, 0, 100, 0, 0, [2]],
        ["break", 3, null, 150, 50, 500, [2]],
        ["job", 1, 1, 260, 100, 1000, [0]],
        ["pickup", 1, 1, 285, 100, 1000, [3]],
        ["delivery", 1, 2, 315, 130, 1300, [0]],
        ["end", null, 2, 315, 130, 1300, [0]],
    ]);
    assert_eq!(Value::from_iter(steps), expected);
    assert_eq!(route["steps"][5]["location"], json!([8.6, 49.0]));
}

#[test]
fn each_way_to_save_a_day_gives_the_same_plan() {
    let expected = answer(DAY.as_bytes(), None);
    let wide = Vec::from_iter(format!("\u{feff}{DAY}").encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(answer(&wide, None), expected);
    for (old, new) in [
        ("{", "\u{feff}{"),
        ("\n", "\r\n"),
        (": 5,", ": 5.0, \"service\": null,"),
        ("delivery\": [", "amount\": ["),
    ] {
        assert_eq!(edited(old, new), expected, "{new}");
    }
    let old_form = r#"{"vehicles": [{"id": 1, "end_index": 0}], "jobs": [{"id": 1, "location_index": 1}], "matrix": [[0, 9], [4, 0]]}"#;
    assert_eq!(answer(old_form.as_bytes(), None).unwrap()["summary"]["cost"], 4);
}

#[test]
fn a_present_plan_is_read_and_other_keys_are_named() {
    let steps = r#""steps": [{"type": "start"}, {"type": "job", "id": 1, "service_at": 5}], "colour": 1, "type""#;
    let input = Input::read(DAY.replace(r#""type""#, steps).as_bytes(), None).unwrap();
    assert_eq!(input.day().vehicles[0].present_route, [crate::models::routing::Stop::Job(0)]);
    let warnings = input.warnings().join("\n");
    assert!(
        warnings.contains("vehicle 7: the key \"colour\"") && warnings.contains("\"service_at\""),
        "{warnings}"
    );
}

#[test]
fn coordinates_need_a_speed_and_the_plan_says_that_it_is_an_estimate() {
    let day =
        br#"{"vehicles": [{"id": 1, "start": [8, 0]}], "jobs": [{"id": 1, "location": [8, 1]}]}"#;
    assert!(answer(day, None).unwrap_err().contains("--speed KMH"));
    assert!(answer(day, Some(0.0)).unwrap_err().contains("expected a speed"));
    let plan = answer(day, Some(36.0)).unwrap();
    assert_eq!([&plan["summary"]["distance"], &plan["summary"]["duration"]], [111_195, 11_119]);
    assert!(plan["warnings"][0].as_str().unwrap().contains("straight lines"));
}

#[test]
fn bad_input_names_the_line_or_the_entry() {
    let deep = format!("{{\"x\": {}", "[".repeat(100_000));
    for (old, new, words) in [
        ("\"jobs\":", "\"jobs\"", "line 4"),
        ("{", &deep, "at most 32 levels"),
        ("[100, 0, 29.6]", "[100, 0]", "expected 3 cells in row 1, found 2 at line 7"),
        ("29.6", "-1", "found -1 at line 7"),
        (", [0, 0, 0]]", "]", "distances: expected a square"),
        ("\"id\": 2", "\"id\": 1", "job 1: another job has this id"),
        (
            "\"id\": 2",
            "\"id\": \"b\"",
            "jobs[1]: id: expected a whole number, found the text \"b\"",
        ),
        ("\"setup\": 5", "\"setup\": 5.5", "job 1: setup: expected a whole number"),
        ("\"setup\": 5", "\"setup\": 5, \"setup\": 6", "job 1: `setup` is given twice"),
        (
            "\"setup\": 5",
            "\"time_window\": [0, 5]",
            "job 1: unknown key `time_window`; expected `time_windows`",
        ),
        (
            "\"setup\": 5",
            "\"time_windows\": [0, 5]",
            "job 1: time_windows: expected a list of 2, found 0",
        ),
        ("\"location_index\": 2,", "\"location_index\": 3,", "job 2: there is no place 3"),
        ("\"location_index\": 2,", "\"location\": [0, 0],", "job 2: expected `location_index`"),
        ("\"amount\": [3]", "\"amount\": [3, 1]", "pickup 1: amount: expected a list of 1"),
        ("\"capacity\"", "\"capacities\"", "vehicle 7: unknown key `capacities`"),
        (
            "\"type\"",
            "\"profile\": \"bike\", \"type\"",
            "vehicle 7: `matrices` has no profile \"bike\"",
        ),
        (
            "\"type\"",
            "\"steps\": [{\"type\": \"job\", \"id\": 9}], \"type\"",
            "vehicle 7: a step: there is no job 9",
        ),
        ("[[150, 150]]}", "[[150, 150]]}, {\"id\": 3}", "vehicle 7: two breaks have the id 3"),
        ("}]}],", "}]}, {\"id\": 7}],", "vehicle 7: another vehicle has this id"),
        ("\"vehicles\"", "\"fleet\"", "expected at least one vehicle"),
    ] {
        let error = edited(old, new).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn damaged_input_gives_a_valid_plan_or_an_error() {
    let (rng, mut solved) = (&mut Rng::new(1), 0);
    let words = ["0", "1", "-1", "1e12", "1e300", "4294967294", "null", "[]", "{}", "\"\"", ""];
    let digits =
        Vec::from_iter(DAY.match_indices(|c: char| c.is_ascii_digit()).map(|found| found.0));
    for _ in 0..1000 {
        let (mut text, at) = (DAY.to_owned(), rng.pick(&digits).unwrap());
        text.replace_range(at..=at, rng.pick(&words).unwrap());
        solved += usize::from(answer(text.as_bytes(), None).is_ok());
    }
    assert!((100..900).contains(&solved), "{solved}");
}
