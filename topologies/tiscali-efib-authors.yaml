# The EFIB default point as its authors ran it.
#
# The set-up behind the EFIB authors' stored results (github.com/oascigil/efib), which is not their
# paper's Table 1, with the rules of their simulator. docs/papers.md has the differences.
extends: tiscali-efib.yaml
origins:
  delay: 25ms
  at:
    stand_in: {lowest_degree: 16}
    measured:
      - "Bergamo,+Italy408"
      - "Cosenza,+Italy445"
      - "Dresden,+Germany332"
      - "Dresden,+Germany333"
      - "Dresden,+Germany334"
      - "Dresden,+Germany335"
      - "Dresden,+Germany336"
      - "New+York,+NY241"
      - "New+York,+NY242"
      - "New+York,+NY243"
      - "Paris251"
      - "Pisa,+Italy415"
      - "Rome,+Italy454"
      - "Rome,+Italy456"
      - "Salerno,+Italy417"
      - "San+Jose,+CA164"
cache:
  placement: {name: cache-once, form: icarus, fallback: none}
forwarding: {name: efib-dynamic, form: authors, raise: success}
workload:
  catalog: 10000                     # so 19 chunks a router
