"""Turn headers into the module that tells cffi their types: declare.py HEADER... MODULE"""

import re
import sys
from pathlib import Path

import cffi

*headers, module = sys.argv[1:]
builder = cffi.FFI()
for header in headers:
    builder.cdef(
        re.sub(r"^#ifdef __cplusplus\n.*\n|^#.*", "", Path(header).read_text(), flags=re.M)
    )
builder.set_source("berth._declarations", None)
builder.emit_python_code(module)
