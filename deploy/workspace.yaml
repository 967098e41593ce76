# One code server for each site. Put in the name of the host that holds the site's folder.
load_from:
  - grpc_server:
      location_name: north
      host: 127.0.0.1
      port: 4001
  - grpc_server:
      location_name: south
      host: 127.0.0.1
      port: 4002
