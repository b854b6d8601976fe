from balancing_service.queueing.turns import TurnsInMemory, Work


def test_owners_take_turns_in_each_lane_and_a_row_that_is_sent_again_keeps_its_place():
    turns = TurnsInMemory()
    names = ("a1", "a2", "a3", "a1", "b1", "b2")
    assert [turns.add("quick", name[0], Work("jobs.analysis", name)) for name in names] == [1, 2, 3, 0, 4, 5]
    assert turns.take("heavy", 1) == []
    taken = [[work.row_id for work in turns.take("quick", most)] for most in (1, 3, 3)]
    assert taken == [["a1"], ["b1", "a2", "b2"], ["a3"]]
