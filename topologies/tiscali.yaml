# Tiscali's backbone, with a million objects.
#
# Tiscali's European backbone as Rocketfuel measured it (AS 3257), with a consumer and a cache on
# every router. Get the map with `emu maps fetch rocketfuel:3257`; without it, a stand-in runs.
format: 1
seed: 1
topology:
  map: rocketfuel:3257
  stand_in: {kind: isp, routers: 161, links: 328}
routing: delay
origins:
  at: {lowest_degree: 16}
  delay: 15ms..35ms
consumers:
  at: all
cache:
  total: 0.3                         # of the catalog: 1,863 chunks a router
  replacement: lru                   # placement is lce, unless the forwarding brings its own
forwarding: shortest-path
workload:
  catalog: 1000000
  zipf: 0.7
  rate: 1000
  warmup: 720000
  warmup_mode: simulated             # only the measurement takes real time
  requests: 20000
  chunk_size: 1KB
