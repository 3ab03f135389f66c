//! Splits a command into words. Quotes are a shell's, but `#` and Windows paths are plain text.

use anyhow::{Result, ensure};

/// What a backslash escapes outside quotes, and inside double ones. Before all else it is itself.
const ESCAPED: [&str; 2] =
    if cfg!(windows) { ["\"'", "\""] } else { [" \t\n\"'$`;&|<>()*?#!", "\n\"$`"] };

pub(super) fn split(command: &str) -> Result<Vec<String>> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut rest = command.chars();
    while let Some(mut c) = rest.next() {
        match (c, quote) {
            (' ' | '\t' | '\r' | '\n', None) => words.extend(word.take()),
            ('"' | '\'', None) => (quote, word) = (Some(c), word.or(Some(String::new()))),
            _ if quote == Some(c) => quote = None,
            _ => {
                let starts_word = word.as_ref().is_none_or(String::is_empty);
                if c == '\\' && escapes(rest.as_str(), quote, starts_word) {
                    c = rest.next().unwrap_or(c);
                    if c == '\n' {
                        continue;
                    }
                }
                word.get_or_insert_default().push(c);
            }
        }
    }
    ensure!(quote.is_none(), "the command has an unclosed quote");
    words.extend(word);
    ensure!(!words.is_empty(), "the command is empty");
    Ok(words)
}

/// Whether a backslash escapes the start of `rest`.
fn escapes(rest: &str, quote: Option<char>, starts_word: bool) -> bool {
    match rest.strip_prefix('\\') {
        _ if quote == Some('\'') => false,
        // Two stand for one, except where they begin a path such as \\server\share.
        Some(path) => !starts_word || path.is_empty() || path.starts_with('\\'),
        None => rest.starts_with(|c| ESCAPED[usize::from(quote.is_some())].contains(c)),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn paths_and_hashes_are_literal_and_quotes_group() {
        for (command, words) in [
            (r"C:\sim\run.exe --case #3", &[r"C:\sim\run.exe", "--case", "#3"][..]),
            (r#""C:\My Sim\a.exe" .\{x} D:\"#, &[r"C:\My Sim\a.exe", r".\{x}", r"D:\"]),
            (r#"\\host\a "\\host\b c" \\\\host\\d"#, &[r"\\host\a", r"\\host\b c", r"\\host\d"]),
            (r#"a\ b 'c\"' "d\"\$" '' e"f"'g'"#, &["a b", r#"c\""#, "d\"$", "", "efg"]),
            ("a \\\n  b\r\n", &["a", "b"]),
        ] {
            assert_eq!(split(command).unwrap(), words, "{command}");
        }
        assert!(split("a 'b").is_err() && split(" ").is_err());
    }
}
