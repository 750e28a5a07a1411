#!/bin/sh
# Runs a command with loopback as its only network, so that the test's SLURM can reach nothing else.
[ "$(id -u)" = 0 ] || as_root=--map-root-user
exec unshare $as_root --net --uts sh -ec '
    hostname localhost
    ip link set lo up
    # With 127.0.0.1 alone, the resolver takes the machine to have no IPv4 at all.
    ip address add 127.0.0.2/8 dev lo
    exec "$@"' sh "$@"
