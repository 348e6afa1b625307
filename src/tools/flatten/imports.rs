//! One shared list of imports in place of each module's own, which saves a few kilobytes.

use super::prune::name_of;
use super::tokens::{self, Import};
use proc_macro2::TokenStream;
use std::collections::{BTreeMap, BTreeSet};
use syn::{Item, Visibility, parse_quote};

/// For each name, the paths of what bears it. A private item has none.
type Homes = BTreeMap<String, BTreeSet<Option<String>>>;

/// Moves the imports of names with one meaning to a module `_a`, which also gets `aliases`.
pub(super) fn pool(file: &mut syn::File, aliases: &TokenStream) {
    let (mut homes, mut pooled) = (Homes::new(), BTreeSet::new());
    find_homes(&file.items, "crate", &mut homes);
    redirect(&mut file.items, &homes, &mut pooled);
    let mut by_module = BTreeMap::<&str, Vec<&str>>::new();
    for (module, name) in pooled.iter().filter_map(|path| path.rsplit_once("::")) {
        by_module.entry(module).or_default().push(name);
    }
    let groups =
        by_module.iter().map(|(module, names)| format!("{module}::{{{}}}", names.join(",")));
    let groups = groups.filter_map(|group| group.parse::<TokenStream>().ok());
    file.items.push(parse_quote!(mod _a { #aliases pub(crate) use {#(#groups),*}; }));
}

fn find_homes(items: &[Item], module: &str, homes: &mut Homes) {
    for item in items {
        let (name, is_public) = match item {
            Item::Mod(child) => {
                let inner = child.content.as_ref().map_or(&[][..], |content| &content.1);
                find_homes(inner, &format!("{module}::{}", child.ident), homes);
                (Some(&child.ident), child.attrs.is_empty())
            }
            Item::Const(item) => (Some(&item.ident), matches!(item.vis, Visibility::Public(_))),
            Item::Enum(item) => (Some(&item.ident), matches!(item.vis, Visibility::Public(_))),
            Item::Struct(item) => (Some(&item.ident), matches!(item.vis, Visibility::Public(_))),
            Item::Trait(item) => (Some(&item.ident), matches!(item.vis, Visibility::Public(_))),
            Item::Type(item) => (Some(&item.ident), matches!(item.vis, Visibility::Public(_))),
            _ => (name_of(item), false),
        };
        if let Some(name) = name {
            homes
                .entry(name.to_string())
                .or_default()
                .insert(is_public.then(|| format!("{module}::{name}")));
        }
    }
}

fn redirect(items: &mut Vec<Item>, homes: &Homes, pooled: &mut BTreeSet<String>) {
    items.retain_mut(|item| match item {
        Item::Mod(syn::ItemMod { content: Some((_, inner)), .. }) => {
            redirect(inner, homes, pooled);
            true
        }
        Item::Use(import) if matches!(import.vis, Visibility::Inherited) => {
            tokens::retain_imports(
                &mut import.tree,
                &mut Vec::new(),
                &mut |Import { name, path }| {
                    let home = match homes.get(&name) {
                        // Our `Result` must not hide the prelude's from modules that never imported it.
                        _ if path.last() != Some(&name) || path[0] == "std" || name == "Result" => {
                            None
                        }
                        Some(homes) if homes.len() == 1 => homes.first().cloned().flatten(),
                        _ => None,
                    };
                    home.map(|home| pooled.insert(home)).is_none()
                },
            )
        }
        _ => true,
    });
    items.push(parse_quote!(
        use crate::_a::*;
    ));
}
