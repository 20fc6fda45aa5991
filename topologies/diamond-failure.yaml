# Two paths from the consumers to the origin, of which one fails.
#
# The short one fails for three seconds.
# Compare `--set forwarding=shortest-path`, with and without `--set reconverge=1s`.
format: 1
seed: 1
topology:
  links:
    - {a: west, b: north, delay: 5ms}
    - {a: north, b: east, delay: 5ms}
    - {a: west, b: south, delay: 12ms}
    - {a: south, b: east, delay: 12ms}
origins: {at: [east], delay: 10ms}
consumers: {at: [west]}
cache: {size: 50}
forwarding: stateful
workload:
  catalog: 10000
  zipf: 0.8
  rate: 400
  warmup: 2000
  duration: 8s
  timeout: 500ms
  retries: 1
events:                              # counted from the start of the measurement
  - {at: 2s, link: [north, east], down: true}
  - {at: 5s, link: [north, east], up: true}
reconverge: never                    # or how long new routes take, such as 1s
