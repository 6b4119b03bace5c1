"""A real Dask scheduler and its workers, as processes on loopback. The scheduler can't import synth."""

import json
import subprocess
import sys
import time

from distributed import Client

from testbed import ROOT

WITHOUT_SYNTH = "sys.modules.update(dict.fromkeys(['synthesis', 'objectives', 'constraints']))"


class Farm:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", WITHOUT_SYNTH, "--port", "0", "--scheduler-file", file)
        while not (file.exists() and file.read_text().endswith("}")):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]

    def _start(self, kind, setup, *arguments):
        code = f"import sys; {setup}; from distributed.cli.dask_{kind} import main; main()"
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-c", code, *arguments, *local]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def worker(self, root=ROOT):
        setup = (
            f"sys.path.insert(0, {str(root)!r}); import synthesis.search.execution.workers" if root else WITHOUT_SYNTH
        )
        name = f"worker-{len(self.processes)}"
        process = self._start("worker", setup, self.address, "--no-nanny", "--nthreads", "1", "--name", name)
        with Client(self.address, set_as_default=False) as client:
            while name not in [worker["name"] for worker in client.scheduler_info()["workers"].values()]:
                assert process.poll() is None
                time.sleep(0.05)
        return process

    def end(self, processes):
        for process in processes:
            process.kill()
            process.wait()
