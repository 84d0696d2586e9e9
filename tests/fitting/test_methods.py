import subprocess
import sys

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from registry.errors import InputError
from registry.fitting.methods import METHODS
from registry.training.blas import single_threaded_blas
from registry.training.settings import Settings


def test_each_method_has_a_function_of_its_own():
    assert len({method.fit for method in METHODS.values()}) == len(METHODS)


def test_an_unknown_method_is_an_error():
    with pytest.raises(InputError, match="unknown method 'magic'; the methods are l2g, "):
        Settings("magic").to_json()


def test_the_table_loads_without_scipy():
    code = "import sys, registry.fitting.methods; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_last_of_overlapping_fits_lifts_the_limit_on_threads():
    def limits():
        return {library["num_threads"] for library in threadpool_info()}

    with threadpool_limits(2):
        before = limits()
        with single_threaded_blas:
            with single_threaded_blas:
                assert limits() == {1}
            assert limits() == {1}
        assert limits() == before
