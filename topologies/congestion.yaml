# A congested link.
#
# Two regions share a fast link, and each has a slow one to the origin. In mid-run the slow link
# of `east` loses a third of its rate. cac keeps what is dearest to fetch, and search-cng looks for
# it in the other region. Compare `--set forwarding=shortest-path`, which saves the search's round
# trip, and then `--set cache.placement=lce` as well, under which the link overflows.
format: 1
seed: 1
topology:
  links:
    - {a: east, b: core, delay: 10ms, rate: 2.4Mbit, queue: 50}
    - {a: west, b: core, delay: 10ms, rate: 2.4Mbit, queue: 50}
    - {a: east, b: west, delay: 3ms, rate: 100Mbit}
    - {a: east, b: east-town, delay: 1ms, rate: 100Mbit}
    - {a: west, b: west-town, delay: 1ms, rate: 100Mbit}
origins: {at: [core], delay: 5ms}
consumers: {at: [east-town, west-town]}
cache: {size: 100, placement: cac}
forwarding: search-cng
workload:
  catalog: 2000
  zipf: 0.8
  rate: 600
  warmup: 20000
  duration: 8s
events:
  - {at: 4s, link: [east, core], rate: 1.6Mbit}
