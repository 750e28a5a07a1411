"""Choosing the address at which SLURM's compute nodes can reach a scheduler on this machine."""

import socket
from ipaddress import ip_address

import psutil

from oilcast.common.errors import InputError
from oilcast.config.cluster import Cluster
from oilcast.run import slurm
from oilcast.run.dask_settings import LOOPBACK

_MAX_NODES_TO_LOOK_UP = 5  # Each may need a slow look-up of its name.
_ANY_PORT = 1  # Routing does not depend on the port.


def address_for_nodes(settings: Cluster) -> str:
    """Return the IPv4 address of this machine on which the scheduler should listen for workers.

    It is the address on `settings.interface` if that is set, and otherwise the one from which this
    machine reaches the compute nodes. That is the loopback address if the nodes are this machine.
    """
    if settings.interface:
        return _address_on_interface(settings.interface)
    try:
        nodes = slurm.list_node_addresses(settings.partition)[:_MAX_NODES_TO_LOOK_UP]
    except slurm.SlurmError as error:
        raise InputError(
            f"cluster: SLURM lists no nodes ({error}); set cluster.interface"
        ) from None

    candidates = [_own_address_towards(node) for node in nodes]
    own_addresses = [address for address in candidates if address is not None]
    if not own_addresses:
        raise InputError(
            f"cluster: this machine has no route to {', '.join(nodes) or 'any node'}; "
            "set cluster.interface to the network that they share"
        )
    for address in own_addresses:
        if not ip_address(address).is_loopback:
            return address
    return LOOPBACK


def _address_on_interface(interface: str) -> str:
    """Return the first IPv4 address of a network interface such as `ib0`, or raise InputError."""
    address_by_interface: dict[str, str] = {}
    for name, entries in psutil.net_if_addrs().items():
        for entry in entries:
            if entry.family == socket.AF_INET:
                address_by_interface.setdefault(name, entry.address)
    if interface not in address_by_interface:
        raise InputError(
            f"cluster.interface: {interface} has no address on this machine. "
            f"These interfaces have one: {', '.join(address_by_interface)}."
        )
    return address_by_interface[interface]


def _own_address_towards(node: str) -> str | None:
    """Return the address from which this machine would send to `node`, or None with no route."""
    try:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp_socket:
            # Connecting a UDP socket only consults the routing table: nothing is sent.
            udp_socket.connect((node, _ANY_PORT))
            address, _ = udp_socket.getsockname()
            return str(address)
    except OSError:
        return None
