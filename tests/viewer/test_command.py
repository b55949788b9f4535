"""`ddsfc view`, and the server behind it."""

import http.client
import json
import re
import signal
import subprocess
import sys
import threading
from urllib.parse import urlsplit

import numpy as np
import pytest

import ddsfc
from ddsfc.cli import main
from ddsfc.viewer import _server
from viewer_driver import SLICE, STACKED_LEFT, is_orange


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    (tmp_path / "runs").mkdir()
    for index in range(5):
        np.save(f"runs/r{index}.npy", rng.random((8, 8)) + index**4)
    np.savetxt("drops.csv", rng.random((30, 5)), delimiter=",", header="x,y,z,mass,heat", comments="")
    ddsfc.curve(np.zeros((8, 8)), method="morton").save("curve.npz")
    return tmp_path


def words(arguments):
    """As a shell would expand them."""
    return arguments.replace("runs/*.npy", " ".join(f"runs/r{index}.npy" for index in range(5))).split()


@pytest.fixture
def server():
    with _server.PageServer(lambda: b"the page", 0, None) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def get(server, path, **headers):
    connection = http.client.HTTPConnection(*server.server_address)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    result = response.status, response.read()
    connection.close()
    return result


@pytest.mark.parametrize(
    ("arguments", "title", "curve", "layers"),
    [
        ("runs/*.npy", "runs", "(nested), following all members", 5),
        ("runs/*.npy --follow median", "runs", "(terraces), following the median", 5),
        ("runs/*.npy --method auto", "runs", "(regions), following the median", 5),
        ("runs/*.npy --follow r4 --method mst", "runs", "(mst), following member r4", 5),
        ("runs/*.npy --follow all --title Mine", "Mine", "following all members", 5),
        ("runs/*.npy --multiscale --tolerance 0.5", "runs", "(tree)", 5),
        ("runs/*.npy --steps --follow correlation", "runs", "following the correlation", 5),
        ("runs/r0.npy --periodic x --scale rank", "r0.npy", "(terraces)", 1),
        ("drops.csv --method nested", "drops.csv", "(nested), following mass", 2),
        ("runs/r0.npy --curve curve.npz", "r0.npy", "(morton)", 1),
        ("drops.csv --field heat", "drops.csv", "(terraces), following heat", 2),
        ("drops.csv --field heat --method auto", "drops.csv", "(octree), following heat", 2),
    ],
)
def test_flags_reach_the_page(files, arguments, title, curve, layers):
    assert main(["view", *words(arguments), "-o", "page.html"]) == 0
    scene = re.search(r'id="scene">(.*?)</script>', (files / "page.html").read_text("utf-8"))[1]
    header = json.loads(scene)["header"]
    assert (header["title"], header["givenCount"]) == (title, layers)
    assert curve in header["curves"][0]["name"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("runs/r0.npy -o page.png", "must end in .html"),
        ("runs/r0.npy -o page.html --port 8000", "--port does not apply"),
        ("runs/r0.npy --port 70000", "70000"),
        ("runs/r0.npy --curve curve.npz --method mst", "--method does not apply"),
        ("runs/r0.npy --tolerance 0.1", "needs --multiscale"),
        ("runs/*.npy --follow r9", "'r9'"),
        ("runs/*.npy --outlier-share 2", "outlier_share"),
        ("runs/r0.npy --factor 3", "no boxplot"),
        ("drops.csv --curve curve.npz", "particles need a TreeCurve"),
        ("drops.csv --seed 1", "--seed does not apply"),
    ],
)
def test_bad_flags_get_one_line_and_no_file(files, capsys, monkeypatch, arguments, message):
    monkeypatch.setattr(
        _server.PageServer, "serve_forever", None
    )  # Fail, rather than hang, if it gets there.
    assert main(["view", *words(arguments)]) == 1
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert not list(files.glob("page*"))


def test_the_server_is_on_loopback_and_gives_only_the_page_and_only_for_the_token(server):
    assert server.server_address[0] == "127.0.0.1"
    assert get(server, server.path) == (200, b"the page")
    assert get(server, server.path, Host="localhost:9999") == (200, b"the page")
    for path in ("/", server.path[:-1], f"{server.path}/../pyproject.toml", "/js/app.js"):
        assert get(server, path)[0] == 404
    assert get(server, server.path, Host="elsewhere.invalid")[0] == 404


def test_each_server_has_its_own_token_and_a_busy_port_is_named(server):
    with _server.PageServer(bytes, 0, None) as other:
        assert other.path != server.path
        assert len(other.path) > 32
    with pytest.raises(OSError, match=f"port {server.server_address[1]}"):
        _server.PageServer(bytes, server.server_address[1], None)


def test_serving_prints_the_address_and_opens_it(monkeypatch, capsys):
    opened, done = [], threading.Event()
    monkeypatch.setattr(_server.webbrowser, "open", lambda address: (opened.append(address), done.set()))
    monkeypatch.setattr(_server.PageServer, "serve_forever", lambda self: done.wait(30))
    ddsfc.view(np.eye(4)).serve()
    assert urlsplit(opened[0]).hostname == "127.0.0.1"
    assert opened[0] in capsys.readouterr().out


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process on Windows")
def test_the_command_serves_a_working_page_until_ctrl_c(files, driver):
    command = [sys.executable, "-m", "ddsfc", "view", "runs/r1.npy", "--no-browser"]

    def hear_ctrl_c():  # A shell starts background jobs deaf to it.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c) as process:
        try:
            driver.open(re.search(r"http://\S+", process.stdout.readline())[0])
            assert driver.page.locator("h1").inner_text() == "r1.npy"
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("inputs", "summary"),
    [
        ("ensembles/oasis_slices/*", "11 members"),
        ("particles/dam_break_6859.csv", "6,859 particles"),
    ],
)
def test_real_data_opens_in_one_command(shared, tmp_path, driver, inputs, summary):
    page = tmp_path / "page.html"
    assert main(["view", *map(str, sorted((shared / "data").glob(inputs))), "-o", str(page)]) == 0
    driver.open(page.as_uri()).drag(driver.on_chart(0.3, STACKED_LEFT), driver.on_chart(0.7, STACKED_LEFT))
    assert summary in driver.page.locator("header").inner_text()
    assert is_orange(driver.pixels(SLICE)).any()
