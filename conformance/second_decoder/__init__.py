"""A decoder for the bearing format, written from format-spec/ alone.

It shares no code with the library, and prefers the wording of the specification to speed. Numbers
in comments are sections of the specification, and hyphenated names are its requirements.
"""
