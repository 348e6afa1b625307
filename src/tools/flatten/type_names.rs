//! Making `type_name` give the paths that types had in their own crates.

use super::code::{Code, Edits};

/// Takes the place of `std::any`. `CRATES` stands for the list of modules and their crates.
const WRAPPER: &str = r#"
mod any_as_in_the_crate {
    pub use std::any::*;
    pub fn type_name<T: ?Sized>() -> &'static str {
        let root = module_path!().split("::").next().unwrap_or_default();
        let mut name = std::any::type_name::<T>().replace(&format!("{root}::"), "\0");
        for (module, origin) in CRATES {
            name = name.replace(&format!("\0{module}"), origin);
        }
        name.leak()
    }
    pub fn type_name_of_val<T: ?Sized>(_: &T) -> &'static str {
        type_name::<T>()
    }
}"#;

/// `crates` has each bundled crate's module and name. The root comes first, with no module.
pub fn with_original_type_names(code: Code, crates: &[(String, String)]) -> Code {
    if !code.iter().any(|token| token.text.starts_with("type_name")) {
        return code;
    }
    let mut edits = Edits::default();
    for index in (0..code.len())
        .filter(|&index| code.has_at(index, "std :: any") || code.has_at(index, "core :: any"))
    {
        let alias = if code.at(index + 3) == ";" { " as any" } else { "" };
        if code.has_at(index + 3, ":: { self }") {
            edits.replace(code.path_start(index)..index + 7, "crate::any_as_in_the_crate as any");
        } else {
            edits.replace(
                code.path_start(index)..index + 3,
                format!("crate::any_as_in_the_crate{alias}"),
            );
        }
    }
    let prefix = |name: &String| if name.is_empty() { String::new() } else { format!("{name}::") };
    let crates: Vec<_> =
        crates.iter().rev().map(|(module, origin)| (prefix(module), prefix(origin))).collect();
    edits.insert(code.len(), WRAPPER.replace("CRATES", &format!("{crates:?}")));
    edits.applied_to(&code)
}
