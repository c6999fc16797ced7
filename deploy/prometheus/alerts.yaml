# For a scrape job named roadstead. A standby reports NaN for a plan's gauges, which no comparison matches.
groups:
  - name: roadstead
    rules:
      - alert: RoadsteadDown
        expr: up{job="roadstead"} == 0 or absent(up{job="roadstead"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A daemon cannot be scraped. Check that it runs, and that the read token is right.
      - alert: RoadsteadNotReady
        expr: roadstead_ready == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot plan. Its /readyz says why."
      - alert: RoadsteadPortUnowned
        expr: max by (port) (roadstead_port_owned) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No daemon plans {{ $labels.port }}.
      - alert: RoadsteadPlanningStopped
        # While calls are listed a port is solved at least hourly. The plan's own age proves nothing on a quiet day.
        expr: roadstead_solve_age_seconds > 4500
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.port }} has not been solved for over an hour."
      - alert: RoadsteadFailures
        expr: sum by (port) (increase(roadstead_failures_total[10m])) > 3
        labels: {severity: critical}
        annotations:
          summary: Checkpoints or solves keep failing for {{ $labels.port }}. See the log.
      - alert: RoadsteadFallback
        expr: sum by (port) (increase(roadstead_fallbacks_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: The solver failed for {{ $labels.port }}, and a simple rule made the plan.
      - alert: RoadsteadConflict
        expr: roadstead_plan_conflicts > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The plan for {{ $labels.port }} has a conflict that a planner should look at.
      - alert: RoadsteadLagging
        expr: roadstead_lag_events > 1000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Events for {{ $labels.port }} arrive faster than they are read.
      - alert: RoadsteadSlowPlans
        expr: histogram_quantile(0.95, sum by (port, le) (rate(roadstead_event_to_plan_seconds_bucket[15m]))) > 60
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Plans for {{ $labels.port }} come over a minute after their events.
      - alert: RoadsteadWideGap
        expr: roadstead_plan_gap > 0.1
        for: 1h
        labels: {severity: info}
        annotations:
          summary: Plans for {{ $labels.port }} may be over 10% from the best. A longer --time-limit may help.
      - alert: RoadsteadRejects
        expr: sum by (port) (increase(roadstead_rejects_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Input for {{ $labels.port }} was rejected. The console lists the reasons.
