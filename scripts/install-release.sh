#!/usr/bin/env bash
# For action.yml: puts rtex under PREFIX, from the release TAG of a GitHub REPOSITORY.
# If that has no archive for this system, the source around this script is built instead.
set -euo pipefail

repository=$1 tag=$2 prefix=$3

case $(uname -sm) in
    "Linux x86_64") ending=x86_64-unknown-linux-gnu.tar.gz ;;
    "Darwin arm64") ending=aarch64-apple-darwin.tar.gz ;;
    *_NT-*" x86_64") ending=x86_64-pc-windows-msvc.zip ;;
    *) ending= ;;
esac

download=$(mktemp -d)
trap 'rm -rf "$download"' EXIT

fetch() {
    [ -n "$repository" ] && [ -n "$ending" ] &&
        gh release download "$tag" --repo "$repository" --dir "$download" --pattern "rtex-*-$ending" --pattern SHA256SUMS
}

if ! fetch; then
    echo "There is no archive for this system in a release \`$tag\`, so rtex is built from source." >&2
    cargo install --locked --path "$(dirname "$0")/.." --root "$prefix"
    exit
fi

mkdir -p "$prefix"
cd "$download"
if command -v sha256sum >/dev/null; then checker=(sha256sum); else checker=(shasum -a 256); fi
grep -F -- "-$ending" SHA256SUMS | "${checker[@]}" -c -

case $ending in
    *.zip) unzip -q rtex-*.zip ;;
    *) tar -xzf rtex-*.tar.gz ;;
esac
cp -R rtex-*/bin "$prefix"
