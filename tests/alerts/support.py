"""Targets that keep what they are sent, and earthquakes that have just happened."""

import json
import socket
import threading
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.support import write

NOBODY = (-45.0, -120.0)
"""In the South Pacific."""
WEAK = {"IT": {5: 2_000}}
DISASTER = {"IT": {6: 3_000_000, 7: 2_000_000, 8: 1_500_000, 9: 1_000_000}}


class Clock:
    """It runs with the real one, and can be put forward."""

    def __init__(self):
        self._ahead = timedelta()

    def __call__(self):
        return datetime.now(UTC) + self._ahead

    def advance(self, **span):
        self._ahead += timedelta(**span)

    def ago(self, **span):
        return (self() - timedelta(**span)).replace(tzinfo=None).isoformat(timespec="seconds")


class Hook(ThreadingHTTPServer):
    """A JSON target. `before` is called with each message, and may give a status to refuse it."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _HookHandler)
        self.messages, self.before = [], lambda message: None
        self.url = f"json://127.0.0.1:{self.server_port}/secret-token"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        pass  # tests kill their watchers

    @property
    def heads(self):
        return [message["title"].partition(":")[0] for message in self.messages]


class _HookHandler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if not (refusal := self.server.before(message)):
            self.server.messages.append(message)
        self.send_response(refusal or 200)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *said):
        pass


class Mailbox:
    """A real SMTP server."""

    def __init__(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self._controller = Controller(self, "127.0.0.1", port, server_hostname="localhost")
        self.url = f"mailto://127.0.0.1:{port}?from=watch@example.org&to=duty@example.org"
        self.messages = []

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *error):
        self._controller.stop()

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    @property
    def heads(self):
        return [message["Subject"].partition(":")[0] for message in self.messages]


def targets_file(path, *entries):
    tables = (
        "[[target]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in entry.items())
        for entry in entries
    )
    return write(path, "".join(tables))


def shakemap(world, id_, peak, cells=11, **product):
    """A ShakeMap of one degree around the epicentre, fading from `peak`."""
    longitude, latitude, _ = world.events[id_]["geometry"]["coordinates"]
    offsets = [step / (cells - 1) - 0.5 for step in range(cells)]
    rows = "\n".join(
        f"{longitude + x:.5f} {latitude - y:.5f} {peak - 5 * (x * x + y * y) ** 0.5:.2f}"
        for y in offsets
        for x in offsets
    )
    grid = f"""<?xml version="1.0" encoding="UTF-8"?>
<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap" event_id="{id_}">
<event event_id="{id_}" magnitude="6.2" depth="10" lat="{latitude}" lon="{longitude}"
 event_timestamp="2020-03-01T04:05:06Z"/>
<grid_specification lon_min="{longitude - 0.5}" lat_min="{latitude - 0.5}"
 lon_max="{longitude + 0.5}" lat_max="{latitude + 0.5}" nlon="{cells}" nlat="{cells}"
 nominal_lon_spacing="{1 / (cells - 1)}" nominal_lat_spacing="{1 / (cells - 1)}"/>
<grid_field index="1" name="LON" units="dd"/><grid_field index="2" name="LAT" units="dd"/>
<grid_field index="3" name="MMI" units="intensity"/>
<grid_data>
{rows}
</grid_data></shakemap_grid>"""
    world.product(id_, "shakemap", {"download/grid.xml": grid.encode()}, **product)
    world.revise(id_, mmi=peak)


def fill_alerts(registry, sql, folder):
    """A row in each table of the alerts' history."""
    table = "id,time,latitude,longitude,depth,mag\nus1,2020-03-01T04:05:06Z,42.7,13.2,10,5"
    registry.alerts.replay(write(folder / "quakes.csv", table))
    registry.alerts.report("us1", deaths=3, at="2020-03-03")
    registry.alerts.withdraw_count("us1", 1)
    sql.execute("""
        INSERT INTO alerts.target VALUES ('desk', '[]', now());
        INSERT INTO alerts.delivery (target, title, body, muted) VALUES ('desk', '', '', false);
        INSERT INTO alerts.attempt VALUES (1, true)
    """)
