use crate::support::{ANYTIME, Desk, LEHR, Ran, sample};

/// Compiles `flat.rs` as a judge would. `LEHR_TEST_RUSTC` can name an older compiler.
pub fn compile(desk: &Desk, flags: &str) -> String {
    compile_with(&std::env::var("LEHR_TEST_RUSTC").unwrap_or("rustc".into()), desk, flags)
}

pub fn compile_with(rustc: &str, desk: &Desk, flags: &str) -> String {
    assert_eq!(Ran::of(&mut desk.command(rustc, &format!("{flags} flat.rs"))).ok().err, "");
    desk.path().join("flat").display().to_string()
}

fn assert_same_bytes(problem: &str) {
    let desk = Desk::new();
    let setting = if ANYTIME.contains(&problem) { "--set reheats=1" } else { "" };
    let flags = format!("--problem {problem} --iterations 4000 --seed 3 {setting}");
    desk.generate(problem);
    let expected = desk.feed(LEHR, &flags, "case").ok().out;

    let flattened = desk.lehr(&format!("flatten {flags}")).ok();
    assert!(
        flattened.out.len() <= 65536
            && flattened.err.contains(&format!("{} bytes", flattened.out.len()))
    );
    assert!(
        flattened.out.is_ascii()
            && !flattened.out.contains("mod models")
            && !flattened.out.contains("mod beam")
            && !flattened.out.contains("///")
            && !flattened.out.contains("#[test]")
    );
    desk.write("flat.rs", &flattened.out);
    compile(&desk, "--edition 2024 --emit metadata");
    assert_eq!(desk.feed(&compile(&desk, "--edition 2021 -O"), "", "case").ok().out, expected);

    if !flattened.err.contains("short names") {
        let most = if flattened.err.contains("minified") {
            flattened.out.len() - 1
        } else {
            flattened.out.len() / 2
        };
        let smaller =
            desk.lehr(&format!("flatten {flags} --max-bytes {most} --verify --input case")).ok();
        assert!(
            smaller.err.contains("short names") && smaller.err.contains("same bytes"),
            "{}",
            smaller.err
        );
    }
}

macro_rules! flat_files_print_the_same {
    ($($problem:ident)*) => {$(
        #[test]
        fn $problem() {
            assert_same_bytes(stringify!($problem));
        }
    )*};
}

flat_files_print_the_same!(vm messages falafel buffer reservation honey reassign);

#[test]
fn a_small_solver_stays_formatted_and_is_verified() {
    let ran = Desk::new().lehr("flatten --problem honey --verify").ok();
    assert!(ran.err.contains("formatted") && ran.err.contains("verified: spread"));
    assert!(ran.out.contains("\nfn main() -> ") && !ran.out.contains("Reservation"));
}

#[test]
fn a_judge_sets_the_limit_and_the_edition() {
    let desk = Desk::new();
    let ran = desk.lehr("flatten --problem honey --judge CodinGame --edition 2021").ok();
    assert!(ran.err.contains("of 100000, formatted, edition 2021"), "{}", ran.err);
    desk.lehr("flatten --problem honey --judge topcoder --max-bytes 9")
        .fails(2, "lehr/src/problem/reader.rs");
    desk.lehr("flatten --problem honey --keep-crate nothing").fails(2, "--keep-crate");
}

#[test]
fn without_rustc_the_file_is_said_to_be_unchecked() {
    let desk = Desk::new();
    let flatten = |flags: &str| {
        let arguments = format!("flatten --problem honey --quiet {flags}");
        Ran::of(desk.command(LEHR, &arguments).env("RUSTC", "no-such-compiler"))
    };
    flatten("--verify").fails(2, "cannot run rustc");
    desk.generate("honey");
    let expected = desk.feed(LEHR, "--problem honey", "case").ok().out;
    let plain = flatten("--max-bytes 999999").ok();
    let minified = flatten(&format!("--max-bytes {}", plain.out.len() - 1)).ok();
    let smallest =
        flatten(&format!("--max-bytes {}", minified.out.len() - 1)).fails(0, "unchecked");
    desk.write("flat.rs", smallest.out);
    assert_eq!(desk.feed(&compile(&desk, "--edition 2024"), "", "case").ok().out, expected);
}

#[test]
fn a_solver_does_not_wait_for_its_input_to_close() {
    use std::io::Write;
    use std::process::Stdio;
    let desk = Desk::new();
    desk.write("flat.rs", desk.lehr("flatten --problem honey").ok().out);
    let flat = compile(&desk, "--edition 2024");
    for (program, flags, problem) in [
        (LEHR, "--problem vm --iterations 9", "vm"),
        (LEHR, "--problem honey", "honey"),
        (&flat, "", "honey"),
    ] {
        for (extra, code) in [("\n", 0), ("\n7", 2)] {
            let mut command = desk.command(program, flags);
            let mut child = command
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap();
            let mut open_input = child.stdin.take().unwrap();
            open_input.write_all((sample(problem, "in") + extra).as_bytes()).unwrap();
            assert_eq!(child.wait_with_output().unwrap().status.code(), Some(code));
        }
    }
}
