"""A camera on loopback, from GStreamer's RTSP server. Usage: camera.py PORT PASSWORD. Its audio is synthetic noise."""
import sys
import gi

gi.require_version('Gst', '1.0')
gi.require_version('GstRtspServer', '1.0')
from gi.repository import GLib, Gst, GstRtspServer as Rtsp

NOISE = 'audiotestsrc is-live=true wave=pink-noise volume=0.02 samplesperbuffer=320 ! audio/x-raw,channels=1,rate='
VIDEO = 'videotestsrc is-live=true ! video/x-raw,width=64,height=48,framerate=2/1,format=I420 ! jpegenc ! rtpjpegpay'
PATHS = {
    '/aac': f'{VIDEO} name=pay0 {NOISE}16000 ! audioconvert ! avenc_aac ! rtpmp4gpay name=pay1 pt=97',
    '/g711': f'{NOISE}8000 ! alawenc ! rtppcmapay name=pay0',
    '/video': f'{VIDEO} name=pay0',
}

port, password = sys.argv[1:]
Gst.init(None)
server = Rtsp.RTSPServer(address='127.0.0.1', service=port)
token = Rtsp.RTSPToken()
token.set_string('media.factory.role', 'user')
auth = Rtsp.RTSPAuth()
auth.set_supported_methods(2)  # Digest, as cameras ask for
auth.add_digest('admin', password, token)
server.set_auth(auth)
for path, pipeline in PATHS.items():
    factory = Rtsp.RTSPMediaFactory()
    factory.set_launch(f'( {pipeline} )')
    rights = Rtsp.RTSPPermissions()
    for right in ('access', 'construct'):
        rights.add_permission_for_role('user', f'media.factory.{right}', True)
    factory.set_permissions(rights)
    server.get_mount_points().add_factory(path, factory)
if not server.attach(None):
    sys.exit('The port is taken')
print('ready', flush=True)
GLib.MainLoop().run()
