import os
import signal

# Tests run side by side, and spinning BLAS threads would starve each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["CRLP_OFFLINE"] = "1"
os.environ["PYPSA_GENERAL__ALLOW_NETWORK_REQUESTS"] = "false"

# A run in the background or under nohup inherits these as ignored, but the tests send them.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
