//! The rules and goals of `lehr rebalance`, on fleets that are too large to try every plan.

use crate::rebalance::rebalance;
use crate::support::Desk;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const HOSTS: usize = 20;

fn rows(count: usize, row: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| format!("\n{}", row(index))).collect()
}

struct Planned {
    document: Value,
    /// The VMs of each host in use after the plan, by name.
    guests: BTreeMap<String, Vec<String>>,
    steps: usize,
}

impl Planned {
    /// Each host has a memory of 64. `vms` starts with the columns vm, host and memory.
    fn of(host_rules: (&str, fn(usize) -> usize), vms: &str, flags: &str) -> Self {
        let (title, value) = host_rules;
        let hosts = format!(
            "host,memory,{title}{}",
            rows(HOSTS, |host| format!("h{host},64,{}", value(host)))
        );
        let ran = rebalance(&Desk::new(), &hosts, vms, &format!("--json {flags}"));
        let document: Value = serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{ran:?}"));
        let cells = vms.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
        let mut host_of: BTreeMap<&str, &str> = cells.map(|cells| (cells[0], cells[1])).collect();
        let steps = document["steps"].as_array().unwrap();
        host_of.extend(
            steps.iter().map(|step| (step["vm"].as_str().unwrap(), step["to"].as_str().unwrap())),
        );
        let mut guests: BTreeMap<String, Vec<String>> = BTreeMap::new();
        host_of
            .into_iter()
            .for_each(|(vm, host)| guests.entry(host.into()).or_default().push(vm.into()));
        Self { steps: steps.len(), guests, document }
    }

    fn plain(vms: &str, flags: &str) -> Self {
        Self::of(("site", |_| 0), vms, flags)
    }

    /// How many VMs whose name starts so are on each host that has any, from the most down.
    fn counts(&self, prefix: &str) -> Vec<usize> {
        let count = |vms: &Vec<String>| vms.iter().filter(|vm| vm.starts_with(prefix)).count();
        let mut counts: Vec<usize> =
            self.guests.values().map(count).filter(|&count| count > 0).collect();
        counts.sort_unstable_by(|a, b| b.cmp(a));
        counts
    }
}

/// Three VMs of 4 on each host.
fn spread_vms() -> String {
    format!("vm,host,memory{}", rows(3 * HOSTS, |vm| format!("v{vm},h{},4", vm % HOSTS)))
}

#[test]
fn consolidation_keeps_the_cheapest_hosts() {
    let plan = Planned::of(("cost", |host| 30 - host), &spread_vms(), "--goal consolidate");
    assert_eq!(plan.guests.keys().collect::<Vec<_>>(), ["h16", "h17", "h18", "h19"]);
    assert_eq!((&plan.document["after"]["cost"], plan.steps), (&json!(50.0), 48));
}

#[test]
fn clusters_are_planned_apart_and_share_the_steps() {
    let clustered = |flags: &str| Planned::of(("cluster", |host| host % 5), &spread_vms(), flags);
    assert_eq!(clustered("--goal consolidate").counts("v"), [12; 5]);
    let limited = clustered("--goal consolidate --max-moves 20");
    assert_eq!((limited.guests.len(), limited.steps), (14, 18));
}

#[test]
fn a_gain_that_is_too_small_leaves_only_the_repairs() {
    for (gain, steps) in [("15", 48), ("16", 3), ("75%", 48), ("80%", 3)] {
        let flags = format!("--goal consolidate --drain h0 --min-gain {gain}");
        assert_eq!(Planned::plain(&spread_vms(), &flags).steps, steps, "{gain}");
    }
    let vms = format!("{}\nextra,h0,4\nmore,h0,4", spread_vms());
    assert_eq!(Planned::plain(&vms, "--goal balance --min-gain 6%").steps, 1);
    assert_eq!(Planned::plain(&vms, "--goal balance --min-gain 7%").steps, 0);
}

#[test]
fn the_rest_is_balanced_below_vms_that_fix_the_peak() {
    let small = rows(54, |vm| format!("v{vm},h{},4", 2 + vm % 6));
    let plan = Planned::plain(
        &format!("vm,host,memory\nbig,h0,62\nbigger,h1,63{small}"),
        "--goal balance",
    );
    assert_eq!((plan.counts("v"), plan.steps), (vec![3; 18], 36));
}

#[test]
fn vms_are_gathered_where_agents_keep_every_host_in_use() {
    let vms = spread_vms().replacen("memory", "memory,pinned", 1);
    let agents = rows(HOSTS, |host| format!("agent{host},h{host},4,yes"));
    let plan = Planned::plain(&format!("{vms}{agents}"), "--goal consolidate");
    assert_eq!((plan.counts("v"), plan.steps), (vec![15; 4], 48));
}

#[test]
fn a_group_that_is_too_large_is_spread_from_its_fullest_hosts() {
    let vms = rows(46, |vm| {
        format!("v{vm},h{},1,{}", usize::from(vm >= 30), ["web", "x;WEB"][usize::from(vm == 0)])
    });
    let plan = Planned::plain(&format!("vm,host,memory,group{vms}"), "--goal repair");
    assert_eq!((&plan.counts("v")[..3], plan.steps), (&[14, 14, 1][..], 18));
    let message = plan.document["unmet"][0]["message"].as_str().unwrap();
    assert!(message.contains("the group has 46 VMs for 20 usable hosts"), "{message}");
}

#[test]
fn an_overload_that_cannot_be_cured_is_eased() {
    let large = rows(HOSTS + 1, |vm| format!("large{vm},h{},40", vm % HOSTS));
    let small = rows(30, |vm| format!("v{vm},h{},4", vm % 3));
    let plan = Planned::plain(&format!("vm,host,memory{large}{small}"), "--goal repair");
    assert_eq!(plan.document["after"], json!({"hosts": 20, "peak": 1.25, "faults": 1}));
    assert_eq!(plan.steps, 18);
}

#[test]
fn bundles_end_together_on_hosts_that_are_allowed() {
    let vm = |vm: usize| {
        format!(
            "t{:02}-{vm},h{},4,T{},{}",
            vm / 3,
            vm % HOSTS,
            vm / 3,
            if vm == 0 { "h7;h8" } else { "-" }
        )
    };
    let plan = Planned::plain(
        &format!("vm,host,memory,together,allowed{}", rows(60, vm)),
        "--goal repair",
    );
    assert!((0..20).all(|bundle| plan.counts(&format!("t{bundle:02}")) == [3]));
    assert!(
        ["h7", "h8"].iter().any(|host| plan.guests.get(*host).is_some_and(|vms| vms[0] == "t00-0"))
    );
    assert_eq!(plan.steps, 41);
}

#[test]
fn room_is_made_for_the_vms_of_any_host_that_fails() {
    let small = rows(4 * (HOSTS - 1), |vm| format!("v{vm},h{},8", 1 + vm / 4));
    let plan =
        Planned::plain(&format!("vm,host,memory\nlarge,h0,56{small}"), "--goal repair --survive 1");
    assert_eq!([&plan.document["before"]["faults"], &plan.document["after"]["faults"]], [1, 0]);
    assert_eq!(plan.steps, 3);
}

#[test]
fn what_remains_is_named_with_its_true_cause() {
    let hosts = "host,ram,cores,cluster\na,10,4,x\nb,10,2,x\nc,10,4,y";
    for (vms, flags, cause) in [
        (
            "u,a,1,1,g\nv,b,1,1,g",
            "--drain a --max-moves 0",
            "for \"u\", 1 host has a VM of group \"g\"",
        ),
        ("u,a,1,1,,,a", "--drain a", "1 host is not allowed"),
        ("u,a,1,3", "--drain a --overcommit cores=4", "1 host has too few physical cores"),
        ("u,a,1,1", "--drain a --exclude b", "1 host is excluded or in maintenance"),
        ("u,c,1,1", "--drain c", "the cluster has no other host"),
        ("u,a,6,1\nv,a,6,1", "--exclude a", "keeps its VMs unless it is drained"),
        ("u,a,1,1,,t\nv,c,1,1,,t", "", "they are in different clusters"),
        ("u,a,1,1,g,t\nv,b,1,1,g,t", "", "the group \"g\" keeps them apart"),
        ("u,a,6,1,,t\nv,b,6,1,,t", "", "2 hosts have too little ram free"),
        ("u,a,4,1,,t\nv,a,4,1,,t\nw,b,4,0,,,b", "--drain a", "\"u\" goes with all of \"t\""),
        ("u,a,6,1\nv,b,6,1", "--survive 1", "\"a\" would leave \"u\" without a host if it failed"),
    ] {
        let vms = format!("vm,host,ram,cores,group,together,allowed\n{vms}");
        let ran =
            rebalance(&Desk::new(), hosts, &vms, &format!("--goal repair {flags}")).fails(1, cause);
        assert!(ran.out.lines().count() == 1 && !ran.err.contains("max-moves"), "{ran:?}");
    }
}
