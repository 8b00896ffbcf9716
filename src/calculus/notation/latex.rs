//! Users' text in LaTeX.

/// `text` for use inside `\texttt`, where every character stands for itself.
pub fn escape(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars() {
        match character {
            '%' | '&' | '#' | '_' | '$' | '{' | '}' => out.extend(['\\', character]),
            '\\' => out.push_str("\\textbackslash{}"),
            '^' => out.push_str("\\textasciicircum{}"),
            '~' => out.push_str("\\textasciitilde{}"),
            '"' => out.push_str("\\symbol{34}"),
            '`' => out.push_str("{}`"),
            ' ' => out.push_str("\\ "),
            _ if character.is_control() => out.push_str(&format!("U+{:04X}", u32::from(character))),
            _ => out.push(character),
        }
    }
    out
}
