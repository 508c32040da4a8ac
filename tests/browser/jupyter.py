"""A real JupyterLab on loopback, which reads and writes nothing outside one folder."""

import json
import secrets
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.browser.dashboard import PATIENCE_MS, watch_for_problems
from tests.live import BIN, serving

FOLDERS = [
    "IPYTHONDIR",
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_DATA_DIR",
    "JUPYTER_RUNTIME_DIR",
    "JUPYTERLAB_SETTINGS_DIR",
    "JUPYTERLAB_WORKSPACES_DIR",
]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},  # or cells out of sight are not drawn
}
OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--expose-app-in-browser",
    "--ServerApp.port_retries=0",
    "--LanguageServerManager.autodetect=False",
    "--ServerApp.terminals_enabled=False",
    "--MappingKernelManager.kernel_info_timeout=90",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    "--LabApp.news_url=None",
]
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
# As a cell of its own would be run, without one.
ASK = f"""async code => {{
    const request = {{code: '', silent: true, user_expressions: {{answer: code}}}};
    const reply = await {NOTEBOOK}.sessionContext.session.kernel.requestExecute(request).done;
    const {{answer}} = reply.content.user_expressions;
    if (answer.status !== 'ok') throw new Error(answer.evalue);
    return answer.data['text/plain'];
}}"""


@contextmanager
def jupyter_lab(folder):
    """Serves the notebooks in `folder`, and gives the address of one by its name."""
    places = {name: folder / f".{name.lower()}" for name in FOLDERS}
    for plugin, settings in SETTINGS.items():
        path = places["JUPYTERLAB_SETTINGS_DIR"] / f"@jupyterlab/{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(settings))
    token = secrets.token_hex()
    command = [BIN / "jupyter-lab", *OPTIONS, f"--IdentityProvider.token={token}"]
    with serving(command, cwd=folder, env=places) as server:
        yield lambda name: f"http://127.0.0.1:{server.port}/doc/tree/{name}?token={token}"


class Notebook:
    def __init__(self, page, url):
        self.page = page
        self.problems = watch_for_problems(page, url.partition("doc/")[0])
        page.set_default_timeout(PATIENCE_MS)
        page.goto(url)
        self.wait_for_kernel()

    def wait_for_kernel(self):
        kernel = f"{NOTEBOOK}?.sessionContext?.session?.kernel"
        self.page.wait_for_function(f"{kernel}?.connectionStatus === 'connected'")
        self.page.evaluate("jupyterapp.restored")
        self.ask("0")

    def ask(self, expression):
        """The value of a Python expression in the kernel, which must suit JSON."""
        text = self.page.evaluate(ASK, f"__import__('json').dumps({expression}).encode().hex()")
        return json.loads(bytes.fromhex(text.strip("'")))

    def output_sizes(self):
        """The characters that each cell's output would take in the saved file."""
        cells = f"{NOTEBOOK}.content.model.toJSON().cells"
        return self.page.evaluate(f"{cells}.map(cell => JSON.stringify(cell.outputs ?? []).length)")

    def run(self, code):
        """Run the first code cell that holds this code. Returns its output."""
        index = self.page.evaluate(
            f"""async code => {{
                const {{content}} = {NOTEBOOK};
                const index = content.model.sharedModel.cells.findIndex(
                    cell => cell.cell_type === 'code' && cell.source.includes(code));
                content.activeCellIndex = index;
                await content.activeCell.ready;
                await jupyterapp.commands.execute('notebook:run-cell');
                return index;
            }}""",
            code,
        )
        output = self.page.locator(".jp-Notebook .jp-Cell").nth(index).locator(".jp-OutputArea")
        expect(output.locator("[data-mime-type$=stderr], [data-mime-type$=error]")).to_have_count(0)
        return output
