"""JupyterHub for one class, on one Linux machine. teaching.md says how to start it."""

c = get_config()  # noqa: F821

# On loopback: put a web server with HTTPS in front.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"
c.JupyterHub.concurrent_spawn_limit = 0  # A class signs in all at once.

# Students sign in with their accounts on this machine.
c.PAMAuthenticator.allowed_groups = {"students"}

# Each gets a copy of the notebooks. Their edits are never overwritten.
start = 'hoqlab notebooks && JUPYTER_RUNTIME_DIR=$(mktemp -d) exec jupyterhub-singleuser "$@"'
c.Spawner.cmd = ["sh", "-c", start, "sh"]
c.Spawner.default_url = "/lab/tree/hoqlab-notebooks/01-tour.ipynb"
c.Spawner.start_timeout = c.Spawner.http_timeout = 300
# The cores are shared among students, so NumPy should not take them all for one.
c.Spawner.environment = {"OPENBLAS_NUM_THREADS": "1"}
c.Spawner.args = [
    "--MappingKernelManager.cull_idle_timeout=3600",
    # Kernels that start together would race for TCP ports, and some would die. So they use Unix
    # sockets. These go in JUPYTER_RUNTIME_DIR, set above, since a socket's path must be short.
    "--KernelManager.transport=ipc",
]
