#!/usr/bin/env bash
# Made the data in tests/releaseN. Run it only to pin more of a release: what is pinned stays.
#
#   record.sh N CHECKOUT
#
# CHECKOUT holds that release, built in build/: commit 6c94719 for release 1, and commit eac38f2,
# with `./run web`, for release 2.
set -euo pipefail
release=release$1
checkout=$(cd "$2" && pwd)
cd "$(dirname "${BASH_SOURCE[0]}")/tests/$release"
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
export BEARING=$checkout/build/bearing BEARING_LIBRARY=$checkout/build/libbearing.so \
  BEARING_MODULE=$checkout/tools/python PYTHONPATH=../../../cli/tests \
  GST_PLUGIN_PATH=$checkout/build/gstreamer-1.0 GST_REGISTRY=$work/registry.bin

# Makes in.wav: SECONDS of an INSTRUMENT and drums in a room, as TARGET, through sox's EFFECTS.
scene() {
  echo '{"duration_s": '"$1"', "room": {"size_m": [6, 5, 3], "rt60_s": 0.3}, "sources": [
    {"sound": "'"$2"'", "azimuth_deg": 50}, {"sound": "drums", "level_db": -32,
     "azimuth_deg": -110, "elevation_deg": 25}]}' \
    >"$work/scene.json"
  "$BEARING" simulate "$work/scene.json" "$work/scene.wav" --to "$3"
  sox -V1 "$work/scene.wav" "$work/in.wav" "${@:4}"
}

encode() { "$BEARING" encode "$work/in.wav" "$@"; }

write_release1() {
  scene 0.6 piano ambix:3 rate 44100
  encode third.brg --bitrate 96 --tag TITLE=Room
  scene 0.6 piano ambix:2 remix 1 2 3 4 5 9
  encode locked.brg --bitrate 96 --low-delay --cbr --all-key
  scene 0.6 piano ambix:2 remix 1 4 2 9 5
  encode flat.brg --bitrate 48 --input fuma
}

# Bells make signatures, and quiet sound a boost. The films are long enough for a seek to start from
# their second key packet, and end within a packet.
write_release2() {
  scene 0.6 bell ambix:3 rate 44100
  encode mix.opus --bitrate 128 --tag TITLE=Room --tag ARTIST=Bells
  scene 0.6 bell ambix:3 gain -60
  encode scene.brg --bitrate 96
  scene 0.6 bell ambix:2 remix 1 2 3 4 5 9
  encode locked.opus --bitrate 128 --low-delay --cbr --all-key

  ffmpeg -v error -f lavfi -i color=size=64x32:rate=5:duration=1.6 -c:v libvpx-vp9 "$work/film.webm"
  scene 1.6 bell ambix:2 trim 0 76543s
  encode mix.mp4 --bitrate 48 --video "$work/film.webm" --tag TITLE=Film
  encode scene.webm --bitrate 32 --stereo off --video "$work/film.webm"
  scene 1.6 bell ambix:1 rate 44100 trim 0 70001s
  encode mix.webm --bitrate 48 --tag TITLE=Film
  encode scene.mp4 --bitrate 32 --stereo off --low-delay

  scene 0.25 bell ambix:1
  encode "$work/1.opus" --bitrate 64 --tag TITLE=One
  encode "$work/3.brg" --bitrate 48 --format-version 1 --tag TITLE=Three
  scene 0.25 piano ambix:2
  encode "$work/2.brg" --quality 2 --low-delay --tag TITLE=Two
  cat "$work"/{1.opus,2.brg,3.brg} >chain.opus

  gst-launch-1.0 -q filesrc location="$work/scene.wav" ! wavparse \
    ! bearingenc bitrate=64000 stereo=true ! rtpbearingpay mtu=200 ! rtpstreampay \
    ! filesink location=mix.rtp

  /usr/bin/python3 -B -c "from test_outputs import write_head; write_head('$work/own.sofa')"
  "$BEARING" head "$work/own.sofa" own.head
}

"write_$release"
mkdir -p include/bearing
cp "$checkout/tools/library/include/bearing/bearing.h" include/bearing/
"$BEARING" help --format bash >completion.txt
BEARING_RECORD=1 /usr/bin/python3 -B -m pytest -q -p no:cacheprovider --confcutdir ..
