"""Writes the chunks of ADM files (ITU-R BS.2076 and BS.2088) without the program."""

import struct

from support import chunk


def chna(*channels, pack=0x31001):
    """A row for each track, from the digits of its channel format."""
    rows = [struct.pack("<H12s14s11sx", track, b"ATU_%08X" % track, b"AT_%08X_01" % channel,
                        b"AP_%08X" % pack) for track, channel in enumerate(channels, 1)]
    return chunk(b"chna", struct.pack("<HH", len(rows), len(rows)) + b"".join(rows) + bytes(80))


def axml(*elements):
    text = ('<?xml version="1.0"?><ebuCoreMain xmlns="urn:ebu:metadata-schema:ebuCore_2016">'
            f"<coreMetadata><format><audioFormatExtended>{''.join(elements)}"
            "</audioFormatExtended></format></coreMetadata></ebuCoreMain>")
    return chunk(b"axml", text.encode())


def element(name, *content, **attributes):
    fields = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{fields}>{''.join(map(str, content))}</{name}>\n"


def position(tag="position", **coordinates):
    return "".join(element(tag, value, coordinate=key) for key, value in coordinates.items())


def polar(azimuth, elevation=0):
    return position(azimuth=azimuth, elevation=elevation)


def block(*content, start=None, duration=None):
    times = {} if start is None else {"rtime": f"00:00:{start:08.5f}",
                                      "duration": f"00:00:{duration:08.5f}"}
    return element("audioBlockFormat", *content, audioBlockFormatID="AB_1", **times)


def channel(digits, *content):
    return element("audioChannelFormat", *content, audioChannelFormatID=f"AC_{digits:08x}")


def audio_object(number, tracks, *content, **attributes):
    uids = [element("audioTrackUIDRef", f"ATU_{track:08x}") for track in tracks]
    return element("audioObject", *uids, *content, audioObjectID=f"AO_{number}",
                   audioObjectName=f"object {number}", **attributes)


def programme(number, name, *objects):
    references = [element("audioObjectIDRef", f"AO_{one}") for one in objects]
    content = element("audioContent", *references, audioContentID=f"ACO_{number}")
    return content + element("audioProgramme", element("audioContentIDRef", f"ACO_{number}"),
                             audioProgrammeID=f"APR_{number}", audioProgrammeName=name,
                             start="01:00:00.00000")
