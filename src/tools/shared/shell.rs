//! A user's command line, with values put in so that the shell takes them as plain text.

use std::process::Command;

#[derive(Clone, Copy, PartialEq)]
enum Quoting {
    None,
    Single,
    Double,
}

/// Puts its words in place of each `{name}` that `value_of` knows. Other braces are the shell's.
pub(super) fn filled_in(template: &str, value_of: impl Fn(&str) -> Option<Vec<String>>) -> String {
    // Each `$(` starts afresh, even inside double quotes.
    let (mut line, mut rest, mut nesting) = (String::new(), template, vec![Quoting::None]);
    while let Some(next) = rest.chars().next() {
        let (depth, mut length) = (nesting.len() - 1, next.len_utf8());
        let name = rest.strip_prefix('{').and_then(|rest| Some(rest.split_once('}')?.0));
        if let Some((name, words)) =
            name.filter(|_| !line.ends_with('$')).and_then(|name| Some((name, value_of(name)?)))
        {
            line += &words
                .iter()
                .map(|word| quoted(word, nesting[depth]))
                .collect::<Vec<_>>()
                .join(" ");
            rest = &rest[name.len() + 2..];
            continue;
        }
        match (nesting[depth], next) {
            (Quoting::Single, '\'') | (Quoting::Double, '"') => nesting[depth] = Quoting::None,
            (Quoting::Single, _) => {}
            (_, '\\') if cfg!(unix) => length += rest[1..].chars().next().map_or(0, char::len_utf8),
            (Quoting::None, '\'') if cfg!(unix) => nesting[depth] = Quoting::Single,
            (Quoting::None, '"') => nesting[depth] = Quoting::Double,
            (quoting, '(') if quoting == Quoting::None || line.ends_with('$') => {
                nesting.push(Quoting::None)
            }
            (Quoting::None, ')') if depth > 0 => _ = nesting.pop(),
            _ => {}
        }
        line += &rest[..length];
        rest = &rest[length..];
    }
    line
}

fn quoted(word: &str, around: Quoting) -> String {
    if !word.is_empty()
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-+.,/:=@".contains(c))
    {
        return word.to_owned();
    }
    if cfg!(windows) {
        let word = word.replace('"', "\"\"").replace('%', "\"^%\"");
        return if around == Quoting::Double { word } else { format!("\"{word}\"") };
    }
    let inside_single = word.replace('\'', r"'\''");
    match around {
        Quoting::None => format!("'{inside_single}'"),
        Quoting::Single => inside_single,
        Quoting::Double => format!("\"'{inside_single}'\""),
    }
}

#[cfg(unix)]
pub(super) fn command(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line]);
    command
}

#[cfg(windows)]
pub(super) fn command(line: &str) -> Command {
    let mut command = Command::new("cmd");
    // With /S, cmd takes off the outer quotes and leaves the rest alone.
    std::os::windows::process::CommandExt::raw_arg(&mut command, format!("/S /C \"{line}\""));
    command
}

#[cfg(all(test, unix))]
#[test]
fn values_stay_text_under_any_quoting() {
    for value in ["", "two  words", "it's \"$(echo x)\" `id` \\ ; * {v} $HOME\n!", "-1.5"] {
        let template =
            r#"v=7; printf '[%s]' {v} '<{v}>' "<{v}>" "$(printf '(%s)' {v})" \"{v} ${v} '{w}'"#;
        let line = filled_in(template, |name| (name == "v").then(|| vec![value.to_owned()]));
        let printed = String::from_utf8(command(&line).output().unwrap().stdout).unwrap();
        assert_eq!(
            printed,
            format!("[{value}][<{value}>][<{value}>][({value})][\"{value}][7][{{w}}]")
        );
    }
}
