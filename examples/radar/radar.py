"""A radar unit for `correlation.assay`, served over TCP on loopback and in real time."""

import argparse
import json
import socketserver
import time
from collections import Counter
from typing import Any

Message = dict[str, Any]

# A real unit takes a while to match a report against its own tracks.
THINKING_SECONDS = 0.1


class Unit:
    """Correlates a track once it has been reported often enough, and confirms on request."""

    def __init__(self, reports_needed: int) -> None:
        self.reports_needed = reports_needed
        self.reports: Counter[int] = Counter()

    def answer(self, event: str, track: int) -> str | None:
        if event == "J3.2":
            self.reports[track] += 1
            return "J7.2" if self.reports[track] == self.reports_needed else None
        return "J7.0" if self.reports[track] >= self.reports_needed else None


def serve(port: int, reports_needed: int) -> None:
    class Link(socketserver.StreamRequestHandler):
        disable_nagle_algorithm = True

        def say(self, message: Message) -> None:
            self.wfile.write(json.dumps(message).encode() + b"\n")

        def handle(self) -> None:
            unit = Unit(reports_needed)
            for request in map(json.loads, self.rfile):
                if request["op"] == "reset":
                    unit = Unit(reports_needed)
                    self.say({"outputs": []})
                elif answer := unit.answer(
                    request["event"], request["fields"]["track"]
                ):
                    time.sleep(THINKING_SECONDS)
                    self.say({"event": answer, "fields": request["fields"]})

    socketserver.TCPServer.allow_reuse_address = True
    with socketserver.TCPServer(("127.0.0.1", port), Link) as server:
        print(f"listening on 127.0.0.1:{server.server_address[1]}", flush=True)
        server.serve_forever()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=7016, help="0 takes any free one")
    parser.add_argument(
        "--hasty", action="store_true", help="answer after a single report"
    )
    options = parser.parse_args()
    serve(options.port, 1 if options.hasty else 2)
