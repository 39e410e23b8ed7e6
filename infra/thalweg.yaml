# The listeners of docker-compose.yml. Every service reads it: the decoder needs their settings too.
# Their ports are published on loopback only. Before you set BIND_ADDRESS, register your stations
# and change `accept` to `refuse`.
listeners:
  sl651: &listener
    host: 0.0.0.0
    unknownStations: accept
  slt812: *listener
  szy206: *listener
  slz388: *listener
  alert2: *listener
  adap: *listener
  geohazard: *listener
  gers: *listener
  cuwa: *listener
  viewshine: *listener
  joyo: *listener
  qzy: *listener
