#!/usr/bin/env bash
# Cross-builds for 64-bit ARM in build/arm, and runs the native tests and the vectors under
# qemu-user. Debian's arm64 libraries are unpacked there, so the system gains no architecture.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
./run install g++-aarch64-linux-gnu qemu-user

build=$PWD/build/arm
root=$build/root
libraries=$root/usr/lib/aarch64-linux-gnu

if [[ ! -e $root/complete ]]; then
  mkdir -p "$build"/apt/{lists,archives}/partial "$root"/usr/lib
  ln -sfn usr/lib "$root/lib"
  touch "$build/apt/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=true
    -o Dir::State="$build/apt" -o Dir::State::status="$build/apt/status" -o Dir::Cache="$build/apt"
    -o APT::Update::Post-Invoke=)
  "${apt[@]}" update
  ./run packages | grep -e -dev$ |
    xargs "${apt[@]}" install --download-only --no-install-recommends libgtest-dev libgmock-dev
  for package in "$build"/apt/archives/*.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x --keep-directory-symlink -C "$root"
  done
  find "$root" -type l -lname '/*' -printf '%l\0%p\0' | while read -rd '' to && read -rd '' link; do
    ln -sfn "$root$to" "$link"
  done
  # What the packages' own scripts would have chosen.
  ln -sf hdf5-serial.pc "$libraries/pkgconfig/hdf5.pc"
  touch "$root/complete"
fi

export PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_LIBDIR=$libraries/pkgconfig:$root/usr/share/pkgconfig
export QEMU_LD_PREFIX=$root
cmake -S . -B "$build" -G Ninja --log-level=WARNING -DBEARING_EXTRAS=OFF -DBEARING_WERROR=ON \
  -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_SYSROOT="$root" \
  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
  -DCMAKE_CXX_COMPILER_LAUNCHER=ccache -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER \
  -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
cmake --build "$build" --parallel "$jobs" --target native_tests bearing
# qemu-user has no seccomp, with which the real-time tests watch for system calls.
GTEST_FILTER='-RealTime*' ctest --test-dir "$build" --parallel "$jobs" --output-on-failure \
  --no-tests=error --label-regex 'native|vectors'
