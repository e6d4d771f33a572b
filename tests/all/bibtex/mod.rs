//! BibTeX under its own name.

mod classic;
mod limits;

use crate::support::Sandbox;

/// With `a.aux`, which cites `keys` and names the style `s.bst` and the database `d.bib`.
fn job(keys: &str, style: &str, database: &str) -> Sandbox {
    let aux = format!("\\citation{{{keys}}}\n\\bibstyle{{s}}\n\\bibdata{{d}}\n");
    Sandbox::new()
        .file("a.aux", aux)
        .file("s.bst", style)
        .file("d.bib", database)
}

/// With a style that runs `code` once.
fn executing(code: &str) -> Sandbox {
    let style = format!(
        "ENTRY {{title}} {{}} {{}} INTEGERS {{i}} STRINGS {{s}}\n\
         FUNCTION {{misc}} {{ call.type$ }} FUNCTION {{show}} {{ \"<\" swap$ * \">\" * write$ newline$ }}\n\
         FUNCTION {{main}} {{ {code} }}\nREAD\nEXECUTE {{main}}\n"
    );
    job("a", &style, "@misc{a}\n")
}
