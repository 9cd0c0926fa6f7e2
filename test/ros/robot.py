"""A ROS 1 node that plays a 16-bit WAV file as naoqi_driver or audio_capture would, and prints what comes back.

Usage: robot.py FILE naoqi|capture SPEED. It plays the file for each line on its standard input.
"""
import array
import json
import random
import sys
import time
import wave

import rospy
from audio_common_msgs.msg import AudioData, AudioDataStamped, AudioInfo
from geometry_msgs.msg import PoseStamped
from naoqi_bridge_msgs.msg import AudioBuffer
from std_msgs.msg import String

FRAMES = 4096
path, driver, speed = sys.argv[1], sys.argv[2], float(sys.argv[3])
rospy.init_node("robot", disable_signals=True)


def report(topic, data):
    sys.stdout.write(json.dumps({"topic": topic, "data": data}) + "\n")
    sys.stdout.flush()


def report_pose(pose):
    report("pose", {"frame": pose.header.frame_id, "stamp": pose.header.stamp.to_sec(), "y": pose.pose.position.y})


results = [
    rospy.Subscriber("/hearing/" + name, String, lambda text, name=name: report(name, text.data))
    for name in ("sound", "event", "reply")
]
results.append(rospy.Subscriber("/hearing/sound_direction", PoseStamped, report_pose))

audio = wave.open(path)
rate, channels = audio.getframerate(), audio.getnchannels()
if driver == "naoqi":
    publisher = rospy.Publisher("/naoqi_driver/audio", AudioBuffer, queue_size=10000)
else:
    twin = rospy.Publisher("/audio/audio", AudioData, queue_size=1)
    publisher = rospy.Publisher("/audio/audio_stamped", AudioDataStamped, queue_size=10000)
    info = rospy.Publisher("/audio/audio_info", AudioInfo, queue_size=1, latch=True)
    info.publish(AudioInfo(channels, rate, "S16LE", 128, "wave"))

while sys.stdin.readline():
    while not all(end.get_num_connections() for end in [publisher, *results]):
        time.sleep(0.05)
    time.sleep(0.2)
    audio.rewind()
    start = time.time()
    report("start", start)
    while audio.tell() < audio.getnframes():
        first = audio.tell() / rate
        data = audio.readframes(FRAMES)
        arrival = audio.tell() / rate + random.uniform(0, 0.03)
        time.sleep(max(0, start + arrival / speed - time.time()))
        if driver == "naoqi":
            message = AudioBuffer(frequency=rate, channelMap=bytes(range(channels)), data=array.array("h", data))
        else:
            message = AudioDataStamped(audio=AudioData(data))
        message.header.stamp = rospy.Time.from_sec(start + (arrival if driver == "naoqi" else first))
        publisher.publish(message)
    report("end", time.time())
