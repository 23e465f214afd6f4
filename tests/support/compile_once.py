"""A compiler launcher for CMake: `compile_once.py CACHE COMPILER ARGUMENT...`.

The tests build the kit in many trees. A unit that has the same text after preprocessing, and the
same options, is compiled only once. ccache would tell the trees apart by their paths.
"""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys

_BEFORE_A_PATH = ("-c", "-o", "-MT", "-MF", "-isystem")


def compile_once(cache, command):
    at = command.index("-o")
    output = command[at + 1]
    # This also writes the list of headers that the build tool asks for.
    text = subprocess.run([*command[:at], *command[at + 2 :], "-E", "-P"], capture_output=True)
    options = [
        word
        for before, word in zip(command, command[1:], strict=False)  # noqa: RUF007
        if before not in _BEFORE_A_PATH and not word.startswith(("-I", "-D"))
    ]
    # Debugging information holds paths, and the preprocessor's own remarks must be seen.
    if text.returncode or text.stderr or any(word.startswith("-g") for word in options):
        return subprocess.call(command)
    compiler = os.path.realpath(shutil.which(command[0]))
    recipe = repr([compiler, os.path.getmtime(compiler), options]).encode()
    kept = os.path.join(cache, hashlib.sha256(recipe + text.stdout).hexdigest())
    with open(f"{kept}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if os.path.exists(kept):
            shutil.copyfile(kept, output)
        elif status := subprocess.call(command):
            return status
        else:
            os.replace(shutil.copyfile(output, f"{kept}.new"), kept)
    return 0


if __name__ == "__main__":
    sys.exit(compile_once(sys.argv[1], sys.argv[2:]))
