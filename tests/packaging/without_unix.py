"""As sitecustomize, this takes away what Python lacks on Windows. It cannot imitate its paths or file locks."""

import os
import select
import signal
import sys

# These have a Windows branch, but choose it by the name of the system.
import billiard.compat  # noqa: F401
import psutil  # noqa: F401

for _module in ("fcntl", "grp", "pty", "pwd", "resource", "syslog", "termios", "tty"):
    sys.modules[_module] = None

for _module, _names in {
    os: "fork forkpty killpg setsid getpgid setpgid getgid getegid setuid setgid chown fchmod mkfifo getloadavg",
    select: "epoll poll",
    signal: "SIGALRM SIGHUP SIGKILL SIGQUIT SIGUSR1 SIGUSR2 alarm setitimer pause",
}.items():
    for _name in _names.split():
        delattr(_module, _name)
