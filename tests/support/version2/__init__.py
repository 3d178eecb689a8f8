"""A register in the second format, which every later version must open, and its list. Never remake them.

608/X00000001 and 608/X00000002 share a personal number and a birthday, and the first's withdrawal was undone.
608/C1, which is suspended, and UTO/D23145890734 are chip documents. The administrator is `chief`.
"""

from pathlib import Path

FOLDER = Path(__file__).parent
