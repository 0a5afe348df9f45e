#!/usr/bin/env bash
# Builds the npm tarball and the files of `bearing publish` in the given folder. `./run web` installs
# the tools first.
set -euo pipefail
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
mkdir -p "$1"
out=$(cd "$1" && pwd)

# Debian's source packages, from the mirror that apt has already. It keeps lists of its own here,
# so it needs no root and leaves the system's as they are.
fetch_sources() {
  local work=$out/fetch mirror name
  # shellcheck disable=SC2016 # apt fills these in
  mirror=$(apt-get indextargets --format '$(REPO_URI) $(RELEASE)' 'Label: Debian' 'Component: main' |
    grep -v -e -updates | sed -n 1p)
  if [[ -z $mirror ]]; then
    echo "run: apt knows no Debian mirror. Run apt-get update, or put the sources of opus, libogg" \
      "and kissfft in folders of those names in $out/sources" >&2
    exit 1
  fi
  rm -rf "$work"
  mkdir -p "$work"/{lists/partial,none,sources}
  echo "deb-src $mirror main" >"$work/sources.list"
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$work/sources.list" -o "Dir::Cache=$work"
    -o "Dir::Etc::SourceParts=$work/none" -o "Dir::State::Lists=$work/lists"
    -o "APT::Sandbox::User=$(id -un)")
  echo "Fetching the sources of opus, libogg and kissfft"
  "${apt[@]}" update
  for name in opus libogg kissfft; do
    (cd "$work" && "${apt[@]}" source --download-only "$name" &&
      dpkg-source -q --no-check -x "$name"_*.dsc "sources/$name") >/dev/null
  done
  mv "$work/sources" "$out/sources"
  rm -rf "$work"
}

[[ -d $out/sources ]] || fetch_sources

if [[ ! -e $out/wasm/build.ninja ]]; then
  options=(-G Ninja --log-level=WARNING --toolchain "$here/wasm/toolchain.cmake")
  if command -v ccache >/dev/null; then options+=(-DCMAKE_{C,CXX}_COMPILER_LAUNCHER=ccache); fi
  cmake -S "$here/wasm" -B "$out/wasm" "${options[@]}" -DBEARING_SOURCES="$out/sources"
fi
cmake --build "$out/wasm" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target bearing_wasm

cd "$here"
[[ node_modules/.package-lock.json -nt package-lock.json ]] ||
  npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
node scripts/pack.js "$out"
