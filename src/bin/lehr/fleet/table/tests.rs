use super::*;
use crate::fleet::units;

const ROLE: Role = Role { flag: "vms", required: &["vm"], most_rows: 4 };

fn parse(bytes: impl AsRef<[u8]>, args: &TableArgs) -> Result<Table> {
    Table::parse("t.csv", bytes.as_ref(), &ROLE, args)
}

/// Each row's name and size.
fn sizes(bytes: impl AsRef<[u8]>, args: &TableArgs) -> Result<String> {
    let table = parse(bytes, args)?;
    let (name, size) = (table.column("vm")?, table.column("size")?);
    table.rows_by_name(name)?;
    let (amounts, _) = table.numbers(&[size]).amounts(size, Scale::plain(Rounding::Up))?;
    let row = |(row, amount)| format!("{}={}", table.cell(row, name), units::text(amount));
    Ok(amounts.into_iter().enumerate().map(row).collect::<Vec<_>>().join(" "))
}

#[test]
fn a_table_means_the_same_however_it_was_saved() {
    let clean = "vm,size\nbüro,1.5\nweb,2000\n";
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        mark.encode_utf16().chain(clean.encode_utf16()).flat_map(bytes).collect()
    };
    let texts = [
        clean,
        "\u{feff}vm,size\r\nbüro,1.5\r\nweb,2000",
        "vm,size\rbu\u{308}ro,1.50\rweb,2e3\r",
        "Size;VM\n1,5;büro\n2.000;web\n",
        "vm\tsize\t\t\nbüro\t1,5\t\t\nweb\t2\u{a0}000\n",
        "sep=;\nOur VMs, March;\n\n vm ; SIZE \n;\n\"büro\";1.5\n\nweb ;2,000\n;;\n",
        "vm,size\n\"büro\",\"1,5\"\n \"web\",2'000\n",
        "vm,size\nbüro,1.5000000000000002\nweb,+2000.\n",
    ];
    let others = [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        b"vm,size\nb\xfcro,1.5\nweb,2000\n".to_vec(),
    ];
    for bytes in texts.map(Vec::from).into_iter().chain(others) {
        assert_eq!(sizes(&bytes, &TableArgs::default()).unwrap(), "büro=1.5 web=2000", "{bytes:?}");
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (bytes, cause) in [
        (&b""[..], "line 1: expected a header with vm, found an empty file"),
        (b"PK\x03\x04", "line 1: expected a text table, found a workbook"),
        (b"\nname,size\n", "line 2: expected a column `vm`, found [\"name\", \"size\"]"),
        (b"vm,size,Size\n", "line 1: expected one column `size`, found two"),
        (b"vm;size\na;1\nb;1.024\n", "line 3: \"1.024\" in \"size\" is ambiguous"),
        (b"vm,size\na,\"1,024\"\n", "line 2: \"1,024\" in \"size\" is ambiguous"),
        (b"vm,size\na,1,5\n", "line 2: expected 2 cells as in the header, found \"5\""),
        (b"vm,size\n\na,4 GB\n", "line 3: expected a number in \"size\", found \"4 GB\""),
        (b"vm,size\na,-1\n", "line 2: expected a number from 0 to 1e18"),
        (b"vm,size\na\n", "line 2: expected a number in \"size\", found nothing"),
        (b"vm,size\n,1\n", "line 2: expected a name"),
        (b"vm,size\na,1\n\na,2\n", "line 4: the name \"a\" is repeated from line 2"),
        (b"vm,size\na,1\n\"b,2\nc,3\n", "line 3: a quote is never closed"),
        (b"vm,size\n\"a,1\nb\",2\n", "line 2: a quote is not closed until a later row"),
        (
            b"vm,size\n\xe1\xe0\xe7\xe0,1\n",
            "line 2: the file is not UTF-8, and its encoding is ambiguous",
        ),
        (b"vm,size\na,1\nb,1\nc,1\nd,1\ne,1\n", "line 6: expected at most 4 rows"),
    ] {
        let error = sizes(bytes, &TableArgs::default()).unwrap_err().to_string();
        assert!(error.starts_with(&format!("t.csv, {cause}")), "{error}");
    }
}

#[test]
fn flags_settle_what_a_table_leaves_open() {
    let args = |decimal| TableArgs {
        column: ["vm=Name", "vms.size=RAM (GB)", "hosts.size=vm"]
            .map(|text| Mapping::parse(text).unwrap())
            .into(),
        decimal: Some(decimal),
        encoding: Some(encoding_rs::WINDOWS_1251),
    };
    let bytes = b"name;ram gb;vm\n\xe1\xe0\xe7\xe0;1.024;7\n";
    assert_eq!(sizes(bytes, &args(Mark::Point)).unwrap(), "база=1.024");
    assert_eq!(sizes(bytes, &args(Mark::Comma)).unwrap(), "база=1024");
}

#[test]
fn yes_and_no_have_several_spellings() {
    let table = parse("vm,a,b\nYes,TRUE,1\nno,,0\nperhaps,,", &TableArgs::default()).unwrap();
    for column in 0..3 {
        assert!(table.is_yes(0, column).unwrap() && !table.is_yes(1, column).unwrap());
    }
    assert!(table.is_yes(2, 0).unwrap_err().to_string().contains("line 4: expected yes, no"));
}

/// The hours from a start to an end.
fn hours(times: &str, order: Option<DateOrder>) -> Result<i128> {
    let table = parse(format!("vm;start;end\na;{times}"), &TableArgs::default())?;
    let [starts, ends] = table.times([1, 2], order)?;
    Ok((ends[0].unwrap() - starts[0].unwrap()) / 3_600_000_000_000)
}

#[test]
fn dates_are_read_or_refused_but_never_guessed() {
    for times in [
        "2026-01-31;2026-02-01 02:00",
        "2026-01-31T00:00:00Z;2026-02-01T04:00:00.5+02:00",
        "31.01.2026;01.02.2026 02:00:00",
        "02.03.2026;03.03.2026 02:00",
        "01.31.2026;02.01.2026 02:00",
        "1/31/2026 12:00 AM;2/1/2026 2:00 AM",
        "31 Jan 2026;Feb 1, 2026 02:00",
    ] {
        assert_eq!(hours(times, None).unwrap(), 26, "{times}");
    }
    let open = "01/02/2026;02/02/2026";
    assert_eq!(
        [DateOrder::Dmy, DateOrder::Mdy].map(|order| hours(open, Some(order)).unwrap()),
        [24, 31 * 24]
    );
    for (times, cause) in [
        (open, "line 2: the date \"01/02/2026\" is ambiguous"),
        ("31/01/26;01/02/26", "a year of two digits needs --date-order"),
        ("2026-02-01;2026-02-30", "found \"2026-02-30\""),
        ("2026-02-01 10:00Z;2026-02-01 11:00", "expected a time with an offset from UTC"),
        ("5;2026-02-01", "expected a number in \"end\""),
    ] {
        let error = hours(times, None).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
