#!/bin/sh
# Builds the wheel with a Cargo profile, in place of any older one in a folder.
# maturin and patchelf must be on the PATH.
set -eu
[ $# -eq 2 ] || { echo "Usage: $0 PROFILE FOLDER" >&2; exit 2; }
root=$(dirname "$0")/..
python3 -X utf8 "$root/scripts/notices.py" >"$root/python/lightons/THIRD-PARTY-NOTICES.txt"
# maturin patches Cargo's own copy of the library, and could not bundle that a second time.
cargo clean --quiet --manifest-path "$root/python/Cargo.toml" --package lightons-python --profile "$1"
rm -f "$2"/lightons-*.whl
maturin build --manifest-path "$root/python/Cargo.toml" --profile "$1" --auditwheel repair --out "$2"
