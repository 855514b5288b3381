"""The desk's real server, in this process, and a visitor that reads its pages."""

import threading
from contextlib import contextmanager
from decimal import Decimal

import lxml.html
import requests
import uvicorn

from cmsc.desk.door import Door
from cmsc.desk.serving import listen
from cmsc.desk.web import desk_app
from cmsc.store import Home

TOKEN = "0123456789abcdef" * 3


class Visitor:
    def __init__(self, address):
        self.address, self.session = address, requests.Session()
        self.session.trust_env = False
        self.session.headers.update({"Authorization": f"Bearer {TOKEN}", "X-Forwarded-User": "ana"})

    def get(self, path, status=200):
        return self._page(self.session.get(self.address + path), status)

    def send(self, form, status=200, **fields):
        """Fills in a form of a page, and sends it."""
        return self._page(self.session.post(self.address + form.action, dict(form.form_values()) | fields), status)

    @staticmethod
    def _page(answer, status):
        assert answer.status_code == status, (answer.url, answer.text[-1500:])
        return lxml.html.fromstring(answer.text) if "html" in answer.headers["Content-Type"] else answer.content


@contextmanager
def visiting(home):
    door = Door(desk_app(Home.open(home)), TOKEN, user_header="X-Forwarded-User")
    server = uvicorn.Server(uvicorn.Config(door, log_config=None))
    with listen(0) as listener:
        serving = threading.Thread(target=server.run, args=([listener],))
        serving.start()
        visitor = Visitor(f"http://127.0.0.1:{listener.getsockname()[1]}")
        try:
            yield visitor
        finally:
            visitor.session.close()
            server.should_exit = True
            serving.join()


def words(page):
    return " ".join(page.get_element_by_id("content").text_content().split())


def dollars(element):
    return Decimal(element.text_content().replace("−", "-").replace("$", "").replace(",", ""))


def form_with(page, action):
    [form, *_] = page.xpath(f"//form[.//button[@value='{action}']]")
    return form
