# The EFIB paper's default point.
#
# Table 1 of Ascigil, Sourlas, Psaras and Pavlou, "A native content discovery mechanism for the
# information-centric networks" (ICN 2017). docs/papers.md has the results.
# Its other schemes: --set forwarding=efib-static, efib-multicast, efib-stop-and-wait or nrr.
# Its on-path NDN: --set forwarding=shortest-path --set cache.placement=probcache
format: 1
seed: 1
topology:
  map: rocketfuel:3257
  stand_in: {kind: isp, routers: 161, links: 328}
routing: delay
origins:
  at: {lowest_degree: 16}
  delay: 15ms..35ms                  # 30 to 70 ms there and back
consumers:
  at: all
cache:
  total: 0.3
  placement: cache-once
  replacement: lru
forwarding:
  name: efib-dynamic
  extra_budget: 2                    # a
  cost: 1                            # b
  increase: 1                        # d
  decrease: 2                        # e
  table_ratio: 128
workload:
  catalog: 1000000
  zipf: 0.7
  rate: 100
  warmup: 720000                     # two hours, simulated
  duration: 60s                      # the paper's two hours: emu sim --set workload.duration=7200s
