"""Another forwarder at NDN's port. It answers each Interest in 400 fragments, with a congestion
mark on the first alone, and prints the Interest's own mark. Before that it sends a datagram of junk.
"""

import socket

from ndn import encoding
from ndn.security import DigestSha256Signer

COUNT = 400


def element(kind, value):
    length = bytes([len(value)]) if len(value) < 253 else b"\xfd" + len(value).to_bytes(2, "big")
    return bytes([kind]) + length + value


udp = socket.socket(type=socket.SOCK_DGRAM)
udp.bind(("", 6363))
print("bound", flush=True)
while True:
    packet, peer = udp.recvfrom(9000)
    arrived = encoding.parse_lp_packet_v2(packet)
    print("mark", arrived.congestion_mark, flush=True)
    name = encoding.parse_interest(arrived.fragment)[0]
    data = bytes(encoding.make_data(name, encoding.MetaInfo(), bytes(4000), DigestSha256Signer()))
    udp.sendto(b"junk", peer)
    for index in range(COUNT):
        numbers = [(81, index, 8), (82, index, 2), (83, COUNT, 2)]
        head = b"".join(element(kind, it.to_bytes(size, "big")) for kind, it, size in numbers)
        mark = b"\xfd\x03\x40\x01\x01" * (index == 0)
        piece = data[len(data) * index // COUNT : len(data) * (index + 1) // COUNT]
        udp.sendto(element(100, head + mark + element(80, piece)), peer)
