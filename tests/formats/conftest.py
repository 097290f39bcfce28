import warnings

import pytest

import crlp


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a model file. A warning that the test does not expect fails it."""

    def read(content, name="model", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return crlp.read(tmp_path / name, **options)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*integrality is dropped")
        yield read
