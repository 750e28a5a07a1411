#!/bin/sh
# Runs a command with no network but loopback, so that the test's SLURM can reach nothing else.
[ "$(id -u)" = 0 ] || as_root=--map-root-user
exec unshare $as_root --net --uts --mount sh -ec '
    hostname login
    ip link set lo up
    exec "$@"' sh "$@"
