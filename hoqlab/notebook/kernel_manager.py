"""How the JupyterLab that `hoqlab` starts has the magics loaded in each kernel.

It is an option on each kernel's command line, so no configuration of the user's is changed.
"""

from jupyter_server.services.kernels.kernelmanager import ServerKernelManager


class KernelManager(ServerKernelManager):
    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        command = super().format_kernel_cmd(extra_arguments)
        is_ipython = not {"ipykernel", "ipykernel_launcher"}.isdisjoint(command)
        return command + ["--ext=hoqlab.notebook.magics.commands"] * is_ipython
