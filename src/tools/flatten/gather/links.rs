//! What becomes of each dependency: it is bundled, left to the judge, stood in for, or refused.

use super::packages::{Package, Packages, Source};
use crate::tools::flatten::judges::{Judge, is_compatible};
use anyhow::{Result, ensure};
use std::collections::BTreeSet;

/// Each package and version with the module of `stand_ins` that gives the same numbers.
const STAND_INS: [(&str, &str, &str); 8] = [
    ("rand", "0.10.0", "rand"),
    ("rand", "0.9.0", "rand_09"),
    ("rand_xoshiro", "0.8.0", "rand_xoshiro"),
    ("rand_xoshiro", "0.7.0", "rand_xoshiro"),
    ("rustc-hash", "2.0.0", "rustc_hash"),
    ("ordered-float", "5.0.0", "ordered_float"),
    ("ordered-float", "4.0.0", "ordered_float"),
    ("ordered-float", "3.0.0", "ordered_float"),
];

pub const XOSHIRO_FOR_JUDGES_RAND: &str = "xoshiro_for_judges_rand";

/// The crates that the user wants left to the judge.
pub struct CrateOptions<'a> {
    pub judge: Option<Judge>,
    pub kept: &'a [String],
}

/// A crate that the flat file expects the judge to have.
#[derive(Clone, PartialEq)]
pub struct KeptCrate {
    pub package: String,
    /// What the flat file calls it.
    pub library: String,
    pub own_version: String,
    pub judges_version: Option<&'static str>,
    /// Where it is, unless it is on the registry.
    pub folder: Option<std::path::PathBuf>,
    pub features: Vec<String>,
    pub judges_features: &'static str,
    /// Whether it is rand or is built on its traits, so that it can take lehr's `Rng`.
    pub knows_rand: bool,
}

pub enum Link {
    Bundled,
    StandIn(&'static str),
    Kept(KeptCrate),
    Refused(String),
}

impl CrateOptions<'_> {
    /// Fails if a crate is to be kept that nothing depends on.
    pub fn validate(&self, packages: &Packages) -> Result<()> {
        for name in self.kept {
            ensure!(
                packages.target_folder.is_some(),
                "--keep-crate needs Cargo, and the crate's folder as it was built"
            );
            let is_known = |package: &Package| {
                is_called(package, name) || package.dependencies.iter().any(|link| link.0 == *name)
            };
            ensure!(
                name != "lehr" && packages.all.iter().any(is_known),
                "--keep-crate: expected a dependency of the solver other than lehr, found {name:?}"
            );
        }
        Ok(())
    }

    /// The fate of the package at `index`, which the code calls `name`.
    pub fn link(&self, packages: &Packages, name: &str, index: usize) -> Link {
        let package = &packages.all[index];
        if package.name == "lehr" {
            return Link::Bundled;
        }
        let judges_version = self.judge.and_then(|judge| judge.version_of(&package.name));
        let fits_judge = package.source == Source::Registry
            && judges_version.is_some_and(|version| is_compatible(&package.version, version));
        if (fits_judge || self.is_named(packages, index))
            && let Some(library) = &package.library
        {
            return Link::Kept(KeptCrate {
                package: package.name.clone(),
                library: library.name.clone(),
                own_version: package.version.to_string(),
                judges_version: judges_version.filter(|&version| fits_judge && version != "*"),
                folder: if let Source::Folder(folder) = &package.source {
                    Some(folder.clone())
                } else {
                    None
                },
                features: package.features.iter().cloned().collect(),
                judges_features: self.judge.map_or("", |judge| judge.features_of(&package.name)),
                knows_rand: knows_rand(packages, index),
            });
        }
        let stand_in = STAND_INS.iter().find(|(name, version, _)| {
            *name == package.name && is_compatible(&package.version, version)
        });
        let why = match (&package.source, stand_in, judges_version) {
            (Source::Folder(_), ..) if package.is_proc_macro => "it is a procedural macro".into(),
            (Source::Folder(_), ..) => return Link::Bundled,
            (Source::Unknown, ..) => {
                "finding it needs Cargo, and the crate's folder as it was built".into()
            }
            (_, Some((.., "rand_xoshiro")), _) if self.keeps_rand_09(packages) => {
                return Link::StandIn(XOSHIRO_FOR_JUDGES_RAND);
            }
            (_, Some(stand_in), _) => return Link::StandIn(stand_in.2),
            (_, _, Some(_)) if fits_judge => "leaving it to the judge needs Cargo".into(),
            (_, _, Some(version)) => format!("the judge has version {version}"),
            _ => format!("if the judge has it, give --judge or --keep-crate {}", package.name),
        };
        Link::Refused(format!(
            "the solver uses a crate that a flat file cannot carry: `{name}` ({} {}); {why}",
            package.name, package.version
        ))
    }

    pub fn keeps_rand_09(&self, packages: &Packages) -> bool {
        packages.all[packages.own].dependencies.iter().any(|(name, index)| {
            let package = &packages.all[*index];
            package.name == "rand"
                && is_compatible(&package.version, "0.9.0")
                && matches!(self.link(packages, name, *index), Link::Kept(_))
        })
    }

    /// Whether `--keep-crate` means this package. It goes by the versions that the user's code has.
    fn is_named(&self, packages: &Packages, index: usize) -> bool {
        let is_users = |package: &&Package| {
            matches!(package.source, Source::Folder(_)) && package.name != "lehr"
        };
        let users = packages.all.iter().filter(is_users).chain([&packages.all[packages.own]]);
        let mut names = users.flat_map(|user| &user.dependencies).filter(|link| link.1 == index);
        names.any(|(name, _)| {
            self.kept.iter().any(|kept| kept == name || is_called(&packages.all[index], kept))
        })
    }
}

fn knows_rand(packages: &Packages, index: usize) -> bool {
    let (mut reached, mut unvisited) = (BTreeSet::from([index]), vec![index]);
    while let Some(next) = unvisited.pop() {
        let dependencies = packages.all[next].dependencies.iter().map(|link| link.1);
        unvisited.extend(dependencies.filter(|&dependency| reached.insert(dependency)));
    }
    reached.iter().any(|&index| packages.all[index].name == "rand_core")
}

fn is_called(package: &Package, name: &str) -> bool {
    let name = name.replace('-', "_");
    package.name.replace('-', "_") == name
        || package.library.as_ref().is_some_and(|library| library.name == name)
}
