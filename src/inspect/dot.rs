//! Writing for Graphviz.

/// A quoted label of these lines, in which every character stands for itself.
pub(super) fn label(lines: &[&str]) -> String {
    let mut label = String::from('"');
    for line in lines {
        for character in line.chars() {
            match character {
                '"' | '\\' => label.extend(['\\', character]),
                '&' => label.push_str("&amp;"),
                _ if character.is_control() => label.push(' '),
                _ => label.push(character),
            }
        }
        label.push_str("\\l");
    }
    label + "\""
}
