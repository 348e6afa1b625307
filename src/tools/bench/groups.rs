//! `--group-by`: cases sorted into groups by the value of a `[DATA]` line.

use super::record::CaseResult;

/// With more different numbers than this, the groups are ranges of about equally many cases.
const MOST_VALUES: usize = 12;
const RANGES: usize = 5;

pub(super) struct Group {
    pub label: String,
    name: String,
    /// `None` for the cases that did not say.
    values: Option<Vec<String>>,
}

impl Group {
    pub fn holds(&self, case: &CaseResult) -> bool {
        match (&self.values, case.data.get(&self.name)) {
            (Some(values), Some(value)) => values.contains(value),
            (values, value) => values.is_none() && value.is_none(),
        }
    }
}

pub(super) fn groups<'a>(
    name: &str,
    cases: impl Iterator<Item = &'a CaseResult> + Clone,
) -> Vec<Group> {
    let mut values: Vec<&String> = cases.clone().filter_map(|case| case.data.get(name)).collect();
    let number = |value: &String| value.parse::<f64>().unwrap_or(f64::INFINITY);
    values.sort_by(|a, b| number(a).total_cmp(&number(b)).then(a.cmp(b)));
    let runs: Vec<&[&String]> = values.chunk_by(|a, b| a == b).collect();
    let is_ranged =
        runs.len() > MOST_VALUES && values.iter().all(|value| number(value).is_finite());

    let (mut parts, mut count) = (Vec::<Vec<String>>::new(), 0);
    for run in runs {
        let is_due = !is_ranged || count * RANGES >= parts.len() * values.len();
        match parts.last_mut() {
            Some(part) if !is_due => part.push(run[0].clone()),
            _ => parts.push(vec![run[0].clone()]),
        }
        count += run.len();
    }
    let group = |label: String, values| Group {
        label: format!("{name}={label}"),
        name: name.to_owned(),
        values,
    };
    let label = |part: &[String]| match part {
        [first, .., last] => format!("{first}..{last}"),
        _ => part.concat(),
    };
    let mut groups: Vec<Group> =
        parts.into_iter().map(|part| group(label(&part), Some(part))).collect();
    groups.extend(
        cases
            .into_iter()
            .any(|case| !case.data.contains_key(name))
            .then(|| group("?".to_owned(), None)),
    );
    groups
}
