//! A user's command line, with values put in so that the shell takes them as plain text.

use std::process::Command;

#[derive(Clone, Copy, PartialEq)]
enum Quoting {
    None,
    Single,
    Double,
}

/// Puts its words in place of each `{name}` that `value_of` knows. Other braces are the shell's.
pub fn filled_in(template: &str, value_of: impl Fn(&str) -> Option<Vec<String>>) -> String {
    // Each `$(` starts afresh, even inside double quotes.
    let (mut line, mut rest, mut nesting) = (String::new(), template, vec![Quoting::None]);
    while let Some(next) = rest.chars().next() {
        let (depth, mut length) = (nesting.len() - 1, next.len_utf8());
        let name = rest.strip_prefix('{').and_then(|rest| Some(rest.split_once('}')?.0));
        if let Some((name, words)) =
            name.filter(|_| !line.ends_with('$')).and_then(|name| Some((name, value_of(name)?)))
        {
            line += &all_quoted(&words, nesting[depth]);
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

/// A line that the shell splits into these words.
pub fn joined(words: &[String]) -> String {
    all_quoted(words, Quoting::None)
}

fn all_quoted(words: &[String], around: Quoting) -> String {
    words.iter().map(|word| quoted(word, around)).collect::<Vec<_>>().join(" ")
}

fn quoted(word: &str, around: Quoting) -> String {
    // A batch file's arguments also end at a comma or an equals sign.
    let marks = if cfg!(windows) { "_-+./:" } else { "_-+./:,=@" };
    if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c)) {
        return word.to_owned();
    }
    if cfg!(windows) {
        let word = inside_cmd_quotes(word);
        return if around == Quoting::Double { word } else { format!("\"{word}\"") };
    }
    let inside_single = word.replace('\'', r"'\''");
    match around {
        Quoting::None => format!("'{inside_single}'"),
        Quoting::Single => inside_single,
        Quoting::Double => format!("\"'{inside_single}'\""),
    }
}

/// The word as it must stand between double quotes, for cmd and then for a program's own parser.
fn inside_cmd_quotes(word: &str) -> String {
    let mut text = String::new();
    // Backslashes before a quote count in pairs.
    let double_backslashes = |text: &mut String| {
        *text += &"\\".repeat(text.len() - text.trim_end_matches('\\').len());
    };
    for character in word.chars() {
        match character {
            '"' => {
                double_backslashes(&mut text);
                text += "\"\"";
            }
            // An empty slice of a variable keeps cmd from taking what follows for a name.
            '%' => text += "%%cd:~,%",
            _ => text.push(character),
        }
    }
    double_backslashes(&mut text);
    text
}

#[cfg(unix)]
pub fn command(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line]);
    command
}

#[cfg(windows)]
pub fn command(line: &str) -> Command {
    use std::os::windows::process::CommandExt;
    // To cmd, the slash in `./solver` would start a switch.
    let (program, rest) =
        line.split_at(line.find([' ', '"', '<', '>', '|', '&']).unwrap_or(line.len()));
    let is_path =
        program.split_once('/').is_some_and(|(first, _)| std::path::Path::new(first).is_dir());
    let program = if is_path { program.replace('/', "\\") } else { program.to_owned() };
    let mut command = Command::new("cmd");
    // With /S, cmd takes off the outer quotes and leaves the rest alone. /D skips the user's AutoRun.
    command.raw_arg(format!("/D /S /C \"{program}{rest}\""));
    command
}

#[test]
fn cmd_quoting_follows_the_c_runtime() {
    assert_eq!(inside_cmd_quotes(r#"a\b \"c" 5% d\"#), r#"a\b \\""c"" 5%%cd:~,% d\\"#);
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
