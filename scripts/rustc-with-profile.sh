#!/bin/sh
# Cargo calls rustc through this, so that a plain release build is guided by profile/rtex.profdata.
# With RTEX_INSTRUMENT set, the build counts for a new profile instead.
set -eu
rustc=$1
shift

case " $* " in
    *" --crate-name rtex "*" opt-level=3 "*) ;;
    *) exec "$rustc" "$@" ;;
esac

# A profile knows functions by their symbols. Cargo would have those change with each version and dependency.
for word; do
    shift
    case $word in metadata=*) word=metadata=rtex ;; esac
    set -- "$@" "$word"
done

if [ -n "${RTEX_INSTRUMENT:-}" ]; then
    exec "$rustc" "$@" -C profile-generate --cfg instrumented
fi

# They do change with the compiler. A function that has been edited since goes without its counts, in silence.
if [ "$("$rustc" --version)" = "$(cat profile/compiler 2>/dev/null)" ]; then
    # This way of ordering a function's blocks by their counts saves 1 to 2% over LLVM's usual one.
    exec "$rustc" "$@" -C profile-use="$PWD/profile/rtex.profdata" -C llvm-args=-no-pgo-warn-mismatch \
        -C llvm-args=-enable-ext-tsp-block-placement
fi
exec "$rustc" "$@"
