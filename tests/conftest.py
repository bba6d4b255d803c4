import pytest
from hypothesis import HealthCheck, settings
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Notebook:
    """An IPython shell in this process, with the magics loaded."""

    def __init__(self, shell):
        self.shell = shell
        self.variables = shell.user_ns

    def run(self, cell):
        with capture_output() as captured:
            outcome = self.shell.run_cell(cell)
        self.outputs = [output.data for output in captured.outputs]
        self.printed = captured.stdout + captured.stderr
        self.html = "".join(data.get("text/html", "") for data in self.outputs)
        self.text = "\n".join(data.get("text/plain", "") for data in self.outputs)
        return outcome


@pytest.fixture
def notebook(tmp_path):
    config = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell.instance(config=config, ipython_dir=str(tmp_path))
    shell.run_line_magic("load_ext", "hoqlab")
    yield Notebook(shell)
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()
