//! Writing a constant's number in place of its name, where that is shorter.

use crate::tools::flatten::analysis::{Analysis, References, Role, Sort};
use crate::tools::flatten::code::{Code, Edits, Kind};

/// With `infers_floats`, an `f64` gets no suffix where it is only an operand or an argument. It then
/// keeps its type, or else the code does not compile.
pub fn with_numbers_in_place(
    analysis: &Analysis,
    references: &References,
    infers_floats: bool,
) -> Code {
    let (code, outline, mut edits) = (&analysis.code, &analysis.outline, Edits::default());
    let is_veiled_name = |name: &str| {
        (0..code.len())
            .any(|token| analysis.is_opaque(token) && analysis.names_at(token).contains(&name))
    };
    for (index, constant) in
        outline.definitions.iter().enumerate().filter(|it| it.1.sort == Sort::Constant)
    {
        // The tokens are `const NAME : type = number ;`.
        let (name, whole) = (constant.token, constant.range.clone());
        if whole != (name - 1..name + 6)
            || code.before(name) != "const"
            || code[name + 4].kind != Kind::Literal
        {
            continue;
        }
        let (kind, number) = (code.at(name + 2), code.at(name + 4));
        let is_plain = number.chars().all(|c| c.is_ascii_digit() || "._e-".contains(c))
            && !number.ends_with('.');
        let is_primitive = kind
            .strip_prefix(['i', 'u', 'f'])
            .is_some_and(|bits| bits == "size" || bits.parse::<u8>().is_ok());
        let uses: Vec<usize> =
            (0..code.len()).filter(|&token| references.targets[token].contains(&index)).collect();
        let is_value = |&token: &usize| {
            code.at(token) == code.at(name)
                && code.before(token) != "::"
                && references.targets[token].len() == 1
                && !matches!(outline.nodes[outline.node_at[token]].role, Role::Import(_))
        };
        let (literal, old_bytes) = (format!("{number}{kind}"), "const :u=;".len() + number.len());
        let is_shorter =
            uses.len() * literal.len() < old_bytes + (uses.len() + 1) * code.at(name).len();
        if is_plain
            && is_primitive
            && is_shorter
            && uses.iter().all(is_value)
            && !is_veiled_name(code.at(name))
        {
            for &token in &uses {
                let is_inferred = infers_floats
                    && kind == "f64"
                    && !matches!(code.at(token + 1), "." | "as" | ";");
                edits.replace(token..token + 1, if is_inferred { number } else { &literal });
            }
            edits.remove(whole);
        }
    }
    edits.applied_to(code)
}
