"""A class on a real JupyterHub, configured as in the manual, and each notebook on its own."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path
from statistics import median
from threading import Barrier

import nbformat
import pytest
import requests
import websocket
from examples import ROOT
from kernel import execute as execute_notebook

USERS = 30
PEAK_MEGABYTES = (
    "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024 // 10**6)"
)
# Only signing in, the users' accounts and the ports differ from the manual's.
CONFIG = """
exec(open({manual!r}).read())
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
c.JupyterHub.authenticator_class = "null"
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = {homes!r}
c.Spawner.args.append("--allow-root")
c.JupyterHub.services = [{{"name": "class", "api_token": {token!r}}}]
scopes = ["admin:users", "admin:servers", "access:servers"]
c.JupyterHub.load_roles = [{{"name": "class", "services": ["class"], "scopes": scopes}}]
"""


def wait_for(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(1)


class Hub:
    def __init__(self, port, token):
        self.address, self.headers = f"127.0.0.1:{port}", {"Authorization": f"token {token}"}

    def call(self, method, path):
        with requests.Session() as session:
            session.trust_env = False
            reply = session.request(
                method, f"http://{self.address}/{path}", headers=self.headers, timeout=300
            )
        reply.raise_for_status()
        return reply.json() if reply.content else None

    def is_up(self):
        try:
            return self.call("GET", "hub/api/users") is not None
        except requests.RequestException:
            return False

    def sign_in(self, user):
        self.call("POST", f"hub/api/users/{user}")
        self.call("POST", f"hub/api/users/{user}/server")
        wait_for(lambda: self.call("GET", f"hub/api/users/{user}")["server"], 300)

    def run_the_notebook(self, user, together, recording):
        """The seconds that each cell took, the cells that failed, and the kernel's megabytes."""
        notebook = self.call(
            "GET", f"user/{user}/api/contents/hoqlab-notebooks/05-entanglement.ipynb"
        )
        cells = [
            cell["source"] for cell in notebook["content"]["cells"] if cell["cell_type"] == "code"
        ]
        kernel = self.call("POST", f"user/{user}/api/kernels")["id"]
        address = f"ws://{self.address}/user/{user}/api/kernels/{kernel}/channels"
        channel = websocket.create_connection(
            address, 300, header=self.headers, http_no_proxy=["127.0.0.1"]
        )
        execute(channel, f"import os; os.environ['HOQLAB_RECORDING'] = {recording!r}")
        together.wait(300)
        runs = [execute(channel, cell) for cell in cells]
        megabytes = int(execute(channel, PEAK_MEGABYTES)[2])
        channel.close()
        self.call("DELETE", f"user/{user}/api/kernels/{kernel}")
        return [run[0] for run in runs], sum(run[1] != "ok" for run in runs), megabytes


def execute(channel, code):
    name, start, status, printed, is_idle = (
        secrets.token_hex(),
        time.perf_counter(),
        None,
        "",
        False,
    )
    header = {"msg_id": name, "msg_type": "execute_request", "session": name, "version": "5.3"}
    message = {"header": header, "parent_header": {}, "metadata": {}, "channel": "shell"}
    channel.send(json.dumps(message | {"content": {"code": code, "silent": False}}))
    while not (status and is_idle):
        reply = json.loads(channel.recv())
        if reply["parent_header"].get("msg_id") == name:
            status = reply["content"].get("status", status)
            printed += reply["content"].get("text", "")
            is_idle |= reply["content"].get("execution_state") == "idle"
    return time.perf_counter() - start, status, printed


@pytest.fixture
def hub(tmp_path):
    pytest.importorskip("jupyterhub")
    if not shutil.which("configurable-http-proxy"):
        pytest.skip("JupyterHub's proxy is not on PATH")
    free = [socket.create_server(("127.0.0.1", 0)) for _ in range(3)]
    ports, token = [each.getsockname()[1] for each in free], secrets.token_hex()
    for each in free:
        each.close()
    manual, homes = str(ROOT / "docs/jupyterhub_config.py"), str(tmp_path / "{username}")
    config = CONFIG.format(manual=manual, ports=ports, homes=homes, token=token)
    (tmp_path / "jupyterhub_config.py").write_text(config)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with (tmp_path / "log").open("w") as log:
        command = [sys.executable, "-m", "jupyterhub"]
        process = subprocess.Popen(
            command, cwd=tmp_path, env=os.environ | {"PATH": path}, stdout=log, stderr=log
        )
    try:
        wait_for((hub := Hub(ports[0], token)).is_up, 60)
        yield hub
    finally:
        process.terminate()
        process.wait(120)


def test_a_class_runs_the_teleportation_notebook_at_once(hub):
    users = [f"student{number}" for number in range(USERS)]
    with ThreadPoolExecutor(USERS) as pool:
        start = time.perf_counter()
        list(pool.map(hub.sign_in, users))
        print(f"\n{USERS} servers start in {time.perf_counter() - start:.0f} s.")
        for count, recording in ((USERS, "on"), (USERS, "off"), (1, "on")):
            work = partial(hub.run_the_notebook, together=Barrier(count), recording=recording)
            seconds, failures, megabytes = zip(*pool.map(work, users[:count]), strict=True)
            times = sorted(chain(*seconds))
            print(
                f"{count} at once, recording {recording}: {sum(failures)} of {len(times)} cells "
                f"fail. A cell takes {median(times):.3f} s (median), "
                f"{times[len(times) * 95 // 100]:.2f} s (95%), {times[-1]:.2f} s (worst). "
                f"A kernel peaks at {max(megabytes)} MB."
            )
            assert not any(failures) and max(megabytes) < 250


def test_each_notebook_alone():
    for path in sorted(ROOT.glob("notebooks/*.ipynb")):
        notebook, start = nbformat.read(path, 4), time.perf_counter()
        notebook.cells.append(nbformat.v4.new_code_cell(PEAK_MEGABYTES))
        megabytes = int(execute_notebook(notebook).cells[-1].outputs[0].text)
        print(f"\n{path.stem}: {time.perf_counter() - start:.1f} s, {megabytes} MB", end="")
        assert megabytes < 1_000
