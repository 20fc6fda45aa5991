"""Answers each Interest under a prefix with signed Data, and prints that Data's digest.

The last component says what to make: `size=N` gives a packet of N bytes, and `fresh=N` one that
is fresh for N ms. With `skip=N`, the first N Interests for the name get nothing, and `wait=N` answers
after N ms. An Interest that can be a prefix gets a longer name.
"""

import collections
import hashlib
import os
import sys
import time

from Cryptodome.PublicKey import ECC
from ndn.appv2 import NDNApp, pass_all
from ndn.encoding import Component, Name
from ndn.security import HmacSha256Signer, Sha256WithEcdsaSigner

app = NDNApp()
ECDSA = Sha256WithEcdsaSigner("/key", ECC.generate(curve="P-256").export_key(format="DER"))
# Its signatures all have one length.
HMAC = HmacSha256Signer("/key", b"secret")
ASKED = collections.Counter()


def answer(name, parameters, reply, context):
    key, _, number = bytes(Component.get_value(name[-1])).partition(b"=")
    ASKED[Name.to_str(name)] += 1
    if key == b"skip" and ASKED[Name.to_str(name)] <= int(number):
        print("skipped", flush=True)
        return
    if key == b"wait":
        time.sleep(int(number) / 1000)
    if context["int_param"].can_be_prefix:
        name = [*name, Component.from_version(7)]
    if key == b"size":
        rest = len(app.make_data(name, bytes(300), HMAC)) - 300
        packet = app.make_data(name, os.urandom(int(number) - rest), HMAC)
    else:
        freshness = int(number) if key == b"fresh" else None
        packet = app.make_data(name, parameters or os.urandom(8), ECDSA, freshness_period=freshness)
    print("made", hashlib.sha256(packet).hexdigest(), flush=True)
    reply(packet)


async def register():
    prefix = Name.from_str(sys.argv[1])
    app.attach_handler("/", answer, pass_all)
    print("registered" if await app.register(prefix) else "refused", flush=True)


app.run_forever(register())
