//! A shell's command line, read as data. Nothing is expanded, and nothing is run.

/// One program with its arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ShellCommand {
    /// Without its folder.
    pub program: String,
    pub arguments: Vec<String>,
}

impl ShellCommand {
    pub fn of_words(mut words: Vec<String>) -> Option<Self> {
        // These only run the rest of the line, and change what it prints or how fast it
        // goes.
        const WRAPPERS: [&str; 5] = ["texfot", "nice", "time", "exec", "start"];

        let start = words
            .iter()
            .position(|word| !WRAPPERS.contains(&&word[..]))?;
        let arguments = words.split_off(start + 1);
        let name = words[start].rsplit('/').next()?;
        Some(Self {
            program: name.trim_end_matches(".exe").to_owned(),
            arguments,
        })
    }

    /// The commands that `;`, `&&` and their kin join, without their redirections.
    pub fn all_in(line: &str) -> Vec<Self> {
        let mut commands = vec![Vec::new()];
        let mut rest = line.trim_start_matches([' ', '\t']);
        let mut is_redirected = false;

        while let Some(first) = rest.chars().next() {
            let redirection = ["2>&", "2>", "&>", ">&", ">", "<"]
                .iter()
                .find_map(|sign| rest.strip_prefix(sign));

            if let Some(after) = redirection {
                is_redirected = true;
                rest = after;
            } else if ";&|\n".contains(first) {
                commands.push(Vec::new());
                rest = &rest[1..];
            } else {
                let word = take_word(&mut rest);
                if let (false, Some(command)) = (is_redirected, commands.last_mut()) {
                    command.push(word);
                }
                is_redirected = false;
            }
            rest = rest.trim_start_matches([' ', '\t']);
        }

        commands.into_iter().filter_map(Self::of_words).collect()
    }
}

fn take_word(rest: &mut &str) -> String {
    let mut word = String::new();
    let mut quote = None;
    let mut characters = rest.char_indices().peekable();

    while let Some((at, c)) = characters.next() {
        match (quote, c) {
            (None, ' ' | '\t' | '\n' | ';' | '&' | '|' | '<' | '>') => {
                *rest = &rest[at..];
                return word;
            }
            (None, '"' | '\'') => quote = Some(c),
            (Some(open), _) if open == c => quote = None,
            (None, '\\') => word.extend(characters.next().map(|(_, escaped)| escaped)),
            (Some('"'), '\\') => {
                let escaped = characters.next_if(|(_, next)| "\"\\$`".contains(*next));
                word.push(escaped.map_or(c, |(_, escaped)| escaped));
            }
            _ => word.push(c),
        }
    }

    *rest = "";
    word
}

#[cfg(test)]
mod tests {
    use super::ShellCommand;

    #[test]
    fn a_line_comes_apart_as_in_the_shell() {
        let line = r#"nice /bin/a 'b c'.d "\def\x{\"}" >log 2>&1 && e\ f"#;
        let commands = ShellCommand::all_in(line);
        assert_eq!(commands[0].program, "a");
        assert_eq!(commands[0].arguments, ["b c.d", r#"\def\x{"}"#]);
        assert_eq!(commands[1].program, "e f");
        assert_eq!(commands.len(), 2);
    }
}
