#!/bin/sh
# Builds rtex for this system, and packs it into target/dist with its manual page and completions.
#   PROFILE   Cargo's profile (default: release)
set -eu
cd "$(dirname "$0")/.."

profile=${PROFILE:-release}
target=$(rustc --print host-tuple)
built=${CARGO_TARGET_DIR:-target}
suffix=

# macOS has no static C library. With --target, the flag leaves build scripts and macros alone.
case $target in
    *-apple-*) ;;
    *) export RUSTFLAGS="${RUSTFLAGS:-} -C target-feature=+crt-static" ;;
esac
case $target in
    *-windows-*) suffix=.exe ;;
esac

cargo build --locked --profile "$profile" --target "$target" --config "profile.$profile.strip=true"
[ "$profile" = dev ] && profile=debug
rtex=$built/$target/$profile/rtex$suffix

version=$("$rtex" --version | cut -d ' ' -f 2)
name=rtex-$version-$target
top=$built/dist/$name

# The folders are those of a prefix such as /usr/local.
rm -rf "$top" "$top".*
put() { mkdir -p "$(dirname "$top/$1")" && "$rtex" "$2" ${3:+"$3"} >"$top/$1"; }
put share/man/man1/rtex.1 --man
put share/bash-completion/completions/rtex --completions bash
put share/zsh/site-functions/_rtex --completions zsh
put share/fish/vendor_completions.d/rtex.fish --completions fish
put share/powershell/rtex.ps1 --completions powershell

mkdir -p "$top/bin" "$top/share/doc/rtex"
cp "$rtex" "$top/bin"
cp -R README.md CONTRIBUTING.md LICENSE docs "$top/share/doc/rtex"

case $target in
    *-linux-*)
        headers=$(readelf --program-headers --dynamic "$rtex")
        if echo "$headers" | grep -q 'INTERP\|NEEDED'; then
            echo "$rtex is not static." >&2
            exit 1
        fi
        ;;
esac

# With an empty tree, this works only if plain TeX is built in.
trial=$built/dist/trial
rm -rf "$trial"
mkdir -p "$trial/tree"
printf '%s\n' 'Hello, world.\bye' >"$trial/hello.tex"
(cd "$trial" && RTEX_CACHE_DIR=cache "../$name/bin/rtex" --quiet --tree tree hello.tex && test -s hello.dvi)
rm -rf "$trial"

cd "$built/dist"
case $target in
    *-windows-*) archive=$name.zip && 7z a "$archive" "$name" >/dev/null ;;
    *-apple-*) archive=$name.tar.gz && tar --uid 0 --gid 0 -czf "$archive" "$name" ;;
    *) archive=$name.tar.gz && tar --owner 0 --group 0 --sort name -czf "$archive" "$name" ;;
esac
echo "$built/dist/$archive"
