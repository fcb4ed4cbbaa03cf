#!/usr/bin/env bash
# Usage: browser_test.sh BUILD_FOLDER
# Tests the explorer's page in headless Chromium.
set -euo pipefail

for program in node "${CHROMIUM:-chromium}" ffmpeg; do
  if ! command -v "$program" >/dev/null; then
    echo "skipped: $program is not installed"
    exit 77
  fi
done
ESCAPADE=$(realpath "$1/escapade") exec node "$(dirname "$0")/../explore/page_test.mjs"
