//! The flags and the driver that the examples share.

use clap::Parser;
use lehr::problem::{Reader, Result, Writer};
use lehr::{Budget, Cost, Model, Schedule, Search};
use std::process::ExitCode;
use std::time::Duration;

#[derive(Parser)]
pub struct Args {
    #[arg(long)]
    input: String,
    #[arg(long, default_value_t = 3800)]
    time_ms: u64,
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Both temperatures, in place of the automatic ones
    #[arg(long, num_args = 2, allow_negative_numbers = true, value_names = ["START", "END"])]
    temperatures: Option<Vec<f64>>,
}

/// Reads a model, anneals it, and prints the `order` of its best state, numbered from 1.
pub fn run<M: Model>(
    read: fn(&mut Reader, &mut Budget) -> Result<M>,
    order: fn(&M) -> &[usize],
) -> ExitCode {
    let args = Args::parse();
    let solve = || -> std::result::Result<f64, Box<dyn std::error::Error>> {
        let mut budget = Budget::time(Duration::from_millis(args.time_ms));
        budget.reserve(Duration::from_millis(5));
        let file =
            std::fs::File::open(&args.input).map_err(|error| format!("{}: {error}", args.input))?;
        let model = read(&mut Reader::new(&args.input, file), &mut budget)?;
        let mut schedule = Schedule::default();
        if let Some(&[start, end]) = args.temperatures.as_deref() {
            (schedule.start_temperature, schedule.end_temperature) = (Some(start), Some(end));
        }
        schedule.validate()?;
        let outcome = Search::new(budget, args.seed).anneal(model, &schedule);
        let mut stdout = std::io::stdout();
        let mut output = Writer::new(&mut stdout);
        output.line(order(&outcome.best).iter().map(|index| index + 1))?;
        output.flush()?;
        if let Some(used) = outcome.temperatures {
            eprintln!("temperatures {} {}", used.start, used.end);
        }
        Ok(outcome.cost.to_f64())
    };
    match solve() {
        Ok(cost) => eprintln!("cost {cost}"),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
