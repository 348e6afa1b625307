//! Where each VM runs.

use super::case::{Case, Size};
use lehr::problem::{Reader, Result, Writer};

#[derive(Clone)]
pub struct Answer {
    pub servers: usize,
    /// Each VM's node, or the first of its two. Server `s` has nodes `2s` and `2s + 1`.
    pub nodes: Vec<u32>,
}

impl Answer {
    /// Numbers the servers that are in use without gaps.
    pub fn new(case: &Case, mut nodes: Vec<u32>) -> Self {
        let mut numbers =
            vec![u32::MAX; nodes.iter().max().map_or(0, |&node| node as usize / 2 + 1)];
        let mut servers = 0;
        for (node, vm) in nodes.iter_mut().zip(&case.vms) {
            if vm.size == Size::ZERO {
                *node = 0;
                continue;
            }
            let number = &mut numbers[*node as usize / 2];
            if *number == u32::MAX {
                *number = servers;
                servers += 1;
            }
            *node = 2 * *number + *node % 2;
        }
        Self { servers: servers.max(1) as usize, nodes }
    }

    pub fn keep_better(&mut self, other: Self) {
        if other.servers < self.servers {
            *self = other;
        }
    }

    pub fn write(&self, case: &Case, output: &mut Writer) -> Result<()> {
        output.line([self.servers])?;
        for (node, vm) in self.nodes.iter().zip(&case.vms) {
            output.int(node / 2 + 1);
            if vm.width == 1 {
                output.word(["A", "B"][*node as usize % 2]);
            }
            output.end_line()?;
        }
        Ok(())
    }

    pub fn read(case: &Case, answer: &mut Reader) -> Result<Self> {
        let servers = Self::read_servers(case, answer)?;
        let nodes = case.vms.iter().map(|vm| Self::read_node(vm.width, servers, answer));
        Ok(Self { servers, nodes: nodes.collect::<Result<_>>()? })
    }

    pub fn read_servers(case: &Case, answer: &mut Reader) -> Result<usize> {
        let (servers, most) =
            (answer.int("the number of servers", 0..=u32::MAX)?, case.requests.len());
        if !(1..=most).contains(&(servers as usize)) {
            return Err(answer.broken_rule(format!("{servers} servers are not from 1 to {most}")));
        }
        Ok(servers as usize)
    }

    pub fn read_node(width: u32, servers: usize, answer: &mut Reader) -> Result<u32> {
        let server = answer.int("a server", 0..=u32::MAX)?;
        if !(1..=servers).contains(&(server as usize)) {
            return Err(answer.broken_rule(format!("there is no server {server} among {servers}")));
        }
        match (width, answer.peek()?) {
            (1, &[letter @ (b'A' | b'a' | b'B' | b'b')]) => {
                answer.skip()?;
                Ok(2 * (server - 1) + u32::from(letter.eq_ignore_ascii_case(&b'B')))
            }
            (1, next) if (1..10).contains(&next.len()) && next.iter().all(u8::is_ascii_digit) => {
                Err(answer.broken_rule("a VM on one node needs A or B"))
            }
            (1, _) => Err(answer.unexpected("a node, A or B")),
            (_, [b'A' | b'a' | b'B' | b'b']) => {
                Err(answer.broken_rule("a VM on two nodes takes no A or B"))
            }
            _ => Ok(2 * (server - 1)),
        }
    }
}
