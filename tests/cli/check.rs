//! The checkers' scores and messages.

use crate::support::{Desk, sample};

#[test]
fn the_samples_have_their_known_scores() {
    let desk = Desk::new();
    for (problem, score) in
        [("vm", 5e6), ("messages", 4e6), ("falafel", 5.0), ("reservation", 1.0), ("honey", 1.0)]
    {
        desk.write("case", sample(problem, "in"));
        desk.write("answer", sample(problem, "out"));
        assert_eq!(
            desk.lehr(&format!("check --problem {problem} case answer --json")).json()["score"],
            score
        );
    }
}

#[test]
fn the_checkers_name_the_broken_rule() {
    let desk = Desk::new();
    for (problem, answer, words) in [
        ("vm", "2 3 A 1 A 1 2 A 2 B", "no server 3"),
        ("vm", "2 1 A 1 A 1 B 2 A 2 B", "takes no A or B"),
        ("vm", "9 1 A 1 A 1 2 A 2 B", "not from 1 to 8"),
        ("messages", "3 7 1 4 3 4 1 2 7 2 4 2", "user 1 is out of order"),
        ("messages", "2 4 1 4 3 3 7 1 7 2 4 2", "user 1 is on cores 1 and 2"),
        ("messages", "2 4 1 4 3 2 7 2 4 2", "type 7 of user 1 never runs"),
        ("falafel", "1 1 1 2 2", "sack 1 is over capacity"),
        ("falafel", "1 1 3 2 2", "sack 3 of 2"),
        ("buffer", "1 2 3 4 1 5 3 4 1", "no slot 5"),
        ("buffer", "1 2 3 4 1 2 4 4 1", "the page is in slot 3"),
        ("buffer", "1 2 3 3 1 2 3 4 1", "tenant 2 loses a page"),
        ("reservation", "2 4 2 1 -1 2", "booking 3 must get 4"),
        ("honey", "2 2 3 4 5 1 3 5", "out of lexicographic order"),
        ("honey", "2 2 1 3 4 3 4 5", "does not have the least spread"),
    ] {
        desk.write("case", sample(problem, "in"));
        desk.write("answer", answer);
        desk.lehr(&format!("check --problem {problem} case answer")).fails(1, words);
    }
    desk.write("case", "2 4 4 0 3 1 1 0 4 2 2");
    desk.write("answer", "1\n1 B\n1");
    desk.lehr("check --problem vm case answer")
        .fails(1, "line 3: request 2 puts node 1 B over capacity");
    for (quotas, answer, words) in
        [("1 1 1", "1 2", "over its maximum"), ("2 2 2", "1 1", "below its minimum")]
    {
        desk.write("case", format!("1 2 2 1 2 {quotas} 1 1 1 2"));
        desk.write("answer", answer);
        desk.lehr("check --problem buffer case answer").fails(1, words);
    }
}
