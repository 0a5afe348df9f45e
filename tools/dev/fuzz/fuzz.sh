#!/usr/bin/env bash
# usage: tools/dev/fuzz/fuzz.sh [SECONDS] [TARGET...]
# Runs each target in turn under AddressSanitizer and UBSan, until it has had that much processor
# time: 600 s by default. Corpora, logs and any failing inputs stay in build/fuzz/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../../.."

seconds=600
if [[ ${1:-} =~ ^[0-9]+$ ]]; then
  seconds=$1
  shift
fi
out=build/fuzz
fuzzer=$out/tools/dev/fuzz/bearing-fuzz

./run install clang libclang-rt-dev llvm
cmake -S . -B $out -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Sanitize -DBEARING_FUZZ=ON \
  -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
  -DBEARING_TESTS=OFF -DBEARING_EXTRAS=OFF
cmake --build $out --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target bearing-fuzz

mapfile -t known < <($fuzzer --list)
(($#)) || set -- "${known[@]}"
for target in "$@"; do
  if [[ " ${known[*]} " != *" $target "* ]]; then
    echo "fuzz.sh: there is no target '$target'; there are ${known[*]}" >&2
    exit 2
  fi
done

# Of a running process, with the children that it has waited for.
processor_seconds() {
  local fields
  read -ra fields 2>/dev/null <"/proc/$1/stat" || return 1
  echo $(((fields[13] + fields[14] + fields[15] + fields[16]) / $(getconf CLK_TCK)))
}

status=0
for target in "$@"; do
  mkdir -p "$out/corpus/$target"
  log=$out/$target.log
  bytes=4096
  [[ $target != sofa ]] || bytes=32768 # no HDF5 file is that small
  $fuzzer --target="$target" "$out/corpus/$target" -max_len=$bytes -timeout=120 \
    -entropic_scale_per_exec_time=1 -print_final_stats=1 -artifact_prefix="$out/$target-" \
    >"$log" 2>&1 &
  pid=$!
  trap 'kill $pid' EXIT
  while used=$(processor_seconds $pid) && ((used < seconds)); do sleep 1; done
  [[ -z $used ]] || kill -USR1 $pid # libFuzzer ends after the present input
  if wait $pid; then
    runs=$(sed -n 's/^stat::number_of_executed_units: *//p' "$log")
    edges=$(grep -ao 'cov: [0-9]*' "$log" | tail -1)
    echo "$target: no fault in $used s of processor time, $runs inputs, ${edges#cov: } edges"
  else
    echo "$target: FAILED, see $log"
    status=1
  fi
  trap - EXIT
done
exit $status
