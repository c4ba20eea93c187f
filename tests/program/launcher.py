"""Open MPI's launcher listens on every interface, so it gets a network with only a loopback."""

import shlex
import shutil
import subprocess

ISOLATED = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
MPIRUN = "mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca pml ob1".split()
# For a script, in place of mpirun. Open MPI does not free all that it allocates.
MPIRUN_ISOLATED = f'ASAN_OPTIONS=detect_leaks=0 {shlex.join(ISOLATED + MPIRUN)} --timeout 200 "$@"'


def can_isolate():
    return (
        all(map(shutil.which, ["unshare", "mpirun"]))
        and subprocess.run([*ISOLATED, "true"], capture_output=True).returncode == 0
    )
