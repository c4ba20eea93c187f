"""Turn libberth.h into the module that tells cffi its types: declare.py HEADER MODULE"""

import re
import sys
from pathlib import Path

import cffi

header, module = sys.argv[1:]
text = re.sub(r"^#ifdef __cplusplus\n.*\n|^#.*", "", Path(header).read_text(), flags=re.M)
builder = cffi.FFI()
builder.cdef(text)
builder.set_source("berth._declarations", None)
builder.emit_python_code(module)
