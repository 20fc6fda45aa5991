"""Sends an element of junk, then an Interest with a congestion mark. It prints the Data's mark and
the length of its content.
"""

import socket
import sys

from ndn import encoding
from ndn.encoding.ndnlp_v2 import LpPacket, LpPacketValue

marked = LpPacket()
marked.lp_packet = LpPacketValue()
marked.lp_packet.congestion_mark = 7
marked.lp_packet.fragment = encoding.make_interest(sys.argv[1], encoding.InterestParam(nonce=1))

stream = socket.socket(socket.AF_UNIX)
stream.connect("/run/nfd/nfd.sock")
stream.settimeout(20)
stream.sendall(b"\x09\x00" + marked.encode())
answer = encoding.parse_lp_packet_v2(stream.recv(9000))
print(answer.congestion_mark, len(encoding.parse_data(answer.fragment)[2]))
