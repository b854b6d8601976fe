import pytest

from balancing_service.api.rate_limit import Allowances


def test_a_token_over_its_limit_is_told_how_long_to_wait_and_others_go_on(api_as, settings):
    settings.RATE_LIMIT = 2
    eager, other = api_as("viewer"), api_as("viewer")
    replies = [eager.send("GET", "sites/") for _ in range(3)]
    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert 0 < int(replies[-1]["Retry-After"]) <= 30
    assert "2 requests a minute" in replies[-1].json()["detail"]
    assert other.send("GET", "sites/").status_code == 200
    settings.RATE_LIMIT = 0
    assert eager.send("GET", "sites/").status_code == 200


@pytest.mark.parametrize("per_minute", [1, 7, 600, 30_000])
def test_a_minutes_requests_pass_at_once_and_waiting_as_told_is_enough(per_minute):
    allowances, now = Allowances(), 1e6
    assert not any(allowances.take("token", per_minute, now) for _ in range(per_minute))
    waits = [allowances.take("token", per_minute, now) for _ in range(3)]
    assert waits == pytest.approx([60 / per_minute] * 3, rel=2e-3)
    assert allowances.take("token", per_minute, now + waits[0]) == 0


def test_a_steady_flood_passes_at_the_limits_rate():
    allowances = Allowances()
    passed = sum(not allowances.take("token", 60, tick / 10) for tick in range(6000))
    assert passed == pytest.approx(60 + 600, abs=1)
