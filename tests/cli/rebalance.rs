//! `lehr rebalance`. The planner's own tests hold its plans to a referee and to brute force.

use crate::support::{Desk, ROOT, Ran};
use serde_json::json;

pub fn rebalance(desk: &Desk, hosts: &str, vms: &str, flags: &str) -> Ran {
    desk.write("hosts.csv", hosts);
    desk.write("vms.csv", vms);
    desk.lehr(&format!("rebalance --hosts hosts.csv --vms vms.csv --iterations 20000 {flags}"))
}

const HOSTS: &str = "host,ram,site\na,10,x\nb,10,y\n";

#[test]
fn the_example_fleet_is_repaired_and_consolidated() {
    let example =
        |name| std::fs::read_to_string(format!("{ROOT}/examples/fleet/{name}.csv")).unwrap();
    let run = |flags| rebalance(&Desk::new(), &example("hosts"), &example("vms"), flags);
    let plan = run("--goal Consolidate --json").json();
    assert_eq!(plan["resources"], json!(["memory_gb", "cores"]));
    assert_eq!(plan["ignored"], json!({"hosts": ["rack"], "vms": ["owner"]}));
    assert_eq!([&plan["before"]["hosts"], &plan["before"]["faults"]], [6, 2]);
    assert_eq!([&plan["after"]["hosts"], &plan["after"]["faults"]], [3, 0]);
    assert_eq!(plan["bound"], 3.0);
    let threaded = || run("--goal balance --threads 2 --seed 5").ok().out;
    assert_eq!(threaded(), threaded());
}

#[test]
fn the_plan_is_csv_and_the_summary_goes_to_standard_error() {
    let ran = rebalance(
        &Desk::new(),
        HOSTS,
        "vm,host,ram\nu,a,2.5\nv,a,2.5\nw,b,5\n",
        "--goal consolidate",
    )
    .ok();
    assert_eq!(ran.out, "step,vm,from,to\n1,w,b,a\n");
    assert_eq!(
        ran.err,
        "columns used: ram\nignored in hosts.csv: site\nbefore: 2 hosts in use, peak 50.0%, 0 faults\n\
         after 1 step: 1 host in use, peak 100.0%, 0 faults\nbound: 1 host, which the plan reaches\n"
    );
}

#[test]
fn flags_change_the_rules() {
    for (flags, steps) in [
        ("--goal balance", ""),
        ("--goal consolidate", ""),
        ("--goal consolidate --overcommit ram=1.2", "1,w,b,a\n"),
        ("--goal consolidate --overcommit 1.2 --max-moves 0", ""),
        ("--goal consolidate --overcommit 1.2 --headroom 1%", ""),
        ("--goal balance --overcommit 2 --drain B", "1,w,b,a\n"),
    ] {
        let ran = rebalance(&Desk::new(), HOSTS, "vm,host,ram\nu,a,3\nv,a,3\nw,b,6\n", flags).ok();
        assert_eq!(ran.out, format!("step,vm,from,to\n{steps}"), "{flags}");
    }
}

#[test]
fn rules_that_cannot_be_met_are_named_beside_the_best_safe_plan() {
    for (vms, flags, steps, left) in [
        (
            "u,a,1,,yes\nv,a,1,,",
            "--drain a",
            1,
            "\"a\" is not drained of \"u\": a pinned VM never moves",
        ),
        ("u,a,1,g,\nv,a,1,g,\nw,a,1,g,", "", 1, "the group has 3 VMs for 2 usable hosts"),
        (
            "u,a,8,,\nv,a,8,,\nw,a,8,,",
            "",
            1,
            "the VMs need 24 ram, and the usable hosts have room for 20",
        ),
        (
            "u,a,6,,1\nv,a,6,,1",
            "",
            0,
            "at ram 12 with room for 10: its pinned VMs alone are too much",
        ),
        ("u,a,1,,\nv,a,1,,", "--drain a --max-moves 1", 1, "--max-moves 1 allows no further step"),
    ] {
        let vms = format!("vm,host,ram,group,pinned\n{vms}");
        let ran =
            rebalance(&Desk::new(), HOSTS, &vms, &format!("--goal balance {flags}")).fails(1, left);
        assert_eq!(ran.out.lines().count(), 1 + steps, "{ran:?}");
    }
}

#[test]
fn bad_input_is_refused_and_nothing_is_lost() {
    let desk = Desk::new();
    desk.write("plan.csv", "earlier");
    for (vms, flags, cause) in [
        ("vm,host,ram\nu,c,1", "", "vms.csv, line 2: unknown host \"c\""),
        (
            "vm,host,ram\nu,a,1\nu,b,1",
            "",
            "vms.csv, line 3: the name \"u\" is repeated from line 2",
        ),
        ("vm,host,ram\nu,a,11", "", "vms.csv, line 2: \"u\" fits on no host: it needs ram 11"),
        ("vm,host,cores\nu,a,1", "", "vms.csv, line 1: expected a column of numbers"),
        ("vm,host,ram\nu,a,1", "--drain c", "hosts.csv has no host \"c\""),
        ("vm,host,ram\nu,a,1", "--overcommit cpu=2", "expected one of the resources ram"),
        ("vm,host,ram\nu,a,1", "--headroom 10", "expected a share below 1"),
        ("vm,host,ram\nu,a,1", "--column group=Tier", "there is no column \"Tier\""),
        ("vm,host,ram\nu,a,1", "--report vms.csv", "this command already uses that file"),
    ] {
        rebalance(&desk, HOSTS, vms, &format!("--goal balance --output plan.csv {flags}"))
            .fails(2, cause);
        assert_eq!([desk.read("plan.csv"), desk.read("vms.csv")], ["earlier", vms]);
    }
}

#[test]
fn names_stay_text_and_the_report_has_every_host() {
    let desk = Desk::new();
    let (hosts, vms) = ("host,<i>\n<s>,4\n@b,4\n", "vm,host,<i>\n=1+1,<s>,1\nv,@b,1\nw,@b,1\n");
    let ran = rebalance(&desk, hosts, vms, "--goal consolidate --report page.html").ok();
    assert_eq!(ran.out, "step,vm,from,to\n1,'=1+1,<s>,'@b\n");
    let page = desk.read("page.html");
    assert!(!page.contains("<s>") && !page.contains("<i>"));
    assert!(page.contains("<td>&lt;s&gt;</td><td>1 → 0</td><td>25.0% → 0.0%</td><td>emptied</td>"));
    assert!(page.contains("<td>@b</td><td>2 → 3</td><td>50.0% → 75.0%</td>"));
    let plan = rebalance(&desk, hosts, vms, "--goal consolidate --json").json();
    assert_eq!(plan["steps"], json!([{"step": 1, "vm": "=1+1", "from": "<s>", "to": "@b"}]));
}

#[test]
fn it_takes_no_problem_and_offers_none() {
    let desk = Desk::new();
    assert!(!desk.lehr("rebalance --help").ok().out.contains("--problem"));
    rebalance(&desk, HOSTS, "", "--goal balance --problem vm").fails(2, "takes no --problem");
}
