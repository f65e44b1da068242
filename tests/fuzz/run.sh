#!/bin/sh
# run.sh SECONDS SEEDS PROGRAM...: runs the libFuzzer programs one at a time. Each keeps its
# corpus, its log and any input that fails beside itself.
seconds=$1
seeds=$2
shift 2
[ $# -gt 0 ] || { echo "no fuzz target matches" >&2; exit 2; }
# libFuzzer reads anything else as 0, and 0 as for ever.
[ "$seconds" -gt 0 ] 2>/dev/null || { echo "SECONDS must be a whole number above 0" >&2; exit 2; }

state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
trap 'exit 130' INT TERM
export XDG_STATE_HOME="$state" XDG_CONFIG_HOME="$state" UBSAN_OPTIONS=print_stacktrace=1

# The last line of `times` is the user and system time of the shell's children, as 1m2.5s.
cpu_seconds() {
    tail -n 1 "$state/times" | awk -F '[ms ]+' '{ printf "%.0f", 60 * ($1 + $3) + $2 + $4 }'
}

status=0
printf '%-24s %10s %6s %7s\n' target runs "CPU s" edges
for program in "$@"; do
    mkdir -p "$program.corpus"
    result=ok
    (
        "$program" -max_total_time="$seconds" -max_len=4096 -timeout=60 -print_final_stats=1 \
            -artifact_prefix="$program." "$program.corpus" "$seeds" >"$program.log" 2>&1 </dev/null
        ended=$?
        times >"$state/times"
        exit $ended
    ) || result="FAILED: see $program.log"
    printf '%-24s %10s %6s %7s  %s\n' "${program##*/}" \
        "$(sed -n 's/^stat::number_of_executed_units: *//p' "$program.log")" "$(cpu_seconds)" \
        "$(sed -n 's/^#.* cov: \([0-9]*\) .*/\1/p' "$program.log" | tail -n 1)" "$result"
    [ "$result" = ok ] && continue
    grep -aE '^SUMMARY|Test unit written' "$program.log"
    status=1
done
exit $status
