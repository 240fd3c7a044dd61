"""`ugs app` on loopback."""

import gc
import multiprocessing
import os
import queue
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from functools import cache, partial

import psutil
from streamlit.runtime.pages_manager import PagesManager

from tests.jobs import stop_jobs
from ugs_core.cli import main
from ugs_core.questions.uncertainty import firmness

# Loading the libraries is most of a start, so servers are forked from one process that has done it.
FORKS = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
FORKS.set_forkserver_preload(
    ["streamlit.web.cli", "folium.plugins", "plotly.subplots", "ugs_core.workspace.session", __name__]
)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


usual_port = cache(free_port)  # at one address, the browser's cache serves every server


def serve(arguments, env, log, orders):
    def obey():
        with suppress(EOFError):
            while True:
                orders.send(orders.recv()())

    os.environ.update(env)
    os.chdir(log.parent)
    with log.open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    threading.Thread(target=obey, daemon=True).start()
    sys.argv = ["ugs", *arguments]
    main()


def set_samples(count):
    firmness.QUICK_SAMPLES = count


def start_afresh(env):
    """Inside a server, end the last test's jobs and take on the next one's home, city and preset."""
    stop_jobs()
    os.environ.update(env)
    gc.set_threshold(100_000, 20, 20)  # as in the tests' own process
    PagesManager.uses_pages_directory = None  # Streamlit then routes the next request as it does a server's first


class Server:
    """A server of its own, for a test of starting, stopping or signing in. Other tests use the fixture `dashboard`.

    With a `command`, it is a process started from nothing, as a user's is.
    """

    def __init__(self, home, city=None, command=None, env=(), port=None, preset="paper", workers=None):
        self.port, self.command = port or usual_port(), command
        self.url, self.home, self.log = f"http://127.0.0.1:{self.port}", home, home / "server.log"
        self.arguments = ["app", *([str(city)] if city else []), "--port", str(self.port), "--no-browser"]
        self.arguments += ["--preset", preset] if preset else []
        self.arguments += ["--workers", str(workers)] if workers else []
        self.env = {**os.environ, "UGS_HOME": str(home), "UGS_MIRROR": self.url, **dict(env)}

    def __enter__(self):
        self.home.mkdir(exist_ok=True)
        if self.command:
            with self.log.open("ab") as log:
                command = [*self.command, *self.arguments]
                started = subprocess.Popen(command, env=self.env, cwd=self.home, stdout=log, stderr=log)
        else:
            self.orders, theirs = FORKS.Pipe()
            started = FORKS.Process(target=serve, args=(self.arguments, self.env, self.log, theirs))
            started.start()
            theirs.close()
        self.process = psutil.Process(started.pid)
        for _ in range(1200):
            assert self.process.is_running() and self.process.status() != psutil.STATUS_ZOMBIE, self.log.read_text()
            try:
                socket.create_connection(("127.0.0.1", self.port), 1).close()
                return self
            except OSError:
                time.sleep(0.05)
        self.__exit__()
        raise TimeoutError("The dashboard did not start.")

    def __exit__(self, *error):
        for process in [self.process, *self.children()]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()

    def children(self):
        return self.process.children(recursive=True)

    @contextmanager
    def paused_workers(self):
        """Hold the solver's processes still, so that a run goes on for as long as a test needs, at no cost."""
        workers = self.children()
        for worker in workers:
            worker.suspend()
        try:
            yield
        finally:
            for worker in workers:
                with suppress(psutil.NoSuchProcess):
                    worker.resume()

    def start_afresh(self, home, city=None, preset="paper", mirror=None, samples=firmness.QUICK_SAMPLES):
        """Behave from now on as if started with these arguments, but with warm libraries, workers and caches."""
        self.home = home
        env = {"UGS_HOME": home, "UGS_CITY": city, "UGS_PRESET": preset, "UGS_MIRROR": mirror or self.url}
        self._order(start_afresh, {name: str(value or "") for name, value in env.items()})
        self.set_samples(samples)
        return self

    def set_samples(self, count):
        """Set under how many other assumptions a capital plan is made again, in the background, after each change.

        That can be most of a test's work, so a test that does not read the outcome may ask for fewer. The Robustness
        page starts from the same number, and cannot be drawn with only one.
        """
        self._order(set_samples, count)

    def _order(self, work, *arguments):
        self.orders.send(partial(work, *arguments))
        assert self.orders.poll(60), "The server did not answer. The last test's jobs may not have stopped."
        self.orders.recv()


@contextmanager
def slow_line(server, seconds):
    """The address of a server as seen over a network on which each packet takes this long, either way."""
    listener = socket.create_server(("127.0.0.1", 0))

    def carry(source, target):
        packets = queue.SimpleQueue()

        def deliver():
            with suppress(OSError), target:
                for due, data in iter(packets.get, None):
                    time.sleep(max(due - time.monotonic(), 0))
                    target.sendall(data)
                target.shutdown(socket.SHUT_RDWR)

        threading.Thread(target=deliver, daemon=True).start()
        with suppress(OSError):
            while data := source.recv(1 << 20):
                packets.put((time.monotonic() + seconds, data))
        packets.put(None)

    def accept():
        with suppress(OSError):
            while True:
                near, far = listener.accept()[0], socket.create_connection(("127.0.0.1", server.port))
                for pair in ((near, far), (far, near)):
                    threading.Thread(target=carry, args=pair, daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    with listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
