# prometheus --config.file prometheus.yml --web.listen-address 127.0.0.1:9090
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: rsb
    static_configs:
      - targets: ["localhost:4444"] # rsb web
    # Where rsb web has a token:
    # authorization: {credentials_file: watch-token.txt}
