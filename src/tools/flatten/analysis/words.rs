//! What the grammar alone says of each word: a local variable, a reference, or part of a macro.

use super::captures::captures;
use crate::tools::flatten::code::{Code, Parsed};
use quote::ToTokens;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Token};

/// The macros of std whose arguments are expressions, by where their format string is. Any
/// other macro's arguments could mean anything.
const EXPRESSION_MACROS: [(Option<usize>, &str); 4] = [
    (None, "vec"),
    (
        Some(0),
        "format format_args print println eprint eprintln panic unreachable todo unimplemented",
    ),
    (Some(1), "write writeln assert debug_assert"),
    (Some(2), "assert_eq assert_ne debug_assert_eq debug_assert_ne"),
];

/// All variables of one name in one function.
pub struct Local {
    pub name: String,
    pub function: Range<usize>,
    pub tokens: Vec<usize>,
    /// The format strings that capture it, with where in them.
    pub captures: Vec<(usize, Range<usize>)>,
}

pub struct PathSite {
    pub segments: Vec<usize>,
    /// Whether it starts with `::`, and so not in this file.
    pub is_absolute: bool,
}

#[derive(Default)]
pub struct Words {
    /// For each token, whether it stands where the compiler reports what it refers to.
    pub is_reference: Vec<bool>,
    /// For each token, whether a macro gives it its meaning.
    pub in_macro: Vec<bool>,
    pub locals: Vec<Local>,
    /// The format strings that capture something other than a local variable, with its name.
    pub captured_items: Vec<(usize, String)>,
    /// The paths outside imports.
    pub paths: Vec<PathSite>,
    /// Each field that is written without its value, with where its name would be put.
    pub shorthands: Vec<(usize, usize)>,
    /// Each field of a struct expression, with the last segment of that expression's path.
    pub initialised_fields: Vec<(usize, usize)>,
    pub generic_names: BTreeSet<String>,
}

impl Words {
    /// `own_macros` may hide those of std. A variable is left alone if one of `rivals`, which
    /// are items, has its name, since only name resolution could tell them apart.
    pub fn of(
        code: &Code,
        parsed: &Parsed,
        own_macros: &BTreeSet<&str>,
        rivals: &BTreeSet<&str>,
    ) -> Self {
        let words = Self {
            is_reference: vec![false; code.len()],
            in_macro: vec![false; code.len()],
            ..Self::default()
        };
        let scope = Scope::default();
        let mut walker = Walker { code, parsed, own_macros, rivals, words, scope };
        walker.visit_file(&parsed.file);
        walker.words
    }
}

#[derive(Default)]
struct Scope {
    function: Range<usize>,
    locals: BTreeMap<String, usize>,
    visible: Vec<String>,
}

struct Walker<'a> {
    code: &'a Code,
    parsed: &'a Parsed,
    own_macros: &'a BTreeSet<&'a str>,
    rivals: &'a BTreeSet<&'a str>,
    words: Words,
    scope: Scope,
}

impl Walker<'_> {
    fn refer(&mut self, name: &syn::Ident) -> usize {
        let token = self.parsed.index(name.span());
        self.words.is_reference[token] = true;
        token
    }

    fn bind(&mut self, token: usize) {
        let name = self.code[token].name().to_owned();
        let (locals, function) = (&mut self.words.locals, self.scope.function.clone());
        let local = *self.scope.locals.entry(name.clone()).or_insert_with(|| {
            locals.push(Local {
                name: name.clone(),
                function,
                tokens: Vec::new(),
                captures: Vec::new(),
            });
            locals.len() - 1
        });
        locals[local].tokens.push(token);
        self.scope.visible.push(name);
    }

    fn visible(&mut self, name: &str) -> Option<&mut Local> {
        let local = *self.scope.locals.get(name)?;
        self.scope
            .visible
            .iter()
            .any(|visible| visible == name)
            .then(|| &mut self.words.locals[local])
    }

    /// What is bound in `inside` is not visible after it.
    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        let outer = self.scope.visible.len();
        inside(self);
        self.scope.visible.truncate(outer);
    }

    /// An item sees no variable from outside.
    fn isolated(&mut self, item: Range<usize>, inside: impl FnOnce(&mut Self)) {
        let fresh = Scope { function: item, ..Scope::default() };
        let outer = std::mem::replace(&mut self.scope, fresh);
        inside(self);
        self.scope = outer;
    }

    fn mark_opaque(&mut self, tokens: &impl ToTokens) {
        if !tokens.to_token_stream().is_empty() {
            let range = self.parsed.range(tokens);
            self.words.in_macro[range].fill(true);
        }
    }

    fn visit_arguments(&mut self, arguments: &[Expr], format_at: Option<usize>) {
        let mut labels = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            match argument {
                Expr::Assign(named) if format_at.is_some_and(|at| position > at) => {
                    labels.push(named.left.to_token_stream().to_string());
                    self.visit_expr(&named.right);
                }
                _ => self.visit_expr(argument),
            }
        }
        let Some(Expr::Lit(format)) = format_at.and_then(|at| arguments.get(at)) else { return };
        let token = self.parsed.range(format).start;
        let text = self.code.at(token);
        for place in captures(text) {
            let name = &text[place.clone()];
            if labels.iter().any(|label| label == name) {
                continue;
            }
            match self.visible(name) {
                Some(local) => local.captures.push((token, place)),
                None => self.words.captured_items.push((token, name.to_owned())),
            }
        }
    }

    /// Returns whether the macro is one of std's with a known grammar.
    fn visit_known_macro(&mut self, call: &syn::Macro) -> bool {
        let path: Vec<String> =
            call.path.segments.iter().map(|step| step.ident.to_string()).collect();
        let name = match &path[..] {
            [name] if !self.own_macros.contains(name.as_str()) => name,
            [root, name] if root == "std" || root == "core" => name,
            _ => return false,
        };
        if name == "matches" {
            let Ok((value, pattern, guard)) = matches_arguments.parse2(call.tokens.clone()) else {
                return false;
            };
            self.visit_expr(&value);
            self.scoped(|this| {
                this.visit_pat(&pattern);
                guard.iter().for_each(|guard| this.visit_expr(guard));
            });
            return true;
        }
        let known =
            EXPRESSION_MACROS.iter().find(|known| known.1.split(' ').any(|word| word == name));
        let by_commas = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(call.tokens.clone());
        let by_semicolon =
            || Punctuated::<Expr, Token![;]>::parse_terminated.parse2(call.tokens.clone());
        let arguments =
            by_commas.map(Vec::from_iter).or_else(|_| by_semicolon().map(Vec::from_iter));
        let (Some(&(format_at, _)), Ok(arguments)) = (known, arguments) else { return false };
        self.visit_arguments(&arguments, format_at);
        true
    }
}

fn matches_arguments(input: ParseStream) -> syn::Result<(Expr, syn::Pat, Option<Expr>)> {
    let (value, _) = (input.parse()?, input.parse::<Token![,]>()?);
    let pattern = syn::Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok((value, pattern, guard))
}

impl Visit<'_> for Walker<'_> {
    fn visit_attribute(&mut self, _: &syn::Attribute) {}

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_token_stream(&mut self, tokens: &proc_macro2::TokenStream) {
        self.mark_opaque(tokens);
    }

    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::ForeignMod(_) => self.mark_opaque(item),
            _ => self.isolated(self.parsed.item_range(item), |this| visit::visit_item(this, item)),
        }
    }

    fn visit_impl_item(&mut self, member: &syn::ImplItem) {
        self.isolated(self.parsed.range(member), |this| visit::visit_impl_item(this, member));
    }

    fn visit_trait_item(&mut self, member: &syn::TraitItem) {
        self.isolated(self.parsed.range(member), |this| visit::visit_trait_item(this, member));
    }

    fn visit_use_tree(&mut self, tree: &syn::UseTree) {
        match tree {
            syn::UseTree::Path(step) => _ = self.refer(&step.ident),
            syn::UseTree::Name(leaf) => _ = self.refer(&leaf.ident),
            syn::UseTree::Rename(leaf) => _ = self.refer(&leaf.ident),
            _ => {}
        }
        visit::visit_use_tree(self, tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments = path.segments.iter().map(|step| self.refer(&step.ident)).collect();
        self.words.paths.push(PathSite { segments, is_absolute: path.leading_colon.is_some() });
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        if !self.visit_known_macro(call) {
            self.mark_opaque(&call.tokens);
        }
    }

    fn visit_generic_param(&mut self, parameter: &syn::GenericParam) {
        match parameter {
            syn::GenericParam::Type(it) => {
                _ = self.words.generic_names.insert(it.ident.to_string())
            }
            syn::GenericParam::Const(it) => {
                _ = self.words.generic_names.insert(it.ident.to_string())
            }
            syn::GenericParam::Lifetime(_) => {}
        }
        visit::visit_generic_param(self, parameter);
    }

    fn visit_generic_argument(&mut self, argument: &syn::GenericArgument) {
        match argument {
            syn::GenericArgument::AssocType(it) => _ = self.refer(&it.ident),
            syn::GenericArgument::AssocConst(it) => _ = self.refer(&it.ident),
            syn::GenericArgument::Constraint(it) => _ = self.refer(&it.ident),
            _ => {}
        }
        visit::visit_generic_argument(self, argument);
    }

    fn visit_member(&mut self, member: &syn::Member) {
        if let syn::Member::Named(name) = member {
            self.refer(name);
        }
    }

    fn visit_field_value(&mut self, field: &syn::FieldValue) {
        if field.colon_token.is_none() {
            let token = self.parsed.range(&field.member).start;
            self.words.shorthands.push((token, token));
        }
        visit::visit_field_value(self, field);
    }

    fn visit_field_pat(&mut self, field: &syn::FieldPat) {
        if field.colon_token.is_none() {
            let places =
                (self.parsed.range(&field.member).start, self.parsed.range(&field.pat).start);
            self.words.shorthands.push(places);
        }
        visit::visit_field_pat(self, field);
    }

    fn visit_receiver(&mut self, receiver: &syn::Receiver) {
        if matches!(receiver.kind, syn::ReceiverKind::Reference(..)) {
            self.bind(self.parsed.index(receiver.self_token.span));
        }
        visit::visit_receiver(self, receiver);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        let token = self.parsed.index(pattern.ident.span());
        let name = self.code[token].name();
        // A capital marks a constant or a variant, which may be anyone's.
        if name.starts_with(char::is_uppercase) || self.rivals.contains(name) {
            self.refer(&pattern.ident);
            self.words.paths.push(PathSite { segments: vec![token], is_absolute: false });
        } else {
            self.bind(token);
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        local.init.iter().for_each(|value| self.visit_local_init(value));
        self.visit_pat(&local.pat);
    }

    fn visit_block(&mut self, block: &syn::Block) {
        self.scoped(|this| visit::visit_block(this, block));
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.scoped(|this| visit::visit_arm(this, arm));
    }

    fn visit_expr(&mut self, expression: &Expr) {
        match expression {
            Expr::Path(it) if it.qself.is_none() && it.path.get_ident().is_some() => {
                let token = self.parsed.range(&it.path).start;
                match self.visible(self.code[token].name()) {
                    Some(local) => local.tokens.push(token),
                    None => self.visit_path(&it.path),
                }
            }
            Expr::MethodCall(call) => {
                self.refer(&call.method);
                visit::visit_expr_method_call(self, call);
            }
            Expr::Struct(it) => {
                let last =
                    it.path.segments.last().map_or(0, |last| self.parsed.index(last.ident.span()));
                let fields =
                    it.fields.iter().map(|field| (self.parsed.range(&field.member).start, last));
                self.words.initialised_fields.extend(fields);
                visit::visit_expr_struct(self, it);
            }
            Expr::Let(it) => {
                self.visit_expr(&it.expr);
                self.visit_pat(&it.pat);
            }
            Expr::If(it) => {
                self.scoped(|this| {
                    this.visit_expr(&it.cond);
                    this.visit_block(&it.then_branch);
                });
                it.else_branch.iter().for_each(|(_, otherwise)| self.visit_expr(otherwise));
            }
            Expr::ForLoop(it) => {
                self.visit_expr(&it.expr);
                self.scoped(|this| {
                    this.visit_pat(&it.pat);
                    this.visit_block(&it.body);
                });
            }
            Expr::While(_) | Expr::Closure(_) => {
                self.scoped(|this| visit::visit_expr(this, expression))
            }
            _ => visit::visit_expr(self, expression),
        }
    }
}
