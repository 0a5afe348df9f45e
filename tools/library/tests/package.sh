#!/usr/bin/env bash
# Checks the ways of getting bearing that are too slow for the tests: the Debian package of the
# given build folder, FetchContent of the last commit, and that as a static library.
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

# From here on, pkg-config knows only what the library uses.
mkdir modules
for module in opus ogg kissfft-float libhwy qhull_r libmysofa soxr zlib; do
  cp "$(pkg-config --path "$module")" modules
done
export PKG_CONFIG_LIBDIR=$work/modules

cmake -S "$here/fetch" -B fetch -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
  -DBEARING_URL="file://$root" -DBEARING_COMMIT="$(git -C "$root" rev-parse HEAD)"
cmake --build fetch --target round_trip
fetch/round_trip
readelf --dynamic fetch/round_trip | grep -F libbearing.so.1

cmake fetch -DBEARING_STATIC=ON -DCMAKE_INSTALL_LIBDIR=lib
cmake --build fetch
fetch/round_trip
cmake --install fetch --prefix static >/dev/null
read -ra flags < <(PKG_CONFIG_PATH=static/lib/pkgconfig pkg-config --static --cflags --libs bearing)
cc "$here/fetch/round_trip.c" -o round_trip "${flags[@]}"
./round_trip
cmake -S "$here/../example" -B player -G Ninja --log-level=WARNING -DCMAKE_PREFIX_PATH="$work/static"
cmake --build player
player/player scene.brg >ears.raw
(($(stat -c %s ears.wav) / 1024 - $(stat -c %s ears.raw) / 1024 <= 1)) # all but a header

{
  nm --undefined-only static/lib/libbearing.a static/lib/libbearing-decoder.a
  nm --undefined-only --dynamic "$build/libbearing.so" "$build/libbearing-decoder.so"
} >symbols
grep -q mysofa_load_data symbols
if grep -Ew '_?v?[fF]ork|clone3?|posix_spawnp?|exec[lv]p?e?|system|popen|daemon' symbols; then
  echo "the library could start a process" >&2
  exit 1
fi
