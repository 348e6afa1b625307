use crate::support::{Desk, LEHR, PROBLEMS, Ran};

/// Compiles `flat.rs` as a judge would. `LEHR_TEST_RUSTC` can name an older compiler.
pub fn compile(desk: &Desk, flags: &str) -> String {
    let rustc = std::env::var("LEHR_TEST_RUSTC").unwrap_or("rustc".into());
    assert_eq!(Ran::of(&mut desk.command(&rustc, &format!("{flags} flat.rs"))).ok().err, "");
    desk.path().join("flat").display().to_string()
}

fn assert_same_bytes(problem: &str) {
    let desk = Desk::new();
    let setting = if PROBLEMS[..3].contains(&problem) { "--set reheats=1" } else { "" };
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
            && !flattened.out.contains("///")
            && !flattened.out.contains("#[test]")
    );
    desk.write("flat.rs", &flattened.out);
    compile(&desk, "--edition 2024 --emit metadata");
    assert_eq!(desk.feed(&compile(&desk, "--edition 2021 -O"), "", "case").ok().out, expected);

    // The smallest form, at exactly its size.
    let refusal =
        desk.lehr(&format!("flatten {flags} --max-bytes 1")).fails(2, "crate::problem").err;
    let size = refusal.split(' ').find(|word| word.parse::<usize>().is_ok()).unwrap();
    let smallest = desk.lehr(&format!("flatten {flags} --max-bytes {size}")).ok();
    if smallest.out != flattened.out {
        desk.write("flat.rs", smallest.out);
        assert_eq!(desk.feed(&compile(&desk, "--edition 2021"), "", "case").ok().out, expected);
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

flat_files_print_the_same!(vm messages falafel buffer reservation honey);

#[test]
fn a_small_solver_stays_formatted_and_is_verified() {
    let ran = Desk::new().lehr("flatten --problem honey --verify").ok();
    assert!(ran.err.contains("formatted") && ran.err.contains("verified: spread"));
    assert!(ran.out.contains("\nfn main() -> ") && !ran.out.contains("Reservation"));
}
