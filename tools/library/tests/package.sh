#!/usr/bin/env bash
# Checks the two ways of getting bearing that are too slow for the tests: the Debian package of the
# given build folder, and FetchContent of the last commit.
set -euo pipefail
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$(git -C "$here" rev-parse --show-toplevel)
build=$(cd "$1" && pwd)
work=$build/package-check
rm -rf "$work"
mkdir "$work"
cd "$work"

cpack --config "$build/CPackConfig.cmake" -B .
dpkg-deb --field bearing_*.deb Depends | grep -q libopus
dpkg-deb --extract bearing_*.deb unpacked
if grep -rlF "$root" unpacked; then
  echo "these files refer to the checkout" >&2
  exit 1
fi
unpacked/usr/bin/bearing simulate unpacked/usr/share/doc/bearing/examples/demo.json scene.wav
unpacked/usr/bin/bearing encode scene.wav scene.brg
unpacked/usr/bin/bearing decode scene.brg ears.wav
unpacked/usr/bin/bearing publish scene.wav site
cmp site/bearing/bearing.wasm "$build/web/wasm/bearing.wasm"

cmake -S "$here/fetch" -B fetch -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
  -DBEARING_URL="file://$root" -DBEARING_COMMIT="$(git -C "$root" rev-parse HEAD)"
cmake --build fetch --target round_trip
fetch/round_trip
