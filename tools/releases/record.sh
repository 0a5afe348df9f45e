#!/usr/bin/env bash
# Made the data in tests/, given the folder in which release 1 (commit 6c94719) is installed.
# Run it only to pin more of that release: what is pinned stays.
set -euo pipefail
prefix=$(cd "$1" && pwd)
cd "$(dirname "${BASH_SOURCE[0]}")/tests/release1"
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
export BEARING=$prefix/bin/bearing

scene() {
  echo '{"duration_s": 0.6, "room": {"size_m": [6, 5, 3], "rt60_s": 0.3}, "sources": [
    {"sound": "piano", "azimuth_deg": 50}, {"sound": "drums", "level_db": -32,
     "azimuth_deg": -110, "elevation_deg": 25}]}' \
    >"$work/scene.json"
  "$BEARING" simulate "$work/scene.json" "$work/scene.wav" --to "$1"
  sox -V1 "$work/scene.wav" "$work/in.wav" "${@:2}"
}
scene ambix:3 rate 44100
"$BEARING" encode "$work/in.wav" third.brg --bitrate 96 --tag TITLE=Room
scene ambix:2 remix 1 2 3 4 5 9
"$BEARING" encode "$work/in.wav" locked.brg --bitrate 96 --low-delay --cbr --all-key
scene ambix:2 remix 1 4 2 9 5
"$BEARING" encode "$work/in.wav" flat.brg --bitrate 48 --input fuma

cp "$prefix/include/bearing/bearing.h" include/bearing/
"$BEARING" help --format bash >completion.txt
BEARING_RECORD=1 BEARING_MODULE=$prefix/lib/python3/dist-packages \
  BEARING_LIBRARY=$(find "$prefix" -name libbearing.so) \
  GST_PLUGIN_PATH=$(find "$prefix" -name gstreamer-1.0) GST_REGISTRY=$work/registry.bin \
  PYTHONPATH=../../../cli/tests /usr/bin/python3 -B -m pytest -q -p no:cacheprovider
