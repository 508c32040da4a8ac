"""Which of this machine's addresses a class can reach. No host is contacted."""

import re
import socket
from ipaddress import ip_address
from typing import NamedTuple

import psutil

_VIRTUAL_NAME = re.compile(
    r"vmware|vmnet|virtual|vbox|hyper-v|veth|wsl|docker|podman|bridge|br[-\d]|vnic|vpn|tailscale"
    r"|zerotier|wireguard|^(u?tun|tap|wg|zt|cni|flannel)",
    re.IGNORECASE,
)
# Windows may call a virtual adapter just "Ethernet 2". These are the hardware addresses that
# VMware, VirtualBox, Hyper-V, Parallels and Docker give to theirs.
_VIRTUAL_HARDWARE = ("00:50:56:c0", "0a:00:27", "00:15:5d", "00:1c:42", "02:42")


class Adapter(NamedTuple):
    """A network adapter's name and IPv4 address, and whether it seems to be virtual."""

    name: str
    address: str
    virtual: bool


def adapters() -> list[Adapter]:
    """Those that are up, the likeliest for a classroom first."""
    links, found = psutil.net_if_stats(), []
    for name, entries in psutil.net_if_addrs().items():
        hardware = [
            e.address.lower().replace("-", ":") for e in entries if e.family == psutil.AF_LINK
        ]
        virtual = bool(_VIRTUAL_NAME.search(name)) or "".join(hardware).startswith(
            _VIRTUAL_HARDWARE
        )
        found += [
            Adapter(name, entry.address, virtual)
            for entry in entries
            if entry.family == socket.AF_INET and name in links and links[name].isup
        ]
    return sorted((each for each in found if not ip_address(each.address).is_loopback), key=_doubts)


def _doubts(adapter: Adapter) -> tuple[bool, ...]:
    address = ip_address(adapter.address)
    is_gateway = adapter.address.endswith(".1")  # of a network that this machine made itself
    return address.is_link_local, adapter.virtual, is_gateway, not address.is_private
