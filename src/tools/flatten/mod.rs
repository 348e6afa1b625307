//! `lehr flatten`: one file for a judge, made from the real sources.

mod imports;
mod load;
mod names;
mod print;
mod prune;
mod shorten;
#[cfg(test)]
mod stand_ins;
mod tokens;
mod verify;

use super::Entry;
use super::clock::{Limit, LimitArgs};
use super::config::ConfigArgs;
use super::entry::Shape;
use super::files::{self, Destination};
use super::sources::{LEHR, OwnCrate};
use crate::problem::Settings;
use anyhow::{Context, Result, bail};
use load::Module;
use proc_macro2::TokenStream;
use quote::quote;
use std::path::{Path, PathBuf};

/// The crates of which the flat file carries small equivalents.
const STAND_INS: [&str; 4] = ["rand", "rand_xoshiro", "rustc_hash", "ordered_float"];

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    limit: LimitArgs,
    /// The seed of the search
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    config: ConfigArgs,
    /// Write the file here instead of to standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Minify a file that is larger than this, and fail if it still is
    #[arg(long, value_name = "N", default_value_t = 65536)]
    max_bytes: usize,
    /// First compile the file with rustc (or $RUSTC), and check its answer to a generated case
    #[arg(long)]
    verify: bool,
    /// Do not report the size
    #[arg(long)]
    quiet: bool,
}

pub(super) fn run(entry: &Entry, own: Option<&OwnCrate>, args: &Args) -> Result<()> {
    let settings = args.config.load(entry)?;
    let destination = Destination::open(args.output.as_deref())?;
    let mut root = assemble(entry, own)?;
    root.items.push(main_function(entry, args, &settings)?);
    prune::prune(&mut root, &own.map_or(Ok(Vec::new()), foreign_crates)?)?;

    let banner =
        format!("// The {} solver, flattened by lehr {}.\n", entry.name, env!("CARGO_PKG_VERSION"));
    let (mut text, mut form) = (banner.clone() + &print::formatted(&root)?, "formatted");
    if text.len() > args.max_bytes {
        (text, form) = (banner.clone() + &print::minified(&root), "minified");
    }
    if text.len() > args.max_bytes {
        (text, form) = (
            banner + &print::minified_with_short_names(&root, own.is_none())?,
            "minified, with short names",
        );
    }
    if text.len() > args.max_bytes {
        let (size, most, modules) = (text.len(), args.max_bytes, print::largest_modules(&root));
        bail!(
            "the minified file has {size} bytes, over --max-bytes {most}; its largest modules, before names are shortened:{modules}"
        );
    }
    let verdict = args.verify.then(|| verify::verify(entry, &text, args.seed)).transpose()?;
    destination.put(&text)?;
    if !args.quiet {
        files::tell(format!("{}: {} bytes of {}, {form}", entry.name, text.len(), args.max_bytes));
        verdict
            .iter()
            .for_each(|summary| files::tell(format!("verified: {}", entry.describe(summary))));
    }
    Ok(())
}

/// The problem's crate as the root, with every crate that can be carried as a module in it.
fn assemble(entry: &Entry, own: Option<&OwnCrate>) -> Result<Module> {
    let mut carried = STAND_INS.to_vec();
    let mut nested = Vec::new();
    for name in STAND_INS {
        nested.push(load::load(
            &LEHR,
            name,
            Path::new(&format!("tools/flatten/stand_ins/{name}.rs")),
            &[],
        )?);
    }
    let mut root = match own {
        None => {
            // The built-in problems are behind the `tools` feature, so they are added by hand.
            let mut problems = load::load(&LEHR, "", Path::new("problems/mod.rs"), &carried)?;
            problems.name = "problems".to_owned();
            problems.children.retain(|child| {
                child.name == entry.name
                    || !super::built_in().iter().any(|other| other.name == child.name)
            });
            nested.insert(0, problems);
            load::load(&LEHR, "", Path::new("lib.rs"), &carried)?
        }
        Some(own) => {
            nested.push(load::load(&LEHR, "lehr", Path::new("lib.rs"), &carried)?);
            carried.push("lehr");
            // The problem is in the library if there is one, unless the binary declares its module.
            let first_segment = entry.type_path.split("::").nth(1).unwrap_or_default();
            let binary = load::load(&own.sources, "", Path::new("main.rs"), &carried);
            match binary {
                Ok(binary) if binary.declares(first_segment) => binary,
                _ if own.sources.contains("lib.rs") => {
                    load::load(&own.sources, "", Path::new("lib.rs"), &carried)?
                }
                binary => binary?,
            }
        }
    };
    root.items
        .retain(|item| !matches!(item, syn::Item::Fn(function) if function.sig.ident == "main"));
    root.children.extend(nested);
    Ok(root)
}

fn main_function(entry: &Entry, args: &Args, settings: &Settings) -> Result<syn::Item> {
    let (home, _) = entry.type_path.split_once("::").context("the problem's type has no path")?;
    let lehr = if home == "lehr" { quote!(crate) } else { quote!(crate::lehr) };
    let problem =
        entry.type_path.replace(&format!("<{home}::"), "<crate::").replacen(home, "crate", 1);
    let problem: TokenStream = syn::parse_str(&problem)?;
    let driver = match entry.shape {
        Shape::Anytime(_) => quote!(anytime),
        Shape::Exact => quote!(exact),
        Shape::Online => quote!(online),
    };
    let (kind, amount) = match args.limit.or_default(entry).unwrap_or(Limit::Iterations(0)) {
        Limit::TimeMs(ms) => (quote!(time), quote!(std::time::Duration::from_millis(#ms))),
        Limit::Iterations(count) => (quote!(iterations), quote!(#count)),
    };
    let seed = args.seed;
    let baked = settings.pairs().map(|(key, value)| quote!((#key, #value)));
    Ok(syn::parse_quote! {
        fn main() -> std::process::ExitCode {
            let budget = #lehr::Budget::#kind(#amount);
            let (seed, config) = (#seed, &[#(#baked),*]);
            #lehr::problem::judge::flat_main(#lehr::problem::judge::#driver::<#problem>, budget, seed, config)
        }
    })
}

/// The dependencies of a user's crate that a flat file cannot carry.
fn foreign_crates(own: &OwnCrate) -> Result<Vec<String>> {
    let manifest: toml_edit::DocumentMut = own.manifest.parse()?;
    let targets = manifest.get("target").and_then(|targets| targets.as_table_like());
    let sections = targets
        .iter()
        .flat_map(|targets| targets.iter().map(|target| target.1))
        .chain([manifest.as_item()]);
    let tables = sections.filter_map(|section| section.get("dependencies")?.as_table_like());
    let names = tables.flat_map(|table| table.iter().map(|(name, _)| name.replace('-', "_")));
    Ok(names.filter(|name| name != "lehr" && !STAND_INS.contains(&name.as_str())).collect())
}
