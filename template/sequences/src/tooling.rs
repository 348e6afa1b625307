//! What only the command line needs. None of it goes into a flattened file.

use crate::case::{Case, DEPOT, distance};
use crate::solver::{Routing, summary};
use lehr::Rng;
use lehr::problem::{Reader, Result, Settings, Summary, Tooling, Writer};

impl Tooling for Routing {
    const NAME: &'static str = "__name__";
    const RESULT: &'static str = "distance";
    const CONFIG: &'static str = include_str!("../configs/__name__.toml");
    const SPACE: &'static str = include_str!("../tuning/__name__.toml");
    const GENERATOR: &'static str = "# The number of clients.\nsize = 200";

    /// It does not use the model, so that it can find a rule that the model lacks.
    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        let case = Case::read(input)?;
        let (mut visits, mut total) = (vec![0; case.clients.len()], 0);
        for (route, van) in case.read_routes(answer)?.iter().zip(1..) {
            let (mut place, mut load) = (DEPOT, 0);
            for &client in route {
                visits[client] += 1;
                load += case.clients[client].demand;
                total += distance(place, case.clients[client].point);
                place = case.clients[client].point;
            }
            total += distance(place, DEPOT);
            if load > case.capacity {
                return Err(answer.broken_rule(format!("van {van} is over its capacity")));
            }
        }
        match visits.iter().zip(1..).find(|visit| *visit.0 != 1) {
            Some((count, client)) => {
                Err(answer.broken_rule(format!("client {client} has {count} visits")))
            }
            None => Ok(summary(total as f64)),
        }
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        let clients = options.number("size", 1..=1_000_000)?;
        output.line([clients, 2 + clients / 10, 150])?;
        for _ in 0..clients {
            let [x, y] = [(); 2].map(|()| rng.range(-500..=500));
            output.line([x, y, rng.range(1..=20)])?;
        }
        Ok(())
    }
}
