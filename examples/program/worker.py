"""The Worker of ../worker.assay, speaking the `assay run` protocol in virtual time."""

import json
import sys
from decimal import Decimal

NEVER = Decimal("Infinity")
state, due = "start", NEVER  # `due` is when the next output is.
accept_until = Decimal(4)

for line in sys.stdin:
    request = json.loads(line, parse_float=Decimal)  # Exact, as Assay's times are.
    now = Decimal(request.get("time", 0))
    outputs: list[dict[str, object]] = []
    if request["op"] == "reset":
        state, due, accept_until = "start", NEVER, Decimal(4)
    elif request["op"] == "send":
        value = request["fields"]["value"]
        is_first_job = state == "start" and value == 4 and now <= accept_until
        if is_first_job or (state == "finish" and value == 2):
            state, due = "process", now + 10
    else:
        while due <= now and not (outputs and request.get("until_output")):
            fields = {"value": 1 if state == "process" else 6}
            outputs.append({"time": float(due), "event": "out", "fields": fields})
            if state == "process":
                state, due = "finish", due + 7
            else:
                state, due, accept_until = "start", NEVER, due + 4
    print(json.dumps({"outputs": outputs}), flush=True)
