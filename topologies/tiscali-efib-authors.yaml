# The EFIB default point as its authors ran it.
#
# The set-up behind the EFIB authors' stored results (github.com/oascigil/efib), which is not their
# paper's Table 1. It needs the real map: emu maps fetch rocketfuel:3257
extends: tiscali-efib.yaml
topology:
  stand_in: null
origins:
  delay: 25ms
  at:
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
workload:
  catalog: 10000                     # so 19 chunks a router
