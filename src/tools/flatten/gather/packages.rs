//! The solver's package and what it depends on.

use crate::tools::shared::OwnCrate;
use anyhow::{Context, Result, ensure};
use cargo_metadata::{DependencyKind, Metadata, MetadataCommand};
use semver::{Version, VersionReq};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use toml_edit::{DocumentMut, Item};

/// lehr's library depends on the same crates wherever it is used.
const LEHR_MANIFEST: &str = include_str!("../../../../Cargo.toml");

#[derive(Clone)]
pub struct Target {
    pub name: String,
    pub root: PathBuf,
    pub edition: u16,
}

#[derive(Clone, PartialEq)]
pub enum Source {
    Registry,
    /// A path or a git checkout, which holds a player's own code.
    Folder(PathBuf),
    /// Cargo could not be asked where it is.
    Unknown,
}

pub struct Package {
    pub name: String,
    pub version: Version,
    pub source: Source,
    pub library: Option<Target>,
    pub is_proc_macro: bool,
    pub has_build_script: bool,
    pub features: BTreeSet<String>,
    /// What the code calls each dependency, and its index.
    pub dependencies: Vec<(String, usize)>,
}

pub struct Packages {
    pub all: Vec<Package>,
    /// The index of the solver's package.
    pub own: usize,
    pub binary: Target,
    /// Where Cargo builds. `None` means that it could not be asked.
    pub target_folder: Option<PathBuf>,
}

impl Packages {
    /// Asks Cargo if the crate is still on disk as it was built, and else reads its manifest.
    pub fn of(own: &OwnCrate, host: Option<&str>, keeps_crates: bool) -> Result<Self> {
        let manifest = Path::new(own.folder).join("Cargo.toml");
        let is_on_disk = std::fs::read_to_string(&manifest).is_ok_and(|text| text == own.manifest);
        let guessed = Self::from_manifest(own)?;
        let Some(host) = host.filter(|_| is_on_disk) else { return Ok(guessed) };
        let ask = |flags: &[&str]| {
            let flags = ["--filter-platform", host].into_iter().chain(flags.iter().copied());
            let flags: Vec<String> = flags.map(str::to_owned).collect();
            let mut command = MetadataCommand::new();
            command.manifest_path(&manifest).current_dir(own.folder).other_options(flags).exec()
        };
        let is_unknown =
            |package: &Package| package.source == Source::Unknown && package.name != "lehr";
        let needs_cargo = keeps_crates || guessed.all.iter().any(is_unknown);
        let metadata = match ask(&["--offline"]) {
            Ok(metadata) => metadata,
            Err(_) if needs_cargo => ask(&[]).context("cannot ask Cargo for the dependencies")?,
            Err(_) => return Ok(guessed),
        };
        let mut packages = Self::from_metadata(own, &metadata)?;
        packages.take_features_as_built(&manifest, host)?;
        Ok(packages)
    }

    /// The metadata unites the features of the whole workspace and of all tests. Only `cargo tree`
    /// tells those of a build of this package alone.
    fn take_features_as_built(&mut self, manifest: &Path, host: &str) -> Result<()> {
        let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        cargo.args([
            "tree",
            "--offline",
            "--edges=normal,no-proc-macro",
            "--prefix=none",
            "--color=never",
        ]);
        cargo.args(["--format={f}|{p}", "--target", host, "--package", &self.all[self.own].name]);
        let listed =
            cargo.arg("--manifest-path").arg(manifest).output().context("cannot run Cargo")?;
        let said = String::from_utf8_lossy(&listed.stderr);
        ensure!(listed.status.success(), "cannot ask Cargo for the features: {}", said.trim());
        for (features, line) in
            String::from_utf8_lossy(&listed.stdout).lines().filter_map(|it| it.split_once('|'))
        {
            let is_it = |package: &&mut Package| {
                line.split(' ').take(2).eq([&package.name, &format!("v{}", package.version)])
            };
            for package in self.all.iter_mut().filter(is_it) {
                package.features = features.split_terminator(',').map(str::to_owned).collect();
            }
        }
        Ok(())
    }

    fn from_metadata(own: &OwnCrate, metadata: &Metadata) -> Result<Self> {
        let nodes = &metadata.resolve.as_ref().context("Cargo resolved no dependencies")?.nodes;
        let index_of = |id| nodes.iter().position(|node| node.id == id);
        let target = |target: &cargo_metadata::Target| Target {
            name: target.name.replace('-', "_"),
            root: target.src_path.clone().into(),
            edition: target.edition.as_str().parse().unwrap_or(2024),
        };
        let all = nodes.iter().map(|node| {
            let package = &metadata[&node.id];
            let is_library = |target: &&cargo_metadata::Target| {
                target.is_lib() || target.is_rlib() || target.is_proc_macro()
            };
            let library = package.targets.iter().find(is_library);
            let is_published =
                package.source.as_ref().is_some_and(|source| !source.repr.starts_with("git+"));
            let folder = package.manifest_path.parent().map(PathBuf::from).unwrap_or_default();
            let needed = node.deps.iter().filter(|dependency| {
                dependency.dep_kinds.iter().any(|use_| use_.kind == DependencyKind::Normal)
            });
            Package {
                name: package.name.to_string(),
                version: package.version.clone(),
                source: if is_published { Source::Registry } else { Source::Folder(folder) },
                library: library.map(target),
                is_proc_macro: library.is_some_and(cargo_metadata::Target::is_proc_macro),
                has_build_script: package
                    .targets
                    .iter()
                    .any(cargo_metadata::Target::is_custom_build),
                features: node.features.iter().map(ToString::to_string).collect(),
                dependencies: needed
                    .filter_map(|dependency| {
                        Some((dependency.name.clone(), index_of(dependency.pkg.clone())?))
                    })
                    .collect(),
            }
        });
        let root = metadata.root_package().context("the manifest has no package")?;
        let name = binary_name(own);
        let programs =
            || root.targets.iter().filter(|target| target.is_bin() || target.is_example());
        let binary = programs().find(|target| target.name == name);
        let binary =
            binary.or_else(|| programs().find(|target| target.src_path.ends_with("src/main.rs")));
        Ok(Self {
            all: all.collect(),
            own: index_of(root.id.clone()).context("Cargo did not resolve the package")?,
            binary: target(binary.with_context(|| format!("the manifest has no binary {name:?}"))?),
            target_folder: Some(metadata.target_directory.clone().into()),
        })
    }

    fn from_manifest(own: &OwnCrate) -> Result<Self> {
        let manifest: DocumentMut = own.manifest.parse()?;
        let field = |table: &str, key: &str| manifest.get(table)?.get(key)?.as_str();
        let (folder, name) = (Path::new(own.folder), field("package", "name").unwrap_or_default());
        let edition =
            field("package", "edition").and_then(|text| text.parse().ok()).unwrap_or(2024);
        let target = |name: &str, root: &str| Target {
            name: name.replace('-', "_"),
            root: folder.join(root),
            edition,
        };

        let mut all = Vec::new();
        let dependencies = add_dependencies(&manifest, &mut all)?;
        let library = target(
            field("lib", "name").unwrap_or(name),
            field("lib", "path").unwrap_or("src/lib.rs"),
        );
        all.push(Package {
            name: name.to_owned(),
            version: Version::parse(field("package", "version").unwrap_or("0.0.0"))?,
            source: Source::Folder(folder.to_owned()),
            library: (own.sources.contains("lib.rs") || manifest.contains_key("lib"))
                .then_some(library),
            is_proc_macro: false,
            has_build_script: folder.join("build.rs").exists(),
            features: default_features(&manifest),
            dependencies,
        });

        let name = binary_name(own);
        let listed = manifest.get("bin").and_then(Item::as_array_of_tables).into_iter().flatten();
        let mut listed =
            listed.filter(|binary| binary.get("name").and_then(Item::as_str) == Some(&name));
        let usual = [format!("bin/{name}.rs"), format!("bin/{name}/main.rs")];
        let usual = usual.into_iter().find(|path| own.sources.contains(path));
        let root = match listed.find_map(|binary| binary.get("path")?.as_str()) {
            Some(path) => path.to_owned(),
            None => format!("src/{}", usual.as_deref().unwrap_or("main.rs")),
        };
        Ok(Self { own: all.len() - 1, all, binary: target(&name, &root), target_folder: None })
    }
}

fn binary_name(own: &OwnCrate) -> String {
    let running = || Some(std::env::current_exe().ok()?.file_stem()?.to_str()?.to_owned());
    own.binary.map(str::to_owned).or_else(running).unwrap_or_default()
}

/// Adds a package for each dependency, at the least version that the manifest allows.
fn add_dependencies(
    manifest: &DocumentMut,
    all: &mut Vec<Package>,
) -> Result<Vec<(String, usize)>> {
    let targets = manifest.get("target").and_then(Item::as_table_like);
    let sections = targets.iter().flat_map(|targets| targets.iter().map(|target| target.1));
    let tables = sections
        .chain([manifest.as_item()])
        .filter_map(|section| section.get("dependencies")?.as_table_like());
    let mut added = Vec::new();
    for (key, details) in tables.flat_map(|table| table.iter()) {
        let name = details.get("package").and_then(Item::as_str).unwrap_or(key);
        let wanted = details
            .get("version")
            .unwrap_or(details)
            .as_str()
            .and_then(|text| VersionReq::parse(text).ok());
        let least = wanted.and_then(|wanted| wanted.comparators.into_iter().next());
        let is_published = least.is_some() && details.get("path").or(details.get("git")).is_none();
        let dependencies = if name == "lehr" {
            add_dependencies(&LEHR_MANIFEST.parse()?, all)?
        } else {
            Vec::new()
        };
        all.push(Package {
            name: name.to_owned(),
            version: least.map_or(Version::new(0, 0, 0), |least| {
                Version::new(least.major, least.minor.unwrap_or(0), least.patch.unwrap_or(0))
            }),
            source: if is_published { Source::Registry } else { Source::Unknown },
            library: None,
            is_proc_macro: false,
            has_build_script: false,
            features: BTreeSet::new(),
            dependencies,
        });
        added.push((key.replace('-', "_"), all.len() - 1));
    }
    Ok(added)
}

fn default_features(manifest: &DocumentMut) -> BTreeSet<String> {
    let (mut features, mut pending) = (BTreeSet::new(), vec!["default"]);
    while let Some(feature) = pending.pop() {
        let implied = manifest.get("features").and_then(|table| table.get(feature)?.as_array());
        if features.insert(feature.to_owned()) {
            pending.extend(implied.into_iter().flatten().filter_map(|name| name.as_str()));
        }
    }
    features
}
