"""The door, on a real server with a page that says who asked."""

import re
import stat
import threading
from http.client import HTTPConnection

import pytest
import uvicorn
from starlette.applications import Starlette
from starlette.responses import PlainTextResponse
from starlette.routing import Route, WebSocketRoute
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from cmsc.desk.door import Door
from cmsc.desk.serving import TOKEN_FILE, listen, token_of
from cmsc.faults import CmscError
from cmsc.store import Home
from cmsc.store.settings import Settings

TOKEN = "0123456789abcdef" * 3
BEARER = {"Authorization": f"Bearer {TOKEN}"}


async def greet(socket):
    await socket.accept()
    await socket.send_text("amounts")
    await socket.close()


@pytest.fixture(scope="module")
def port():
    page = Route("/{path:path}", lambda request: PlainTextResponse(f"amounts {request.user}"), methods=["GET", "POST"])
    app = Starlette(routes=[WebSocketRoute("/live", greet), page])
    door = Door(app, TOKEN, ["Desk.example.com", "proxy:8443"], "X-Forwarded-User")
    server = uvicorn.Server(uvicorn.Config(door, log_config=None))
    with listen(0) as listener:
        serving = threading.Thread(target=server.run, args=([listener],))
        serving.start()
        yield listener.getsockname()[1]
        server.should_exit = True
        serving.join()


def ask(port, headers, path="/", method="GET"):
    connection = HTTPConnection("127.0.0.1", port)
    connection.request(method, path, headers=headers)
    answer = connection.getresponse()
    answer.text = answer.read().decode()
    connection.close()
    assert ("amounts" in answer.text) == (answer.status == 200)
    return answer


@pytest.fixture(scope="module")
def cookie(port):
    return {"Cookie": ask(port, {}, f"/?token={TOKEN}").headers["Set-Cookie"].partition(";")[0]}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 401),
        ({"Authorization": "Bearer "}, 401),
        ({"Authorization": "Bearer é"}, 401),
        ({"Authorization": f"Bearer {TOKEN[:-1]}"}, 401),
        ({"X-Forwarded-User": "ana"}, 401),
        (BEARER, 200),
        ({"Authorization": f"token {TOKEN}"}, 200),
        (BEARER | {"Host": "localhost:9000", "Origin": "http://localhost:9000"}, 200),
        (BEARER | {"Host": "[::1]:9000"}, 200),
        (BEARER | {"Host": "desk.example.com", "Origin": "https://desk.example.com"}, 200),
        (BEARER | {"Host": "proxy", "Origin": "https://proxy:8443"}, 200),
        (BEARER | {"Origin": "https://desk.example.com"}, 200),
        (BEARER | {"Host": "other.example.com"}, 403),
        (BEARER | {"Host": "localhost.example.com:3000"}, 403),
        (BEARER | {"Host": ""}, 403),
        (BEARER | {"Origin": "https://other.example.com"}, 403),
        (BEARER | {"Origin": "https://proxy:9000"}, 403),
        (BEARER | {"Origin": "http://127.0.0.1:1"}, 403),
        (BEARER | {"Origin": "null"}, 403),
        (BEARER | {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "image"}, 403),
        (BEARER | {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"}, 403),
    ],
)
def test_who_may_pass(port, headers, status):
    assert [ask(port, headers, method=method).status for method in ("GET", "POST")] == [status] * 2


def test_the_token_in_an_address_is_exchanged_for_a_cookie_that_no_script_can_read(port, cookie):
    answer = ask(port, {}, f"/runs/a%20b?view=all&token={TOKEN}")
    assert (answer.status, answer.headers["Location"]) == (303, "/runs/a%20b?view=all")
    assert re.fullmatch(r"[\w-]+=\w+; HttpOnly; Path=/; SameSite=lax", answer.headers["Set-Cookie"])
    assert TOKEN not in answer.headers["Set-Cookie"]
    assert ask(port, cookie).status == 200
    assert ask(port, {"Cookie": cookie["Cookie"][:-1]}).status == ask(port, {}, "/?token=wrong").status == 401
    assert ask(port, {}, f"//other.example.com/?token={TOKEN}").headers["Location"] == "/other.example.com/"
    assert "Secure" in ask(port, {"X-Forwarded-Proto": "https"}, f"/?token={TOKEN}").headers["Set-Cookie"]


def test_a_link_from_another_site_opens_a_page_but_its_form_does_not(port, cookie):
    linked = cookie | {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert (ask(port, linked).status, ask(port, linked, method="POST").status) == (200, 403)


def test_the_page_learns_the_name_that_the_proxy_gave(port):
    assert ask(port, BEARER | {"X-Forwarded-User": "ana"}).text == "amounts ana"


def test_a_websocket_passes_the_same_door(port, cookie):
    address, own = f"ws://127.0.0.1:{port}/live", f"http://127.0.0.1:{port}"
    for headers, origin in ((cookie, own), (BEARER, None)):
        with connect(address, additional_headers=headers, origin=origin, proxy=None) as socket:
            assert socket.recv() == "amounts"
    for headers, origin in (({}, own), (cookie, "http://127.0.0.1:1")):
        with (
            pytest.raises(InvalidStatus, match="403"),
            connect(address, additional_headers=headers, origin=origin, proxy=None),
        ):
            pass


def test_a_port_that_is_taken_is_refused_plainly(port):
    with pytest.raises(CmscError, match=r"already in use. Give another with --port"):
        listen(port)


@pytest.mark.parametrize(("before", "after"), [(0o755, 0o750), (0o2777, 0o2770), (0o700, 0o700), (0o1777, 0o1777)])
def test_a_new_home_is_closed_to_other_users_unless_its_folder_is_everyones(tmp_path, before, after):
    tmp_path.chmod(before)
    for path in (tmp_path / "new", tmp_path):
        Home.open(path, create=True)
    assert stat.S_IMODE(tmp_path.stat().st_mode) == after
    assert not (tmp_path / "new").stat().st_mode & stat.S_IRWXO


def test_the_token_lasts_until_its_file_is_deleted_emptied_or_opened_to_others(tmp_path):
    home, path = Home(tmp_path), tmp_path / TOKEN_FILE
    tokens = [token_of(home)]
    assert token_of(home) == tokens[0] == path.read_text()
    for spoil in (path.unlink, lambda: path.write_text("\n"), lambda: path.chmod(0o640)):
        spoil()
        tokens.append(token_of(home))
        assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert len(set(tokens)) == 4


@pytest.mark.parametrize(
    "line", ['ui_hosts = "desk"', 'ui_hosts = ["*"]', 'ui_hosts = ["https://desk"]', 'ui_user_header = "X User"']
)
def test_a_setting_of_the_door_that_is_badly_written_is_refused_with_an_example(tmp_path, line):
    (tmp_path / "cmsc.toml").write_text(line)
    with pytest.raises(CmscError, match=r"must be .* such as"):
        Settings.load(tmp_path)
