import os
import subprocess
import sys

SCRIPT = """
from threadpoolctl import threadpool_info
from ccclust.run.threads import serial_blas

with serial_blas():
    import scipy.linalg

    print({pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"} <= {1})
"""


def test_a_blas_that_is_loaded_late_is_kept_to_one_thread_too():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], text=True, env=environment).strip() == "True"
