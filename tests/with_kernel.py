"""with_kernel.py LIBRARY ARGUMENT...: run pytest on another build of the kernel."""

import importlib.util
import sys

import pytest

if __name__ == "__main__":
    spec = importlib.util.spec_from_file_location("crlp.kernel._native", sys.argv[1])
    sys.modules["crlp.kernel._native"] = kernel = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(kernel)
    from crlp import arrays

    assert arrays.native is kernel
    sys.exit(pytest.main(sys.argv[2:]))
