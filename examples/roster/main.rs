//! Staff rosters: give each employee a shift or a day off, for every day.
//!
//!     cargo run --release --example roster -- --time-ms 3800 < Instance8.txt
//!
//! The input has the format of Curtois and Qu's shift scheduling cases. The output has a line for
//! each employee, with a shift or `-` for each day.

mod case;
#[path = "../driver/mod.rs"]
mod driver;

use case::{Case, Employee};
use driver::Failure;
use lehr::Search;
use lehr::models::choices::{Choices, UNASSIGNED as OFF};
use lehr::problem::Reader;

/// An item is one employee's day. Its options are the shifts, and a day off is none of them.
fn model(case: &Case) -> Choices<'_> {
    let (days, shifts, staff, cover) = (case.days, case.shifts.len(), &case.staff, &case.cover);
    let mut model = Choices::new(staff.len() * days, shifts);
    let requests = move |item: usize, shift| unmet(&staff[item / days], item % days, shift);
    model.cost("requests", requests);
    model.optional("requests", 0..staff.len() * days, |item| requests(item, OFF));
    model.forbid("not available", move |item, shift| {
        staff[item / days].is_off[item % days] || staff[item / days].most_shifts[shift] == 0
    });
    model
        .sums("cover", days * shifts, move |item, shift| Some((item % days * shifts + shift, 1)))
        .cost_below(|sum| cover[sum].people, |sum| cover[sum].under)
        .cost_above(|sum| cover[sum].people, |sum| cover[sum].over);
    model
        .sums("shifts", staff.len() * shifts, move |item, shift| {
            Some((item / days * shifts + shift, 1))
        })
        .at_most(move |sum| staff[sum / shifts].most_shifts[sum % shifts]);
    model
        .sums("minutes", staff.len(), move |item, shift| {
            Some((item / days, case.shifts[shift].minutes))
        })
        .at_least(|person| staff[person].least_minutes)
        .at_most(|person| staff[person].most_minutes);
    for (person, employee) in staff.iter().enumerate() {
        let row = person * days..(person + 1) * days;
        let (works, rests) = (|shift| shift != OFF, |shift| shift == OFF);
        let work = employee.shortest_work..=employee.longest_work;
        model.runs("work", row.clone(), works, work).open_ended();
        model.runs("rest", row.clone(), rests, employee.shortest_rest..).open_ended();
        model.successions("succession", row.clone(), |shift, next| {
            i32::from(shift != OFF && case.shifts[shift].barred_next.contains(&next))
        });
        let saturdays = row.clone().skip(5).step_by(7);
        let weekends = saturdays.map(|saturday| saturday..row.end.min(saturday + 2));
        model.groups_with("weekends", weekends, works, ..=employee.most_weekends);
    }
    model
}

/// The weights of the requests that this shift on this day does not meet.
fn unmet(employee: &Employee, day: usize, shift: usize) -> i64 {
    let missed = employee.wanted[day].iter().filter(|request| request.0 != shift);
    let imposed = employee.unwanted[day].iter().filter(|request| request.0 == shift);
    missed.chain(imposed).map(|request| request.1).sum()
}

pub(crate) fn solve(input: &mut Reader, search: &mut Search) -> Result<String, Failure> {
    let case = Case::read(input)?;
    let answer = model(&case).solve(search)?.into_valid()?;
    eprintln!("cost {}: {:?}", answer.cost, answer.costs);
    let name = |&shift: &usize| case.shifts.get(shift).map_or("-", |shift| &shift.name);
    Ok(answer.options.chunks(case.days).map(|row| driver::line(row.iter().map(name))).collect())
}

fn main() -> std::process::ExitCode {
    driver::run(solve)
}

#[test]
fn a_small_roster_keeps_its_rules_and_names_a_bad_line() {
    let case = "SECTION_HORIZON\r\n4\r\nSECTION_SHIFTS\r\n# a comment\r\nE,60,\r\nL,60,E\r\n\
        SECTION_STAFF\nA,E=4|L=1,180,180,3,2,1,1\nSECTION_DAYS_OFF\nA,0\n\
        SECTION_SHIFT_ON_REQUESTS\nA,1,L,5\nSECTION_COVER\n2,E,1,100,1\n3,L,1,100,1\n";
    let solved = |case: &str| {
        let mut search = Search::new(lehr::Budget::iterations(20_000), 1);
        solve(&mut Reader::new("the case", case.as_bytes()), &mut search)
    };
    assert_eq!(solved(case).unwrap(), "- E E L\n");
    let error = solved(&case.replace("A,0", "B,0")).unwrap_err().to_string();
    assert!(error.contains("line 10") && error.contains("no employee \"B\""), "{error}");
}
