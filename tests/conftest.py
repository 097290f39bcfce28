import gc
import os
import signal

# Tests run side by side, and spinning BLAS threads would starve each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["CRLP_OFFLINE"] = "1"
os.environ["PYPSA_GENERAL__ALLOW_NETWORK_REQUESTS"] = "false"

# A run in the background or under nohup inherits these as ignored, but the tests send them.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)

# Collecting the tests makes millions of lasting objects. Every full garbage collection would walk
# through them again, and some libraries ask for one in each call.
gc.disable()


def pytest_collection_finish():
    gc.freeze()
    gc.enable()


def pytest_collection_modifyitems(items):
    """The larger property tests take their number of cases from CRLP_SEEDS. It caps all others."""
    if "CRLP_SEEDS" in os.environ:
        items[:] = [item for item in items if _seed_of(item) < int(os.environ["CRLP_SEEDS"])]


def _seed_of(item):
    return item.callspec.params.get("seed", 0) if hasattr(item, "callspec") else 0
