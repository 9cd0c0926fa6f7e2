#!/usr/bin/env python3
"""Sends a WAV file to "rsb web", and prints the sounds that the recognizer hears in it.

    rsb run recognizer --model sounds.model &
    rsb web &
    python3 listen.py kitchen.wav
    arecord -f S16_LE -r 16000 | python3 listen.py -

It needs only Python's standard library. If the server has a token, set RSB_TRANSPORT_WS_TOKEN.
"""
import argparse
import http.client
import json
import os
import socket
import sys
import threading
import time
import urllib.parse
import wave

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument('file', help='a WAV file of integer samples, or - for standard input')
parser.add_argument('--url', default='http://localhost:4444', help='where "rsb web" serves')
parser.add_argument('--fast', action='store_true', help='do not wait for real time')
options = parser.parse_args()

# A branch of our own, so that we get the sounds of our audio alone.
BRANCH = f'python-{os.getpid()}'
FORMATS = {1: 'u8', 2: 's16le', 3: 's24le', 4: 's32le'}


def request(method, path, body=None):
    """Gives the response once its headers are there, and the socket."""
    url = urllib.parse.urlsplit(options.url)
    kind = http.client.HTTPSConnection if url.scheme == 'https' else http.client.HTTPConnection
    token = os.environ.get('RSB_TRANSPORT_WS_TOKEN')
    connection = kind(url.netloc)
    connection.request(method, path, body, {'Authorization': f'Bearer {token}'} if token else {})
    response = connection.getresponse()
    if response.status != 200:
        sys.exit(json.load(response)['error'])
    return response, connection.sock


def print_sounds(events):
    for line in events:
        sound = json.loads(line)['data']
        print(f"{sound['name']} {sound['confidence']:.0%}", flush=True)


def pieces(audio):
    """A tenth of a second at a time."""
    due = time.monotonic()
    while samples := audio.readframes(audio.getframerate() // 10):
        yield samples
        due += 0.1
        if not options.fast:
            time.sleep(max(0, due - time.monotonic()))


def main():
    audio = wave.open(sys.stdin.buffer if options.file == '-' else options.file, 'rb')
    events, listening = request('GET', f'/api/events/nao/audition/soundevent/{BRANCH}')
    printer = threading.Thread(target=print_sounds, args=[events], daemon=True)
    printer.start()
    query = f'rate={audio.getframerate()}&channels={audio.getnchannels()}&format={FORMATS[audio.getsampwidth()]}'
    request('POST', f'/api/audio/nao/audio/all/{BRANCH}?{query}', pieces(audio))
    # drain() answers once the last sound is published. Then nothing more will come.
    request('POST', '/api/call/recognizer/control/drain?timeout=60')
    socket.socket.shutdown(listening, socket.SHUT_WR)
    printer.join()


try:
    main()
except ConnectionError as error:
    sys.exit(f'Cannot reach {options.url}: {error.strerror}. Is "rsb web" running?')
except (EOFError, wave.Error):
    sys.exit(f'Python cannot read {options.file}. Convert it with: sox FILE -b 16 -t wavpcm NEW.wav')
except OSError as error:
    sys.exit(f'Cannot send {options.file}: {error.strerror}')
except KeyboardInterrupt:
    pass
