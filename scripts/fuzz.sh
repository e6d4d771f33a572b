#!/bin/sh
# Runs the unit tests called fuzz_* under libFuzzer, one on each core.
#   scripts/fuzz.sh SECONDS [WORD]   each for SECONDS; only those with WORD in their paths
#
# What has been learnt stays in target/fuzz. An input that fails goes into fixtures/fuzz, where the tests find it.
set -eu
cd "$(dirname "$0")/.."

# Only this crate is instrumented, so the fuzzer's effort goes into it.
tests=$(cargo rustc --lib --profile test --features libfuzzer --message-format json-render-diagnostics -- \
    -C passes=sancov-module \
    -C llvm-args=-sanitizer-coverage-level=3 \
    -C llvm-args=-sanitizer-coverage-inline-8bit-counters \
    -C llvm-args=-sanitizer-coverage-pc-table \
    -C llvm-args=-sanitizer-coverage-trace-compares |
    sed -n 's/.*"executable":"\([^"]*\)".*/\1/p')
[ -x "$tests" ]

mkdir -p target/fuzz
export tests RTEX_FUZZ_SECONDS="$1" RUST_MIN_STACK=536870912

# shellcheck disable=SC2016 # the inner shell expands these
"$tests" --list ::fuzz_ | sed -n 's/: test$//p' | grep -e "${2:-}" | xargs -n 1 -P "$(getconf _NPROCESSORS_ONLN)" sh -c '
    corpus=target/fuzz/$(echo "$0" | sed "s/::/-/g")
    if RTEX_FUZZ_CORPUS=$corpus "$tests" --exact --nocapture "$0" >"$corpus.log" 2>&1; then
        echo "ok      $0: $(grep "^Done" "$corpus.log")"
    else
        echo "FAILED  $0: see $corpus.log"
        exit 1
    fi'
