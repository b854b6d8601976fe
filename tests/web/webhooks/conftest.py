from tests.webhooks.fixtures import network, receiver, send

__all__ = ["network", "receiver", "send"]
