# The hearing pipeline as four processes on the configured bus.
#   rsb launch hearing.yaml --set model=sounds.model                        listens to the microphone
#   rsb launch hearing.yaml --set model=sounds.model --set play=scene.wav   plays a file instead
variables:
  model:
  play: ""
  # Paths count from where the launcher was started, not from this file.
  folder: ${PWD:-.}

x-stage: &stage
  level: 1
  ready: status
  restart: on-failure
  groups: hearing
  tab: Hearing
  cwd: ${folder}

components:
  detector:
    <<: *stage
    command: [rsb, run, detector, --model, "${model}"]
  features:
    <<: *stage
    command: [rsb, run, features, --model, "${model}"]
  classifier:
    <<: *stage
    command: [rsb, run, classifier, --model, "${model}"]
  audio:
    <<: *stage
    level: 2
    command: |
      if [ -n ${play} ]; then exec rsb run player -f ${play} --name audio; fi
      exec rsb run microphone --name audio
