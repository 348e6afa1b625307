//! Drops what `main` cannot reach.
//!
//! Reach goes by name: an item stays if kept code mentions its name anywhere. That may keep a
//! namesake too many, but needs no type checking.

use super::STAND_INS;
use super::load::Module;
use super::tokens::{self, Import};
use anyhow::{Result, bail};
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::{ImplItem, Item, ItemImpl, TraitItem, Type};

type Words = BTreeSet<String>;

/// Traits that are always named where they are used, and whose methods have common names.
const CONTRACTS: [&str; 5] = ["Anytime", "Exact", "Online", "Model", "Cost"];
/// Macros that read what a judge does not have.
const UNCARRIED_MACROS: [&str; 4] = ["include!", "include_str!", "include_bytes!", "env!"];

pub(super) fn prune(root: &mut Module, foreign_crates: &[String]) -> Result<()> {
    let mut reach = Reach::default();
    reach.survey(root);
    reach.used.insert("main".to_owned());
    loop {
        let mut used = reach.used.clone();
        reach.collect(root, &mut used);
        if used.len() == reach.used.len() {
            break;
        }
        reach.used = used;
    }
    reach.reject_the_uncarried(root, foreign_crates)?;
    reach.sweep(root);
    Ok(())
}

pub(super) fn name_of(item: &Item) -> Option<&syn::Ident> {
    match item {
        Item::Const(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Macro(item) => item.ident.as_ref(),
        Item::Static(item) => Some(&item.ident),
        Item::Struct(item) => Some(&item.ident),
        Item::Trait(item) => Some(&item.ident),
        Item::Type(item) => Some(&item.ident),
        Item::Union(item) => Some(&item.ident),
        _ => None,
    }
    .filter(|name| *name != "_")
}

#[derive(Default)]
struct Reach {
    used: Words,
    /// Every item's and module's name, and the traits that only tools have.
    defined: Words,
    traits: Words,
}

impl Reach {
    fn survey(&mut self, module: &Module) {
        self.defined.extend(module.items.iter().filter_map(name_of).map(ToString::to_string));
        self.defined.insert(module.name.clone());
        let traits = module.items.iter().filter(|item| matches!(item, Item::Trait(_)));
        self.traits.extend(traits.filter_map(name_of).map(ToString::to_string));
        if module.name == "problem" {
            self.defined.extend(module.dropped_imports.iter().cloned());
        }
        module.children.iter().for_each(|child| self.survey(child));
    }

    fn is_needed(&self, module: &Module) -> bool {
        !STAND_INS.contains(&module.name.as_str())
            || self.used.contains(&format!("{}::", module.name))
    }

    /// Whether `name` is used, or comes from std and so cannot be dropped.
    fn has(&self, name: &str) -> bool {
        self.used.contains(name) || !self.defined.contains(name)
    }

    fn collect(&self, module: &Module, used: &mut Words) {
        for item in module.items.iter().filter_map(|item| self.kept(item, module)) {
            if let Item::Use(import) = &item {
                for Import { path, .. } in tokens::imports(&import.tree) {
                    used.extend(path.windows(2).map(|pair| pair.join("::")));
                }
            }
            tokens::collect_words(item.to_token_stream(), used);
        }
        module
            .children
            .iter()
            .filter(|child| self.is_needed(child))
            .for_each(|child| self.collect(child, used));
    }

    /// What is left of an item.
    fn kept(&self, item: &Item, module: &Module) -> Option<Item> {
        match item {
            Item::Use(import) => {
                let mut import = import.clone();
                let is_left = tokens::retain_imports(&mut import.tree, &mut Vec::new(), &mut |i| {
                    self.keeps_import(&i, module)
                });
                is_left.then_some(Item::Use(import))
            }
            Item::Impl(block) => self.kept_impl(block).map(Item::Impl),
            Item::Trait(definition)
                if self.is_called(definition) || self.has(&definition.ident.to_string()) =>
            {
                let mut definition = definition.clone();
                definition.items.retain(|member| !matches!(member, TraitItem::Fn(method) if !self.used.contains(&method.sig.ident.to_string())));
                Some(Item::Trait(definition))
            }
            _ => name_of(item).is_none_or(|name| self.has(&name.to_string())).then(|| item.clone()),
        }
    }

    /// Whether a trait may be in use through its methods alone, with no mention of its name.
    fn is_called(&self, extension: &syn::ItemTrait) -> bool {
        let is_used = |member: &TraitItem| match member {
            TraitItem::Fn(method) => self.used.contains(&method.sig.ident.to_string()),
            TraitItem::Const(constant) => self.used.contains(&constant.ident.to_string()),
            _ => false,
        };
        !CONTRACTS.iter().any(|name| extension.ident == name) && extension.items.iter().any(is_used)
    }

    fn keeps_import(&self, Import { name, path }: &Import, module: &Module) -> bool {
        let (Some(first), Some(original)) = (path.first(), path.last()) else { return true };
        let is_ours =
            matches!(first.as_str(), "crate" | "super" | "self") || self.defined.contains(first);
        if name == "*" {
            return is_ours || self.has_code(module);
        }
        if is_ours && self.defined.contains(original) {
            return self.used.contains(if name == "_" { original } else { name });
        }
        // An import that no item mentions must be a trait, which the kept code may well need.
        let mentions = |item: &Item| {
            let mut words = Words::new();
            tokens::collect_words(item.to_token_stream(), &mut words);
            !matches!(item, Item::Use(_)) && words.contains(name)
        };
        let is_std = matches!(first.as_str(), "std" | "core");
        name != "_" && self.used.contains(name)
            || (is_std || !module.items.iter().any(mentions)) && self.has_code(module)
    }

    /// Whether a module keeps anything but imports.
    fn has_code(&self, module: &Module) -> bool {
        module
            .items
            .iter()
            .any(|item| !matches!(item, Item::Use(_)) && self.kept(item, module).is_some())
    }

    fn kept_impl(&self, block: &ItemImpl) -> Option<ItemImpl> {
        let last = |path: &syn::Path| {
            path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
        };
        if matches!(&*block.self_ty, Type::Path(of) if !self.has(&last(&of.path))) {
            return None;
        }
        let implemented = block.trait_.as_ref().map(|(path, _)| last(path));
        if let Some(implemented) =
            implemented.filter(|name| !self.has(name) || !self.traits.contains(name))
        {
            // A trait of std's calls its methods where we cannot see.
            return self.has(&implemented).then(|| block.clone());
        }
        let mut block = block.clone();
        block.items.retain(|member| match member {
            ImplItem::Fn(method) => self.used.contains(&method.sig.ident.to_string()),
            ImplItem::Const(constant) => {
                block.trait_.is_some() || self.used.contains(&constant.ident.to_string())
            }
            _ => true,
        });
        (block.trait_.is_some() || !block.items.is_empty()).then_some(block)
    }

    fn reject_the_uncarried(&self, root: &Module, foreign_crates: &[String]) -> Result<()> {
        let is_used = |name: &&String| {
            self.used.contains(&format!("{name}::")) && !self.defined.contains(*name)
        };
        let crates: Vec<String> =
            foreign_crates.iter().filter(is_used).map(|name| format!("`{name}`")).collect();
        if !crates.is_empty() {
            bail!(
                "the solver uses crates that a flat file cannot carry: {}; it can carry lehr and parts of {}",
                crates.join(", "),
                STAND_INS.join(", ")
            );
        }
        for stand_in in
            root.children.iter().filter(|child| STAND_INS.contains(&child.name.as_str()))
        {
            let prefix = format!("{}::", stand_in.name);
            let mut wanted = self.used.iter().filter_map(|word| word.strip_prefix(&prefix));
            if let Some(item) =
                wanted.find(|item| !matches!(*item, "" | "*") && !stand_in.declares(item))
            {
                bail!(
                    "the solver uses `{prefix}{item}`, which is not among the parts of `{}` that a flat file can carry",
                    stand_in.name
                );
            }
        }
        match UNCARRIED_MACROS.iter().find(|name| self.used.contains(**name)) {
            Some(name) => bail!("the solver uses `{name}`, which a flat file cannot carry"),
            None => Ok(()),
        }
    }

    fn sweep(&self, module: &mut Module) {
        module.items = module.items.iter().filter_map(|item| self.kept(item, module)).collect();
        module.children.retain_mut(|child| {
            self.sweep(child);
            let is_empty = child.items.is_empty() && child.children.is_empty();
            self.is_needed(child) && (!is_empty || self.used.contains(&child.name))
        });
    }
}
