//! What `lehr rebalance` makes of exports, units and columns that are no sizes.

use crate::rebalance::rebalance;
use crate::support::{Desk, ROOT, Ran};
use serde_json::{Value, json};
use std::io::{Cursor, Write};

fn example(name: &str) -> Vec<u8> {
    std::fs::read(format!("{ROOT}/examples/fleet/{name}")).unwrap()
}

/// The file's name does not tell what it is.
fn from(bytes: impl AsRef<[u8]>, flags: &str) -> Ran {
    let desk = Desk::new();
    desk.write("export", bytes);
    desk.lehr(&format!("rebalance --from export --iterations 20000 {flags}"))
}

fn assert_notes(plan: &Value, notes: &[&str]) {
    let all: Vec<&str> =
        plan["notes"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
    for note in notes {
        assert!(all.iter().any(|line| line.contains(note)), "{note} in {all:#?}");
    }
}

#[test]
fn a_workbook_brings_its_clusters_states_and_rules() {
    let plan = from(example("rvtools.xlsx"), "--goal consolidate --json").json();
    assert_eq!(plan["resources"], json!(["cores", "memory"]));
    assert_eq!(plan["before"], json!({"hosts": 4, "peak": 0.5, "faults": 0}));
    // The two ledgers keep apart, and the other datacenter's cluster keeps its host.
    assert_eq!([&plan["after"]["hosts"], &plan["bound"]], [3.0, 3.0]);
    assert!(plan["steps"][0]["id"].as_str().unwrap().starts_with("vm-"));
    assert_notes(
        &plan,
        &[
            "1 stopped VM and 1 template",
            "offline, 1 host: \"esx6\"",
            "2 VMs: \"stale\", \"kiosk\"",
            "taking nothing: \"esx4\"",
        ],
    );
    let freed =
        from(example("rvtools.xlsx"), "--goal consolidate --json --ignore 'Cluster rule(s)'");
    assert_eq!(freed.json()["after"]["hosts"], 2);
}

#[test]
fn a_proxmox_list_gives_steps_that_a_script_can_carry_out() {
    let list = String::from_utf8(example("proxmox.json")).unwrap();
    let from_powershell: Vec<u8> =
        format!("\u{feff}{list}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [list.clone().into(), format!("{{\"data\":{list}}}").into(), from_powershell] {
        let plan = from(bytes, "--goal consolidate --json").json();
        let mut steps = plan["steps"].as_array().unwrap().clone();
        steps.sort_by_key(|step| step["vmid"].as_u64());
        steps.iter_mut().for_each(|step| step["step"] = Value::Null);
        // Two VMs are called "portal".
        assert_eq!(
            steps,
            [
                json!({"step": null, "vm": "relay", "from": "south", "to": "north", "vmid": 204, "type": "lxc"}),
                json!({"step": null, "vm": "205", "from": "east", "to": "north", "vmid": 205, "type": "qemu"}),
            ]
        );
        assert_notes(&plan, &["1 host: \"west\"", "1 VM: \"207\"", "\"spare\"", "locked"]);
    }
    from(list, "--goal repair --headroom memory=95%")
        .fails(1, "memory 88 GiB with room for 6.4 GiB");
}

#[test]
fn the_tabs_of_rvtools_are_read_under_either_of_their_titles() {
    for (hosts, vms) in [
        ("Host;Cluster;# CPU;# Cores;# Memory", "VM;Powerstate;Template;CPUs;Memory;Host"),
        (
            "vHostName;vHostCluster;vHostNumCpu;vHostNumCpuCores;vHostMemorySize",
            "vInfoVMName;vInfoPowerstate;vInfoTemplate;vInfoCPUs;vInfoMemory;vInfoHost",
        ),
    ] {
        // The last two hosts are in no cluster, so nothing moves between them.
        let hosts =
            format!("{hosts}\na;c;1;4;65.536\nb;c;1;4;65.536\nx;;1;4;65.536\ny;;1;4;65.536");
        let rows = [("u", 3, "a"), ("v", 3, "a"), ("w", 1, "b"), ("p", 1, "x"), ("q", 1, "y")];
        let rows: String = rows
            .map(|(vm, cpus, host)| format!("\n{vm};poweredOn;False;{cpus};8.192;{host}"))
            .concat();
        let flags = "--goal consolidate --overcommit cores=2 --json";
        let plan = rebalance(&Desk::new(), &hosts, &format!("{vms}{rows}"), flags).json();
        assert_eq!(plan["after"], json!({"hosts": 3, "peak": 0.875, "faults": 0}));
    }
}

#[test]
fn drs_rules_that_are_not_spelled_out_pin_their_vms() {
    let hosts = "Host,# Cores,# Memory\na,8,8192\nb,8,8192";
    let vms = "VM,Powerstate,Template,CPUs,Memory,Host,Cluster rule(s),Cluster rule name(s)\n\
        u,poweredOn,False,1,1024,a,VM/Host,licence\nv,poweredOn,False,1,1024,a,Affinity,licence";
    let ran = rebalance(&Desk::new(), hosts, vms, "--goal balance").ok();
    assert!(ran.out.lines().count() == 1 && ran.err.contains("spell out, 2 VMs"), "{ran:?}");
}

#[test]
fn overcommit_is_suggested_where_most_hosts_need_it() {
    let (hosts, vms) = ("host,cores\na,4\nb,4", "vm,host,vCPUs\nu,a,4\nv,a,4\nw,a,1\nx,b,4\ny,b,1");
    rebalance(&Desk::new(), hosts, vms, "--goal repair").fails(1, "give --overcommit cores=3");
    assert!(
        !rebalance(&Desk::new(), hosts, vms, "--goal repair --overcommit cores=3")
            .ok()
            .err
            .contains("give")
    );
}

#[test]
fn what_is_no_export_or_is_damaged_is_refused() {
    let workbook = example("rvtools.xlsx");
    let mut flipped = workbook.clone();
    flipped[workbook.len() / 3] ^= 0xff;
    let mut bomb = zip::ZipWriter::new(Cursor::new(Vec::new()));
    bomb.start_file("xl/sharedStrings.xml", zip::write::SimpleFileOptions::default()).unwrap();
    (0..65).for_each(|_| bomb.write_all(&[b' '; 1 << 20]).unwrap());
    let list = |guest: &str| {
        let node = r#"{"type":"node","node":"a","status":"online","maxmem":8,"maxcpu":1}"#;
        format!(r#"[{node},{{"type":"qemu","node":"a","vmid":1,"maxcpu":1,{guest}}}]"#).into_bytes()
    };
    for (bytes, cause) in [
        (workbook[..workbook.len() / 2].to_vec(), "export: the workbook is damaged"),
        (flipped, "export: the workbook is damaged"),
        (bomb.finish().unwrap().into_inner(), "more than its limit of 64 MiB"),
        (b"\xd0\xcf\x11\xe0".to_vec(), "save it as .xlsx"),
        (b"host,memory".to_vec(), "line 1: expected an RVTools workbook, or the JSON"),
        (b"[\n{\"type\":".to_vec(), "line 2"),
        (br#"[{"type":"qemu"}]"#.to_vec(), "without --type"),
        (list(r#""maxmem":"much""#), "export, entry 2: expected a number in \"maxmem\""),
    ] {
        assert_eq!(from(bytes, "--goal balance").fails(2, cause).out, "");
    }
}

#[test]
fn only_sizes_count_and_they_are_brought_to_one_unit() {
    for (hosts, vms, flags) in [
        ("Memory (MiB)\na,65536", "RAM GB\nu,a,16", ""),
        ("MemoryTotalGB,MemoryUsageGB\na,64,3", "MemoryMB,MemoryUsageGB\nu,a,16384,3", ""),
        ("memory\na,0.0625 TB", "memory\nu,a,8g\nv,a,8192 MiB", ""),
        ("Memory %,Memory GB\na,20,64", "Memory\nu,a,16", ""),
        ("memory,load\na,64,20%", "memory,load\nu,a,16,19%", ""),
        ("memory,# NICs,VLAN\na,64,1,7", "memory,NICs,VLAN\nu,a,16,1,7", ""),
        ("mem,maxmem\na,17,64", "mem,maxmem\nu,a,9,16", ""),
        ("disk,max_disk\na,17,64", "disk,max_disk\nu,a,9,16", ""),
        ("CPU GHz\na,10", "CPU MHz\nu,a,2500", ""),
        (
            "Big MiB\na,65536",
            "Small GB\nu,a,16",
            "--column 'hosts.r=Big MiB' --column 'vms.r=Small GB'",
        ),
        ("Memory\na,64", "Memory used\nu,a,16", "--column 'vms.memory=Memory used'"),
        ("memory\na,64\nGrand total,64", "memory\nu,a,16\nTotal (1),,16", ""),
        ("memory\na,64\n,64", "memory\nu,a,16\n,,16", ""),
        (
            "memory,state\na,64,up\nb,,offline",
            "memory,state\nu,a,16,on\nv,b,60,on\nw,gone,,Powered Off",
            "",
        ),
    ] {
        let (hosts, vms) = (format!("host,{hosts}"), format!("vm,host,{vms}"));
        let plan =
            rebalance(&Desk::new(), &hosts, &vms, &format!("--goal balance --json {flags}")).json();
        assert_eq!(plan["after"], json!({"hosts": 1, "peak": 0.25, "faults": 0}), "{hosts}");
    }
    for (label, hosts) in [("Cluster", 3), ("3 hosts", 3), ("big-1", 1)] {
        let table = format!("host,ram\na,4\nb,4\nc,4\n{label},12");
        let vms = "vm,host,ram\nu,a,3\nv,b,3\nw,c,3\n3 VMs,,9";
        let plan = rebalance(&Desk::new(), &table, vms, "--goal consolidate --json").json();
        assert_eq!(plan["after"]["hosts"], hosts, "{label}");
    }
    let named_sum = rebalance(
        &Desk::new(),
        "host,ram\na,4\nsum,4",
        "vm,host,ram\ntotal,sum,1",
        "--goal repair --json",
    );
    assert_eq!(named_sum.json()["after"]["hosts"], 1);
}

#[test]
fn a_column_in_doubt_is_named() {
    let (hosts, vms) = ("host,ram,Load\na,4,2", "vm,host,ram,Load\nu,a,1,1");
    let plan = |flags: &str| {
        rebalance(&Desk::new(), hosts, vms, &format!("--goal repair --json {flags}")).json()
    };
    assert_notes(&plan(""), &["usage figures or labels: \"Load\""]);
    assert_eq!(plan("--column load=Load")["resources"], json!(["ram", "load"]));
    for (hosts, vms, cause) in [
        (
            "Memory %,cores\na,20,8",
            "memory,cores\nu,a,16,1",
            "\"Memory %\" looks like a usage figure",
        ),
        ("Memory MiB\na,65536", "Memory\nu,a,16", "the unit of \"Memory\" is in doubt"),
        ("memory\na,65536", "memory\nu,a,16", "the unit of \"memory\" is in doubt"),
        ("memory\na,64 GB", "memory\nu,a,4 GB\nv,a,512", "line 3: expected a number with a unit"),
        ("r\na,64 GB", "r\nu,a,4 MHz", "units of different kinds"),
        ("NICs\na,2", "NICs\nu,a,1", "found none among [\"NICs\"]"),
    ] {
        let (hosts, vms) = (format!("host,{hosts}"), format!("vm,host,{vms}"));
        rebalance(&Desk::new(), &hosts, &vms, "--goal balance").fails(2, cause);
    }
}
