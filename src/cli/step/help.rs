//! The commands of the prompt, as `help` lists them.

const COMMANDS: &[(&str, &str)] = &[
    ("pair a b", "compress every `a b` into a new letter"),
    ("block a", "compress every maximal block of `a` into a new letter"),
    ("subst i1 = i2 + 1", "replace an index; this is how blocks become empty or equal"),
    ("split i1", "the index is zero, or one more"),
    ("split a1 a2", "the two blocks are equal, or either is longer"),
    ("apply NAME", "take the cases of a `$SPLIT`, such as Nielsen"),
    ("pick N", "continue with case N"),
    ("goals", "list what is open, and the conclusion"),
    ("goal [N]", "continue with goal N, or with the first"),
    ("auto [SECONDS]", "work on the goals, and leave the steps in the tree"),
    ("hint", "list the steps worth trying"),
    ("solve [SECONDS]", "tell which of the current cases have a solution"),
    ("cases [all|live] [PAGE]", "list the current cases, or only those not contradictory"),
    ("more", "show the next page of cases"),
    ("back", "undo the last step or pick; nothing is lost"),
    ("goto N", "continue with state [N] of the tree"),
    ("tree", "draw the derivation"),
    ("reload", "read the rule file again, and replay the derivation"),
    ("save [FILE]", "write the derivation as a script; by default, where it was last saved"),
    ("export FILE", "write it as FILE.html, FILE.tex or, for Graphviz, FILE.dot"),
    ("new", "begin again with another state"),
    ("help", "show this list"),
    ("quit", "leave"),
    ("exit", "the same"),
];

pub fn command_words() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().filter_map(|(usage, _)| usage.split(' ').next())
}

pub fn help() -> String {
    Vec::from_iter(COMMANDS.iter().map(|(usage, effect)| format!("  {usage:<24} {effect}")))
        .join("\n")
}
