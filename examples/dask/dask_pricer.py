"""`python -m tieout.dask`, under the name that it had in release 0.1.0."""

import runpy
import sys
from pathlib import Path

# In tieout's repository, the package need not be installed.
sys.path.append(str(Path(__file__).resolve().parent.parent.parent / "python"))

from tieout.dask import local_cluster

__all__ = ["local_cluster"]

if __name__ == "__main__":
    del sys.modules["tieout.dask"]
    runpy.run_module("tieout.dask", run_name="__main__", alter_sys=True)
