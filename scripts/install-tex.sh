#!/bin/sh
# Installs what is missing with the system's package manager.
#   tree    a TeX tree with LaTeX
#   demo    that, and fonts for many scripts
#   tests   that, and the helper programs, packages and browser that the tests use
#   bench   that, and what the benchmark compares with
set -eu

has_program() { command -v "$1" >/dev/null 2>&1; }

has_file() {
    program=$(readlink -f "$(command -v kpsewhich)" 2>/dev/null || true)
    beside=$(dirname "${program:-/usr/bin/none}")
    for tree in "${RTEX_TREE:-}" "$beside/../../texmf-dist" "$beside/../share/texmf-dist" \
        /usr/share/texlive/texmf-dist /usr/share/texmf-dist /usr/local/texlive/*/texmf-dist; do
        [ -n "$tree" ] && [ -e "$tree/$1" ] && return 0
    done
    return 1
}

has_tree() { has_file tex/latex/amsmath; }

has_font() {
    for folder in /usr/share/fonts /Library/Fonts "$HOME/Library/Fonts" "$HOME/.local/share/fonts"; do
        [ -n "$(find "$folder" -name "$1*" 2>/dev/null | head -n 1)" ] && return 0
    done
    return 1
}

has_demo() { has_tree && has_file tex/latex/fontspec && has_font NotoSerifTamil; }

has_tests() {
    has_demo && has_font DejaVuSerif || return 1
    for program in bibtex biber bib2gls java makeindex xindy texindex dvips repstopdf gs pdftotext qpdf synctex gpg chromedriver texexec; do has_program $program || return 1; done
    for folder in biblatex glossaries nomencl beamer booktabs fontspec; do has_file tex/latex/$folder || return 1; done
    has_file tex/csplain && has_file fonts/misc/xetex/fontmapping/arabxetex
}

has_bench() { has_tests && has_program latexmk && has_file tex/latex/pgfplots && has_file tex/latex/siunitx; }

need=${1:-tree}
"has_$need" && exit 0

# The packages for `tree`, then those that `demo`, `tests` and `bench` add.
packages() {
    case $need in
        tree) echo "$1" ;;
        demo) echo "$1 $2" ;;
        tests) echo "$1 $2 $3" ;;
        bench) echo "$1 $2 $3 $4" ;;
    esac
}

sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Installing TeX packages for: $need" >&2
# shellcheck disable=SC2046 # one word for each package
if has_program apt-get; then
    $sudo apt-get -qq update
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq install -y --no-install-recommends $(packages \
        "texlive-latex-recommended" \
        "fonts-noto-core fonts-lmodern" \
        "texlive-xetex fonts-dejavu-core fonts-texgyre fonts-texgyre-math texlive-latex-extra texlive-bibtex-extra texlive-fonts-recommended texlive-lang-czechslovak texlive-font-utils xindy ghostscript default-jre-headless biber texinfo poppler-utils qpdf gnupg chromium chromium-driver context" \
        "texlive-pictures texlive-science lmodern latexmk")
elif has_program dnf; then
    $sudo dnf install -y $(packages \
        "texlive-collection-latexrecommended" \
        "google-noto-fonts-all" \
        "texlive-collection-xetex texlive-lm-math dejavu-serif-fonts dejavu-sans-fonts texlive-collection-latexextra texlive-biblatex texlive-csplain texlive-dvips texlive-epstopdf texlive-xindy texlive-bib2gls ghostscript biber texinfo-tex poppler-utils qpdf gnupg2 chromium chromedriver texlive-context" \
        "texlive-collection-pictures texlive-siunitx latexmk")
elif has_program pacman; then
    $sudo pacman -S --needed --noconfirm $(packages \
        "texlive-latexrecommended" \
        "noto-fonts" \
        "texlive-xetex ttf-dejavu texlive-latexextra texlive-bibtexextra texlive-fontsrecommended texlive-langczechslovak texlive-binextra texlive-fontutils clisp ghostscript jre-openjdk-headless biber texinfo poppler qpdf gnupg chromium texlive-context" \
        "texlive-pictures texlive-mathscience texlive-binextra")
elif has_program brew; then
    brew install $(packages "texlive" "font-noto-serif font-noto-naskh-arabic font-noto-serif-hebrew font-noto-serif-devanagari font-noto-serif-tamil font-noto-serif-thai" "font-dejavu ghostscript openjdk biber texinfo poppler qpdf gnupg chromium chromedriver" "")
else
    echo "No known package manager. Install TeX Live from https://tug.org/texlive and try again." >&2
    exit 1
fi
