# Names the sounds that a ROS robot hears, and sends the names back to it. The robot runs rosbridge.
#   rsb launch ros.yaml --set url=ws://robot:9090 --set model=sounds.model --output
# A model file that does not exist begins empty, for ROS nodes to teach.
variables:
  url: ws://localhost:9090
  model: sounds.model
  # Each of these is the option of that name, and is left out while it is empty.
  topic: ""
  pcm: ""
  cafile: ""
  frame: ""
  # With a microphone array, such as pepper, each sound gets its direction.
  array: ""
  # Paths count from where the launcher was started, not from this file.
  folder: ${PWD:-.}

x-stage: &stage
  ready: status
  restart: on-failure
  groups: hearing
  tab: Hearing
  cwd: ${folder}

components:
  recognizer:
    <<: *stage
    level: 1
    command: |
      if [ -n ${array} ]; then set -- --array ${array}; fi
      exec rsb run recognizer --model ${model} --create "$@"
  ros:
    <<: *stage
    level: 2
    command: |
      exec rsb run ros --url ${url} --topic ${topic} --pcm ${pcm} --cafile ${cafile} --frame ${frame}
