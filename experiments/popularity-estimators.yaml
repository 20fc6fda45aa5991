# Four estimators of popularity.
# docs/experiments.md lists every key.
format: 1
about: >
  Figures 2 to 5 of Ioannou and Weber, "Exploring content popularity in information-centric
  networks": how far each estimator's ranking of chunks is from the producer's. A run at this scale
  has about 30 million requests.
lab: exodus.yaml
seeds: 10
records: false
cases:
  estimator:
    CS: {cache.placement.estimator: chunk-sum}
    CM: {cache.placement.estimator: chunk-max}
    OS: {cache.placement.estimator: object-sum}
    OA: {cache.placement.estimator: object-average}
quick:
  seeds: 2
  mode: simulated
  set:
    consumers.per_router: 10..30
    cache.size: 2
    workload: {object_size: {mean: 100KB, deviation: 98KB}, think: 10ms, requests: 1200}
titles:
  rank_error_share: rank difference ÷ chunks ranked
  workload.zipf: α
  workload.plateau: q

studies:
  accuracy:
    cases:
      suppression:
        no suppression: {cache.placement.aggregation: "off"}
        suppression: {cache.placement.aggregation: "on"}
    vary:
      workload.plateau: [0.5, 5]
      workload.zipf: [0.8, 1.0, 1.5, 2.0, 2.5]
    figures:
      - name: fig2-to-5
        title: The error of four estimators of popularity
        x: workload.zipf
        y: rank_error_share
        series: estimator
        panel: [suppression, workload.plateau]
    claims:
      - &lower
        says: CM is the most accurate
        value: rank_error_share
        of: {estimator: CM}
        over: {estimator: [CS, OS, OA]}
        mean_over: workload.zipf
        is: below 1
        cause: >
          Not isolated. With the paper's consumers and a hundredth of its object size, every ranking
          is close to chance. With one consumer on each gateway, CM is the most accurate.
      - <<: *lower
        says: Without suppression and with q = 0.5, CM's error is at least 18% below the others'
        of: {estimator: CM, suppression: no suppression, workload.plateau: 0.5}
        is: ..0.82
      - <<: *lower
        says: Without suppression and with q = 5, it is at least 23% below
        of: {estimator: CM, suppression: no suppression, workload.plateau: 5}
        is: ..0.77
      - <<: *lower
        says: OA is more accurate than OS
        of: {estimator: OA}
        over: {estimator: OS}
        cause: null
      - <<: *lower
        says: With suppression, OA is more accurate than CS
        of: {estimator: OA, suppression: suppression}
        over: {estimator: CS}
        cause: null
      - <<: *lower
        says: Estimates by chunk are at least 23% more accurate than those by object
        of: {estimator: [CS, CM]}
        over: {estimator: [OS, OA]}
        mean_over: [estimator, workload.zipf, workload.plateau, suppression]
        is: ..0.77

  real-packets:
    about: >
      The default point with one consumer on each gateway and objects of about 25 chunks, since two
      cores cannot carry the paper's 11,600 downloads at once.
    mode: both
    seeds: 2
    set:
      consumers.per_router: 1
      cache.size: 2
      workload: {object_size: {mean: 200KB, deviation: 196KB}, think: 20ms, requests: 116}
    figures:
      - {name: real-packets, title: A small default point, y: [rank_error_share, hit_ratio, latency_mean_ms]}
