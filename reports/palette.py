"""The charts' colours. Gold is up and blue is down, since markets disagree on red and green."""

INK, MUTED, RULE = "#1c2430", "#5b6573", "#e4e6ea"
UP, DOWN, MISS = "#b9770e", "#2c5d8f", "#b3261e"
BANDS = {0.95: "#f9eecf", 0.9: "#efd48c", 0.85: "#e0b34e"}  # by level, widest first
