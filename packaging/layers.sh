#!/bin/sh
# Checks that includes point one way, and that only the registry names a machine.
status=0

complain() {
    [ -z "$2" ] && return
    printf '%s\n%s\n' "layers: $1" "$2" >&2
    status=1
}

# allow FOLDER PATTERN: the quoted includes with a path in FOLDER must match PATTERN.
allow() {
    complain "$1 may not include these" \
        "$(grep -rnE --include='*.[ch]' '^#include "[^"]*/' "$1" | grep -vE "#include \"($2)")"
}

# Each layer may include its own headers, and those of the layers that it is given.
lib='base/|geometry/|formats/'
contract='protocols/[a-z_]*\.h'
machine="$lib|$contract|toolpath/|machine/"
jobs="$machine|jobs/"
session="$jobs|work/|link/|recovery/|trace/|session/"
commands="$session|commands/"

allow src/lib/base 'base/'
allow src/lib/geometry 'base/|geometry/'
allow src/lib/formats "$lib"
for module in protocols/*/; do
    allow "$module" "$lib|$contract|protocols/(common|packet|hal)/|$module"
done
allow src/toolpath "$lib|toolpath/"
allow src/link "$lib|$contract|link/"
allow src/machine "$machine"
allow src/jobs "$jobs"
allow src/recovery "$jobs|recovery/"
allow src/work "$jobs|work/"
allow src/trace "$jobs|trace/"
allow src/session "$session"
allow src/commands "$commands"
allow src/client 'client/'
allow src/serving "$commands|client/|serving/"
allow src/cli "$commands|client/|serving/|cli/|panels/host\.h"
allow panels "$commands|serving/|panels/"

for folder in src/*/ src/lib/*/; do
    grep -q "^allow ${folder%/}[ /]" "$0" || complain "a new folder needs its place here" "$folder"
done
complain "a module or a job may not look a machine up" \
    "$(grep -rn '^#include "protocols/registry\.h' protocols/*/ src/jobs)"
complain "the session's state is its own" \
    "$(grep -rn '^#include "session/inner\.h' src panels | grep -v ^src/session/)"
complain "only panels/ may use curses" \
    "$(grep -rnE '^#include <(n?curses|term\.h|termcap\.h)' src protocols)"
complain "no panel or job names a machine" \
    "$(grep -rniE 'cy525|z80|sdk-?85|lathe|grbl' panels src/jobs)"
exit $status
