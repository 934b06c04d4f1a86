import os

# Tests run side by side, so no process may count on a core of its own. A rank of MPICH must let go
# of its core while it waits, and NumPy must not start a thread for each.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ["MPIR_CVAR_CH4_PROGRESS_THROTTLE"] = "1"
    os.environ["MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT"] = "2"
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
