//! What only the command line needs.
//!
//! The checker replays an answer request by request.

use super::answer::Answer;
use super::bound::Bound;
use super::case::Case;
use super::{VmScheduling, generate, plot};
use lehr::Budget;
use lehr::Rng;
use lehr::problem::{Chart, Reader, Result, Settings, Summary, Tooling, Writer};

impl Tooling for VmScheduling {
    const NAME: &'static str = "vm";
    const RESULT: &'static str = "servers";
    const CONFIG: &'static str = include_str!("../../../../../configs/vm.toml");
    const SPACE: &'static str = include_str!("../../../../../tuning/vm.toml");
    const GENERATOR: &'static str = generate::OPTIONS;
    /// The default case meets its bound at once, and would not show the search.
    const DEMO: &'static [&'static str] = &["shape=uniform"];

    fn check(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        Self::check_within(input, answer, &mut Budget::iterations(0))
    }

    fn check_within(
        input: &mut Reader,
        answer: &mut Reader,
        budget: &mut Budget,
    ) -> Result<Summary> {
        let case = Case::read(input)?;
        input.finish()?;
        let servers = Answer::read_servers(&case, answer)?;
        let mut free = vec![case.capacity; 2 * servers];
        let mut nodes = Vec::new();
        for (index, is_create) in case.events() {
            let vm = case.vms[index];
            if is_create {
                nodes.push(Answer::read_node(vm.width, servers, answer)? as usize);
            }
            for (node, room) in
                free.iter_mut().enumerate().skip(nodes[index]).take(vm.width as usize)
            {
                if is_create && !room.holds(vm.size) {
                    let (server, side, request) =
                        (node / 2 + 1, ["A", "B"][node % 2], vm.start + 1);
                    return Err(answer.broken_rule(format!(
                    "request {request} puts node {server} {side} over capacity: it needs {} GB and \
                     {} cores, and {} GB and {} cores are free",
                    vm.size.memory, vm.size.cores, room.memory, room.cores
                )));
                }
                *room = if is_create { *room - vm.size } else { *room + vm.size };
            }
        }
        let mut bound = Bound::by_volume(&case);
        bound.tighten(&case, servers, budget);
        Ok(bound.summary(servers))
    }

    fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
        generate::generate(options, rng, output)
    }

    fn plot(input: &mut Reader, answer: &mut Reader) -> Result<Vec<Chart>> {
        plot::plot(input, answer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    fn check_at_once(input: &mut Reader, answer: &mut Reader) -> Result<Summary> {
        VmScheduling::check_within(input, answer, &mut Budget::time(Duration::ZERO))
    }

    #[test]
    fn a_start_is_held_to_the_rules_without_the_lp() {
        // No node takes two of these, though by volume they would fit on two servers.
        let case = format!("6 100 100\n{}", "0 51 51 1\n".repeat(6));
        let run = |check: fn(&mut Reader, &mut Reader) -> Result<Summary>, answer: &str| {
            let [mut input, mut answer] =
                [&case, answer].map(|text| Reader::new("text", text.as_bytes()));
            check(&mut input, &mut answer).ok().map(|summary| (summary.result, summary.bound))
        };
        let valid = "3\n1 A\n1 B\n2 A\n2 B\n3 A\n3 B";
        assert_eq!(run(VmScheduling::check, valid), Some((3.0, Some(3.0))));
        assert_eq!(run(check_at_once, valid), Some((3.0, Some(2.0))));
        assert_eq!(run(check_at_once, &valid.replace("3 B", "3 A")), None);
    }
}
