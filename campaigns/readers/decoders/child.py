"""The decoding process: answers pickled requests on its standard input until that closes."""

import faulthandler
import pickle
import sys
from importlib import import_module

from campaigns.errors import InputError
from campaigns.readers.decoders import damaged

_MEMORY_BYTES = 3 * 2**30


def serve() -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if resource.getrlimit(resource.RLIMIT_DATA)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        kind, data, seconds = pickle.load(sys.stdin.buffer)
        decode = import_module(f"{__package__}.{kind}").decode
        # This watchdog ends the process even while native code holds the interpreter.
        faulthandler.dump_traceback_later(seconds, exit=True)
        try:
            answer = decode(data)
        except InputError as error:
            answer = error
        except Exception as error:  # The libraries raise any type for a damaged file.
            answer = damaged("".join(filter(str.isprintable, str(error)[:120])))
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, sys.stdout.buffer, protocol=5)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    serve()
