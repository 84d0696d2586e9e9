"""The least that FastAPI needs to look up parameters. Its argument is the database."""

import socket
import sys

import uvicorn
from fastapi import FastAPI
from psycopg.rows import dict_row
from psycopg_pool import ConnectionPool

from registry.web.views import ACTIVE_PARAMETERS

app = FastAPI()
pool = ConnectionPool(sys.argv[1], kwargs={"autocommit": True, "row_factory": dict_row}, open=True)


@app.get("/api/v1/parameters/{kind}/{country}")
def parameters(kind: str, country: str):
    with pool.connection() as connection:
        return connection.execute(ACTIVE_PARAMETERS, [kind, country]).fetchone()


listener = socket.create_server(("127.0.0.1", 0))
listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
print(f"Serving on http://127.0.0.1:{listener.getsockname()[1]}.", flush=True)
uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
