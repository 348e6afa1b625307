//! A crate's files as a tree of modules, without its tests and tools.

use super::tokens;
use anyhow::{Context, Result, anyhow};
use include_dir::Dir;
use std::path::{Component, Path, PathBuf};
use syn::punctuated::Punctuated;
use syn::{Attribute, Item, Meta, Token};

#[derive(Default)]
pub(super) struct Module {
    /// Empty for the root.
    pub name: String,
    pub attributes: Vec<Attribute>,
    pub items: Vec<Item>,
    pub children: Vec<Module>,
    /// What only tests and tools import here. An impl of such a trait is dropped.
    pub dropped_imports: Vec<String>,
}

impl Module {
    pub fn declares(&self, name: &str) -> bool {
        self.children.iter().any(|child| child.name == name)
            || self
                .items
                .iter()
                .any(|item| super::prune::name_of(item).is_some_and(|found| found == name))
    }
}

/// Loads the crate at `root` as the module `name`, or as the root if that is empty.
/// Paths into `carried` crates are redirected to their modules.
pub(super) fn load(sources: &Dir, name: &str, root: &Path, carried: &[&str]) -> Result<Module> {
    let loader = Loader { sources, name, carried };
    let folder = root.parent().unwrap_or(Path::new(""));
    loader.module(name, Vec::new(), loader.parse(root)?, folder, folder)
}

struct Loader<'a> {
    sources: &'a Dir<'a>,
    name: &'a str,
    carried: &'a [&'a str],
}

impl Loader<'_> {
    fn parse(&self, path: &Path) -> Result<syn::File> {
        let file = self.sources.get_file(path).and_then(|file| file.contents_utf8());
        let text =
            file.with_context(|| format!("cannot find the source file src/{}", path.display()))?;
        let stream = text.parse().map_err(|error| anyhow!("src/{}: {error}", path.display()))?;
        syn::parse2(tokens::adapted(stream, self.name, self.carried))
            .with_context(|| format!("src/{}", path.display()))
    }

    /// Child modules are files in `folder`, and a `#[path]` starts from `path_base`.
    fn module(
        &self,
        name: &str,
        outer: Vec<Attribute>,
        file: syn::File,
        folder: &Path,
        path_base: &Path,
    ) -> Result<Module> {
        let is_kept = |attribute: &Attribute| {
            attribute.path().is_ident("cfg") || attribute.path().is_ident("macro_use")
        };
        let attributes = outer.into_iter().chain(file.attrs).filter(is_kept);
        let attributes = attributes
            .map(|attribute| Attribute { style: syn::AttrStyle::Outer, ..attribute })
            .collect();
        let mut module = Module { name: name.to_owned(), attributes, ..Module::default() };
        for mut item in file.items {
            let is_off = is_off(&outer_attributes(&item));
            match &mut item {
                Item::Use(import) if is_off => {
                    module.dropped_imports.extend(
                        tokens::imports(&import.tree).into_iter().map(|import| import.name),
                    );
                }
                Item::Mod(child) if !is_off => {
                    module.children.push(self.child(child, folder, path_base)?)
                }
                Item::ExternCrate(_) => {}
                _ if is_off => {}
                Item::Impl(block) => {
                    block.items.retain(|member| !self::is_off(&outer_attributes(member)));
                    module.items.push(item);
                }
                _ => module.items.push(item),
            }
        }
        Ok(module)
    }

    fn child(&self, child: &mut syn::ItemMod, folder: &Path, path_base: &Path) -> Result<Module> {
        let (name, attributes) = (child.ident.to_string(), std::mem::take(&mut child.attrs));
        let own_folder = folder.join(name.trim_start_matches("r#"));
        if let Some((_, items)) = child.content.take() {
            return self.module(
                &name,
                attributes,
                syn::parse_quote!(#(#items)*),
                &own_folder,
                &own_folder,
            );
        }
        let (path, own_folder) = match explicit_path(&attributes) {
            Some(path) => {
                let path = normalised(&path_base.join(path));
                (path.clone(), path.with_file_name(""))
            }
            None if self.sources.contains(own_folder.with_extension("rs")) => {
                (own_folder.with_extension("rs"), own_folder)
            }
            None => (own_folder.join("mod.rs"), own_folder),
        };
        self.module(&name, attributes, self.parse(&path)?, &own_folder, &path.with_file_name(""))
    }
}

fn outer_attributes(item: &impl quote::ToTokens) -> Vec<Attribute> {
    let leading = |input: syn::parse::ParseStream| {
        let attributes = Attribute::parse_outer(input)?;
        input.parse::<proc_macro2::TokenStream>().map(|_| attributes)
    };
    syn::parse::Parser::parse2(leading, item.to_token_stream()).unwrap_or_default()
}

fn explicit_path(attributes: &[Attribute]) -> Option<String> {
    let value = &attributes
        .iter()
        .find(|attribute| attribute.path().is_ident("path"))?
        .meta
        .require_name_value()
        .ok()?
        .value;
    syn::parse2::<syn::LitStr>(quote::quote!(#value)).ok().map(|path| path.value())
}

fn normalised(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        if part != Component::CurDir && (part != Component::ParentDir || !plain.pop()) {
            plain.push(part);
        }
    }
    plain
}

/// Whether an item is a test, or is behind a `cfg` that is surely false for a judge.
fn is_off(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        attribute.path().is_ident("test")
            || attribute.path().is_ident("cfg") && holds(&attribute.meta) == Some(false)
    })
}

/// A judge has no tests and no features. What depends on its machine is left to its compiler.
fn holds(condition: &Meta) -> Option<bool> {
    let name = condition.path().get_ident()?.to_string();
    let Meta::List(list) = condition else {
        return (name == "test" || name == "feature").then_some(false);
    };
    let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).ok()?;
    let values: Vec<_> = parts.iter().map(holds).collect();
    let decisive = name == "any";
    let value = if values.contains(&Some(decisive)) {
        decisive
    } else {
        (!values.contains(&None)).then_some(!decisive)?
    };
    Some(value != (name == "not"))
}
