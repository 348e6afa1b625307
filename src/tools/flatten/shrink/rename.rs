//! Short names for all that is defined here and whose name no program can observe.

use super::short_names;
use crate::tools::flatten::analysis::{Analysis, Local, References, Role, Sort};
use crate::tools::flatten::code::{Code, Edits, Kind};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// From this many uses on, it pays to give `self` a name of one letter.
const SELF_USES: usize = 5;

/// Names in one scope must differ.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Scope {
    Items,
    FieldsOf(usize),
    /// The inherent members of one type.
    MembersOf(usize),
    /// Members that may meet those of any type, as a trait's do.
    SharedMembers,
    /// Stands for the members of all types together.
    AnyMembers,
}

/// Without `references`, only local variables are renamed.
pub fn renamed(analysis: &Analysis, references: Option<&References>) -> Code {
    let mut new_names: Vec<Option<String>> = vec![None; analysis.code.len()];
    if let Some(references) = references {
        name_definitions(analysis, references, &mut new_names);
    }
    // In a shorthand, one word names a field and a value, and their new names may differ.
    let shorthands = analysis.words.shorthands.iter();
    let fields: Vec<_> =
        shorthands.map(|&(token, start)| (token, start, new_names[token].take())).collect();
    let mut code = analysis.code.clone();
    let mut edits = Edits::default();
    let mut captures = Vec::new();
    for (local, name) in name_locals(analysis, &new_names, &fields) {
        let mut tokens = &local.tokens[..];
        if local.name == "self" {
            let body = analysis.outline.nodes[analysis.outline.node_at[tokens[0]]]
                .body
                .clone()
                .unwrap_or_default();
            let inner = code
                .attributes_from(body.start + 1)
                .take_while(|inside| code.at(inside.start - 2) == "!");
            edits.insert(
                inner.last().map_or(body.start, |last| last.end) + 1,
                format!("let {name} = self;"),
            );
            tokens = &tokens[1..];
        }
        tokens.iter().for_each(|&token| new_names[token] = Some(name.clone()));
        captures.extend(
            local.captures.iter().map(|(token, place)| (*token, place.clone(), name.clone())),
        );
    }
    captures.sort_by_key(|(_, place, _)| Reverse(place.start));
    for (token, place, name) in captures {
        code[token].text.replace_range(place, &name);
    }
    for (token, start, field) in &fields {
        let old = &analysis.code[*token].text;
        let field = field.as_ref().unwrap_or(old);
        if new_names[*token].as_ref().unwrap_or(old) != field {
            edits.insert(*start, format!("{field}:"));
        }
    }
    for (token, name) in code.iter_mut().zip(new_names) {
        token.text = name.unwrap_or(std::mem::take(&mut token.text));
    }
    edits.applied_to(&code)
}

fn name_definitions(
    analysis: &Analysis,
    references: &References,
    new_names: &mut [Option<String>],
) {
    let (code, definitions) = (&analysis.code, &analysis.outline.definitions);
    let mut uses: Vec<Vec<usize>> = definitions.iter().map(|it| vec![it.token]).collect();
    for (token, targets) in references.targets.iter().enumerate() {
        // Where an import gave it another name, that name stays.
        let is_spelt = |&&target: &&usize| analysis.name_of(target) == code[token].name();
        targets.iter().filter(is_spelt).for_each(|&target| uses[target].push(token));
    }
    let pinned = pinned(analysis, references);
    let mut free: Vec<usize> = (0..definitions.len()).filter(|it| !pinned.contains(it)).collect();
    free.sort_by_key(|&definition| Reverse(uses[definition].len()));

    // A new name must not be one that stays in use for something else.
    let changing: BTreeSet<usize> =
        free.iter().flat_map(|&definition| uses[definition].clone()).collect();
    let locals: BTreeSet<usize> =
        analysis.words.locals.iter().flat_map(|local| local.tokens.clone()).collect();
    let stays = |token: &usize| !changing.contains(token) && !locals.contains(token);
    let staying: BTreeSet<&str> =
        (0..code.len()).filter(stays).map(|token| code[token].name()).collect();
    let is_member = |token: &usize| {
        matches!(code.before(*token), "." | "::" | "fn" | "const" | "type")
            || code.at(token + 1) == ":"
    };
    let staying_members: BTreeSet<&str> =
        (0..code.len()).filter(stays).filter(is_member).map(|token| code[token].name()).collect();

    let mut taken = BTreeSet::<(Scope, String)>::new();
    for index in free {
        let (own, rivals) = scopes(analysis, references, index);
        let is_free = |name: &String| {
            let staying = if own.contains(&Scope::Items) { &staying } else { &staying_members };
            !staying.contains(name.as_str())
                && rivals.iter().all(|&scope| !taken.contains(&(scope, name.clone())))
        };
        let name = match definitions[index].sort {
            // Small letters are for variables, which can hide a value but not a type.
            Sort::Type | Sort::Alias | Sort::Trait => short_names::small()
                .filter(|name| !short_names::ALIAS_LETTERS.contains(name))
                .find(is_free),
            Sort::Field | Sort::Member => short_names::any().find(is_free),
            _ => short_names::capital().find(is_free),
        };
        taken.extend(own.into_iter().zip(std::iter::repeat(name.clone().unwrap_or_default())));
        uses[index].iter().for_each(|&token| new_names[token].clone_from(&name));
    }
}

/// The scopes that a definition's name is put in, and those in which it must be new.
fn scopes(analysis: &Analysis, references: &References, index: usize) -> (Vec<Scope>, Vec<Scope>) {
    let definition = &analysis.outline.definitions[index];
    let members = |of: usize| {
        (
            vec![Scope::MembersOf(of), Scope::AnyMembers],
            vec![Scope::MembersOf(of), Scope::SharedMembers],
        )
    };
    match (definition.sort, definition.owner) {
        (Sort::Field, Some(owner)) => (vec![Scope::FieldsOf(owner)], vec![Scope::FieldsOf(owner)]),
        (Sort::Variant, Some(owner)) => {
            let (own, rivals) = members(owner);
            ([own, vec![Scope::Items]].concat(), [rivals, vec![Scope::Items]].concat())
        }
        (Sort::Member, _) => {
            match self_type(analysis, references, analysis.outline.nodes[definition.node].parent) {
                Some(owner) => members(owner),
                None => (vec![Scope::SharedMembers], vec![Scope::SharedMembers, Scope::AnyMembers]),
            }
        }
        _ => (vec![Scope::Items], vec![Scope::Items]),
    }
}

/// The struct or enum that an impl is for, if it is named outright.
fn self_type(analysis: &Analysis, references: &References, node: usize) -> Option<usize> {
    let Role::Impl { self_type: Some(token), .. } = analysis.outline.nodes[node].role else {
        return None;
    };
    let is_type = |&target: &usize| {
        matches!(analysis.outline.definitions[target].sort, Sort::Type | Sort::Constructor)
    };
    references.targets[token].iter().copied().find(is_type)
}

/// The types through which the fields and methods of another can be reached.
pub fn dereferenced_types(analysis: &Analysis, references: &References) -> BTreeSet<usize> {
    let derefs = analysis.outline.nodes.iter().filter(
        |node| matches!(node.role, Role::TraitMember(name) if analysis.code.at(name) == "deref"),
    );
    derefs.filter_map(|member| self_type(analysis, references, member.parent)).collect()
}

/// The definitions that keep their spelling.
fn pinned(analysis: &Analysis, references: &References) -> BTreeSet<usize> {
    let (code, outline) = (&analysis.code, &analysis.outline);
    let mut pinned = references.untraced.clone();
    for token in 0..code.len() {
        if analysis.is_opaque(token) || code[token].kind == Kind::Literal {
            pinned.extend(analysis.names_at(token).iter().flat_map(|name| analysis.named(name)));
        }
        if analysis.is_opaque(token) && !analysis.words.in_macro[token] {
            pinned.extend(analysis.named(code[token].name()));
        }
        if references.targets[token].len() > 1 {
            pinned.extend(&references.targets[token]);
        }
    }
    let printed: BTreeSet<usize> =
        outline.derived_debug.iter().map(|&(_, of)| outline.definitions[of].node).collect();
    let dereferenced = dereferenced_types(analysis, references);
    let shows_types = shows_type_names(code);
    for (index, definition) in outline.definitions.iter().enumerate() {
        let parent = outline.nodes[definition.node].parent;
        let is_pinned = match definition.sort {
            Sort::Module | Sort::Macro => true,
            Sort::Function if parent == 0 && analysis.name_of(index) == "main" => true,
            Sort::Field if definition.owner.is_some_and(|owner| dereferenced.contains(&owner)) => {
                true
            }
            Sort::Member
                if self_type(analysis, references, parent)
                    .is_some_and(|of| dereferenced.contains(&of)) =>
            {
                true
            }
            sort => shows_types && sort != Sort::Field || printed.contains(&definition.node),
        };
        pinned.extend(is_pinned.then_some(index));
    }
    pinned
}

pub fn shows_type_names(code: &Code) -> bool {
    code.iter().any(|token| matches!(token.name(), "type_name" | "type_name_of_val"))
}

/// `fields` has the token and the new name of each field that is written as a shorthand.
fn name_locals<'a>(
    analysis: &'a Analysis,
    new_names: &[Option<String>],
    fields: &[(usize, usize, Option<String>)],
) -> Vec<(&'a Local, String)> {
    let (code, outline) = (&analysis.code, &analysis.outline);
    let mut by_function = BTreeMap::<_, Vec<&Local>>::new();
    for local in &analysis.words.locals {
        by_function.entry((local.function.start, local.function.end)).or_default().push(local);
    }
    // A variable may not have the name of a constant, even of one that it never mentions.
    let is_value = |sort| matches!(sort, Sort::Constant | Sort::Constructor | Sort::Variant);
    let constants: Vec<&str> = outline
        .definitions
        .iter()
        .filter(|it| is_value(it.sort))
        .map(|it| code[it.token].name())
        .collect();
    let mut named = Vec::new();
    for ((start, end), mut locals) in by_function {
        let is_hidden = |&token: &usize| analysis.words.in_macro[token] || code[token].is_doubtful;
        let in_macros: BTreeSet<&str> =
            (start..end).filter(is_hidden).flat_map(|token| analysis.names_at(token)).collect();
        let count = |local: &Local| local.tokens.len() + local.captures.len();
        locals.retain(|local| {
            !in_macros.contains(local.name.as_str())
                && (local.name != "self" || count(local) > SELF_USES)
        });
        locals.sort_by_key(|local| Reverse(count(local)));

        let changing: BTreeSet<usize> =
            locals.iter().flat_map(|local| local.tokens.clone()).collect();
        let stays = |token: &usize| {
            new_names[*token].is_none() && !changing.contains(token) && code.before(*token) != "."
        };
        let is_after_range = |token: &usize| {
            code.has_at(token.saturating_sub(2), ". .") && !changing.contains(token)
        };
        let staying = (start..end).filter(|token| stays(token) || is_after_range(token));
        let mut taken: BTreeSet<String> =
            staying.map(|token| code[token].name().to_owned()).collect();
        taken.extend(constants.iter().chain(&in_macros).map(|&name| name.to_owned()));
        taken.extend(
            (start..end)
                .filter(|&token| code[token].kind == Kind::Literal)
                .flat_map(|token| analysis.names_at(token))
                .map(str::to_owned),
        );
        for local in locals {
            let shorthands = fields.iter().filter(|field| local.tokens.contains(&field.0));
            let preferred = shorthands
                .filter_map(|field| field.2.clone())
                .filter(|name| name.starts_with(char::is_lowercase));
            let name = preferred
                .chain(short_names::small())
                .find(|name| !taken.contains(name))
                .unwrap_or_default();
            taken.insert(name.clone());
            named.push((local, name));
        }
    }
    named
}
