import zxingcpp

from sidkit_tools.simulators.specimen import card
from support import specimens


def test_the_card_is_id_1_and_a_plain_reader_reads_it():
    picture = card.card_picture(specimens.payload())
    assert [round(side * 25.4 / card.DPI, 1) for side in picture.size] == [85.6, 54.0]
    assert [found.bytes for found in zxingcpp.read_barcodes(picture.convert("L"))] == [specimens.payload()]
