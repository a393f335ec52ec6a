# Counts the results of checks. Sourced by .ci/run and scripts/lint.sh.

passed=0
failed=0
skipped=0

# step NAME COMMAND...: one check, which passes if the command does.
step() {
  echo "== $1"
  if "${@:2}"; then
    passed=$((passed + 1))
  else
    echo "FAILED: $1"
    failed=$((failed + 1))
  fi
}

# mocha_count WORD LOG: the number before WORD in mocha's summary.
mocha_count() {
  sed -nE "s/\x1b\[[0-9;]*m//g; s/^ +([0-9]+) $1( \(.*\))?\$/\1/p" "$2" | tail -n 1 | grep . || echo 0
}

# mocha_step COMMAND...: adds mocha's own counts. A run that breaks or tests nothing is a failure.
mocha_step() {
  local log status passing failing
  echo "== $*"
  log=$(mktemp)
  "$@" | tee "$log"
  status=${PIPESTATUS[0]}
  passing=$(mocha_count passing "$log")
  failing=$(mocha_count failing "$log")
  if ((failing == 0 && (status != 0 || passing == 0))); then
    echo "FAILED: the tests did not run to their end"
    failing=1
  fi
  passed=$((passed + passing))
  failed=$((failed + failing))
  skipped=$((skipped + $(mocha_count pending "$log")))
  rm -f "$log"
}

# Prints the totals, and fails if anything did.
summary() {
  local line="$passed passed, $failed failed"
  ((skipped == 0)) || line+=", $skipped skipped"
  echo "$line"
  ((failed == 0))
}
