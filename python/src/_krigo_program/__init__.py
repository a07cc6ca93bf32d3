"""The krigo program that a wheel holds. It stands apart from the package krigo, so that the command starts quickly."""

import os
import signal
import subprocess
import sys
from pathlib import Path

PATH = Path(__file__).with_name("krigo.exe" if sys.platform == "win32" else "krigo")


def environment() -> dict[str, str]:
    """Returns the program's environment, which leads it to the driver of the extra "opencl" if that is installed."""
    variables = dict(os.environ)
    libraries = Path(sys.prefix, "lib")
    driver = libraries / "libintelocl.so"
    # Without Intel's maths library its OpenCL loader fails, and would hide the machine's own drivers.
    if driver.exists() and (libraries / "libsvml.so").exists():
        # The driver's own registration names a folder of the machine that built it.
        for name, path in (("OCL_ICD_FILENAMES", driver), ("LD_LIBRARY_PATH", libraries)):
            variables[name] = os.pathsep.join(filter(None, [variables.get(name), str(path)]))
    return variables


def main() -> None:
    """Runs the krigo command."""
    arguments = [str(PATH), *sys.argv[1:]]
    if sys.platform == "win32":  # there no program can take the place of another
        signal.signal(signal.SIGINT, lambda *_: None)  # the child hears Ctrl-C too, and ends by itself
        sys.exit(subprocess.call(arguments, env=environment()))
    os.execve(PATH, arguments, environment())
