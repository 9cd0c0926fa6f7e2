"""Drives rsb-python. Reads one JSON command a line, and prints one JSON object a line."""
import json
import logging
import os
import socket
import sys
import threading

import rsb
from rsb.patterns import RemoteCallError

logging.basicConfig(level=logging.WARNING)

# rsb-python serves on every interface, whatever its configuration says.
bind_anywhere = socket.socket.bind
socket.socket.bind = lambda self, address: bind_anywhere(self, ('127.0.0.1', address[1]))

printing = threading.Lock()
participants = {}


def emit(**values):
    with printing:
        print(json.dumps(values), flush=True)


def describe(event):
    meta = event.meta_data
    data = event.data
    if hasattr(data, 'process'):
        data = {'kind': data.kind, 'scope': data.scope, 'pid': data.process.id, 'host': data.host.id}
    elif not isinstance(data, (bool, float, str, type(None))):
        data = repr(data)
    return {
        'scope': event.scope.to_string(),
        'data': data,
        'method': event.method,
        'eventId': str(event.event_id.get_as_uuid()),
        'causes': [str(cause.get_as_uuid()) for cause in event.causes],
        'userInfos': dict(meta.user_infos),
        'userTimes': dict(meta.user_times),
    }


def listen(scope):
    participants[scope] = rsb.create_listener(scope)
    participants[scope].add_handler(lambda event: emit(event=describe(event)))


def count(scope, total):
    seen = []

    def handle(event):
        seen.append(event.event_id.sequence_number)
        if len(seen) == total:
            emit(counted=total, inOrder=seen == sorted(seen))

    participants[scope] = rsb.create_listener(scope)
    participants[scope].add_handler(handle)


def publish(scope, values, infos=None, method=None):
    with rsb.create_informer(scope, data_type=object) as informer:
        for value in values:
            event = rsb.Event(scope=informer.scope, data=value, data_type=type(value), method=method)
            for key, text in (infos or {}).items():
                event.meta_data.set_user_info(key, text)
            informer.publish_event(event)


def serve(scope):
    def fail(_):
        raise ValueError('the gripper is stuck')

    server = participants[scope] = rsb.create_local_server(scope)
    server.add_method('shout', lambda text: text.upper(), str, str)
    server.add_method('next', lambda number: number + 1, int, int)
    server.add_method('status', lambda: 'running', type(None), str)
    server.add_method('fail', fail, str, str)


def call(scope, method, argument):
    with rsb.create_remote_server(scope) as server:
        request = rsb.Event(data=argument, data_type=type(argument))
        try:
            return describe(server.get_method(method).asynchronous(request).get(60))
        except RemoteCallError as error:
            return {'error': str(error)}
        except Exception as error:
            return {'error': repr(error)}


def close(scope):
    participants.pop(scope).deactivate()


# A connection lasts only as long as a participant uses it.
keeper = rsb.create_informer('/keeper')
emit(ready=os.getpid())
for line in sys.stdin:
    number, name, *arguments = json.loads(line)
    emit(done=number, result=globals()[name](*arguments))
os._exit(0)
