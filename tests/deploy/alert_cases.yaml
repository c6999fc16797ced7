# For `promtool test rules`: a healthy owner and standby raise nothing, and a daemon in trouble raises every alert.
rule_files: [../../deploy/prometheus/alerts.yaml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="roadstead", instance="a"}', values: 1x90}
      - {series: 'roadstead_ready{instance="a"}', values: 1x30 0 1x58}
      - {series: 'roadstead_port_owned{instance="a", port="X"}', values: 1x90}
      - {series: 'roadstead_port_owned{instance="b", port="X"}', values: 0x90}
      - {series: 'roadstead_solve_age_seconds{instance="a", port="X"}', values: 3610x90}
      - {series: 'roadstead_solve_age_seconds{instance="b", port="X"}', values: NaN+0x90}
      - {series: 'roadstead_plan_conflicts{instance="b", port="X"}', values: NaN+0x90}
      - {series: 'roadstead_plan_gap{instance="b", port="X"}', values: NaN+0x90}
      - {series: 'roadstead_fallbacks_total{instance="a", port="X"}', values: 2x90}
      - {series: 'roadstead_event_to_plan_seconds_bucket{port="X", le="5"}', values: 0+1x90}
      - {series: 'roadstead_event_to_plan_seconds_bucket{port="X", le="+Inf"}', values: 0+1x90}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[90m])', eval_time: 90m, exp_samples: []}
  - interval: 1m
    input_series:
      - {series: 'up{job="roadstead", instance="a"}', values: 0x90}
      - {series: 'roadstead_ready{instance="b"}', values: 0x90}
      - {series: 'roadstead_port_owned{port="X"}', values: 0x90}
      - {series: 'roadstead_solve_age_seconds{port="X"}', values: 0+60x90}
      - {series: 'roadstead_failures_total{port="X"}', values: 0+1x90}
      - {series: 'roadstead_fallbacks_total{port="X"}', values: 0x80 1x9}
      - {series: 'roadstead_rejects_total{port="X"}', values: 0x80 1x9}
      - {series: 'roadstead_plan_conflicts{port="X"}', values: 1x90}
      - {series: 'roadstead_plan_gap{port="X"}', values: 0.2x90}
      - {series: 'roadstead_lag_events{port="X"}', values: 0+100x90}
      - {series: 'roadstead_event_to_plan_seconds_bucket{port="X", le="60"}', values: 0x90}
      - {series: 'roadstead_event_to_plan_seconds_bucket{port="X", le="120"}', values: 0+1x90}
      - {series: 'roadstead_event_to_plan_seconds_bucket{port="X", le="+Inf"}', values: 0+1x90}
    promql_expr_test:
      - expr: count(count by (alertname) (ALERTS{alertstate="firing"}))
        eval_time: 90m
        exp_samples: [{labels: "{}", value: 11}]
