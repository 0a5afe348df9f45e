#!/usr/bin/env bash
# usage: tools/dev/fuzz/fuzz.sh [SECONDS [TARGET...]]
# Runs the fuzzers side by side under AddressSanitizer and UBSan. Corpora, logs and any failing
# inputs stay in build/fuzz/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../../.."

seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]})) || targets=(packet metadata stream wav layout geometry pose)
out=build/fuzz

./run install clang libclang-rt-dev llvm
cmake -S . -B $out -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Sanitize -DBEARING_FUZZ=ON \
  -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
  -DBEARING_TESTS=OFF -DBEARING_EXTRAS=OFF
cmake --build $out --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target bearing-fuzz

fuzz() {
  mkdir -p "$out/corpus/$1"
  TIMEFORMAT='cpu %0U + %0S s'
  time $out/tools/dev/fuzz/bearing-fuzz --target="$1" "$out/corpus/$1" -max_total_time="$seconds" \
    -max_len=4096 -timeout=120 -entropic_scale_per_exec_time=1 -artifact_prefix="$out/$1-"
}

declare -A jobs
for target in "${targets[@]}"; do
  fuzz "$target" >"$out/$target.log" 2>&1 &
  jobs[$target]=$!
done

status=0
for target in "${targets[@]}"; do
  if wait "${jobs[$target]}"; then
    echo "$target: $(grep -ao '^#[0-9]*.DONE *cov: [0-9]*' "$out/$target.log"), $(tail -1 "$out/$target.log")"
  else
    echo "$target: FAILED, see $out/$target.log"
    status=1
  fi
done
exit $status
