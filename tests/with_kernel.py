"""with_kernel.py LIBRARY ARGUMENT...: run pytest on another build of the kernel."""

import importlib.util
import os
import sys

import pytest

if __name__ == "__main__":
    spec = importlib.util.spec_from_file_location("crlp.kernel._native", sys.argv[1])
    sys.modules["crlp.kernel._native"] = kernel = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(kernel)
    from crlp import arrays

    assert arrays.native is kernel
    # A sanitizer's runtime is for this process. esolver limits its memory, and would die of it.
    os.environ.pop("LD_PRELOAD", None)
    sys.exit(pytest.main(sys.argv[2:]))
