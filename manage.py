#!/usr/bin/env python3
"""The service's commands. Installed as a package, the same program is `balancing-service`."""

from balancing_service.cli import main

if __name__ == "__main__":
    main()
