# GEANT, where every router publishes.
#
# The common scenario of Bernardini, Silverston and Festor, "A comparison of caching strategies for
# content centric networking" (Globecom 2015), on GEANT: emu maps fetch ccnsim:geant
format: 1
topology:
  map: ccnsim:geant
  stand_in: {kind: isp, routers: 22, links: 37}
routing: hops
origins: {at: all, attach: local}    # every router publishes
cache:
  size: 100
workload:
  catalog: 1000000
  zipf: 1.1
  rate: 1                            # ours: the paper gives a day, but no rate
  warmup: 86400                      # ours too
  duration: 24h
