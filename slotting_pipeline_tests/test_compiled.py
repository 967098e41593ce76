import os
import shutil
import subprocess
import sys

import pytest

from slotting_pipeline.source_digest import PACKAGE

# A kernel of travel/ that calls a function of geometry/: out to a stop 3 m from the exit, and back.
ONE_TOUR = """
import numpy as np
from slotting_pipeline.travel.routing import walks_m
from slotting_pipeline.geometry.distances import POINT, make_distances
distances = make_distances(np.zeros(1, POINT), np.zeros((1, 1)), np.full((1, 2, 1), 3.0))
print(walks_m(distances, np.arange(2), np.arange(1))[0], sum(walks_m.stats.cache_hits.values()))
"""


@pytest.fixture
def install(tmp_path):
    return shutil.copytree(PACKAGE, tmp_path / "install" / PACKAGE.name, ignore=shutil.ignore_patterns("__pycache__"))


def metres_and_cache_hits(install, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.check_output([sys.executable, "-c", ONE_TOUR], cwd=install.parent, env=environment).split()


@pytest.mark.slow
def test_an_upgrade_of_a_file_that_a_kernel_calls_is_compiled_anew(install, tmp_path):
    assert [metres_and_cache_hits(install, tmp_path) for _ in range(2)] == [[b"6.0", b"0"], [b"6.0", b"1"]]
    called = install / "geometry/distances.py"
    called.write_text(called.read_text().replace("    return best\n", "    return best + 1\n"))
    assert metres_and_cache_hits(install, tmp_path) == [b"7.0", b"0"]
    assert not list(install.rglob("*.nbi"))


def test_kernels_run_where_no_cache_can_be_written(install, tmp_path):
    (tmp_path / "a file").touch()
    assert metres_and_cache_hits(install, tmp_path / "a file") == [b"6.0", b"0"]
    assert not list(tmp_path.rglob("*.nbi"))


# The process that waits compiles nothing, so any kernel in the cache is the helper's.
WAIT_FOR_A_KERNEL = """
import time
from slotting_pipeline.compiled.cache import cache_folder
from slotting_pipeline.cli.early_compiling import compiling_beside
with compiling_beside():
    give_up_at = time.monotonic() + 300
    while not any(cache_folder().rglob("*.nbi")) and time.monotonic() < give_up_at:
        time.sleep(0.2)
"""


@pytest.mark.slow
def test_an_empty_cache_is_filled_from_another_process(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", WAIT_FOR_A_KERNEL], env=environment, check=True)
    assert list(tmp_path.rglob("*.nbi"))
