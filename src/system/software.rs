//! What to type on this system to install a part of TeX Live that is missing.

use std::path::Path;

/// Something that a package manager can install.
#[derive(Clone, Copy)]
pub enum Software {
    Tree,
    /// dvips.
    TexPrograms,
    Biber,
    Texinfo,
    Ghostscript,
}

struct PackageManager {
    /// Its file in `/usr/bin`.
    program: &'static str,
    command: &'static str,
    /// In the order of [`Software`].
    packages: [&'static str; 5],
}

const OF_LINUX: [PackageManager; 4] = [
    PackageManager {
        program: "apt-get",
        command: "sudo apt-get install",
        packages: [
            "texlive-latex-recommended",
            "texlive-base",
            "biber",
            "texinfo",
            "ghostscript",
        ],
    },
    PackageManager {
        program: "dnf",
        command: "sudo dnf install",
        packages: [
            "texlive-scheme-basic",
            "texlive-scheme-basic",
            "biber",
            "texinfo-tex",
            "ghostscript",
        ],
    },
    PackageManager {
        program: "pacman",
        command: "sudo pacman -S",
        packages: [
            "texlive-latexrecommended",
            "texlive-basic",
            "biber",
            "texinfo",
            "ghostscript",
        ],
    },
    PackageManager {
        program: "zypper",
        command: "sudo zypper install",
        packages: [
            "texlive-latex",
            "texlive-latex",
            "texlive-biber",
            "texinfo",
            "ghostscript",
        ],
    },
];

const HOMEBREW: PackageManager = PackageManager {
    program: "brew",
    command: "brew install",
    packages: ["texlive", "texlive", "biber", "texinfo", "ghostscript"],
};

/// The one command that installs `software` on this system.
pub fn install_command(software: Software) -> String {
    let is_here = |manager: &PackageManager| Path::new("/usr/bin").join(manager.program).exists();
    let manager = OF_LINUX.into_iter().find(is_here).unwrap_or(HOMEBREW);

    format!(
        "{} {}",
        manager.command, manager.packages[software as usize]
    )
}

/// A sentence to follow another.
pub fn no_tree_advice() -> String {
    let command = install_command(Software::Tree);
    format!(
        " No TeX tree was found. Run `rtex --use-mirror ctan` to have packages fetched as they are \
         needed, or install a tree with `{command}`."
    )
}
