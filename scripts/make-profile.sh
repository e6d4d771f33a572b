#!/bin/sh
# Has an instrumented rtex do the benchmark's work, and keeps its counts in profile/.
set -eu
cd "$(dirname "$0")/.."

merger=$(rustc --print target-libdir)/../bin/llvm-profdata
[ -x "$merger" ] || rustup component add llvm-tools

counts=$PWD/target/counts
rm -rf "$counts"
RTEX_INSTRUMENT=1 cargo build --release
LLVM_PROFILE_FILE=$counts/%m.profraw cargo test --bench compare -- target/release/rtex --train

# Code that did not run is left out, and so is compiled as usual rather than as cold.
"$merger" merge --sparse --output profile/rtex.profdata "$counts"
rustc --version >profile/compiler
