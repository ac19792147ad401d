"""`python -m tieout` is the `tieout` program, for an environment that is not on the PATH."""

import os
import subprocess
import sys

from tieout._program import environment, find_program

if __name__ == "__main__":
    command = [find_program(), *sys.argv[1:]]
    if sys.platform == "win32":
        sys.exit(subprocess.call(command, env=environment()))
    os.execve(command[0], command, environment())
