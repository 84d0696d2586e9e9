"""Fetch one file from an http or https address."""

from registry.errors import FileError, Problem
from registry.formats import limits
from registry.formats.files import InputFile

_TIMEOUT_SECONDS = 60
_CHUNK_BYTES = 1 << 16


def download(url: str, name: str) -> InputFile:
    """Messages use `name` and never the library's own text, which may quote a password."""
    import requests

    from registry.inputs.deadlines import is_timeout, session_with_deadline

    def failed(reason: str) -> FileError:
        return FileError(Problem(name, f"the download failed: {reason}"))

    data, response = bytearray(), None
    try:
        with (
            session_with_deadline(_TIMEOUT_SECONDS) as session,
            session.get(url, stream=True, timeout=_TIMEOUT_SECONDS) as response,
        ):
            if not response.ok:
                raise failed(f"HTTP status {response.status_code}")
            limits.check_size(name, response.raw.length_remaining or 0)
            for chunk in response.iter_content(_CHUNK_BYTES):
                data += chunk
                limits.check_size(name, len(data))
    except requests.exceptions.SSLError:
        raise failed("no secure connection could be made to that address") from None
    except requests.TooManyRedirects:
        raise failed("the address redirects without end") from None
    except requests.exceptions.ContentDecodingError:
        raise failed("what the server sent is damaged") from None
    except ValueError:
        raise FileError(Problem(name, "it is not a valid address")) from None
    except OSError as error:
        if response is None:
            raise failed("no answer from that address") from None
        fault = "it came too slowly" if is_timeout(error) else "it was cut off before its end"
        raise failed(f"{fault}; try again") from None
    return InputFile(name, bytes(data))
