# The Max-Utility paper: placement by popularity, scarcity and reputation.
# docs/experiments.md lists every key.
format: 1
about: >
  Figure 2 of the Max-Utility paper on utility value-based caching. It gives neither its weights nor
  its reputations: ours are equal weights, and reputations of 1 and 0.5, chosen before any run.
lab: cache-provider.yaml
seeds: 5
records: false
quick:
  seeds: 2
  mode: simulated
  set: {workload: {warmup: 15000, requests: 5000}}
titles:
  diversity: diversity ratio
  cache_latency_high_ms: delay, high reputation (ms)
  node_hit_ratio: cache hit ratio
  cache.total: cache capacity
  workload.zipf: skewness α

studies:
  capacity:
    cases: &schemes
      scheme:
        CEE: {cache.placement: lce}
        Prob(0.3): {cache.placement: {name: fixed, p: 0.3}}
        ProbCache: {cache.placement: probcache}
        Max-Utility: {cache.placement: max-utility}
    vary: {cache.total: [10%, 20%, 30%, 40%, 50%]}
    figures:
      - &figure
        name: fig2-abc
        title: Figure 2, a to c
        y: [diversity, cache_latency_high_ms, node_hit_ratio]
        series: scheme
    claims:
      - &best
        says: Max-Utility has the highest diversity with any capacity
        value: diversity
        of: {scheme: Max-Utility}
        over: {scheme: [CEE, Prob(0.3), ProbCache]}
        is: above 1
      - <<: *best
        says: At 30%, its diversity is at least 50% above that of ProbCache and Prob(0.3)
        of: {scheme: Max-Utility, cache.total: 30%}
        over: {scheme: [Prob(0.3), ProbCache]}
        is: 1.5..
      - says: Its diversity falls by only 2% from 10% to 30% capacity
        value: diversity
        of: {scheme: Max-Utility, cache.total: 30%}
        over: {cache.total: 10%}
        is: 0.98..
      - <<: *best
        says: CEE has the lowest diversity
        of: {scheme: CEE}
        over: {scheme: [Prob(0.3), ProbCache, Max-Utility]}
        is: below 1
      - <<: *best
        says: Max-Utility has the least delay for highly reputed content with any capacity
        value: cache_latency_high_ms
        is: below 1
        cause: &weights >
          With equal weights, scarcity outweighs popularity, so the network keeps one copy of nearly
          everything, seldom near those who ask. See the study of weights.
      - <<: *best
        says: ProbCache and Prob(0.3) have a higher hit ratio than CEE
        value: node_hit_ratio
        of: {scheme: [Prob(0.3), ProbCache]}
        over: {scheme: CEE}
      - <<: *best
        says: Max-Utility has the highest hit ratio with any capacity
        value: node_hit_ratio
        cause: *weights
      - <<: *best
        says: At 10%, its hit ratio is at least 44% above ProbCache's
        value: node_hit_ratio
        of: {scheme: Max-Utility, cache.total: 10%}
        over: {scheme: ProbCache}
        is: 1.44..
        cause: *weights

  skewness:
    cases: *schemes
    vary: {workload.zipf: [0.2, 0.4, 0.6, 0.8, 1.0, 1.2]}
    figures:
      - {<<: *figure, name: fig2-def, title: "Figure 2, d to f"}
    claims:
      - {<<: *best, says: Max-Utility has the highest diversity at any skewness}
      - says: Its diversity falls by at most 8% from α = 0.2 to 1.2
        value: diversity
        of: {scheme: Max-Utility, workload.zipf: 1.2}
        over: {workload.zipf: 0.2}
        is: 0.92..
      - <<: *best
        says: It has the least delay for highly reputed content at any skewness
        value: cache_latency_high_ms
        is: below 1
        cause: *weights
      - <<: *best
        says: It has the highest hit ratio at any skewness
        value: node_hit_ratio
        cause: *weights

  weights:
    about: How much the weights of popularity, scarcity and reputation matter, at the default point.
    cases:
      weights:
        "1, 1, 1": {}
        "1, 0.1, 0.1": {cache.placement: {beta: 0.1, gamma: 0.1}}
        "1, 0.01, 0.01": {cache.placement: {beta: 0.01, gamma: 0.01}}
        "1, 0.001, 0.001": {cache.placement: {beta: 0.001, gamma: 0.001}}
        "1, 0, 0": {cache.placement: {beta: 0, gamma: 0}}
    figures:
      - {name: weights, title: Max-Utility by its weights, kind: ranked, y: [diversity, cache_latency_high_ms, node_hit_ratio]}

  real-packets:
    about: The default point, at 500 requests a second.
    mode: both
    seeds: 2
    set: {workload: {rate: 500, requests: 2500}}
    cases: *schemes
    figures:
      - {name: real-packets, title: The default point, y: [diversity, cache_latency_high_ms, node_hit_ratio]}
