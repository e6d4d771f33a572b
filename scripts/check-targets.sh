#!/bin/sh
# Checks that the crate compiles for macOS and Windows, without a warning.
#
# It uses the installed Rust if that has both targets. Otherwise it takes one from conda-forge, into target/.
set -eu
cd "$(dirname "$0")/.."

targets="aarch64-apple-darwin x86_64-pc-windows-msvc"
# conda-forge must have the compiler and all the standard libraries in this version.
version=1.96.0

has_targets() {
    for target in $targets; do
        [ -d "$(rustc --print target-libdir --target "$target")" ] || return 1
    done
}

use_conda_forge() {
    prefix=$PWD/target/cross/rust-$version
    if [ ! -e "$prefix/complete" ]; then
        packages="rust=$version"
        for target in $targets $(rustc --print host-tuple); do packages="$packages rust-std-$target=$version"; done

        # Its one dependency is a C compiler, and the machine's own will do.
        rm -rf "$prefix"
        # shellcheck disable=SC2086 # one word for each package
        micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge --no-deps $packages
        touch "$prefix/complete"
    fi
    PATH=$prefix/bin:$PATH
}

if ! has_targets; then
    if ! command -v micromamba >/dev/null; then
        echo "Run \`rustup target add $targets\`, or install micromamba." >&2
        exit 1
    fi
    use_conda_forge
fi

# The C and assembly in dependencies need each system's own headers. A check links nothing, so empty files serve.
export TARGET_CC="$PWD/scripts/empty-output.sh" TARGET_AR="$PWD/scripts/empty-output.sh"
export RUSTFLAGS="-D warnings"

for target in $targets; do
    cargo check --locked --target "$target" --target-dir target/cross
done
