# Three routers in a line, with consumers at one end and an origin at the other.
# Copy it, change it, and try it with `emu check`. docs/labs.md lists every key.
format: 1
seed: 1
topology:
  links:
    - {a: r1, b: r2, delay: 5ms}     # one way; also rate, loss, jitter and queue
    - {a: r2, b: r3, delay: 10ms}
origins:
  at: [r3]
  delay: 20ms
consumers:
  at: [r1]
cache:
  size: 50                           # chunks per router
  placement: lcd                     # `emu policies` lists them all
  replacement: lru
workload:
  catalog: 1000
  zipf: 0.9
  rate: 500                          # requests a second
  warmup: auto                       # simulated until the results settle; 0 is a cold start
  requests: 2000
