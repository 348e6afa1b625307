//! `--overcommit` and `--headroom`: how much of a host may be used.

use super::resources::Pair;
use crate::fleet::table;
use crate::fleet::units::{Amount, ONE};
use anyhow::{Result, bail};

/// Ratios are kept in millionths, so that any amount times any ratio fits.
const WHOLE: i128 = 1_000_000;
const MOST_OVERCOMMIT: i128 = 1000;

/// For one resource, or for all.
#[derive(Clone)]
pub struct Ratio {
    resource: Option<String>,
    millionths: i128,
}

impl Ratio {
    /// `[RESOURCE=]NUMBER[%]`.
    fn parse(text: &str) -> Result<Self, String> {
        let (resource, number) = text
            .rsplit_once('=')
            .map_or((None, text), |(name, number)| (Some(table::key(name)), number));
        let (number, parts) =
            number.trim().strip_suffix('%').map_or((number, 1), |number| (number, 100));
        Ok(Self { resource, millionths: table::flag_amount(number)? / parts / (ONE / WHOLE) })
    }

    pub fn overcommit(text: &str) -> Result<Self, String> {
        let ratio = Self::parse(text.strip_suffix(":1").unwrap_or(text))?;
        let is_valid = (1..=MOST_OVERCOMMIT * WHOLE).contains(&ratio.millionths);
        if is_valid {
            Ok(ratio)
        } else {
            Err(format!("expected a ratio above 0 and up to {MOST_OVERCOMMIT}, such as cores=4"))
        }
    }

    /// The share that is left after the headroom.
    pub fn headroom(text: &str) -> Result<Self, String> {
        let Self { resource, millionths } = Self::parse(text)?;
        if millionths >= WHOLE {
            return Err(
                "expected a share below 1, such as 0.1, or a percentage, such as 10%".into()
            );
        }
        Ok(Self { resource, millionths: WHOLE - millionths })
    }
}

/// One ratio for each resource.
pub struct Ratios(Vec<i128>);

impl Ratios {
    /// A ratio for a named resource goes over one for all.
    pub fn new(flag: &str, given: &[Ratio], resources: &[Pair]) -> Result<Self> {
        let for_all = given.iter().rfind(|ratio| ratio.resource.is_none());
        let mut ratios = vec![for_all.map_or(WHOLE, |ratio| ratio.millionths); resources.len()];
        for ratio in given {
            let Some(name) = &ratio.resource else { continue };
            let by_alias = || resources.iter().position(|pair| pair.aliases.contains(name));
            let Some(resource) =
                resources.iter().position(|pair| pair.name == *name).or_else(by_alias)
            else {
                let known: Vec<&str> = resources.iter().map(|pair| pair.name.as_str()).collect();
                bail!("{flag}: expected one of the resources {}, found {name:?}", known.join(", "));
            };
            ratios[resource] = ratio.millionths;
        }
        Ok(Self(ratios))
    }

    /// Rounded down.
    pub fn apply(&self, resource: usize, amount: Amount) -> Amount {
        amount * self.0[resource] / WHOLE
    }

    pub fn get(&self, resource: usize) -> f64 {
        self.0[resource] as f64 / WHOLE as f64
    }
}
