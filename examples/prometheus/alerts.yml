groups:
  - name: rsb
    rules:
      - alert: RobotUnreachable
        expr: up{job="rsb"} == 0
        for: 1m
        annotations:
          summary: "rsb web at {{ $labels.instance }} does not answer, so nothing is known of the robot."
      - alert: RobotDeaf
        expr: rsb_deaf == 1
        for: 1m
        annotations:
          summary: 'The robot at {{ $labels.instance }} names no sounds. "rsb health" says why.'
      - alert: ComponentUnwell
        expr: rsb_component_well == 0
        for: 2m
        annotations:
          summary: '{{ $labels.component }} is not well. "rsb health" says why.'
      - alert: ComponentRestarting
        expr: increase(rsb_component_restarts_total[15m]) > 3
        annotations:
          summary: "{{ $labels.component }} is restarted again and again. Read its log."
      - alert: AudioLost
        expr: rate(rsb_audio_lost_seconds_total[5m]) > 0.01
        for: 5m
        annotations:
          summary: "Over 1% of the audio on {{ $labels.scope }} does not reach {{ $labels.component }}."
      - alert: NamesLate
        expr: histogram_quantile(0.9, rate(rsb_name_delay_seconds_bucket{stage="final"}[15m])) > 5
        for: 15m
        annotations:
          summary: "Sounds are named over 5 s after their end."
