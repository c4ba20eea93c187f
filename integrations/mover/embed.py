"""Turn a text into a C array, so that the program needs no file beside it. The build runs this.

Usage: embed.py NAME INPUT OUTPUT.c
"""

import sys
from pathlib import Path

name, source, output = sys.argv[1:]
numbers = ",".join(map(str, Path(source).read_text(encoding="ascii").encode()))
Path(output).write_text(f"const char {name}[] = {{{numbers},0}};\n")
