"""Sends each Interest of a JSON list in turn, and prints a JSON list of the outcomes.

It first registers any further arguments as prefixes.
"""

import hashlib
import json
import sys
import time

from ndn.appv2 import NDNApp, pass_all
from ndn.encoding import Name
from ndn.security import DigestSha256Signer
from ndn.types import InterestNack, InterestTimeout

app = NDNApp()


async def fetch(name, parameters=None, **options):
    if parameters:
        options.update(app_param=parameters.encode(), signer=DigestSha256Signer(for_interest=True))
    start = time.monotonic()
    try:
        name, content, context = await app.express(name, pass_all, **{"lifetime": 20000, **options})
    except InterestNack as nack:
        return {"nack": nack.reason}
    except InterestTimeout:
        return "timeout"
    return {
        "ms": (time.monotonic() - start) * 1000,
        "name": Name.to_str(name),
        "content": bytes(content[:20]).decode(errors="replace"),
        "bytes": len(context["raw_packet"]),
        "digest": hashlib.sha256(context["raw_packet"]).hexdigest(),
    }


async def fetch_all():
    for prefix in sys.argv[2:]:
        await app.register(prefix)
    print(json.dumps([await fetch(**interest) for interest in json.loads(sys.argv[1])]))
    app.shutdown()


app.run_forever(fetch_all())
