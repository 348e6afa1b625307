//! Curtois and Qu's format: sections of comma-separated lines.

use lehr::problem::{Reader, Result};

const MOST_DAYS: usize = 10_000;

pub struct Shift {
    pub name: String,
    pub minutes: i64,
    /// The shifts that cannot follow it on the next day.
    pub barred_next: Vec<usize>,
}

pub struct Employee {
    name: String,
    /// By shift.
    pub most_shifts: Vec<i64>,
    pub most_minutes: i64,
    pub least_minutes: i64,
    pub longest_work: usize,
    pub shortest_work: usize,
    pub shortest_rest: usize,
    pub most_weekends: usize,
    /// By day.
    pub is_off: Vec<bool>,
    /// By day, each shift with the weight of a request for it, or against it.
    pub wanted: Vec<Vec<(usize, i64)>>,
    pub unwanted: Vec<Vec<(usize, i64)>>,
}

/// How many people a shift needs on one day, and the weights of one too few and one too many.
#[derive(Clone, Copy, Default)]
pub struct Cover {
    pub people: i64,
    pub under: i64,
    pub over: i64,
}

#[derive(Default)]
pub struct Case {
    pub days: usize,
    pub shifts: Vec<Shift>,
    pub staff: Vec<Employee>,
    /// By day, and within that by shift.
    pub cover: Vec<Cover>,
}

/// The cause of an error, which gets its line from the reader.
type Parsed<T> = std::result::Result<T, String>;

impl Case {
    pub fn read(input: &mut Reader) -> Result<Self> {
        let (mut case, mut section, mut bars) = (Self::default(), String::new(), Vec::new());
        while !input.peek()?.is_empty() {
            let line = input.line("a line")?;
            let fields: Vec<&str> = line.split(',').map(str::trim).collect();
            if let Some(name) = fields[0].strip_prefix("SECTION_") {
                // A shift may name later ones, so this waits for the end of their section.
                case.bar_successions(&std::mem::take(&mut bars))
                    .map_err(|cause| input.malformed(cause))?;
                section = name.to_owned();
            } else if !fields[0].starts_with('#') {
                case.add(&section, &fields, &mut bars).map_err(|cause| input.malformed(cause))?;
            }
        }
        if case.days == 0 || case.shifts.is_empty() || case.staff.is_empty() {
            return Err(
                input.malformed("expected SECTION_HORIZON, SECTION_SHIFTS and SECTION_STAFF")
            );
        }
        Ok(case)
    }

    fn add(
        &mut self,
        section: &str,
        fields: &[&str],
        bars: &mut Vec<(usize, String)>,
    ) -> Parsed<()> {
        match (section, fields) {
            ("HORIZON", [days]) if self.shifts.is_empty() => {
                self.days = below(days, MOST_DAYS + 1)?
            }
            ("SHIFTS", [name, minutes, barred]) if self.staff.is_empty() => {
                bars.extend(list(barred).map(|next| (self.shifts.len(), next.to_owned())));
                let (name, minutes) = (name.to_string(), number(minutes)?);
                self.shifts.push(Shift { name, minutes, barred_next: Vec::new() });
                self.cover = vec![Cover::default(); self.days * self.shifts.len()];
            }
            ("STAFF", [name, caps, limits @ ..]) if limits.len() == 6 => {
                self.add_employee(name, caps, limits)?
            }
            ("DAYS_OFF", [name, days @ ..]) => {
                for day in days.iter().filter(|day| !day.is_empty()) {
                    let day = below(day, self.days)?;
                    self.employee(name)?.is_off[day] = true;
                }
            }
            ("SHIFT_ON_REQUESTS" | "SHIFT_OFF_REQUESTS", [name, day, shift, weight]) => {
                let (day, request) =
                    (below(day, self.days)?, (self.shift(shift)?, number(weight)?));
                let Employee { wanted, unwanted, .. } = self.employee(name)?;
                (if section == "SHIFT_ON_REQUESTS" { wanted } else { unwanted })[day].push(request);
            }
            ("COVER", [day, shift, people, under, over]) => {
                let index = below(day, self.days)? * self.shifts.len() + self.shift(shift)?;
                self.cover[index] =
                    Cover { people: number(people)?, under: number(under)?, over: number(over)? };
            }
            _ => {
                return Err(format!(
                    "this line of {} fields has no place in SECTION_{section}",
                    fields.len()
                ));
            }
        }
        Ok(())
    }

    fn add_employee(&mut self, name: &str, caps: &str, limits: &[&str]) -> Parsed<()> {
        let mut most_shifts = vec![i64::MAX; self.shifts.len()];
        for cap in list(caps) {
            let (shift, most) =
                cap.split_once('=').ok_or(format!("expected SHIFT=N, found {cap:?}"))?;
            most_shifts[self.shift(shift)?] = number(most)?;
        }
        let limits = limits.iter().map(|limit| number(limit)).collect::<Parsed<Vec<_>>>()?;
        self.staff.push(Employee {
            name: name.to_owned(),
            most_shifts,
            most_minutes: limits[0],
            least_minutes: limits[1],
            longest_work: limits[2] as usize,
            shortest_work: limits[3] as usize,
            shortest_rest: limits[4] as usize,
            most_weekends: limits[5] as usize,
            is_off: vec![false; self.days],
            wanted: vec![Vec::new(); self.days],
            unwanted: vec![Vec::new(); self.days],
        });
        Ok(())
    }

    fn bar_successions(&mut self, bars: &[(usize, String)]) -> Parsed<()> {
        for (shift, next) in bars {
            let next = self.shift(next)?;
            self.shifts[*shift].barred_next.push(next);
        }
        Ok(())
    }

    fn shift(&self, name: &str) -> Parsed<usize> {
        let found = self.shifts.iter().position(|shift| shift.name == name);
        found.ok_or_else(|| format!("there is no shift {name:?}"))
    }

    fn employee(&mut self, name: &str) -> Parsed<&mut Employee> {
        let found = self.staff.iter_mut().find(|employee| employee.name == name);
        found.ok_or_else(|| format!("there is no employee {name:?}"))
    }
}

fn list(field: &str) -> impl Iterator<Item = &str> {
    field.split('|').map(str::trim).filter(|part| !part.is_empty())
}

fn below(field: &str, limit: usize) -> Parsed<usize> {
    let value = field.parse::<i64>().ok().and_then(|value| usize::try_from(value).ok());
    value
        .filter(|&value| value < limit)
        .ok_or_else(|| format!("expected a whole number below {limit}, found {field:?}"))
}

fn number(field: &str) -> Parsed<i64> {
    below(field, 1_000_000_000).map(|value| value as i64)
}
