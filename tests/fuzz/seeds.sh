#!/bin/sh
# seeds.sh FOLDER BUILD: fills FOLDER with the inputs that fuzzing starts from. They are the
# examples, and what the programs in BUILD make of them; each run gives the same bytes.
set -eu
seeds=$1
build=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export XDG_STATE_HOME="$work" XDG_CONFIG_HOME="$work"

# A machine may refuse a line or lose its cable here. It is the file left behind that counts.
run() {
    LD_PRELOAD=$build/check/tests/fuzz/preload_entropy.so "$build/jogdeck" run --yes "$@" \
        >"$work/log" 2>&1 || true
}

# keep FILE NAME: as many whole lines as fit in 4 KB.
keep() {
    [ -s "$1" ] || { echo "seeds: nothing was written for $2" | cat - "$work/log" >&2; exit 1; }
    LC_ALL=C awk '(size += length + 1) > 4096 { exit } 1' "$1" >"$seeds/$2"
}

rm -rf "$seeds"
touch "$work/log"
mkdir -p "$seeds"
find examples -type f ! -name '*.c' ! -name '*.md' | while read -r example; do
    keep "$example" "$(echo "${example#examples/}" | tr / -)"
done
"$build/obj/tests/fuzz/main_seeds" "$seeds"

printf '%s\n' 'FORMAT 2.4' 'OUTPUT-UNITS ENGLISH' 'COORDINATES ABSOLUTE' \
    'SUPPRESS-LEAD-ZEROES YES' >"$seeds/nc_param.txt"
# Converted twice. At this length, fuzz_pipe cuts it after every byte.
printf '%s\r\r\n' :where ':jog x +20' :wait ':axis y' | head -c 37 >"$seeds/cr-cr-lf"
printf '%s\n' ':axis x' ':jog x +20' :wait ':goto 1mm 1mm' :wait :where :zero >"$seeds/script"
printf '%s\n' ':hold x +' ':sleep 0.1' :release ':set x.max 10mm' ':pin x_control off' :selftest \
    ':send --text P 1\x0D' ':sim fault noise 1/20' ':hole add 1mm 2mm' ':align 1' ':tool on' \
    :download ':upload 2000 2010' ':start 2000' 'G0 X1' 'N 5' :status :stop >"$seeds/commands"
for machine in $("$build/jogdeck" --help | sed -n '/^Machines:/,/^$/s/^  \([^ ]*\) .*/\1/p'); do
    run -m "$machine" --trace "$work/$machine.trace" "$seeds/script"
    keep "$work/$machine.trace" "$machine.trace"
done

# interrupt MACHINE JOB [FILE]: a job whose line is cut leaves its journal behind.
interrupt() {
    printf '%s\n' ':jog x +1' :wait ':sim fault cut' ":$2 ${3-}" | run -m "$1" -
    keep "$work/jogdeck/journal.$1.simulator" "$2.journal"
    rm -r "$work/jogdeck"
}
interrupt z80scan scan
interrupt z80scan drill examples/boards/header.csv
interrupt sdk85 cut examples/gasket.ngc
interrupt lathe turn examples/kramer-1981.ngc
# fuzz_journal puts the checksums right.
for last in 'head stopped 900 800 0' 'head drained 0 0 0' 'head refound 900 800 -5' 'strayed 1'; do
    { cat "$seeds/cut.journal"; printf '00000000 log %s\n' 'level 5' 'on-path 7 0 0 0' 'done 2' 'reached 9' 'ahead 4' \
        'braking 11.5 10.2 0' "$last"; } >"$seeds/cut-$(echo "$last" | tr ' ' _).journal"
done
echo '00000000 height swept 0 5' | cat "$seeds/drill.journal" - >"$seeds/height.journal"
# The drill job's own entries, with a NUL after each.
sed -n 's/^[0-9a-f]* log //p' "$seeds/drill.journal" | tr '\n' '\0' |
    sed 's/\\x0A/\n/g' >"$seeds/drill.entries"

printf '%s\n' ':load examples/sdk85/sort.asm' ":save \"$work/sort.hex\"" | run -m sdk85 -
keep "$work/sort.hex" sort.hex
