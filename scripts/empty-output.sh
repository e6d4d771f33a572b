#!/bin/sh
# Stands in for a C compiler and an archiver in check-targets.sh: it makes the objects and libraries that it is asked for, empty.
for word in "$@"; do
    word=${word#-Fo}
    word=${word#-out:}
    case $word in
        *.o | *.a | *.lib) [ -e "$word" ] || : >"$word" ;;
    esac
done
