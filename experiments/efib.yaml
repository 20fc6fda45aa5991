# The EFIB paper: finding copies off the path.
# docs/experiments.md lists every key.
format: 1
about: >
  Figures 4 to 9 of Ascigil, Sourlas, Psaras and Pavlou, "A native content discovery mechanism for
  the information-centric networks" (ICN 2017), at the scale of its Table 1. In the claims,
  intra-AS discovery includes what was found on both sides, which favours the paper.
lab: tiscali-efib.yaml
seeds: 3
records: false
set: {workload.duration: 2h}
quick:
  seeds: 2
  mode: simulated
  set: {workload: {catalog: 10000, warmup: 20000, duration: 100s}}
titles:
  discovery_intra: intra-AS
  discovery_both: both
  discovery_inter: inter-AS
  discovery_failed: failed
  discovery_intra + discovery_both + discovery_inter + discovery_failed: share of first attempts
  latency_mean_ms: latency (ms)
  data_copies: Data copies
  interest_hops: Interest hops
  forwarding.table_ratio: EFIB size ÷ cache size
  cache.total: storage ÷ catalog
  workload.zipf: Zipf exponent
  forwarding.extra_budget: extra budget a
  forwarding.increase: additive increase d

studies:
  fig4:
    cases:
      scheme:
        NDN: {forwarding: shortest-path, cache.placement: probcache}
        Stop-and-wait: {forwarding: efib-stop-and-wait}
        Multicast: {forwarding: efib-multicast}
        Static: &static {forwarding: efib-static}
        Dynamic: &dynamic {forwarding: efib-dynamic}
        NRR: &nrr {forwarding: {name: nrr, origin: last}}
    figures:
      - &discovery
        name: fig4-discovery
        title: Where requests found their content
        kind: stacked
        y: [discovery_intra, discovery_both, discovery_inter, discovery_failed]
      - &costs
        name: fig4-costs
        title: Latency and overhead
        y: [latency_mean_ms, data_copies, interest_hops]
    claims:
      - says: Stop-and-wait is slower than Multicast
        value: latency_mean_ms
        of: {scheme: Stop-and-wait}
        over: {scheme: Multicast}
        is: above 1
      - says: Stop-and-wait fetches no duplicates
        value: data_copies
        of: {scheme: Stop-and-wait}
        is: ..1.001
      - says: The dynamic cost has over three times the intra-AS discovery of NDN
        value: &found discovery_intra + discovery_both
        of: {scheme: Dynamic}
        over: {scheme: NDN}
        is: above 3
        cause: >
          The authors' own stored results give 2.4 times, for a catalog of 10^4. Their baseline is
          ProbCache, as here.
      - says: The static cost fetches nearly 30% from both sides
        value: discovery_both
        of: {scheme: Static}
        is: 0.27..0.33
        cause: &catalog >
          The authors' stored results are for 10^4 objects, not the 10^6 of their Table 1. With 10^6
          the caches are still filling when the run ends, and the more so the larger they are.
      - says: The dynamic cost fetches at most 10.8% from both sides
        value: discovery_both
        of: {scheme: Dynamic}
        is: ..0.108
        cause: &static_cost >
          With 10^6 objects, few positions of a table are used twice, so the dynamic cost hardly
          rises and acts like the static one. The authors' stored results are for 10^4.
      - says: The dynamic cost's intra-AS discovery is comparable to NRR's
        value: *found
        of: {scheme: Dynamic}
        over: {scheme: NRR}
        is: 0.9..1.1
      - says: The static cost's probes succeed 57% of the time
        value: trail_success
        of: {scheme: Static}
        is: 0.513..0.627
        cause: >
          Their placement can keep no copy, so more of their trails lead to nothing, and their
          stored results are for 10^4 objects.

  fig5:
    cases:
      scheme:
        Static: *static
        Dynamic: *dynamic
        NRR: {<<: *nrr, forwarding.table_ratio: null}
    vary: {forwarding.table_ratio: [2, 8, 32, 128, 512]}
    figures:
      - {<<: *discovery, name: fig5-discovery, panel: scheme}
      - {<<: *costs, name: fig5-costs, series: scheme, log: x}
    claims:
      - says: Intra-AS discovery is flat beyond an EFIB of 128 times the cache
        value: *found
        of: {scheme: [Static, Dynamic], forwarding.table_ratio: 512}
        over: {forwarding.table_ratio: 128}
        is: 0.9..1.1
      - says: Under 8% of the dynamic cost's requests run out of budget
        value: discovery_failed
        of: {scheme: Dynamic}
        is: below 0.08
      - says: With a large EFIB, the dynamic cost fetches fewer copies than the static
        value: data_copies
        of: {scheme: Dynamic, forwarding.table_ratio: [128, 512]}
        over: {scheme: Static}
        is: below 1

  fig6:
    cases: &budgets_and_nrr
      scheme: {Static: *static, Dynamic: *dynamic, NRR: *nrr}
    vary: {cache.total: [0.1, 0.3, 0.5, 0.8, 0.9]}
    figures:
      - {<<: *discovery, name: fig6-discovery, panel: scheme}
      - {<<: *costs, name: fig6-costs, series: scheme}
    claims:
      - says: With storage of 0.8, the dynamic cost fetches under 4% from both sides
        value: discovery_both
        of: {scheme: Dynamic, cache.total: 0.8}
        is: below 0.04
        cause: *static_cost
      - says: With storage of 0.9, the static cost fetches over 40% from both sides
        value: discovery_both
        of: {scheme: Static, cache.total: 0.9}
        is: above 0.4
        cause: *catalog
      - says: Both costs have nearly NRR's latency, with any storage
        value: latency_mean_ms
        of: {scheme: [Static, Dynamic]}
        over: {scheme: NRR}
        is: 0.9..1.1

  fig7:
    cases: *budgets_and_nrr
    vary: {workload.zipf: [0.1, 0.4, 0.7, 1.0]}
    figures:
      - {<<: *discovery, name: fig7-discovery, panel: scheme}
      - {<<: *costs, name: fig7-costs, series: scheme}
    claims:
      - says: A lower Zipf exponent brings more fetches from both sides
        value: discovery_both
        of: {scheme: [Static, Dynamic], workload.zipf: 0.4}
        over: {workload.zipf: 1.0}
        is: above 1
      - says: The dynamic cost has a lower latency than the static
        value: latency_mean_ms
        of: {scheme: Dynamic}
        over: {scheme: Static}
        is: below 1
        cause: >
          Their latency leaves out the request's leg. Here the two costs act almost alike.

  fig8:
    cases:
      scheme: {Static: *static, Dynamic: *dynamic}
    vary: {forwarding.extra_budget: [1, 2, 3, 4]}
    figures:
      - {<<: *discovery, name: fig8-discovery, panel: scheme}
      - {<<: *costs, name: fig8-costs, series: scheme}
    claims:
      - says: A budget beyond h + 2 hardly changes what the static cost finds
        value: *found
        of: {scheme: Static, forwarding.extra_budget: 4}
        over: {forwarding.extra_budget: 2}
        is: 0.9..1.1
      - says: A larger budget brings the dynamic cost more fetches from both sides
        value: discovery_both
        of: {scheme: Dynamic, forwarding.extra_budget: 4}
        over: {forwarding.extra_budget: 1}
        is: above 1
      - says: With a = 1, the dynamic cost finds 38.3% off the path
        value: discovery_off_path
        of: {scheme: Dynamic, forwarding.extra_budget: 1}
        is: 0.345..0.421
        cause: *static_cost
      - says: With a = 1, the static cost finds 26.8% off the path
        value: discovery_off_path
        of: {scheme: Static, forwarding.extra_budget: 1}
        is: 0.241..0.295
        cause: *catalog

  fig9:
    vary: {forwarding.increase: [0.25, 1, 2, 3]}
    figures:
      - {<<: *discovery, name: fig9-discovery}
      - {<<: *costs, name: fig9-costs}
    claims:
      - says: A larger increase brings fewer fetches from both sides
        value: discovery_both
        of: {forwarding.increase: 3}
        over: {forwarding.increase: 0.25}
        is: below 1
      - says: A larger increase brings a higher latency
        value: latency_mean_ms
        of: {forwarding.increase: 3}
        over: {forwarding.increase: 0.25}
        is: above 1

  real-packets:
    about: The default point, measured briefly after the same warm-up.
    mode: both
    seeds: 2
    set: {workload.duration: 30s}
    cases:
      scheme: {Dynamic: *dynamic}
    figures:
      - {<<: *discovery, name: real-packets-discovery, x: mode}
      - {<<: *costs, name: real-packets-costs}
