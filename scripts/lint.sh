#!/usr/bin/env bash
set -u
cd "$(dirname "$0")/.." || exit
source .ci/steps.sh
source .ci/lint.sh

lint_steps
summary
