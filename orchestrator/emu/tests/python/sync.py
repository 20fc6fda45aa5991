"""A peer of State Vector Sync. It ends once it has heard of this many peers, and names them."""

import asyncio
import os
import sys

from ndn.app_support.svs import SvsInst
from ndn.appv2 import NDNApp, pass_all
from ndn.encoding import Name
from ndn.security import DigestSha256Signer

app = NDNApp()


async def take_part():
    signer = DigestSha256Signer(for_interest=True)
    group = SvsInst("/sync", "/" + os.environ["EMU_NODE"], lambda _: None, signer, pass_all)
    group.start(app)
    await app.register("/sync")
    # It goes on for a while, so that the others hear of it too.
    left = 5
    while left:
        group.new_data()
        await asyncio.sleep(0.2)
        left -= len(group.local_sv) == int(sys.argv[1])
    print(*sorted(Name.to_str(it) for it in group.local_sv))
    app.shutdown()


app.run_forever(take_part())
