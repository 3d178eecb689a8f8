"""The candidates of the two extractors, as one list."""

from sidkit_core.minutiae import BIFURCATION, ENDING, MAX_CANDIDATES, TURN, Minutia, Template, candidates_of
from sidkit_host.fingerprints.fusion import fused
from support.specimens import live


def rows(networks, boards):
    """Return quality, x, y, angle and kind of each."""
    return list(zip(*candidates_of(fused(Template(networks), networks, live(boards))), strict=True))


def test_what_both_found_is_one_candidate_between_the_two_also_across_angle_zero():
    network, board = Minutia(5000, 5000, TURN - 100, ENDING, 75), Minutia(5400, 4800, 500, BIFURCATION, 25)
    assert rows([network], [board]) == [(55, 5100, 4950, 50, ENDING)]


def test_what_one_alone_found_keeps_that_one_s_share():
    network = Minutia(5000, 5000, 0, ENDING, 100)
    for board in (network.replace(x=5600), network.replace(angle=TURN // 12)):
        assert rows([network], [board]) == [
            (60, 5000, 5000, 0, ENDING),
            (40, board.x, 5000, board.angle, ENDING),
        ]
    assert [row[0] for row in rows([network], []) + rows([], [network])] == [60, 40]


def test_each_is_paired_once_and_with_the_closest():
    network = Minutia(5000, 5000, 0, ENDING, 50)
    found = rows([network], [network.replace(x=5300, quality=60), network.replace(x=4900)])
    assert [row[:2] for row in found] == [(50, 4950), (24, 5300)]


def test_the_faintest_are_left_out_and_the_minutiae_stay_the_network_s():
    many = [Minutia(1000 * k, 0, 0, ENDING, k) for k in range(1, 101)]
    assert [row[1] for row in rows(many, [])] == [m.x for m in many[::-1][:MAX_CANDIDATES]]
    assert rows(many[:7], []) == []
    stored = Template(many[90:], quality=70)
    assert fused(stored, many, live(many[:50])) == stored
