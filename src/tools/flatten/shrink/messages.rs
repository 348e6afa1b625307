//! Cutting lehr's own messages short. On a judge, they go where nobody reads them.

use super::prune::pruned_by_compiler;
use crate::tools::flatten::code::{Code, Edits};
use crate::tools::flatten::compiler::Compiler;
use anyhow::Result;

/// A text with this many words is a sentence, and not a name that a program might look up.
const WORDS_IN_A_SENTENCE: usize = 3;

/// The code without its sentences, and without the `Display` of lehr's types where nothing needs it.
/// Each step counts only if the code still compiles.
pub fn with_short_messages(mut code: Code, compiler: &Compiler) -> Result<Code> {
    let mut sentences = Edits::default();
    for (index, token) in code.iter().enumerate().filter(|(_, token)| token.file.is_lehr) {
        let text = token.text.starts_with('"').then(|| token.string_value()).flatten();
        if let Some(short) = text.as_deref().and_then(shortened) {
            sentences.replace(index..index + 1, format!("{short:?}"));
        }
    }
    apply_if_sound(sentences, &mut code, compiler)?;
    for index in (0..code.len()).rev() {
        let is_display = code.has_at(index, "Display for") && code[index].file.is_lehr;
        if is_display && code.at(index + 3) == "{" && code.before(code.path_start(index)) == "impl"
        {
            let mut removal = Edits::default();
            removal.remove(code.path_start(index) - 1..code.skip(index + 3));
            apply_if_sound(removal, &mut code, compiler)?;
        }
    }
    Ok(pruned_by_compiler(code, compiler)?.code)
}

fn apply_if_sound(edits: Edits, code: &mut Code, compiler: &Compiler) -> Result<()> {
    let edited = edits.applied_to(code);
    if !compiler.check(&edited, &[])?.iter().any(|finding| finding.is_error) {
        *code = edited;
    }
    Ok(())
}

/// Of a sentence, only the placeholders for a format's further arguments.
fn shortened(text: &str) -> Option<String> {
    let is_plain = !text.contains("{{") && !text.contains("}}");
    (is_plain && text.split_whitespace().count() >= WORDS_IN_A_SENTENCE).then_some(())?;
    let placeholders = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    let positional = placeholders.filter(|it| !it.starts_with(char::is_alphabetic));
    Some(positional.map(|it| format!("{{{it}}}")).collect())
}

#[test]
fn only_a_sentence_is_cut_and_it_keeps_the_places_of_its_arguments() {
    let short = shortened("expected {} for `{name}`, found {:.1?}");
    assert_eq!(short.unwrap(), "{}{:.1?}");
    assert_eq!((shortened("flow time"), shortened("a {{ stays open")), (None, None));
}
