"""What ``from sage_linframe import *`` adds to a Sage session."""

import compileall
import subprocess
import sys
from pathlib import Path

import sage_linframe

from ._measure import Cost, within

_CODE = """
import time
try:
    import sage.all
except ImportError:
    import sage.all__sagemath_singular
start = time.perf_counter()
from sage_linframe import *
print(time.perf_counter() - start)
"""


def rows():
    # An installed package has its bytecode, and a checkout may not.
    compileall.compile_dir(Path(sage_linframe.__file__).parent, quiet=1)
    seconds = min(float(subprocess.check_output([sys.executable, "-c", _CODE])) for _ in range(3))
    yield within("`from sage_linframe import *`, after Sage", Cost(seconds), 0.3)
