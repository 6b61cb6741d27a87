"""Settings shared by the package's tests and the notebooks."""

import gc
import os
from collections import defaultdict

import pytest
from nbval.plugin import IPyNbCell

from tools import executed, warm_kernels

# A progress bar appears only on a slow machine, and would count as changed output.
os.environ["TQDM_DISABLE"] = "1"
warm_kernels.install()

_passed = defaultdict(list)


def pytest_collectstart(collector):
    # Notebooks store text only (see tools/notebooks.py), and all of it is compared.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html", "application/vnd.plotly.v1+json")
        # Taken now, so that an edit made during the run is not taken as tested.
        executed.environment()


def pytest_collection_finish():
    gc.freeze()  # the collector need not look through the libraries and tests again


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """nbval always runs a notebook afresh. If it passes, the build reuses that run."""
    result = yield
    if isinstance(item, IPyNbCell) and item.cell.source.strip():
        notebook, passed = item.parent.nb, _passed[item.path]
        if item.cell_num == len(passed):
            asked = executed.questions(notebook)
            probe = executed.probe(asked[item.cell_num])
            answers = executed.answers_in(item.parent.kernel.kc.execute("", **probe))
            passed.append({"outputs": item.test_outputs, "answers": answers})
            if len(passed) == len(asked):
                executed.remember(notebook, passed)
    return result
